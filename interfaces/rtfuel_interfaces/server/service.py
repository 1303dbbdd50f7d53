"""Answers requests and runs frames. It knows no sockets."""

import logging
import secrets
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import msgpack

from rtfuel.errors import InputError
from rtfuel_interfaces.protocol import VERSION, Message
from rtfuel_interfaces.protocol.effects import apply_change, run_real_time_frame
from rtfuel_interfaces.protocol.requests import (
    OPERATIONS,
    checked_host,
    checked_id,
    parse_request,
    unpack_request,
)
from rtfuel_interfaces.recording.recorder import Recorder
from rtfuel_interfaces.server.hold import Hold
from rtfuel_interfaces.server.host_watch import HostWatch

if TYPE_CHECKING:
    from rtfuel import Simulation

_MAX_LOGGED_ERRORS = 10
_EPOCH_BITS = 48  # exact in a double, which is all that some hosts have
_SMALL_MAP = 0x80  # msgpack's header of a map with under 16 entries, plus their number
_STATE_KEY, _VALUES_KEY, _ID_KEY, _SERVER_KEY = map(
    msgpack.packb, ("state", "values", "id", "server")
)

_log = logging.getLogger(__name__)


class Service:
    """One simulation behind the protocol.

    `description` joins the reply to `describe`. `clock_facts` joins the status of a real-time
    server; without it the service is in lockstep, where a state holds the status only if `stamp`.
    """

    def __init__(
        self,
        simulation: "Simulation",
        description: Message,
        clock_facts: Callable[[], Message] | None = None,
        *,
        recorder: Recorder | None = None,
        hold_after_s: float | None = None,
        stamp: bool = False,
        origin: str = "start",
    ) -> None:
        self._simulation = simulation
        self._description = description
        self._clock_facts = clock_facts
        self._is_lockstep = clock_facts is None
        self._stamps = stamp or not self._is_lockstep
        self._recorder = recorder
        self._hold_after_s = hold_after_s
        self._hold = Hold(simulation, recorder)
        self._hosts = HostWatch()
        self._pack: Callable[[object], bytes] = msgpack.Packer().pack
        self._last_inputs_s = time.perf_counter()
        self._errors = 0
        self._epoch = secrets.randbits(_EPOCH_BITS)
        self._begin_epoch(origin)

    def answer(self, parts: Sequence[bytes], peer: bytes = b"") -> tuple[bytes, bool]:
        """The reply to a request, and whether it ran a frame. Never raises."""
        echo: Message = {}
        try:
            if len(parts) != 1:
                raise InputError("a request must be a message of one part", "bad_message")
            request = unpack_request(parts[0])
            if "id" in request:
                echo["id"] = checked_id(request["id"])
            op, fields = parse_request(request)
            host = checked_host(request["host"]) if "host" in request else None
            if type(host) is str:
                self._hosts.admit(host)
            names = fields.pop("read", None)
            if names is not None:
                names = self._checked_signals(names)
            if self._hold.is_wanted and op in ("snapshot", "restore", "reset", "freeze"):
                with self._hold.set_aside():
                    result = self._carry_out(op, fields, request)
            else:
                result = self._carry_out(op, fields, request)
            if op == "step":
                self._hosts.count_step(host or peer)
            if host is not False:
                self._hosts.hear(host or peer, op, self._is_lockstep)
            if names is not None:
                values = self._simulation.packed_values(names)
                return self._reply_around(_VALUES_KEY, values, echo), op == "step"
            if op == "step" or op == "state":
                return self._reply_around(_STATE_KEY, self.packed_state(), echo), op == "step"
            return self._pack({"v": VERSION, "ok": True, **echo, **result}), False
        except InputError as refusal:
            error = {"code": refusal.code, "message": str(refusal)}
        except Exception as defect:
            self._errors += 1
            if self._errors <= _MAX_LOGGED_ERRORS:
                _log.exception("a request met a defect in rtfuel; the frames go on")
            error = {"code": "internal", "message": f"{type(defect).__name__} in the server"}
        return self._pack({"v": VERSION, "ok": False, **echo, "error": error}), False

    def run_frame(self) -> None:
        """Run one real-time frame."""
        if self._hold_after_s is not None:
            self._hold.want(time.perf_counter() - self._last_inputs_s > self._hold_after_s)
        run_real_time_frame(self._simulation)
        if self._recorder is not None:
            self._recorder.add_frame()

    def packed_state(self) -> bytes:
        state = self._simulation.packed_state()
        if not self._stamps:
            return state
        status = self._pack(self._status())
        # A state is a "map 16", whose third byte is the number of its entries. This adds one.
        return b"%b%c%b%b%b" % (state[:2], state[2] + 1, state[3:], _SERVER_KEY, status)

    def _carry_out(self, op: str, fields: Message, request: Message) -> Message:
        if op == "step" and not self._is_lockstep:
            raise InputError(
                "step: this server follows its own clock; start it with --lockstep", "wrong_mode"
            )
        result = {}
        if OPERATIONS[op].only_reads:
            result = self._read(op)
        else:
            apply_change(self._simulation, op, fields)
        if op == "reset" or op == "restore":
            self._begin_epoch(op)
        if self._recorder is not None:
            self._recorder.add_request(request, is_frame=op == "step")
        if "inputs" in fields:
            self._last_inputs_s = time.perf_counter()
        return result

    def _begin_epoch(self, origin: str) -> None:
        self._epoch += 1
        self._origin = origin
        self._reply_head = self._pack({"v": VERSION, "ok": True, "epoch": self._epoch})[1:]
        self._known_signals: list[str] = []  # another variant may have others

    def _checked_signals(self, names: list[str]) -> list[str]:
        """A bad name must refuse the step too. The kept list is quicker: its hashes are known."""
        if names != self._known_signals:
            self._simulation.packed_values(names)
            self._known_signals = names
        return self._known_signals

    def _read(self, op: str) -> Message:
        if op == "describe":
            return {**self._simulation.describe(), "server": self._description}
        if op == "network":
            return self._simulation.network()
        if op == "snapshot":
            return {"snapshot": self._simulation.snapshot()}
        if op == "status":
            return self._status()
        return {}

    def _status(self) -> Message:
        recorder = self._recorder
        return {
            "epoch": self._epoch,
            "origin": self._origin,
            **self._hosts.status(),
            "host_lost": self._hold.is_wanted,
            "input_age_s": time.perf_counter() - self._last_inputs_s,
            "recording": "off" if recorder is None else "failed" if recorder.error else "on",
            "recording_error": None if recorder is None else recorder.error,
            **(self._clock_facts() if self._clock_facts else {}),
        }

    def _reply_around(self, key: bytes, packed: bytes, echo: Message) -> bytes:
        """The reply that holds something already packed."""
        head = self._reply_head + _ID_KEY + self._pack(echo["id"]) if echo else self._reply_head
        return b"%c%b%b%b" % (_SMALL_MAP + 4 + len(echo), head, key, packed)
