"""Recordings: as raw files, and as entries with right checksums, which reach the player."""

import contextlib
import functools
import tempfile
from pathlib import Path

import msgpack

from rtfuel import Aircraft
from rtfuel_interfaces.recording import entries
from rtfuel_interfaces.recording.playback import Playback

_HEADER = {
    "format": entries.FORMAT,
    "version": entries.VERSION,
    "release": "0.1.0",
    "started": "2026-01-01T00:00:00+00:00",
    "lockstep": False,
    "rate_hz": 30,
    "model": "solver",
    "variant": None,
    "fuel": "jet-a",
    "surfaces": None,
    "aircraft": "twin-turboprop",  # filled in by `run`: aircraft have a target of their own
}
_ENTRIES = [
    ["request", 0, 0, msgpack.packb({"op": "fail", "target": "pump_left", "fault": "failed"})],
    ["request", 2, 2, msgpack.packb({"op": "inputs", "inputs": {"nz": -1.0}})],
    ["request", 2, 3, msgpack.packb({"op": "step", "dt_s": 0.1})],
    ["mark", 8, 8, [0.3, 1.0, 0.0, 0.0, 2e5, 2e5]],
    ["request", 9, 0, msgpack.packb({"op": "reset"})],
    ["end", 10, 1, [0.0]],
]


def seeds() -> list[bytes]:
    contents = [msgpack.packb(entry) for entry in (_HEADER, *_ENTRIES)]
    return [b"".join(contents), entries.SIGNATURE + b"".join(map(entries.pack_entry, contents))]


def run(data: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fuzz.rec")
        path.write_bytes(data if data.startswith(entries.SIGNATURE[:1]) else _as_file(data))
        for _ in Playback(path):
            pass


@functools.cache
def _twin() -> object:
    return Aircraft.load("twin-turboprop").to_dict()


def _as_file(data: bytes) -> bytes:
    unpacker = msgpack.Unpacker(max_buffer_size=len(data) + 1)
    unpacker.feed(data)
    contents = []
    with contextlib.suppress(ValueError, OverflowError):
        for entry in unpacker:
            if isinstance(entry, dict) and entry.get("aircraft") == _HEADER["aircraft"]:
                entry["aircraft"] = _twin()
            contents.append(msgpack.packb(entry))
    return entries.SIGNATURE + b"".join(map(entries.pack_entry, contents))
