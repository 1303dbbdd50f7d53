// Strip charts against the model's time, drawn by uPlot.

import { button, byId, element, words } from "./dom.js";
import { clock, fromSi, unitOf } from "./units.js";

const CHARTS = {
  pressure: ["Engine inlet", "absolute_pressure"],
  flow: ["Fuel flow", "mass_flow"],
  tanks: ["Tanks", "mass"],
  accumulators: ["Accumulators", "mass"],
};
const SPANS_S = { "1 min": 60, "5 min": 300, "30 min": 1800 };
const TICKS_S = [5, 10, 15, 30, 60, 120, 300, 600, 900, 1800];
const COLOURS = ["#58b8f5", "#ffa657", "#56d68b", "#f58ac8", "#c9a2ff", "#e8e36b"];
const AXIS = {
  stroke: "#9aabbc",
  font: "11px system-ui, sans-serif",
  grid: { stroke: "#243241", width: 1 },
  ticks: { show: false },
  gap: 3,
};

// The axis has room for six characters.
const amount = (value) =>
  value.toLocaleString("en-US", { notation: value < 1e5 ? "standard" : "compact", maximumSignificantDigits: 4 });

let samples = [];
let maxSamples = 0;
let plots = [];
let span_s = 60;
let isStale = true;
const resizing = new ResizeObserver(() => {
  for (const { plot, holder } of plots) {
    plot.setSize({ width: holder.clientWidth, height: holder.clientHeight });
  }
});

const spanKeys = Object.entries(SPANS_S).map(([text, seconds]) => {
  const key = button(text, () => {
    span_s = seconds;
    for (const other of spanKeys) other.setAttribute("aria-pressed", other === key);
    draw();
  });
  key.setAttribute("aria-pressed", seconds === span_s);
  return key;
});
byId("spans").append(...spanKeys);

export function forget() {
  samples = [];
}

export function add(fresh) {
  for (const sample of fresh) {
    // After a restore or a reset, what followed that time did not happen.
    while (samples.length && samples.at(-1)[0] >= sample[0]) samples.pop();
    samples.push(sample);
    isStale = true;
  }
  samples.splice(0, samples.length - maxSamples);
}

export function build({ traces, max_samples }) {
  resizing.disconnect();
  for (const { plot } of plots) plot.destroy();
  [plots, maxSamples, isStale] = [[], max_samples, true];
  byId("charts").replaceChildren();
  let column = 1;
  for (const [chart, names] of Object.entries(traces)) {
    if (names.length) plots.push(addChart(...CHARTS[chart], names, column));
    column += names.length;
  }
}

export function update() {
  if (isStale) draw();
}

function draw() {
  isStale = false;
  const now_s = samples.at(-1)?.[0] ?? 0;
  const shown = samples.filter((sample) => sample[0] >= now_s - span_s);
  const times = shown.map((sample) => sample[0]);
  for (const { plot, dimension, columns } of plots) {
    const values = columns.map((column) => shown.map((row) => fromSi(dimension, row[column])));
    plot.setData([times, ...values]);
  }
}

function addChart(title, dimension, names, firstColumn) {
  const colour = (index) => COLOURS[index % COLOURS.length];
  const legend = names.map((name, index) => {
    const item = element("li", {}, words(name));
    item.style.color = colour(index);
    return item;
  });
  const holder = element("div", { className: "plot" });
  const heading = element("h3", {}, `${title}, ${unitOf(dimension)}`);
  byId("charts").append(
    element("div", { className: "chart" }, heading, element("ul", {}, ...legend), holder),
  );
  const timeRange = () => {
    const end_s = Math.max(samples.at(-1)?.[0] ?? 0, span_s);
    return [end_s - span_s, end_s];
  };
  const options = {
    width: 200,
    height: 80,
    padding: [8, 18, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false, range: timeRange },
      y: { range: (_, least, most) => [0, 1.12 * most || 1] },
    },
    axes: [
      { ...AXIS, size: 18, space: 42, incrs: TICKS_S, values: (_, ticks) => ticks.map(clock) },
      { ...AXIS, size: 44, space: 18, values: (_, ticks) => ticks.map(amount) },
    ],
    // Every other trace is dashed, because left and right often lie on top of each other.
    series: [
      {},
      ...names.map((_, index) => ({
        stroke: colour(index),
        width: 1.75,
        pxAlign: 0, // or a slow change would show as steps
        dash: index % 2 ? [5, 4] : [],
        points: { show: false },
      })),
    ],
  };
  resizing.observe(holder);
  const columns = names.map((_, index) => firstColumn + index);
  return { plot: new uPlot(options, [], holder), holder, dimension, columns };
}
