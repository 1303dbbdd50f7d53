"""A plant's state as named tables of bytes, and back.

Tables, rows and fields are stored by name and with their types, so that a later release can lay out
its state differently. What a snapshot lacks keeps its value. What the plant lacks is passed over.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtfuel.compiler.plant import Plant
from rtfuel.errors import InputError
from rtfuel.kernel.declarations import LARGEST, SHARE, Ranged, kind_of
from rtfuel.kernel.tables import FLAG
from rtfuel.toolkit.component import positions_of

_RESTS = ("rest", "resting_rules")
_NOT_STORED = ("as_floats", "as_bytes", "injections", "centre_of_gravity", "chosen", *_RESTS)
_NO_TABLE: dict[str, Any] = {"rows": [], "types": {}, "fields": {}}
_NUMBER_TYPES = {
    dtype.str: dtype for code in "bBhHiIqQfd" for dtype in map(np.dtype, (f"<{code}", f">{code}"))
}
_ROUNDING = 1e-6  # by which a sum that cannot be negative may be
_WHOLE_NUMBERS = {"carry_ticks": (0.0, 1e12), "random_state": (0.0, 2.0**64)}

Values = dict[Any, NDArray[Any]]  # all the stored numbers of each type, in the order of `_Group`


class _Group(NamedTuple):
    """Every stored number of one type: its index in the state, its range and its name."""

    indices: NDArray[np.intp]
    lows: NDArray[np.float64]
    highs: NDArray[np.float64]
    labels: tuple[str, ...]


class StoredState:
    def __init__(self, plant: Plant) -> None:
        self._state = plant.state
        self._tables = {n: a for n, a in plant.state.arrays.items() if n not in _NOT_STORED}
        self._rows: dict[str, list[Any]] = {
            name: list(plant.names.get(name, ())) for name in self._tables
        }
        self._types = {
            name: {field: _stored_type(array.dtype[field]) for field in array.dtype.names}
            for name, array in self._tables.items()
        }
        self._codes = {
            name: {field: dtype.str for field, dtype in types.items()}
            for name, types in self._types.items()
        }
        entries: dict[Any, list[tuple[int, float, float, str]]] = {}
        for dtype, entry in self._entries(plant):
            entries.setdefault(dtype, []).append(entry)
        self._groups = {}
        for dtype, found in entries.items():
            indices, lows, highs, labels = zip(*found, strict=True)
            self._groups[dtype] = _Group(np.array(indices), np.array(lows), np.array(highs), labels)

    def packed(self) -> dict[str, Any]:
        return {
            name: {
                "rows": self._rows[name],
                "types": self._codes[name],
                "fields": {field: array[field].tobytes() for field in self._types[name]},
            }
            for name, array in self._tables.items()
        }

    def is_laid_out_like(self, tables: Any) -> bool:
        return all(self._is_like(name, tables.get(name, _NO_TABLE)) for name in self._tables)

    def _is_like(self, name: str, table: Any) -> bool:
        return bool(table["rows"] == self._rows[name] and table["types"] == self._codes[name])

    def checked(self, tables: Any) -> Values:
        columns: dict[Any, list[bytes]] = {dtype: [] for dtype in self._groups}
        for name, array in self._tables.items():
            if count := len(array):
                table = tables.get(name, _NO_TABLE)
                is_like = self._is_like(name, table)
                fields = table["fields"] if is_like else self._converted(name, table)
                for field, dtype in self._types[name].items():
                    if (
                        type(data := fields[field]) is not bytes
                        or len(data) != count * dtype.itemsize
                    ):
                        raise InputError(f"{name}.{field} has the wrong length")
                    columns[dtype].append(data)
        values = {dtype: np.frombuffer(b"".join(data), dtype) for dtype, data in columns.items()}
        for dtype, group in self._groups.items():
            fits = (group.lows <= values[dtype]) & (values[dtype] <= group.highs)
            if not fits.all():
                raise InputError(f"{group.labels[int(np.argmin(fits))]} is out of range")
        return values

    def write(self, values: Values) -> None:
        for dtype, group in self._groups.items():
            self._state.as_bytes.view(dtype)[group.indices] = values[dtype]
        for name in _RESTS:
            self._state.arrays[name][...] = 0

    def _converted(self, name: str, table: Any) -> dict[str, bytes]:
        """The fields of a table that was laid out differently. A single row has no name."""
        stored_rows = table["rows"] or [None]
        places = {row: place for place, row in enumerate(stored_rows)}
        order = np.array([places.get(row, -1) for row in self._rows[name] or [None]])
        fields = {}
        for field, dtype in self._types[name].items():
            column = self._tables[name][field].astype(dtype)
            if field in table["types"] and (order >= 0).any():
                values = np.frombuffer(table["fields"][field], _NUMBER_TYPES[table["types"][field]])
                if len(values) != len(stored_rows):
                    raise InputError(f"{name}.{field} has the wrong length")
                with np.errstate(all="ignore"):
                    stored = values.astype(dtype)
                if dtype.kind != "f" and (stored != values).any():
                    raise InputError(f"{name}.{field} is out of range")
                column[order >= 0] = stored[order[order >= 0]]
            fields[field] = column.tobytes()
        return fields

    def _entries(self, plant: Plant) -> Iterator[tuple[Any, tuple[int, float, float, str]]]:
        for name, array in self._tables.items():
            for field, dtype in self._types[name].items():
                low, high = _range_of(field, plant.state.declarations[name].fields[field])
                for row in range(len(array)):
                    if name == "controls" and field in ("selected", "commanded"):
                        part = plant.system.components.get(self._rows[name][row])
                        high = len(positions_of(part)) - 1 if part else 0
                    index = plant.state.offset_of(name, row, field) // dtype.itemsize
                    yield dtype, (index, low, high, f"{name}.{field}")


def _stored_type(dtype: Any) -> Any:
    return np.dtype(np.uint8) if dtype.kind == "b" else dtype


def _range_of(field: str, declared: object) -> tuple[float, float]:
    if isinstance(kind := kind_of(declared), Ranged):
        return kind
    return SHARE if kind is FLAG else _WHOLE_NUMBERS.get(field, (-_ROUNDING, LARGEST))
