"""The rows below a table's header: which of them are data, and their cells by column."""

import csv
import io
import itertools
import re
from array import array
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from numpy.typing import NDArray

from rtfuel.errors import InputError, quoted
from rtfuel.files.cells import Cells, is_blank
from rtfuel.files.columns import HeadingMatcher, is_unit
from rtfuel.files.header import (
    MAX_LINES_ABOVE_HEADER,
    Header,
    is_comment,
    is_sheet_error,
    rows_of,
    take_units_below,
)
from rtfuel.files.text import MEGABYTE, PathLike, text_blocks

MAX_TABLE_BYTES = 100 * MEGABYTE
MAX_ROWS = 2_000_000

_CELLS_AT_ONCE = 200_000
_RECENT_ROWS = 10
_NUMBER_OR_TIME = re.compile(r"\s*[+−-]?[.,]?\d[\d.,:/'\s+eETZ−-]*+(.*)", re.DOTALL)
_TOTALS = re.compile(r"(?:grand )?totals?|sum|summe|average|mean", re.IGNORECASE)
_THOUSANDS = re.compile(r"[+−-]?[1-9]\d{0,2},\d{3}(?:\.\d*)?")


class Lines:
    """A table's lines, read once. `top` has those in which the header may stand."""

    def __init__(self, path: PathLike, skipped: Sequence[range] = ()) -> None:
        self.path = path
        self.ends_whole = True
        self._rest = self._read(skipped)
        self.top = list(itertools.islice(self._rest, MAX_LINES_ABOVE_HEADER))
        if len(self.top) < MAX_LINES_ABOVE_HEADER and not any(map(str.strip, self.top)):
            raise InputError(f"{path}: is empty")

    def __iter__(self) -> Iterator[str]:
        return itertools.chain(self.top, self._rest)

    def _read(self, skipped: Sequence[range]) -> Iterator[str]:
        count = 0
        for block in filter(None, text_blocks(self.path, MAX_TABLE_BYTES)):
            self.ends_whole = block.endswith("\n")
            first, count = count + 1, count + block.count("\n")
            if count > MAX_ROWS + MAX_LINES_ABOVE_HEADER:
                raise InputError(f"{self.path}: has more than the limit of {MAX_ROWS} rows")
            lines = list(io.StringIO(block))
            for span in skipped:
                part = slice(max(span.start - first, 0), max(span.stop - first, 0))
                lines[part] = ["\n"] * len(lines[part])
            yield from lines


class Body:
    """The cells under each of the header's headings.

    In a `measured` table, what loggers and people add is passed over, and told in `notes`.
    """

    def __init__(self, source: Lines, header: Header, measured: bool) -> None:
        self.lines = array("i")
        self.cells = {index: Cells() for index in header.headings}
        self.notes: list[str] = []
        self._source, self._header, self._measured = source, header, measured
        self._matcher = HeadingMatcher([heading.column for heading in header.headings.values()])
        self._note_lines, self._wide_lines = array("i"), array("i")
        self._first_of_width: dict[int, tuple[int, list[str]]] = {}
        try:
            self._read()
        except csv.Error:
            after = self.lines[-1] if self.lines else header.line
            raise self._error(f"after line {after}: a quotation mark is not closed") from None
        if not self.lines:
            raise self._error(f"has no rows below the header on line {header.line}")
        self._check_for_split_thousands()
        self.notes += counted("passed over", "row", "of text", self._note_lines)
        self.notes += counted("trimmed", "row", "wider than the header", self._wide_lines)

    def _read(self) -> None:
        width = len(self._header.cells)
        batch: list[list[str]] = []
        recent = deque[list[str]](maxlen=_RECENT_ROWS + 1)
        for line, row in self._data_rows():
            if len(batch) * width > _CELLS_AT_ONCE:
                self._keep(batch)
            if len(row) > width:
                self._check_extra_cells(line, row)
            self._first_of_width.setdefault(len(row), (line, row))
            self.lines.append(line)
            recent.append(row)
            batch.append(row if len(row) >= width else row + [""] * (width - len(row)))
        if (
            self._measured
            and len(recent) > 1
            and (flaw := self._flaw_of_last(recent.pop(), recent))
        ):
            self.notes.append(f"dropped the last row, which {flaw} (line {self.lines.pop()})")
            batch.pop()
        self._keep(batch)

    def _keep(self, batch: list[list[str]]) -> None:
        for index, cells in self.cells.items():
            cells.extend([row[index] for row in batch])
        batch.clear()

    def _data_rows(self) -> Iterator[tuple[int, list[str]]]:
        header, has_begun = self._header, False
        for line, row in rows_of(self._source, header.delimiter):
            if line <= header.line or is_comment(row):
                continue
            if row[0].strip() == header.cells[0] and list(map(str.strip, row)) == header.cells:
                continue
            if not has_begun and (_is_rule(row) or take_units_below(row, header)):
                continue
            if self._measured and self._is_note(row):
                if has_begun:
                    self._check_same_columns(line, row)
                self._note_lines.append(line)
                continue
            has_begun = True
            yield line, row

    def _is_note(self, row: list[str]) -> bool:
        """Words, and no number anywhere."""
        return not (
            any(map(_is_number, row)) or any(map(is_sheet_error, row)) or all(map(is_blank, row))
        )

    def _check_same_columns(self, line: int, row: list[str]) -> None:
        headings = self._header.headings
        named = {i: h.column for i, cell in enumerate(row) if (h := self._matcher.match(cell))}
        if len(named) > 1 and any(
            i not in headings or headings[i].column != named[i] for i in named
        ):
            raise self._error(f"line {line}: a new header changes the columns; split the file here")

    def _flaw_of_last(self, last: list[str], before: Sequence[list[str]]) -> str:
        if _TOTALS.fullmatch(last[0].strip(" :")) and all(row[0] != last[0] for row in before):
            return "sums up the others"
        return "is cut short" if self._is_cut(last, before) else ""

    def _is_cut(self, last: list[str], before: Sequence[list[str]]) -> bool:
        """A logger that loses power stops anywhere; a person leaves off only blanks and words."""
        previous, filled = before[-1], _filled_width(last)
        lost = sum(map(_is_number, previous[filled : min(map(_filled_width, before))]))
        is_short, is_open = len(last) < min(map(len, before)), not self._source.ends_whole
        columns = itertools.zip_longest(last, *before, fillvalue="")
        emptied = sum(not cell.strip() and all(map(_is_number, above)) for cell, *above in columns)
        if max(lost, emptied) >= 3 and len(before) == _RECENT_ROWS:
            return True  # a spreadsheet fills the row up with blanks
        if is_short:
            return (lost > 0 and (is_open or len(before) >= 3)) or (
                is_open and not any(row[-1].strip() for row in before)
            )
        end, earlier = last[-1].strip(), previous[-1].strip()
        is_stump = len(before) >= 3 and all(len(end) < len(row[-1].strip()) for row in before)
        return is_open and is_stump and end.strip("0.") != "" and earlier.startswith(end)

    def _check_extra_cells(self, line: int, row: list[str]) -> None:
        extra = row[len(self._header.cells) :]
        if not any(map(str.strip, extra)):
            return
        delimiter = self._header.delimiter
        may_be_split = any(map(_is_number, extra)) and (
            self._split_number(row) or not any("." in cell for cell in row if _is_number(cell))
        )
        if not self._measured or delimiter == " " or (delimiter == "," and may_be_split):
            raise self._too_wide(line, row)
        self._wide_lines.append(line)

    def _check_for_split_thousands(self) -> None:
        """The comma in 1,200 pushes a number into a last column that is otherwise empty."""
        last = len(self._header.cells) - 1
        narrowest = self._first_of_width[min(self._first_of_width)][1]
        if self._header.delimiter != "," or any(map(_is_number, narrowest[last:])):
            return
        for line, row in self._first_of_width.values():
            is_wider = len(row) > max(last + 1, len(narrowest))
            if is_wider and _is_number(row[last]) and self._split_number(row):
                raise self._too_wide(line, row)

    def _split_number(self, row: list[str]) -> str:
        pairs = (",".join(row[i : i + 2]) for i in range(max(self._header.headings), -1, -1))
        return next((pair for pair in pairs if _THOUSANDS.fullmatch(pair)), "")

    def _too_wide(self, line: int, row: list[str]) -> InputError:
        width, split = len(self._header.cells), self._split_number(row)
        suspect = f", so {quoted(split)} may be one number" if split else ""
        return self._error(
            f"line {line}: has {len(row)} cells but the header has {width}, with the extra cell "
            f"{quoted(row[width])}{suspect}; if numbers have commas in them, quote them or "
            "separate the cells with semicolons"
        )

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._source.path}: {message}")


def counted(verb: str, noun: str, which: str, lines: Sequence[int] | NDArray[Any]) -> list[str]:
    """A note such as "dropped 3 rows with no time (first on line 4)", or none."""
    if len(lines) < 2:
        return [f"{verb} 1 {noun} {which} (line {line})" for line in lines]
    return [f"{verb} {len(lines)} {noun}s {which} (first on line {lines[0]})"]


def _is_number(cell: str) -> bool:
    found = _NUMBER_OR_TIME.match(cell)
    return found is not None and (not found[1] or _is_suffix(found[1]))


def _is_suffix(text: str) -> bool:
    return text.strip().upper() in ("AM", "PM", "UTC") or is_unit(text)


def _filled_width(row: list[str]) -> int:
    return max(index for index, cell in enumerate(row) if cell.strip()) + 1


def _is_rule(row: list[str]) -> bool:
    return re.fullmatch(r"[\s:]*[-=]{3}[-=:\s]*", "".join(row)) is not None
