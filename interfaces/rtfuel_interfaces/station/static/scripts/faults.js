// The list of active and armed faults.

import { act } from "./api.js";
import { conditionInWords } from "./conditions.js";
import { button, byId, element, fill, setText, words } from "./dom.js";
import { select } from "./part-panel.js";
import { show } from "./units.js";

const LOSS_PERIOD_S = 1;
const LEAST_LOSS_KG_S = 0.05 / 3600;
const list = byId("faults");
let signals = null;
let titles = null;
let books = null;
let losing_kg_s = 0;

export function build(aircraft) {
  ({ signals, titles } = aircraft);
}

export function update({ state, status }) {
  showLoss(state, status.epoch);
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

/** What all leaks, spills and jettisons take, from the books. */
function showLoss({ time_s, lost_kg }, epoch) {
  if (books?.epoch !== epoch) [books, losing_kg_s] = [{ time_s, lost_kg, epoch }, 0];
  if (time_s - books.time_s >= LOSS_PERIOD_S) {
    losing_kg_s = (lost_kg - books.lost_kg) / (time_s - books.time_s);
    books = { time_s, lost_kg, epoch };
  }
  setText(byId("losing"), losing_kg_s > LEAST_LOSS_KG_S ? `losing ${show("mass_flow", losing_kg_s)}` : "");
}

function entry({ target, fault, when }, active) {
  // The protocol's `clear` takes the armed fault and the active one together.
  const isActive = active.some((other) => other.target === target && other.fault === fault);
  const name = element("b", {}, `${titles[target]}: ${words(fault)}`);
  return element(
    "li",
    { className: when ? "armed" : "active" },
    element("span", { onclick: () => select(target) }, name, element("small")),
    button(isActive ? "Clear" : "Cancel", () => act("clear", { target, fault })),
  );
}

function detail({ severity, when }) {
  const size = severity < 1 ? `size ${Number((100 * severity).toPrecision(3))} %` : "";
  return [when && `armed ${conditionInWords(when, signals)}`, size].filter(Boolean).join("; ");
}
