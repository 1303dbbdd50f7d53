// The aircraft's inputs that have no control of their own, as settings for sliders.

import { act } from "./api.js";
import { prose, words } from "./dom.js";
import { titleOf } from "./signals.js";
import { fromSi } from "./units.js";

const WITH_OWN_CONTROL = new Set([
  ...["pressure_altitude_m", "static_pressure_pa", "nx", "ny", "nz", "time_scale"],
  ...["power", "fuel_flow_kg_s", "fuel_temperature_k"],
]);
// What a slider spans, in SI. The box beside it takes whatever the model does.
const USUAL = { temperature: [198.15, 328.15], speed: [0, 310], ratio: [0, 1.1] };

export function otherInputs({ inputs, components }) {
  const others = Object.entries(inputs).filter(([name]) => !WITH_OWN_CONTROL.has(name));
  return others.flatMap(([name, input]) => {
    const isNumber = components[name]?.kind === "number";
    const dimension = isNumber && input.dimension === "ratio" ? "plain" : input.dimension;
    const usual = (key) => (isNumber ? null : dimension === "voltage" ? [0, 1.2 * components[key].rated_voltage_v] : USUAL[dimension]);
    const within = (si) => Math.round(fromSi(dimension, Math.min(Math.max(si, input.low), input.high)));
    return (input.keys ?? [null]).map((key) => ({
      title: titleOf(name, input) + (key ? `: ${words(key)}` : ""),
      note: prose(input.text),
      dimension,
      range: usual(key)?.map(within),
      step: usual(key) && dimension !== "voltage" ? 1 : dimension === "plain" ? 0.001 : 0.1,
      blank: input.can_release ? "auto" : "",
      onChange: (si) => act("inputs", { inputs: { [name]: key ? { [key]: si } : si } }),
      value: (state) => (key ? echo(name, state[components[key].group][key]) : state.inputs[name]) ?? null,
    }));
  });
}

/** The part's signal of the input's name, or of its end: `voltage_v` for `bus_voltage_v`. */
const echo = (name, own) => own[name] ?? own[name.slice(name.indexOf("_") + 1)];
