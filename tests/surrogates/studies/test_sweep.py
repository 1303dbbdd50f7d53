"""`rtfuel sweep` and its CSV."""

import contextlib
from collections import Counter

import numpy as np
import pytest

from rtfuel.description.aircraft import bundled_names
from rtfuel_surrogates import sweep
from rtfuel_surrogates.studies.steady import Rig, SteadySolver
from rtfuel_surrogates.studies.study import load_study
from rtfuel_surrogates.studies.sweep import run_study
from tests.support.cli import run_cli
from tests.support.flight import PSI
from tests.support.studies import rows_of, write_study

SMALL = "[factors]\npower = [0, 1]\n"
WIDE = """[space_filling]
runs = 300
altitude = { from = "0 ft", to = "40000 ft" }
temperature = { from = "-40 degC", to = "55 degC" }
power = { from = 0, to = 1 }
level = { from = 0, to = 1 }
nz = { from = -1, to = 4 }
ny = { from = -0.3, to = 0.3 }
fuel = ["jet-a", "jp-4", "avgas"]
filter = ["clean", "blocked"]
configuration = ["normal", "gravity"]
"""


@pytest.fixture(scope="module")
def five(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "five.csv"
    result = run_cli("sweep", "-o", path, "--no-report", "--json")
    assert result.code == 0
    return result.json, rows_of(path)


def test_all_6704_runs_converge_and_none_is_dropped(five):
    summary, rows = five
    assert summary["runs"] == 6704
    assert list(Counter(row["study"] for row in rows).values()) == [1536, 560, 1536, 1536, 1536]
    assert {row["status"] for row in rows} == {"ok", "beyond_limit", "short_of_flow"}


def test_normal_feed_has_no_run_below_the_limit(five):
    for row in (row for row in five[1] if row["study"] == "normal"):
        inlet_pa = float(row["engine_left.inlet_pressure_at_demand_pa"])
        room_pa = inlet_pa - float(row["vapor_pressure_pa"])
        assert room_pa > 5 * PSI
        margin_pa = float(row["engine_left.margin.min_vapor_margin_pa"])
        assert margin_pa == pytest.approx(room_pa - 5 * PSI, abs=0.01)
        assert row["status"] == "ok"


def test_a_run_is_short_of_flow_just_when_an_engine_gets_less_than_it_asks(five):
    summary, rows = five
    for row in rows:
        is_short = any(
            float(row[f"{e}.fuel_flow_kg_s"]) < 0.99999 * float(row[f"{e}.demand_kg_s"])
            for e in ("engine_left", "engine_right")
        )
        assert is_short == (row["status"] == "short_of_flow")
    counted = sum(study["short_of_flow"]["runs"] for study in summary["studies"])
    assert counted == sum(row["status"] == "short_of_flow" for row in rows) > 0


def test_the_two_measures_of_vapor_follow_their_own_formulas(tmp_path):
    body = '[fixed]\nconfiguration = "gravity"\nfuel = "jp-4"\naltitude = "15000 ft"\n'
    body += 'temperature = "100 degF"\n[factors]\nflow = ["450 pph"]'
    run_cli("sweep", write_study(tmp_path, body), "-o", tmp_path / "out", "--no-report")
    (row,) = rows_of(tmp_path / "out.csv")
    keys = ("static_pressure_pa", "engine_left.inlet_pressure_at_demand_pa", "vapor_pressure_pa")
    tank, inlet, vapor = (float(row[key]) for key in keys)
    assert float(row["engine_left.vapor_pressure_ratio"]) == pytest.approx(vapor / inlet)
    k = 0.2116 * 0.763 * (1 - 1.125 * 0.763)  # SAE ARP492C, method II
    ratio = 1.54 * k * (tank - inlet) / (inlet - vapor) * (100 + 460) / (95.8 + 0.07 * 100)
    assert float(row["engine_left.vapor_liquid_ratio"]) == pytest.approx(ratio, rel=0.01)


def test_a_plain_liquid_is_judged_and_what_air_leaves_of_the_flow_stands_beside_it():
    fixed = {"configuration": "gravity", "fuel": "jet-b", "power": 1.0, "temperature": "45 degC"}
    study = {"fixed": fixed, "factors": {"altitude": ["0 ft", "30000 ft"]}}
    result = sweep(study, aircraft="twin-turboprop")
    names = ("demand_kg_s", "fuel_flow_kg_s", "inlet_pressure_pa", "inlet_pressure_at_demand_pa")
    demand, flow, inlet_pa, plain_pa = (result.table[f"engine_left.{name}"] for name in names)
    assert flow[0] == pytest.approx(demand[0])
    # Froth adds to the line's loss, by less than its share of the volume at the inlet.
    loss_pa, ratio = 101325 - plain_pa[0], result.table["engine_left.vapor_liquid_ratio"][0]
    assert 0 < plain_pa[0] - inlet_pa[0] < ratio * loss_pa
    assert flow[1] < 0.9 * demand[1] and plain_pa[1] > 0
    assert result.table["status"][1] == "short_of_flow"
    assert result.summary["studies"][0]["least_delivered_share"] == pytest.approx(
        min(flow / demand)
    )


def test_wax_stops_the_fuller_model_and_leaves_the_plain_liquid_alone():
    study = {"factors": {"temperature": ["-39.9 degC", "-40.1 degC", "-46 degC"]}}
    runs = sweep(study, aircraft="narrow-body", fuel="jet-a", power=0.8).table
    plain_pa = runs["engine_left.inlet_pressure_at_demand_pa"]
    assert plain_pa == pytest.approx(plain_pa[0], rel=0.02)
    assert runs["engine_left.inlet_pressure_pa"][2] < 0.9 * plain_pa[2]


def test_the_fuel_soaks_to_the_skin_unless_its_temperature_is_given():
    study = {"factors": {"outside_temperature": [250.0, 180.0], "true_airspeed": [0.0, 200.0]}}
    soaked_k = sweep(study, aircraft="twin-turboprop").table["fuel_temperature_k"]
    warmed_k = 250 * (1 + 0.2 * 0.9 * 200**2 / (1.4 * 287.05 * 250))  # T (1 + 0.2 r M²)
    assert soaked_k[:3] == pytest.approx([250, warmed_k, 213.15], abs=0.05)
    held_k = sweep(study, aircraft="twin-turboprop", temperature=280).table["fuel_temperature_k"]
    assert held_k.tolist() == [280] * 4


@pytest.mark.parametrize("aircraft", bundled_names())
def test_every_aircraft_converges_far_beyond_its_envelope_in_any_order(aircraft, tmp_path):
    study = load_study(write_study(tmp_path, WIDE, aircraft))
    results = run_study(study)
    assert results.converged.all()
    assert {"ok", "short_of_flow"} <= set(results.status)
    assert (results.inlet.inlet_pressure_pa >= 0).all()
    solver = SteadySolver(study.aircraft)
    for run in range(299, 0, -15):
        inlets = solver.solve(study.design.point(run)).inlets
        np.testing.assert_array_equal(np.transpose(inlets), [f[run] for f in results.inlet])


def test_a_run_that_does_not_converge_is_kept_and_fails_the_command(tmp_path, monkeypatch):
    monkeypatch.setattr(Rig, "_settle", lambda rig, settle=Rig._settle: settle(rig) and False)
    result = run_cli("sweep", write_study(tmp_path, SMALL), "-o", tmp_path / "out")
    assert result.code == 1
    assert [row["status"] for row in rows_of(tmp_path / "out.csv")] == ["not_converged"] * 2
    assert "The solver did not converge" in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_a_run_that_cannot_be_set_up_is_named_and_nothing_is_written(tmp_path):
    study = write_study(tmp_path, '[factors]\nlevel = ["100 L", "5000 L"]')
    result = run_cli("sweep", study, "-o", tmp_path / "out")
    assert result.code == 2
    assert all(word in result.err for word in ("study.toml", "capacity", "run 2"))
    assert list(tmp_path.iterdir()) == [study]


def test_the_limit_on_runs_counts_all_the_studies(tmp_path):
    steps = "".join(f"n{axis} = {{from = 0, to = 1, steps = 800}}\n" for axis in "yz")
    study = write_study(tmp_path, f"[factors]\n{steps}")
    result = run_cli("sweep", study, study, "-o", tmp_path / "out")
    assert result.code == 2
    assert "1,280,000 runs, and the limit is 1,000,000" in result.err


def test_the_output_may_not_replace_the_points_file(tmp_path):
    points = tmp_path / "points.csv"
    points.write_text("power\n1\n")
    result = run_cli("sweep", write_study(tmp_path, 'points.file = "points.csv"'), "-o", points)
    assert (result.code, points.read_text()) == (2, "power\n1\n")


@pytest.mark.parametrize("stage", ["Solving", "Drawing", "Writing"])
def test_an_interrupted_sweep_leaves_the_earlier_files_whole(stage, tmp_path, monkeypatch):
    @contextlib.contextmanager
    def interrupting(title, total):
        def advance(amount):
            if title == stage:
                raise KeyboardInterrupt

        yield advance

    study = write_study(tmp_path, "[factors]\npower = [1]")
    for name in ("out.csv", "out.html"):
        (tmp_path / name).write_text("earlier")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr("rtfuel_interfaces.cli.progress.progress", interrupting)
    assert run_cli("sweep", study, "-o", tmp_path / "out.csv").code == 130
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_long_work_shows_progress_apart_from_the_result(tmp_path, monkeypatch):
    monkeypatch.setattr("rtfuel_interfaces.cli.progress._LOG_EVERY_S", 0.0)
    result = run_cli("sweep", "avi-feed", "-o", tmp_path / "out", "--no-report", "--json")
    assert "Solving: 512 of 560" in result.err
    assert result.json["runs"] == 560
