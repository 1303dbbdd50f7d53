"""The translator: every kernel has a translation, it calculates as numba does, or it refuses."""

import ast
import ctypes
import importlib
import inspect
import itertools
import math
import re
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.extending import register_jitable

import rtfuel
from rtfuel import jit
from rtfuel.export.translator.program import translate
from rtfuel.export.translator.statements import TranslationError
from rtfuel.export.translator.values import BOOL, FLOAT, INT, BlockType
from rtfuel.kernel import tables
from tests.support.native import STRICT, succeeds

PACKAGE = Path(rtfuel.__file__).parent
ARITHMETIC = (PACKAGE / "export/c/fuelsys_arithmetic.inc").read_text()
# No part of a flight: these fill Python's own buffers, or are engineering methods.
NOT_EXPORTED = ("packing", "methods")
MARKS = {"kernel", "inlined", "unrolled", "entry"}


def kernels():
    for path in sorted(PACKAGE.rglob("*.py")):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            marks = {ast.unparse(mark) for mark in getattr(node, "decorator_list", ())}
            if marks & MARKS and not set(parts) & set(NOT_EXPORTED):
                function = getattr(importlib.import_module(".".join(parts)), node.name)
                yield getattr(function, "py_func", function)


def test_every_kernel_translates_to_clean_c(tmp_path):
    """A kernel that takes a row, a table or a tuple is reached from one that calls it."""
    plant = rtfuel.Simulation()._plant
    blocks = {"model": plant.model, "network": plant.leaky_network, "state": plant.state}
    types = {float: FLOAT, int: INT, bool: BOOL}
    types |= {
        base: BlockType(n) for n, block in blocks.items() for base in type(block).__mro__[:-3]
    }
    every = list(kernels())
    calls = []
    for function in every:
        parameters = inspect.signature(function, eval_str=True).parameters.values()
        if all(parameter.annotation in types for parameter in parameters):
            calls.append((function, tuple(types[p.annotation] for p in parameters)))

    translation = translate(calls, blocks, ["state"])

    translated = {function for function, _ in translation.functions}
    assert len(every) > 100
    assert [function.__name__ for function in every if function not in translated] == []
    source = tmp_path / "kernels.c"
    source.write_text(ARITHMETIC + translation.tables + translation.kernels)
    succeeds("cc", "-std=c99", *STRICT, "-fsyntax-only", source)


class Bench(tables.Tables):
    rows = tables.table(x=tables.FLOAT, count=tables.INDEX, is_on=tables.FLAG)
    results = tables.column(tables.FLOAT)


@register_jitable
def ordered(a, b):
    if a > b:
        a, b = b, a
    return a, b


@register_jitable
def bump(row):
    row.x += 1.0
    return row.x


def where_c_differs(bench, x, y, i, j):
    out = bench.results
    out[0], out[1] = min(x, y), max(x, y)
    out[2], out[3] = ordered(x, y)
    out[4], out[5], out[6] = i // j, i % j, i / j
    out[7], out[8] = x % y, x // y
    out[9], out[10], out[11], out[12] = x**2, x**5, abs(x) ** 0.5, abs(x) ** 1.3
    out[13] = x - (y - i) - (j - -x) / (y * 2.0)
    out[14] = (-1 < i <= j and not x > y) or i & 1 == 0
    switch = 0  # a keyword of C, and an integer that turns into a float
    for k in range(2, -1, -1):
        row = bench.rows[k]
        row.count, row.is_on = k, k == 1
        switch += (row.count - 2) * x * row.is_on + k / 2
    out[15] = switch
    out[16] = round(i / 2) + math.floor(i / 4) + int(i / 3) + abs(i) + (i >> 1)
    bench.rows[0].x = bench.rows[1].x = y
    bench.rows[0].x, bench.rows[1].x = x, bench.rows[0].x
    bench.rows[2] = bench.rows[1]
    out[17] = bench.rows[len(bench.rows) - 1].x
    for k, row in enumerate(bench.rows):
        if k in (0, 2):
            continue
        out[18] = bump(row) if math.isfinite(x) else math.inf


def test_it_calculates_as_numba_does_where_c_would_not(tmp_path):
    bench = Bench({"rows": 3, "results": 19})
    call = (where_c_differs, (BlockType("bench"), FLOAT, FLOAT, INT, INT))
    translation = translate([call], {"bench": bench}, ["bench"])
    wrapper = """void run(Memory *m, double x, double y, int i, int j) {
        start_memory(m); k_where_c_differs(m, x, y, i, j); }"""
    source = tmp_path / "bench.c"
    source.write_text(ARITHMETIC + translation.tables + translation.kernels + wrapper)
    succeeds("cc", "-std=c99", *STRICT, "-shared", "-fPIC", source, "-o", tmp_path / "b.so", "-lm")
    run = ctypes.CDLL(str(tmp_path / "b.so")).run
    run.argtypes = [ctypes.c_void_p, *[ctypes.c_double] * 2, *[ctypes.c_int] * 2]
    jitted = numba.njit(error_model="numpy")(where_c_differs)
    memory = np.zeros(len(bench.as_floats) + 1)
    first = (bench.results.ctypes.data - bench) // 8

    floats = [-7.3, -2.0, 0.1, 2.0, 1e300, math.nan]
    for arguments in itertools.product(floats, floats, [-7, 0, 5, 6], [-2, 3]):
        jitted(bench, *arguments)
        run(memory.ctypes.data, *arguments)
        np.testing.assert_array_equal(memory[first : first + 19], bench.results, str(arguments))


@jit.unrolled
def over_stretches(bench, end):
    for k in range(end):
        for i in range(bench.rows[k].count, bench.rows[k + 1].count):
            bench.results[i] += 1.0


def with_a_plan(bench):
    count = len(bench.rows) - 1
    over_stretches(bench, count)
    for row in bench.rows:
        for _ in range(int(bench.results[0])):
            row.x += 1.0


@pytest.mark.parametrize(("rows", "unrolled"), [(9, ["k < 8"]), (999, [])])
def test_only_a_short_loop_in_a_kernel_marked_for_it_is_unrolled(rows, unrolled):
    bench = Bench({"rows": rows, "results": 1})
    code = translate([(with_a_plan, (BlockType("bench"),))], {"bench": bench}, []).kernels
    assert re.findall(r"UNROLLED\s+for .*?; (.*?);", code) == unrolled


def with_a_list(bench):
    bench.results[0] = sum([1.0, 2.0])  # here


def with_an_exception(bench):
    if bench.results[0] < 0.0:
        raise ValueError  # here


def with_two_effects(bench):
    bench.results[0] = bump(bench.rows[0]) - bump(bench.rows[1])  # here


def with_a_misspelt_field(bench):
    bench.rows[0].y = 1.0  # here


def with_an_index_from_the_end(bench):
    return bench.rows[-1].x  # here


def with_recursion(bench):
    with_recursion(bench)  # here


def with_either_of_two_tables(bench):
    either = bench.rows
    if bench.results[0] > 0.0:
        either = bench.results
    return len(either)  # here


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (with_a_list, "is not translated"),
        (with_an_exception, "`raise ValueError` is not translated"),
        (with_two_effects, "changes bench.rows.x and another uses it"),
        (with_a_misspelt_field, "has no field y"),
        (with_an_index_from_the_end, "does not count from its end"),
        (with_recursion, "calls itself"),
        (with_either_of_two_tables, "either may be the table"),
    ],
)
def test_a_refusal_names_the_file_the_line_and_the_cause(function, cause):
    lines, first = inspect.getsourcelines(function)
    line = first + next(i for i, text in enumerate(lines) if "# here" in text)
    with pytest.raises(TranslationError) as refusal:
        translate([(function, (BlockType("bench"),))], {"bench": Bench({})}, [])
    assert str(refusal.value).startswith(f"{__file__}, line {line}, ")
    assert cause in str(refusal.value)
