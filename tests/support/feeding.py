"""What the tests of suction and heat share."""

import functools

from rtfuel.laws.atmosphere import pressure_altitude_m
from tests.support.flight import Flight

FOOT = 0.3048
ICE_POINT_K = 273.15
AIRLINER_PUMPS = [
    f"{pump}_{side}" for pump in ("pump_1", "pump_2", "centre_pump") for side in ("left", "right")
]


@functools.cache
def _flight(aircraft, rate_hz):
    flight = Flight(aircraft, rate_hz=rate_hz)
    flight.engines = [name for name in flight.engines if name != "apu"]
    return flight


def flying(aircraft, power=1.0, rate_hz=30, celsius=15.0, **reset):
    """A bundled aircraft, with any APU off. It is built once, so fly one at a time."""
    return _flight(aircraft, rate_hz).reset(
        power, fuel_temperature_k=ICE_POINT_K + celsius, **reset
    )


def fed_share(flight, engine=None):
    engine = f"engines.{engine or flight.engines[0]}"
    return flight[f"{engine}.fuel_flow_kg_s"] / flight[f"{engine}.demand_kg_s"]


def node_pa(flight, node):
    return flight.sim.network()["nodes"][node]["pressure_pa"]


def celsius_in(flight, tank):
    return flight[f"tanks.{tank}.temperature_k"] - ICE_POINT_K


def ceiling_ft(flight):
    """The top of its engine deck."""
    return round(pressure_altitude_m(flight.sim._plant.model.deck_rows.ambient_pa.min()) / FOOT)


def climb(flight, feet, feet_a_minute=2000, step_ft=500):
    """From sea level. Yields each height on the way."""
    for height_ft in range(step_ft, feet + 1, step_ft):
        flight.inputs(pressure_altitude_m=height_ft * FOOT).run(60 * step_ft / feet_a_minute)
        yield height_ft


def switch(flight, parts, position):
    for part in parts:
        flight.set(part, position)
    return flight


def trace(flight, signal, seconds):
    """Its value after every step."""
    values, end_s = [], flight.sim.time_s + seconds
    while flight.sim.time_s < end_s - 1e-9:
        flight.sim.step()
        values.append(flight[signal])
    return values
