"""Overflow into another tank, air with mass, and tanks that can be dropped."""

import math

import pytest

import rtfuel
from rtfuel.laws.air_flow import air_flow_kg_s
from tests.support.flight import PSI, Flight
from tests.support.rig import SEA_LEVEL_PA, area, rig, rig_tables

BLEEDING = """
engine.engine.deck = [[0, 0, 0, "60 psia"], [0, 1, 1, "200 psia"]]
tank.main = { capacity = "1400 L", vent = "air", expansion_space = 0 }
"""
SUPPLIED = (
    BLEEDING
    + """
vent.air = {}
bus.dc = {}
[air_supply.supply]
vent = "air"
engine = "engine"
pressure = "20 psi"
bus = "dc"
"""
)
RELIEVED = SUPPLIED + 'relief_pressure = "25 psi"\n'
ONE_M3_OF_AIR = {"main": 0.414}  # with that in the vent line
OVERFLOW = """
tank.main = { inlets = ["filler"], overflows_into = "wing" }
tank.wing = { capacity = 0.1, base = [0, 2, 1], height = 0.2, outlets = ["wing_outlet"] }
valve.wing_valve = { from = "wing_outlet", to = "inlet", bore = 0.02, normal = "closed" }
refuel.hose = { to = "filler", pressure = "50 psi", bore = "25 mm", k = 10, normal = "open" }
"""
DROPPED = """
tank.drop = { capacity = 0.5, base = [0, 2, 3], height = 0.5, outlets = ["drop_outlet"] }
valve.transfer = { from = "drop_outlet", to = "inlet", bore = 0.02, normal = "closed" }
refuel.hose = { to = "drop_outlet", pressure = "50 psi", bore = "25 mm" }
bus.dc = {}
pylon.rack = { tank = "drop", bus = "dc" }
"""


def psig(flight):
    return (flight["tanks.main.air_pressure_pa"] - flight["inputs.static_pressure_pa"]) / PSI


@pytest.mark.parametrize("ratio", [0.1, 0.5, 0.7, 0.9, 0.99])
def test_air_flow_is_that_of_an_isentropic_nozzle(ratio):
    throat = max(ratio, (2 / 2.4) ** 3.5)
    ideal = (
        3e5 * 1e-4 * math.sqrt(7 / (287.05 * 288) * (throat ** (2 / 1.4) - throat ** (2.4 / 1.4)))
    )
    assert air_flow_kg_s(3e5, ratio * 3e5, 1e-4, 288) == pytest.approx(0.7 * ideal, rel=5e-3)


def test_a_cubic_metre_takes_1_67_kg_of_air_to_reach_20_psig():
    off = {"positions": {"supply": "off"}}
    flight = rig(SUPPLIED, tanks_m3=ONE_M3_OF_AIR, inputs=off)
    before_kg = flight["air_supplies.supply.air_mass_kg"]
    filled_s = flight.set("supply", "on").seconds_until(lambda: psig(flight) > 19.999, 60)
    assert flight["air_supplies.supply.air_mass_kg"] - before_kg == pytest.approx(1.67, abs=0.005)
    choked_kg_s = 0.7 * 0.0404 * 60 * PSI * area(0.01) / math.sqrt(288.15)
    assert filled_s == pytest.approx(1.667 / choked_kg_s, rel=0.01)


def test_tank_air_outlasts_its_bleed_in_a_file_without_an_air_supply():
    vent = 'vent.air = { pressure = "20 psi", engine = "engine" }'
    flight = rig(BLEEDING + vent, tanks_m3=ONE_M3_OF_AIR)
    assert psig(flight) == pytest.approx(20)
    kept = math.exp(-0.7 * 0.0404 * area(0.01) * 287.05 * math.sqrt(288.15))  # choked, for 1 s
    flight.fail("engine", "bleed_lost").run(1)
    assert flight["tanks.main.air_pressure_pa"] == pytest.approx(
        (SEA_LEVEL_PA + 20 * PSI) * kept, rel=1e-4
    )
    assert psig(flight.run(180)) == 0.0


@pytest.mark.parametrize("part", ["supply", "dc"])
def test_its_switch_or_a_dead_bus_lets_the_tanks_down(part):
    flight = rig(RELIEVED, tanks_m3={"main": 1.3}).set(part, "off")
    assert 5 < psig(flight.run(1)) < 19
    assert psig(flight.run(30)) == 0.0


def test_a_climb_opens_the_relief_valve():
    flight = rig(RELIEVED, tanks_m3=ONE_M3_OF_AIR).inputs(pressure_altitude_m=2000).run(2)
    assert 22 < psig(flight) < 25 and not flight["air_supplies.supply.relieving"]
    assert flight.inputs(pressure_altitude_m=9000).run(0.5)["air_supplies.supply.relieving"]
    assert psig(flight.run(20)) == pytest.approx(25)


@pytest.mark.parametrize("rate_hz", [30, 120, 1000])
def test_the_pressure_is_steady_while_a_full_tank_feeds(rate_hz):
    flight = Flight(rtfuel.Aircraft.from_dict(rig_tables(RELIEVED)), 1.0, rate_hz)
    assert [psig(flight.run(1 / 30)) for _ in range(30)] == pytest.approx([20] * 30)


def test_the_strongest_of_several_engines_supplies_the_air():
    second = (
        'engine.second = { inlet = "inlet", deck = [[0, 0, 0, "60 psia"], [0, 1, 1, "90 psia"]] }\n'
    )
    flight = rig(second + RELIEVED.replace('engine = "engine"', 'engine = ["engine", "second"]'))
    assert psig(flight.fail("engine", "bleed_lost").run(5)) == pytest.approx(20)
    assert psig(flight.fail("second", "bleed_lost").run(5)) == 0.0


def test_a_full_tank_overflows_into_another_and_only_that_one_spills():
    flight = rig(OVERFLOW, tanks_m3={"wing": 0.0})
    flight.seconds_until(lambda: flight["tanks.wing.volume_m3"] > 0.09, 60)
    assert flight["tanks.main.volume_m3"] == pytest.approx(1.02) and flight["lost_kg"] == 0.0
    assert flight.run(20)["tanks.wing.volume_m3"] == pytest.approx(0.102)
    assert flight["lost_kg"] > 10 and flight.books_error() < 1e-12


def test_a_dropped_tank_s_fuel_is_lost_and_its_ports_seal():
    flight = rig(DROPPED, tanks_m3={"main": 0.5})
    full_kg = flight["tanks.drop.mass_kg"]
    flight.set("rack", "release").run(0.1).set("rack", "hold").set("hose", "open").run(5)
    assert flight["pylons.rack.released"] and flight["lost_kg"] == pytest.approx(full_kg)
    flight.sim.load(tanks_kg={"drop": 10})
    assert flight["tanks.drop.mass_kg"] == flight["added_kg"] == 0.0
    assert flight.set("rack", "refit").run(2)["tanks.drop.mass_kg"] > 10
    assert flight.books_error() < 1e-12


def test_a_total_is_loaded_into_the_tanks_that_are_left():
    flight = rig(DROPPED).set("rack", "release").run(0.1)
    flight.sim.load(total_kg=600)
    assert flight.run(0.1)["tanks.main.mass_kg"] == pytest.approx(600)


def test_a_pylon_needs_power_and_a_reset_can_leave_its_tank_off():
    flight = rig(DROPPED).set("dc", "off").set("rack", "release").run(1)
    assert not flight["pylons.rack.released"]
    flight.reset(0.0, {"positions": {"dc": "off", "rack": "release"}})
    assert flight["pylons.rack.released"] and flight["lost_kg"] == 0.0
    assert flight["mass_kg"] == flight["tanks.main.mass_kg"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ('tank.main.overflows_into = "main"', "'main' comes round again"),
        ('tank.main.overflows_into = "mian"', "tank.main.overflows_into.*main"),
        (
            OVERFLOW.replace("height = 0.2", "height = 0.2, overflows = false"),
            "has overflows = false",
        ),
        (SUPPLIED + 'relief_pressure = "20 psi"', "relief_pressure must be above pressure"),
        (SUPPLIED.replace("air = {}", "air.pressure = 5"), "has a pressure of its own"),
        (DROPPED + 'pylon.second.tank = "drop"', "'drop' already has 'rack'"),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(rtfuel.InputError, match=message):
        rig(changes)
