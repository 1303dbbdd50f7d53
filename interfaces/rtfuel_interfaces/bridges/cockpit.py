"""Passes the host's switches and failures on when they change, so an instructor's also stand."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from rtfuel_interfaces.bridges.exchange import Reading
from rtfuel_interfaces.bridges.mapping import Switch, Tables
from rtfuel_interfaces.bridges.notices import Notices
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.protocol import Message

if TYPE_CHECKING:
    from rtfuel import Simulation

_SAME = 1e-3  # values may have passed through single precision

_Fault = tuple[str, str]


class Cockpit:
    def __init__(self, tables: Tables, model: "Client | Simulation", say: Notices) -> None:
        self._tables, self._model, self._say = tables, model, say
        self.moved: dict[str, str] = {}
        """The positions that are to go with the next frame. Clear it once they have gone."""
        self._first_positions: dict[str, str | None] = {}
        self._followed = {name for name, switch in tables.switch.items() if switch.at_start}
        self._positions: dict[str, str | None] = {}
        self._faults: dict[_Fault, float | None] = {}
        self._repaired: set[_Fault] = set()
        self._overruled: set[str | _Fault] = set()
        self._sources: Mapping[str, float] | None = None
        self._fuel_frozen = False

    def follow(self, reading: Reading) -> None:
        if reading.sources != self._sources:
            self._follow_switches(reading)
            self._follow_failures(reading)
            self._sources = reading.sources
        if reading.fuel_frozen != self._fuel_frozen:
            self._model.freeze("fuel", reading.fuel_frozen)
            self._fuel_frozen = reading.fuel_frozen

    def compare(self, state: Message) -> None:
        """Take note of where an instructor has overruled the host."""
        positions = state["positions"]
        faults = {(fault["target"], fault["fault"]) for fault in state["faults"]}
        self._overruled = {
            name for name, at in self._positions.items() if positions.get(name) != at
        }
        self._overruled |= self._faults.keys() - faults
        self._repaired -= faults

    def start_over(self, is_resumed: bool) -> None:
        """Tell the model everything again. A resumed one keeps what an instructor had overruled."""
        if is_resumed:
            for target, fault in self._repaired:  # it may have lost its last second
                self._model.clear(target, fault)
        else:
            self._overruled, self._repaired = set(), set()
        self._positions = {n: at for n, at in self._positions.items() if n in self._overruled}
        self._faults = {key: size for key, size in self._faults.items() if key in self._overruled}
        self._sources, self._fuel_frozen = None, False

    def _follow_switches(self, reading: Reading) -> None:
        for name, switch in self._tables.switch.items():
            if (found := reading.sources.get(switch.source)) is None:
                continue
            position = _position_at(switch, found)
            if position is None and found:
                self._say(
                    f"{switch.source} has a value that is no position of {name}", f": {found:g}"
                )
            if position != self._first_positions.setdefault(name, position):
                self._followed.add(name)
            if name in self._followed and position != self._positions.get(name):
                if position is not None:
                    self.moved[name] = position
                self._positions[name] = position
                self._overruled.discard(name)

    def _follow_failures(self, reading: Reading) -> None:
        faults = {}
        for failure in self._tables.failure:
            key, found = (failure.target, failure.fault), reading.sources.get(failure.source)
            if found is not None and abs(found - failure.value) < _SAME:
                faults[key] = failure.severity
        for key in self._faults.keys() - faults.keys():
            self._model.clear(*key)
            self._repaired.add(key)
        for key, severity in faults.items() - self._faults.items():
            self._model.fail(*key, severity)
            self._repaired.discard(key)
            self._overruled.discard(key)
        self._faults = faults


def _position_at(switch: Switch, found: float) -> str | None:
    for position, values in switch.positions.items():
        if any(abs(found - value) < _SAME for value in values):
            return position
    return switch.otherwise
