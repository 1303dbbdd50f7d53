"""Snapshots, sealed with a right checksum so that their contents are reached, then stepped."""

import functools
import json

from rtfuel import InputError, Simulation
from rtfuel.runtime.snapshots import sealed


@functools.cache
def _simulation() -> Simulation:
    return Simulation(rate_hz=30)


@functools.cache
def _good_snapshot() -> bytes:
    simulation = _simulation()
    simulation.reset(inputs={"power": {"engine_left": 1.0}})
    simulation.fail("pump_left", "intermittent")
    simulation.fail("wing_left", "vent_blocked")
    simulation.fail("feed_line_right", "leak", when={"ramp_s": 9})
    simulation.fail("bus_right", "failed", when={"signal": "inputs.nz", "below": 0, "after_s": 1})
    simulation.advance(3.01)
    return simulation.snapshot()


def seeds() -> list[bytes]:
    return [_good_snapshot()[len(sealed(b"")) :]]


def run(data: bytes) -> None:
    simulation, before = _simulation(), _good_snapshot()
    simulation.restore(before)
    try:
        simulation.restore(sealed(data))
    except InputError:
        assert simulation.snapshot() == before, "a refused snapshot changed the state"
        raise
    for _ in range(3):
        json.dumps([simulation.state(), simulation.network()], allow_nan=False)
        simulation.advance(0.5)
