"""Air that comes out of the fuel, and what it costs a line and an engine."""

import math

import pytest

from rtfuel.laws.vapor import air_solubility
from tests.support.feeding import (
    AIRLINER_PUMPS,
    FOOT,
    ICE_POINT_K,
    fed_share,
    flying,
    node_pa,
    switch,
)
from tests.support.rig import SEA_LEVEL_PA, rig

AIR = "tanks.main.dissolved_air_pa"
RATIO = "engines.engine.vapor_liquid_ratio"


@pytest.mark.parametrize(
    ("specific_gravity", "arp492", "ostwald"),
    [(0.805, 0.127, 0.145), (0.763, 0.182, 0.180), (0.721, 0.230, 0.215)],
)
def test_the_solubility_is_near_astm_d2779_s_at_15_celsius(specific_gravity, arp492, ostwald):
    ours = air_solubility(ICE_POINT_K + 15, specific_gravity)
    assert ours == pytest.approx(arp492, rel=0.05)
    assert ours == pytest.approx(ostwald, rel=0.15)


def test_fuel_gives_up_its_air_with_a_time_constant_of_twenty_minutes():
    flight = rig()
    assert flight[AIR] == pytest.approx(SEA_LEVEL_PA - flight["fuel.vapor_pressure_pa"])
    start_pa = flight[AIR]
    flight.inputs(static_pressure_pa=30e3).run(1200)
    assert start_pa - flight[AIR] == pytest.approx((SEA_LEVEL_PA - 30e3) * (1 - 1 / math.e), 1e-3)


def test_the_ratio_is_that_of_the_lowest_pressure_on_the_way():
    hump = """
    nodes.crest = [0, 0, 6]
    pipe.line.to = "crest"
    pipe.down = { from = "crest", to = "inlet", length = "6 m", bore = "50 mm" }
    """
    flight = rig(hump, 0.01).run(30)
    assert node_pa(flight, "inlet") > SEA_LEVEL_PA
    margin_pa = node_pa(flight, "crest") - flight["fuel.vapor_pressure_pa"]
    solubility = air_solubility(flight["fuel.temperature_k"], 0.803)
    assert flight[RATIO] == pytest.approx(solubility * (flight[AIR] / margin_pa - 1), rel=0.01)


def test_free_air_multiplies_a_line_s_loss_by_one_plus_the_ratio():
    level = """
    nodes = { start = [0, 0, 2], inlet = [0, 0, 2] }
    pipe.line.to = "start"
    pipe.run = { from = "start", to = "inlet", length = "2 m", bore = "20 mm" }
    """
    flight = rig(level, 0.2).run(10)
    plain_pa = node_pa(flight, "start") - node_pa(flight, "inlet")
    flight.inputs(static_pressure_pa=30e3).run(10)
    assert flight[RATIO] > 0.25
    frothy_pa = node_pa(flight, "start") - node_pa(flight, "inlet")
    assert frothy_pa / plain_pa == pytest.approx(1 + flight[RATIO], rel=0.05)


@pytest.mark.parametrize("rated", [0.1, 0.45])
@pytest.mark.parametrize(
    ("times_rated", "low", "high"), [(0.9, 1, 1), (1.5, 0.3, 0.7), (2.1, 0, 0)]
)
def test_an_engine_loses_flow_from_its_rated_ratio_to_twice_that(rated, times_rated, low, high):
    keys = f"nodes.inlet = [0, 0, 2]\nengine.engine.rated_vapor_liquid_ratio = {rated}"
    flight = rig(keys, 0.05)
    solubility = air_solubility(flight["fuel.temperature_k"], 0.803)
    margin_pa = flight[AIR] * solubility / (solubility + times_rated * rated)
    flight.inputs(static_pressure_pa=margin_pa + flight["fuel.vapor_pressure_pa"]).run(10)
    assert low <= fed_share(flight) <= high


@pytest.mark.parametrize(("fuel", "celsius"), [("jet-b", 35), ("jp-4", 15), ("jet-a1", 15)])
def test_an_airliner_with_fresh_fuel_needs_its_pumps_at_its_ceiling(fuel, celsius):
    flight = flying("narrow-body", 0.9, fuel=fuel, celsius=celsius, tanks_m3={"inner_left": 3})
    assert fed_share(flight.inputs(pressure_altitude_m=38000 * FOOT).run(60)) == 1
    assert fed_share(switch(flight, AIRLINER_PUMPS, "off").run(90)) < 0.5
    assert fed_share(flight.set("pump_1_left", "on").run(30)) == 1


@pytest.mark.parametrize(("feet", "celsius"), [(8000, 42), (15000, 30)])
def test_the_twin_loses_flow_on_warm_avgas_without_its_pump(feet, celsius):
    flight = flying("twin-turboprop", 0.8, fuel="avgas", celsius=celsius)
    flight.inputs(pressure_altitude_m=feet * FOOT).set("pump_left", "off").run(400)
    assert fed_share(flight, "engine_left") < 0.95
    assert 0.3 < flight["engines.engine_left.vapor_liquid_ratio"] < 0.6
    assert fed_share(flight, "engine_right") == 1
