// Requests to the station's process.

import { byId, prose, setText } from "./dom.js";

const PERIOD_MS = 100;
const RETRY_MS = 500;
const READ_TIMEOUT_MS = 5000;
const TOAST_MS = { done: 2500, refused: 9000 };
let toastTimer;

export async function read(path) {
  const response = await fetch(path, { signal: AbortSignal.timeout(READ_TIMEOUT_MS) });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** Shows a refusal to the instructor. Resolves to whether the request was carried out. */
export async function send(method, path, body = "", type = "application/json") {
  try {
    const response = await fetch(path, { method, body, headers: { "Content-Type": type } });
    if (response.ok) return true;
    const isJson = response.headers.get("Content-Type")?.includes("json");
    toast(isJson ? (await response.json()).error.message : await response.text(), "refused");
  } catch {
    toast("The station did not answer.", "refused");
  }
  return false;
}

/** An operation of the protocol. */
export const act = (op, fields = {}) => send("POST", "api/act", JSON.stringify({ op, ...fields }));

export function toast(text, kind = "done") {
  const box = byId("toast");
  Object.assign(box, { textContent: text, className: kind, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), TOAST_MS[kind]);
}

export function showTrouble(headline, detail = "") {
  document.body.classList.toggle("offline", Boolean(headline));
  for (const group of document.querySelectorAll(".needs-server")) group.disabled = Boolean(headline);
  setText(byId("trouble").firstElementChild, headline ?? "");
  setText(byId("trouble").lastElementChild, prose(detail));
}

export async function keepPolling(poll) {
  const began = performance.now();
  let period = PERIOD_MS;
  try {
    await poll();
  } catch (error) {
    const refusal = error.message.startsWith("Refused") && error.message;
    showTrouble("No connection to the station.", refusal || "Is it still running?");
    console.warn(error);
    period = RETRY_MS;
  }
  setTimeout(() => keepPolling(poll), Math.max(PERIOD_MS / 4, began + period - performance.now()));
}
