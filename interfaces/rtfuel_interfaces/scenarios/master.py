"""A run laid over a stored one, column by column, within tolerances."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtfuel.errors import InputError, quoted
from rtfuel.files.cells import Floats
from rtfuel.files.columns import Column
from rtfuel.files.table import read_table
from rtfuel.units import parse_quantity
from rtfuel_interfaces.history.table import LIST_SEPARATOR, History
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.conditions import dimension_in, matching, of_difference
from rtfuel_interfaces.scenarios.sections import MAX_DURATION_S

TIME = "time_s"

_SHARE = 0.01
# The least default tolerance, in SI, so that values near zero can pass. These are our own choice.
_FLOORS = {
    "pressure_difference": 500.0,
    "mass": 0.1,
    "volume": 1e-4,
    "mass_flow": 1e-4,
    "volume_flow": 1e-7,
    "length": 0.01,
    "time": 0.2,
    "temperature_difference": 0.5,
}
_OTHER_FLOOR = 0.01
_SHIFT_S = 0.2
_MOST_SHIFT_ROWS = 1000
_NOT_COMPARED = (TIME, "frame")
_PLOTTED = ("inlet_pressure_pa", "fuel_flow_kg_s", "mass_kg")
_PANELS = 8


class Tolerance(NamedTuple):
    """The larger of an amount in SI, and a share of the master's value."""

    amount: float
    share: float = 0.0

    def at(self, values: Floats) -> Floats:
        return np.maximum(self.amount, self.share * abs(np.nan_to_num(values)))


class Master:
    """A CSV file from `rtfuel run -o`. `ours` takes a row at each of its times."""

    def __init__(self, path: Path, state: Message, signals: Mapping[str, str]) -> None:
        self.path, self.ours, self._signals = path, History(), signals
        (sample := History()).add(state)
        columns = [
            Column(n, "ratio", required=n == TIME, allow_blanks=n != TIME) for n in sample.numbers
        ]
        columns += [
            Column(name, "text", required=False, allow_blanks=True) for name in sample.texts
        ]
        self._table = table = read_table(path, columns)
        self.times_s = table[TIME]
        table.require(TIME, np.diff(self.times_s, prepend=0.0) >= 0.0, "runs backwards")
        table.require(TIME, self.times_s <= MAX_DURATION_S, "is over 48 h")
        self._names = [name for name in table.units if name not in _NOT_COMPARED]
        self._not_compared = [c.name for c in columns if c.name not in table.units]
        if not self._names:
            raise InputError(
                f"{path}: has no column of this aircraft; write it with `rtfuel run -o`"
            )
        self._tolerances = {name: self._default(name) for name in self._names}
        self._shift_s = _SHIFT_S

    def allow(self, field: str, tolerances: Mapping[str, object]) -> None:
        """By name or pattern. A later entry replaces an earlier one."""
        for pattern, typed in tolerances.items():
            if pattern == TIME:
                self._shift_s = self._tolerance(f"{field}.{TIME}", TIME, typed, False).amount
                continue
            for name in matching(field, "column", pattern, [*self._names, *self._not_compared]):
                self._tolerances[name] = self._tolerance(f"{field}.{name}", name, typed, True)

    def result(self, duration_s: float, rate_hz: int) -> Message:
        problems = [f"this run has no {quoted(heading)}" for heading in self._table.unused]
        if abs(duration_s - self.times_s[-1]) > self._shift_s + 1.0 / rate_hz or not len(self.ours):
            problems.append(
                f"the master ends at {self.times_s[-1]:g} s, and this run at {duration_s:g} s"
            )
        columns = [self._compared(name) for name in self._names if len(self.ours)]
        return {
            "master": str(self.path),
            "passed": not problems and all(column["passed"] for column in columns),
            "rows": len(self.ours),
            "time_tolerance_s": self._shift_s,
            "problems": problems,
            "columns": columns,
            "not_compared": self._not_compared,
        }

    def plot(self, result: Message, title: str, path: Path) -> None:
        """The columns that failed first, and then the main ones."""
        from rtfuel.plotting import LIMIT_COLOR, panels

        found = [column for column in result["columns"] if column["name"] in self.ours.numbers]
        found = [c for c in found if not c["passed"] or c["name"].endswith(_PLOTTED)] or found
        found.sort(
            key=lambda c: (c["passed"], c["first_failure_s"] or 0.0, "engines" not in c["name"])
        )
        found, times_s = found[:_PANELS], self.times_s[: len(self.ours)]
        title += f": {'passed' if result['passed'] else 'failed'} against {self.path.name}"
        with panels(path, max(len(found), 1), title, [0.7] * max(len(found), 1)) as axes:
            for panel, column in zip(axes, found, strict=False):
                ours, theirs = self._numbers(name := column["name"])
                band = self._tolerances[name].at(theirs)
                if np.isfinite(band).all():
                    panel.fill_between(
                        times_s, theirs - band, theirs + band, alpha=0.25, label="tolerance"
                    )
                panel.plot(times_s, theirs, label="master")
                panel.plot(times_s, ours, "--", label="this run")
                if not column["passed"]:
                    panel.axvline(column["first_failure_s"], color=LIMIT_COLOR)
                color = "black" if column["passed"] else LIMIT_COLOR
                panel.set_title(name, loc="left", fontsize="small", color=color)
            if found:
                axes[0].legend(loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False)
            axes[-1].set_xlabel("Time, s")

    def _dimension(self, name: str) -> str:
        return of_difference(dimension_in(self._signals, name))

    def _default(self, name: str) -> Tolerance:
        dimension = self._dimension(name)
        share = 0.0 if dimension == "temperature_difference" else _SHARE
        return Tolerance(_FLOORS.get(dimension, _OTHER_FLOOR), share)

    def _tolerance(self, field: str, name: str, typed: object, may_be_share: bool) -> Tolerance:
        if typed == "any" and may_be_share:
            return Tolerance(math.inf)
        if may_be_share and isinstance(typed, str) and typed.strip().endswith("%"):
            found = Tolerance(0.0, parse_quantity(typed, "ratio", field))
        else:
            found = Tolerance(parse_quantity(typed, self._dimension(name), field))
        if min(found) < 0.0:
            raise InputError(f"{field}: a tolerance cannot be negative")
        return found

    def _numbers(self, name: str) -> tuple[Floats, Floats]:
        ours = np.array(self.ours.numbers[name])
        return ours, self._table.numbers.get(name, np.full(len(ours), math.nan))[: len(ours)]

    def _compared(self, name: str) -> Message:
        tolerance = self._tolerances[name]
        if name in self.ours.texts:
            shown = self.ours.texts[name], self._table.text[name]
            is_beyond = np.zeros(len(self.ours), bool)
            for ours, theirs in _flags(*shown) if math.isfinite(tolerance.amount) else ():
                is_beyond |= self._is_beyond(ours, theirs, Tolerance(0.0))
            row, largest = int(np.argmax(is_beyond)), None
            values = f"{quoted(shown[0][row])}, and the master {quoted(shown[1][row])}"
        else:
            ours, theirs = self._numbers(name)
            is_beyond = self._is_beyond(ours, theirs, tolerance) & math.isfinite(tolerance.amount)
            row, largest = int(np.argmax(is_beyond)), float(np.nan_to_num(abs(ours - theirs)).max())
            band = tolerance.at(theirs)[row]
            values = f"{ours[row]:.6g}, and the master {theirs[row]:.6g} ± {band:.3g}"
        first_s = float(self.times_s[row]) if is_beyond.any() else None
        return {
            "name": name,
            "passed": first_s is None,
            "first_failure_s": first_s,
            "largest_difference": largest,
            "text": "" if first_s is None else f"{name} at {first_s:.2f} s is {values}",
        }

    def _is_beyond(self, ours: Floats, theirs: Floats, tolerance: Tolerance) -> NDArray[np.bool_]:
        """Each run must lie within what the other spans at nearly the same time."""
        times_s, band = self.times_s[: len(ours)], tolerance.at(theirs)
        is_beyond = np.zeros(len(ours), bool)
        if np.array_equal(ours, theirs, equal_nan=True):
            return is_beyond
        for one, other in ((ours, theirs), (theirs, ours)):
            low, high, has_blank = other.copy(), other.copy(), np.isnan(other)
            for rows in range(1, min(len(ours), _MOST_SHIFT_ROWS)):
                is_near = times_s[rows:] - times_s[:-rows] <= self._shift_s + 1e-9
                if not is_near.any():
                    break
                for here, there in ((np.s_[rows:], np.s_[:-rows]), (np.s_[:-rows], np.s_[rows:])):
                    np.fmin(low[here], other[there], out=low[here], where=is_near)
                    np.fmax(high[here], other[there], out=high[here], where=is_near)
                    has_blank[here] |= is_near & np.isnan(other[there])
            is_within = (one >= low - band) & (one <= high + band)
            is_beyond |= ~np.where(np.isnan(one), has_blank, is_within)
        return is_beyond


def _flags(ours: list[str], theirs: list[str]) -> Iterator[tuple[Floats, Floats]]:
    """For each position, warning or fault, whether each run has it."""
    items = {text: set(text.split(LIST_SEPARATOR)) - {""} for text in {*ours, *theirs}}
    for item in set().union(*items.values()):
        one, other = ([item in items[text] for text in texts] for texts in (ours, theirs))
        yield np.array(one, float), np.array(other[: len(one)], float)
