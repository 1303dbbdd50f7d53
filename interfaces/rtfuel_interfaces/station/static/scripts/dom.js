// Text from files reaches the page only through these, and so is never read as markup.

export const byId = (id) => document.getElementById(id);

/** `properties` are set on the element, except "aria-…" and "data-…", which are attributes. */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...children.filter(Boolean));
  return made;
}

export const button = (text, onclick, properties = {}) =>
  element("button", { type: "button", onclick, ...properties }, text);

export const option = (value, text = words(value)) => element("option", { value }, text);

export const hint = (text) => element("p", { className: "hint" }, text);

export const row = (...children) => element("div", { className: "row" }, ...children);

export function labelled(text, control, ...rest) {
  control.setAttribute("aria-label", text);
  return row(element("label", {}, text), control, ...rest);
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

const shownKeys = new WeakMap();

/** Rebuilds a list only when `key` changes, so that a button is not replaced under a finger. */
export function fill(list, key, build) {
  const written = JSON.stringify(key);
  if (shownKeys.get(list) === written) return;
  shownKeys.set(list, written);
  list.replaceChildren(...build());
}

export function showFigures(list, entries) {
  const figure = ([title, value]) =>
    element("div", {}, element("dt", {}, title), element("dd", {}, value));
  fill(list, entries, () => entries.map(figure));
}

export const words = (name) => name.replaceAll("_", " ").replaceAll(".", ": ");

/** Messages are written for a terminal, with commands and keys in backticks. */
export const prose = (text) => text.replaceAll("`", "");

export function download(name, content, type) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
