// What is in view. It lives in the address, after the #.

import { query } from "./server.js";

const KEYS = ["year", "scenario", "color", "run", "transit", "base_year", "base_scenario", "tab", "show", "rule", "at"];
const listeners = [];

export const view = {};

export function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  for (const key of KEYS) view[key] = given.get(key);
}

export function writeAddress() {
  history.replaceState(null, "", `#${query(view).replaceAll("%2F", "/").replaceAll("%3A", ":")}`);
}

export const onChange = (listener) => listeners.push(listener);

export function change(values) {
  Object.assign(view, values);
  for (const listener of listeners) listener();
}
