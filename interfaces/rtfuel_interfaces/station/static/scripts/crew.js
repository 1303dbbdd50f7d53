// The crew's page: the aircraft's lamps, gauges and switches, and nothing of the instructor's.

import { keepPolling, read, showTrouble } from "./api.js";
import { showCockpit } from "./cockpit.js";
import { byId, setText } from "./dom.js";
import { clock, offerSystems } from "./units.js";

async function poll() {
  const live = await read("api/crew/live");
  showTrouble(live.is_connected ? null : "Waiting for the simulator.");
  if (!live.lamps) return;
  setText(byId("title"), live.title);
  setText(byId("clock"), clock(live.time_s));
  byId("frozen").hidden = !live.is_frozen;
  showCockpit(byId("cockpit"), live);
}

offerSystems(byId("units"), () => {});
keepPolling(poll);
