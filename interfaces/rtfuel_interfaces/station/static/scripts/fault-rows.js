// A fault as a row of a list: its size, in the instructor's units where it has any, and its buttons.

import { act, read, toast } from "./api.js";
import { button, element, prose, setText, words } from "./dom.js";
import { show, toSi, unitOf } from "./units.js";

const SHARE = "ratio";
const FLOW = "mass_flow";

/** `title` names the row; `condition` is the form that says when the fault starts. */
export function faultRow(target, fault, details, condition, title = words(fault)) {
  const usual = Number((100 * details.default_severity).toPrecision(6));
  const size = element("input", {
    type: "number",
    min: 0,
    max: 100,
    step: "any",
    required: true,
    value: usual,
    "aria-label": `Size of ${title}`,
  });
  const unit = "full_flow_kg_s" in details ? flowOrShare(size, usual, title) : null;
  const insert = async () => {
    if (!size.reportValidity() || !condition.form.reportValidity()) return;
    const isFlow = unit?.value === FLOW;
    const severity = isFlow ? await severityOfFlow(target, fault, size.valueAsNumber) : size.valueAsNumber / 100;
    if (severity !== null) act("fail", { target, fault, severity, when: condition.when() });
  };
  const key = button("Fail", insert, { className: "danger" });
  const clear = button("Clear", () => act("clear", { target, fault }), { hidden: true });
  const item = element(
    "li",
    { "data-fault": fault, "data-target": target },
    element("b", {}, title),
    element("span", { className: "actions" }, size, unit ?? "%", clear, key),
    element("small", {}, prose(details.text).replaceAll("_", " ")),
  );

  const isThis = (entry) => entry.target === target && entry.fault === fault;
  const refresh = (state) => {
    const [isActive, isArmed] = [state.faults.some(isThis), state.armed_faults.some(isThis)];
    item.className = isActive ? "active" : isArmed ? "armed" : "";
    clear.hidden = !isActive && !isArmed;
    setText(clear, isActive ? "Clear" : "Cancel");
    setText(key, condition.waits() ? "Arm" : "Fail");
    key.className = condition.waits() ? "arm" : "danger";
  };
  return { item, refresh };
}

function flowOrShare(size, usual, title) {
  const choices = [FLOW, SHARE].map((value) => element("option", { value }, unitOf(value)));
  const unit = element("select", { "aria-label": `Unit of ${title}` }, ...choices);
  unit.onchange = () => Object.assign(size, unit.value === FLOW ? { max: "", value: 100 } : { max: 100, value: usual });
  unit.onchange();
  return unit;
}

/** The hole that passes this flow at the present pressure, or null if there is none. */
async function severityOfFlow(target, fault, shown) {
  let most;
  try {
    most = (await read(`api/faults?${new URLSearchParams({ target })}`))[fault].full_flow_kg_s;
  } catch {
    toast("The station did not answer.", "refused");
    return null;
  }
  const kg_s = toSi(FLOW, shown);
  if (most > 0 && kg_s <= most) return kg_s / most;
  const limit = most > 0 ? `can lose at most ${show(FLOW, most)}` : "has no pressure to lose fuel by";
  toast(`At present ${words(target)} ${limit}. You can give the hole's size in % instead.`, "refused");
  return null;
}
