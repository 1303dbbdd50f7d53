"""The names in an aircraft file, read without trusting it.

Checks work on an outline so that a bad unit in one table does not hide a bad name in another.
"""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

from rtfuel.description.mirror import mirrored
from rtfuel.parts.catalogue import KINDS
from rtfuel.toolkit.fields import MAX_POSITIONS


class Entry(NamedTuple):
    kind: str
    name: str
    table: Mapping[str, Any]
    is_twin: bool
    """Made by mirroring, so that its problems repeat those of the side that was written."""

    @property
    def place(self) -> str:
        return f"{self.kind}.{self.name}"

    def names(self, key: str) -> list[str]:
        """The one name, or the several, under a key."""
        value: Any = self.table.get(key)
        values = value.values() if isinstance(value, dict) else value
        return [v for v in (values if is_several(value) else [value]) if isinstance(v, str)]

    def nodes(self) -> Iterator[tuple[str, str]]:
        """Each key and node at which fuel enters or leaves it."""
        yield from ((key, node) for key in KINDS[self.kind].node_keys for node in self.names(key))

    def positions(self) -> list[str]:
        part = KINDS[self.kind]
        own: Any = self.table.get("positions") if "positions" in part.model_fields else None
        listed = part.fixed_positions if own is None else own if is_several(own) else ()
        return [name for name in islice(listed, MAX_POSITIONS) if isinstance(name, str)]


class Outline:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self.data = mirrored(data)
        self.entries = [
            Entry(kind, name, table, name not in data[kind])
            for kind in KINDS
            for name, table in tables_in(self.data.get(kind)).items()
        ]
        self.by_name = {entry.name: entry for entry in self.entries}
        self.names_by_kind = {kind: tables_in(self.data.get(kind)).keys() for kind in KINDS}
        self.placed_nodes = names_in(data.get("nodes"))


def is_several(value: Any) -> bool:
    return isinstance(value, list | tuple | dict)


def names_in(table: object) -> list[str]:
    return [name for name in table if isinstance(name, str)] if isinstance(table, dict) else []


def tables_in(table: Any) -> dict[str, dict[str, Any]]:
    return {name: table[name] for name in names_in(table) if isinstance(table[name], dict)}
