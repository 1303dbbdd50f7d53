"""Datagrams from FlightGear and X-Plane: each is dropped, or drives a frame that stays finite."""

import functools
import math
import struct
from collections.abc import Callable
from typing import Any

from rtfuel import Simulation
from rtfuel_interfaces.bridges.coupling import Coupling
from rtfuel_interfaces.bridges.flightgear import FlightGear
from rtfuel_interfaces.bridges.flightgear_protocol import Layout
from rtfuel_interfaces.bridges.mapping import HostMapping, HostName, read_mapping, ready_path
from rtfuel_interfaces.bridges.notices import Notices
from rtfuel_interfaces.bridges.xplane import XPlane


class _Port:
    """In place of a socket. `decode` refuses a datagram with InputError, as it does there."""

    def __init__(self, datagram: bytes) -> None:
        self.datagram = datagram
        self.sent: list[bytes] = []
        self.send = self.sent.append

    def receive(self, decode: Callable[[bytes], Any], _: float) -> list[Any]:
        return [decode(self.datagram)]


@functools.cache
def _subject(host: HostName) -> tuple[Simulation, bytes, HostMapping]:
    simulation = Simulation(rate_hz=30)
    mapping = read_mapping(str(ready_path(host, "twin-turboprop")), host)
    return simulation, simulation.snapshot(), mapping._replace(is_ready_made=True)


def seeds() -> list[bytes]:
    port: Any = _Port(b"RREF," + struct.pack("<if", 0, 0.0))
    XPlane(_subject("xplane")[2], port, 30, Notices()).receive(0.0)
    pairs = [struct.pack("<if", index, 2.0) for index in range(len(port.sent) + 1)]
    line = [b"2"] * len(Layout(_subject("flightgear")[2].tables).from_host)
    return [b"RREF," + b"".join(pairs), b",".join(line) + b"\n"]


def run(data: bytes) -> None:
    host: HostName = "xplane" if data.startswith(b"R") else "flightgear"
    simulation, start, mapping = _subject(host)
    port: Any = _Port(data)
    adapter = (
        XPlane(mapping, port, 30, Notices())
        if host == "xplane"
        else FlightGear(mapping.tables, port)
    )
    if not (readings := adapter.receive(0.0)):
        return
    simulation.restore(start)
    coupling = Coupling(simulation, host, mapping, lag_s=0.5)
    try:
        orders = coupling.exchange(readings, 0.1)
    except ValueError as refusal:
        raise AssertionError("a datagram that was let through stopped the bridge") from refusal
    assert orders is not None
    assert all(0.0 <= mass_kg < math.inf for mass_kg in orders.tanks_kg.values())
    adapter.write(orders)
    adapter.hand_back()
