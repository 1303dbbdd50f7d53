// Every fault of the aircraft in one list, which a search narrows.

import { conditionForm } from "./conditions.js";
import { byId, setText, words } from "./dom.js";
import { faultRow } from "./fault-rows.js";

const MAX_SHOWN = 400;
const [panel, search, list] = ["fault-panel", "fault-search", "malfunctions"].map(byId);

let entries = [];
let shown = [];
let condition = null;

search.oninput = narrow;

export function build(aircraft) {
  condition = conditionForm(aircraft);
  byId("fault-condition").replaceChildren(condition.form);
  entries = Object.entries(aircraft.description.components).flatMap(([target, part]) =>
    part.faults.map((fault) => {
      const [title, details] = [`${aircraft.titles[target]}: ${words(fault)}`, part.fault_details[fault]];
      const name = `${title} ${words(target)} ${words(part.kind)}`.toLowerCase();
      return { target, fault, details, title, name, text: `${name} ${details.text.toLowerCase()}` };
    }),
  );
  narrow();
}

export function update({ state }) {
  if (!panel.hidden) for (const { row } of shown) row.refresh(state);
}

/** Faults that are named by the words come before those that only speak of them. */
function narrow() {
  const wanted = search.value.toLowerCase().split(/[\s_:.]+/);
  const holds = (text) => wanted.every((word) => text.includes(word));
  const found = entries.filter((entry) => holds(entry.text));
  found.sort((one, other) => holds(other.name) - holds(one.name));
  shown = found.slice(0, MAX_SHOWN);
  for (const entry of shown) {
    entry.row ??= faultRow(entry.target, entry.fault, entry.details, condition, entry.title);
  }
  list.replaceChildren(...shown.map(({ row }) => row.item));
  setText(byId("fault-found"), `${shown.length} of ${entries.length}`);
}
