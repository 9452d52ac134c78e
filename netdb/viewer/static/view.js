// What is in view. It lives in the address, after the #.

import { query } from "./server.js";

const KEYS = ["year", "scenario", "color", "run", "transit", "base_year", "base_scenario", "tab", "show", "rule", "at"];
const listeners = [];
let sliding = false;

export const view = {};

export function readAddress(address = location.href) {
  const given = new URLSearchParams(new URL(address).hash.slice(1));
  for (const key of KEYS) view[key] = given.get(key);
  sliding = false;
}

export function writeAddress() {
  history.replaceState(null, "", `#${query(view).replaceAll("%2F", "/").replaceAll("%3A", ":")}`);
}

export const onChange = (listener) => listeners.push(listener);

// Each change is a step for the browser's Back button. Moves of the slider in a row are one step.
export function change(values) {
  const changed = Object.keys(values).filter((key) => String(values[key] ?? "") !== String(view[key] ?? ""));
  const slides = changed.includes("year") && changed.every((key) => key === "year" || key === "run");
  if (changed.length && !(slides && sliding)) {
    writeAddress();
    history.pushState(null, "");
  }
  if (changed.length) sliding = slides;
  Object.assign(view, values);
  for (const listener of listeners) listener();
}
