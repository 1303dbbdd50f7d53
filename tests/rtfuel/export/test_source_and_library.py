"""Exported C against `Simulation`, and as a host's build meets it."""

import math
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import rtfuel
from rtfuel.description.aircraft import bundled_names
from rtfuel.export import compilers, export
from rtfuel.export.compilers import EXACT_FLAGS
from tests.support.export_flight import HOST, ExportFlight
from tests.support.native import SANITIZERS, STRICT, needs, succeeds

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples" / "export"
CHECKED = ["cc", "-std=c99", *STRICT, *SANITIZERS, *EXACT_FLAGS]


def assert_agrees(flight, host, folder):
    succeeds(host, flight.write(folder), folder / "values")
    assert flight.differences(folder / "values") == []


@pytest.mark.parametrize("aircraft", bundled_names())
def test_random_flights_agree_bit_for_bit_and_are_clean_under_the_sanitizers(aircraft, tmp_path):
    export(aircraft, tmp_path)
    succeeds(*CHECKED, "-c", "fuelsys.c", cwd=tmp_path)
    succeeds(*CHECKED, "-I.", HOST, "fuelsys.o", "-lm", "-o", "host", cwd=tmp_path)

    flight = ExportFlight(aircraft, seed=1).tour().fly(150, longest_leg_s=2.0)

    assert_agrees(flight, tmp_path / "host", tmp_path)
    seen = dict(zip(flight.names, np.max(flight.expected, axis=0), strict=True))
    assert seen["lost_kg"] > 0.0, "no leak ran, so the second network is untested"
    assert any(value for name, value in seen.items() if name.startswith("warnings."))
    if aircraft == "twin-turboprop":
        checks = Path(__file__).with_name("checks.c")
        succeeds(*CHECKED, "-I.", checks, "fuelsys.o", "-lm", "-o", "checks", cwd=tmp_path)
        succeeds(tmp_path / "checks")


def linked(source, library):
    flags = [f"-I{library}", f"-L{library}", f"-Wl,-rpath,{library}", "-lfuelsys"]
    succeeds("cc", "-std=c99", *STRICT, source, *flags, "-o", library / source.stem)
    return library / source.stem


def test_the_optimised_library_agrees_bit_for_bit(tmp_path):
    """A small aircraft, since the optimiser is slow. `make cross` takes them all."""
    needs("cc")
    export("five-tank-gravity", tmp_path, format="library")
    flight = ExportFlight("five-tank-gravity", seed=2).tour().fly(200, longest_leg_s=20.0)
    assert_agrees(flight, linked(HOST, tmp_path), tmp_path)


def test_the_example_flies_the_twin_inverted_as_python_does(tmp_path, monkeypatch):
    needs("cc")
    monkeypatch.setattr(compilers, "FAST_FLAGS", ())
    export("twin-turboprop", tmp_path, format="library")
    sim = rtfuel.Simulation()
    sim.reset(inputs={"power": {"engine_left": 0.7, "engine_right": 0.7}})
    sim.advance(5.0)
    while not sim.read("engines.engine_left.starved"):
        sim.advance(1 / 60, {"nz": -1.0})
    assert sim.time_s > 60.0

    printed = succeeds(linked(EXAMPLES / "inverted.c", tmp_path)).decode()

    assert printed.endswith(f"starved at {sim.time_s:.1f} s\n")


@pytest.mark.parametrize("example", ["inverted.c", "inverted.mjs"])
def test_the_manual_shows_the_examples(example):
    assert (EXAMPLES / example).read_text() in (ROOT / "docs" / "export.md").read_text("utf-8")


def test_it_is_also_cpp_and_has_no_global_state_and_needs_only_libm(tmp_path):
    export("high-wing-single", tmp_path)
    succeeds("c++", "-x", "c++", "-std=c++11", *STRICT, "-c", "fuelsys.c", cwd=tmp_path)

    symbols = succeeds("objdump", "-t", tmp_path / "fuelsys.o").decode()

    assert " O .rodata" in symbols
    assert not re.findall(r" O (?:\.bss|\.data(?!\.rel\.ro)|\*COM\*).*", symbols)
    needed = set(re.findall(r"\*UND\*\s+\w+ (\w+)", symbols)) - {"_GLOBAL_OFFSET_TABLE_"}
    of_libm = set(dir(math)) | {"rint", "__stack_chk_fail"}
    assert needed - of_libm <= {"malloc", "free", "memcpy", "memset", "memcmp", "strcmp"}
    texts = [path.read_text("utf-8") for path in tmp_path.glob("fuelsys*.[ci]*")]
    assert sum(text.count("malloc(") for text in texts) == 1  # in fuelsys_create


def test_cmake_builds_a_host_with_another_variant_fuel_and_rate(tmp_path):
    about = rtfuel.Simulation().describe()
    options = {"variant": about["variants"][0], "fuel": about["fuels"][-1], "rate_hz": 50}
    assert options["variant"] != about["variant"] and options["fuel"] != about["fuel"]
    export("twin-turboprop", tmp_path / "twin", **options)
    shutil.copy(HOST, tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.13)\nproject(host C)\nadd_subdirectory(twin)\n"
        "target_compile_options(fuelsys PRIVATE -O0)\n"  # which is quicker to build
        f"add_executable(host {HOST.name})\ntarget_link_libraries(host fuelsys)\n"
    )
    succeeds("cmake", "-S", tmp_path, "-B", tmp_path / "build")
    succeeds("cmake", "--build", tmp_path / "build")

    flight = ExportFlight("twin-turboprop", seed=3, **options).fly(60)
    assert_agrees(flight, tmp_path / "build" / "host", tmp_path)
