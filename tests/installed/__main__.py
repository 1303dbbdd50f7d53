"""Runs the manual's shell commands with an installed rtfuel, each page in an empty folder.

Usage: python -m tests.installed FOLDER_WITH_RTFUEL [PAGE ...]

The commands use rtfuel's default ports, so nothing else may be using those.
"""

import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from tests.support.manual import BLOCK, PAGES, ROOT

DEFAULT_CONTROL = ("127.0.0.1", 5570)
NOT_OURS = re.compile(r"(sudo|fgfs|pip|make (?!-C))")
"""Other programs, and the make targets of a checkout."""
SERVES = re.compile(r"rtfuel (serve|train)\b")
RUNS_ON = re.compile(r"rtfuel (station|watch|bridge (flightgear|xplane|autopilot|.*--real-time))")
NEEDS_A_SERVER = re.compile(r"rtfuel (station|watch|status|set|fail|clear|bridge (?!map)|.*--arm)")
JUDGES_THE_MACHINE = re.compile(r"rtfuel bench\b")
STAND_INS = {"//fuel-pc:": "//127.0.0.1:", " host.c ": " examples/c/example_host.c "}
"""For what the reader is to supply."""
SETTLING_S = 5.0
PATIENCE_S = 1800.0


class Page(contextlib.ExitStack):
    def __init__(self) -> None:
        super().__init__()
        self._folder = self.enter_context(tempfile.TemporaryDirectory())
        self._background = self.enter_context(contextlib.ExitStack())

    def run_block(self, code: str, mark: str) -> Iterator[tuple[str, str | None]]:
        """Each command, with its output if it did not end as its block's mark says."""
        for command in [code] if mark == "<!-- run -->\n" else commands_in(code):
            if NOT_OURS.match(command):
                print(f"  not ours: {command}")
            else:
                yield command, self._run(command, int(mark == "<!-- fails -->\n"))
        self._background.close()

    def _run(self, command: str, exit_code: int) -> str | None:
        if SERVES.match(command):
            self._background.close()
            return self._start(command)
        if NEEDS_A_SERVER.match(command) and not is_served():
            self._start("rtfuel serve")
        if RUNS_ON.match(command):
            return self._start(command)
        run = subprocess.run(
            ["sh", "-ec", command], cwd=self._folder, capture_output=True, timeout=PATIENCE_S
        )
        passed = (0, 1) if JUDGES_THE_MACHINE.match(command) else (exit_code,)
        return None if run.returncode in passed else (run.stdout + run.stderr).decode()

    def _start(self, command: str) -> str | None:
        output = self._background.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        process = subprocess.Popen(
            ["sh", "-c", f"exec {command}"], cwd=self._folder, stdout=output, stderr=output
        )
        self._background.callback(process.wait)
        self._background.callback(process.send_signal, signal.SIGTERM)
        give_up_s = time.monotonic() + PATIENCE_S
        while SERVES.match(command) and "--key" not in command and not is_served():
            if process.poll() is not None or time.monotonic() > give_up_s:
                break
            time.sleep(0.2)
        time.sleep(SETTLING_S)
        if process.poll() in (None, 0):
            return None
        output.seek(0)
        return output.read().decode()


def commands_in(code: str) -> list[str]:
    if "<<" in code:
        return [code]
    lines = (re.sub(r"(^|\s)#.*", "", line) for line in code.replace("\\\n", "").splitlines())
    return [" ".join(line.split()) for line in lines if line.strip()]


def is_served() -> bool:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(DEFAULT_CONTROL)
        except OSError:
            return True
    return False


def main(programs: str, *names: str) -> int:
    if is_served():
        sys.exit(f"port {DEFAULT_CONTROL[1]} is in use; stop that server first")
    os.environ["PATH"] = f"{Path(programs).resolve()}{os.pathsep}{os.environ['PATH']}"
    os.environ["BROWSER"] = "true"
    failures = count = 0
    for path in (page for page in PAGES if not names or page.name in names):
        print(path.relative_to(ROOT), flush=True)
        with Page() as page:
            for mark, language, code in BLOCK.findall(path.read_text(encoding="utf-8")):
                for placeholder, stand_in in STAND_INS.items():
                    code = code.replace(placeholder, stand_in)
                for command, failure in page.run_block(code, mark) if language == "sh" else ():
                    print(f"  {'ok' if failure is None else 'FAILED'}: {command.splitlines()[0]}")
                    print(failure or "", end="", flush=True)
                    failures, count = failures + (failure is not None), count + 1
    print(f"{failures} of {count} failed")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
