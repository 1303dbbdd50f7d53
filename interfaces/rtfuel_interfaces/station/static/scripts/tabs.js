import { byId } from "./dom.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

/** A button that turns a class of the page on and off. Returns the function that does it. */
function toggle(id, className) {
  const turn = (isOn) => byId(id).setAttribute("aria-pressed", document.body.classList.toggle(className, isOn));
  byId(id).onclick = () => turn();
  return turn;
}

const widen = toggle("wide", "wide");
export const showCharts = toggle("show-charts", "charts");

export function showPanel(id) {
  widen(false);
  for (const tab of tabs) {
    const panel = tab.getAttribute("aria-controls");
    tab.setAttribute("aria-selected", panel === id);
    byId(panel).hidden = panel !== id;
  }
  byId(id).parentElement.scrollTop = 0;
}

for (const tab of tabs) tab.onclick = () => showPanel(tab.getAttribute("aria-controls"));
