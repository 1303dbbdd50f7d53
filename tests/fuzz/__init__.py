"""Fuzzes the parsers: each input is accepted or clearly refused, in bounded time and memory.

A module in `targets` has `seeds()`, which gives valid inputs, and `run(data)`, which returns or
raises `InputError`. Anything else is a finding.
"""

import contextlib
import importlib
import pkgutil
from pathlib import Path
from types import ModuleType

from rtfuel import InputError


def target_names() -> list[str]:
    return [found.name for found in pkgutil.iter_modules([str(Path(__file__).parent / "targets")])]


def load_target(name: str) -> ModuleType:
    return importlib.import_module(f"tests.fuzz.targets.{name}")


def try_input(target: ModuleType, data: bytes) -> None:
    with contextlib.suppress(InputError):
        target.run(data)
