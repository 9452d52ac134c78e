// Says what the colours mean.

import { byId, count, make } from "./page.js";

function entry(colour, text, className = "") {
  const swatch = make("i", { className });
  swatch.style.background = colour;
  return make("p", {}, swatch, text);
}

export function showLegend({ roads, changes, transit, findings, run }, choices, view) {
  const parts = [];
  if (changes) {
    parts.push(make("h3", {}, `${view.base_year} ${view.base_scenario} → ${view.year} ${view.scenario}`));
    const found = changes.features.map((feature) => feature.properties);
    for (const kind of ["link", "line"]) {
      for (const [change, colour] of Object.entries(choices.changes)) {
        const number = found.find((one) => one.kind === kind && one.change === change)?.count ?? 0;
        if (number || kind === "link") parts.push(entry(colour, `${count(number, kind)} ${change}`, kind === "line" ? "dashed" : ""));
      }
    }
  }
  if (roads) {
    const [other, ...classes] = roads.classes;
    parts.push(make("h3", {}, roads.title), ...classes.map((drawn) => entry(drawn.colour, drawn.label)));
    if (!classes.length) parts.push(entry(other.colour, "No link has a value"));
    if (other.label !== "none") parts.push(entry(other.colour, other.label));
    if (roads.widest || choices.lanes) parts.push(make("small", {}, roads.widest ? "Width shows volume." : "Width shows lanes."));
  }
  if (run?.edits) {
    const lost = run.lost ? ` Not drawn: ${count(run.lost, "loaded link")} that the network has lost.` : "";
    parts.push(make("p", { className: "note" }, `The database has had ${count(run.edits, "edit")} since this run.${lost}`));
  }
  if (transit) {
    const running = new Set(transit.features.map((feature) => String(feature.properties.mode)));
    const modes = Object.entries(choices.modes).filter(([mode]) => running.has(mode));
    parts.push(make("h3", {}, `Transit, ${view.transit}`), ...modes.map(([, drawn]) => entry(drawn.colour, drawn.label)));
    if (!modes.length) parts.push(make("small", {}, "No line runs."));
  }
  if (findings) parts.push(make("h3", {}, "Findings"), entry("#d00000", "error"), entry("#f48c06", "warning"));
  byId("legend-body").replaceChildren(...parts);
}
