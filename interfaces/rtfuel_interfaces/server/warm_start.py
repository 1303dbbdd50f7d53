"""Leaves compiling to another process, since a process never gives the compiler's memory back."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable

from rtfuel import Simulation, jit


def without_compiling(make: Callable[[], Simulation], model: str) -> Simulation:
    try:
        with jit.only_from_cache():
            return make()
    except jit.NotCachedError:
        if sys.stderr.isatty():
            print("compiling, which takes about a minute the first time", file=sys.stderr)
    command, quiet = [sys.executable, "-P", "-m", __name__, model], subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet) as compiler:
        compiler.wait()
    return make()  # which compiles after all, if that failed


def _leave_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    if sys.platform != "win32":  # where a waiting read can block the loading of a library
        threading.Thread(target=_leave_with_parent, daemon=True).start()
    Simulation(model=sys.argv[1])  # the machine code is the same for every aircraft
