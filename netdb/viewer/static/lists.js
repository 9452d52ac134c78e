// The search box, the projects and the findings.

import { open } from "./detail.js";
import { byId, count, fillList, item, make, options, showError } from "./page.js";
import { follower } from "./server.js";
import { change, view } from "./view.js";

const [LONGEST_RUN, FIRST_OF_RUN] = [50, 5]; // as in the table of netdb check

export function wireSearch() {
  const [box, list] = [byId("q"), byId("matches")];
  const find = follower((matches) => {
    const choose = (match) => {
      list.hidden = true;
      box.blur();
      open(match.kind, match.id);
    };
    list.replaceChildren(...(matches ?? []).map((match) => item(match.id, match.kind, match.label, () => choose(match))));
    if (matches?.length === 0) list.append(make("li", {}, make("p", { className: "note" }, "Nothing matches.")));
  });
  const search = async () => {
    await find(box.value.trim() && "search", { q: box.value.trim(), year: view.year, scenario: view.scenario }).catch(showError);
    list.hidden = !list.children.length || !byId("search").contains(document.activeElement);
  };
  let timer;
  box.oninput = box.onfocus = () => {
    clearTimeout(timer);
    timer = setTimeout(search, 150);
  };
  byId("search").onsubmit = async (event) => {
    event.preventDefault();
    clearTimeout(timer);
    await search();
    list.querySelector("button")?.click();
  };
  addEventListener("click", (event) => byId("search").contains(event.target) || (list.hidden = true));
  addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    if (list.hidden && view.show) change({ show: null });
    list.hidden = true;
  });
  byId("search").onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || list.hidden) return;
    event.preventDefault();
    const stops = [box, ...list.querySelectorAll("button")];
    stops[stops.indexOf(document.activeElement) + step]?.focus();
  };
}

export function showProjects(projects) {
  const words = byId("project-filter").value.trim().toLowerCase();
  const shown = projects.filter((one) => Object.values(one).join(" ").toLowerCase().includes(words));
  const isOpen = (one) => one.year != null && one.year <= view.year;
  byId("project-count").textContent = `${count(shown.length, "project")}, ${shown.filter(isOpen).length.toLocaleString("en-US")} open by ${view.year}.`;
  fillList(byId("projects"), shown.map((one) => ({ ...one, open: isOpen(one) })), (one) =>
    item(one.title || one.id, one.year ?? "left out", [one.title && one.id, one.sponsor].filter(Boolean).join(" · "), () => open("project", one.id), one.open ? "open" : ""));
}

// A long run of one rule's warnings would bury the others.
function folded(findings) {
  const rows = findings.map((one) => one.properties);
  const { rule, severity } = rows[0];
  if (severity === "error" || rows.length <= LONGEST_RUN) return rows;
  const object = `${(rows.length - FIRST_OF_RUN).toLocaleString("en-US")} more`;
  return [...rows.slice(0, FIRST_OF_RUN), { rule, severity, object, message: `List all of ${rule}.` }];
}

// Returns those of the chosen rule.
export function showFindings(findings) {
  const all = findings?.features ?? [];
  const rules = Map.groupBy(all, (one) => one.properties.rule);
  const shown = rules.get(view.rule) ?? all;
  byId("rule").replaceChildren(...options([["", "All rules"], ...[...rules].map(([rule, own]) => [rule, `${rule} (${own.length})`])]));
  byId("rule").value = rules.has(view.rule) ? view.rule : "";
  byId("rule").onchange = (event) => change({ rule: event.target.value });
  const errors = shown.filter((one) => one.properties.severity === "error").length;
  byId("finding-count").textContent = findings
    ? `${count(errors, "error")} and ${count(shown.length - errors, "warning")} in ${view.year} ${view.scenario}.`
    : "Checking the network…";
  const rows = rules.has(view.rule) ? shown.map((one) => one.properties) : [...rules.values()].flatMap(folded);
  fillList(byId("findings"), rows, ({ id, rule, object, severity, message }) =>
    item(object, severity, message, () => (id ? open("finding", id) : change({ rule })), severity));
  return { type: "FeatureCollection", features: shown };
}
