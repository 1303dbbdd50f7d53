"""A flight log as columns of numbers against time."""

import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rtfuel.errors import InputError, quoted
from rtfuel.files.cells import Cells, Floats, NumberReader, is_clock_format
from rtfuel.files.columns import Column, Heading, key_of
from rtfuel.files.header import find_header
from rtfuel.files.rows import Body, Lines, counted
from rtfuel.files.table import cell_problem, check_required, sentinel_notes
from rtfuel.unit_registry import conversion
from rtfuel_interfaces.scenarios import log_clock
from rtfuel_interfaces.scenarios.log_clock import Clock
from rtfuel_interfaces.scenarios.log_layouts import (
    TEXT,
    Source,
    Vocabulary,
    group_of,
    layout_of,
    likely_clocks,
)
from rtfuel_interfaces.scenarios.sections import Recorder, RecorderColumn

# For a column that gives no unit. Those that are not listed are never guessed.
_ASSUMED_UNITS = {
    "ambient": {"length": "feet"},
    "outside_temperature": {"temperature": "degC"},
    "true_airspeed": {"speed": "knots"},
    "bus_voltage": {"voltage": "volts"},
}
_GALLONS = re.compile(r"^(?=gal|gp[hm])", re.IGNORECASE)
_LONG_GAP_S = 600.0
_HOTTEST_AIR_K = 333.15
_UNIVERSAL = re.compile("utc|gmt|zulu", re.IGNORECASE)


@dataclass
class Series:
    source: Source
    heading: str
    unit: str
    dimension: str
    values: Floats
    """In SI, for each of the log's rows; NaN where it has none."""


class LogFile:
    """`notes` gathers what was mended or left out, and `assumed` what the file does not say.

    A column that cannot be read is refused if its group is in `needed`, and else passed over.
    """

    def __init__(
        self, path: Path, recorder: Recorder, vocabulary: Vocabulary, needed: Collection[str]
    ) -> None:
        self.path, self._vocabulary, self._needed = path, vocabulary, needed
        source = Lines(path, recorder.skip_rows)
        self.layout = layout_of(source.top)
        sources = vocabulary.sources(self.layout, recorder.columns)
        self._find(sources, source.top)
        is_named = any(s.mapped and s.name == "time" for s in sources)
        self._guessed = (
            [] if "time" in self._found or is_named else likely_clocks(self._header.cells)
        )
        if self._guessed:
            taken = {key_of(s.heading) for s in self._guessed}
            sources = [s for s in sources if key_of(s.heading) not in taken] + self._guessed
            self._find(sources, source.top)
        self._check_present(sources)
        header = self._header
        self._body = Body(source, header, measured=True)
        self.notes, self.assumed = self._body.notes, list[str]()
        self._used: set[int] = set()
        numeric = [i for i, found in header.headings.items() if found.column.dimension != "text"]
        self._reader = NumberReader([self._body.cells[i] for i in numeric], header.delimiter, True)
        self._read_times()

    @property
    def names(self) -> list[str]:
        return list(self._found)

    @property
    def unused(self) -> list[str]:
        return [cell for i, cell in enumerate(self._header.cells) if cell and i not in self._used]

    def has_values(self, name: str) -> bool:
        return any(self._filled(name))

    def numbers(self, name: str) -> Series | None:
        """From the best of the name's columns that has values."""
        for source, index in self._filled(name):
            try:
                return self._series(source, index)
            except InputError as error:
                self.refuse_or_note(
                    source, cell_problem(error, self._header, index, self._body.lines)
                )
        return None

    def texts(self, name: str) -> Iterator[tuple[int, str]]:
        """The rows at which a column of words changes."""
        for _, index in list(self._filled(name))[:1]:
            self._used.add(index)
            last, cells = "", itertools.compress(self._body.cells[index], self._is_kept)
            for row, cell in enumerate(cells if self._order > 0 else reversed(list(cells))):
                if cell.strip() not in ("", last):
                    yield row, (last := cell.strip())

    def refuse_or_note(self, source: Source, problem: str) -> None:
        if source.mapped or group_of(source.name) in self._needed:
            raise InputError(f"{self.path}: {problem}")
        self.notes.append(f"left out a column: {problem}")

    def _dimension(self, name: str) -> str | tuple[str, ...]:
        dimensions = self._vocabulary.dimensions[name]
        return "text" if dimensions == TEXT else dimensions

    def _find(self, sources: list[Source], top: Sequence[str]) -> None:
        columns = {s.heading: Column(s.heading, self._dimension(s.name)) for s in sources}
        self._header = find_header(top, list(columns.values()), self.path)
        self._found = self._matched(sources)

    def _matched(self, sources: list[Source]) -> dict[str, list[tuple[Source, int]]]:
        """Each name's columns, best first."""
        indices: dict[str, list[int]] = {}
        for index, heading in self._header.headings.items():
            indices.setdefault(heading.column.name, []).append(index)
        found: dict[str, list[tuple[Source, int]]] = {}
        for source in (source for source in sources if source.heading in indices):
            exact = [i for i in indices[source.heading] if self._header.cells[i] == source.heading]
            chosen = exact if exact and source.mapped else indices[source.heading]
            found.setdefault(source.name, []).extend((source, index) for index in chosen)
        return found

    def _check_present(self, sources: list[Source]) -> None:
        named = {source.name for source in sources if source.mapped}
        missing = []
        for name in sorted(({"time"} | named) - self._found.keys()):
            headings = [source.heading for source in sources if source.name == name] or [name]
            missing.append(Column(headings[0], self._dimension(name), tuple(headings[1:8])))
        if missing:
            check_required(self._header, missing, self.path)

    def _filled(self, name: str) -> Iterator[tuple[Source, int]]:
        return ((s, i) for s, i in self._found.get(name, ()) if self._body.cells[i].first_value())

    def _series(self, source: Source, index: int) -> Series | None:
        text, heading = self._header.cells[index], self._header.headings[index]
        unit, cells = self._unit(source, heading, text), self._body.cells[index]
        guess = _ASSUMED_UNITS.get(group_of(source.name), {}).get(heading.column.dimensions[0], "")
        if unit or cells.first_value()[-1].isalpha():
            guess = ""
        if source.name.startswith("fuel_pressure") and unit.lower() == "psi":
            guess = "psig"
        read = self._reader.read(cells, heading._replace(unit=guess or unit))
        if guess == "degC" and (read.values > _HOTTEST_AIR_K).any():
            guess = "K" if np.nanmin(read.values) > _HOTTEST_AIR_K + 100.0 else "degF"
            read = self._reader.read(cells, heading._replace(unit=guess))
        self.notes += sentinel_notes(read, text, self._body.lines)
        values = (read.values if self._is_kept.all() else read.values[self._is_kept])[
            :: self._order
        ]
        if np.isnan(values).all():
            return None
        self._used.add(index)
        self.assumed += [f"{guess} for {quoted(text)}, which does not say"] if guess else []
        with np.errstate(over="ignore", invalid="ignore"):
            values *= source.scale
            values += source.offset
        if late := int(np.argmin(np.isnan(values))):
            self.notes.append(
                f"{quoted(text)} is blank in the first {late} of {len(values)} rows, "
                "where its first value is held"
            )
        return Series(source, text, guess or unit, read.dimension, values)

    def _unit(self, source: Source, heading: Heading, text: str) -> str:
        """The heading's where it can be read. A mapping may settle it, but not contradict it."""
        written, dimensions = heading.unit, heading.column.dimensions
        given = source.mapped.unit if source.mapped else ""
        if given:
            stated = _conversion(written, dimensions) if written else None
            if stated and not _are_alike(stated, conversion(given, dimensions)):
                raise InputError(
                    f"its heading says {quoted(written)}, and recorder.columns.{source.name} says "
                    f"{quoted(given)}; correct one of the two units"
                )
            return given
        if is_clock_format(written):
            return written
        choices = [written, source.unit]
        if source.mapped and not written:  # a heading that was named whole may end in its unit
            endings = (text[gap.end() :] for gap in re.finditer(r"[_ ,]+(?=[^\W\d])", text))
            choices += endings
        if self.layout.us_gallons:
            choices = [_GALLONS.sub("US ", unit) for unit in choices]
        return next((unit for unit in choices if unit and _conversion(unit, dimensions)), written)

    def _read_times(self) -> None:
        """Of several clocks, the finest that runs true stands."""
        best: tuple[tuple[int, bool], int, Clock] | None = None
        problems = []
        for source, index in self._filled("time"):
            try:
                clock = self._clock(source, index)
                order = -1 if log_clock.is_newest_first(clock) else 1
                np.multiply(clock.times_s, order, out=clock.times_s)
                is_kept = log_clock.rows_in_order(clock, self._body.lines)
            except InputError as error:
                problems.append(cell_problem(error, self._header, index, self._body.lines))
                continue
            merit = (int(np.count_nonzero(np.diff(clock.times_s[is_kept]))), not clock.assumed)
            if self._guessed and not merit[0]:
                problems.append(f"{quoted(self._header.cells[index])} stands still; map a time")
            elif best is None or merit > best[0]:
                best, self._is_kept, self._order = (merit, index, clock), is_kept, order
        if best is None:
            raise InputError(f"{self.path}: {(problems or ['its column of times is empty'])[0]}")
        _, index, clock = best
        self.time_heading, self.time_unit = self._header.cells[index], clock.unit
        self._used.add(index)
        if self._guessed:
            self.assumed.append(f"{quoted(self.time_heading)} is the log's clock")
        if clock.assumed:
            self.assumed.append(
                f"{clock.assumed} for {quoted(self.time_heading)}, which gives no unit"
            )
        lines, has_none = np.asarray(self._body.lines), np.isnan(clock.times_s)
        self.notes += counted("dropped", "row", "with no time", lines[has_none])
        self.notes += counted("dropped", "row", "out of order", lines[~self._is_kept & ~has_none])
        self.notes += ["read the rows from the last to the first, as the newest is on top"] * (
            self._order < 0
        )
        self.lines = lines[self._is_kept][:: self._order]
        self.times_s = self._order * clock.times_s[self._is_kept][:: self._order]
        self.times_s -= self.times_s[0]
        steps_s = np.diff(self.times_s, prepend=0.0)
        is_gap = steps_s > max(_LONG_GAP_S, 100.0 * float(np.median(steps_s)))
        self.notes += counted("flew straight across", "gap", "of over 10 min", self.lines[is_gap])

    def _beside_clock(self, name: str) -> Cells | None:
        for _, index in self._filled(name):
            self._used.add(index)
            return self._body.cells[index]
        return None

    def _clock(self, source: Source, index: int) -> Clock:
        heading, given = self._header.headings[index], source.mapped or RecorderColumn()
        unit = self._unit(source, heading, text := self._header.cells[index])
        clock = log_clock.read_clock(
            self._body.cells[index],
            heading._replace(unit=unit or ("s" if given.scale != 1.0 else "")),
            self._reader,
            self._beside_clock("date"),
        )
        if (
            clock.is_calendar
            and not _UNIVERSAL.search(text)
            and (offsets := self._beside_clock("utc_offset"))
        ):
            clock = log_clock.without_zone_changes(clock, offsets)
        if (
            "sec" in source.heading.lower()
            and self.has_values("hour")
            and self.has_values("minute")
        ):
            counts = Heading(Column(text, "ratio"), "")
            parts = filter(None, map(self._beside_clock, ("hour", "minute")))
            clock = log_clock.with_minutes(
                clock, *(self._reader.read(p, counts).values for p in parts)
            )
        with np.errstate(over="ignore", invalid="ignore"):
            times_s = clock.times_s * given.scale
        if np.isinf(times_s).any() or abs(np.fmax.reduce(abs(times_s))) > 1e15:
            raise InputError("is far too large for a time")
        return clock._replace(times_s=times_s)


def _conversion(unit: str, dimensions: tuple[str, ...]) -> tuple[float, float, str] | None:
    try:
        return conversion(unit, dimensions)
    except InputError:
        return None


def _are_alike(one: tuple[float, float, str], other: tuple[float, float, str]) -> bool:
    return one[2] == other[2] and np.allclose(one[:2], other[:2], rtol=1e-9, atol=0.0)
