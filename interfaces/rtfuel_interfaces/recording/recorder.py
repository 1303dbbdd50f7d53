"""Makes a recording's entries. A request only appends to a list, and is packed after its reply."""

import time
from collections.abc import Callable
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING

import msgpack

from rtfuel.files.text import read_bytes
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.recording import entries
from rtfuel_interfaces.recording.resuming import Resumption
from rtfuel_interfaces.recording.writer import Writer

if TYPE_CHECKING:
    from rtfuel import Simulation

MAX_BACKLOG_BYTES = 32 << 20
"""When a slow or full disk falls this far behind, the recording ends."""
WRITE_PERIOD_S = 0.1
"""Waking the writer after every frame would slow the next one."""
CHECKPOINT_PERIOD_S = 10.0
"""Of wall-clock time, so it bounds the work of resuming however fast the run was."""


class Recorder:
    """Records `simulation`, which must be newly made or `resumed`.

    `made_with` holds the `variant`, `fuel` and `surfaces` that it was given, if any.
    """

    def __init__(
        self,
        path: Path,
        simulation: "Simulation",
        lockstep: bool,
        made_with: Message,
        resumed: Resumption | None = None,
    ) -> None:
        self._simulation = simulation
        self._pack: Callable[[object], bytes] = msgpack.Packer().pack
        self._tick = self._marked_tick = (resumed.tick or 0) if resumed else 0
        self._ticks_per_mark = round(entries.MARK_PERIOD_S * simulation.rate_hz)
        self._requests: list[tuple[int, int, Message]] = []
        self._packed = bytearray()
        self._is_held = False
        self._next_write_s = 0.0
        self._next_checkpoint_s = time.perf_counter() + CHECKPOINT_PERIOD_S
        checkpoint = self._checkpoint()  # the first takes longer, so it must not be between frames
        if resumed is None or resumed.tick is None:
            header = self._pack(_header(simulation, lockstep, made_with))
            self._packed += entries.SIGNATURE + entries.pack_entry(header)
        else:
            self._add("resume", {**checkpoint, **_release_and_time()})
        self._writer = Writer(path, resumed.cut if resumed else None)
        self._writer.write_now(bytes(self._packed))
        self._packed.clear()

    @property
    def error(self) -> str | None:
        """Why the recording has stopped, if it has."""
        return self._writer.error

    def add_request(self, request: Message, is_frame: bool) -> None:
        self._requests.append((self._tick, self._simulation.frame, request))
        self._tick += is_frame

    def add_hold(self, on: bool) -> None:
        self._is_held = on
        request = {"op": "freeze", "what": "fuel", "on": on, "id": entries.HOLD_ID}
        self.add_request(request, is_frame=False)

    def add_frame(self) -> None:
        self._tick += 1

    def flush(self) -> None:
        """Pack what has gathered, and now and then hand it to the writer. Call it often."""
        for tick, frame, request in self._requests:
            for key in ("read", "host"):  # they change nothing, and can be most of the bytes
                request.pop(key, None)
            entry = "request", tick, frame, self._pack(request)
            self._packed += entries.pack_entry(self._pack(entry))
        self._requests.clear()
        if self._tick - self._marked_tick >= self._ticks_per_mark:
            self._add_mark("mark")
        if self._packed and (now_s := time.perf_counter()) >= self._next_write_s:
            self._next_write_s = now_s + WRITE_PERIOD_S
            if now_s >= self._next_checkpoint_s:
                self._next_checkpoint_s = now_s + CHECKPOINT_PERIOD_S
                self._add("checkpoint", self._checkpoint())
            self._hand_over()

    def close(self) -> None:
        self.flush()
        self._add_mark("end")
        self._hand_over()
        self._writer.close()

    def _hand_over(self) -> None:
        if self._writer.backlog_bytes + len(self._packed) > MAX_BACKLOG_BYTES:
            self._writer.give_up("the disk cannot keep up")
        self._writer.write_soon(bytes(self._packed))
        self._packed.clear()

    def _checkpoint(self) -> Message:
        return {"snapshot": self._simulation.snapshot(), "held": self._is_held}

    def _add_mark(self, kind: str) -> None:
        self._marked_tick = self._tick
        self._add(kind, entries.mark_of(self._simulation.state()))

    def _add(self, kind: str, value: object) -> None:
        entry = kind, self._tick, self._simulation.frame, value
        self._packed += entries.pack_entry(self._pack(entry))


def _release_and_time() -> Message:
    started = datetime.now(UTC).isoformat(timespec="seconds")
    return {"release": metadata.version("rtfuel"), "started": started}


def _header(simulation: "Simulation", lockstep: bool, made_with: Message) -> Message:
    model, surfaces = simulation.describe()["model"], made_with.get("surfaces")
    if model == "surrogate" and surfaces is None:
        from rtfuel_surrogates.surfaces.storage import shipped_path

        surfaces = shipped_path(simulation.aircraft)  # a later release may ship others
    return {
        "format": entries.FORMAT,
        "version": entries.VERSION,
        **_release_and_time(),
        "lockstep": lockstep,
        "rate_hz": simulation.rate_hz,
        "model": model,
        "variant": made_with.get("variant"),
        "fuel": made_with.get("fuel"),
        "surfaces": surfaces and read_bytes(surfaces),
        "aircraft": simulation.aircraft.to_dict(),
    }
