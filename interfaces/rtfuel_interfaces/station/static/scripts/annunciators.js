// The lit lamps, and signs for anything unusual about how the model is running.

import { byId, element, fill, words } from "./dom.js";

const LEVELS = ["warning", "caution", "advisory", "limit"];
const UNSEEN = "No lamp shows this to the crew";
let aircraft = null;

export function build(described) {
  aircraft = described;
}

export function update({ state, status, lit: names }) {
  const starved = Object.keys(state.engines).filter((name) => state.engines[name].starved);
  const lit = [
    ...starved.map((name) => ({ name: `${name}.starved`, label: `${words(name)} starved`, level: "warning" })),
    ...names.map((name) => ({ name, ...aircraft.lamps[name] })),
  ];
  lit.sort((one, other) => LEVELS.indexOf(one.level) - LEVELS.indexOf(other.level));
  fill(byId("warnings"), lit, () =>
    lit.length ? lit.map(light) : [element("li", { className: "quiet" }, "No warnings")],
  );
  const signs = modes(state, status);
  fill(byId("modes"), signs, () =>
    signs.map(([text, className]) => element("li", { className: className ?? "" }, text)),
  );
}

const light = ({ name, label, level }) =>
  element("li", { className: level, "data-warning": name, title: level === "limit" ? UNSEEN : level }, label);

function modes({ frozen, inputs, solver }, { host, host_name, recording }) {
  const isLockstep = aircraft.description.server.mode === "lockstep";
  const scale = isLockstep && host_name !== aircraft.plain_host ? 1 : inputs.time_scale;
  return [
    frozen.all && ["Frozen"],
    frozen.fuel && ["Fuel frozen"],
    host === "live" && [`Host: ${host_name ?? "flying"}`],
    isLockstep && ["none", "left"].includes(host) && ["No host moves time", "caution"],
    scale !== 1 && [scale === 0 ? "Paused" : `Time × ${Number(scale.toFixed(2))}`],
    recording === "on" && ["Recording"],
    solver.model === "surrogate" && ["Surrogate model"],
    !solver.converged && ["Solver not converged", "caution"],
  ].filter(Boolean);
}
