import numpy as np
import pytest

import rtfuel
from rtfuel.errors import InputError
from rtfuel.laws.vapor import PSI_PA as PSI
from rtfuel.methods import analyse_vapor_liquid, analyse_vapor_liquid_points

POINT = {
    "reid_vapor_pressure_pa": 2.6 * PSI,
    "distillation_slope": 4,
    "specific_gravity": 0.76,
    "temperature_k": 318.15,
    "tank_pressure_pa": 10 * PSI,
    "inlet_pressure_pa": 7 * PSI,
}
NO_FIGURES = dict.fromkeys(["reid_vapor_pressure_pa", "distillation_slope", "specific_gravity"])


def at(**changes):
    return analyse_vapor_liquid(**POINT | changes)


@pytest.mark.parametrize(("reid", "slope", "psia"), [(2.6, 4, 3.526), (7, 2, 9.272)])
def test_the_vapor_pressure_check_values_are_reproduced(reid, slope, psia):
    report = at(
        reid_vapor_pressure_pa=reid * PSI, distillation_slope=slope, inlet_pressure_pa=9.9 * PSI
    )
    assert report.true_vapor_pressure_pa / PSI == pytest.approx(psia, abs=5e-4)


def test_the_ratio_is_the_one_worked_by_the_formula():
    expected = 1.54 * 0.2116 * 0.76 * (1 - 1.125 * 0.76) * 3 / (7 - 3.526) * 573 / (95.8 + 7.91)
    assert at().vapor_liquid_ratio == pytest.approx(expected, rel=2e-4)
    assert at(inlet_pressure_pa=11 * PSI).vapor_liquid_ratio == 0.0


@pytest.mark.parametrize("target", [0.0, 0.1, 0.45, 5.0])
def test_the_inlet_pressure_found_for_a_ratio_gives_that_ratio(target):
    inlet_pa = at(inlet_pressure_pa=None, target_ratio=target).inlet_pressure_pa
    assert at(inlet_pressure_pa=inlet_pa).vapor_liquid_ratio == pytest.approx(target)


def test_a_named_fuel_supplies_the_figures_that_are_not_given():
    assert at(**NO_FIGURES | {"fuel": "JP-4", "specific_gravity": 0.76}) == at()
    assert "extension" in at(**NO_FIGURES, fuel="jet-a").notes[0]


def test_the_uncertainty_is_the_scatter_that_such_errors_bring():
    errors = {"tank_pressure_pa": 338.6, "inlet_pressure_pa": 338.6, "temperature_k": 1 / 1.8}
    errors["reid_vapor_pressure_pa"] = 0.1 * PSI
    chance = np.random.default_rng(1)
    ratios = [
        at(
            **{key: chance.normal(POINT[key], error) for key, error in errors.items()}
        ).vapor_liquid_ratio
        for _ in range(1000)
    ]
    assert at().vapor_liquid_ratio_uncertainty == pytest.approx(np.std(ratios), rel=0.07)


def test_errors_are_magnified_as_the_tank_nears_vapor_pressure():
    def share(tank_psia):
        report = at(tank_pressure_pa=tank_psia * PSI, inlet_pressure_pa=None, target_ratio=0.3)
        return report.vapor_liquid_ratio_uncertainty / 0.3

    assert share(5) > 5 * share(14.7)
    close = at(inlet_pressure_pa=3.65 * PSI)
    assert close.vapor_liquid_ratio_range[1] is None
    assert "could be boiling" in close.notes[0]


def test_it_gives_the_ratio_that_a_frame_gives():
    sim = rtfuel.Simulation("twin-turboprop", fuel="jp-4")
    # The method takes the fuel as saturated at the tank's pressure, so there must be no climb.
    cruise = {"pressure_altitude_m": 3000, "power": {"engine_left": 0.5}, "fuel_temperature_k": 300}
    sim.reset(inputs=cruise)
    sim.fail("pump_left", "failed")
    for _ in range(5):
        sim.advance(60.0)
    state = sim.state()
    engine = state["engines"]["engine_left"]
    report = analyse_vapor_liquid(
        fuel="jp-4",
        temperature_k=300.0,
        tank_pressure_pa=state["inputs"]["static_pressure_pa"],
        # Air that comes out at the top of the line is still there at the inlet.
        inlet_pressure_pa=sim.network()["nodes"]["filter_outlet_left"]["pressure_pa"],
    )
    assert report.vapor_liquid_ratio == pytest.approx(engine["vapor_liquid_ratio"])
    assert report.vapor_liquid_ratio > 0.005


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"inlet_pressure_pa": 3.5 * PSI},
            "inlet pressure, 3.5 psia, is at or below .* 3.526 psia",
        ),
        ({"inlet_pressure_pa": 3.53 * PSI}, "all but boils"),
        ({"tank_pressure_pa": 3 * PSI}, "tank pressure, 3 psia, is at or below"),
        ({"specific_gravity": 0.889}, "outside the formula's range"),
        ({"specific_gravity": 0.0}, "outside the formula's range"),
        ({"reid_vapor_pressure_pa": 27 * PSI}, "reid_vapor_pressure: 27 psi is outside"),
        ({"distillation_slope": -1}, "distillation_slope: -1 is outside"),
        ({"temperature_k": float("nan")}, "temperature: nan is not a finite"),
        ({"temperature_k": 43.0}, "temperature: .* is outside"),
        ({"target_ratio": 0.3}, "either an inlet pressure or a target"),
        ({"distillation_slope": None}, "give a fuel, or"),
        ({"distillation_slope": None, "fuel": "jet-a"}, "give both"),
    ],
)
def test_a_point_outside_the_method_gets_a_cause_and_no_number(changes, message):
    with pytest.raises(InputError, match=message):
        at(**changes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fuel": "jp-4"}, "points.csv: tank_pressure: missing"),
        ({"fuel": "jp-4", "tank_pressure_pa": 1e5, "target_ratio": 0.1}, "given more than once"),
        ({"tank_pressure_pa": 1e5}, "^give a fuel"),
    ],
)
def test_a_file_of_points_and_the_options_must_give_each_figure_once(tmp_path, options, message):
    (tmp_path / "points.csv").write_text("temperature (degC),inlet pressure (kPa)\n20,80\n")
    with pytest.raises(InputError, match=message):
        analyse_vapor_liquid_points(tmp_path / "points.csv", **options)
