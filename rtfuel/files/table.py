"""The one reader for tables: curves, engine decks, flight profiles and test data."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtfuel.errors import InputError, quoted
from rtfuel.files.cells import CellError, Cells, Floats, NumberReader, Numbers
from rtfuel.files.columns import Column
from rtfuel.files.header import Header, find_header
from rtfuel.files.rows import Body, Lines, counted
from rtfuel.files.text import PathLike
from rtfuel.files.toml import problems_error
from rtfuel.unit_registry import DIMENSIONS

NOISE_SHARE = 0.05  # of the largest reading

_LISTED_HEADINGS = 12


@dataclass(frozen=True)
class Table:
    """`table["flow"]` is a column in SI, and `"flow" in table` says whether the file has it."""

    path: str
    lines: Sequence[int]
    """Each row's line in the file."""
    numbers: dict[str, NDArray[np.float64]]
    text: dict[str, list[str]]
    dimensions: dict[str, str]
    """Which of its dimensions each numeric column turned out to have."""
    units: dict[str, str]
    """Each column's unit as its heading gives it, or ""."""
    unused: tuple[str, ...]
    """The headings that matched no column."""
    notes: tuple[str, ...] = ()
    """What was passed over in a measured table."""

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return self.numbers[name]

    def __contains__(self, name: str) -> bool:
        return name in self.numbers or name in self.text

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, column: str, cause: str) -> InputError:
        """The refusal of one cell, for the caller to raise."""
        return InputError(f"{self.path}: line {self.lines[row]}: {column}: {cause}")

    def require(self, column: str, holds: NDArray[np.bool_], cause: str) -> None:
        """Refuse the first row for which `holds` is false."""
        if not holds.all():
            raise self.error(int(np.argmin(holds)), column, cause)


def read_table(path: PathLike, columns: Sequence[Column], measured: bool = False) -> Table:
    """The wanted `columns` of a CSV file, however it was saved. It has at least one row.

    A `measured` table may have a logger's flaws. Whoever asks for that shows the table's `notes`.
    """
    source = Lines(path)
    header = find_header(source.top, columns, path)
    _check_once(header, path)
    check_required(header, columns, path)
    body = Body(source, header, measured)
    numeric = {i: h for i, h in header.headings.items() if h.column.dimension != "text"}
    reader = NumberReader([body.cells[index] for index in numeric], header.delimiter, measured)
    numbers, texts, problems = dict[str, Numbers](), dict[str, list[str]](), []
    needed, is_kept = dict[int, Numbers](), np.ones(len(body.lines), bool)
    for index, heading in header.headings.items():
        column, cells = heading.column, body.cells.pop(index)
        try:
            if index not in numeric:
                texts[column.name] = _texts(cells, column)
            elif column.required or any(map(str.strip, cells)):
                numbers[column.name] = read = reader.read(cells, heading)
                if not column.allow_blanks:
                    needed[index] = read
                    is_kept &= ~np.isnan(read.values)
                if measured:
                    body.notes += sentinel_notes(read, header.cells[index], body.lines)
                if measured and column.span:
                    label = header.cells[index]
                    body.notes += clip_noise(read.values, column.span, label, body.lines)
        except InputError as error:
            problems.append(cell_problem(error, header, index, body.lines))
    for index, read in needed.items():
        is_missing = np.isnan(read.values)
        if measured:  # a sensor may be slow to start, or mark a failure
            is_missing[: np.argmax(is_kept)] = is_missing[read.sentinel_rows] = False
        if is_missing.any():
            blank = CellError(int(np.argmax(is_missing)), "has no value")
            problems.append(cell_problem(blank, header, index, body.lines))
    if problems or not is_kept.any():
        raise problems_error(path, problems or ["has no row with a value in every column"])
    lines = np.array(body.lines)
    body.notes += counted("dropped", "row", "without a reading", lines[~is_kept])
    return Table(
        str(path),
        lines[is_kept].tolist(),
        {name: read.values[is_kept] for name, read in numbers.items()},
        {name: list(itertools.compress(cells, is_kept)) for name, cells in texts.items()},
        {name: read.dimension for name, read in numbers.items()},
        {heading.column.name: heading.unit for heading in header.headings.values()},
        tuple(cell for i, cell in enumerate(header.cells) if cell and i not in header.headings),
        tuple(body.notes),
    )


def cell_problem(error: InputError, header: Header, index: int, lines: Sequence[int]) -> str:
    line = lines[error.row] if isinstance(error, CellError) else header.line
    return f"line {line}: column {quoted(header.cells[index])}: {error}"


def sentinel_notes(read: Numbers, heading: str, lines: Sequence[int]) -> list[str]:
    which = f"of {quoted(heading)} marked as no reading"
    return counted("left out", "cell", which, np.asarray(lines)[read.sentinel_rows])


def clip_noise(
    values: Floats,
    span: tuple[float, float],
    heading: str,
    lines: Sequence[int] | NDArray[Any],
    least_margin: float = 0.0,
) -> list[str]:
    """Changes `values`, and says so. What lies far outside is left for the caller to refuse."""
    within = np.clip(values, *span)
    margin = max(NOISE_SHARE * np.fmax.reduce(abs(within)), least_margin)
    is_noise = (values != within) & (abs(values - within) <= margin)
    values[is_noise] = within[is_noise]
    which = f"of {quoted(heading)} just outside its range"
    return counted("clipped", "cell", which, np.asarray(lines)[is_noise])


def check_required(header: Header, columns: Sequence[Column], path: PathLike) -> None:
    seen = {heading.column.name for heading in header.headings.values()}
    missing = [column for column in columns if column.required and column.name not in seen]
    if columns and not header.headings and not missing:
        missing = list(columns[:1])
    problems = []
    for column in missing:
        first_dimension = DIMENSIONS.get(column.dimensions[0])
        example = f"{column.name} ({first_dimension.example})" if first_dimension else column.name
        others = f" (also read as: {', '.join(column.aliases)})" if column.aliases else ""
        problems.append(f"no column {column.name!r}; add one headed like {example!r}{others}")
    if missing:
        listed = ", ".join(map(quoted, header.cells[:_LISTED_HEADINGS]))
        problems.append(f"line {header.line} was taken as the header: {listed}")
        raise problems_error(path, problems)


def _check_once(header: Header, path: PathLike) -> None:
    problems, seen = [], dict[str, int]()
    for index, heading in header.headings.items():
        first = seen.setdefault(heading.column.name, index)
        if first != index:
            both = f"{quoted(header.cells[first])} and {quoted(header.cells[index])}"
            problems.append(f"line {header.line}: {both} both give {heading.column.name}; keep one")
    if problems:
        raise problems_error(path, problems)


def _texts(cells: Cells, column: Column) -> list[str]:
    texts = [cell.strip() for cell in cells]
    if "" in texts and not column.allow_blanks:
        raise CellError(texts.index(""), "has no value")
    return texts
