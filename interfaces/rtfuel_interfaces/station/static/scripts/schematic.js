// Brings the station's SVG to life.

import { byId, element, setText, words } from "./dom.js";
import { select, selected } from "./part-panel.js";
import { isFlowing, readingsOf } from "./readings.js";
import { showCharts } from "./tabs.js";
import { show } from "./units.js";

const SVG = "http://www.w3.org/2000/svg";
const READABLE_SCALE = 0.88; // for text of 10.5 px; a picture that needs less scrolls instead
const MAX_SCALE = 1.5;
const ZOOM_FACTOR = 1.3;
const MAX_ZOOM_STEPS = 5;
const DASH_PERIOD = 16;
const DASH_STEP = 2;
const TONES = ["on", "off", "caution", "gone"];
const BUBBLES = ["air", "vapor"];
const holder = byId("schematic");
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

let components = null;
let drawings = [];
let shownDrawing = null;
let latest = null;
let picture = null;
let parts = [];
let lines = [];
let zoomSteps = 0;
let travel = 0;
let lastTime_s = null;
// The middle of what is seen, in shares of the picture. A y of 0 keeps to its top.
let looking = { x: 0.5, y: 0 };
let chartsAreChosen = false;

new ResizeObserver(fit).observe(holder);
addEventListener("resize", makeRoom);
byId("show-charts").addEventListener("click", () => (chartsAreChosen = true));
holder.onscroll = () => {
  looking = {
    x: (holder.scrollLeft + holder.clientWidth / 2) / holder.scrollWidth,
    y: holder.scrollTop && (holder.scrollTop + holder.clientHeight / 2) / holder.scrollHeight,
  };
};
byId("zoom-in").onclick = () => zoom(1);
byId("zoom-out").onclick = () => zoom(-1);

export function build({ svg, compact_svg, svg_refusal, description }) {
  [drawings, picture, parts, lines, latest] = [[], null, [], [], null];
  components = description.components;
  if (!svg) {
    holder.replaceChildren(element("p", {}, `${svg_refusal}. Choose parts from the list.`));
    return;
  }
  drawings = [svg, compact_svg].map((text) => new DOMParser().parseFromString(text, "image/svg+xml").documentElement);
  looking = { x: 0.5, y: 0 };
  makeRoom();
  fit();
}

/** The charts give up their room to a picture that needs it, until somebody presses their button. */
function makeRoom() {
  if (!drawings.length || chartsAreChosen || document.body.classList.contains("wide")) return;
  showCharts(true);
  showCharts(holder.offsetHeight >= READABLE_SCALE * drawings[1].viewBox.baseVal.height);
}

function use(drawing) {
  picture = drawing.cloneNode(true);
  shownDrawing = drawing;
  holder.replaceChildren(picture);
  parts = [...picture.querySelectorAll("[data-part]")].map(bindPart);
  lines = [...picture.querySelectorAll(".line")].map(bindLine);
  if (latest) update(latest);
}

export function update(live) {
  const { state, network } = (latest = live);
  const failed = new Set(state.faults.map((fault) => fault.target));
  const armed = new Set(state.armed_faults.map((fault) => fault.target));
  const mark = (group, names) => {
    group.classList.toggle("failed", names.some((name) => failed.has(name)));
    group.classList.toggle("armed", names.some((name) => armed.has(name)));
    group.classList.toggle("selected", names.includes(selected));
  };
  for (const bound of parts) {
    mark(bound.group, [bound.name]);
    updatePart(bound, live);
  }
  for (const { group, pipes, terms, title } of lines) {
    const m3_s = terms.reduce((sum, [link, sign]) => sum + sign * network.links[link].flow_m3_s, 0);
    const kg_s = m3_s * state.fuel.density_kg_m3;
    mark(group, pipes);
    group.classList.toggle("flowing", isFlowing(m3_s, state));
    group.classList.toggle("backwards", kg_s < 0);
    const links = [...pipes, ...terms.map(([link]) => link)];
    const hasAir = (link) => nodesOf(link).every((node) => network.nodes[node].air);
    group.classList.toggle("air", pipes.length ? pipes.some(hasAir) : links.every(hasAir));
    group.classList.toggle("vapor", pipes.some((pipe) => network.links[pipe].cavitating));
    if (group.matches(":hover")) {
      setText(title, [...pipes.map(words), show("mass_flow", Math.abs(kg_s))].join("\n"));
    }
  }
  // The dashes move with the model's time, and so stand still when it does.
  if (state.time_s !== lastTime_s && !reducedMotion.matches) {
    travel = (travel + DASH_STEP) % DASH_PERIOD;
  }
  lastTime_s = state.time_s;
  picture?.style.setProperty("--travel", `${-travel}px`);
}

/** A link is named for its part, as "pump" or "selector.port". */
function nodesOf(link) {
  const { links, nodes } = components[link.split(".")[0]];
  return links[link] ? [links[link]] : nodes;
}

function updatePart({ name, group, texts, fuel, legs }, live) {
  const { tone, values, level, bubbles } = readingsOf(name, components, live);
  for (const each of TONES) group.classList.toggle(each, each === tone);
  for (const each of BUBBLES) group.classList.toggle(each, each === bubbles);
  texts.forEach((text, index) => setText(text, values[index] ?? ""));
  if (fuel) {
    const height = fuel.height * Math.min(Math.max(level, 0), 1);
    setNumber(fuel.shape, "height", height);
    setNumber(fuel.shape, "y", fuel.top + fuel.height - height);
  }
  for (const leg of legs) {
    leg.classList.toggle("open", live.network.links[leg.dataset.link].opening > 0.5);
  }
}

function setNumber(shape, name, value) {
  const text = value.toFixed(1);
  if (shape.getAttribute(name) !== text) shape.setAttribute(name, text);
}

function bindPart(group) {
  const name = group.dataset.part;
  const shape = group.querySelector(".fuel");
  const size = (attribute) => Number(shape.getAttribute(attribute));
  addMarks(group);
  group.setAttribute("tabindex", "0");
  group.setAttribute("role", "button");
  group.onclick = () => select(name);
  group.onkeydown = (event) => ["Enter", " "].includes(event.key) && select(name);
  return {
    name,
    group,
    texts: [...group.querySelectorAll(".value")],
    legs: [...group.querySelectorAll(".leg")],
    fuel: shape && { shape, top: size("y"), height: size("height") },
  };
}

/** A cross for a fault and bubbles for air or vapor, so that colour is not the only sign. */
function addMarks(group) {
  const add = (parent, tag, attributes) => {
    const made = parent.appendChild(document.createElementNS(SVG, tag));
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const { width, height, y } = group.querySelector(".symbol, .body").getBBox();
  const awayFromLabel = group.querySelector(".start") ? -1 : 1;
  const transform = `translate(${(awayFromLabel * width) / 2} ${y + 2})`;
  const mark = add(group, "g", { class: "mark", transform });
  add(mark, "circle", { r: 7.5 });
  add(mark, "path", { d: "M-3 -3L3 3M-3 3L3 -3" });
  const bubbles = add(group, "g", { class: "bubbles", transform: `translate(${(awayFromLabel * width) / 2} ${y + height - 4})` });
  for (const [cx, cy, r] of [[-3, 2, 4.5], [4, -2, 3.5], [-2, -6, 2.5]]) add(bubbles, "circle", { cx, cy, r });
}

function bindLine(group) {
  const pipes = JSON.parse(group.dataset.pipes);
  const title =
    group.querySelector("title") ?? group.appendChild(document.createElementNS(SVG, "title"));
  group.classList.toggle("has-parts", pipes.length > 0);
  // One line may stand for several pipes in a row; each click takes the next.
  if (pipes.length) group.onclick = () => select(pipes[(pipes.indexOf(selected) + 1) % pipes.length]);
  return { group, pipes, title, terms: JSON.parse(group.dataset.flow) };
}

function zoom(steps) {
  zoomSteps += steps;
  fit();
}

/** The full drawing where it can be read whole or is zoomed into, and otherwise the compact one. */
function fit() {
  if (!drawings.length) return;
  const roomFor = ({ viewBox: { baseVal: box } }) =>
    Math.min((holder.offsetWidth - 1) / box.width, (holder.offsetHeight - 1) / box.height);
  const [full, compact] = drawings;
  const helps = roomFor(full) < READABLE_SCALE && roomFor(compact) > roomFor(full);
  const drawing = helps && zoomSteps <= 0 ? compact : full;
  if (drawing !== shownDrawing) use(drawing);

  const room = roomFor(drawing);
  const usual = Math.min(Math.max(room, READABLE_SCALE), MAX_SCALE);
  const whole = Math.min(room, usual);
  const scale = Math.max(usual * ZOOM_FACTOR ** zoomSteps, whole);
  byId("zoom-in").disabled = zoomSteps === MAX_ZOOM_STEPS;
  byId("zoom-out").disabled = scale === whole;
  picture.setAttribute("width", drawing.viewBox.baseVal.width * scale);
  picture.setAttribute("height", drawing.viewBox.baseVal.height * scale);
  holder.scrollLeft = looking.x * holder.scrollWidth - holder.clientWidth / 2;
  holder.scrollTop = looking.y * holder.scrollHeight - holder.clientHeight / 2;
}
