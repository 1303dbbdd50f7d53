// The crew's page: the aircraft's lamps, gauges and switches, and nothing of the instructor's.

import { keepPolling, read, showTrouble } from "./api.js";
import { showCockpit } from "./cockpit.js";
import { byId, setText } from "./dom.js";
import { clock, offerSystems } from "./units.js";

let latest = null;

async function poll() {
  const live = await read("api/crew/live");
  showTrouble(live.is_connected ? null : "Waiting for the simulator.");
  if (!live.lamps) return;
  setText(byId("title"), live.title);
  setText(byId("clock"), clock(live.time_s));
  byId("frozen").hidden = !live.is_frozen;
  showCockpit(byId("cockpit"), (latest = live));
}

// At once: if the next poll rebuilt the dials, it would take away what is being typed.
offerSystems(byId("units"), () => latest && showCockpit(byId("cockpit"), latest));
keepPolling(poll);
