"""A process that is stopped gently on every system, and does not outlive its parent.

The parent holds the child's standard input. When that closes, because the parent asks or has
died, the child sends itself the signal to stop.
"""

import os
import queue
import runpy
import signal
import subprocess
import sys
import threading
import time
from collections import deque

_STOP_S = 20
_KEPT_LINES = 30


class Child:
    """`python -m MODULE ARGUMENTS`. `lines` gets what it prints."""

    def __init__(self, module: str, *arguments: object, env: dict[str, str] | None = None) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-u", "-m", __name__, module, *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, "PYTHONIOENCODING": "utf-8", **(env or {})},
            encoding="utf-8",
            errors="replace",
            # Ctrl-C must reach only the parent, which stops its children in order.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.began_s = time.monotonic()
        self.lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._last_lines: deque[str] = deque(maxlen=_KEPT_LINES)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    @property
    def has_ended(self) -> bool:
        return self.process.poll() is not None

    def last_words(self) -> str:
        """Its refusal, if it ended with one."""
        _, found, refusal = "\n".join(self._last_lines).rpartition("error: ")
        return refusal if found else f"it ended with code {self.process.returncode}"

    def stop(self) -> None:
        assert self.process.stdin is not None
        self.process.stdin.close()
        try:
            self.process.wait(_STOP_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._reader.join(_STOP_S)

    def _read(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as output:
            for line in map(str.rstrip, output):
                self._last_lines.append(line)
                self.lines.put(line)


def _stop_with_parent() -> None:
    # On Windows a read that waits on standard input itself can block the loading of a library.
    from_parent = os.dup(0)
    with open(os.devnull) as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)

    def wait() -> None:
        os.read(from_parent, 1)
        signal.raise_signal(signal.SIGTERM)

    threading.Thread(target=wait, name="parent's watch", daemon=True).start()


if __name__ == "__main__":
    _stop_with_parent()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
