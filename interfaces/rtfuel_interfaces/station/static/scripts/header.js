import { act } from "./api.js";
import { byId, setText } from "./dom.js";
import { clock, show } from "./units.js";

const FREEZES = { all: byId("freeze-all"), fuel: byId("freeze-fuel") };

for (const [what, key] of Object.entries(FREEZES)) {
  key.onclick = () => act("freeze", { what, on: key.getAttribute("aria-pressed") !== "true" });
}
byId("clear-all").onclick = () => act("clear");

export function build({ description }) {
  const title = description.title || description.aircraft;
  setText(byId("title"), title);
  byId("title").title = `${title}\n\n${description.notes}`.trim();
  document.title = `${description.aircraft} · rtfuel instructor station`;
}

export function update({ state }) {
  const { inputs, fuel } = state;
  const facts = [
    show("length", inputs.pressure_altitude_m).replace(/\.\d/, ""),
    show("load_factor", inputs.nz),
    `${fuel.name} at ${show("temperature", fuel.temperature_k)}`,
  ];
  setText(byId("subtitle"), facts.join(" · "));
  setText(byId("clock"), clock(state.time_s));
  setText(byId("aboard"), show("mass", state.mass_kg));
  for (const [what, key] of Object.entries(FREEZES)) {
    key.setAttribute("aria-pressed", state.frozen[what]);
  }
}
