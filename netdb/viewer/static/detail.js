// The panel for one link, node, line, project or finding.

import { byId, count, make } from "./page.js";
import { change, view } from "./view.js";

const button = (text, onclick, className = "link") => make("button", { className, onclick }, String(text));
const heading = (text) => make("h3", {}, text);
const table = (rows) => make("table", {}, rows.map(([name, ...cells]) => make("tr", {}, make("th", {}, name), cells.map((cell) => make("td", {}, cell)))));
const values = (title, named) => Object.keys(named ?? {}).length > 0 && [heading(title), table(Object.entries(named))];

let zoomWanted = false;

export function open(kind, id, zoom = true) {
  zoomWanted = zoom;
  change({ show: `${kind}:${id}` });
}

export const wantZoom = () => (zoomWanted = true);

export function takeZoom() {
  const wanted = zoomWanted;
  zoomWanted = false;
  return wanted;
}

const chips = (title, kind, ids) => ids.length > 0 && [heading(title), make("div", { className: "chips" }, ids.map((id) => button(id, () => open(kind, id))))];
const absent = (thing) => !thing.open && make("p", { className: "note" }, `It is not in ${view.year} ${view.scenario}.`);

function history(entries) {
  if (!entries.length) return make("p", { className: "note" }, `${view.scenario} never has it.`);
  return make("ol", { className: "history" }, entries.map((entry) =>
    make("li", { className: entry.year > view.year ? "later" : "" },
      button(entry.year, () => change({ year: entry.year, run: null }), "link year"),
      entry.projects.filter((id) => id !== "base").map((id) => button(id, () => open("project", id))),
      entry.notes.map((note) => make("div", {}, note)),
      Object.entries(entry.changes).map(([name, [was, now]]) => make("div", {}, `${name} ${was} → ${now}`)))));
}

const BODIES = {
  link: (link) => [
    make("h2", {}, `Link ${link.id}`),
    link.title && make("p", {}, String(link.title)),
    absent(link),
    make("div", { className: "chips" },
      link.two_way && button("Other direction", () => open("link", link.nodes.toReversed().join("-"), false)),
      link.nodes.map((n) => button(`Node ${n}`, () => open("node", n, false)))),
    link.run && values(`Run ${view.run}`, { vehicles: link.run.volume, "volume over capacity": link.run.vc, speed: link.run.speed }),
    heading(`History in ${view.scenario}`), history(link.history),
    chips("Lines", "line", link.lines),
    values(`Values in ${view.year}`, link.values),
  ],
  node: (node) => [
    make("h2", {}, node.title || `Node ${node.id}`), node.title && make("p", {}, `Node ${node.id}`), absent(node),
    chips("Links", "link", node.links), chips("Lines that stop here", "line", node.lines), values("Values", node.values),
  ],
  line: (line) => [
    make("h2", {}, `Line ${line.id}`), absent(line),
    line.open && [heading("Service"), table([["", "Headway", "Run time", "Stops"], ...line.periods.map((p) => [p.period, p.headway, p.runtime, p.stops])])],
    values("Values", line.values),
  ],
  project: (project) => [
    make("h2", {}, project.title || project.id), project.title && make("p", { className: "note" }, project.id),
    make("p", {}, project.year ? `It opens in ${project.year}.` : `It is not in ${view.scenario}.`),
    project.year && make("div", { className: "chips" },
      button("See what changes that year", () => change({ year: project.year, base_year: project.year - 1, base_scenario: view.scenario, run: null }))),
    project.released && make("p", { className: "note" }, "Its changes are shown as they are coded now, and not as the release froze them."),
    values("About", project.values),
    heading(count(project.changes.length + project.more, "change")),
    table(project.changes.map((one) => [
      one.kind in BODIES ? button(one.object, () => open(one.kind, one.object)) : `${one.kind} ${one.object}`,
      [`${one.action} `, make("small", {}, Object.entries(one.vals).map((pair) => pair.join(" ")).join(", "))],
    ])),
    project.more > 0 && make("p", { className: "note" }, `${project.more} more are not listed.`),
  ],
  finding: ({ properties: finding }) => {
    const [, kind, id] = finding.object.replace(/^(zone|station) /, "node ").match(/^(link|node|line|project) (.+)$/) ?? [];
    return [
      make("h2", {}, finding.object), make("span", { className: `tag ${finding.severity}` }, `${finding.severity}: ${finding.rule}`),
      make("p", {}, finding.message), finding.fix && [heading("Fix"), make("p", {}, finding.fix)],
      kind && make("div", { className: "chips" }, button(`Open the ${kind}`, () => open(kind, id, false))),
    ];
  },
};

export const KINDS = Object.keys(BODIES);

export function showDetail(kind, thing) {
  const body = thing ? BODIES[kind](thing) : make("p", { className: "note" }, `There is no ${kind === "finding" ? "such open" : "such"} ${kind} in ${view.year} ${view.scenario}.`);
  const placeless = thing && thing.open !== false && !(thing.geometry || thing.shapes?.features.length);
  const back = button("‹ Back", () => change({ show: null }));
  byId("tab-detail").replaceChildren(make("div", {}, back, body, placeless && make("p", { className: "note" }, "It has no place on the map.")));
  // The button that opened it is now hidden or gone, which would send the keyboard back to the top of the page.
  if (document.activeElement === document.body || !document.activeElement.checkVisibility()) back.focus({ preventScroll: true });
}
