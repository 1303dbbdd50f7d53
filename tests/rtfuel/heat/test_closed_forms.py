"""Cooling, mixing, the exchanger and boil-off, each against its closed form."""

import math

import pytest

from rtfuel.laws.heat import recovery_temperature_k
from tests.support.feeding import ICE_POINT_K, celsius_in, flying
from tests.support.rig import rig

CP_J_KG_K, EVAPORATION_J_KG = 1980, 350e3
TANK_K = "tanks.main.temperature_k"
COOLER = """
pipe.line.to = "heater_inlet"
[heat_exchanger.heater]
from = "heater_inlet"
to = "inlet"
source_temperature = "350 K"
effectiveness = 0.4
rated_flow = "0.1 kg/s"
k = 1
bore = "50 mm"
"""
CIRCULATING = """
tank.main = { skin_area = 0, outlets = ["outlet", "loop_outlet"], inlets = ["loop_inlet"] }
[pump.loop]
from = "loop_outlet"
to = "loop_delivery"
curve = [[0, 10], ["600 L/h", 5]]
bore = "10 mm"
input_power = "2 kW"
[heat_exchanger.heater]
from = "loop_delivery"
to = "loop_inlet"
source_temperature = "350 K"
effectiveness = 0.4
rated_flow = "0.1 kg/s"
k = 20
bore = "10 mm"
"""


def test_the_skin_recovers_nine_tenths_of_the_ram_rise():
    sound_m_s = math.sqrt(1.4 * 287.053 * 216.65)
    skin_k = recovery_temperature_k(216.65, 0.84 * sound_m_s)
    assert skin_k == pytest.approx(216.65 * (1 + 0.2 * 0.9 * 0.84**2), abs=0.01)


@pytest.mark.parametrize(("speed_m_s", "w_m2_k"), [(0, 10), (50, 30), (220, 50)])
@pytest.mark.parametrize("outside_k", [225, 283])
def test_a_tank_lags_the_skin_s_temperature(speed_m_s, w_m2_k, outside_k):
    flight = rig('tank.main.skin_area = "12 m2"', inputs={"true_airspeed_m_s": speed_m_s})
    skin_k = outside_k + 0.9 * speed_m_s**2 / 2009.4
    flight.sim.load(tanks_kg={"main": 780})
    wetted_m2 = 12 * (1 + 4 * flight["tanks.main.volume_m3"]) / 5  # a cube's floor and sides
    flight.inputs(outside_temperature_k=outside_k).run(1200)
    share = 1 - math.exp(-1200 * w_m2_k * wetted_m2 / (780 * CP_J_KG_K))
    assert flight[TANK_K] - 288.15 == pytest.approx(share * (skin_k - 288.15), rel=0.01)
    assert flight["mass_kg"] == 780


def test_no_heat_passes_until_the_host_sends_the_outside_temperature():
    flight = flying("twin-turboprop").inputs(pressure_altitude_m=9000, true_airspeed_m_s=150)
    assert (
        flight.run(300)["fuel.temperature_k"] == flight["tanks.wing_left.temperature_k"] == 288.15
    )


def test_the_host_s_fuel_temperature_sets_every_tank():
    flight = flying("narrow-body").inputs(outside_temperature_k=220, true_airspeed_m_s=200).run(300)
    assert celsius_in(flight, "outer_left") < celsius_in(flight, "centre") - 2
    flight.inputs(fuel_temperature_k=ICE_POINT_K)
    assert {celsius_in(flight, tank) for tank in flight.sim.state()["tanks"]} == {0}


def test_fuel_that_is_loaded_mixes_by_mass():
    flight = rig(tanks_m3={"main": 0.25}, inputs={"refuel_temperature_k": 258.15})
    old_kg = flight["mass_kg"]
    flight.sim.load(tanks_kg={"main": 3 * old_kg})
    assert celsius_in(flight.run(1), "main") == pytest.approx(-5)
    assert flight["fuel.density_kg_m3"] == pytest.approx(818, abs=2)


def test_refuelling_and_transfer_keep_the_heat():
    def heat_kg_k(tanks):
        return sum(tank["mass_kg"] * tank["temperature_k"] for tank in tanks.values())

    low = dict.fromkeys(["centre", "inner_left", "inner_right", "outer_left", "outer_right"], 0.3)
    flight = flying("narrow-body", celsius=-30, tanks_m3=low)
    flight.inputs(fuel_flow_kg_s=dict.fromkeys(flight.engines, 0), refuel_temperature_k=300).run(1)
    before, added_kg = heat_kg_k(flight.sim.state()["tanks"]), flight["added_kg"]
    flight.set("refuel", "open").run(120).set("refuel", "closed").run(10)
    brought = (flight["added_kg"] - added_kg) * 300
    gained = heat_kg_k(flight.sim.state()["tanks"]) - before
    assert celsius_in(flight, "inner_left") > 0
    assert gained == pytest.approx(brought, abs=0.05 * flight["mass_kg"])  # 0.05 K


def test_each_engine_gets_the_fuel_of_its_own_tank():
    flight = flying("twin-turboprop", tanks_m3={"wing_left": 0, "fuselage_left": 0})
    flight.inputs(refuel_temperature_k=245).sim.load(tanks_kg={"wing_left": 150})
    flight.run(30)
    assert flight["engines.engine_left.fuel_temperature_k"] == pytest.approx(245, abs=0.5)
    assert flight["engines.engine_right.fuel_temperature_k"] == pytest.approx(288.15)
    assert flight["tanks.wing_left.density_kg_m3"] > flight["tanks.wing_right.density_kg_m3"] + 25


@pytest.mark.parametrize("flow_kg_s", [0.02, 0.1, 0.8])
def test_an_exchanger_follows_its_number_of_transfer_units(flow_kg_s):
    flight = rig(COOLER, flow_kg_s).run(2)
    rise_k = (1 - 0.6 ** (0.1 / flow_kg_s)) * (350 - 288.15)
    assert flight["engines.engine.fuel_temperature_k"] == pytest.approx(288.15 + rise_k)
    assert flight["heat_exchangers.heater.heat_w"] == pytest.approx(rise_k * flow_kg_s * CP_J_KG_K)
    assert flight.set("heater", "off").run(1)["heat_exchangers.heater.heat_w"] == 0


def test_the_heat_from_a_pump_and_an_exchanger_is_all_found_in_the_fuel():
    flight = rig(CIRCULATING, 0.1, tanks_m3={"main": 0.2}, inputs={"outside_temperature_k": 250})
    flight.run(1)
    start_j, given_j = flight["mass_kg"] * CP_J_KG_K * flight[TANK_K], 0.0
    burned_j = 0.0
    for _ in range(600):
        before_w, before_k = flight["heat_exchangers.heater.heat_w"], flight[TANK_K]
        given_j += 2000 + 0.5 * (before_w + flight.run(1)["heat_exchangers.heater.heat_w"])
        burned_j += 0.1 * CP_J_KG_K * 0.5 * (before_k + flight[TANK_K])
    assert flight[TANK_K] > 300
    gained_j = flight["mass_kg"] * CP_J_KG_K * flight[TANK_K] + burned_j - start_j
    assert gained_j == pytest.approx(given_j, rel=2e-3)


@pytest.mark.parametrize(
    ("fuel", "feet", "most_lost", "least_celsius"),
    [("avgas", 20000, 0.05, 35), ("avgas", 30000, 0.12, 22), ("jet-b", 45000, 0.08, 30)],
)
def test_boiling_takes_its_heat_from_the_fuel(fuel, feet, most_lost, least_celsius):
    """The bounds are for fuel from 110 °F that keeps its vapor pressure. Ours weathers."""
    flight = rig(fuel=fuel, fuel_temperature_k=316.48).inputs(pressure_altitude_m=feet * 0.3048)
    assert "main.boiling" in flight.run(5).warnings
    cooled_k = 316.48 - flight.run(400)[TANK_K]
    left = flight["mass_kg"] / flight.start_kg
    assert left == pytest.approx(math.exp(-CP_J_KG_K * cooled_k / EVAPORATION_J_KG), rel=1e-9)
    assert 0.4 * most_lost < 1 - left < most_lost
    assert celsius_in(flight, "main") > least_celsius
    assert flight["fuel.vapor_pressure_pa"] == pytest.approx(
        flight["inputs.static_pressure_pa"], rel=1e-3
    )
    assert flight.books_error() < 1e-9
    assert flight.inputs(pressure_altitude_m=1000).run(2).warnings == []


@pytest.mark.parametrize(("fuel", "feet"), [("avgas", 13500), ("jet-b", 35700)])
def test_fuel_at_110_fahrenheit_starts_to_boil_at_its_boiling_altitude(fuel, feet):
    flight = rig(fuel=fuel, fuel_temperature_k=316.48)
    assert flight.inputs(pressure_altitude_m=(feet - 300) * 0.3048).run(30)["lost_kg"] == 0
    assert flight.warnings == []
    assert flight.inputs(pressure_altitude_m=(feet + 300) * 0.3048).run(30)["lost_kg"] > 0
