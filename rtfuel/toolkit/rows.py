"""The rows of the kernel's tables while they are being collected, with a name for each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from rtfuel.kernel.tables import Tables

Fields = dict[str, Any]
Filled = TypeVar("Filled", bound=Tables)


class Rows:
    def __init__(self) -> None:
        self.tables: defaultdict[str, list[Fields]] = defaultdict(list)
        self.names: defaultdict[str, dict[str, int]] = defaultdict(dict)

    def add(self, table: str, name: str | None = None, /, **fields: Any) -> int:
        """Returns the new row's index. A field that is left out is zero."""
        index = self.count(table)
        self.tables[table].append(fields)
        if name is not None:
            self.names[table][name] = index
        return index

    def count(self, table: str) -> int:
        return len(self.tables[table])

    def lengths(self) -> dict[str, int]:
        return {table: len(rows) for table, rows in self.tables.items()}

    def filled(self, kind: type[Filled], other_lengths: Mapping[str, int] | None = None) -> Filled:
        tables = kind(self.lengths() | dict(other_lengths or {}))
        for table in self.tables.keys() & tables.arrays.keys():
            _fill(tables.arrays[table], self.tables[table])
        return tables


def _fill(array: Any, rows: Sequence[Fields]) -> None:
    for field in set().union(*rows):
        array[field] = [row.get(field, 0) for row in rows]
