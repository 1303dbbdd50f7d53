"""Level valves that close by their flow, or relieve a surge, against closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest

from rtfuel.errors import InputError
from rtfuel.methods import analyse_surge
from tests.support.cli import run_cli
from tests.support.manifolds import AMBIENT_PA, AREA_M2, pipe, single_pipe, valve, written

STORED = Path(__file__).parents[2] / "fixtures" / "v0.2" / "manifold.toml"
SUPPLY_PA, RHO_V, ROUND_TRIP_S = 2e6, 1000 * 1000, 0.04
BY_FLOW = [[0.25 * AREA_M2, 0.4], [1.0 * AREA_M2, 0.1]]


@pytest.fixture
def run(tmp_path):
    def report(level, changes=None, **options):
        manifold = single_pipe(valve={"level": valve("end", "tank", **level)}) | (changes or {})
        return analyse_surge(written(tmp_path, manifold), **{"search": False} | options)

    return report


def gauge_at(case, time_s, station="valve"):
    return np.interp(time_s, case.time_s, case.stations[station].trace_pa) - AMBIENT_PA


def valve_pa(wave_pa, opening, open_speed_m_s=0.5):
    """Where p = wave - ρvu meets the valve's u = opening × u0 × √(p/p0)."""
    half = 0.5 * RHO_V * opening * open_speed_m_s / math.sqrt(SUPPLY_PA)
    return (math.sqrt(half**2 + wave_pa) - half) ** 2


@pytest.mark.parametrize(("speed_m_s", "closing_s"), [(0.5, 0.3), (0.8, 0.18)])
def test_the_flow_picks_the_closing_time_and_allievis_equations_follow(run, speed_m_s, closing_s):
    # The equations have no friction, so the pipe is ten times as wide.
    by_flow = [[100 * flow, time_s] for flow, time_s in BY_FLOW]
    level = {"k": 4000 / speed_m_s**2, "bore": 2.0, "closing_time_by_flow": by_flow}
    report = run(level, {"pipe": {"line": pipe("supply", "end", bore=2.0)}})
    case, wave_pa = report.cases["tank"], SUPPLY_PA + RHO_V * speed_m_s
    assert case.closing_time_s == pytest.approx(closing_s, rel=1e-3)
    assert report.notes == ()
    for time_s in np.arange(1, 5) * ROUND_TRIP_S:
        pressure_pa = valve_pa(wave_pa, 1 - time_s / closing_s, speed_m_s)
        assert gauge_at(case, time_s) - SUPPLY_PA == pytest.approx(pressure_pa - SUPPLY_PA, 0.002)
        wave_pa += 2 * (SUPPLY_PA - pressure_pa)


def test_a_flow_beyond_the_table_takes_its_end_and_says_so(run):
    level = {"k": 1e6, "closing_time_by_flow": BY_FLOW[::-1]}
    report, overridden = run(level), run(level, closing_time_s=1.0)
    assert report.cases["tank"].closing_time_s == 0.4
    assert "outside the closing_time_by_flow of level" in report.notes[0]
    assert (overridden.cases["tank"].closing_time_s, overridden.notes) == (1.0, ())


def test_closing_times_can_come_from_a_file_and_stretch_the_area_curve(run, tmp_path):
    (tmp_path / "times.csv").write_text("Flow (L/s);Closing time (ms)\n1,5;200\n30;200\n")
    area = [[0, 1], [1, 0.1], [4, 0]]
    by_flow = run({"closing_time_by_flow": "times.csv", "area": area}).cases["tank"]
    fixed = run({"closing_time": 0.2, "area": area}).cases["tank"]
    assert by_flow.stations["valve"].trace_pa == pytest.approx(fixed.stations["valve"].trace_pa)


def test_instant_relief_holds_its_crack_pressure_and_slows_the_column_in_steps(run):
    """Each round trip takes 2 (crack - supply)/ρv off the speed: 0.4, 0.2, then none."""
    case = run({"closing_time": 0, "relief": {"crack_pressure": 2.1e6}}).cases["tank"]
    assert case.stations["valve"].peak_pressure_pa - AMBIENT_PA == pytest.approx(2.1e6)
    assert gauge_at(case, [0.02, 0.06]) == pytest.approx(2.1e6)
    assert gauge_at(case, 0.14) - SUPPLY_PA == pytest.approx(-1e5, rel=0.01)
    assert case.relieved_m3["level"] == pytest.approx(0.6 * AREA_M2 * ROUND_TRIP_S, rel=0.01)


def test_slow_relief_lets_the_front_through_and_opens_with_its_response_time(run):
    relief = {"crack_pressure": 2.1e6, "response_time": "10 ms"}
    case = run({"closing_time": 0, "relief": relief}, time_step_s=2e-5, watch_s=0.04).cases["tank"]
    holding = 0.4 / (0.5 * math.sqrt(2.1e6 / SUPPLY_PA))
    for time_s in (0.0001, 0.005, 0.01, 0.03):
        expected_pa = valve_pa(2.5e6, holding * -math.expm1(-time_s / 0.01))
        assert gauge_at(case, time_s) - SUPPLY_PA == pytest.approx(expected_pa - SUPPLY_PA, 0.002)


def test_relief_above_the_peak_changes_nothing(run):
    plain = run({"closing_time": 0.1}).cases["tank"]
    idle = run({"closing_time": 0.1, "relief": {"crack_pressure": 2.6e6}}).cases["tank"]
    assert (idle.stations["valve"].trace_pa == plain.stations["valve"].trace_pa).all()
    assert (plain.relieved_m3, idle.relieved_m3) == ({}, {"level": 0.0})


@pytest.mark.parametrize(("k", "expected_pa"), [(1000, 2.1e6), (256000, valve_pa(2.5e6, 0.25))])
def test_a_shut_valve_relieves_its_neighbour_as_far_as_its_own_area_allows(run, k, expected_pa):
    valves = {
        "level": valve("end", "tank", closing_time=0),
        "spare": valve("end", "other", k, relief={"crack_pressure": 2.1e6}),
    }
    tanks = {
        "tank": {"node": "tank", "valve": "level"},
        "other": {"node": "other", "valve": "spare"},
    }
    case = run({}, {"valve": valves, "tank": tanks}, case="tank").cases["tank"]
    assert gauge_at(case, 0.02) - SUPPLY_PA == pytest.approx(expected_pa - SUPPLY_PA, rel=0.002)


def test_relief_counts_the_drop_across_the_valve_and_makes_any_closing_time_safe(run):
    changes = {
        "limit": "2.2 MPa gauge",
        "tank": {"tank": {"node": "tank", "valve": "level", "pressure": "0.5 MPa gauge"}},
    }
    plain = run({}, changes, search=True).cases["tank"]
    level = {"closing_time": 0, "relief": {"crack_pressure": 1.6e6}}
    relieved = run(level, changes, search=True).cases["tank"]
    assert gauge_at(relieved, 0.02) == pytest.approx(2.1e6)
    assert relieved.shortest_closing_time_s == 0.0 < plain.shortest_closing_time_s


@pytest.mark.parametrize(
    ("level", "message"),
    [
        ({"relief": {"crack_pressure": 1.9e6}}, "the tank 'tank' would never stop filling"),
        ({"relief": {"response_time": 1}}, "relief.crack_pressure: missing"),
        ({"closing_time": 1, "closing_time_by_flow": BY_FLOW}, "give either closing_time or"),
        ({"closing_time_by_flow": [[0.1, 1], [0.1, 2]]}, "has two times for one flow"),
    ],
)
def test_a_valve_that_cannot_be_is_refused(run, level, message):
    with pytest.raises(InputError, match=f"manifold.toml: valve.level.*{message}"):
        run(level)


def test_the_stored_manifold_runs_and_the_command_reports_the_relief():
    case = analyse_surge(STORED, search=False).cases["wing"]
    assert case.closing_time_s == pytest.approx(2 - 1.4 * (case.flow_m3_s * 6e4 - 200) / 700)
    assert case.relieved_m3["level"] > 0
    assert "the surge relief of level passes" in run_cli("surge", STORED, "--no-search").out
