// The map and its layers.

const NOTHING = { type: "FeatureCollection", features: [] };
const SHAPES = ["land", "changes", "transit", "findings", "selected"];
const GREY = "#c4cad0";
const WEIGHT = ["get", "weight"];
// At each zoom: a line's least width, and what each step of its weight adds.
const LANE_WIDTHS = [[7, 0.15, 0.2], [10, 0.3, 0.3], [12, 0.5, 0.55], [15, 1.2, 1.1], [18, 3, 2.5]];
const BAND_WIDTHS = [[7, 0.15, 0.07], [10, 0.3, 0.18], [12, 0.4, 0.35], [16, 1, 0.7]];
const DEEPEST_TILE = 14;
const FONT = ["Inter", "Helvetica Neue", "Arial", "sans-serif"];

const byZoom = (...stops) => ["interpolate", ["linear"], ["zoom"], ...stops];
const is = (key, value) => ["==", ["get", key], value];
const pick = (key, pairs, otherwise) => (pairs.length ? ["match", ["get", key], ...pairs.flat(), otherwise] : otherwise);
const label = (field, size, more = {}) => ({ "text-field": ["to-string", ["get", field]], "text-font": FONT, "text-size": size, ...more });
const ink = (colour) => ({ "text-color": colour, "text-halo-color": "#fff", "text-halo-width": 1.4 });

export let map;
let drawnTiles, drawnStyle;

export function createMap(choices, basemap, camera) {
  const modes = Object.entries(choices.modes).map(([mode, drawn]) => [Number(mode), drawn]);
  const byMode = (value, otherwise) => pick("mode", modes.map(([mode, drawn]) => [mode, value(drawn)]), otherwise);
  const changed = pick("change", Object.entries(choices.changes), GREY);
  const round = { "line-cap": "round", "line-join": "round" };
  const layers = [
    { id: "ground", type: "background", paint: { "background-color": "#eef2f5" } },
    basemap.tiles
      ? { id: "basemap", type: "raster", source: "basemap", paint: { "raster-saturation": -0.8, "raster-opacity": 0.65 } }
      : { id: "land", type: "fill", source: "land", filter: is("kind", "area"), paint: { "fill-color": "#fdfcf8" } },
    { id: "borders", type: "line", source: "land", filter: is("kind", "area"), paint: { "line-color": "#cfcabb", "line-width": byZoom(7, 0.6, 13, 1.6) } },
    { id: "project-glow", type: "line", source: "selected", layout: round, paint: { "line-color": "#00c2ff", "line-opacity": 0.5 } },
    { id: "change-lines", type: "line", source: "changes", filter: is("kind", "line"), paint: { "line-color": changed, "line-width": byZoom(8, 0.8, 14, 2.5), "line-dasharray": [2, 1.5] } },
    { id: "change-links", type: "line", source: "changes", filter: is("kind", "link"), layout: { "line-sort-key": pick("change", [["changed", 0]], 1) },
      paint: { "line-color": changed, "line-width": byZoom(7, 1, 12, 2.6, 16, 5), "line-offset": byZoom(7, 0.5, 12, 1.5, 16, 3.5) } },
    { id: "modes", type: "line", source: "transit", filter: is("kind", "mode"), layout: { ...round, "line-sort-key": byMode((drawn) => drawn.order, 0) },
      paint: { "line-color": byMode((drawn) => drawn.colour, GREY), "line-width": byZoom(8, byMode((drawn) => 0.6 + 1.4 * drawn.order, 1), 15, byMode((drawn) => 2.5 + 2.5 * drawn.order, 2)) } },
    { id: "stops", type: "circle", source: "transit", minzoom: 12, filter: is("kind", "stop"),
      paint: { "circle-radius": byZoom(12, 1.5, 16, 4), "circle-color": "#fff", "circle-stroke-color": "#33415c", "circle-stroke-width": 1 } },
    { id: "stations", type: "circle", source: "transit", filter: is("kind", "station"),
      paint: { "circle-radius": byZoom(8, 1.5, 15, 6), "circle-color": "#fff", "circle-stroke-color": "#14213d", "circle-stroke-width": byZoom(8, 1, 15, 2.5) } },
    { id: "finding-lines", type: "line", source: "findings", filter: ["!=", ["geometry-type"], "Point"], layout: round,
      paint: { "line-color": pick("severity", [["error", "#d00000"]], "#f48c06"), "line-width": byZoom(8, 3, 15, 6), "line-opacity": 0.8 } },
    { id: "finding-points", type: "circle", source: "findings", filter: ["==", ["geometry-type"], "Point"],
      paint: { "circle-radius": byZoom(8, 3.5, 15, 7), "circle-color": pick("severity", [["error", "#d00000"]], "#f48c06"), "circle-stroke-color": "#fff", "circle-stroke-width": 1.2 } },
    { id: "selected-lines", type: "line", source: "selected", layout: round, paint: { "line-color": "#03345f", "line-width": byZoom(8, 1.5, 16, 4), "line-offset": byZoom(8, 0.5, 16, 3) } },
    { id: "selected-points", type: "circle", source: "selected", filter: ["==", ["geometry-type"], "Point"],
      paint: { "circle-radius": byZoom(8, 3, 15, 8), "circle-color": "#00c2ff", "circle-stroke-color": "#03345f", "circle-stroke-width": 2 } },
    { id: "places", type: "symbol", source: "land", maxzoom: 12, filter: is("kind", "label"),
      layout: label("name", byZoom(7, 9.5, 11, 14), { "text-transform": "uppercase", "text-letter-spacing": 0.06, "text-max-width": 8 }), paint: ink("#55606b") },
    { id: "station-names", type: "symbol", source: "transit", minzoom: 11, filter: is("kind", "station"),
      layout: label("name", 11.5, { "text-variable-anchor": ["left", "right", "top"], "text-radial-offset": 0.8 }), paint: ink("#14213d") },
  ];
  const sources = Object.fromEntries(SHAPES.map((name) => [name, { type: "geojson", data: NOTHING }]));
  if (basemap.tiles) sources.basemap = { type: "raster", tiles: [basemap.tiles], tileSize: 256, maxzoom: 19 };
  const credit = Object.assign(document.createElement("span"), { textContent: basemap.attribution }).innerHTML;
  map = new maplibregl.Map({
    container: "map", style: { version: 8, sources, layers, transition: { duration: 0 } }, fadeDuration: 0, minZoom: 2, maxZoom: 19,
    attributionControl: credit ? { customAttribution: credit } : false, dragRotate: false, touchPitch: false, ...camera,
  });
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  map.addControl(new maplibregl.NavigationControl({ showCompass: false }));
  map.addControl(new maplibregl.ScaleControl({ unit: "imperial" }), credit ? "bottom-left" : "bottom-right");
  return map.once("style.load"); // "load" would wait for a base map that may never come
}

// Waits until all that is in view is drawn. A slow or missing base map holds nothing up.
export async function drawn() {
  map.triggerRepaint();
  if (!map.getSource("basemap")) return map.once("idle");
  const own = [...SHAPES, "network"].filter((name) => map.getSource(name));
  do await map.once("render");
  while (map.isMoving() || !own.every((name) => map.isSourceLoaded(name)));
}

// MapLibre takes a 404 for an empty tile, so a mistyped address would pass in silence.
export async function tryBasemap(tiles) {
  const [{ canonical }] = map.coveringTiles({ tileSize: 256, maxzoom: 19, roundZoom: true });
  const { status } = await fetch(tiles.replace(/{([zxy])}/g, (_, name) => canonical[name])).catch(() => ({}));
  if (status === 404) throw new Error("The base map's server has no tile for this place. Check the address given to --basemap.");
}

export const setShapes = (source, shapes) => map.getSource(source).setData(shapes ?? NOTHING);

// Muted roads are the ground for a comparison, for transit or for the findings.
export function drawRoads(parameters, legend, muted) {
  const tiles = `${new URL("tiles", location.href).href}/{z}/{x}/{y}.mvt?${parameters}`;
  if (!drawnTiles) addRoads(tiles);
  else if (tiles !== drawnTiles) map.getSource("network").setTiles([tiles]);
  drawnTiles = tiles;

  const style = JSON.stringify([legend, muted]);
  if (style === drawnStyle) return;
  drawnStyle = style;
  const byClass = (key, otherwise) => pick("class", legend.classes.map((drawn, index) => [index, drawn[key]]), otherwise);
  const widths = (share, gap) =>
    byZoom(...(legend.widest ? BAND_WIDTHS : LANE_WIDTHS).flatMap(([zoom, least, step]) => [zoom, ["+", share * least + gap * (zoom - 7), ["*", share * step, WEIGHT]]]));
  for (const layer of ["connectors", "roads"]) {
    map.setPaintProperty(layer, "line-color", muted ? GREY : byClass("colour", GREY));
    map.setPaintProperty(layer, "line-width", widths(1, 0));
    map.setPaintProperty(layer, "line-offset", widths(0.5, 0.07));
  }
  map.setPaintProperty("project-glow", "line-width", legend.widest ? byZoom(8, 12, 12, 30, 16, 56) : byZoom(8, 8, 12, 14, 16, 24));
  map.setLayoutProperty("roads", "line-sort-key", byClass("order", 0));
}

export const forgetRoads = () => (drawnTiles &&= "stale");

export const tilesInView = () =>
  map.coveringTiles({ tileSize: 512, maxzoom: DEEPEST_TILE }).map(({ canonical: { z, x, y } }) => `tiles/${z}/${x}/${y}.mvt`);

function addRoads(tiles) {
  map.addSource("network", { type: "vector", tiles: [tiles], maxzoom: DEEPEST_TILE });
  const roads = { type: "line", source: "network", "source-layer": "roads" };
  const nodes = { source: "network", "source-layer": "nodes", minzoom: 13 };
  map.addLayer({ id: "connectors", ...roads, filter: ["==", WEIGHT, 0] }, "change-lines");
  map.addLayer({ id: "roads", ...roads, filter: [">", WEIGHT, 0] }, "change-lines");
  map.addLayer({ id: "nodes", type: "circle", ...nodes,
    paint: { "circle-radius": byZoom(13, 1.4, 17, 4.5), "circle-color": ["case", ["get", "zone"], "#2e8b57", "#37474f"] } }, "stops");
  map.addLayer({ id: "numbers", type: "symbol", ...nodes, minzoom: 14.5,
    layout: label("n", 10.5, { "text-anchor": "bottom-left", "text-offset": [0.5, -0.4] }), paint: ink(["case", ["get", "zone"], "#1c6b3f", "#37474f"]) }, "places");
}

export function boundsOf(geometries) {
  const bounds = new maplibregl.LngLatBounds();
  const add = (part) => (typeof part[0] === "number" ? bounds.extend(part.slice(0, 2)) : part.forEach(add));
  const visit = (geometry) => (geometry.geometries ? geometry.geometries.forEach(visit) : add(geometry.coordinates));
  geometries.filter(Boolean).forEach(visit);
  return bounds.isEmpty() ? null : bounds;
}

export function zoomTo(shapes) {
  const bounds = boundsOf(shapes.features.map((feature) => feature.geometry));
  map.resize();
  const room = Math.min(map.getContainer().clientHeight, map.getContainer().clientWidth) / 6;
  if (bounds) map.fitBounds(bounds, { padding: { top: room, left: room, right: room, bottom: room + 50 }, maxZoom: 15, duration: 500 });
}
