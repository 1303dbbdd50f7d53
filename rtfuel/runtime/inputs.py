"""The host's inputs. They are all checked first and then written, so a refusal changes nothing."""

import math
from collections.abc import Mapping
from typing import Any

from rtfuel.compiler.plant import Plant
from rtfuel.description.inputs import INPUT_NAMES as INPUT_NAMES
from rtfuel.errors import InputError, unknown_name
from rtfuel.frame.operations import set_input
from rtfuel.fuels import Fuel
from rtfuel.jit import bound
from rtfuel.kernel.state import INPUTS
from rtfuel.parts.catalogue import KINDS
from rtfuel.runtime.values import mapping, name_in, number
from rtfuel.toolkit.component import positions_of

Writes = list[tuple[int, float]]  # rows of `Model.host_inputs`, and their values


class Inputs:
    def __init__(self, plant: Plant, fuel: Fuel) -> None:
        self._fuel, self._components = fuel, plant.system.components
        self._set = bound(set_input, (plant.model, plant.state), 0, 0.0)
        self._scalars: dict[str, tuple[float, float, int]] = {}
        self._by_part: dict[str, dict[str, tuple[float, float, int, bool]]] = {
            name: {} for kind in KINDS.values() for name in kind.inputs
        }
        self._positions: dict[str, dict[str, tuple[int, float]]] = {}
        for row, (flat_name, target) in enumerate(plant.inputs.items()):
            name, _, part = flat_name.partition(".")
            if name == "positions":
                numbered = enumerate(positions_of(self._components[part]))
                self._positions[part] = {position: (row, float(i)) for i, position in numbered}
            elif part:
                self._by_part[name][part] = target.low, target.high, row, target.can_release
            else:
                self._scalars[name] = target.low, target.high, row
        self._releasable = {name for name, target in INPUTS.items() if target.can_release}
        self._temperature_row = self._scalars.pop("fuel_temperature_k")[2]

    def checked(self, inputs: Mapping[str, Any]) -> Writes:
        """This runs in every frame, so a float in range is let through without a call."""
        writes: Writes = []
        for name, value in inputs.items():
            if scalar := self._scalars.get(name):
                low, high, row = scalar
                if type(value) is not float or not low <= value <= high:
                    releases = value is None and name in self._releasable
                    value = math.nan if releases else number(name, value, low, high)
                writes.append((row, value))
            elif name in self._by_part:
                self._check_by_part(name, value, writes)
            elif name == "positions":
                self._check_positions(value, writes)
            elif name == "fuel_temperature_k":
                temperature_k = number(name, value, 0.0, 1e4)
                self._fuel.check_temperature(temperature_k, name)
                writes.append((self._temperature_row, temperature_k))
            else:
                raise unknown_name(
                    "inputs", "input", name, dict.fromkeys(INPUT_NAMES) | self._scalars
                )
        return writes

    def write(self, writes: Writes) -> None:
        set_one = self._set
        for row, value in writes:
            set_one(row, value)

    def checked_position(
        self, target: Any, position: Any, fields: tuple[str, str] = ("target", "position")
    ) -> tuple[int, float]:
        name_in(fields[0], "component", target, self._components)
        if target not in self._positions:
            kind = self._components[target].kind
            raise InputError(f"{fields[0]}: {target} is a {kind}, and has no positions")
        positions = self._positions[target]
        return positions[name_in(fields[1], f"position of {target}", position, positions)]

    def _check_by_part(self, name: str, values: Any, writes: Writes) -> None:
        parts = self._by_part[name]
        if type(values) is not dict:
            values = mapping(name, values, f"{_kind_with(name)} names to numbers")
        for part, value in values.items():
            if part not in parts:
                name_in(name, _kind_with(name), part, parts)
            low, high, row, can_release = parts[part]
            if type(value) is not float or not low <= value <= high:
                releases = value is None and can_release
                value = math.nan if releases else number(f"{name}.{part}", value, low, high)
            writes.append((row, value))

    def _check_positions(self, values: Any, writes: Writes) -> None:
        if type(values) is not dict:
            values = mapping("positions", values, "component names to positions")
        positions = self._positions
        try:
            writes += [positions[target][position] for target, position in values.items()]
        except (KeyError, TypeError):
            for target, position in values.items():
                self.checked_position(target, position, ("positions", f"positions.{target}"))


def _kind_with(input_name: str) -> str:
    return next(kind for kind, part in KINDS.items() if input_name in part.inputs)
