// Asks the station what is new, and hands it to the views.
// A view may have `build(aircraft)`, for a new aircraft or other units, and has `update(live)`.

import * as alarms from "./alarms.js";
import { keepPolling, read, showTrouble } from "./api.js";
import * as annunciators from "./annunciators.js";
import * as charts from "./charts.js";
import { showCockpit } from "./cockpit.js";
import { byId } from "./dom.js";
import * as faults from "./faults.js";
import * as flightPanel from "./flight-panel.js";
import * as fuelPanel from "./fuel-panel.js";
import * as header from "./header.js";
import * as lesson from "./lesson.js";
import * as log from "./log.js";
import * as malfunctions from "./malfunctions.js";
import * as partPanel from "./part-panel.js";
import * as schematic from "./schematic.js";
import { signalsOf } from "./signals.js";
import * as snapshots from "./snapshots.js";
import "./tabs.js";
import { offerSystems } from "./units.js";

const PANELS = [partPanel, malfunctions, flightPanel, fuelPanel, lesson];
const VIEWS = [header, annunciators, schematic, ...PANELS, faults, charts];

let aircraft = null;
let latest = null;
let position = {};

function build() {
  for (const view of VIEWS) view.build?.(aircraft);
}

function update() {
  if (latest) for (const view of VIEWS) view.update(latest);
}

async function poll() {
  const live = await read(`api/live?${new URLSearchParams(position)}`);
  if (live.edition !== position.edition) {
    const described = await read("api/aircraft");
    if (described && described.edition !== live.edition) return;
    [aircraft, latest] = [described && { ...described, signals: signalsOf(described.description) }, null];
    log.forget();
    charts.forget();
    if (aircraft) build();
  }
  position = { edition: live.edition, ...live.seen };
  log.add(live.events);
  snapshots.update(live.shelf);
  alarms.update(live);
  if (aircraft) charts.add(live.samples);
  // The network is read only while a page is open, so it comes a moment after the first request.
  if (aircraft && live.network) latest = live;
  update();
  if (live.trouble) {
    const headline = aircraft ? "The server is gone." : "Waiting for the server.";
    const detail = latest ? "These are its last values. " : "";
    showTrouble(headline, `${detail}The station keeps trying: ${live.trouble}`);
  } else if (latest) showTrouble(null);
  if (latest && !byId("cockpit").hidden) showCockpit(byId("cockpit"), await read("api/crew/live"));
}

offerSystems(byId("units"), () => {
  if (aircraft) build();
  update();
});
showTrouble("Connecting…");
keepPolling(poll);
