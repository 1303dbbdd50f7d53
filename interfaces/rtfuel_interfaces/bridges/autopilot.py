"""An endless flight in JSBSim, to instruct on."""

import importlib.util
from typing import Any

from rtfuel.errors import InputError, unknown_name
from rtfuel.files.text import PathLike
from rtfuel.units import to_unit
from rtfuel_interfaces.bridges.jsbsim import JSBSimBridge
from rtfuel_interfaces.bridges.jsbsim_pilot import OV10, Airframe, Pilot, put_in_cruise
from rtfuel_interfaces.bridges.notices import log
from rtfuel_interfaces.client import Client, NoReplyError

AIRFRAMES = {
    "twin-turboprop": OV10,
    "high-wing-single": Airframe("c172p", 4_000.0, 100.0, 75.0, 8.0, 12_000.0, 2.0),
    "narrow-body": Airframe("A320", 20_000.0, 260.0, 210.0, 30.0, 37_000.0, 3.0),
    "commuter-turboprop": OV10._replace(flies_inverted=False),
    "injected-single": Airframe("c182", 4_000.0, 120.0, 80.0, 8.0, 14_000.0, 2.0),
    "fighter": Airframe("f16", 15_000.0, 350.0, 250.0, 60.0, 40_000.0, flies_inverted=True),
}

_LOWEST_ORDER_FT = 300.0
_GROUND_FT = 100.0
_ORDERS = ["inputs.pressure_altitude_m", "inputs.nz"]


def model_for(aircraft: str) -> str | None:
    """The JSBSim model that flies an aircraft of this name, if one fits and is installed."""
    is_installed = importlib.util.find_spec("jsbsim") is not None
    return AIRFRAMES[aircraft].model if is_installed and aircraft in AIRFRAMES else None


class Autopilot:
    """It takes as orders the altitude and the sign of g that other clients set on the server."""

    def __init__(self, fdm: Any, client: Client, mapping: PathLike | None = None) -> None:
        aircraft = client.describe()["aircraft"]
        if aircraft not in AIRFRAMES:
            problem = unknown_name("autopilot", "aircraft", aircraft, AIRFRAMES)
            raise InputError(f"{problem}; fly a script with `rtfuel bridge jsbsim`")
        self._fdm, self._client, self._airframe = fdm, client, AIRFRAMES[aircraft]
        found_ft = to_unit(client.read(_ORDERS[0]), "ft")
        is_in_flight = found_ft > _GROUND_FT  # as after a resume, or when this host is restarted
        put_in_cruise(fdm, self._airframe, self._within_reach(found_ft) if is_in_flight else None)
        self.bridge = JSBSimBridge(fdm, client, mapping, keep_load=True)
        self._pilot = Pilot(fdm, self._airframe)
        self._pilot.trim()
        self._epoch = client.epoch

    def run(self) -> bool:
        """One frame."""
        fdm = self._fdm
        if fdm["position/h-agl-ft"] < _GROUND_FT:
            log.warning("%8.1f s  down to the ground; put back in the air", fdm.get_sim_time())
            put_in_cruise(fdm, self._airframe)
            self._pilot = Pilot(fdm, self._airframe)
        if not fdm.holding():
            self._pilot.fly()
            self._pilot.relight()
        if self.bridge.coupled:
            self._take_orders()
        return self.bridge.run()

    def _take_orders(self) -> None:
        """Anything that differs from what the bridge sent last has been set by someone else."""
        sent = self.bridge.state["inputs"]
        try:
            altitude_m, nz = self._client.exchange(_ORDERS)
        except NoReplyError:
            return  # the bridge will meet the silence too, and report it
        epoch, self._epoch = self._epoch, self._client.epoch
        if epoch != self._epoch:
            return
        if altitude_m != sent["pressure_altitude_m"]:
            self._pilot.altitude_ft = self._within_reach(to_unit(altitude_m, "ft"))
        if nz != sent["nz"]:
            self._pilot.inverted = nz < 0.0 and self._airframe.flies_inverted

    def _within_reach(self, altitude_ft: float) -> float:
        return max(_LOWEST_ORDER_FT, min(altitude_ft, self._airframe.ceiling_ft))
