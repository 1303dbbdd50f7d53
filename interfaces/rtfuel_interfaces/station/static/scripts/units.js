// Everything is SI until it is shown. A unit is [name, size in SI, zero in SI].

const POUND_KG = 0.45359237;
const PSI_PA = 6894.757293168;
const GALLON_M3 = 3.785411784e-3;
const COMMON = { time: ["s", 1], percent: ["%", 0.01], g: ["g", 1], plain: ["", 1], flag: ["", 1] };
const SYSTEMS = {
  us: {
    ...COMMON,
    pressure: ["psia", PSI_PA],
    drop: ["psi", PSI_PA],
    mass: ["lb", POUND_KG],
    mass_flow: ["PPH", POUND_KG / 3600],
    volume: ["US gal", GALLON_M3],
    volume_flow: ["US gal/h", GALLON_M3 / 3600],
    density: ["lb/US gal", POUND_KG / GALLON_M3],
    length: ["ft", 0.3048],
    temperature: ["°F", 5 / 9, 273.15 - (32 * 5) / 9],
  },
  metric: {
    ...COMMON,
    pressure: ["kPa", 1000],
    drop: ["kPa", 1000],
    mass: ["kg", 1],
    mass_flow: ["kg/h", 1 / 3600],
    volume: ["L", 1e-3],
    volume_flow: ["L/h", 1e-3 / 3600],
    density: ["kg/m³", 1],
    length: ["m", 1],
    temperature: ["°C", 1, 273.15],
  },
};
const ENDINGS = [
  ["_kg_s", "mass_flow"],
  ["_m3_s", "volume_flow"],
  ["_kg_m3", "density"],
  ["_pa", "pressure"],
  ["_m3", "volume"],
  ["_kg", "mass"],
  ["_m", "length"],
  ["_s", "time"],
  ["_k", "temperature"],
];
const FLAG = /^warnings\.|\.(low_pressure|starved|feeding|bypassing|powered|active)$/;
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

export const unitOf = (dimension) => SYSTEMS[system][dimension][0];

export function fromSi(dimension, value) {
  const [, size, zero = 0] = SYSTEMS[system][dimension];
  return (value - zero) / size;
}

export function toSi(dimension, value) {
  const [, size, zero = 0] = SYSTEMS[system][dimension];
  return value * size + zero;
}

export function show(dimension, si) {
  const value = fromSi(dimension, si);
  const isWhole = Math.abs(value) >= 99.95 || dimension === "percent";
  const digits = dimension === "plain" ? 2 : isWhole ? 0 : 1;
  const text = FORMATS[digits].format(value).replace(/^-(?=[0.]*$)/, "");
  return `${text} ${unitOf(dimension)}`.trim();
}

/** The dimension of a signal such as "tanks.centre.mass_kg", and its name without the unit. */
export function splitSignal(signal) {
  if (signal.startsWith("exceedances_s.")) return ["time", signal];
  if (FLAG.test(signal)) return ["flag", signal];
  if (/\.(power|speed)$/.test(signal)) return ["percent", signal];
  if (/^inputs\.n[xyz]$/.test(signal)) return ["g", signal];
  const [ending, dimension] = ENDINGS.find(([end]) => signal.endsWith(end)) ?? ["", "plain"];
  return [dimension, signal.slice(0, signal.length - ending.length)];
}

export function clock(time_s) {
  const whole = Math.floor(time_s + 1e-6);
  const two = (count) => String(count).padStart(2, "0");
  const rest = `${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
  return whole < 3600 ? rest : `${Math.floor(whole / 3600)}:${rest}`;
}
