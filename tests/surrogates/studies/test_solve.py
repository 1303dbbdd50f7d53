"""`rtfuel solve`."""

import shlex

import pytest

from rtfuel.description.aircraft import bundled_names
from tests.support.cli import run_cli
from tests.support.flight import PSI, Flight

PPH = 0.45359237 / 3600


def solve(arguments):
    result = run_cli("solve", *shlex.split(arguments), "--json")
    assert result.code == 0, result.err
    return result.json


def left_inlet_pa(arguments):
    return solve(arguments)["engines"]["engine_left"]["inlet_pressure_pa"]


@pytest.mark.parametrize("aircraft", bundled_names())
def test_a_steady_point_is_where_the_simulation_settles(aircraft):
    point = solve(f"{aircraft} --power 0.6 --altitude '3000 m'")
    flight = Flight(aircraft, power=0.6, inputs={"pressure_altitude_m": 3000.0})
    flight.sim.freeze("fuel")
    flown = flight.run(20).sim.state()["engines"]
    for name, engine in point["engines"].items():
        assert engine["gets_flow"]
        for key in ("inlet_pressure_pa", "fuel_flow_kg_s"):
            assert engine[key] == pytest.approx(flown[name][key], rel=2e-3)
    network = flight.sim.network()
    assert (list(point["nodes"]), list(point["links"])) == (
        list(network["nodes"]),
        list(network["links"]),
    )


@pytest.mark.parametrize("aircraft", bundled_names())
def test_the_text_has_every_node_and_link(aircraft):
    point, words = solve(aircraft), run_cli("solve", aircraft).out.split()
    assert {*point["nodes"], *point["links"]} <= set(words)


def test_the_pump_s_flow_is_the_engine_s_and_the_two_returns():
    point = solve("--flow '300 pph' --variant worst")  # whose relief valve is open at this flow
    flows = {name: link["flow_m3_s"] for name, link in point["links"].items()}
    assert flows["engine_left"] * point["fuel"]["density_kg_m3"] == pytest.approx(300 * PPH)
    parts = [flows[f"{name}_left"] for name in ("engine", "relief", "vent_orifice")]
    assert min(parts) > 0
    assert flows["pump_left"] == pytest.approx(sum(parts))


@pytest.mark.parametrize("nz", [1, 3])
def test_still_fuel_presses_with_its_weight(nz):
    point = solve(f"--configuration gravity --flow 0 --nz {nz}")
    pressure_pa = point["nodes"]["wing_outlet_left"]["pressure_pa"]
    depth_m = 1.472 - 0.003  # the published surface of full tanks, over the outlet
    assert pressure_pa - 101325 == pytest.approx(803.0 * 9.80665 * nz * depth_m, rel=1e-3)


def test_units_do_not_change_the_answer():
    imperial = "--altitude '10000 ft' --flow '360 pph' --temperature '59 degF' --level '50 %'"
    metric = "--ambient-pressure '69.682 kPa' --flow '203.354 L/h' --temperature '288.15 K'"
    metric += " --level '640 L'"
    assert left_inlet_pa(metric) == pytest.approx(left_inlet_pa(imperial), rel=1e-5)


def test_a_value_for_one_part_overrides_the_value_for_all():
    point = solve("--flow 'engine_right=100 pph' --flow '500 pph' --level wing_left=0.5 --level 1")
    flows = [engine["fuel_flow_kg_s"] / PPH for engine in point["engines"].values()]
    assert flows == pytest.approx([500, 100])
    assert point["tanks"]["wing_left"]["volume_m3"] == pytest.approx(0.125)


def test_the_published_volumes_give_the_published_levels():
    tanks = solve("--level '1040 L'")["tanks"]
    assert tanks["wing_left"]["volume_m3"] == pytest.approx(0.250)
    assert tanks["fuselage_left"]["volume_m3"] == pytest.approx(0.270)


def test_crossfeed_restores_the_pressure_of_a_failed_pump():
    failed = "--flow '200 pph' --fail pump_left.failed"
    crossfeed = " --set selector_left=crossfeed --set selector_right=crossfeed"
    assert left_inlet_pa(failed) < 17 * PSI
    assert left_inlet_pa(failed + crossfeed) > 40 * PSI


def test_an_engine_that_cannot_get_its_flow_is_said_to():
    arguments = "--configuration gravity --fuel avgas --temperature '45 degC' --altitude '30000 ft'"
    engine = solve(arguments)["engines"]["engine_left"]
    assert not engine["gets_flow"]
    assert engine["fuel_flow_kg_s"] < engine["demand_kg_s"]
    text = run_cli("solve", *shlex.split(arguments)).out
    assert "CANNOT GET ITS FLOW" in text
    assert "volume ratio: boils" in text


def test_no_suction_draws_fuel_through_a_closed_selector():
    left, right = solve("--set selector_left=closed")["engines"].values()
    assert (left["gets_flow"], left["inlet_pressure_at_demand_pa"]) == (False, None)
    assert right["gets_flow"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--altitude '300 pph'", ["--altitude", "pph"]),
        ("--altitude '900000 ft'", ["--altitude", "must be from"]),
        ("--flow '-5 pph'", ["--flow", "must be from"]),
        ("--flow 'engine_lft=5 pph'", ["--flow", "engine_left"]),
        ("--flow '5 pph' --power 1", ["--power", "same thing", "--flow"]),
        ("--temperature '200 degC'", ["temperature", "outside the fuel's range"]),
        ("--level '2000 L'", ["level", "capacity"]),
        ("--nz nan", ["--nz"]),
        ("--fuel jet-x", ["--fuel", "did you mean"]),
        ("--set selector_left=sideways", ["--set", "crossfeed"]),
        ("--fail pump_left", ["--fail", "PART.FAULT"]),
        ("high-wing-single --configuration accumulator", ["--configuration", "gravity"]),
    ],
)
def test_a_bad_option_is_named(arguments, words):
    result = run_cli("solve", *shlex.split(arguments))
    assert (result.code, result.out) == (2, "")
    assert [word for word in words if word not in result.err] == []
