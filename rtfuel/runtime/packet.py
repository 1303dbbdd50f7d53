"""The state as msgpack, filled into a template.

The template has the keys and everything that seldom changes, with a slot for each number. It is
made again only when its shape changes: when a warning comes on, for instance.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import msgpack
import numpy as np

from rtfuel.frame.packing import SLOT, WATCH, fill_packet
from rtfuel.jit import bound
from rtfuel.kernel.model import Model
from rtfuel.kernel.state import State

# By a field's numpy kind. The marks start a msgpack float 64 and uint 64; a boolean is one byte.
_PLACEHOLDERS = {"f": b"\xcb" + bytes(8), "i": b"\xcf" + bytes(8), "b": b"\xc2"}
_PLAIN_TYPES = {str, float, int, bool}  # a map or list of only these is packed in one call


class Slot(NamedTuple):
    """Stands in a template for the field at this offset in the state."""

    offset: int
    kind: str


class Section:
    """Part of a template, packed."""

    def __init__(self, entries: dict[str, Any]) -> None:
        self.count = len(entries)
        self.data = bytearray()
        self.slots: list[tuple[int, int, bool]] = []
        self._packer = msgpack.Packer()
        self._add_entries(entries)

    def _add_entries(self, entries: dict[str, Any]) -> None:
        for key, value in entries.items():
            self.data += self._packer.pack(key)
            self._add(value)

    def _add(self, value: object) -> None:
        if isinstance(value, Slot):
            self.slots.append((value.offset, len(self.data), value.kind == "b"))
            self.data += _PLACEHOLDERS[value.kind]
        elif isinstance(value, dict) and not _PLAIN_TYPES.issuperset(map(type, value.values())):
            self.data += self._packer.pack_map_header(len(value))
            self._add_entries(value)
        elif isinstance(value, list) and not _PLAIN_TYPES.issuperset(map(type, value)):
            self.data += self._packer.pack_array_header(len(value))
            for item in value:
                self._add(item)
        else:
            self.data += self._packer.pack(value)


class Packet:
    """`changing` gives the rest of the template whenever a watched field turns to or from zero."""

    def __init__(
        self,
        model: Model,
        state: State,
        fixed: dict[str, Any],
        changing: Callable[[], dict[str, Any]],
        watched: Sequence[tuple[int, bool]],
    ) -> None:
        self._fixed = Section(fixed)
        self._fixed_slots = np.array(self._fixed.slots, SLOT)
        self._changing = changing
        watches = np.array([(offset, is_byte, 0) for offset, is_byte in watched], WATCH)
        self._slots, self._buffer = self._fixed_slots, np.zeros(len(self._fixed.data), np.uint8)
        self._fill = bound(fill_packet, (model, state, watches), self._slots, self._buffer)
        self.is_stale = True
        """Set this after changing something that the template holds and no watch sees."""

    def packed(self) -> bytes:
        if self._fill(self._slots, self._buffer) or self.is_stale:
            self._make_template()
            self._fill(self._slots, self._buffer)
        return self._buffer.tobytes()

    def _make_template(self) -> None:
        fixed, rest = self._fixed, Section(self._changing())
        header = b"\xde" + (fixed.count + rest.count).to_bytes(2)  # always a map 16
        self._buffer = np.frombuffer(bytearray(header + fixed.data + rest.data), np.uint8)
        rest_slots = np.array(rest.slots, SLOT)
        rest_slots["position"] += len(fixed.data)
        self._slots = np.concatenate([self._fixed_slots, rest_slots], dtype=SLOT)
        self._slots["position"] += len(header)
        self.is_stale = False
