// What there is to say about a part: its colour, the values beside its symbol, and all its figures.
// It follows from the part's signals and links, whatever its kind.

import { words } from "./dom.js";
import { inWords, titleOf } from "./signals.js";
import { show } from "./units.js";

const OPEN = 0.02;
const SPOILED = 0.1;
const TURNING = 0.1;
const STILL_KG_S = 0.2 / 3600;

export const isFlowing = (m3_s, state) => Math.abs(m3_s) * state.fuel.density_kg_m3 > STILL_KG_S;

const ownOf = (name, part, state) => state[part.group]?.[name] ?? {};

function factsOf(name, components, { state, network }) {
  const part = components[name];
  const carriers = Object.entries(components).filter(([, other]) => other.tank === name);
  return {
    name,
    part,
    components,
    state,
    own: ownOf(name, part, state),
    isGone: carriers.some(([carrier, other]) => ownOf(carrier, other, state).released),
    link: network.links[name],
    legs: Object.keys(part.links)
      .filter((link) => link !== name && link in network.links)
      .map((link) => ({ port: link.slice(name.length + 1), ...network.links[link] })),
    pressures: part.nodes.map((node) => network.nodes[node].pressure_pa),
    flow: (m3_s) => show("mass_flow", m3_s * state.fuel.density_kg_m3),
    position: network.commanded[name],
    hasFault: state.faults.some((fault) => fault.target === name),
  };
}

/** For the schematic: { tone, values, level, bubbles }. `tone` is "on", "off", "caution", "gone" or "". */
export function readingsOf(name, components, live) {
  const facts = factsOf(name, components, live);
  const [, summarise] = SUMMARIES.find(([fits]) => fits(facts));
  const { tone = "", values = [], level } = summarise(facts);
  const warns = live.state.warnings.some((warning) => warning === name || warning.startsWith(`${name}.`));
  const { own, link } = facts;
  const hasAir = own.prime < 1 - SPOILED || live.state.warnings.includes(`${name}.air_in_line`);
  const cavitates = own.cavitation > SPOILED || link?.cavitating || live.state.warnings.includes(`${name}.boiling`);
  const isWorking = own.speed === undefined || own.speed > TURNING;
  const bubbles = isWorking && (hasAir ? "air" : cavitates && "vapor");
  return { tone: warns ? "caution" : tone, values: bubbles && "speed" in own ? [bubbles] : values, level, bubbles };
}

/** For the panel: titles and values. */
export function figuresOf(name, components, live) {
  const { part, own, link, legs, pressures, flow, position, state } = factsOf(name, components, live);
  const figures = {};
  if (link && !("fuel_flow_kg_s" in own)) figures.flow = flow(link.flow_m3_s);
  if (link && pressures.length === 2) {
    [figures.inlet, figures.outlet] = pressures.map((pa) => show("absolute_pressure", pa));
  }
  if (link && "opening" in link) figures.opening = show("ratio", link.opening);
  for (const leg of legs) figures[words(leg.port)] = leg.opening < OPEN ? "shut" : flow(leg.flow_m3_s);
  for (const [field, signal] of Object.entries(part.signals)) {
    const isPosition = field === "position" && part.positions.length;
    figures[titleOf(field, signal)] ??= isPosition ? words(part.positions[own[field]]) : inWords(field, signal, own[field]);
  }
  if (position && position !== state.positions[name]) figures["by rule"] = position;
  return Object.entries(figures);
}

function store({ part, own, name, state, isGone, components }) {
  if (isGone) return { tone: "gone", level: 0, values: ["dropped"] };
  const level = own.volume_m3 / part.capacity_m3;
  if (!("indicated_mass_kg" in own)) return { level, values: [show("ratio", level)] };
  const lies = state.faults.some(({ target, fault }) =>
    target === name ? fault.startsWith("gauge_") : components[target].group === "gauges" && components[target].tanks?.includes(name),
  );
  const isHeated = state.inputs.outside_temperature_k !== null;
  const usual = isHeated ? show("temperature", own.temperature_k) : show("ratio", level);
  const second = lies ? `gauge ${show("mass", own.indicated_mass_kg)}` : usual;
  return { level, values: [show("mass", own.mass_kg), second] };
}

function consumer({ own }) {
  return {
    tone: own.starved ? "caution" : own.fuel_flow_kg_s > 0 ? "on" : "off",
    values: [
      show("absolute_pressure", own.inlet_pressure_pa),
      own.starved ? "starved" : show("mass_flow", own.fuel_flow_kg_s),
    ],
  };
}

function turning({ part, own, pressures, position, state }) {
  if (own.speed > TURNING) return { tone: "on", values: [show("absolute_pressure", pressures[1])] };
  const isDriven = part.engine ? state.engines[part.engine].shaft_speed > 2 * TURNING : position !== "off";
  return isDriven ? { tone: "caution", values: ["stopped"] } : { tone: "off", values: ["off"] };
}

function valve({ link, position }) {
  // A valve that is stuck or has no power is not where it was told to be.
  const partly = `${show("ratio", link.opening)} open`;
  const shown = link.opening < OPEN ? "closed" : link.opening > 1 - OPEN ? "open" : partly;
  const disagrees = ["open", "closed"].includes(position) && shown !== position;
  return { tone: disagrees ? "caution" : link.opening > OPEN ? "on" : "off", values: [shown] };
}

function selector({ part, own, position }) {
  const real = own.in_transit ? "in transit" : part.positions[own.position];
  return { tone: real === position ? "on" : "caution", values: [real] };
}

function meeting({ legs, state, flow }) {
  const drawn = legs.filter(({ port }) => port !== "motive").reduce((sum, leg) => sum + leg.flow_m3_s, 0);
  return { tone: legs.some((leg) => isFlowing(leg.flow_m3_s, state)) ? "on" : "off", values: [flow(drawn)] };
}

function spraying({ own }) {
  const tone = own.supplied_share < 1 - OPEN ? "caution" : own.flow_kg_s > STILL_KG_S ? "on" : "off";
  return { tone, values: [show("mass_flow", own.flow_kg_s)] };
}

function line({ link, own, state, pressures, flow, position }) {
  if ("heat_w" in own) return { tone: position === "on" ? "on" : "off", values: [show("temperature", own.temperature_k)] };
  if ("bypassing" in own) return { values: [`Δ ${show("pressure_difference", pressures[0] - pressures[1])}`] };
  return { values: isFlowing(link.flow_m3_s, state) ? [flow(Math.abs(link.flow_m3_s))] : [] };
}

function chip({ own, position, hasFault, state }) {
  if (own.released) return { tone: "off", values: ["released"] };
  if ("pressure_pa" in own && position === "on") {
    const above_pa = own.pressure_pa - state.inputs.static_pressure_pa;
    return { tone: own.relieving ? "caution" : "on", values: [show("gauge_pressure", above_pa)] };
  }
  const tone = "powered" in own ? (own.powered ? "on" : "off") : "";
  return { tone, values: [hasFault ? "faulty" : (position ?? "normal")] };
}

// The first that fits.
const SUMMARIES = [
  [({ part }) => "capacity_m3" in part, store],
  [({ own }) => "starved" in own, consumer],
  [({ own, link }) => link && "speed" in own, turning],
  [({ link, position }) => link && "opening" in link && position, valve],
  [({ own }) => "position" in own, selector],
  [({ own }) => "supplied_share" in own, spraying],
  [({ legs }) => legs.length, meeting],
  [({ link }) => link, line],
  [({ pressures }) => pressures.length, ({ pressures }) => ({ values: [show("absolute_pressure", pressures[0])] })],
  [() => true, chip],
];
