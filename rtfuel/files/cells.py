"""The numbers in a table's cells."""

import itertools
import math
import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtfuel.errors import InputError, quoted
from rtfuel.files.columns import Column, Heading
from rtfuel.numerals import decimal_marks, split_quantity
from rtfuel.unit_registry import DIMENSIONS, conversion
from rtfuel.units import impossible

Floats = NDArray[np.float64]

_BLANKS = frozenset(["", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"])
_NO_READING = re.compile(r"[*?#-]+")
# What loggers write for a failed sensor: rows of nines, and the ends of their number types.
_NINES = [999.0, 999.9, 999.25, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0, 9999999.0]
_SENTINELS = [*(-n for n in _NINES), *_NINES, 32767.0, -32767.0, -32768.0, 65535.0, 9.9e37]
_FAILED_ACCELEROMETER_G = -3.375  # the bottom of an airliner's vertical one
_FULL_WORDS = (2**10 - 1, 2**11 - 1, 2**12 - 1)
_LEAST_FULL_WORDS = 3
_CLOCK_FORMAT = re.compile(
    r"h:?mm|yyy?y?-mm|^(?:utc|gmt|z|zulu|local|cet|[a-z]{1,2}[sd]t)$", re.IGNORECASE
)
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:[.,]\d{1,9})?)")
_DATE = re.compile(r"\s*\d{4}-\d\d-\d\d")
_CELLS_SAMPLED_FOR_DECIMAL_MARK = 50_000
_JOINT = "\x00"  # in no text that is read


class Cells:
    """A column's cells, compressed in batches: a string each would take 20 times the memory."""

    def __init__(self) -> None:
        self._packed: list[bytes] = []
        self._count = 0

    def extend(self, cells: list[str]) -> None:
        if cells:
            self._packed.append(zlib.compress(_JOINT.join(cells).encode(errors="replace"), 1))
            self._count += len(cells)

    @property
    def batches(self) -> Iterator[str]:
        return (zlib.decompress(packed).decode() for packed in self._packed)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(batch.split(_JOINT) for batch in self.batches)

    def first_value(self) -> str:
        return next((cell.strip() for cell in self if not is_blank(cell)), "")


class Numbers(NamedTuple):
    values: Floats
    """In SI, with NaN for blanks and sentinels."""
    dimension: str
    sentinel_rows: NDArray[np.intp]


def is_blank(cell: str) -> bool:
    cell = cell.strip()
    return cell.lower() in _BLANKS or _NO_READING.fullmatch(cell) is not None


class CellError(InputError):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


def _seconds_from_first(stamps: Cells) -> Floats:
    seconds, first = np.full(len(stamps), math.nan), None
    for row, stamp in enumerate(stamps):
        if is_blank(stamp):
            continue
        try:
            moment = datetime.fromisoformat(stamp.strip())
            first = first or moment
            seconds[row] = (moment - first).total_seconds()
        except (ValueError, TypeError):  # the latter: a time zone on some rows only
            cause = "is not a date and time like the first, as in 2026-01-31 14:05:00"
            raise CellError(row, f"{quoted(stamp)} {cause}") from None
    return seconds


class NumberReader:
    """Reads columns in SI. The file's other numbers settle what the comma in `1,234` means."""

    def __init__(self, numeric_columns: Sequence[Cells], delimiter: str, measured: bool) -> None:
        self._trust_point = delimiter != ";"  # semicolons go with decimal commas
        self._mark = self._decimal_mark(numeric_columns)
        self._measured = measured

    def read(self, cells: Cells, heading: Heading) -> Numbers:
        column = heading.column
        if "time" in column.dimensions and _DATE.match(cells.first_value()):
            return Numbers(_seconds_from_first(cells), "time", np.empty(0, np.intp))
        unit = heading.unit or column.default_unit
        if not unit and "load_factor" in column.dimensions:
            unit = "g"
        if "time" in column.dimensions and is_clock_format(unit):
            unit = "s"
        scale = (
            conversion(unit, column.dimensions) if unit or "ratio" in column.dimensions else None
        )
        values, own, marked_rows = self._as_written(cells, column, scale is not None)
        sentinel_rows = np.array(marked_rows, np.intp)
        factor, offset, dimension = scale or (1.0, 0.0, column.dimensions[0])
        is_bare = ~np.isnan(values) & ~own.rows
        if own.dimension and own.dimension != dimension and is_bare.any():
            row = max(int(np.argmax(is_bare)), int(np.argmax(own.rows)))
            raise _not_alike(row, _cell_at(cells, row))
        if self._measured:
            sentinel_rows = np.union1d(sentinel_rows, _sentinel_rows(values, is_bare, dimension))
            values[sentinel_rows] = math.nan
        with np.errstate(over="ignore", invalid="ignore"):
            np.multiply(values, factor, out=values, where=is_bare)
            np.add(values, offset, out=values, where=is_bare)
        dimension = own.dimension or dimension
        if not np.isnan(values).all():
            for row in (int(np.nanargmin(values)), int(np.nanargmax(values))):
                if problem := impossible(float(values[row]), dimension):
                    raise CellError(row, f"{quoted(_cell_at(cells, row))} {problem}")
        return Numbers(values, dimension, sentinel_rows)

    def _as_written(
        self, cells: Cells, column: Column, has_unit: bool
    ) -> tuple[Floats, "_OwnUnits", list[int]]:
        """The numbers; those with a unit of their own, which are in SI; and marks such as `*`."""
        values, start = np.full(len(cells), math.nan), 0
        own, marked_rows = _OwnUnits(np.zeros(len(cells), bool)), []
        for batch in cells.batches:
            count = batch.count(_JOINT) + 1
            if has_unit:
                self._read_plain(batch, values[start : start + count])
            texts = batch.split(_JOINT)
            for index in np.flatnonzero(~np.isfinite(values[start : start + count])).tolist():
                row, cell = start + index, texts[index].strip()
                if not cell or is_blank(cell):
                    marked_rows += [row] if cell else []
                    continue
                try:
                    values[row], dimension = self._quantity(cell, column, has_unit)
                except InputError as error:
                    raise CellError(row, str(error)) from None
                if dimension:
                    if own.dimension not in ("", dimension):
                        raise _not_alike(row, cell)
                    own.rows[row], own.dimension = True, dimension
            start += count
        return values, own, marked_rows

    def _read_plain(self, batch: str, values: Floats) -> None:
        """The quick way, for bare numbers. It leaves the other cells as they are."""
        if "_" in batch or ("." in batch and self._mark != "." and not self._point_is_decimal):
            return
        texts = (batch.replace(",", ".") if self._mark == "," else batch).split(_JOINT)
        try:
            values[:] = [float(text) if text else math.nan for text in texts]
        except ValueError:
            values[:] = list(map(_float_or_nan, texts))

    def _quantity(self, cell: str, column: Column, has_unit: bool) -> tuple[float, str]:
        """In SI with its dimension if the cell has a unit, and else as written."""
        if "time" in column.dimensions and (clock := _CLOCK.fullmatch(cell)):
            hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups())
            return 3600.0 * hours + 60.0 * minutes + seconds, "time"
        number, own_unit = split_quantity(cell, self._mark, self._trust_point)
        if own_unit[:1] in (":", "-", "/", ","):
            raise InputError(f"{quoted(cell)} is not a number")
        if own_unit:
            factor, offset, dimension = conversion(own_unit, column.dimensions)
            return number * factor + offset, dimension
        if not has_unit:
            example = f"{column.name} ({DIMENSIONS[column.dimensions[0]].example})"
            raise InputError(f"no unit is given; put one in the header, as in {example!r}")
        return number, ""

    @property
    def _point_is_decimal(self) -> bool:
        return self._trust_point and self._mark != ","

    def _decimal_mark(self, columns: Sequence[Cells]) -> str:
        if self._trust_point and not any("," in b for cells in columns for b in cells.batches):
            return "."
        marked = (
            cell for row in zip(*columns, strict=True) for cell in row if "," in cell or "." in cell
        )
        marks = decimal_marks(itertools.islice(marked, _CELLS_SAMPLED_FOR_DECIMAL_MARK))
        return marks.pop() if len(marks) == 1 else ""


@dataclass
class _OwnUnits:
    rows: NDArray[np.bool_]
    dimension: str = ""


def is_clock_format(unit: str) -> bool:
    """Such as "hh:mm:ss" or "PST", which stands where a unit would."""
    return _CLOCK_FORMAT.search(unit) is not None


def _full_word(values: Floats) -> list[float]:
    """A flight recorder marks a bad word with all ones, as in 16368, which is 1023 × 16."""
    top = float(np.fmax.reduce(values, initial=0.0))
    is_full = any(math.frexp(top)[0] == math.frexp(word)[0] for word in _FULL_WORDS)
    return [top] if is_full and np.count_nonzero(values == top) >= _LEAST_FULL_WORDS else []


def _sentinel_rows(values: Floats, is_bare: NDArray[np.bool_], dimension: str) -> NDArray[np.intp]:
    """A climb passes 9999 ft too, so one counts only where it stands far from its neighbours."""
    marks = _SENTINELS + _full_word(values)
    marks += [_FAILED_ACCELEROMETER_G] * (dimension == "load_factor")
    is_suspect = is_bare & np.isin(values, marks)
    suspects = np.flatnonzero(is_suspect)
    if not len(suspects):
        return suspects
    sound = np.flatnonzero(~is_suspect & ~np.isnan(values))
    if not len(sound):
        return suspects[values[suspects] < 0.0]
    after = np.clip(np.searchsorted(sound, suspects), 1, max(len(sound) - 1, 1))
    one, other = values[sound[after - 1]], values[sound[np.minimum(after, len(sound) - 1)]]
    found = values[suspects]
    with np.errstate(over="ignore", invalid="ignore"):
        distance = np.minimum(abs(found - one), abs(found - other))
        is_apart = distance > np.maximum(0.1 * abs(found), 5.0 * abs(one - other))
    is_apart |= (found < 0.0) & (np.minimum(one, other) >= 0.0)
    if len(sound) == 1:  # one other reading is no trend to stand apart from
        is_apart &= found < 0.0
    rows: NDArray[np.intp] = suspects[is_apart]
    return rows


def _float_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _cell_at(cells: Cells, row: int) -> str:
    return next(itertools.islice(cells, row, None)).strip()


def _not_alike(row: int, cell: str) -> CellError:
    return CellError(row, f"{quoted(cell)} is not the same kind of quantity as above")
