"""What a scenario does to the simulation, and when. Each cue is tried before the flight."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from rtfuel import Simulation
from rtfuel.errors import InputError, quoted, suggestion
from rtfuel.units import parse_any
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.conditions import (
    Condition,
    condition_on,
    fault_request,
    matching,
    signals_of,
)
from rtfuel_interfaces.scenarios.inputs import EVERY_PART, Input, Inputs, names_of
from rtfuel_interfaces.scenarios.sections import Action, Amount, Fault, ProfilePoint
from rtfuel_interfaces.scenarios.tracks import Track, inputs_at

_ROUNDING_SHARE = 1e-9
_MAX_KEY_CHARACTERS = 80


@dataclass
class Cue:
    place: str
    at_s: float
    condition: Condition | None = None
    after_s: float = 0.0
    ramp_s: float = 0.0
    targets: list[Track] = field(default_factory=list)
    """Where each input is to go."""
    positions: Mapping[str, str] = field(default_factory=dict)
    action: Action | None = None
    fault: dict[str, Any] | None = None

    def carry_out(
        self, simulation: Simulation, description: Message, earlier: Mapping[Input, Track]
    ) -> list[Track]:
        """Returns the tracks for the inputs to follow from now."""
        if self.fault:
            simulation.fail(**self.fault)
        for target, position in self.positions.items():
            _under("set", simulation.set, target, position)
        if action := self.action:
            if action.load:
                simulation.load(tanks_m3=volumes_m3("load", action.load, simulation, description))
            if action.clear:
                _under("clear", simulation.clear, action.clear.target, action.clear.fault)
        return [self._ramped(track, simulation, earlier) for track in self.targets]

    def _ramped(
        self, track: Track, simulation: Simulation, earlier: Mapping[Input, Track]
    ) -> Track:
        """An input that has no value yet is set at once."""
        entry, now_s = track.input, simulation.time_s
        present = simulation.read(entry.signal) if entry.signal else math.nan
        if not entry.low <= present <= entry.high and entry in earlier:
            present = earlier[entry].at(now_s)
        if not self.ramp_s or not entry.low <= present <= entry.high:
            return track
        return Track(entry, [now_s, now_s + self.ramp_s], [present, *track.values])


class CueMaker:
    """Flows by volume are weighed at the density that the fuel has when this is made."""

    def __init__(self, simulation: Simulation, description: Message) -> None:
        self._simulation, self._description = simulation, description
        self._inputs = Inputs(description)
        self._signals = signals_of(description)
        self._density_kg_m3 = simulation.read("fuel.density_kg_m3")

    def profile(self, place: str, point: ProfilePoint) -> Cue:
        targets: dict[tuple[str, str | None], Track] = {}
        for written, given in point.inputs.items():
            if (key := self._inputs.key_for(written)) not in self._inputs.by_key:
                fields = [field.alias or name for name, field in type(point).model_fields.items()]
                name = key if key.isprintable() and len(key) <= _MAX_KEY_CHARACTERS else quoted(key)
                hint = suggestion(key, [*fields, *self._inputs.by_key])
                raise InputError(f"{name}: unknown key; {hint}")
            for track in self._tracks(key, given):
                entry = track.input
                if (other := targets.get(entry.channel, track).input) != entry:
                    raise InputError(
                        f"{key}: {entry.part or 'this entry'} also has {_a(other.key)} here; "
                        "give only one, not both"
                    )
                _under(key, self._simulation.set_inputs, **inputs_at([track], 0.0))
                targets[entry.channel] = track
        cue = Cue(place, point.at, ramp_s=point.ramp, targets=list(targets.values()))
        cue.positions = point.positions
        cue.carry_out(self._simulation, self._description, {})
        return cue

    def action(self, place: str, action: Action) -> Cue:
        cue = self.profile(place, action)
        cue.action, cue.after_s = action, action.after
        if action.signal is not None:
            cue.condition = condition_on(action.signal, action, self._signals)
        cue.carry_out(self._simulation, self._description, {})
        return cue

    def _tracks(self, key: str, given: object) -> Iterator[Track]:
        is_table = isinstance(given, dict) and None not in self._inputs.by_key[key]
        for pattern, typed in (
            given.items() if isinstance(given, dict) and is_table else [(EVERY_PART, given)]
        ):
            for entry in self._inputs.named(key, pattern):
                value, dimension = parse_any(
                    typed, entry.dimensions, entry.label if is_table else key
                )
                if dimension != entry.dimension:
                    value *= self._density_kg_m3
                yield Track(entry, [0.0], [value])


def fault_cue(place: str, fault: Fault, simulation: Simulation, description: Message) -> Cue:
    """A timed fault is sent only when it is due, so that an earlier `clear` does not cancel it."""
    request = fault_request(fault, description, 0.0)
    if fault.signal is not None:
        simulation.fail(**request)  # these all wait together, and must fit
    elif not fault.ramp:
        request["when"] = None
    return Cue(place, fault.at, fault=request)


def volumes_m3(
    key: str, amounts: Mapping[str, Amount], simulation: Simulation, description: Message
) -> dict[str, float]:
    volumes = {}
    m3_per_kg = 1.0 / simulation.read("fuel.density_kg_m3")
    for pattern, (value, dimension) in amounts.items():
        for tank in matching(key, "tank", pattern, names_of("tank", description)):
            capacity_m3 = description["components"][tank]["capacity_m3"]
            volume_m3 = value * {"volume": 1.0, "mass": m3_per_kg, "ratio": capacity_m3}[dimension]
            if not 0.0 <= volume_m3 <= capacity_m3 * (1.0 + _ROUNDING_SHARE):
                raise InputError(
                    f"{key}.{tank}: must be from 0 to its capacity, {capacity_m3 * 1e3:g} L, "
                    f"not {volume_m3 * 1e3:g} L"
                )
            volumes[tank] = volume_m3
    return volumes


def _a(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def _under(key: str, method: Any, /, *arguments: str | None, **inputs: Any) -> None:
    try:
        method(*arguments, **inputs)
    except InputError as error:
        raise InputError(f"{key}: {str(error).partition(': ')[2]}") from None
