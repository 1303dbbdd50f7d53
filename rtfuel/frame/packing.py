"""Copies the state's numbers into a msgpack template."""

import numpy as np

from rtfuel.frame.readout import find_centre_of_gravity
from rtfuel.jit import entry
from rtfuel.kernel.model import Model
from rtfuel.kernel.state import State, read_signal
from rtfuel.kernel.tables import BYTE, FLAG, INDEX, Table

SLOT = np.dtype([("offset", INDEX), ("position", INDEX), ("is_flag", FLAG)], align=True)
WATCH = np.dtype([("offset", INDEX), ("is_byte", FLAG), ("seen", BYTE)], align=True)

_FALSE = 0xC2  # and true is the next byte


@entry
def fill_packet(model: Model, state: State, watches: Table, slots: Table, buffer: Table) -> bool:
    """Returns whether a watched byte has changed, or a watched float has left or reached zero."""
    find_centre_of_gravity(model, state)
    source = state.as_bytes
    for slot in slots:
        offset, position = np.uint64(slot["offset"]), np.uint64(slot["position"])
        if slot["is_flag"]:
            buffer[position] = _FALSE + source[offset]
        else:
            for i in range(np.uint64(8)):  # big-endian
                buffer[position + np.uint64(8) - i] = source[offset + i]

    has_changed = False
    for watch in watches:
        offset = watch["offset"]
        seen = source[offset] if watch["is_byte"] else BYTE(state.as_floats[offset >> 3] != 0)
        has_changed |= seen != watch["seen"]
        watch["seen"] = seen
    return has_changed


@entry
def fill_values(state: State, slots: Table, buffer: Table) -> None:
    """Each as a float, also one that the state holds in a byte."""
    for slot in slots:
        bits = np.float64(read_signal(state, slot["offset"], slot["is_flag"])).view(np.uint64)
        last = np.uint64(slot["position"]) + np.uint64(8)
        for i in range(np.uint64(8)):
            buffer[last - i] = (bits >> (np.uint64(8) * np.uint64(i))) & np.uint64(0xFF)
