"""Reads signals by name."""

from collections.abc import Sequence

import msgpack
import numpy as np

from rtfuel.compiler.plant import Plant
from rtfuel.errors import InputError, quoted
from rtfuel.frame.packing import SLOT, fill_values
from rtfuel.jit import bound
from rtfuel.kernel.tables import Table
from rtfuel.runtime.values import name_in

MAX_READ_SIGNALS = 10_000
_KEPT_LISTS = 32
_FLOAT = b"\xcb" + bytes(8)  # in msgpack


class Signals:
    def __init__(self, plant: Plant) -> None:
        self._bytes, self._floats = plant.state.as_bytes.data, plant.state.as_floats.data
        places = plant.model.arrays["signals"].tolist()
        self._places: dict[str, tuple[int, bool]] = dict(zip(plant.signals, places, strict=False))
        self._fill = bound(fill_values, (plant.state,), np.zeros(0, SLOT), np.zeros(0, np.uint8))
        self._lists: dict[tuple[str, ...], tuple[Table, Table]] = {}

    def read(self, signal: str) -> float:
        try:
            offset, is_byte = self._places[signal]
        except (KeyError, TypeError):
            offset, is_byte = self._places[name_in("signal", "signal", signal, self._places)]
        return float(self._bytes[offset] if is_byte else self._floats[offset >> 3])

    def packed(self, signals: Sequence[str]) -> bytes:
        if not isinstance(signals, list | tuple):
            raise InputError(f"read: expected a list of signals, not {quoted(signals)}", "bad_type")
        try:
            slots, buffer = self._lists[tuple(signals)]
        except (KeyError, TypeError):
            slots, buffer = self._prepared(signals)
        self._fill(slots, buffer)
        return bytes(buffer.tobytes())

    def _prepared(self, signals: Sequence[str]) -> tuple[Table, Table]:
        if len(signals) > MAX_READ_SIGNALS:
            raise InputError(f"read: has more than the limit of {MAX_READ_SIGNALS} signals")
        places = [self._places[name_in("read", "signal", name, self._places)] for name in signals]
        header = msgpack.Packer().pack_array_header(len(places))
        slots = [
            (offset, len(header) + i * len(_FLOAT), is_byte)
            for i, (offset, is_byte) in enumerate(places)
        ]
        buffer = np.frombuffer(bytearray(header + _FLOAT * len(places)), np.uint8)
        if len(self._lists) >= _KEPT_LISTS:
            del self._lists[next(iter(self._lists))]
        prepared = self._lists[tuple(signals)] = np.array(slots, SLOT), buffer
        return prepared
