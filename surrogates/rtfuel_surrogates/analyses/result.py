"""What every analysis returns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from rtfuel.files.output import write_csv
from rtfuel.files.text import PathLike

Table = dict[str, NDArray[Any]]
Progress = Callable[[str, int], AbstractContextManager[Callable[[int], object]]]
"""Takes a stage's title and size, and yields a function to call with each amount done."""

_CHUNK_ROWS = 512


def stage(
    progress: Progress | None, title: str, total: int
) -> AbstractContextManager[Callable[[int], object]]:
    return progress(title, total) if progress else nullcontext(lambda amount: None)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    summary: dict[str, Any]
    """What the command prints with `--json`."""
    table: Table
    """Columns of one length, in SI, as `pandas.DataFrame` takes them."""
    text: str
    """What the command prints."""
    _digits: ClassVar[int] = 17  # in a CSV file: every one

    def __repr__(self) -> str:
        return self.text

    def write_csv(self, path: PathLike, *, progress: Progress | None = None) -> None:
        """The table. A flag is 0 or 1, and a value that does not exist is empty."""
        columns = self.table.values()
        count = max(map(len, columns), default=0)

        def rows(advance: Callable[[int], object]) -> Iterator[tuple[object, ...]]:
            for first in range(0, count, _CHUNK_ROWS):
                chunk = [_cells(c[first : first + _CHUNK_ROWS], self._digits) for c in columns]
                yield from zip(*chunk, strict=True)
                advance(len(chunk[0]))

        with stage(progress, "Writing", count) as advance:
            write_csv(path, list(self.table), rows(advance))


def _cells(values: NDArray[Any], digits: int) -> list[object]:
    if values.dtype == np.float64:
        return ["" if x != x else float(f"{x:z.{digits}g}") for x in values.tolist()]
    return [int(x) if isinstance(x, bool) else x for x in values.tolist()]


def table_of(rows: Sequence[Mapping[str, Any]]) -> Table:
    """Nested keys are joined with dots, and lists are left out."""
    flat = [dict(flattened(row)) for row in rows]
    keys = [key for key, value in flat[0].items() if not isinstance(value, list)] if flat else []
    return {key: _column([row[key] for row in flat]) for key in keys}


def _column(values: list[Any]) -> NDArray[Any]:
    return np.array(values, object if any(isinstance(x, str) for x in values) else None)


def flattened(nested: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in nested.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def plain(value: Any) -> Any:
    """With Python's own numbers and lists in place of NumPy's."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value
