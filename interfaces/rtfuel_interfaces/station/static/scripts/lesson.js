// Scenarios, the debrief, the crew's address, and the start of another lesson.

import { read, send, toast } from "./api.js";
import { byId, option, prose, setText } from "./dom.js";
import { system } from "./units.js";

const [picker, fileBox] = ["scenario-picker", "scenario-file"].map(byId);
let scenarios = [];

async function arm(query, file) {
  const path = `api/scenarios?${new URLSearchParams(query)}`;
  if (await send("POST", path, file, "application/octet-stream")) toast("Its faults are armed.");
}

picker.onchange = () => {
  setText(byId("scenario-notes"), prose(scenarios.find((each) => each.name === picker.value)?.notes ?? ""));
  byId("arm-scenario").disabled = !picker.value;
};
byId("arm-scenario").onclick = () => arm({ name: picker.value });
byId("arm-file").onclick = () => fileBox.click();
fileBox.onchange = async () => {
  const [file] = fileBox.files;
  if (file) await arm({ name: file.name, file: "" }, file);
  fileBox.value = "";
};
byId("new-lesson").onclick = () =>
  confirm("Save this lesson's debrief in the station's folder, and begin an empty log?") &&
  send("POST", `api/lesson?units=${system}`);

export async function build() {
  for (const link of document.querySelectorAll("a.debrief")) link.href = `debrief?units=${system}`;
  scenarios = await read("api/scenarios").catch(() => []);
  const first = option("", scenarios.length ? "Choose a scenario…" : "None is bundled for this aircraft");
  picker.replaceChildren(first, ...scenarios.map(({ name, title }) => option(name, title || name)));
  picker.onchange();
}

export function update({ crew_link }) {
  const link = byId("crew-link");
  link.setAttribute("href", crew_link);
  setText(link, link.href);
}
