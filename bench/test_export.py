"""The exported twin's step beside EPANET's. Both are called from C, with a demand that moves."""

import ctypes
import itertools
import time
from pathlib import Path

import numpy as np
import pytest
from epanet import _toolkit
from epanet import toolkit as en

from bench.test_step import WAVE, epanet_of, ladder_flight, moving_epanet, report_steps
from bench.timing import alternate
from rtfuel.export import export
from tests.support.native import succeeds

ALTITUDES_M = np.resize(3000.0 * np.array(WAVE), 7200)
# By step. The accumulators start low, so that they also run dry.
EVENTS = {
    0: {},
    100: {"nz": -1},
    1800: {"nz": 1},
    2600: {"faults.pump_left.failed": 1},
    3400: {"positions.selector_left": "crossfeed", "positions.selector_right": "crossfeed"},
    4200: {"faults.filter_right.blocked": 1, "faults.feed_line_left.leak": 0.02},
    5000: {"nz": 0},
    5600: {"nz": 1, "faults.pump_left.failed": 0, "faults.feed_line_left.leak": 0},
    6400: {"positions.selector_left": "closed"},
    7200: {},
}


def address(array):
    return ctypes.c_void_p(array.ctypes.data)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    built = export("twin-turboprop", folder, format="library")[0]
    loops = Path(__file__).with_name("export_loops.c")
    succeeds(
        "cc", "-O2", "-shared", "-fPIC", f"-I{folder}", loops, built, "-o", folder / "loops.so"
    )
    library = ctypes.CDLL(str(folder / "loops.so"))
    library.fuelsys_create.restype = ctypes.c_void_p
    library.fuelsys_get.restype = ctypes.c_double
    return library


class Twin:
    def __init__(self, library):
        self.library, self.system = library, ctypes.c_void_p(library.fuelsys_create())
        self.altitude = library.fuelsys_find(b"pressure_altitude_m")
        self.set({"outside_temperature_k": 270, "true_airspeed_m_s": 100})
        self.set({"power.engine_left": 0.7, "power.engine_right": 0.7}).advance(10.0)

    def set(self, values):
        for name, value in values.items():
            variable = self.library.fuelsys_find(name.encode())
            if isinstance(value, str):
                value = self.library.fuelsys_choice(variable, value.encode())
            assert self.library.fuelsys_set(self.system, variable, ctypes.c_double(value)) == 0
        return self

    def advance(self, dt_s):
        assert self.library.fuelsys_advance(self.system, ctypes.c_double(dt_s)) == 0
        return self

    def get(self, name):
        return self.library.fuelsys_get(self.system, self.library.fuelsys_find(name.encode()))

    def times_s(self, first, end, pause_ns=0):
        times_s = np.zeros(end - first)
        arguments = (self.altitude, address(ALTITUDES_M[first:]), len(times_s), pause_ns)
        assert self.library.time_export(self.system, *arguments, address(times_s)) == 0
        return times_s


def test_the_exported_twin_against_epanet(library, report, tmp_path):
    twin, theirs = Twin(library), ctypes.CDLL(_toolkit.__file__)
    factors, count = 1.0 - 0.2 * np.array(WAVE), len(WAVE)
    with epanet_of(ladder_flight(38), tmp_path) as epanet:
        moving_epanet(epanet)
        project = ctypes.c_void_p(int(epanet.project))

        def run_epanet(solve):
            calls = (theirs.EN_setoption, en.DEMANDMULT, solve, theirs.EN_nextH)
            assert library.run_epanet(project, *calls, address(factors), count) == 0

        def run_ours(loop):
            assert loop(twin.system, twin.altitude, address(ALTITUDES_M), count) == 0

        functions = {
            "ours": lambda: run_ours(library.run_export),
            "our inputs": lambda: run_ours(library.only_set),
            "epanet": lambda: run_epanet(theirs.EN_runH),
            "its inputs": lambda: run_epanet(None),
        }
        # On a busy machine the longer block is interrupted more often, which would flatter ours.
        times = alternate(functions, 1, 150, time.thread_time)
        title = f"Exported step of the twin against EPANET on {epanet.link_count} links"
    assert twin.get("engines.engine_left.fuel_flow_kg_s") > 0.0
    report_steps(report, title, {name: time_s / count for name, time_s in times.items()}, 0.3)


def test_the_worst_exported_step(library, report):
    repeats = []
    for _ in range(15):
        twin = Twin(library).set({"nz": -1}).advance(60).advance(15).set({"nz": 1}).advance(3)
        legs = itertools.pairwise(EVENTS)
        repeats.append(np.hstack([twin.set(EVENTS[a]).times_s(a, b) for a, b in legs]))
    median_s = np.median(repeats)
    # Each step's best of the repeats leaves out what the machine adds.
    report.ratio("Dearest exported step against the median", np.min(repeats, 0).max(), median_s)
    report.ratio("  p99.9 against the median", np.percentile(repeats, 99.9), median_s)
    report.figure("  worst, with the machine's interruptions", np.max(repeats) * 1e6, "us")
    paced_s = Twin(library).times_s(0, 600, pause_ns=8_300_000)
    report.figure("Exported step at 120 Hz, after a sleep: median", np.median(paced_s) * 1e6, "us")
    report.figure("  worst", paced_s.max() * 1e6, "us")
