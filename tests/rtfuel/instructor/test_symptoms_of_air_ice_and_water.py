"""What the crew would see of air leaks, ice, water and the faults of a heat exchanger."""

import pytest

from tests.support.feeding import ICE_POINT_K, fed_share, flying, node_pa
from tests.support.flight import LITRE, PSI
from tests.support.symptoms import symptom_of

COOLER = "oil_cooler_left"


def cruising(celsius=15):
    return flying("narrow-body", 0.8, celsius=celsius, inputs={"pressure_altitude_m": 11000})


def lit(flight):
    return [name for name, lamp in flight.sim.state()["lamps"].items() if lamp["lit"]]


@symptom_of("pipe.air_leak")
def test_an_air_leak_stops_an_engine_that_sucks_its_fuel_and_a_boost_pump_cures_it():
    flight = flying("injected-single").fail("engine_line", "air_leak", 0.8).run(30)
    assert fed_share(flight) == 0
    assert {"engine.low_pressure", "engine.air_in_line"} <= set(flight.warnings)
    assert fed_share(flight.set("aux_pump", "low").run(30)) == 1
    assert (flight.warnings, flight["lost_kg"]) == ([], 0)


@symptom_of("tank.water")
def test_water_stops_an_engine_at_normal_pressure_until_it_has_all_passed():
    flight = cruising()
    flight.sim.load(tanks_kg={"centre": 0})
    flight.run(400).fail("inner_left", "water")
    water_m3 = flight.run(0.4)["tanks.inner_left.water_m3"]
    assert water_m3 == pytest.approx(34.4 * LITRE, rel=0.01)  # half of 1% of the tank
    assert fed_share(flight.run(15)) == 0
    assert (lit(flight), fed_share(flight, "engine_right")) == ([], 1)
    flight.seconds_until(lambda: fed_share(flight) == 1, 200, every_s=1)
    assert flight["tanks.inner_left.water_m3"] == 0
    assert flight.books_error() < 1e-9


@symptom_of("filter.ice")
def test_ice_holds_a_filter_on_its_bypass_until_the_fuel_is_above_freezing():
    flight = flying("twin-turboprop", 0.7, celsius=-10).fail("filter_left", "ice").run(300)
    assert (lit(flight), fed_share(flight)) == (["filter_bypass_left"], 1)
    assert (
        flight.inputs(fuel_temperature_k=ICE_POINT_K + 10).run(15)["filters.filter_left.ice"] == 0
    )
    assert lit(flight.inputs(fuel_temperature_k=ICE_POINT_K - 10).run(540)) == []
    assert lit(flight.run(70)) == ["filter_bypass_left"]


@symptom_of("heat_exchanger.ice")
@pytest.mark.parametrize("celsius", [-22, -32])
def test_ice_on_an_oil_cooler_caps_the_flow_until_half_a_minute_at_idle(celsius):
    flight = cruising(celsius).fail(COOLER, "ice").run(120)
    capped_kg_s = flight["engines.engine_left.fuel_flow_kg_s"]
    assert 0.4 < fed_share(flight) < 0.9
    assert lit(flight) == []
    flight.inputs(power={"engine_left": 1}).run(30)
    assert flight["engines.engine_left.fuel_flow_kg_s"] == pytest.approx(capped_kg_s, rel=0.02)
    flight.inputs(power={"engine_left": 0}).run(30).inputs(power={"engine_left": 1})
    assert fed_share(flight.run(240)) == 1


@symptom_of("heat_exchanger.heat_lost")
def test_a_heater_without_heat_lets_cold_fuel_through_and_melts_no_ice():
    flight = flying("commuter-turboprop", 0.7, celsius=-20).run(1)
    assert flight["engines.engine_left.fuel_temperature_k"] > ICE_POINT_K + 10
    for side in ("left", "right"):
        flight.fail(f"fuel_heater_{side}", "ice")
    flight.fail("fuel_heater_left", "heat_lost").run(60)
    assert flight["heat_exchangers.fuel_heater_left.heat_w"] == 0
    assert (fed_share(flight), fed_share(flight, "engine_right")) == (0, 1)


@symptom_of("heat_exchanger.blocked")
def test_a_blocked_oil_cooler_starves_its_engine_behind_normal_pump_pressure():
    flight = cruising().fail(COOLER, "blocked").run(30)
    assert (fed_share(flight), lit(flight)) == (0, [])
    assert node_pa(flight, "pylon_foot_left") - flight["inputs.static_pressure_pa"] > 25 * PSI


@symptom_of("heat_exchanger.clogging")
def test_a_clogging_oil_cooler_costs_pressure_and_then_flow():
    flight = cruising().run(1)
    clean_psia = flight.inlet_psia()
    flight.fail(COOLER, "clogging")
    flight.seconds_until(lambda: flight.inlet_psia() < clean_psia - 5, 900, every_s=1)
    assert fed_share(flight) == 1
    flight.seconds_until(lambda: fed_share(flight) < 0.9, 300, every_s=1)
