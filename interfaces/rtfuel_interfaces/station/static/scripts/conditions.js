// The `when` of a fault: a form for it, and its description in words.

import { element, labelled, option, words } from "./dom.js";
import { clock, show, toSi, unitOf } from "./units.js";

const MOMENTS = {
  now: "Now",
  after_s: "After a delay",
  at_s: "At a time",
  within_s: "At a random time",
  signal: "On a value",
  target: "On a crew action",
};
const FLAG_STATES = { on: { above: 0.5 }, off: { below: 0.5 } };

function levelInWords(when, dimension) {
  if (dimension === "flag") return "above" in when ? "on" : "off";
  const sides = ["above", "below"].filter((side) => side in when);
  return sides.map((side) => `${side} ${show(dimension, when[side])}`).join(" and ");
}

export function conditionInWords(when, signals) {
  const parts = [];
  const { title, dimension } = signals.get(when.signal) ?? {};
  if (when.signal) parts.push(`when ${title} is ${levelInWords(when, dimension)}`);
  if (when.target) parts.push(`when ${words(when.target)} is set to ${words(when.position)}`);
  if ("at_s" in when) parts.push(`at ${clock(when.at_s)}`);
  if (when.after_s) parts.push(`after ${show("time", when.after_s)}`);
  if (when.within_s) parts.push(`at random within ${show("time", when.within_s)}`);
  if (when.ramp_s) parts.push(`over ${show("time", when.ramp_s)}`);
  return parts.join(", ");
}

export function conditionForm({ signals, switches }) {
  const number = (properties) => element("input", { type: "number", step: "any", required: true, ...properties });
  const unit = (text) => element("span", { className: "unit" }, text);
  const moment = element("select", {}, ...Object.entries(MOMENTS).map((pair) => option(...pair)));
  const signal = element("select");
  const side = element("select", {}, option("below"), option("above"));
  const level = number({ "aria-label": "Level" });
  const levelUnit = unit("");
  const [delay, later, window] = [10, 0, 120].map((value) => number({ min: 0, value }));
  const target = element("select", {}, ...Object.keys(switches).map((name) => option(name)));
  const position = element("select");
  const time = element("input", {
    required: true,
    pattern: String.raw`\d+(:[0-5]\d){1,2}`,
    placeholder: "mm:ss",
    title: "Minutes and seconds on the clock above, as 12:30",
  });
  const ramp = number({
    min: 0,
    value: 0,
    required: false,
    title: "Seconds that the fault takes to reach its size",
    "aria-label": "Ramp",
  });
  const flagState = element("select", {}, ...Object.keys(FLAG_STATES).map((name) => option(name)));
  const dimension = () => signals.get(signal.value)?.dimension;
  const isFlag = () => dimension() === "flag";
  const is = (...names) => names.includes(moment.value);
  const rows = new Map([
    [labelled("Value", signal), () => is("signal")],
    [labelled("Goes", side, level, levelUnit), () => is("signal") && !isFlag()],
    [labelled("Is", flagState), () => is("signal") && isFlag()],
    [labelled("Switch", target), () => is("target")],
    [labelled("Set to", position), () => is("target")],
    [labelled("Delay", delay, unit("s")), () => is("after_s")],
    [labelled("Wait", later, unit("s")), () => is("signal", "target", "within_s")],
    [labelled("Within", window, unit("s")), () => is("within_s")],
    [labelled("Time", time), () => is("at_s")],
  ]);
  const form = element(
    "form",
    { className: "stack condition", onsubmit: (event) => event.preventDefault() },
    labelled("When", moment, unit("Ramp"), ramp, "s"),
    ...rows.keys(),
  );

  target.onchange = () => position.replaceChildren(...(switches[target.value] ?? []).map((each) => option(each)));
  target.onchange();
  form.onchange = () => {
    if (is("signal") && !signal.length) listSignals(signal, signals);
    for (const [line, isShown] of rows) {
      line.hidden = !isShown();
      for (const input of line.querySelectorAll("input")) input.disabled = line.hidden;
    }
    levelUnit.textContent = unitOf(dimension());
  };
  form.onchange();

  const threshold = () =>
    isFlag() ? FLAG_STATES[flagState.value] : { [side.value]: toSi(dimension(), level.valueAsNumber) };
  const wait = () => (later.valueAsNumber > 0 ? { after_s: later.valueAsNumber } : {});
  const triggers = {
    now: () => ({}),
    after_s: () => ({ after_s: delay.valueAsNumber }),
    at_s: () => ({ at_s: time.value.split(":").reduce((sum, part) => 60 * sum + Number(part), 0) }),
    within_s: () => ({ ...wait(), within_s: window.valueAsNumber }),
    signal: () => ({ signal: signal.value, ...threshold(), ...wait() }),
    target: () => ({ target: target.value, position: position.value, ...wait() }),
  };
  const when = () => {
    const condition = triggers[moment.value]();
    if (ramp.valueAsNumber > 0) condition.ramp_s = ramp.valueAsNumber;
    return Object.keys(condition).length ? condition : null;
  };
  return { form, when, waits: () => !is("now") };
}

function listSignals(list, signals) {
  const groups = new Map();
  for (const [path, { group, title }] of signals) {
    if (!groups.has(group)) groups.set(group, element("optgroup", { label: group }));
    groups.get(group).append(option(path, title));
  }
  list.append(...groups.values());
  list.value = "inputs.pressure_altitude_m";
}
