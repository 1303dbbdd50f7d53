"""`python -m tests.fuzz [TARGET ...] [--seconds N]` runs each target under atheris."""

import argparse
import logging
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.fuzz import load_target, target_names, try_input

FINDINGS = Path("fuzz-findings")
_SECONDS_AN_INPUT = 10
_MEMORY_MB = 2000
# numba compiles a function from its bytecode, so jitted modules must not be instrumented.
_JIT_DECORATORS = (b"@kernel", b"@inlined", b"@unrolled", b"@entry")


def fuzz_in_this_process(name: str, seconds: int) -> None:
    import atheris

    logging.disable(logging.WARNING)  # or each odd input prints a line
    target = load_target(name)
    with tempfile.TemporaryDirectory() as corpus:
        for i, seed in enumerate(target.seeds()):
            Path(corpus, str(i)).write_bytes(seed)
            try_input(target, seed)  # imports and compiles, which the time limit is not for
        _instrument_our_modules()
        FINDINGS.mkdir(exist_ok=True)
        options = {
            "max_total_time": seconds,
            "timeout": _SECONDS_AN_INPUT,
            "rss_limit_mb": _MEMORY_MB,
            "artifact_prefix": f"{FINDINGS}/{name}-",
            "verbosity": 0,
            "print_final_stats": 1,
        }
        arguments = [name, corpus, *(f"-{key}={value}" for key, value in options.items())]
        atheris.Setup(arguments, lambda data: try_input(target, data))
        atheris.Fuzz()


def _instrument_our_modules() -> None:
    import gc
    import types

    import atheris

    files = {
        module.__file__
        for name, module in list(sys.modules.items())
        if name.startswith("rtfuel")
        and module.__file__
        and not any(mark in Path(module.__file__).read_bytes() for mark in _JIT_DECORATORS)
    }
    for found in gc.get_objects():
        if type(found) is types.FunctionType and found.__code__.co_filename in files:
            atheris.instrument_func(found)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"of: {', '.join(target_names())}")
    parser.add_argument("--seconds", type=int, default=60, help="for each target")
    options = parser.parse_args()
    if len(options.targets) == 1:
        fuzz_in_this_process(options.targets[0], options.seconds)  # ends the process
    failed = []
    for name in options.targets or target_names():
        print(f"== {name}", flush=True)
        if subprocess.call(
            [sys.executable, "-m", "tests.fuzz", name, f"--seconds={options.seconds}"]
        ):
            failed.append(name)
    print(f"findings in {', '.join(failed)}: see {FINDINGS}/" if failed else "no findings")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
