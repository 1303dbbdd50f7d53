"""Runs `rtfuel serve` as a child process, for the demo and the benchmarks."""

import contextlib
import os
import re
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Self

from rtfuel.errors import RtfuelError

ANY_PORT = "tcp://127.0.0.1:0"
_READY = re.compile(r"^control (\S+)\npublish (\S+)\n", re.MULTILINE)
_START_S = 600  # the first start compiles the solver
_STOP_S = 30
_PARENT_WILL_ASK = "RTFUEL_STOP_ON_INPUT"


class ServerProcess:
    """`rtfuel serve ARGUMENTS`, by default on free loopback ports. It is ready once made."""

    def __init__(
        self, *arguments: object, control: str = ANY_PORT, publish: str = ANY_PORT
    ) -> None:
        command = [sys.executable, "-m", "rtfuel_interfaces", "serve", *map(str, arguments)]
        self.process = subprocess.Popen(
            [*command, "--control", control, "--publish", publish],
            env={**os.environ, _PARENT_WILL_ASK: "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        self._output = ""
        self._ready_or_ended = threading.Event()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        try:
            self._ready_or_ended.wait(_START_S)
            self.control, self.publish = self._addresses()
        except BaseException:
            self.process.terminate()
            self.close()
            raise

    def output(self) -> str:
        """All that the server has printed so far."""
        return self._output

    def close(self) -> None:
        assert self.process.stdin is not None
        # On Windows `terminate` runs no clean-up, and would cut a recording short.
        with contextlib.suppress(OSError, ValueError), self.process.stdin as orders:
            orders.write("stop")
        try:
            self.process.wait(_STOP_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._reader.join(_STOP_S)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _addresses(self) -> tuple[str, str]:
        ready = _READY.search(self._output)
        if ready is None:
            raise RtfuelError(self._output.strip().removeprefix("error: ") or "no server started")
        return ready[1], ready[2]

    def _read(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as lines:
            for line in lines:
                self._output += line
                if line.startswith("publish "):
                    self._ready_or_ended.set()
        self._ready_or_ended.set()


def obey_parent(stop: Callable[[], None]) -> None:
    """In the child of a `ServerProcess`: call `stop` when that is closed."""
    if os.environ.pop(_PARENT_WILL_ASK, None) is None:
        return
    # On Windows a read that waits on standard input itself can block the loading of a library.
    orders = os.dup(0)
    with Path(os.devnull).open() as nothing:
        os.dup2(nothing.fileno(), 0)

    def wait() -> None:
        if os.read(orders, 1):  # a parent that merely ends leaves the server running
            stop()

    threading.Thread(target=wait, name="parent's orders", daemon=True).start()
