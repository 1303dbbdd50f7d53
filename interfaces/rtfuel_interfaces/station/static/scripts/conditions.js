// The `when` of a fault: a form for it, and its description in words.

import { element, labelled, option, words } from "./dom.js";
import { clock, show, splitSignal, toSi, unitOf } from "./units.js";

const MOMENTS = {
  now: "Now",
  after_s: "After a delay",
  at_s: "At a time",
  signal: "On a value",
};
const FLAG_STATES = { on: { above: 0.5 }, off: { below: 0.5 } };
const GROUPS = { inputs: "flight", links: "flows", exceedances_s: "time beyond a limit" };
const ENDINGS = { warnings: " warning", exceedances_s: " time" };

function signalInWords(signal) {
  const [table, ...rest] = splitSignal(signal)[1].split(".");
  const steps = rest.length && table !== "fuel" ? rest : [table, ...rest];
  return words(steps.join(" ")) + (ENDINGS[table] ?? "");
}

function levelInWords(when) {
  const [dimension] = splitSignal(when.signal);
  if (dimension === "flag") return "above" in when ? "on" : "off";
  const sides = ["above", "below"].filter((side) => side in when);
  return sides.map((side) => `${side} ${show(dimension, when[side])}`).join(" and ");
}

export function conditionInWords(when) {
  const parts = [];
  if (when.signal) parts.push(`when ${signalInWords(when.signal)} is ${levelInWords(when)}`);
  if ("at_s" in when) parts.push(`at ${clock(when.at_s)}`);
  if (when.after_s) parts.push(`after ${show("time", when.after_s)}`);
  if (when.ramp_s) parts.push(`over ${show("time", when.ramp_s)}`);
  return parts.join(", ");
}

export function conditionForm({ description: { signals } }) {
  const number = (properties) => element("input", { type: "number", step: "any", ...properties });
  const unit = (text) => element("span", { className: "unit" }, text);
  const moment = element("select", {}, ...Object.entries(MOMENTS).map((pair) => option(...pair)));
  const signal = element("select");
  const side = element("select", {}, option("below"), option("above"));
  const level = number({ required: true, "aria-label": "Level" });
  const levelUnit = unit("");
  const delay = number({ min: 0, value: 10, required: true });
  const time = element("input", {
    required: true,
    pattern: String.raw`\d+(:[0-5]\d){1,2}`,
    placeholder: "mm:ss",
    title: "Minutes and seconds on the clock above, as 12:30",
  });
  const ramp = number({
    min: 0,
    value: 0,
    title: "Seconds that the fault takes to reach its severity",
    "aria-label": "Ramp",
  });
  const flagState = element("select", {}, ...Object.keys(FLAG_STATES).map((name) => option(name)));
  const dimension = () => splitSignal(signal.value)[0];
  const isFlag = () => dimension() === "flag";
  const rows = new Map([
    [labelled("Value", signal), () => moment.value === "signal"],
    [labelled("Goes", side, level, levelUnit), () => moment.value === "signal" && !isFlag()],
    [labelled("Is", flagState), () => moment.value === "signal" && isFlag()],
    [labelled("Delay", delay, unit("s")), () => moment.value === "after_s"],
    [labelled("Time", time), () => moment.value === "at_s"],
  ]);
  const form = element(
    "form",
    { className: "stack condition", onsubmit: (event) => event.preventDefault() },
    labelled("When", moment, unit("Ramp"), ramp, "s"),
    ...rows.keys(),
  );

  form.onchange = () => {
    if (moment.value === "signal" && !signal.length) listSignals(signal, signals);
    for (const [line, isShown] of rows) {
      line.hidden = !isShown();
      for (const input of line.querySelectorAll("input")) input.disabled = line.hidden;
    }
    levelUnit.textContent = unitOf(dimension());
  };
  form.onchange();

  const threshold = () =>
    isFlag() ? FLAG_STATES[flagState.value] : { [side.value]: toSi(dimension(), level.valueAsNumber) };
  const triggers = {
    now: () => ({}),
    after_s: () => ({ after_s: delay.valueAsNumber }),
    at_s: () => ({ at_s: time.value.split(":").reduce((sum, part) => 60 * sum + Number(part), 0) }),
    signal: () => ({ signal: signal.value, ...threshold() }),
  };
  const when = () => {
    const condition = triggers[moment.value]();
    if (ramp.valueAsNumber > 0) condition.ramp_s = ramp.valueAsNumber;
    return Object.keys(condition).length ? condition : null;
  };
  return { form, when, waits: () => moment.value !== "now" };
}

function listSignals(list, signals) {
  const groups = new Map();
  for (const signal of signals) {
    const table = signal.includes(".") ? signal.split(".")[0] : "aircraft";
    const label = GROUPS[table] ?? words(table);
    if (!groups.has(label)) groups.set(label, element("optgroup", { label }));
    groups.get(label).append(option(signal, signalInWords(signal)));
  }
  list.append(...groups.values());
  list.value = "inputs.pressure_altitude_m";
}
