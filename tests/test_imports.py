"""Imports point one way: interfaces, then surrogates, then rtfuel."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
NETWORKING = ("zmq", "socket", "starlette", "uvicorn")
ABOVE_THE_KERNEL = ("rtfuel.description", "rtfuel.compiler", "rtfuel.runtime", "rtfuel.simulation")


def imports_in(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("interfaces", ("tests", "bench")),
        ("interfaces/rtfuel_interfaces/scenarios", ("rtfuel_interfaces.cli",)),
        ("surrogates", ("rtfuel_interfaces", "tests", *NETWORKING)),
        ("rtfuel", ("rtfuel_surrogates", "rtfuel_interfaces", "tests", *NETWORKING)),
        ("rtfuel/compiler", ABOVE_THE_KERNEL[2:]),
        ("rtfuel/description", (*ABOVE_THE_KERNEL[1:], "rtfuel.kernel")),
        ("rtfuel/kernel", ABOVE_THE_KERNEL),
        ("rtfuel/laws", (*ABOVE_THE_KERNEL, "rtfuel.kernel")),
    ],
)
def test_no_layer_imports_one_above_it(folder, forbidden):
    sources = list((ROOT / folder).rglob("*.py"))
    assert sources
    prefixes = tuple(f"{name}." for name in forbidden)
    found = [(p.name, n) for p in sources for n in imports_in(p) if f"{n}.".startswith(prefixes)]
    assert found == []


def test_a_client_does_not_load_numba():
    code = "import sys, rtfuel; from rtfuel_interfaces import Client; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
