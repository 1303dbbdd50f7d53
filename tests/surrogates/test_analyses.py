"""The analyses as Python functions."""

import json

import numpy as np
import pandas as pd
import pytest

import rtfuel
from rtfuel_surrogates import calibrate, find_endurance, fit_polynomials, fit_surfaces, solve, sweep
from tests.support.cli import run_cli
from tests.support.surfaces import made_by

INLET = "engines.engine_left.inlet_pressure_pa"


def test_a_point_is_what_its_command_prints_and_what_a_flight_settles_to():
    point = solve(altitude="20000 ft", power=np.float64(0.7), fail={"pump_right": {"failed": True}})
    flags = ("--altitude", "20000 ft", "--power", "0.7", "--fail", "pump_right.failed")
    assert point.summary == json.loads(run_cli("solve", *flags, "--json").out)
    sim = rtfuel.Simulation()
    sim.reset(inputs={"pressure_altitude_m": 6096, "power": {"engine_left": 0.7}})
    assert pd.DataFrame(point.table)[INLET].item() == pytest.approx(sim.read(INLET), rel=1e-4)


def test_a_study_may_be_a_map_of_arrays_and_each_run_is_its_point():
    study = {"factors": {"altitude": np.linspace(0, 6000, 3), "fuel": ("jet-a1", "avgas")}}
    runs = pd.DataFrame(sweep(study, aircraft="twin-turboprop", flow="300 pph").table)
    assert len(runs) == 6
    run = runs.query("fuel == 'avgas' and altitude_m == 3000")
    point = solve(fuel="avgas", altitude=3000, flow="300 pph")
    assert run["engine_left.inlet_pressure_pa"].item() == pytest.approx(point.table[INLET][0])


def test_studies_with_different_factors_share_one_table():
    studies = [{"factors": {"altitude": [0, 1000]}}, {"factors": {"fuel": ["jet-b", "avgas"]}}]
    runs = pd.DataFrame(sweep(*studies, aircraft="twin-turboprop").table)
    assert runs["altitude_m"].isna().tolist() == [False, False, True, True]
    assert runs["fuel"].isna().tolist() == [True, True, False, False]


def test_an_endurance_drains_the_tanks_at_the_flow_asked_for():
    history = pd.DataFrame(find_endurance("five-tank-gravity", flow="1000 L/h").table)
    drained_m3 = history.filter(like="volume_m3").sum(axis=1).diff()
    assert (drained_m3 / history["time_s"].diff()).median() == pytest.approx(-1 / 3600, rel=1e-3)


def test_a_calibration_recovers_a_figure_and_gives_an_aircraft_that_has_it(tmp_path):
    tables = rtfuel.Aircraft.load("twin-turboprop").to_dict()
    tables["variant"]["worn"] = {"pump": {"pump_left": {"head_scale": 0.7}}}
    worn, flows_pph = rtfuel.Aircraft.from_dict(tables), [200, 300, 400]
    found_pa = [solve(worn, variant="worn", flow=f"{w} pph").table[INLET][0] for w in flows_pph]
    tests = pd.DataFrame({"flow (pph)": flows_pph, "inlet pressure (Pa)": found_pa})
    tests.to_csv(tmp_path / "tests.csv", index=False)
    fit = {"pump_left.head_scale": np.array([0.5, 0.8])}
    result = calibrate(worn, tmp_path / "tests.csv", fit=fit, variant="worn")
    assert len(pd.DataFrame(result.table)) == 3
    assert solve(result.aircraft, flow="300 pph").table[INLET] == pytest.approx(found_pa[1], 1e-4)


def test_a_fit_has_a_row_for_each_regime_and_writes_surfaces_that_fly(tmp_path):
    fitted, path = fit_surfaces("injected-single", quick=True), tmp_path / "own.surfaces"
    regimes = pd.DataFrame(fitted.table).set_index("regime")
    assert regimes.loc["ordinary", "surrogate_share"] > 0.8
    fitted.write_surfaces(path)
    sim = rtfuel.Simulation("injected-single", model="surrogate", surfaces=path)
    sim.advance(5, {"power": {"engine": 0.7}})
    assert made_by(sim) == "surrogate"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve(altitud=0), "did you mean 'altitude'"),
        (lambda: solve(flow="300 pph", power=1), "same thing"),
        (lambda: solve(altitude=[0, 1]), "^altitude: "),
        (lambda: sweep(3), "^study: expected"),
        (lambda: find_endurance(tanks="wing"), "^tanks: unknown tank"),
        (lambda: calibrate(fit={"pump_left.head_scale": 1}), "expected two bounds"),
        (lambda: calibrate("narrow-body"), "^tests: missing"),
        (lambda: fit_polynomials(form="cubik"), "^form: "),
    ],
)
def test_a_bad_argument_is_named_as_the_function_names_it(call, cause):
    with pytest.raises(rtfuel.InputError, match=cause):
        call()
