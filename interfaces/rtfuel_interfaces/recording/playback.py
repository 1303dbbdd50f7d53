"""Plays a recording through a new simulation, and checks it against the recording's marks."""

import contextlib
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from rtfuel import Aircraft, Simulation
from rtfuel.errors import InputError, quoted
from rtfuel.files.output import write_bytes
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.protocol.effects import apply_change, run_real_time_frame
from rtfuel_interfaces.protocol.requests import OPERATIONS, parse_request, unpack_request
from rtfuel_interfaces.recording import entries
from rtfuel_interfaces.recording.drift import Drift

_HEADER_TYPES: dict[str, Any] = {
    "release": str,
    "started": str,
    "lockstep": bool,
    "rate_hz": int,
    "model": str,
    "variant": str | None,
    "fuel": str | None,
    "surfaces": bytes | None,
    "aircraft": dict,
}
_ROUTINE = ("step", "inputs")
_MAX_LEFT_OUT = 20


@dataclass(frozen=True)
class Event:
    """What changed the exercise, other than the host's stream of inputs and steps.

    `op` is the request's, or `resume`. A switch in the input `positions` comes as a `set`.
    """

    elapsed_s: float
    time_s: float
    op: str
    fields: Message


class Playback:
    """Iterate over it once. It pauses after every frame and every event, at `simulation`.

    `elapsed_s` is all the simulated time played, which `reset` and `restore` do not move back.
    `differs_at_s` is the elapsed time of the first mark that the replay did not match.
    `other_releases` made some of it. What they accepted and this one refuses is in `left_out`.
    """

    def __init__(self, path: Path, *, from_last_checkpoint: bool = False) -> None:
        self._path = path
        self._entries = entries.placed_entries(path)
        header, self.whole_bytes = next(self._entries, (None, 0))
        self.header = _checked_header(header, path)
        try:
            self.simulation = _simulation_of(self.header)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        self.frames = 0
        self.requests = 0
        self.is_complete = False
        self.is_held = False
        self.differs_at_s: float | None = None
        self.drift = Drift()
        self.other_releases: set[str] = set()
        self.left_out: dict[str, float] = {}
        self._earlier_s = 0.0
        self._switches_sent: object = None
        self._meet_release(self.header["release"])
        place = entries.last_checkpoint(path) if from_last_checkpoint else None
        self._skips_ahead = place is not None
        if place is not None:
            self._entries, self.whole_bytes = entries.placed_entries(path, place), place

    @property
    def elapsed_s(self) -> float:
        return float(self._earlier_s + self.simulation.time_s)

    def __iter__(self) -> Iterator[Event | None]:
        for number, (entry, end) in enumerate(self._entries, start=1):
            try:
                yield from self._play(entry)
            except InputError as error:
                place = f"byte {self.whole_bytes}" if self._skips_ahead else f"entry {number}"
                raise InputError(f"{self._path}: {place}: {error}") from None
            self.whole_bytes = end

    def _play(self, entry: Any) -> Iterator[Event | None]:
        self.is_complete = False
        match entry:
            case ["request", int(tick), int(frame), bytes(request)]:
                yield from self._run_until(tick)
                yield from self._repeat(unpack_request(request))
                self._compare(frame, self.simulation.frame)
            case ["mark" | "end" as kind, int(tick), int(frame), list(mark)]:
                yield from self._run_until(tick)
                replayed = entries.mark_of(self.simulation.state())
                self._compare([frame, *mark], [self.simulation.frame, *replayed])
                self.drift.add(mark, replayed, self.elapsed_s)
                self.is_complete = kind == "end"
            case ["checkpoint" | "resume" as kind, int(tick), int(), {"snapshot": bytes()} as kept]:
                if self._skips_ahead:
                    self.frames = tick
                yield from self._run_until(tick)
                if kind == "resume":
                    self._meet_release(str(kept.get("release")))
                if kind == "resume" or self._skips_ahead:
                    event = self._event("resume", {})
                    self._change("restore", {"snapshot": kept["snapshot"]})
                    self.is_held = kept.get("held") is True
                    yield event
            case _:
                raise InputError("not a request, a mark or a checkpoint")

    def _run_until(self, tick: int) -> Iterator[None]:
        # Marks are closer together than this, so no small file can ask for endless work.
        most = 0 if self.header["lockstep"] else self.simulation.rate_hz
        if not 0 <= tick - self.frames <= most:
            raise InputError(f"frame {tick} cannot follow frame {self.frames}")
        while self.frames < tick:
            run_real_time_frame(self.simulation)
            self.frames += 1
            yield None

    def _repeat(self, request: Message) -> Iterator[Event | None]:
        self.requests += 1
        try:
            op, fields = parse_request(request)
        except InputError as refusal:  # a later release may have more operations and fields
            self._leave_out(refusal)
            if request.get("op") not in _ROUTINE:
                return
            known = request.keys() & {"op", "dt_s", "inputs"}
            op, fields = parse_request({key: request[key] for key in known})
        if OPERATIONS[op].only_reads:
            return
        if op == "set":
            yield from self._work_switches({fields["target"]: fields["position"]})
        elif op in _ROUTINE:
            inputs = fields.get("inputs", {})
            switches = inputs.get("positions")
            if isinstance(switches, dict) and switches != self._switches_sent:
                yield from self._work_switches(switches)
                self._switches_sent = switches
            if not self._change(op, fields):  # the other inputs count, and the time passes
                for single in _one_by_one(inputs):
                    with contextlib.suppress(InputError):
                        apply_change(self.simulation, "inputs", {"inputs": single})
                if op == "step":
                    self.simulation.advance(fields["dt_s"])
            if op == "step":
                self.frames += 1
                yield None
        else:
            event = self._event(op, fields)
            if op == "freeze" and request.get("id") == entries.HOLD_ID:
                self.is_held = fields["on"]
            if self._change(op, fields):
                yield event

    def _work_switches(self, switches: Message) -> Iterator[Event]:
        """A switch that is sent to where it stands is no event."""
        before = self.simulation.state()["positions"]
        for target, position in switches.items():
            fields = {"target": target, "position": position}
            if position != before.get(target) and self._change("set", fields):
                yield self._event("set", fields)

    def _event(self, op: str, fields: Message) -> Event:
        return Event(self.elapsed_s, self.simulation.time_s, op, fields)

    def _change(self, op: str, fields: Message) -> bool:
        """False if it is left out."""
        time_s = self.simulation.time_s
        try:
            apply_change(self.simulation, op, fields)
        except InputError as refusal:
            if op == "restore" and self._skips_ahead:
                raise
            self._leave_out(InputError(f"{op}: {refusal}"))
            return False
        if op not in _ROUTINE:
            self._earlier_s += time_s - self.simulation.time_s
            self._switches_sent = None
        return True

    def _leave_out(self, refusal: InputError) -> None:
        if not self.other_releases:
            raise refusal
        if len(self.left_out) < _MAX_LEFT_OUT:
            self.left_out.setdefault(str(refusal), self.elapsed_s)

    def _meet_release(self, release: str) -> None:
        if release != metadata.version("rtfuel"):
            self.other_releases.add(release)

    def _compare(self, recorded: object, replayed: object) -> None:
        if recorded != replayed and self.differs_at_s is None:
            self.differs_at_s = self.elapsed_s


def _one_by_one(inputs: Message) -> Iterator[Message]:
    for name, value in inputs.items():
        if isinstance(value, dict):
            yield from ({name: {key: item}} for key, item in value.items())
        else:
            yield {name: value}


def _simulation_of(header: Message) -> Simulation:
    aircraft = Aircraft.from_dict(header["aircraft"])
    options = {key: header[key] for key in ("rate_hz", "model", "variant", "fuel")}
    if header["surfaces"] is None:
        return Simulation(aircraft, **options)
    with tempfile.TemporaryDirectory() as folder:
        write_bytes(surfaces := Path(folder, "recorded-surfaces"), header["surfaces"])
        return Simulation(aircraft, surfaces=surfaces, **options)


def _checked_header(header: Any, path: Path) -> Message:
    if header is None:
        raise InputError(f"{path}: cut short before its first entry; there is nothing to replay")
    if not isinstance(header, dict) or header.get("format") != entries.FORMAT:
        raise InputError(f"{path}: the first entry does not describe a recording")
    if header.get("version") not in range(1, entries.VERSION + 1):
        raise InputError(
            f"{path}: version {quoted(header.get('version'))} of the format needs a newer rtfuel; "
            f"this one reads up to version {entries.VERSION}"
        )
    for key, kind in _HEADER_TYPES.items():
        if key not in header or not isinstance(header[key], kind):
            raise InputError(f"{path}: the first entry has no valid {key!r}")
    return header
