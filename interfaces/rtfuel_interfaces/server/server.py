"""The two frame loops: lockstep and real time."""

import contextlib
import logging
import math
import secrets
import time
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Self

from rtfuel.errors import InputError
from rtfuel_interfaces.keys import ServerKeys
from rtfuel_interfaces.protocol import DEFAULT_CONTROL, DEFAULT_PUBLISH, MAX_REQUEST_BYTES, Message
from rtfuel_interfaces.protocol.addresses import listening_address
from rtfuel_interfaces.recording import resuming
from rtfuel_interfaces.recording.recorder import Recorder
from rtfuel_interfaces.server.pacing import Pacer
from rtfuel_interfaces.server.rehearsal import Rehearsal
from rtfuel_interfaces.server.router import let_others_run
from rtfuel_interfaces.server.service import Service
from rtfuel_interfaces.server.sockets import Sockets
from rtfuel_interfaces.server.tuning import collect_garbage_if_due

if TYPE_CHECKING:
    from rtfuel import Simulation

BACK_TO_BACK_S = 500e-6
"""While lockstep requests come this close together, the server does not sleep between them."""

_log = logging.getLogger(__name__)


class Server:
    """Binds when made, and serves during `run`. `control` and `publish` are its addresses.

    With `resume`, `simulation` gives way to the one in the recording, if there is one.
    """

    def __init__(
        self,
        simulation: "Simulation",
        control: str = DEFAULT_CONTROL,
        publish: str = DEFAULT_PUBLISH,
        *,
        lockstep: bool = False,
        keys: ServerKeys | None = None,
        record: Path | None = None,
        made_with: Message | None = None,
        hold_after_s: float | None = None,
        resume: bool = False,
        stamp: bool = False,
    ) -> None:
        _check_hold(hold_after_s, lockstep)
        addresses = listening_address(control, "control"), listening_address(publish, "publish")
        asked, made_with, resumed = simulation, made_with or {}, None
        if resume:
            if record is None:
                raise InputError("--resume needs --record, the file to go on from")
            resumed = resuming.resume(record, asked, lockstep, made_with)
        self.simulation = simulation = asked if resumed is None else resumed.simulation
        self.has_resumed = resumed is not None and resumed.tick is not None
        self._rehearsal = self._recorder = None
        with contextlib.ExitStack() as opened:
            self._sockets = opened.enter_context(contextlib.closing(Sockets(*addresses, keys)))
            if lockstep:
                self._rehearsal = Rehearsal(asked, made_with)  # `made_with` fits that aircraft
                opened.callback(self._rehearsal.close)
            if record is not None:
                self._recorder = Recorder(record, simulation, lockstep, made_with, resumed)
                opened.callback(self._recorder.close)
            self._opened = opened.pop_all()
        self._router = self._sockets.router
        self.control, self.publish = self._sockets.control, self._sockets.publish
        if keys is None and not all(address.is_loopback for address in addresses):
            _log.warning(
                "serving beyond loopback without keys: anyone who can reach these ports can read "
                "the state and fail the fuel system; see `rtfuel keygen --help`"
            )
        self._rate_hz = simulation.rate_hz
        self._pacer = Pacer(self._rate_hz, time.perf_counter())
        self._frame_time_s = self._frame_latency_s = 0.0
        self._stopping = False
        description = {
            "mode": "lockstep" if lockstep else "real_time",
            "instance": secrets.token_hex(8),
            "release": metadata.version("rtfuel"),
            "publish": self.publish,
            "max_request_bytes": MAX_REQUEST_BYTES,
            "hold_after_s": hold_after_s,
        }
        self._service = Service(
            simulation,
            description,
            None if lockstep else self._clock_facts,
            recorder=self._recorder,
            hold_after_s=hold_after_s,
            stamp=stamp,
            origin="resume" if self.has_resumed else "start",
        )

    def run(self) -> None:
        """Serve until `stop`."""
        if self._rehearsal is not None:
            self._run_lockstep(self._rehearsal)
        else:
            self._run_real_time()

    def stop(self) -> None:
        """Make `run` return. Safe in a signal handler or from another thread."""
        self._stopping = True

    def close(self) -> None:
        self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run_lockstep(self, rehearsal: Rehearsal) -> None:
        back_to_back = False
        while not self._stopping:
            soon_s = time.perf_counter() + BACK_TO_BACK_S
            if back_to_back:
                self._router.stay_awake_for_request(soon_s)
            elif rehearsal.due_s is not None and self._router.is_quiet_until(rehearsal.due_s):
                rehearsal.run()
            self._serve_one(wait=True)
            back_to_back = time.perf_counter() < soon_s
            self._tidy()

    def _run_real_time(self) -> None:
        pacer = self._pacer = Pacer(self._rate_hz, time.perf_counter())
        while not self._stopping:
            began_s = time.perf_counter()
            self._service.run_frame()
            self._sockets.broadcast(self._service.packed_state)
            ended_s = time.perf_counter()
            self._frame_time_s = ended_s - began_s
            self._frame_latency_s = ended_s - pacer.due_s
            pacer.finish_frame(ended_s)
            self._tidy()
            self._serve_until_due(pacer)

    def _serve_until_due(self, pacer: Pacer) -> None:
        # It looks for one request even when behind, so that an overloaded server can be told to
        # slow down.
        while pacer.has_request_time:
            began_s = time.perf_counter()
            if self._serve_one(wait=False):
                pacer.charge_request(time.perf_counter() - began_s)
            elif began_s < pacer.last_request_s:
                self._router.await_request(pacer.last_request_s - time.perf_counter())
            if time.perf_counter() >= pacer.last_request_s:
                break
        pacer.wait_until_due()

    def _serve_one(self, wait: bool) -> bool:
        request = self._router.receive(wait)
        if request is None:
            return False
        envelope, parts = request
        if not envelope:
            return True
        arrived_s = time.perf_counter()
        reply, has_stepped = self._service.answer(parts, envelope[0])
        self._router.replies.send(envelope, reply)
        if has_stepped:
            answered_s = time.perf_counter()
            let_others_run()  # ZeroMQ's thread may be waiting for this core, to send the reply
            self._sockets.broadcast(self._service.packed_state)
            if self._rehearsal is not None:
                self._rehearsal.note_step(parts[0], arrived_s, answered_s)
        return True

    def _tidy(self) -> None:
        """Work that must stay out of a frame."""
        if self._recorder is not None:
            self._recorder.flush()
        if self._sockets.authenticator is not None:
            self._sockets.authenticator.check()
        collect_garbage_if_due()

    def _clock_facts(self) -> Message:
        return {
            "late_frames": self._pacer.late_frames,
            "skipped_frames": self._pacer.skipped_frames,
            "frame_time_s": self._frame_time_s,
            "frame_latency_s": self._frame_latency_s,
        }


def _check_hold(hold_after_s: float | None, lockstep: bool) -> None:
    if hold_after_s is None:
        return
    if lockstep:
        raise InputError("--hold-after: in lockstep nothing moves without the host; leave it out")
    if not 0 < hold_after_s < math.inf:
        raise InputError(f"--hold-after: {hold_after_s:g} s is not a time above zero")
