"""Finds a table's header among the lines at its top, and the units written near it."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from rtfuel.errors import InputError
from rtfuel.files.columns import Column, Heading, HeadingMatcher, is_unit, may_measure
from rtfuel.files.text import PathLike

MAX_COLUMNS = 2000
MAX_LINES_ABOVE_HEADER = 200

_DELIMITERS = ",;\t| "
_END_MARK = "\x00"  # in no text that is read
_START_CHARACTERS = 200_000
_IN_BRACKETS = re.compile(r"[^(\[]*[(\[](.*)[)\]]")


@dataclass(frozen=True)
class Header:
    delimiter: str
    line: int
    cells: list[str]
    headings: dict[int, Heading]


def rows_of(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with the line it starts on."""
    marked = itertools.chain(lines, [_END_MARK])
    reader = csv.reader(marked, delimiter=delimiter, skipinitialspace=True)
    line = 1
    for row in reader:
        if row == [_END_MARK]:
            return
        if row and row[-1].endswith(_END_MARK):  # an open quote took in every row below it
            raise csv.Error
        if any(map(str.strip, row)):
            yield line, row
        line = reader.line_num + 1


def find_header(top: Sequence[str], columns: Sequence[Column], path: PathLike) -> Header:
    """The delimiter and line that name the most columns, which passes over titles and notes."""
    matcher = HeadingMatcher(columns)
    best, best_score, above = Header(",", 1, [], {}), (-1, False), list[str]()
    sizes = itertools.accumulate(map(len, top), initial=0)
    lines = [
        line[:_START_CHARACTERS]
        for line, start in zip(top, sizes, strict=False)
        if start < _START_CHARACTERS
    ]
    for delimiter in _DELIMITERS:
        if delimiter == " " and best.headings:
            break  # the words of a title must not outdo a real header
        before: list[str] = []
        for line, row in _candidate_rows(lines, delimiter):
            if len(row) > MAX_COLUMNS:
                raise InputError(f"{path}: has more than the limit of {MAX_COLUMNS} columns")
            cells = [cell.strip() for cell in row]
            found = {i: heading for i, cell in enumerate(cells) if (heading := matcher.match(cell))}
            named = len({heading.column.name for heading in found.values()})
            score = (named, delimiter != " " and len(cells) > 1)
            if score > best_score or (score == best_score and named and is_comment(best.cells)):
                best, best_score, above = Header(delimiter, line, cells, found), score, before
            before = cells
    _take_units_above(above, best)
    return best


def is_comment(row: list[str]) -> bool:
    return row[0].lstrip().startswith(("#", "//")) and not is_sheet_error(row[0])


def is_sheet_error(cell: str) -> bool:
    return cell.startswith(("#N/A", "#DIV", "#VALUE", "#REF", "#NUM", "#NAME"))


def take_units_below(row: list[str], header: Header) -> bool:
    """If the row holds units instead of numbers, give them to the headings."""
    units = _units_in(row, header)
    if any(re.match(r"[+−-]?[.,]?\d(?!/)", unit) for unit in units.values() if unit != "1"):
        return False
    if not any(unit not in ("", "1", "-") and is_unit(unit) for unit in units.values()):
        return False
    _give_units(units, header)
    return True


def _take_units_above(row: list[str], header: Header) -> None:
    """Only from a row as wide as the header, and not where a title's word happens to be a unit."""
    if not header.headings or len(row) < max(max(header.headings) + 1, len(header.cells) - 1, 2):
        return
    units = {
        index: unit
        for index, unit in _units_in([row[0].lstrip("# "), *row[1:]], header).items()
        if unit and not unit[0].isdigit() and may_measure(unit, header.headings[index].column)
    }
    _give_units(units, header)


def _units_in(row: list[str], header: Header) -> dict[int, str]:
    """Alone in their cells, or in brackets after a longer name."""
    cells = {
        index: row[index].strip()
        for index, heading in header.headings.items()
        if heading.column.dimension != "text" and index < len(row)
    }
    return {
        index: found[1].strip() if (found := _IN_BRACKETS.fullmatch(cell)) else cell
        for index, cell in cells.items()
    }


def _give_units(units: dict[int, str], header: Header) -> None:
    for index, unit in units.items():
        if not header.headings[index].unit and unit != "-":
            header.headings[index] = header.headings[index]._replace(unit=unit)


def _candidate_rows(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    numeric_rows = 0
    try:
        for line, row in rows_of(lines, delimiter):
            numeric_rows = numeric_rows + 1 if re.match(r"\s*[+-]?\d", row[0]) else 0
            if numeric_rows > 10:
                return  # well into the data
            yield line, row
    except csv.Error:
        return
