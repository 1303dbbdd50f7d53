// The fuel load and temperature, the books, and the reset.

import { act, toast } from "./api.js";
import { button, byId, element, hint, labelled, option, showFigures, words } from "./dom.js";
import { slider } from "./slider.js";
import { fromSi, show, system, toSi } from "./units.js";

const LOADS = { Full: 1, "¾": 0.75, "½": 0.5, "¼": 0.25, "10 %": 0.1 };
const BOOKS = { Burned: "burned_kg", Lost: "lost_kg", Added: "added_kg" };

const panel = byId("fuel-panel");
let description = null;
let builtFor = null;
let refresh = () => {};

export function build(aircraft) {
  [description, builtFor] = [aircraft.description, null];
}

export function update({ state }) {
  // What a tank holds by mass depends on the fuel.
  if (builtFor !== state.fuel.name) buildFor(state.fuel);
  builtFor = state.fuel.name;
  refresh(state);
}

function buildFor(fuel) {
  const tanks = Object.entries(description.components).filter(([, part]) => part.kind === "tank");
  let density = fuel.density_kg_m3;
  const sliders = tanks.map(([name, { capacity_m3 }]) => {
    const step = capacity_m3 < 0.3 ? 0.1 : 1;
    const load = (kg) => {
      const full_kg = capacity_m3 * density;
      // A full tank's figure, as shown, may be up to a step over its capacity.
      if (kg < 0 || kg > full_kg + toSi("mass", step)) {
        return toast(`${words(name)} holds from 0 to ${show("mass", full_kg)}.`, "refused");
      }
      return act("load", kg < full_kg ? { tanks_kg: { [name]: kg } } : { tanks_m3: { [name]: capacity_m3 } });
    };
    const made = slider({ title: words(name), dimension: "mass", range: [0, 1], step, onChange: load });
    const follow = (state) => {
      made.setMax(Math.ceil(fromSi("mass", capacity_m3 * density) / step) * step);
      made.follow(state.tanks[name].mass_kg);
    };
    return { row: made.row, follow };
  });
  const loadAll = (share) => {
    const volumes = tanks.map(([name, tank]) => [name, share * tank.capacity_m3]);
    act("load", { tanks_m3: Object.fromEntries(volumes) });
  };
  const temperature = slider({
    title: "Temperature",
    dimension: "temperature",
    range: system === "us" ? [-40, 130] : [-40, 55],
    step: 1,
    onChange: (fuel_temperature_k) => act("inputs", { inputs: { fuel_temperature_k } }),
  });
  const capacity_m3 = tanks.reduce((sum, [, tank]) => sum + tank.capacity_m3, 0);
  const total = slider({
    title: "Total",
    dimension: "mass",
    range: [0, 1],
    step: capacity_m3 < 0.5 ? 0.1 : 1,
    onChange: (total_kg) => act("load", { total_kg }),
  });
  const balance = element("dl", { id: "balance", className: "readings" });
  const books = element("dl", { className: "readings" });
  const presets = Object.entries(LOADS).map(([text, share]) => button(text, () => loadAll(share)));
  panel.replaceChildren(
    element("div", { className: "row choices" }, ...presets),
    total.row,
    balance,
    ...sliders.map(({ row }) => row),
    temperature.row,
    books,
    element("h3", {}, "Start again"),
    ...resetControls(fuel.name),
  );

  refresh = (state) => {
    density = state.fuel.density_kg_m3;
    for (const { follow } of sliders) follow(state);
    total.setMax(Math.floor(fromSi("mass", capacity_m3 * density)));
    total.follow(tanks.reduce((sum, [name]) => sum + state.tanks[name].mass_kg, 0));
    const [aft_m, right_m] = state.cg_m;
    showFigures(balance, [["CG aft", show("arm", aft_m)], ["CG right", show("arm", right_m)]]);
    temperature.follow(state.fuel.temperature_k);
    const entries = Object.entries(BOOKS).map(([title, key]) => [title, show("mass", state[key])]);
    showFigures(books, entries);
  };
}

function resetControls(fuelName) {
  const list = (names, value) =>
    Object.assign(element("select", {}, ...names.map((name) => option(name, name))), { value });
  const fuel = list(description.fuels, fuelName);
  const variant = description.variants.length ? list(description.variants, description.variant) : null;
  const starts = Object.entries(description.starts).map(([name, { title }]) => option(name, title));
  const start = element("select", {}, option("", "Full tanks, normal switches"), ...starts);
  const seed = element("input", { type: "number", min: 0, max: 1e9, step: 1, value: 0, required: true });
  const reset = () =>
    seed.reportValidity() &&
    confirm(`Reset to time 0, with no faults? ${start.selectedOptions[0].text}.`) &&
    act("reset", {
      fuel: fuel.value,
      variant: variant?.value || null,
      start: start.value || null,
      seed: seed.valueAsNumber,
    });
  return [
    labelled("Fuel", fuel),
    ...(variant ? [labelled("Variant", variant)] : []),
    ...(starts.length ? [labelled("Start", start)] : []),
    labelled("Seed", seed, hint("Decides the random times.")),
    button("Reset", reset, { className: "danger" }),
  ];
}
