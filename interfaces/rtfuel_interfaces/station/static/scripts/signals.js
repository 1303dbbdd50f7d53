// The aircraft's signals, each with its dimension and its name in words, from the description.

import { words } from "./dom.js";
import { show } from "./units.js";

const WITHOUT_PATH = {
  links: { group: "flows", dimension: "volume_flow", title: (name) => name.replace(/\.flow_m3_s$/, " flow") },
  warnings: { group: "lamps", dimension: "flag", title: (name) => `${name} warning` },
  exceedances_s: { group: "time beyond a limit", dimension: "time", title: (name) => `${name} time` },
};
const GROUPS = { inputs: "flight", numbers: "flight" };

const plain = (name) => words(name.replaceAll(".", " "));

export const valueAt = (state, path) => path.split(".").reduce((table, key) => table?.[key], state);

/** "Mass" for "mass_kg". */
export function titleOf(field, { unit = "" }) {
  const ending = `_${unit.toLowerCase().replace("/", "_")}`;
  return plain(field.endsWith(ending) ? field.slice(0, -ending.length) : field);
}

/** A share is shown in %, and a ratio of two things as it is. */
const dimensionOf = (field, { dimension }) =>
  dimension === "ratio" && /(ratio|position)$/.test(field) ? "plain" : dimension;

export function inWords(field, signal, value) {
  if (value === null || value === undefined) return "–";
  return signal.dimension === "flag" ? (value ? "yes" : "no") : show(dimensionOf(field, signal), value);
}

/** By path: { group, title, dimension }. */
export function signalsOf({ signals, aircraft_signals, components }) {
  const describe = (path) => {
    const [table, ...rest] = path.split(".");
    if (Object.hasOwn(WITHOUT_PATH, table) && rest.length) {
      const { title, ...facts } = WITHOUT_PATH[table];
      return { ...facts, title: plain(title(rest.join("."))) };
    }
    const signal = aircraft_signals[path] ?? components[rest[0]]?.signals[rest[1]] ?? { dimension: "plain" };
    const name = rest.length && !["fuel", "frozen"].includes(table) ? rest.join(".") : path;
    const group = rest.length ? (GROUPS[table] ?? words(table)) : "aircraft";
    const isPlain = components[name]?.kind === "number" && signal.dimension === "ratio";
    return { group, title: titleOf(name, signal), dimension: isPlain ? "plain" : dimensionOf(path, signal) };
  };
  return new Map(signals.map((path) => [path, describe(path)]));
}
