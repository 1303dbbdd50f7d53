"""Reads the curves, shapes and decks that a description keeps in CSV files."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rtfuel.errors import InputError
from rtfuel.files.columns import Column
from rtfuel.files.table import read_table
from rtfuel.files.text import MEGABYTE
from rtfuel.toolkit.handbook import converted

MAX_CURVE_POINTS = 2000
MAX_CURVE_FILE_BYTES = 1 * MEGABYTE
MAX_CURVE_FILES_BYTES = 8 * MEGABYTE
MAX_CURVE_ROWS = 200_000
"""In one aircraft. A file that several parts name counts each time."""

_Rows = list[tuple[float, ...]]


class CurveFiles:
    """The CSV files beside one description. Each is read once, and together they are limited."""

    def __init__(self, folder: Path, density_kg_m3: float | None) -> None:
        self._folder, self._density_kg_m3 = folder, density_kg_m3
        self._read: dict[tuple[str, str], _Rows | str] = {}
        self._bytes = self._rows = 0

    def rows(self, name: str, columns: Sequence[Column]) -> _Rows:
        key = name, columns[0].name
        if key not in self._read:
            try:
                self._read[key] = self._rows_in(self._folder / name.replace("\\", "/"), columns)
            except InputError as error:
                self._read[key] = str(error)
        if isinstance(rows := self._read[key], str):
            raise InputError(rows)
        self._rows += len(rows)
        if self._rows > MAX_CURVE_ROWS:
            raise InputError(f"the curves together pass the limit of {MAX_CURVE_ROWS} rows")
        return rows

    def _rows_in(self, path: Path, columns: Sequence[Column]) -> _Rows:
        size, is_stream = 0, False
        with contextlib.suppress(OSError, ValueError):  # the reader says what is wrong
            size, is_stream = path.stat().st_size, not (path.is_file() or path.is_dir())
        if is_stream:
            raise InputError(f"{path}: is a pipe or a device, not a file")
        self._bytes += size
        if size > MAX_CURVE_FILE_BYTES or self._bytes > MAX_CURVE_FILES_BYTES:
            raise InputError(
                f"{path}: passes the limit of {MAX_CURVE_FILE_BYTES / MEGABYTE:g} MB for one curve "
                f"file, or {MAX_CURVE_FILES_BYTES / MEGABYTE:g} MB for all"
            )
        if not self._density_kg_m3:
            columns = [replace(column, dimension=column.dimensions[0]) for column in columns]
        table = read_table(path, columns)
        if len(table) > MAX_CURVE_POINTS:
            raise InputError(f"{path}: has more than the limit of {MAX_CURVE_POINTS} rows")
        found = []
        for column in (column for column in columns if column.name in table):
            values, wanted = table[column.name].tolist(), column.dimensions[0]
            if self._density_kg_m3 and table.dimensions[column.name] != wanted:
                values = [converted(value, wanted, self._density_kg_m3) for value in values]
            found.append(values)
        return list(zip(*found, strict=True))
