// A slider with a number box. It follows the server's value, except while somebody works it.

import { element } from "./dom.js";
import { fromSi, toSi, unitOf } from "./units.js";

const HOLD_MS = 700; // long enough for a value that was sent to come back
const WHOLE_FROM = 1000; // the box has no room for more digits

/**
 * `range` and `step` are in the shown unit; `onChange` gets SI, one call at a time. With no `range`
 * there is only the box. With `blank`, the box may be emptied, which gives null and shows that word.
 */
export function slider({ title, dimension, range, step, onChange, blank = "", note = title }) {
  const [min, max] = range ?? [0, 0];
  const track = element("input", { type: "range", min, max, step, "aria-label": `${title} slider` });
  const box = element("input", { type: "number", step: "any", required: !blank, placeholder: blank, "aria-label": title });
  const unit = element("span", { className: "unit" }, unitOf(dimension));
  const digits = Math.max(0, -Math.floor(Math.log10(step)));
  let heldUntil = 0;
  let isDragged = false;
  let isTyping = false;
  let waiting = null;
  let isSending = false;

  async function change(shown) {
    waiting = toSi(dimension, shown);
    if (isSending) return;
    isSending = true;
    while (waiting !== null) {
      const value = waiting;
      waiting = null;
      await onChange(Number.isNaN(value) ? null : value);
    }
    isSending = false;
    heldUntil = performance.now() + HOLD_MS;
  }

  track.oninput = () => change((box.valueAsNumber = track.valueAsNumber));
  track.onpointerdown = () => (isDragged = true);
  track.onpointerup = track.onpointercancel = track.onblur = () => (isDragged = false);
  box.oninput = () => (isTyping = true);
  box.onfocus = () => box.select();
  box.onblur = () => (isTyping = false);
  box.onchange = () => {
    isTyping = false;
    if (box.reportValidity()) change(box.value === "" ? NaN : (track.valueAsNumber = box.valueAsNumber));
  };

  function follow(si) {
    if (isDragged || isTyping || isSending || performance.now() < heldUntil) return;
    const shown = fromSi(dimension, si);
    const text = si === null ? "" : String(Number(shown.toFixed(Math.abs(shown) < WHOLE_FROM ? digits : 0)));
    track.value = text;
    // Writing to a box that has the cursor would undo the selection that typing replaces.
    if (box.value !== text && document.activeElement !== box) box.value = text;
  }

  const label = element("label", { title: note }, title);
  const row = element("div", { className: range ? "slider" : "slider boxed" }, label, range && track, box, unit);
  return { row, follow, setMax: (shown) => (track.max = shown.toFixed(digits)) };
}
