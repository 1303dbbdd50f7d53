from pathlib import Path

import pandas
import pytest

import rtfuel
from rtfuel_interfaces import run_scenario
from tests.support.cli import run_cli
from tests.support.scenarios import write_scenario

FIXTURES = Path(__file__).parents[2] / "fixtures" / "v0.2"


def drill(folder, at=2, power=0.8, duration=5, more=""):
    body = f"""profile = [{{ power = {power} }}]
    fault = [{{ target = "pump_left", fault = "failed", at = {at} }}]\n{more}"""
    return write_scenario(folder, body, top=f"duration = {duration}")


@pytest.fixture(scope="module")
def master(tmp_path_factory):
    folder = tmp_path_factory.mktemp("master")
    run_scenario(drill(folder)).write_csv(folder / "master.csv")
    return folder / "master.csv"


def failures(run):
    return {c["name"]: c for c in run.summary["against"]["columns"] if not c["passed"]}


def test_a_run_repeats_its_master_exactly(tmp_path, master):
    run = run_scenario(drill(tmp_path), against=master, tolerances={"*": 0, "time_s": 0}, every_s=1)
    assert run.passed
    assert (run.summary["against"]["rows"], len(run.table["time_s"])) == (51, 6)


def test_a_change_may_come_a_little_late_but_no_later(tmp_path, master):
    assert run_scenario(drill(tmp_path, at=2.1), against=master).passed
    late = run_scenario(drill(tmp_path, at=3), against=master)
    assert not late.passed
    assert failures(late)["faults"]["first_failure_s"] == pytest.approx(2.1)  # its first row


def test_the_command_exits_with_1_names_the_column_and_plots_it(tmp_path, master):
    plot = tmp_path / "overlay.svg"
    result = run_cli("run", drill(tmp_path, power=0.85), "--against", master, "--plot", plot)
    assert result.code == 1
    assert "FAIL  engines.engine_left.power at 0.00 s is 0.85, and the master 0.8" in result.out
    for label in ("failed against master.csv", "this run", "tolerance"):
        assert label in plot.read_text(encoding="utf-8")


def test_a_flags_tolerance_stands_over_the_files(tmp_path, master):
    more = '[tolerances]\n"*" = "any"\n"engines.*.power" = "7 %"'
    path = drill(tmp_path, power=0.85, more=more)
    assert run_cli("run", path, "--against", master).code == 0
    assert run_cli("run", path, "--against", master, "--tolerance", "engines.*.power=6 %").code == 1


@pytest.mark.parametrize("duration", [3, 8])
def test_a_run_of_another_length_fails(tmp_path, master, duration):
    run = run_scenario(drill(tmp_path, duration=duration), against=master)
    assert not run.passed
    assert "the master ends at 5 s" in run.text


def test_another_aircrafts_master_fails(tmp_path, master):
    path = write_scenario(tmp_path, top="duration = 5", aircraft="high-wing-single")
    run = run_scenario(path, against=master, tolerances={"*": "any"})
    assert not run.passed
    assert "this run has no 'engines.engine_left" in run.text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--tolerance", "mass=1 kg"], "unknown column 'mass'"),
        (["--tolerance", "mass_kg=1 psi"], "not a unit of mass"),
        (["--tolerance", "mass_kg=-1 kg"], "cannot be negative"),
        (["--tolerance", "mass_kg"], "COLUMN=AMOUNT"),
        (["-o", None], "is also an input"),
    ],
)
def test_bad_options_are_refused_before_the_flight(tmp_path, master, flags, cause):
    result = run_cli("run", drill(tmp_path), "--against", master, *(f or master for f in flags))
    assert (result.code, result.out) == (2, "")
    assert cause in result.err


def test_the_stored_scenario_meets_its_master_from_release_0_1_but_for_the_unusable_fuel():
    """That release's gauges showed the fuel below a tank's outlet, and the twin's now do not."""
    run = run_scenario(FIXTURES / "scenario.toml", against=FIXTURES / "scenario-master.csv")
    against = run.summary["against"]
    beyond = {c["name"]: c["largest_difference"] for c in against["columns"] if not c["passed"]}
    simulation = rtfuel.Simulation()
    wing = simulation.state()["tanks"]["wing_left"]
    unusable_kg = pytest.approx(wing["mass_kg"] - wing["indicated_mass_kg"], abs=0.1)
    assert beyond == {f"tanks.wing_{s}.indicated_mass_kg": unusable_kg for s in ("left", "right")}
    assert not against["problems"]
    assert run.summary["recorder"]["inputs"] == [
        "altitude",
        "fuel_flow.engine_left",
        "fuel_flow.engine_right",
    ]


def test_a_runs_table_goes_into_pandas_as_its_csv_does(tmp_path, master):
    frame, stored = pandas.DataFrame(run_scenario(drill(tmp_path)).table), pandas.read_csv(master)
    assert list(frame) == list(stored)
    assert frame["burned_kg"].to_numpy() == pytest.approx(stored["burned_kg"].to_numpy())
    assert frame["faults"].iloc[-1] == stored["faults"].iloc[-1] != ""


def test_a_run_without_rows_says_so(tmp_path):
    run = run_scenario(drill(tmp_path), every_s=None)
    assert run.table == {}
    with pytest.raises(rtfuel.InputError, match="kept no rows"):
        run.write_csv(tmp_path / "run.csv")


def test_every_signal_can_be_expected_and_waited_for(tmp_path):
    signals = rtfuel.Simulation().describe()["signals"]
    waits = "".join(f'[[action]]\nsignal = "{s}"\nabove = 1e14\nnz = 2\n' for s in signals)
    path = write_scenario(
        tmp_path, f'expect = [{{ signal = "*", above = 1 }}]\n{waits}', "duration = 0.1"
    )
    checks = run_scenario(path).summary["expectations"]
    assert [check["signal"] for check in checks] == signals
