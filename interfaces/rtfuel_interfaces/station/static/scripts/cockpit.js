// Lamps, gauges and switches, as the crew see them. The instructor's page shows them too.

import { send } from "./api.js";
import { button, element, fill, setText, words } from "./dom.js";
import { slider } from "./slider.js";
import { show, system } from "./units.js";

const SVG = "http://www.w3.org/2000/svg";
const ARC = "M8 46a42 42 0 0 1 84 0";

export function showCockpit(holder, { lamps, gauges, switches, dials }) {
  const key = [system, ...[...lamps, ...gauges, ...switches, ...dials].map(({ name, label }) => [name, label])];
  const section = (title, items) =>
    element("ul", { className: title.toLowerCase(), "aria-label": title }, ...items);
  fill(holder, key, () => [
    section("Lamps", lamps.map(lamp)),
    section("Gauges", gauges.map(gauge)),
    section("Switches", [...switches.map(control), ...dials.map(dial)]),
  ]);
  const [lampItems, gaugeItems, switchItems] = [...holder.children].map((list) => list.children);
  lamps.forEach(({ is_lit }, index) => lampItems[index].classList.toggle("lit", is_lit));
  gauges.forEach((reading, index) => point(gaugeItems[index], reading));
  switches.forEach(({ position, positions }, index) => {
    const keys = switchItems[index].querySelectorAll("button");
    positions.forEach((each, place) => keys[place].setAttribute("aria-pressed", each === position));
  });
  dials.forEach(({ value }, index) => switchItems[switches.length + index].follow(value));
}

const lamp = ({ name, label, level }) => element("li", { className: level, "data-lamp": name }, label);

function gauge({ label, signal, high }) {
  const face = document.createElementNS(SVG, "svg");
  face.setAttribute("viewBox", "0 0 100 50");
  for (const className of high !== null ? ["scale", "reading"] : []) {
    const arc = face.appendChild(document.createElementNS(SVG, "path"));
    for (const [name, value] of Object.entries({ class: className, d: ARC, pathLength: 1 })) {
      arc.setAttribute(name, value);
    }
  }
  const reading = element("output", {}, element("b"), " ", element("small"));
  return element("li", { "data-gauge": signal }, face, reading, element("span", {}, label));
}

function point(item, { value, dimension, low, high, unit }) {
  const [figure, ...unitWords] = (value === null ? "–" : show(dimension, value, unit)).split(" ");
  setText(item.querySelector("b"), figure);
  setText(item.querySelector("small"), unitWords.join(" "));
  const share = value === null ? 0 : Math.min(Math.max((value - low) / (high - low || 1), 0), 1);
  item.querySelector(".reading")?.setAttribute("stroke-dasharray", `${share.toFixed(3)} 2`);
}

const act = (request) => send("POST", "api/crew/act", JSON.stringify(request));

function dial({ name, label, dimension }) {
  const onChange = (si) => act({ op: "inputs", inputs: { [name]: si } });
  const isPlain = dimension === "ratio";
  const { row, follow } = slider({ title: label, dimension: isPlain ? "plain" : dimension, step: isPlain ? 0.001 : 0.1, onChange });
  return element("li", { className: "wide dial", "data-dial": name, follow }, row);
}

function control({ name, positions }) {
  const move = (position) => act({ op: "set", target: name, position });
  const keys = positions.map((position) => button(words(position), () => move(position)));
  const choices = element("div", { className: "row choices", role: "group", "aria-label": words(name) }, ...keys);
  const className = positions.length > 2 ? "wide" : "";
  return element("li", { className, "data-switch": name }, element("span", {}, words(name)), choices);
}
