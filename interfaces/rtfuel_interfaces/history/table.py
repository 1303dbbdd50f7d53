"""States as columns, each named by its dotted path, such as `tanks.wing_left.mass_kg`."""

import math
import sys
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rtfuel.files.output import write_csv
from rtfuel_interfaces.protocol import Message

LIST_SEPARATOR = ";"

_BOOKS = ("time_s", "frame", "mass_kg", "burned_kg", "lost_kg", "added_kg")
_FIRST_GROUPS = ("inputs", "engines", "tanks", "accumulators")
_NO_SIGNALS = ("v", "solver", "server", "exceedances_s", "positions", *_BOOKS)


class History:
    """States of one aircraft, in order.

    In `numbers`, true and false are 1 and 0, and nil is NaN. `texts` holds the positions, and the
    warnings and faults joined by `LIST_SEPARATOR`.
    """

    def __init__(self) -> None:
        self.numbers: dict[str, array[float]] = {}
        self.texts: dict[str, list[str]] = {}

    def __len__(self) -> int:
        return len(self.numbers.get("time_s", ()))

    def add(self, state: Message, **leading: float) -> None:
        """Add a row. `leading` columns come before the state's."""
        for name, number in (*leading.items(), *_numbers(state)):
            if name not in self.numbers:
                self.numbers[name] = array("d")
            self.numbers[name].append(math.nan if number is None else number)
        for name, text in _texts(state):
            self.texts.setdefault(name, []).append(sys.intern(text))

    def of(self, group: str, field: str) -> "dict[str, array[float]]":
        """One field of every component in a group, by the component's name."""
        prefix, suffix = f"{group}.", f".{field}"
        return {
            path.removeprefix(prefix).removesuffix(suffix): column
            for path, column in self.numbers.items()
            if path.startswith(prefix) and path.endswith(suffix)
        }

    def write_csv(self, path: str | Path) -> None:
        columns = [*(map(_cell, column) for column in self.numbers.values()), *self.texts.values()]
        write_csv(path, [*self.numbers, *self.texts], zip(*columns, strict=True))


def _numbers(state: Message) -> Iterator[tuple[str, Any]]:
    """Every signal that stands at its own path, whatever kinds of part the aircraft has."""
    for name in _BOOKS:
        yield name, state[name]
    for axis, position_m in zip("xyz", state["cg_m"], strict=True):
        yield f"cg_{axis}_m", position_m
    rest = {key: state[key] for key in (*_FIRST_GROUPS, *state) if key not in _NO_SIGNALS}
    yield from _leaves("", rest)
    yield "solver.converged", state["solver"]["converged"]


def _leaves(prefix: str, branch: Message) -> Iterator[tuple[str, Any]]:
    for key, value in branch.items():
        if isinstance(value, dict):
            yield from _leaves(f"{prefix}{key}.", value)
        elif not isinstance(value, str | list):
            yield prefix + key, value


def _texts(state: Message) -> Iterator[tuple[str, str]]:
    for component, position in state["positions"].items():
        yield f"positions.{component}", position
    yield "warnings", LIST_SEPARATOR.join(state["warnings"])
    yield "faults", LIST_SEPARATOR.join(f"{f['target']}.{f['fault']}" for f in state["faults"])


def _cell(number: float) -> float | int | str:
    if math.isnan(number):
        return ""
    return int(number) if number.is_integer() else number
