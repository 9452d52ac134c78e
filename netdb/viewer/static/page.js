// Builds the page's elements. Names come from users, so they only ever go in as text.

export const byId = (id) => document.getElementById(id);
export const isPhone = () => matchMedia("(max-width: 720px)").matches;
export const count = (number, noun) => `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;

export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const options = (pairs) => pairs.map(([value, label]) => make("option", { value }, String(label ?? value)));

export function item(title, tag, note, onclick, tone = "") {
  const badge = tag && make("span", { className: `tag ${tone}` }, String(tag));
  return make("li", {}, make("button", { type: "button", onclick }, make("b", {}, title), badge, note && make("small", {}, note)));
}

const SHOWN_AT_ONCE = 200;

const filled = new Map();

// A list whose rows are the same is left alone, so that it keeps its length and the keyboard's place.
export function fillList(list, rows, render) {
  const content = JSON.stringify(rows);
  if (filled.get(list) === content) return;
  filled.set(list, content);
  const fill = (shown) => {
    list.replaceChildren(...rows.slice(0, shown).map(render));
    const more = () => {
      fill(3 * shown);
      list.children[shown].firstChild.focus();
    };
    if (rows.length > shown) list.append(item("Show more", rows.length - shown, null, more));
  };
  fill(SHOWN_AT_ONCE);
}

export function showError(error) {
  byId("error").hidden = !error;
  byId("error").textContent = error?.message ?? "";
}
