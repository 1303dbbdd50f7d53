"""Recordings, played and resumed: as raw files, and as entries with right checksums."""

import contextlib
import functools
import tempfile
from importlib import metadata
from pathlib import Path
from unittest import mock

import msgpack

from rtfuel import InputError, Simulation
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.recording import entries, playback, resuming

_build = playback._simulation_of
_CHOICES = ("rate_hz", "model", "variant", "fuel", "surfaces")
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
    "aircraft": {},  # stands for the twin: aircraft have a target of their own
}
_ENTRIES = [
    ["request", 0, 0, msgpack.packb({"op": "fail", "target": "pump_left", "fault": "failed"})],
    [
        "request",
        2,
        2,
        msgpack.packb({"op": "inputs", "inputs": {"positions": {"bus_left": "off"}}}),
    ],
    ["request", 2, 3, msgpack.packb({"op": "step", "dt_s": 0.1})],
    ["mark", 8, 8, [0.3, 1.0, 0.0, 0.0, 2e5, 2e5]],
    ["request", 9, 0, msgpack.packb({"op": "reset"})],
    ["end", 10, 1, [0.0]],
]
_OF_A_LATER_RELEASE = [
    {"op": "deice"},
    {"op": "set", "target": "apu", "position": "on"},
    {"op": "step", "dt_s": 0.1, "smoothly": True, "inputs": {"hail": 1, "power": {"apu": 1}}},
]


def seeds() -> list[bytes]:
    kept = {"snapshot": _twin().snapshot(), "held": False}
    resumed = [["checkpoint", 10, 0, kept], ["resume", 10, 0, {**kept, "release": "0.1.0"}]]
    this_release = {**_HEADER, "release": metadata.version("rtfuel")}
    files = (
        [_HEADER, *_ENTRIES],
        [this_release, *_ENTRIES, *resumed, ["mark", 12, 2, [0.1]]],
        [_HEADER, *(["request", 0, 0, msgpack.packb(request)] for request in _OF_A_LATER_RELEASE)],
    )
    contents = [[msgpack.packb(entry) for entry in file] for file in files]
    return [*map(b"".join, contents), *(_as_file(b"".join(file)) for file in contents)]


def run(data: bytes) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(playback, "_simulation_of", _simulation_of),
    ):
        path = Path(folder, "fuzz.rec")
        path.write_bytes(data if data.startswith(entries.SIGNATURE[:1]) else _as_file(data))
        with contextlib.suppress(InputError):
            resuming.resume(path, _twin(), lockstep=False, made_with={"fuel": _HEADER["fuel"]})
        for _ in playback.Playback(path):
            pass


@functools.cache
def _built() -> Simulation:
    return Simulation(rate_hz=30, fuel="jet-a")


def _twin() -> Simulation:
    _built().reset()
    return _built()


def _simulation_of(header: Message) -> Simulation:
    """Building takes far longer than playing, so the seeds' own simulation is built once."""
    if header["aircraft"] != _HEADER["aircraft"]:
        return _build(header)
    if all(header[key] == _HEADER[key] for key in _CHOICES):
        return _twin()
    return _build({**header, "aircraft": _built().aircraft.to_dict()})


def _as_file(data: bytes) -> bytes:
    unpacker = msgpack.Unpacker(max_buffer_size=len(data) + 1)
    unpacker.feed(data)
    contents = []
    with contextlib.suppress(ValueError, OverflowError):
        for entry in unpacker:
            contents.append(msgpack.packb(entry))
    return entries.SIGNATURE + b"".join(map(entries.pack_entry, contents))
