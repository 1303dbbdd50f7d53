"""The file format of a recording.

A file is `SIGNATURE` and then entries. An entry is its length, the CRC-32 of that length and the
CRC-32 of its content (each 32 bits, little-endian), then the content in msgpack. The first entry
is a map that says how to build the simulation. Each later one is `[kind, tick, frame, value]`:

- `request`: the bytes of an accepted request;
- `mark`: a few true values, which show how far the run got and whether a replay matches it;
- `end`: the last mark, written when the server stops in good order;
- `checkpoint`: a map with a `snapshot`, and `held` if `--hold-after` froze the fuel in it. A server
  resumes from the last one, and so need not play the whole file;
- `resume`: the same, with the `release` that went on from here and the time that it `started`.

`tick` counts the frames since the recording began. `frame` is the simulation's own count just
after the entry, which `reset` and `restore` move back.
"""

import contextlib
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import msgpack

from rtfuel.errors import InputError
from rtfuel_interfaces.protocol import Message

FORMAT = "rtfuel-recording"
VERSION = 2
"""Version 1 is the same, but a server that wrote it added no `checkpoint` or `resume`."""
# As in PNG, the high byte and the line ends show a file that was copied as text.
SIGNATURE = b"\x89" + FORMAT.encode() + b"\r\n\x1a\n"
MAX_ENTRY_BYTES = 32 << 20
MARK_PERIOD_S = 0.25
HOLD_ID = "host silent"
"""The `id` of a `freeze` that the server gave itself."""

_HEAD = struct.Struct("<III")
_LIST_OF_FOUR = b"\x94"
_SEARCH_BYTES = 1 << 20


def pack_entry(content: bytes) -> bytes:
    length_check = zlib.crc32(len(content).to_bytes(4, "little"))
    return _HEAD.pack(len(content), length_check, zlib.crc32(content)) + content


def mark_of(state: Message) -> list[float]:
    pressures = [engine["inlet_pressure_pa"] for engine in state["engines"].values()]
    return [state["time_s"], state["mass_kg"], state["burned_kg"], state["lost_kg"], *pressures]


def read_entries(path: Path) -> Iterator[Any]:
    """Every whole entry. A tail that was cut short is left out; damage before it is refused."""
    return (entry for entry, _ in placed_entries(path))


def placed_entries(path: Path, start: int = len(SIGNATURE)) -> Iterator[tuple[Any, int]]:
    """The same from the entry at byte `start`, each with the place where it ends."""
    with _opened(path) as file:
        if file.read(len(SIGNATURE)) != SIGNATURE:
            raise InputError(f"{path}: not a recording from `rtfuel serve --record`")
        file.seek(start)
        while (content := _next_content(file, path)) is not None:
            try:
                entry = msgpack.unpackb(content)
            except (ValueError, OverflowError):
                raise _damage(path, start) from None
            start += _HEAD.size + len(content)
            yield entry, start


def has_no_entry(path: Path) -> bool:
    """Whether its server died while writing the first."""
    with _opened(path) as file:
        if SIGNATURE.startswith(file.read(len(SIGNATURE) + 1)):
            return True
    return next(placed_entries(path), None) is None


def last_checkpoint(path: Path) -> int | None:
    """The place of the last whole `checkpoint` or `resume`, found from the end of the file."""
    openings = [_LIST_OF_FOUR + msgpack.packb(kind) for kind in ("checkpoint", "resume")]
    with _opened(path) as file:
        for start in reversed(range(len(SIGNATURE), file.seek(0, 2), _SEARCH_BYTES)):
            file.seek(start)
            block = file.read(_SEARCH_BYTES + _HEAD.size + max(map(len, openings)))
            end = len(block)
            while (found := max(block.rfind(o, _HEAD.size, end) for o in openings)) >= 0:
                file.seek(place := start + found - _HEAD.size)
                with contextlib.suppress(InputError):  # those bytes were no entry, or a torn one
                    if _next_content(file, path) is not None:
                        return place
                end = found
    return None


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a file")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


def _next_content(file: BinaryIO, path: Path) -> bytes | None:
    offset = file.tell()
    head = file.read(_HEAD.size)
    if len(head) < _HEAD.size:
        return None
    length, length_check, content_check = _HEAD.unpack(head)
    last_read = head
    if length_check == zlib.crc32(head[:4]) and length <= MAX_ENTRY_BYTES:
        last_read = content = file.read(length)
        if len(content) < length:
            return None
        if content_check == zlib.crc32(content):
            return content
    # After a power cut, some file systems pad the unwritten end of a file with zeros.
    if last_read.endswith(b"\0") and not any(
        block.strip(b"\0") for block in iter(lambda: file.read(1 << 16), b"")
    ):
        return None
    raise _damage(path, offset)


def _damage(path: Path, offset: int) -> InputError:
    return InputError(
        f"{path}: damaged at byte {offset}; a copy cut to that length would open up to there"
    )
