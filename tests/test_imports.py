"""Imports point one way: interfaces, then surrogates, then rtfuel."""

import ast
import collections
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
NETWORKING = ("zmq", "socket", "starlette", "uvicorn")
FLOORS = ("laws", "kernel", "solver", "toolkit", "parts", "description", "frame", "compiler")
FLOORS += ("runtime", "simulation")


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
        *[
            (f"rtfuel/{floor}", [f"rtfuel.{above}" for above in FLOORS[i + 1 :]])
            for i, floor in enumerate(FLOORS[:-1])
        ],
    ],
)
def test_no_layer_imports_one_above_it(folder, forbidden):
    sources = list((ROOT / folder).rglob("*.py"))
    assert sources
    prefixes = tuple(f"{name}." for name in forbidden)
    found = [(p.name, n) for p in sources for n in imports_in(p) if f"{n}.".startswith(prefixes)]
    assert found == []


def test_no_modules_or_folders_import_each_other():
    sources = {
        ".".join(path.relative_to(top).with_suffix("").parts): path
        for top in (ROOT, ROOT / "surrogates", ROOT / "interfaces")
        for path in top.glob("rtfuel*/**/*.py")
        if path.stem != "__init__"
    }
    imported = {
        name: {other for n in imports_in(path) for other in (n, n.rpartition(".")[0])}
        & sources.keys()
        for name, path in sources.items()
    }
    for depth in (2, 3, 9):
        graph = collections.defaultdict(set)
        for name, others in imported.items():
            own, *units = (".".join(n.split(".")[:depth]) for n in (name, *others))
            graph[own] |= set(units) - {own}
        assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 20


def test_a_kind_of_part_is_named_in_few_files():
    sources = [p for top in ("rtfuel", "surrogates", "interfaces") for p in (ROOT / top).rglob("*")]
    texts = {p: p.read_text(encoding="utf-8") for p in sources if p.suffix in (".py", ".js")}
    assert 3 <= len([p for p, text in texts.items() if "ejector" in text.lower()]) <= 7


def test_a_client_does_not_load_numba():
    code = "import sys, rtfuel; from rtfuel_interfaces import Client; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
