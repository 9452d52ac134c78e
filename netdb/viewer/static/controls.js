// The slider and the pickers. Each changes the view, and is set from it.

import { byId, isPhone, make, options } from "./page.js";
import { change, view } from "./view.js";

const TABS = ["map", "projects", "findings"];
const USUAL_COLOURS = ["ftype", "lanes", "link_type"];
const PAUSE = 700; // milliseconds that each year is shown for, when they play

const clamp = (year, first, last) => Math.min(Math.max(Math.round(Number(year)) || first, first), last);

export class Controls {
  constructor(drawn) {
    const on = (id, values) => (byId(id).oninput = (event) => change(values(event.target)));
    on("year", ({ value }) => ({ year: value, run: this.likeRun(value, view.scenario) }));
    on("scenario", ({ value }) => ({ scenario: value, run: this.likeRun(view.year, value) }));
    on("color", ({ value }) => (value.startsWith("run:") ? { run: value.slice(4), base_year: null } : { run: null, color: value.slice(7), base_year: null }));
    on("measure", ({ value }) => ({ color: value }));
    on("transit", ({ value }) => ({ transit: value }));
    on("compare", ({ checked }) => {
      const from = this.yearsOf(view.scenario)[0];
      return checked ? { base_year: from, base_scenario: view.scenario, year: view.year === from ? this.last : view.year, run: null } : { base_year: null };
    });
    on("base-year", ({ value }) => ({ base_year: value }));
    on("base-scenario", ({ value }) => ({ base_scenario: value }));
    for (const tab of document.querySelectorAll("nav button")) {
      tab.onclick = () => change({ tab: isPhone() && tab.dataset.tab === document.body.dataset.tab ? null : tab.dataset.tab, show: null });
    }
    byId("play").onclick = () => this.play(drawn);
  }

  // Fills the pickers, at first and again after an edit.
  offer(choices, runs) {
    Object.assign(this, { choices, runs });
    const years = choices.scenarios.flatMap((scenario) => scenario.years).concat(runs.map((run) => run.year));
    this.last = Math.max(...years);
    const first = Math.min(...years);
    const scenarios = choices.scenarios.map((scenario) => [scenario.name]);
    byId("scenario").replaceChildren(...options(scenarios));
    byId("base-scenario").replaceChildren(...options(scenarios));
    byId("base-year").replaceChildren(...options(Array.from({ length: this.last - first + 1 }, (_, i) => [first + i])));
    byId("measure").replaceChildren(...options(Object.entries(choices.measures)));
    byId("transit").replaceChildren(...options([["", "Hidden"], ...choices.periods.map((period) => [period, `${period} lines and stops`])]));
    byId("transit-field").hidden = !choices.periods.length;
    const columns = choices.columns.map((name) => [`column:${name}`, name === "ftype" ? "Facility type" : name]);
    byId("color").replaceChildren(make("optgroup", { label: "Link columns" }, options(columns)));
    if (runs.length) {
      const named = runs.map((run) => [`run:${run.run}`, `Run ${run.run}: ${run.year} ${run.scenario} ${run.period}`]);
      byId("color").prepend(make("optgroup", { label: "Assignment runs" }, options(named)));
    }
  }

  yearsOf(name) {
    return this.choices.scenarios.find((scenario) => scenario.name === name)?.years;
  }

  // The year whose network this year has too. Asking for that one saves the server the same work again.
  network(year, scenario) {
    return { year: this.yearsOf(scenario).findLast((own) => own <= year), scenario };
  }

  // A run is of one network. Moving on keeps the volumes if the next has a run of the same period.
  likeRun(year, scenario) {
    const period = this.runs.find((run) => run.run === view.run)?.period;
    return this.runs.find((run) => run.year === Number(year) && run.scenario === scenario && run.period === period)?.run;
  }

  // An address may be old or mistyped. Returns words for what it names that is not here.
  settle() {
    const unknown = [];
    const among = (key, known, usual) => {
      if (view[key] && !known.includes(view[key])) unknown.push(`${key.replace("_", " ")} "${view[key]}"`);
      if (!known.includes(view[key])) view[key] = usual;
    };
    const within = (key, scenario) => {
      const [first] = this.yearsOf(scenario);
      if (view[key] && !(Number(view[key]) >= first)) unknown.push(`year "${view[key]}"`);
      view[key] = clamp(view[key], first, this.last);
    };
    const { scenarios, columns, measures, periods } = this.choices;
    const names = scenarios.map((scenario) => scenario.name);
    view.run &&= Number(view.run) || view.run;
    among("run", this.runs.map((run) => run.run), null);
    const run = this.runs.find((one) => one.run === view.run);
    if (run) Object.assign(view, { year: run.year, scenario: run.scenario });
    among("scenario", names, names[0]);
    within("year", view.scenario);
    if (run ? !(view.color in measures) : view.color in measures && !columns.includes(view.color)) view.color = null;
    among("color", run ? Object.keys(measures) : columns, run ? "volume" : (USUAL_COLOURS.find((name) => columns.includes(name)) ?? columns[0] ?? "ftype"));
    among("transit", periods, null);
    among("tab", TABS, null);
    among("base_scenario", names, view.scenario);
    if (view.base_year) within("base_year", view.base_scenario);
    if (!view.base_year) view.base_scenario = null;
    return unknown;
  }

  show() {
    const first = this.yearsOf(view.scenario)[0];
    Object.assign(byId("year"), { min: first, max: this.last, value: view.year, disabled: first === this.last });
    byId("play").disabled = first === this.last;
    for (const [id, text] of [["year-shown", view.year], ["first-year", first], ["last-year", this.last]]) byId(id).textContent = text;
    const color = view.run ? `run:${view.run}` : `column:${view.color}`;
    const shown = { scenario: view.scenario, color, measure: view.color, transit: view.transit, "base-year": view.base_year, "base-scenario": view.base_scenario };
    for (const [id, value] of Object.entries(shown)) byId(id).value = value ?? "";
    byId("measure-field").hidden = !view.run;
    byId("compare").checked = Boolean(view.base_year);
    byId("base").hidden = !view.base_year;

    const tab = view.show ? "detail" : (view.tab ?? "map");
    const [wasOpen, focused] = [!byId("tab-detail").hidden, document.activeElement];
    if (view.show && !wasOpen) this.opener = focused;
    for (const name of [...TABS, "detail"]) byId(`tab-${name}`).hidden = name !== tab;
    for (const button of document.querySelectorAll("nav button")) button.ariaCurrent = button.dataset.tab === (view.tab ?? (isPhone() ? null : "map"));
    if (view.show || view.tab) document.body.dataset.tab = tab;
    else delete document.body.dataset.tab;
    // Whoever closes a thing is back at their place in the list.
    if (wasOpen && !view.show && byId("tab-detail").contains(focused)) this.opener?.focus();
    document.title = `${view.year} ${view.scenario} · ${this.choices.database}`;
  }

  async play(drawn) {
    const turn = (this.turn = byId("play").ariaPressed === "true" ? null : {});
    byId("play").ariaPressed = Boolean(turn);
    const next = () => this.yearsOf(view.scenario).find((year) => year > view.year);
    for (let year = next() ?? this.yearsOf(view.scenario)[0]; turn && turn === this.turn && year; year = next()) {
      change({ year, run: null });
      await drawn();
      await new Promise((resume) => setTimeout(resume, PAUSE));
    }
    if (turn === this.turn) byId("play").ariaPressed = false;
  }
}
