"""The Python client: requests with time-outs, and the latest published state."""

import math
import secrets
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Self, cast

import msgpack
import zmq

from rtfuel.errors import InputError, RtfuelError
from rtfuel_interfaces.keys import ClientKeys
from rtfuel_interfaces.protocol import (
    DEFAULT_CONTROL,
    DEFAULT_PUBLISH,
    HOST_SILENCE_S,
    VERSION,
    Message,
)
from rtfuel_interfaces.protocol.addresses import Address, server_address

_MAX_TIMEOUT_S = 86_400
_CLAIM_RETRY_S = 0.1
_ENVELOPE = ("v", "ok", "id")


class NoReplyError(RtfuelError, TimeoutError):
    """No rtfuel server answered in time. The request may or may not have been carried out."""


class Client:
    """A connection to `rtfuel serve`, with the methods of `rtfuel.Simulation`.

    A refusal raises `InputError`, whose `code` is the wire error code. Silence raises
    `NoReplyError`; the client stays usable, and finds a restarted server by itself. It never sends
    a request twice. Threads may share a client, and take turns.

    An instructor's tool says `is_host=False`, so that its inputs are not taken for a host's.
    """

    def __init__(
        self,
        control: str = DEFAULT_CONTROL,
        *,
        timeout_s: float = 5.0,
        keys: ClientKeys | None = None,
        is_host: bool = True,
    ) -> None:
        self._epoch: int | None = None
        self._host: str | Literal[False] | None = None if is_host else False
        self._token = secrets.token_hex(4)
        self._address = server_address(control, "control")
        self._timeout_ms = max(1, _milliseconds(timeout_s))
        self._keys = keys
        self._packer = msgpack.Packer(default=_plain)
        self._lock = threading.Lock()
        self._socket = self._connect()

    @property
    def epoch(self) -> int | None:
        """From the last reply that had one. It changes at every reset, restore and restart."""
        return self._epoch

    def request(self, op: str, **fields: Any) -> Message:
        """Send any operation and return its reply. Fields that are None are left out."""
        given = {name: value for name, value in fields.items() if value is not None}
        return self._exchange({"op": op, **given})

    def describe(self) -> Message:
        return _without_envelope(self.request("describe"))

    def state(self) -> Message:
        return cast(Message, self.request("state")["state"])

    def status(self) -> Message:
        """The server's own condition: its epoch, its host and its recording."""
        return _without_envelope(self.request("status"))

    def read(self, signal: str) -> float:
        return self.exchange([signal])[0]

    def exchange(
        self,
        read: Sequence[str],
        inputs: Mapping[str, Any] | None = None,
        dt_s: float | None = None,
    ) -> list[float]:
        """In one request: set any inputs, step if `dt_s` is given, and read these signals."""
        op = "step" if dt_s is not None else "state" if inputs is None else "inputs"
        values: list[float] = self.request(op, dt_s=dt_s, inputs=inputs, read=read)["values"]
        return values

    def claim_host(self, name: str) -> None:
        """Become the server's one host. It waits for one that was just killed to count as lost."""
        self._host = f"{name}#{self._token}"
        give_up_s = time.monotonic() + HOST_SILENCE_S + _CLAIM_RETRY_S
        while True:
            is_last = time.monotonic() > give_up_s
            try:
                self.status()
                return
            except InputError as refusal:
                if refusal.code != "host_taken" or is_last:
                    raise
            time.sleep(_CLAIM_RETRY_S)

    def release_host(self) -> None:
        """Leave in good order, so that another host may follow at once."""
        try:
            self.request("leave")
        except InputError as refusal:
            if refusal.code != "host_taken":  # in which case there is nothing to leave
                raise
        finally:
            self._host = False

    def network(self) -> Message:
        return _without_envelope(self.request("network"))

    def set_inputs(self, /, **inputs: Any) -> None:
        self._exchange({"op": "inputs", "inputs": inputs})

    def advance(self, dt_s: float, inputs: Mapping[str, Any] | None = None) -> Message:
        """Run one frame of a lockstep server (the `step` operation), and return its state."""
        request: Message = {"op": "step", "dt_s": dt_s}
        if inputs is not None:
            request["inputs"] = inputs
        state: Message = self._exchange(request)["state"]
        return state

    def set(self, target: str, position: str) -> None:
        self.request("set", target=target, position=position)

    def fail(
        self,
        target: str,
        fault: str,
        severity: float | None = None,
        when: Mapping[str, Any] | None = None,
    ) -> None:
        self.request("fail", target=target, fault=fault, severity=severity, when=when)

    def clear(self, target: str | None = None, fault: str | None = None) -> None:
        self.request("clear", target=target, fault=fault)

    def reset(
        self,
        *,
        fuel: str | None = None,
        fuel_temperature_k: float | None = None,
        variant: str | None = None,
        tanks_m3: Mapping[str, float] | None = None,
        inputs: Mapping[str, Any] | None = None,
        seed: int | None = None,
        start: str | None = None,
    ) -> None:
        self.request(
            "reset",
            fuel=fuel,
            fuel_temperature_k=fuel_temperature_k,
            variant=variant,
            tanks_m3=tanks_m3,
            inputs=inputs,
            seed=seed,
            start=start,
        )

    def load(
        self,
        *,
        tanks_kg: Mapping[str, float] | None = None,
        tanks_m3: Mapping[str, float] | None = None,
        total_kg: float | None = None,
    ) -> None:
        self.request("load", tanks_kg=tanks_kg, tanks_m3=tanks_m3, total_kg=total_kg)

    def freeze(self, what: str = "all", on: bool = True) -> None:
        self.request("freeze", what=what, on=on)

    def snapshot(self) -> bytes:
        return cast(bytes, self.request("snapshot")["snapshot"])

    def restore(self, snapshot: bytes) -> None:
        self.request("restore", snapshot=snapshot)

    def subscribe(self) -> "Subscriber":
        """Ask the server where it publishes, and subscribe there."""
        publish = server_address(self.describe()["server"]["publish"], "publish")
        if publish.host in ("0.0.0.0", "[::]") or publish.is_loopback:
            publish = Address(self._address.host, publish.port)
        return Subscriber(str(publish), keys=self._keys)

    def close(self) -> None:
        with self._lock:
            self._socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _connect(self) -> zmq.Socket[bytes]:
        timeouts = {zmq.RCVTIMEO: self._timeout_ms, zmq.SNDTIMEO: self._timeout_ms}
        return _connected_socket(zmq.REQ, self._address, self._keys, timeouts)

    def _exchange(self, request: Message) -> Message:
        if self._host is not None:
            request.setdefault("host", self._host)
        with self._lock:
            try:
                packed = self._packer.pack(request)
            except (TypeError, ValueError, OverflowError) as error:
                raise InputError(f"{request['op']}: {error}", "bad_type") from None
            reply = _unpacked(self._round_trip(packed))
            if reply is not None and "epoch" in reply:
                self._epoch = reply["epoch"]
        if reply is None or "ok" not in reply:
            raise NoReplyError(f"what answers at {self._address} is not an rtfuel server")
        if not reply["ok"]:
            raise InputError(reply["error"]["message"], reply["error"]["code"])
        return reply

    def _round_trip(self, request: bytes) -> bytes:
        try:
            self._socket.send(request)
            return self._socket.recv()
        except BaseException as error:
            if self._socket.closed:
                raise RtfuelError("the client is closed") from None
            # A new socket forgets the request, so it cannot reach a server that starts later.
            self._socket.close()
            self._socket = self._connect()
            if isinstance(error, zmq.Again):
                raise NoReplyError(self._silence()) from None
            raise

    def _silence(self) -> str:
        keys = "does it allow this key" if self._keys else "does it need a key"
        return (
            f"no reply from {self._address} in {self._timeout_ms / 1000:g} s; "
            f"is `rtfuel serve` running there, and {keys}?"
        )


class Subscriber:
    """The newest state that a server has published; older ones are dropped. For one thread."""

    def __init__(self, publish: str = DEFAULT_PUBLISH, *, keys: ClientKeys | None = None) -> None:
        options: dict[int, int | bytes] = {zmq.CONFLATE: 1, zmq.SUBSCRIBE: b""}
        self._socket = _connected_socket(zmq.SUB, server_address(publish, "publish"), keys, options)

    def latest(self, timeout_s: float = 0.0) -> Message | None:
        """The newest state not yet read, or None if none arrives within the time-out."""
        if not self._socket.poll(_milliseconds(timeout_s)):
            return None
        return _unpacked(self._socket.recv())

    def close(self) -> None:
        self._socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _connected_socket(
    kind: int, address: Address, keys: ClientKeys | None, options: Mapping[Any, int | bytes]
) -> zmq.Socket[bytes]:
    socket: zmq.Socket[bytes] = zmq.Context.instance().socket(kind)
    socket.linger = 0
    socket.ipv6 = address.is_ipv6
    # A server whose machine lost power never closes the connection; probes find that out.
    socket.tcp_keepalive, socket.tcp_keepalive_idle, socket.tcp_keepalive_intvl = 1, 2, 1
    for option, value in options.items():
        socket.set(option, value)
    if keys is not None:
        socket.curve_secretkey = keys.secret
        socket.curve_publickey = zmq.curve_public(keys.secret)
        socket.curve_serverkey = keys.server_public
    try:
        socket.connect(str(address))
    except zmq.ZMQError as error:
        socket.close()
        raise InputError(f"cannot connect to {address}: {error.strerror}") from None
    return socket


def _milliseconds(timeout_s: float) -> int:
    if not 0 <= timeout_s <= _MAX_TIMEOUT_S:
        raise InputError(f"timeout_s: {timeout_s} is outside 0 to {_MAX_TIMEOUT_S}")
    return math.ceil(timeout_s * 1000)


def _plain(value: Any) -> Any:
    """What msgpack cannot pack by itself: numpy's scalars, and mappings that are not dicts."""
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"cannot send this {type(value).__name__}")


def _unpacked(data: bytes) -> Message | None:
    try:
        message = msgpack.unpackb(data)
    except ValueError:
        return None
    return message if isinstance(message, dict) and message.get("v") == VERSION else None


def _without_envelope(reply: Message) -> Message:
    return {key: value for key, value in reply.items() if key not in _ENVELOPE}
