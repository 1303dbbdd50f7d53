// Manual inputs, for use without a host.

import { act } from "./api.js";
import { button, byId, element, hint, labelled, option, setText, showFigures, words } from "./dom.js";
import { otherInputs } from "./other-inputs.js";
import { slider } from "./slider.js";
import { valueAt } from "./signals.js";
import { show, system } from "./units.js";

const ATTITUDES = {
  Level: { nx: 0, ny: 0, nz: 1 },
  Inverted: { nx: 0, ny: 0, nz: -1 },
  "Zero g": { nx: 0, ny: 0, nz: 0 },
};
const TIME_SCALES = [1, 4, 16, 64];
const CLIMB_RATES_M_S = { us: [2.54, 10.16, 30.48], metric: [2.5, 10, 30] };
const LOAD_FACTORS = [
  ["nz", "g up", [-3, 6], 0.1],
  ["ny", "g right", [-1, 1], 0.05],
  ["nx", "g forward", [-1, 1], 0.05],
];

const set = (inputs) => act("inputs", { inputs });
const exceedances = element("dl", { id: "exceedances", className: "readings" });
let followers = [];
let budgets = [];

export function build({ description, main_engines: mainEngines, plain_host }) {
  followers = [];
  budgets = Object.values(description.budgets);
  const add = (settings, value) => {
    const { row, follow } = slider(settings);
    followers.push((state) => follow(value(state)));
    return row;
  };
  const input = (name, settings) =>
    add({ ...settings, onChange: (si) => set({ [name]: si }) }, (state) => state.inputs[name]);
  const power = (title, names) =>
    add(
      {
        title,
        dimension: "ratio",
        range: [0, 100],
        step: 1,
        onChange: (share) => set({ power: Object.fromEntries(names.map((n) => [n, share])) }),
      },
      (state) => Math.max(...names.map((name) => state.engines[name].power)),
    );
  const choices = (title, keys) =>
    element("div", { className: "row choices" }, element("label", {}, title), ...keys);
  const attitudes = Object.entries(ATTITUDES).map(([text, inputs]) => preset(text, inputs));
  const timeScales = TIME_SCALES.map((scale) => preset(`×${scale}`, { time_scale: scale }));

  const { components } = description;
  const engines = Object.keys(components).filter((name) => components[name].kind === "engine");
  const altitude = system === "us" ? { range: [0, 45000], step: 100 } : { range: [0, 14000], step: 50 };
  const climb = climbControl();
  const isRealTime = description.server.mode === "real_time";
  const [timeRow, hostHint] = [choices("Time", timeScales), hint("")];
  followers.push((_, { host, host_name }) => {
    const isPlain = host_name === plain_host;
    climb.row.hidden = !isPlain && host === "live";
    timeRow.hidden = !isRealTime && !isPlain;
    hostHint.hidden = isPlain || host !== "live";
    setText(hostHint, `${host_name ?? "A host"} is flying, and overrides what it sends. An autopilot goes to the altitude.`);
  });
  byId("flight-panel").replaceChildren(
    hostHint,
    add({ title: "Altitude", dimension: "length", ...altitude, onChange: climb.to }, climb.target),
    climb.row,
    ...(mainEngines.length > 1 ? [power("All engines", mainEngines)] : []),
    ...engines.map((name) => power(words(name), [name])),
    choices("Stop", mainEngines.map(stopKey)),
    choices("Fly", attitudes),
    ...LOAD_FACTORS.map(([name, title, range, step]) => input(name, { title, dimension: "load_factor", range, step })),
    timeRow,
    ...otherInputs(description).map(({ value, ...settings }) => add(settings, value)),
    element("h3", {}, "Time beyond limits"),
    exceedances,
  );
}

/** Fuel gives up its air and its heat with time, so a drill may need a real climb. */
function climbControl() {
  const rates = CLIMB_RATES_M_S[system].map((m_s) => option(m_s, `${show("length", 60 * m_s)} a minute`));
  const rate = element("select", {}, option(0, "At once"), ...rates);
  const row = labelled("Climb", rate);
  let [leg, now] = [null, null];
  followers.push(({ time_s, inputs }, { epoch }) => {
    now = { time_s, epoch, altitude_m: inputs.pressure_altitude_m };
    if (!leg) return;
    if (epoch !== leg.from.epoch) return void (leg = null);
    const reach_m = leg.rate_m_s * (time_s - leg.from.time_s);
    const { altitude_m } = leg.from;
    const now_m = Math.min(Math.max(leg.target_m, altitude_m - reach_m), altitude_m + reach_m);
    if (now_m !== inputs.pressure_altitude_m) set({ pressure_altitude_m: now_m });
    if (now_m === leg.target_m) leg = null;
  });
  return {
    row,
    target: (state) => leg?.target_m ?? state.inputs.pressure_altitude_m,
    to(target_m) {
      leg = Number(rate.value) && !row.hidden ? { from: now, target_m, rate_m_s: Number(rate.value) } : null;
      return leg ?? set({ pressure_altitude_m: target_m });
    },
  };
}

function preset(text, inputs) {
  const key = button(text, () => set(inputs));
  followers.push((state) => {
    const isSet = Object.entries(inputs).every(([name, value]) => state.inputs[name] === value);
    key.setAttribute("aria-pressed", isSet);
  });
  return key;
}

/** Takes the engine's demand to nothing; a second press starts it again, at idle. */
function stopKey(name) {
  let isStopped = false;
  const key = button(words(name), () =>
    set({ [isStopped ? "power" : "fuel_flow_kg_s"]: { [name]: 0 } }),
  );
  key.setAttribute("aria-label", `Stop ${words(name)}`);
  followers.push((state) => {
    isStopped = state.engines[name].demand_kg_s === 0;
    key.setAttribute("aria-pressed", isStopped);
  });
  return key;
}

export function update({ state, status }) {
  for (const follow of followers) follow(state, status);
  const times = Object.entries(state.exceedances_s).map(([name, s]) => [words(name), show("time", s)]);
  const left = budgets.map(({ label, signal }) => [label, `${(valueAt(state, signal) / 3600).toFixed(2)} h left`]);
  showFigures(exceedances, [...(times.length ? times : [["None", ""]]), ...left]);
}
