"""Requests to a lockstep server: each gets one well-formed reply, and a refusal changes nothing."""

import functools
import math

import msgpack

from rtfuel import Simulation
from rtfuel_interfaces.server.service import Service

_INPUTS = {
    "pressure_altitude_m": 3000.0,
    "nz": -1.0,
    "power": {"engine_left": 0.9},
    "fuel_flow_kg_s": {"engine_right": 0.03},
    "bleed_pressure_pa": {"engine_left": None},
    "positions": {"pump_left": "off", "bus_right": "off"},
}
_SIGNALS = [
    *("mass_kg", "accumulators.avi_left.time_to_empty_s"),
    *("links.pump_left.flow_m3_s", "warnings.engine_left.low_pressure"),
]
_CREW_ACTION = {"target": "pump_right", "position": "off", "within_s": 1.0}
_CROSSING = {"signal": "inputs.nz", "below": 0.0, "after_s": 0.01, "ramp_s": 1.0}


@functools.cache
def _subject() -> tuple[Simulation, bytes]:
    simulation = Simulation(rate_hz=30)
    return simulation, simulation.snapshot()


def seeds() -> list[bytes]:
    requests = [
        *({"op": op, "id": 1} for op in ("describe", "state", "network", "snapshot", "status")),
        {"op": "inputs", "inputs": {"static_pressure_pa": 7e4, "fuel_temperature_k": 300.0}},
        {"op": "step", "dt_s": 0.1, "inputs": _INPUTS},
        {"op": "step", "dt_s": 0.1, "read": _SIGNALS, "host": "sim#1"},
        {"op": "inputs", "inputs": [], "read": _SIGNALS, "host": False},
        {"op": "state", "read": _SIGNALS, "id": b"1"},
        {"op": "leave", "host": "sim#1"},
        {"op": "set", "target": "selector_left", "position": "crossfeed"},
        {"op": "fail", "target": "pump_left", "fault": "failed", "when": {"at_s": 0.0}},
        {"op": "fail", "target": "wing_left", "fault": "leak", "severity": 0.5, "when": _CROSSING},
        {"op": "fail", "target": "pump_left", "fault": "failed", "when": _CREW_ACTION},
        {"op": "clear", "target": "pump_left", "fault": "failed"},
        {"op": "reset", "fuel": "jp-4", "variant": "best", "fuel_temperature_k": 310.0, "seed": 2},
        {"op": "reset", "tanks_m3": {"wing_left": 0.1}, "inputs": _INPUTS},
        {"op": "load", "tanks_kg": {"wing_left": 50.0}},
        {"op": "freeze", "what": "fuel", "on": True, "v": 1},
        {"op": "restore", "snapshot": _subject()[1]},
    ]
    return [msgpack.packb(request) for request in requests]


def run(data: bytes) -> None:
    simulation, start = _subject()
    service = Service(simulation, {}, stamp=True)  # a new one, or a named host would bar the rest
    reply = msgpack.unpackb(service.answer([data])[0])
    assert _is_finite(reply), reply
    if reply["ok"]:
        simulation.advance(0.1)
        state = simulation.state()
        simulation.restore(start)
        assert _is_finite(state)
    else:
        assert reply["error"]["code"] != "internal", reply
        assert simulation.snapshot() == start, reply


def _is_finite(value: object) -> bool:
    if isinstance(value, dict | list | tuple):
        return all(map(_is_finite, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, float) or math.isfinite(value)
