// Keeps the map, the panel and the address in step with the view.

import { Controls } from "./controls.js";
import { KINDS, open, showDetail, takeZoom, wantZoom } from "./detail.js";
import { showLegend } from "./legend.js";
import { showFindings, showProjects, wireSearch } from "./lists.js";
import { boundsOf, createMap, drawn, drawRoads, forgetRoads, map, setShapes, tilesInView, tryBasemap, zoomTo } from "./map.js";
import { byId, isPhone, showError } from "./page.js";
import { follower, forget, get, query } from "./server.js";
import { change, onChange, readAddress, view, writeAddress } from "./view.js";

const PACE = 250; // the least milliseconds between two redraws, so that a dragged slider does not flood the server

const held = {};
const holding = (name) => follower((answer) => (held[name] = answer));
const drawing = (name) => follower((answer) => setShapes(name, (held[name] = answer)));
const follow = {
  legend: holding("legend"), projects: holding("projects"), findings: holding("findings"), detail: holding("detail"),
  run: holding("run"), changes: drawing("changes"), transit: drawing("transit"),
};
const controls = new Controls(() => finished);
let choices, known, lastYear, dismissed;
let turn = 0, lastDraw = 0, finished = Promise.resolve();

function camera() {
  const [zoom, lat, lon] = (view.at ?? "").split("/").map(Number);
  return Number.isFinite(zoom + lat + lon) && Math.abs(lat) < 90 ? { zoom, center: [lon, lat] } : null;
}

async function draw(isLatest) {
  const network = controls.network(view.year, view.scenario);
  const base = view.base_year && controls.network(view.base_year, view.base_scenario);
  const [, kind, id] = view.show?.match(/^(\w+):(.+)$/s) ?? [];
  const checking = view.tab === "findings" || kind === "finding";
  const muted = Boolean(base || view.transit || checking) && !view.run;

  async function roads() {
    await follow.legend("legend", { color: view.color, run: view.run });
    if (isLatest()) drawRoads(query({ ...(view.run ? { run: view.run } : network), color: view.color }), held.legend, muted);
  }
  async function projects() {
    await follow.projects(view.tab === "projects" && "projects", { scenario: view.scenario });
    if (isLatest() && held.projects) showProjects(held.projects);
  }
  async function findings() {
    if (checking && !held.findings) showFindings(null);
    await follow.findings(checking && "findings", network).catch((error) => {
      byId("finding-count").textContent = "The check did not finish.";
      throw error;
    });
    if (isLatest() && (checking || held.marked)) setShapes("findings", (held.marked = checking ? showFindings(held.findings) : null));
  }
  async function detail(checked) {
    let thing;
    try {
      await (kind === "finding" ? checked : follow.detail(KINDS.includes(kind) && kind, { id, ...network, run: view.run }));
      thing = kind === "finding" ? held.findings?.features.find((one) => one.properties.id === id) : held.detail;
    } finally {
      if (isLatest()) {
        const shapes = thing && (thing.shapes ?? { type: "FeatureCollection", features: [thing] });
        if (view.show) showDetail(kind ?? "thing", thing);
        if (shapes !== held.selected) setShapes("selected", (held.selected = shapes));
        if (takeZoom() && shapes) zoomTo(shapes);
      }
    }
  }

  const checked = findings();
  const compared = base && { ...network, base_year: base.year, base_scenario: base.scenario };
  const layers = Promise.all([roads(), follow.run(view.run && "run", { id: view.run }), follow.changes(base && "changes", compared), follow.transit(view.transit && "transit", { ...network, period: view.transit })]);
  const legend = layers.then(() => isLatest() && showLegend({ ...held, roads: !muted && held.legend, findings: checking }, choices, view));
  await Promise.all([legend, checked, projects(), detail(checked)]);
}

// Whoever moves the slider tends to move it on, so the server is set to work on the next network. It keeps the answers.
async function askAhead(isLatest) {
  const years = controls.yearsOf(view.scenario);
  const step = Math.sign(view.year - (lastYear ?? view.year));
  const year = step && years[years.findLastIndex((own) => own <= view.year) + step];
  lastYear = view.year;
  if (!year || view.run) return;
  const network = { year, scenario: view.scenario };
  const base = view.base_year && controls.network(view.base_year, view.base_scenario);
  const paths = [
    base && `api/changes?${query({ ...network, base_year: base.year, base_scenario: base.scenario })}`,
    view.transit && `api/transit?${query({ ...network, period: view.transit })}`,
    ...tilesInView().map((tile) => `${tile}?${query({ ...network, color: view.color })}`),
  ].filter(Boolean);
  const work = async () => {
    while (paths.length && isLatest()) await fetch(paths.shift(), { method: "HEAD" });
  };
  await Promise.allSettled([work(), work()]);
}

// Returns true if the database has changed since the page last looked, and then drops all that it holds.
async function catchUp() {
  const state = await get("state");
  if (JSON.stringify(state) === known) return false;
  const offered = await get("choices");
  if (choices && JSON.stringify(offered.modes) !== JSON.stringify(choices.modes)) location.reload(); // their colours are in the map's style
  [known, choices] = [JSON.stringify(state), offered];
  controls.offer(choices, state.runs);
  forget();
  forgetRoads();
  return true;
}

const refreshIfEdited = () => catchUp().then((edited) => edited && refresh(), showError);

function refresh() {
  const unknown = controls.settle();
  const own = ++turn;
  const isLatest = () => own === turn;
  showError(unknown.length ? new Error(`This database has no ${unknown.join(" or ")}.`) : choices.fault && choices.fault !== dismissed ? new Error(choices.fault) : null);
  controls.show();
  document.body.ariaBusy = true;
  finished = (async () => {
    await new Promise((resume) => setTimeout(resume, lastDraw + PACE - performance.now()));
    if (!isLatest()) return;
    lastDraw = performance.now();
    writeAddress();
    await Promise.all([draw(isLatest).catch((error) => isLatest() && showError(error)), refreshIfEdited()]);
    await drawn();
    if (!isLatest()) return;
    document.body.ariaBusy = false;
    askAhead(isLatest);
  })();
}

async function clicked(event) {
  const marks = held.marked ? map.queryRenderedFeatures(event.point, { layers: ["finding-points", "finding-lines"] }) : [];
  if (marks.length) return open("finding", marks[0].properties.id, false);
  const { year, scenario, base_year, base_scenario } = view;
  const place = { lon: event.lngLat.wrap().lng, lat: event.lngLat.lat, zoom: map.getZoom() };
  const found = await get("at", { ...place, year, scenario, base_year, base_scenario });
  if (found) open(found.kind, found.id, false);
  else if (view.show) change({ show: null });
}

async function start() {
  const [basemap] = await Promise.all([get("basemap"), catchUp()]);
  byId("database").textContent = choices.database;
  byId("legend").open = !isPhone();
  readAddress();
  const whole = { bounds: boundsOf([choices.extent]) ?? undefined, fitBoundsOptions: { padding: { top: 16, left: 12, right: 12, bottom: isPhone() ? 70 : 96 }, maxZoom: 15 } };
  await createMap(choices, basemap, camera() ?? whole);

  map.on("moveend", () => {
    const { lat, lng } = map.getCenter();
    view.at = `${map.getZoom().toFixed(2)}/${lat.toFixed(5)}/${lng.toFixed(5)}`;
    writeAddress();
    refreshIfEdited();
  });
  addEventListener("focus", refreshIfEdited);
  byId("error").onclick = () => {
    if (byId("error").textContent === choices.fault) dismissed = choices.fault;
    showError(null);
  };
  map.on("click", (event) => clicked(event).catch(showError));
  map.on("error", ({ error, sourceId }) => {
    showError(new Error(`A part of the ${sourceId === "basemap" ? "base " : ""}map is missing. ${error.message}`));
    map.triggerRepaint(); // or a map whose last tile fails is never idle
  });
  // An address that names a thing and no place opens on that thing.
  const arrive = () => {
    if (view.show && !camera()) wantZoom();
    refresh();
  };
  addEventListener("hashchange", ({ newURL }) => {
    readAddress(newURL); // a redraw may have written over the address since, as when Back is pressed twice
    if (camera()) map.jumpTo(camera());
    else if (!view.show && whole.bounds) map.fitBounds(whole.bounds, { ...whole.fitBoundsOptions, animate: false });
    arrive();
  });
  byId("project-filter").oninput = () => showProjects(held.projects ?? []);
  wireSearch();
  onChange(refresh);
  get("land").then((land) => setShapes("land", land), showError);
  if (basemap.tiles) tryBasemap(basemap.tiles).catch(showError);
  arrive();
}

start().catch((error) => {
  showError(/webgl/i.test(error.message) ? new Error("The map needs WebGL, which this browser lacks or has turned off.") : error);
  document.body.ariaBusy = false;
});
