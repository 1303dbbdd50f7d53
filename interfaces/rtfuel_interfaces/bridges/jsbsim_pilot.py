"""A pilot just good enough to hold some of JSBSim's aircraft level, and to restart their engines.

Speeds and gains were found by trial on each flight model.
"""

import contextlib
import math
from typing import Any, NamedTuple

FRAME_RATE_HZ = 60

_ROLL_RATE_DEG_S = 45.0
_GRAVITY_FT_S2 = 32.174
_SEA_LEVEL_PSF = 2116.2
_LIGHT_UP_PERCENT = 18.0
_BOTH_MAGNETOS = 3
_FULL_TRIM = 1


class Airframe(NamedTuple):
    model: str
    altitude_ft: float
    cruise_kt: float
    glide_kt: float
    """It gives up height before it flies slower than this."""
    climb_ft_s: float
    ceiling_ft: float
    stick_gain: float = 1.0
    flies_inverted: bool = False


OV10 = Airframe("OV10", 4_000.0, 190.0, 150.0, 20.0, 25_000.0, flies_inverted=True)


def put_in_cruise(fdm: Any, airframe: Airframe, altitude_ft: float | None = None) -> None:
    """Load the aircraft, engines running. It is trimmed once its fuel is aboard."""
    if not fdm.get_model_name():
        fdm.load_model(airframe.model)
    fdm.set_dt(1 / FRAME_RATE_HZ)
    fdm["ic/h-sl-ft"] = airframe.altitude_ft if altitude_ft is None else altitude_ft
    fdm["ic/vc-kts"] = airframe.cruise_kt
    fdm["gear/gear-cmd-norm"] = 0.0
    fdm["gear/gear-pos-norm"] = 0.0
    fdm.run_ic()
    fdm["propulsion/set-running"] = -1


class Pilot:
    """Call `fly` once a frame. With no `throttle` set, it holds the cruising speed."""

    def __init__(self, fdm: Any, airframe: Airframe) -> None:
        self.altitude_ft: float = fdm["ic/h-sl-ft"]
        self.inverted = False
        self.throttle: float | None = None
        self._fdm, self._airframe = fdm, airframe
        self._engines = range(fdm.get_propulsion().get_num_engines())
        has = fdm.get_property_manager().hasNode
        self._spool = next((s for s in ("n2", "n1") if has(f"propulsion/engine/{s}")), None)
        self._bank_deg = 0.0
        self._held_stick = 0.0
        self._held_throttle = 0.7

    @property
    def engines_running(self) -> bool:
        return all(self._fdm[f"propulsion/engine[{i}]/set-running"] for i in self._engines)

    def trim(self) -> None:
        """Where JSBSim finds no trim, as near its ceiling, `fly` finds the balance by itself."""
        with contextlib.suppress(RuntimeError):
            self._fdm.do_trim(_FULL_TRIM)

    def fly(self) -> None:
        fdm = self._fdm
        self._hold_bank()
        self._hold_load_factor(self._wanted_load_factor())
        throttle = self._throttle_for_speed() if self.throttle is None else self.throttle
        for engine in self._engines:
            fdm[f"fcs/throttle-cmd-norm[{engine}]"] = throttle
            if self._spool is None:
                fdm[f"fcs/mixture-cmd-norm[{engine}]"] = fdm["atmosphere/P-psf"] / _SEA_LEVEL_PSF

    def relight(self) -> None:
        """Once a frame: crank each stopped engine, and give a turbine its fuel once it turns."""
        fdm = self._fdm
        for engine in self._engines:
            own = f"propulsion/engine[{engine}]"
            is_stopped = not fdm[f"{own}/set-running"]
            fdm["propulsion/active_engine"] = engine
            fdm["propulsion/starter_cmd"] = is_stopped
            if self._spool is None:
                fdm["propulsion/magneto_cmd"] = _BOTH_MAGNETOS
            elif is_stopped:
                fdm["propulsion/cutoff_cmd"] = fdm[f"{own}/{self._spool}"] < _LIGHT_UP_PERCENT
        fdm["propulsion/active_engine"] = -1

    def _throttle_for_speed(self) -> float:
        too_slow = 1.0 - self._fdm["velocities/vc-kts"] / self._airframe.cruise_kt
        self._held_throttle = _throttle(self._held_throttle + 0.3 * too_slow / FRAME_RATE_HZ)
        return _throttle(self._held_throttle + 4.0 * too_slow)

    def _hold_bank(self) -> None:
        fdm = self._fdm
        to_go_deg = (180.0 if self.inverted else 0.0) - self._bank_deg
        self._bank_deg += _within(to_go_deg, _ROLL_RATE_DEG_S / FRAME_RATE_HZ)
        error_rad = math.remainder(math.radians(self._bank_deg) - fdm["attitude/phi-rad"], math.tau)
        aileron = 3.0 * error_rad - 0.6 * fdm["velocities/p-rad_sec"]
        fdm["fcs/aileron-cmd-norm"] = _within(aileron, 1.0)

    def _wanted_load_factor(self) -> float:
        """Hold the altitude or, with no thrust, the gliding speed."""
        fdm, airframe = self._fdm, self._airframe
        climb_ft_s = 0.1 * (self.altitude_ft - fdm["position/h-sl-ft"])
        spare_kt = fdm["velocities/vc-kts"] - airframe.glide_kt
        climb_ft_s = min(_within(climb_ft_s, airframe.climb_ft_s), 1.5 * spare_kt)
        upward_g = _within(0.5 * (climb_ft_s - fdm["velocities/h-dot-fps"]) / _GRAVITY_FT_S2, 0.5)
        return math.cos(fdm["attitude/phi-rad"]) * (1.0 + upward_g)

    def _hold_load_factor(self, wanted_g: float) -> None:
        fdm, gain = self._fdm, self._airframe.stick_gain
        error_g = wanted_g - fdm["accelerations/Nz"]
        self._held_stick = _within(self._held_stick - gain * 0.1 * error_g / FRAME_RATE_HZ, 1.0)
        stick = 0.06 * (1.0 - wanted_g) - 0.2 * error_g + 0.8 * fdm["velocities/q-rad_sec"]
        fdm["fcs/elevator-cmd-norm"] = _within(self._held_stick + gain * stick, 1.0)


def _within(value: float, limit: float) -> float:
    return max(-limit, min(limit, value))


def _throttle(value: float) -> float:
    return max(0.1, min(value, 1.0))
