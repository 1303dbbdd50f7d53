"""Hosts that fly the benchmark's flight against a real `rtfuel serve`, and time it."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import msgpack
import psutil
import zmq

from rtfuel_interfaces.benchmark.flight import Flight
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.server.pacing import MAX_CATCH_UP_S
from rtfuel_interfaces.server.process import ServerProcess

_PATIENCE_S = 60.0
_HOST_PERIOD_S = 1 / 61  # no divisor of a usual rate, so its requests meet every part of a frame


class _Host:
    def __init__(self, server: ServerProcess, client: Client, frames: int) -> None:
        self.server, self.client = server, client
        self.process = psutil.Process(server.process.pid)
        description = client.describe()
        self.rate_hz: int = description["rate_hz"]
        self.flight = Flight(description, client.state()["positions"], frames)
        self._frame = 0


class LockstepHost(_Host):
    """Sends bytes that were packed beforehand and unpacks nothing, as the echo's client does."""

    def __init__(self, server: ServerProcess, client: Client, frames: int) -> None:
        super().__init__(server, client, frames)
        self._socket: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.REQ)
        self._socket.set(zmq.LINGER, 0)
        self._socket.set(zmq.RCVTIMEO, round(1000 * _PATIENCE_S))
        self._socket.connect(server.control)

    def prepare(self, frames: int) -> Callable[[], None]:
        """A call that makes the round trip of each of the next frames in turn."""
        self._frame, first = self._frame + frames, self._frame
        script = iter([self._requests(n % self.flight.frames) for n in range(first, self._frame)])
        send, receive = self._socket.send, self._socket.recv

        def round_trip() -> None:
            for request in next(script):
                send(request)
                receive()

        return round_trip

    def message_sizes(self) -> tuple[int, int]:
        """Of a `step` request, and of its reply."""
        return len(self._requests(0)[-1]), len(msgpack.packb(self.client.request("state")))

    def close(self) -> None:
        self._socket.close()

    def _requests(self, frame: int) -> list[bytes]:
        step = "step", {"dt_s": 1 / self.rate_hz, "inputs": self.flight.inputs(frame)}
        actions = *self.flight.actions(frame), step
        return [msgpack.packb({"op": op, **fields}) for op, fields in actions]


class FrameTimes(NamedTuple):
    latencies_s: list[float]
    """From when each frame was due until its state was published."""
    work_s: list[float]
    """From when it began."""


class RealTimeHost(_Host):
    def run_block(self, frames: int) -> FrameTimes:
        """The server is suspended between blocks, so that it disturbs no other measurement."""
        self.process.resume()
        time.sleep(1.2 * MAX_CATCH_UP_S)  # waking up is not an ordinary frame
        times = self.fly(frames)
        self.process.suspend()
        return times

    def fly(self, frames: int) -> FrameTimes:
        first, states = self._frame, list[bytes]()
        every_state: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.SUB)
        with every_state:
            every_state.linger = 0
            every_state.subscribe(b"")
            every_state.connect(self.server.publish)
            while len(states) < frames:
                self._act_until(first + len(states))
                self.client.set_inputs(**self.flight.inputs(self._frame % self.flight.frames))
                time.sleep(_HOST_PERIOD_S)
                while every_state.poll(0):
                    states.append(every_state.recv())
        self._act_until(first + frames)
        facts = [msgpack.unpackb(state)["server"] for state in states[:frames]]
        return FrameTimes(
            [frame["frame_latency_s"] for frame in facts],
            [frame["frame_time_s"] for frame in facts],
        )

    def _act_until(self, frame: int) -> None:
        for passed in range(self._frame, frame):
            for op, fields in self.flight.actions(passed % self.flight.frames):
                self.client.request(op, **fields)
        self._frame = frame


@contextlib.contextmanager
def lockstep_host(arguments: Sequence[object], frames: int) -> Iterator[LockstepHost]:
    """`arguments` are those of `rtfuel serve`. The flight takes `frames`, and then repeats."""
    with (
        ServerProcess(*arguments, "--lockstep") as server,
        Client(server.control, timeout_s=_PATIENCE_S) as client,
        contextlib.closing(LockstepHost(server, client, frames)) as host,
    ):
        yield host


@contextlib.contextmanager
def real_time_host(arguments: Sequence[object], frames: int) -> Iterator[RealTimeHost]:
    with (
        ServerProcess(*arguments) as server,
        Client(server.control, timeout_s=_PATIENCE_S) as client,
    ):
        host = RealTimeHost(server, client, frames)
        try:
            host.process.suspend()
            yield host
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                host.process.resume()
