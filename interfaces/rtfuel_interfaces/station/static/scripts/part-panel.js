// The chosen part: its figures, its positions and its faults.

import { act } from "./api.js";
import { conditionForm } from "./conditions.js";
import { button, byId, element, hint, option, showFigures, words } from "./dom.js";
import { faultRow } from "./fault-rows.js";
import { figuresOf } from "./readings.js";
import { showPanel } from "./tabs.js";

const COLOURS = {
  on: "running or open",
  off: "off or shut",
  caution: "caution",
  failed: "failed",
  armed: "fault armed",
  flowing: "fuel flowing",
  air: "air",
  vapor: "cavitating or boiling",
};
const picker = byId("part-picker");
const details = byId("part-details");

export let selected = "";
let aircraft = null;
let description = null;
let refresh = () => {};

picker.onchange = () => select(picker.value);

export function build(described) {
  [aircraft, description] = [described, described.description];
  const groups = new Map();
  for (const [name, { kind }] of Object.entries(description.components)) {
    if (!groups.has(kind)) groups.set(kind, element("optgroup", { label: words(kind) }));
    groups.get(kind).append(option(name, aircraft.titles[name]));
  }
  picker.replaceChildren(option("", "Choose a part…"), ...groups.values());
  showPart(Object.hasOwn(description.components, selected) ? selected : "");
}

export function update(live) {
  refresh(live);
}

export function select(name) {
  showPanel("part-panel");
  showPart(name);
}

function showPart(name) {
  selected = picker.value = name;
  if (!name) {
    refresh = () => {};
    details.replaceChildren(
      hint("Click a part or a pipe in the schematic to fail, arm, clear or operate it."),
      colourKey(),
      hint(description.notes),
    );
    return;
  }
  const part = description.components[name];
  const figures = element("dl", { className: "readings" });
  const keys = part.positions.map((position) =>
    button(words(position), () => act("set", { target: name, position })),
  );
  const condition = conditionForm(aircraft);
  const faults = part.faults.map((fault) => faultRow(name, fault, part.fault_details[fault], condition));
  const sections = [
    figures,
    keys.length && element("div", { className: "row choices" }, ...keys),
    faults.length && condition.form,
    faults.length && element("ul", { className: "entries" }, ...faults.map((f) => f.item)),
    part.note && hint(part.note),
  ];
  details.replaceChildren(...sections.filter(Boolean));

  refresh = (live) => {
    showFigures(figures, figuresOf(name, description.components, live));
    part.positions.forEach((position, index) => {
      keys[index].setAttribute("aria-pressed", live.state.positions[name] === position);
    });
    for (const fault of faults) fault.refresh(live.state);
  };
}

function colourKey() {
  const entries = Object.entries(COLOURS).map(([className, text]) => element("li", { className }, text));
  return element("ul", { className: "key", "aria-label": "Colours" }, ...entries);
}
