"""`rtfuel calibrate`."""

from pathlib import Path

import numpy as np
import pytest

from rtfuel import Aircraft
from rtfuel.description.aircraft import system_of
from rtfuel_surrogates.calibration import fitting
from rtfuel_surrogates.calibration.measurements import read_measurements
from tests.support.cli import run_cli
from tests.support.flight import PSI, Flight

TWIN = "twin-turboprop"
EXAMPLE = Path(__file__).parents[2] / "examples" / "twin-tests.csv"
HEAD = ("--fit", "pump_left.head_scale=0.8..1.1")
LOSS = ("--variant", "best", "--fit", "selector_left.k=50..300")
TWO_TESTS = "flow (pph),inlet pressure (psia)\n100,50\n400,45\n"


def calibrate(*arguments):
    result = run_cli("calibrate", *arguments, "--json")
    assert result.code == 0, result.err
    return result.json


def write(folder, text):
    path = folder / "tests.csv"
    path.write_text(text, encoding="utf-8")
    return path


def test_the_default_variant_is_the_fit_to_the_published_tests():
    fit, system = calibrate(), system_of(Aircraft.load(TWIN))
    for name, parameter in fit["parameters"].items():
        part, key = name.split(".")
        assert getattr(system.components[part], key) == pytest.approx(parameter["value"], abs=1e-4)
        assert not parameter["on_bound"]
    assert fit["errors"]["after"]["largest"] < fit["errors"]["left_out"]["largest"] < 0.025
    assert "are assumed" in fit["file_notes"][-1]


def test_the_measured_variant_is_between_the_worst_and_the_published_limits():
    system = system_of(Aircraft.load(TWIN), "measured")
    pump, relief = system.pump["pump_left"], system.relief_valve["relief_left"]
    assert pump.curve == system_of(Aircraft.load(TWIN), "worst").pump["pump_left"].curve
    assert 35.08 < pump.curve[0][1] * pump.head_scale < 37
    assert 30 <= round(relief.crack_pressure / PSI, 6) <= 35
    assert 55 <= round(relief.rated_drop / PSI, 6) <= 65


def test_known_figures_are_recovered_from_a_flown_aircraft(tmp_path):
    tables = Aircraft.load(TWIN).to_dict()
    tables["default_variant"] = "best"
    tables["variant"]["best"]["pump"]["pump_left"]["head_scale"] = 0.97
    tables["variant"]["best"]["relief_valve"]["relief_left"]["crack_pressure"] = "32 psi"
    # The relief valve shuts between these powers, which traps a search from one start.
    flight, lines = Flight(Aircraft.from_dict(tables)), ["power,inlet pressure (psia)"]
    for power in (0, 0.3, 0.6, 1):
        lines.append(f"{power},{flight.reset(power).run(1).inlet_psia()}")

    output, plot = tmp_path / "fitted.toml", tmp_path / "errors.png"
    tests = write(tmp_path, "\n".join(lines))
    fit = calibrate(TWIN, tests, "--variant", "best", "-o", output, "--plot", plot)
    values = [parameter["value"] for parameter in fit["parameters"].values()]
    assert values == pytest.approx([0.97, 32 * PSI], rel=2e-3)
    assert fit["errors"]["left_out"]["largest"] < 1e-3 < fit["errors"]["before"]["largest"]
    assert Flight(output).run(1).inlet_psia() == pytest.approx(flight.inlet_psia(), abs=0.02)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_left_out_test_is_predicted_by_a_fit_to_the_others(tmp_path, monkeypatch):
    lines = EXAMPLE.read_text(encoding="utf-8").splitlines()
    whole = calibrate(TWIN, EXAMPLE, *LOSS)
    calibrate(TWIN, write(tmp_path, "\n".join(lines[:-1])), *LOSS, "-o", tmp_path / "rest.toml")
    rest = Aircraft.load(tmp_path / "rest.toml")
    predicted_pa = fitting.predict(system_of(rest), read_measurements(EXAMPLE, rest))[-1]
    assert whole["tests"][-1]["left_out_pa"] == pytest.approx(predicted_pa, abs=5)
    assert whole["tests"][-1]["after_pa"] != pytest.approx(predicted_pa, abs=50)

    monkeypatch.setattr(fitting, "MAX_TESTS_REFITTED", 0)
    linearised = calibrate(TWIN, EXAMPLE, *LOSS)
    left_out_pa = [[test["left_out_pa"] for test in fit["tests"]] for fit in (whole, linearised)]
    np.testing.assert_allclose(*left_out_pa, rtol=1e-4)


def test_a_gauge_reading_counts_from_the_pressure_at_its_altitude():
    last = read_measurements(EXAMPLE, Aircraft.load(TWIN)).tests[-1]
    assert last.pressure_pa / PSI == pytest.approx(33.9 + 6.75, abs=0.01)


def test_a_figure_that_no_test_depends_on_is_left_alone():
    fit = calibrate(TWIN, EXAMPLE, *LOSS, "--fit", "avi_left.air_ratio=0.8..0.9")
    assert list(fit["parameters"]) == ["selector_left.k"]
    assert fit["without_effect"] == ["avi_left.air_ratio"]


@pytest.mark.parametrize(
    ("table", "arguments", "words"),
    [
        ("flow (pph)\n100\n", HEAD, ["tests.csv", "inlet_pressure"]),
        ("inlet pressure (psia)\n50\n", HEAD, ["tests.csv", "'flow' or 'power'"]),
        (TWO_TESTS.replace("pph", "ft"), HEAD, ["tests.csv", "flow"]),
        (TWO_TESTS.replace("45", "many"), HEAD, ["tests.csv", "line 3", "many"]),
        (TWO_TESTS, (), ["tests.csv", "at least 3 tests"]),
        (TWO_TESTS, ("--fit", "pump_left.head_scale"), ["--fit", "LOW..HIGH"]),
        (TWO_TESTS, ("--fit", "pump_left.head=1..2"), ["--fit", "'head_scale'"]),
        (TWO_TESTS, ("--fit", "pump_left.head_scale=2..1"), ["--fit", "below the second"]),
        (TWO_TESTS, ("--fit", "relief_left.crack_pressure=1..2 ft"), ["crack_pressure", "ft"]),
        (TWO_TESTS, (*HEAD, "--name", "=a b"), ["--name"]),
    ],
)
def test_bad_tests_and_bounds_are_named(tmp_path, table, arguments, words):
    output = tmp_path / "fitted.toml"
    result = run_cli("calibrate", TWIN, write(tmp_path, table), *arguments, "-o", output)
    assert (result.code, output.exists()) == (2, False)
    assert [word for word in words if word not in result.err] == []
