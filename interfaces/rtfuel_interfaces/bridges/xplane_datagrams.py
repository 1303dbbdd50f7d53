"""X-Plane's RREF and DREF datagrams."""

import struct
from collections.abc import Sequence

from rtfuel.errors import InputError
from rtfuel_interfaces.bridges.udp import check_values

_SUBSCRIPTION = struct.Struct("<5sii400s")
_WRITE = struct.Struct("<5sf500s")
_VALUE = struct.Struct("<if")
_HEADER_BYTES = 5  # RREF, and a byte that differs between versions
_LARGEST_SINGLE = 3e38


def subscription(dataref: str, index: int, rate_hz: int) -> bytes:
    """Values come back under `index`. A rate of 0 stops them."""
    return _SUBSCRIPTION.pack(b"RREF", rate_hz, index, dataref.encode())


def write(dataref: str, value: float) -> bytes:
    return _WRITE.pack(
        b"DREF", max(-_LARGEST_SINGLE, min(value, _LARGEST_SINGLE)), dataref.encode()
    )


def as_stored(value: float) -> float:
    """A value as X-Plane will give it back, in single precision."""
    stored: float = _WRITE.unpack(write("", value))[1]
    return stored


def decode(datagram: bytes, datarefs: Sequence[str]) -> dict[str, float]:
    """The values in a reply to subscriptions that were indexed as in `datarefs`."""
    body = datagram[_HEADER_BYTES:]
    if not datagram.startswith(b"RREF"):
        raise InputError("it does not start with RREF")
    if not body or len(body) % _VALUE.size:
        raise InputError("it is cut short")
    pairs = dict(_VALUE.iter_unpack(body))
    if not all(0 <= index < len(datarefs) for index in pairs):
        raise InputError("it holds a value that we did not ask for")
    check_values(list(pairs.values()))
    return {datarefs[index]: value for index, value in pairs.items()}
