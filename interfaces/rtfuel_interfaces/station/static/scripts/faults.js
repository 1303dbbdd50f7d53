// The list of active and armed faults.

import { act } from "./api.js";
import { conditionInWords } from "./conditions.js";
import { button, byId, element, fill, setText, words } from "./dom.js";
import { select } from "./part-panel.js";
import { show } from "./units.js";

const list = byId("faults");
let signals = null;

export function build(aircraft) {
  signals = aircraft.signals;
}

export function update({ state }) {
  const faults = [...state.faults, ...state.armed_faults];
  setText(byId("fault-count"), faults.length > 1 ? `(${faults.length})` : "");
  const key = faults.map(({ target, fault, when }) => [target, fault, Boolean(when)]);
  fill(list, key, () =>
    faults.length
      ? faults.map((fault) => entry(fault, state.faults))
      : [element("li", { className: "none" }, "None")],
  );
  list.querySelectorAll("small").forEach((small, index) => setText(small, detail(faults[index])));
}

function entry({ target, fault, when }, active) {
  // The protocol's `clear` takes the armed fault and the active one together.
  const isActive = active.some((other) => other.target === target && other.fault === fault);
  const name = element("b", {}, `${words(target)}: ${words(fault)}`);
  return element(
    "li",
    { className: when ? "armed" : "active" },
    element("span", { onclick: () => select(target) }, name, element("small")),
    button(isActive ? "Clear" : "Cancel", () => act("clear", { target, fault })),
  );
}

function detail({ severity, when }) {
  const size = severity < 1 ? `size ${show("ratio", severity)}` : "";
  return [when && `armed ${conditionInWords(when, signals)}`, size].filter(Boolean).join("; ");
}
