// Everything is SI until it is shown. A unit is [name, size in SI, zero in SI].

const POUND_KG = 0.45359237;
const PSI_PA = 6894.757293168;
const GALLON_M3 = 3.785411784e-3;
const COMMON = {
  time: ["s", 1],
  ratio: ["%", 0.01],
  load_factor: ["g", 1],
  voltage: ["V", 1],
  power: ["kW", 1000],
  angle: ["°", Math.PI / 180],
  speed: ["kt", 1852 / 3600],
};
const SYSTEMS = {
  us: {
    ...COMMON,
    absolute_pressure: ["psia", PSI_PA],
    gauge_pressure: ["psig", PSI_PA],
    temperature_difference: ["°F", 5 / 9],
    pressure_difference: ["psi", PSI_PA],
    mass: ["lb", POUND_KG],
    mass_flow: ["PPH", POUND_KG / 3600],
    volume: ["US gal", GALLON_M3],
    volume_flow: ["US gal/h", GALLON_M3 / 3600],
    density: ["lb/US gal", POUND_KG / GALLON_M3],
    length: ["ft", 0.3048],
    arm: ["in", 0.0254],
    temperature: ["°F", 5 / 9, 273.15 - (32 * 5) / 9],
  },
  metric: {
    ...COMMON,
    absolute_pressure: ["kPa", 1000],
    gauge_pressure: ["kPa g", 1000],
    temperature_difference: ["°C", 1],
    pressure_difference: ["kPa", 1000],
    mass: ["kg", 1],
    mass_flow: ["kg/h", 1 / 3600],
    volume: ["L", 1e-3],
    volume_flow: ["L/h", 1e-3 / 3600],
    density: ["kg/m³", 1],
    length: ["m", 1],
    arm: ["mm", 0.001],
    temperature: ["°C", 1, 273.15],
  },
};
const STORED = "rtfuel-units";
const FORMATS = [0, 1, 2].map(
  (digits) =>
    new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

export let system = "us";
try {
  if (localStorage.getItem(STORED) === "metric") system = "metric";
} catch {
  // A kiosk may forbid storage; the choice then lasts until the page is closed.
}

export function offerSystems(list, onChange) {
  list.value = system;
  list.onchange = () => {
    system = list.value;
    try {
      localStorage.setItem(STORED, system);
    } catch {
      // As above.
    }
    onChange();
  };
}

const measure = (dimension) => SYSTEMS[system][dimension] ?? ["", 1];

export const unitOf = (dimension) => measure(dimension)[0];

export function fromSi(dimension, value) {
  const [, size, zero = 0] = measure(dimension);
  return (value - zero) / size;
}

export function toSi(dimension, value) {
  const [, size, zero = 0] = measure(dimension);
  return value * size + zero;
}

/** In the page's unit, unless another is given. */
export function show(dimension, si, unit = null) {
  const [name, size, zero = 0] = unit ?? measure(dimension);
  const value = (si - zero) / size;
  const isWhole = Math.abs(value) >= 99.95 || dimension === "ratio";
  const digits = isWhole ? 0 : name ? 1 : 2;
  const text = FORMATS[digits].format(value).replace(/^-(?=[0.]*$)/, "");
  return `${text} ${name}`.trim();
}

export function clock(time_s) {
  const whole = Math.floor(time_s + 1e-6);
  const two = (count) => String(count).padStart(2, "0");
  const rest = `${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
  return whole < 3600 ? rest : `${Math.floor(whole / 3600)}:${rest}`;
}
