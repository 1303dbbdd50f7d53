"""What a browser sends to the station: an action's body, and the `Host` header."""

import contextlib
import json

from rtfuel.errors import InputError
from rtfuel_interfaces.station.access import Access
from rtfuel_interfaces.station.desk import read_action

_ACCESS = Access.for_listener("127.0.0.1")


def seeds() -> list[bytes]:
    actions = [
        {"op": "fail", "target": "pump_left", "fault": "failed", "when": {"after_s": 10}},
        {"op": "inputs", "inputs": {"nz": -1, "power": {"engine_left": 0.5}}},
        {"op": "freeze", "what": "all", "on": True},
    ]
    hosts = [b"localhost:8570", b"127.0.0.1", b"[::1]:8570", b"other.test"]
    return [*(json.dumps(action).encode() for action in actions), *hosts]


def run(data: bytes) -> None:
    with contextlib.suppress(InputError):
        op, _ = read_action(data)
        assert op != "step", "only a host moves time"
    host = data.decode("latin-1")
    if _ACCESS.answers_to(host):
        assert host.lower().startswith(("localhost", "127.", "["))
