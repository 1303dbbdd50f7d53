"""What the crew would see of the faults of the parts that only these two aircraft have."""

import pytest

from tests.support.flight import LITRE, PSI, Flight
from tests.support.symptoms import symptom_of

LOW = {"forward": 0.5, "aft": 0.5, "wing_left": 0.05, "wing_right": 0.05}


@pytest.fixture(scope="module")
def _fighter():
    return Flight("fighter", rate_hz=30)


@pytest.fixture
def fighter(_fighter):
    return _fighter.reset(0.8)


def psig(flight, node):
    return (flight.sim.network()["nodes"][node]["pressure_pa"] - 101325) / PSI


def air_psig(flight):
    return (flight["air_supplies.tank_air.pressure_pa"] - 101325) / PSI


@symptom_of("nozzle.blocked")
def test_blocked_nozzles_give_part_power_at_a_high_pressure():
    single = Flight("injected-single", rate_hz=30)
    healthy_pa = single["gauges.fuel_pressure.gauge_pressure_pa"]
    single.fail("mixture", "blocked").run(30)
    assert 0.7 < single["nozzles.mixture.supplied_share"] < 0.95
    assert single["gauges.fuel_pressure.gauge_pressure_pa"] > healthy_pa and single.warnings == []


@symptom_of("regulator.stuck_open", "regulator.stuck_closed")
def test_a_refuelling_regulator_that_sticks_passes_the_tanker_s_pressure_or_nothing(fighter):
    fighter.set("refuel_door", "open").set("refuel", "open").run(3)
    assert psig(fighter, "refuel_gallery") == pytest.approx(30, abs=0.01)
    assert psig(fighter.fail("refuel_regulator", "stuck_open").run(1), "refuel_gallery") > 54
    added_kg = fighter.fail("refuel_regulator", "stuck_closed")["added_kg"]
    assert fighter.run(5)["added_kg"] == added_kg


@symptom_of("flow_limiter.stuck_open", "flow_limiter.stuck_closed")
def test_a_limiter_that_sticks_lets_the_drop_tanks_transfer_faster_or_not_at_all(fighter):
    flow = "links.transfer_limiter.flow_m3_s"
    assert fighter.reset(0.8, tanks_m3=LOW)[flow] == pytest.approx(2.4 * LITRE)
    assert fighter.fail("transfer_limiter", "stuck_open").run(1)[flow] > 2.5 * LITRE
    assert fighter.fail("transfer_limiter", "stuck_closed").run(1)[flow] == 0.0


@symptom_of("proportioner.failed")
def test_with_a_failed_proportioner_the_fuller_system_feeds(fighter):
    fighter.reset(0.8, tanks_m3={"forward": 0.1}).fail("proportioner", "failed").run(1)
    assert fighter["pumps.forward_pump.flow_m3_s"] < 0.1 * fighter["pumps.aft_pump.flow_m3_s"]


@symptom_of("air_supply.stuck_open")
def test_a_regulator_that_passes_all_the_bleed_air_opens_the_relief_valve(fighter):
    fighter.inputs(power={"engine": 0.1}).fail("tank_air", "stuck_open").run(10)
    assert fighter["air_supplies.tank_air.relieving"] and air_psig(fighter) == pytest.approx(22)


@symptom_of("air_supply.stuck_closed")
def test_without_fresh_air_the_drop_tanks_transfer_only_until_theirs_has_expanded(fighter):
    fighter.fail("tank_air", "stuck_closed").run(300)
    assert air_psig(fighter) < 7 and fighter["tanks.centreline.volume_m3"] > 0.9


@symptom_of("air_supply.leak")
def test_an_air_leak_shows_at_idle_and_the_bleed_air_makes_it_good_at_high_power(fighter):
    assert air_psig(fighter.fail("tank_air", "leak").run(10)) > 17.9
    assert air_psig(fighter.inputs(power={"engine": 0.0}).run(10)) < 5


@symptom_of("pylon.hung")
def test_a_hung_tank_stays_on_the_gauge(fighter):
    fighter.fail("pylon_left", "hung").set("pylon_left", "release").set("pylon_right", "release")
    assert fighter.run(15)["gauges.external_quantity_left.mass_kg"] > 1000
    assert fighter["gauges.external_quantity_right.mass_kg"] < 1
