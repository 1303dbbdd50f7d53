// What there is to say about a part: its colour, the values beside its symbol, and all its figures.

import { show } from "./units.js";

const OPEN = 0.02;
const TURNING = 0.5;
const STILL_KG_S = 0.2 / 3600;

export const isFlowing = (m3_s, state) => Math.abs(m3_s) * state.fuel.density_kg_m3 > STILL_KG_S;

/** Returns { tone, values, figures, level }. `tone` is "on", "off", "caution" or "". */
export function readingsOf(name, part, { state, network }) {
  const link = network.links[name];
  const pressures = part.nodes.map((node) => network.nodes[node].pressure_pa);
  const flow = (m3_s) => show("mass_flow", m3_s * state.fuel.density_kg_m3);
  const facts = {
    name,
    part,
    state,
    network,
    link,
    pressures,
    flow,
    position: network.commanded[name],
    warns: state.warnings.some((warning) => warning === name || warning.startsWith(`${name}.`)),
  };
  const own = KINDS[part.kind]?.(facts) ?? {};
  const figures = own.figures ?? (link ? lineFigures(facts) : {});
  if (facts.position !== state.positions[name]) figures["By rule"] = facts.position;
  return {
    values: link && isFlowing(link.flow_m3_s, state) ? [flow(Math.abs(link.flow_m3_s))] : [],
    ...own,
    tone: facts.warns ? "caution" : (own.tone ?? ""),
    figures,
  };
}

function lineFigures({ link, pressures, flow }) {
  const [from, to] = pressures.map((pa) => show("pressure", pa));
  return {
    Flow: flow(link.flow_m3_s),
    ...("speed" in link && { Speed: show("percent", link.speed) }),
    ...("opening" in link && { Open: show("percent", link.opening) }),
    ...(to ? { Inlet: from, Outlet: to } : { Pressure: from }),
  };
}

function tank({ name, part, state }) {
  const { mass_kg, volume_m3, indicated_mass_kg, air_pressure_pa } = state.tanks[name];
  const level = volume_m3 / part.capacity_m3;
  const [mass, gauge] = [show("mass", mass_kg), show("mass", indicated_mass_kg)];
  const lies = state.faults.some((f) => f.target === name && f.fault.startsWith("gauge_"));
  return {
    level,
    values: [mass, lies ? `gauge ${gauge}` : show("percent", level)],
    figures: {
      Fuel: mass,
      Gauge: gauge,
      Volume: show("volume", volume_m3),
      Air: show("pressure", air_pressure_pa),
    },
  };
}

function accumulator({ name, part, state, link, flow }) {
  const { mass_kg, volume_m3, time_to_empty_s, air_pressure_pa } = state.accumulators[name];
  const level = volume_m3 / part.capacity_m3;
  return {
    level,
    values: [show("percent", level)],
    figures: {
      Fuel: show("mass", mass_kg),
      Outflow: flow(link.flow_m3_s),
      Air: show("pressure", air_pressure_pa),
      Lasts: time_to_empty_s === null ? "–" : show("time", time_to_empty_s),
    },
  };
}

function engine({ name, state }) {
  const now = state.engines[name];
  const [inlet, flow] = [show("pressure", now.inlet_pressure_pa), show("mass_flow", now.fuel_flow_kg_s)];
  return {
    tone: now.starved ? "caution" : now.fuel_flow_kg_s > 0 ? "on" : "off",
    values: [inlet, now.starved ? "starved" : flow],
    figures: {
      Inlet: inlet,
      Bleed: show("pressure", now.bleed_pressure_pa),
      Flow: flow,
      Demand: show("mass_flow", now.demand_kg_s),
      Power: show("percent", now.power),
      "Vapor/liquid": show("plain", now.vapor_liquid_ratio),
    },
  };
}

function pump({ link, pressures, position }) {
  if (position !== "on") return { tone: "off", values: ["off"] };
  const isTurning = link.speed > TURNING;
  return {
    tone: isTurning ? "on" : "caution",
    values: [link.speed > OPEN ? show("pressure", pressures[1]) : "stopped"],
  };
}

function valve({ link, position }) {
  // A valve that is stuck or has no power is not where it was told to be.
  const partly = `${show("percent", link.opening)} open`;
  const shown = link.opening < OPEN ? "closed" : link.opening > 1 - OPEN ? "open" : partly;
  const disagrees = ["open", "closed"].includes(position) && shown !== position;
  return { tone: disagrees ? "caution" : link.opening > OPEN ? "on" : "off", values: [shown] };
}

function selector({ name, part, network, position, flow }) {
  const legs = Object.keys(part.links).map((link) => [
    link.slice(name.length + 1),
    network.links[link].opening > OPEN ? flow(Math.abs(network.links[link].flow_m3_s)) : "shut",
  ]);
  return { tone: "on", values: [position], figures: Object.fromEntries(legs) };
}

function ejector({ name, state, network, flow }) {
  const [motive, suction] = ["motive", "suction"].map((leg) => network.links[`${name}.${leg}`]);
  return {
    tone: isFlowing(motive.flow_m3_s, state) ? "on" : "off",
    values: [flow(suction.flow_m3_s)],
    figures: { Motive: flow(motive.flow_m3_s), Suction: flow(suction.flow_m3_s) },
  };
}

function pressureSwitch({ pressures }) {
  const pressure = show("pressure", pressures[0]);
  return { values: [pressure], figures: { Pressure: pressure } };
}

const hasFault = ({ name, state }) => state.faults.some((fault) => fault.target === name);

function bus(facts) {
  const { position } = facts;
  return { tone: position === "on" ? "on" : "off", values: [hasFault(facts) ? "failed" : position] };
}

const KINDS = {
  tank,
  accumulator,
  engine,
  pump,
  valve,
  refuel: valve,
  jettison: valve,
  float_valve: ({ link }) => ({ tone: link.opening > OPEN ? "on" : "off" }),
  selector,
  ejector,
  pressure_switch: pressureSwitch,
  filter: ({ pressures }) => ({ values: [`Δ ${show("drop", pressures[0] - pressures[1])}`] }),
  bus,
  switch: ({ position }) => ({ values: [position] }),
  vent: (facts) => ({ values: [hasFault(facts) ? "blocked" : "clear"] }),
};
