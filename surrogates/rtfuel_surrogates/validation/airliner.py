"""The narrow-body's gravity-feed ceilings and cooling, flown for comparison with its class."""

from typing import Any

from rtfuel.simulation import Simulation
from rtfuel.units import from_unit

_FOOT_M = from_unit(1.0, "ft")
_TOP_FT = 39_000
_STAIR_FT = 500
_STAIR_S = 15.0  # 2,000 ft/min
_WING_KG = 1600.0
_MOST_MINUTES = 120
_CRUISE = {"pressure_altitude_m": 11e3, "outside_temperature_k": 216.65, "true_airspeed_m_s": 230.0}
_CRUISE_TOTAL_K = 216.65 + 230.0**2 / 2009.4
_CRUISE_HOURS = 5
_NEAR_TOTAL_K = 2.0


def compare_airliner() -> dict[str, Any]:
    sim = Simulation("narrow-body", rate_hz=30)
    return {
        "gravity_feed": {fuel: _gravity_feed(sim, fuel) for fuel in ("jet-a1", "jet-b")},
        "cooling": _cooling(sim),
    }


def _power(power: float) -> dict[str, Any]:
    return {"power": {"engine_left": power, "engine_right": power}}


def _gravity_feed(sim: Simulation, fuel: str) -> dict[str, float]:
    """A climb with the pumps off and the quantities frozen, and then a wait at the top."""

    def is_fed() -> bool:
        engine = sim.state()["engines"]["engine_left"]
        return bool(engine["fuel_flow_kg_s"] == engine["demand_kg_s"])

    sim.reset(fuel=fuel, inputs=_power(1.0) | {"positions": {"ac_bus_1": "off", "ac_bus_2": "off"}})
    sim.load(tanks_kg={"centre": 0.0, "inner_left": _WING_KG, "inner_right": _WING_KG})
    sim.freeze("fuel")
    ceiling_ft = 0
    for feet in range(_STAIR_FT, _TOP_FT + 1, _STAIR_FT):
        sim.advance(_STAIR_S, {"pressure_altitude_m": feet * _FOOT_M})
        if is_fed() and ceiling_ft == feet - _STAIR_FT:
            ceiling_ft = feet
    top_s = sim.time_s
    while not is_fed() and sim.time_s - top_s < 60 * _MOST_MINUTES:
        sim.advance(60)
    return {"ceiling_m": ceiling_ft * _FOOT_M, "fed_at_top_after_s": sim.time_s - top_s}


def _cooling(sim: Simulation) -> dict[str, float]:
    sim.reset(inputs=_power(0.7) | _CRUISE)
    inner_k, outer_k = [], []  # each minute
    for _ in range(60 * _CRUISE_HOURS + 1):
        inner_k.append(sim.read("tanks.inner_left.temperature_k"))
        outer_k.append(sim.read("tanks.outer_left.temperature_k"))
        sim.advance(60)
    minutes = sum(k > _CRUISE_TOTAL_K + _NEAR_TOTAL_K for k in outer_k)
    return {
        "first_hour_k": inner_k[0] - inner_k[60],
        "last_hour_k": inner_k[-61] - inner_k[-1],
        "outer_near_total_after_s": 60.0 * minutes,
        "inner_then_warmer_k": inner_k[minutes] - outer_k[minutes],
        "outer_settles_below_total_k": _CRUISE_TOTAL_K - outer_k[-1],
    }
