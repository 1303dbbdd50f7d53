// What is wrong with the equipment rather than the aircraft, in a bar across the page.

import { byId, element, fill } from "./dom.js";

export function update({ status, store_trouble }) {
  const { host, host_name, host_lost, host_conflict, recording, recording_error } = status ?? {};
  const ofServer = [
    (host === "lost" || host_lost) && ["The host is silent.", `Nothing is heard from ${host_name ?? "it"}.`],
    host_conflict && ["Two hosts are stepping the model.", "Time and burn run too fast; stop one of them."],
    recording === "failed" && ["The recording has failed.", `${recording_error}. The lesson goes on, but a crash would lose what follows.`],
  ];
  const own = store_trouble && ["The log and snapshots are not being saved.", store_trouble];
  const item = (className, [headline, detail]) =>
    element("li", { className }, element("strong", {}, headline), " ", detail);
  fill(byId("alarms"), [ofServer, own], () => [
    ...ofServer.filter(Boolean).map((alarm) => item("of-server", alarm)),
    ...(own ? [item("", own)] : []),
  ]);
}
