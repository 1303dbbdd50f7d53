"""What the crew would see of each fault, at its default severity."""

import math
from itertools import pairwise

import pytest

from rtfuel.parts.catalogue import KINDS
from rtfuel.toolkit.component import faults_of
from tests.rtfuel.instructor import (  # noqa: F401 (they cover more)
    test_symptoms_of_air_ice_and_water,
    test_symptoms_of_fighter_and_single,
)
from tests.support.flight import LITRE, PSI, Flight
from tests.support.symptoms import COVERED, symptom_of

GRAVITY_M_S2 = 9.80665
WINGS = ("wing_left", "wing_right")
GAUGE_KINDS = ("gauge", "pressure_gauge", "flow_gauge", "temperature_gauge")
GAUGE_FAULTS = ("failed", "stuck", "reads_high", "reads_low")


@pytest.fixture(scope="module")
def _twin():
    return Flight(rate_hz=60)


@pytest.fixture
def twin(_twin):
    return _twin.reset(0.7, inputs={"pressure_altitude_m": 3000.0})


@pytest.fixture(scope="module")
def _airliner():
    return Flight("narrow-body", rate_hz=30)


@pytest.fixture
def airliner(_airliner):
    return _airliner.reset(0.7)


def flow(flight, link):
    return flight.sim.network()["links"][link]["flow_m3_s"]


def avi_litres(flight):
    return flight["accumulators.avi_left.volume_m3"] / LITRE


def is_starved(flight, engine="engine_left"):
    return bool(flight[f"engines.{engine}.starved"])


def test_every_kind_of_fault_has_a_test_here():
    assert {f"{kind}.{name}" for kind, part in KINDS.items() for name in faults_of(part)} == COVERED


@symptom_of("pump.failed")
def test_a_failed_pump_runs_down_and_the_avi_feeds_until_it_is_empty(twin):
    twin.fail("pump_left", "failed").run(0.5)
    assert 0 < twin["pumps.pump_left.speed"] < 1
    twin.run(3)
    assert twin.warnings == ["avi_left.in_use"]
    predicted_s = twin["accumulators.avi_left.time_to_empty_s"]
    lit_s = twin.seconds_until(lambda: "engine_left.low_pressure" in twin.warnings, 300, 0.5)
    assert lit_s == pytest.approx(predicted_s, abs=3)
    assert avi_litres(twin) < 0.01
    assert not is_starved(twin.run(30)), "the engine sucks through the stopped pump"
    assert not [name for name in twin.warnings if "right" in name]


@symptom_of("pump.degraded")
def test_a_degraded_pump_gives_about_half_its_pressure(twin):
    def rise_pa():
        nodes = twin.sim.network()["nodes"]
        return nodes["pump_outlet_left"]["pressure_pa"] - nodes["wing_outlet_left"]["pressure_pa"]

    healthy_pa = rise_pa()
    twin.fail("pump_left", "degraded").run(10)
    assert 0.3 * healthy_pa < rise_pa() < 0.5 * healthy_pa
    assert twin["pumps.pump_left.speed"] == 1
    assert not is_starved(twin)


@symptom_of("pump.intermittent")
@pytest.mark.parametrize(("severity", "share"), [(None, 0.5), (0.2, 0.2)])
def test_an_intermittent_pump_is_out_for_its_share_of_the_time(twin, severity, share):
    twin.fail("pump_left", "intermittent", severity)
    is_out = [twin.run(0.25)["pumps.pump_left.speed"] < 0.5 for _ in range(2400)]
    assert sum(is_out) / len(is_out) == pytest.approx(share, abs=0.05)
    assert 50 < sum(now > before for before, now in pairwise(is_out)) < 70
    assert twin.clear().run(2)["pumps.pump_left.speed"] == 1


@symptom_of("bus.failed")
def test_a_dead_bus_stops_its_pump_and_leaves_its_selector_where_it_was(twin):
    twin.fail("bus_left", "failed").set("selector_left", "closed").run(5)
    assert (twin["pumps.pump_left.speed"], twin["pumps.pump_right.speed"]) == (0, 1)
    assert flow(twin, "selector_left.engine") != 0
    twin.clear().run(2)
    assert flow(twin, "selector_left.engine") == 0, "the selection acts when the power returns"


@symptom_of("filter.blocked")
def test_a_blocked_filter_bypasses_and_costs_what_its_loss_coefficients_say(twin):
    def drop_pa():
        nodes = twin.sim.network()["nodes"]
        inlet_pa, outlet_pa = (
            nodes[f"filter_{end}_left"]["pressure_pa"] for end in ("inlet", "outlet")
        )
        return inlet_pa - outlet_pa - density * GRAVITY_M_S2 * (2.187 - 2.09)

    density = twin["fuel.density_kg_m3"]
    twin.fail("filter_left", "blocked").run(5)
    speed_m_s = flow(twin, "filter_left") / (math.pi / 4 * 0.0159**2)
    assert drop_pa() == pytest.approx(89.69 * density * speed_m_s**2 / 2, rel=1e-3)
    assert twin.warnings == ["filter_left.bypass"]


def test_a_blocked_filter_with_no_bypass_starves_the_engine():
    assert is_starved(Flight("high-wing-single").fail("strainer", "blocked").run(30), "engine")


@symptom_of("filter.clogging")
def test_a_clogging_filter_costs_more_and_more_and_bypasses_within_minutes(twin):
    twin.fail("filter_left", "clogging")
    inlets_psia = [twin.run(60).inlet_psia() - twin.inlet_psia("engine_right") for _ in range(3)]
    assert 0 > inlets_psia[0] > inlets_psia[1] > inlets_psia[2]
    assert twin.warnings == []
    twin.seconds_until(lambda: twin.warnings == ["filter_left.bypass"], 600, 5)
    assert twin.clear().run(1).warnings == []


@symptom_of("check_valve.stuck_open")
def test_a_check_valve_stuck_open_lets_the_avi_run_back_through_a_stopped_pump(twin):
    twin.fail("pump_check_left", "stuck_open").set("pump_left", "off").set("pump_right", "off")
    twin.run(20)
    assert flow(twin, "pump_check_left") < 0 == flow(twin, "pump_check_right")
    assert 8 - avi_litres(twin) > 2 * (8 - twin["accumulators.avi_right.volume_m3"] / LITRE)


@symptom_of("check_valve.stuck_closed")
def test_a_check_valve_stuck_closed_starves_the_engine_with_the_pump_running(twin):
    twin.fail("pump_check_left", "stuck_closed").run(1)
    assert (flow(twin, "pump_check_left"), twin["pumps.pump_left.speed"]) == (0, 1)
    twin.seconds_until(lambda: is_starved(twin), 400, 2)


@symptom_of("relief_valve.stuck_open")
def test_a_relief_valve_stuck_open_dumps_the_pumps_pressure_back_to_the_tank(twin):
    twin.fail("relief_left", "stuck_open").run(10)
    assert flow(twin, "relief_left") > 100 * LITRE / 3600
    assert twin.inlet_psia() < twin.inlet_psia("engine_right") - 10
    assert twin["lost_kg"] == 0


@symptom_of("relief_valve.stuck_closed")
def test_a_relief_valve_stuck_closed_raises_the_pressure_at_idle(twin):
    twin.reset(0.0, variant="best").fail("relief_left", "stuck_closed").run(10)
    assert flow(twin, "relief_left") == 0 < flow(twin, "relief_right")
    assert twin.inlet_psia() > twin.inlet_psia("engine_right") + 1


@symptom_of("selector.stuck")
def test_a_stuck_selector_shows_the_selection_and_does_not_move(twin):
    twin.fail("selector_left", "stuck").set("selector_left", "closed").run(30)
    assert twin.sim.state()["positions"]["selector_left"] == "closed"
    assert twin.warnings == []
    assert is_starved(twin.clear().run(10))


def test_a_selector_can_stick_part_way(twin):
    twin.set("selector_left", "closed").run(0.7).fail("selector_left", "stuck").run(5)
    opening = twin.sim.network()["links"]["selector_left.engine"]["opening"]
    assert opening == pytest.approx(0.3)
    assert twin.inlet_psia() < twin.inlet_psia("engine_right") - 1


@symptom_of("tank.leak")
def test_a_tank_leaks_at_torricellis_rate_and_the_loss_is_booked(twin):
    twin.reset(0.0, tanks_m3={"fuselage_left": 270 * LITRE}).fail("fuselage_left", "leak").run(10)
    ideal_m3_s = 0.05 * math.pi / 4 * 0.025**2 * math.sqrt(2 * GRAVITY_M_S2 * 0.619)
    discharge_coefficient = twin["lost_kg"] / twin["fuel.density_kg_m3"] / 10 / ideal_m3_s
    assert 0.58 < discharge_coefficient < 0.65, "a sharp-edged hole"
    assert twin.books_error() < 1e-9


def test_a_leaking_tank_empties_and_then_loses_no_more(twin):
    twin.reset(tanks_m3={"fuselage_left": 0, "wing_left": 5 * LITRE}).set("pump_left", "off")
    twin.set("selector_left", "closed").fail("wing_left", "leak", 1).run(300)
    lost_kg = twin["lost_kg"]
    assert twin["tanks.wing_left.mass_kg"] < 1e-3
    assert twin.run(60)["lost_kg"] == pytest.approx(lost_kg, abs=1e-3)


@symptom_of("pipe.leak")
def test_a_line_leaks_as_the_root_of_its_pressure_above_ambient(twin):
    def leak():
        lost_kg = twin["lost_kg"]
        inlet_pa = twin.run(1)["engines.engine_left.inlet_pressure_pa"]
        return twin["lost_kg"] - lost_kg, inlet_pa - twin["inputs.static_pressure_pa"]

    twin.fail("engine_line_left", "leak").run(5)
    pumped_kg_s, pumped_pa = leak()
    twin.set("pump_left", "off").run(5)
    avi_kg_s, avi_pa = leak()
    assert pumped_kg_s * 3600 > 50
    assert avi_kg_s / pumped_kg_s == pytest.approx(math.sqrt(avi_pa / pumped_pa), rel=1e-2)
    twin.run(200)
    assert leak()[0] == 0, "under suction nothing comes out"


@symptom_of("tank.outlet_blocked")
def test_a_blocked_outlet_starves_the_engine_with_the_tank_full(twin):
    twin.fail("wing_left", "outlet_blocked")
    twin.seconds_until(lambda: is_starved(twin), 400, 2)
    assert twin["tanks.wing_left.volume_m3"] == pytest.approx(250 * LITRE)


@symptom_of("tank.vent_blocked")
def test_behind_a_blocked_vent_the_air_expands_as_fuel_leaves(twin):
    twin.reset(tanks_m3={"fuselage_left": 0, "wing_left": 200 * LITRE})
    twin.fail("wing_left", "vent_blocked").run(60)
    air_l = 250 - twin["tanks.wing_left.volume_m3"] / LITRE
    boyle_pa = twin["inputs.static_pressure_pa"] * 50 / air_l
    assert twin["tanks.wing_left.air_pressure_pa"] == pytest.approx(boyle_pa, rel=0.01)
    assert twin.inlet_psia() < twin.inlet_psia("engine_right") - 1


@symptom_of("vent.blocked")
def test_a_blocked_vent_starves_a_gravity_fed_engine_until_it_is_cleared():
    single = Flight("high-wing-single", rate_hz=30).fail("vent", "blocked")
    assert single.seconds_until(lambda: is_starved(single, "engine"), 900, 2) > 30
    assert single["tanks.wing_right.air_pressure_pa"] < 0.9 * single["inputs.static_pressure_pa"]
    assert not is_starved(single.clear().run(10), "engine")


@symptom_of("engine.bleed_lost", "accumulator.valve_stuck_closed")
@pytest.mark.parametrize(
    "fault", [("engine_left", "bleed_lost"), ("avi_left", "valve_stuck_closed")]
)
def test_without_bleed_air_the_avi_cannot_hold_the_pressure_when_inverted(twin, fault):
    twin.reset(tanks_m3={"fuselage_left": 0, "fuselage_right": 0} | dict.fromkeys(WINGS, 0.2))
    twin.inputs(pressure_altitude_m=3000.0).fail(*fault).run(5)
    assert twin.warnings == [], "the fault is hidden in level flight"
    twin.inputs(nz=-1.0).run(20)
    assert "engine_left.low_pressure" in twin.warnings
    assert "engine_right.low_pressure" not in twin.warnings
    assert twin["accumulators.avi_left.air_pressure_pa"] <= twin["inputs.static_pressure_pa"]


@symptom_of("accumulator.valve_stuck_open")
def test_a_valve_stuck_open_keeps_the_avi_charged_so_that_it_empties_into_a_weak_pumps_line(twin):
    ambient_pa = twin.reset(1.0)["inputs.static_pressure_pa"]
    twin.fail("avi_left", "valve_stuck_open").run(5)
    assert twin["accumulators.avi_left.air_pressure_pa"] > ambient_pa + 10 * PSI
    assert twin["accumulators.avi_right.air_pressure_pa"] == pytest.approx(ambient_pa)
    twin.fail("pump_left", "degraded", 0.6).fail("pump_right", "degraded", 0.6).run(30)
    assert twin.warnings == ["avi_left.in_use"]


@symptom_of("accumulator.air_leak")
def test_an_air_leak_leaves_the_avi_too_weak_to_keep_the_warning_out(twin):
    twin.fail("avi_left", "air_leak").set("pump_left", "off").set("pump_right", "off").run(10)
    left_pa, right_pa = (
        twin[f"accumulators.avi_{side}.air_pressure_pa"] - twin["inputs.static_pressure_pa"]
        for side in ("left", "right")
    )
    assert left_pa == pytest.approx(0.3 * right_pa)
    assert [name for name in twin.warnings if "pressure" in name] == ["engine_left.low_pressure"]


@symptom_of("pressure_switch.stuck_on")
def test_a_switch_stuck_on_warns_with_good_pressure(twin):
    twin.fail("pressure_switch_left", "stuck_on").run(1)
    assert twin.warnings == ["engine_left.low_pressure"]
    assert twin.inlet_psia() == pytest.approx(twin.inlet_psia("engine_right"))


@symptom_of("pressure_switch.stuck_off")
def test_a_switch_stuck_off_is_silent_while_the_engine_starves(twin):
    twin.fail("pressure_switch_left", "stuck_off").set("selector_left", "closed").run(10)
    assert is_starved(twin)
    assert "engine_left.low_pressure" not in twin.warnings
    assert "engine_left.low_pressure" in twin.clear().run(0.1).warnings


@symptom_of("tank.gauge_stuck")
def test_a_stuck_gauge_hides_the_burn_and_the_low_fuel_caution(twin):
    twin.reset(tanks_m3={"fuselage_left": 0, "wing_left": 156 * LITRE})
    start_kg = twin["tanks.wing_left.indicated_mass_kg"]
    twin.fail("wing_left", "gauge_stuck").run(60)
    assert twin["tanks.wing_left.indicated_mass_kg"] == start_kg
    assert twin["tanks.wing_left.mass_kg"] < start_kg
    assert "wing_left.low_fuel" not in twin.warnings
    assert "wing_left.low_fuel" in twin.clear().run(6).warnings


@symptom_of("tank.gauge_biased")
def test_a_biased_gauge_reads_a_fifth_of_the_tank_high_and_the_fuel_is_unchanged(twin):
    twin.fail("fuselage_left", "gauge_biased").run(10)
    true_kg = twin["tanks.fuselage_left.mass_kg"]
    bias_kg = twin["tanks.fuselage_left.indicated_mass_kg"] - true_kg
    assert bias_kg == pytest.approx(0.2 * 390 * LITRE * twin["fuel.density_kg_m3"])
    assert true_kg == pytest.approx(twin["tanks.fuselage_right.mass_kg"])


@pytest.mark.parametrize("fault", GAUGE_FAULTS)
@symptom_of(*(f"{kind}.{fault}" for kind in GAUGE_KINDS for fault in GAUGE_FAULTS))
def test_a_faulty_gauge_of_any_kind_disagrees_with_a_healthy_one(twin, airliner, fault):
    for flight in (twin, airliner):
        dials = flight.sim.describe()["gauges"]
        start, later = flight.sim.snapshot(), {"nz": 3.0, "fuel_temperature_k": 300.0}
        later["power"] = dict.fromkeys(flight.engines, 0.4)
        flight.sim.advance(20, later)
        healthy = {name: flight[dial["signal"]] for name, dial in dials.items()}
        flight.sim.restore(start)
        for name in dials:
            flight.fail(name, fault)
        flight.sim.advance(20, later)
        unmoved = [name for name, dial in dials.items() if flight[dial["signal"]] == healthy[name]]
        assert all("contents" in name and fault == "stuck" for name in unmoved)


@symptom_of("lamp.failed", "lamp.stuck_on")
def test_a_dead_lamp_hides_a_failed_pump_and_a_shorted_one_accuses_a_good_pump(airliner):
    airliner.fail("pump_1_left", "failed").fail("pump_1_low_pressure_left", "failed")
    airliner.fail("pump_2_low_pressure_right", "stuck_on")
    assert airliner.run(5).warnings == ["pump_2_low_pressure_right"]


@symptom_of("valve.stuck")
def test_a_crossfeed_valve_stuck_shut_passes_nothing_until_it_is_freed(airliner):
    airliner.fail("crossfeed", "stuck").set("crossfeed", "open")
    for pump in ("centre_pump_left", "pump_1_left", "pump_2_left"):
        airliner.set(pump, "off")
    assert "engine_left.low_pressure" in airliner.run(20).warnings
    assert flow(airliner, "crossfeed") == 0
    assert "engine_left.low_pressure" not in airliner.clear().run(10).warnings


@symptom_of("ejector.blocked")
def test_a_blocked_ejector_scavenges_nothing(airliner):
    airliner.reset(tanks_m3={"centre": 0.5, "inner_left": 3.0, "inner_right": 3.0})
    airliner.fail("scavenge_left", "blocked")
    airliner.set("scavenge_valve_left", "open").set("scavenge_valve_right", "open").run(10)
    assert flow(airliner, "scavenge_check_left") == 0
    assert flow(airliner, "scavenge_check_right") > 100 * LITRE / 3600


def refuelling(airliner):
    capacity_m3 = airliner.sim.describe()["components"]["outer_left"]["capacity_m3"]
    nearly_full = dict.fromkeys(("outer_left", "outer_right"), capacity_m3 - 40 * LITRE)
    return airliner.reset(0.0, tanks_m3=nearly_full).set("refuel", "open")


@symptom_of("float_valve.stuck_open")
def test_a_level_valve_stuck_open_overfills_its_tank_until_it_spills(airliner):
    assert refuelling(airliner).run(120)["lost_kg"] == 0
    refuelling(airliner).fail("outer_level_valve_left", "stuck_open").run(120)
    assert airliner["lost_kg"] > 20


@symptom_of("float_valve.stuck_closed")
def test_a_level_valve_stuck_closed_leaves_its_tank_unfilled(airliner):
    start_kg = refuelling(airliner)["tanks.outer_left.mass_kg"]
    airliner.fail("outer_level_valve_left", "stuck_closed").run(60)
    assert airliner["tanks.outer_left.mass_kg"] == pytest.approx(start_kg)
    assert airliner["tanks.outer_right.mass_kg"] > start_kg + 20


@symptom_of("refuel.stuck")
def test_a_stuck_refuel_coupling_lets_no_fuel_in(airliner):
    assert refuelling(airliner).fail("refuel", "stuck").run(10)["added_kg"] == 0
    assert airliner.clear().run(10)["added_kg"] > 5


@symptom_of("jettison.stuck")
def test_a_jettison_valve_stuck_open_goes_on_dumping():
    flight = Flight("five-tank-gravity", 0.5, rate_hz=30).set("jettison", "open").run(10)
    dumped_kg = flight["lost_kg"]
    flight.fail("jettison", "stuck").set("jettison", "closed").run(10)
    assert flight["lost_kg"] > 2 * dumped_kg > 2
    dumped_kg = flight.clear().run(10)["lost_kg"]
    assert flight.run(10)["lost_kg"] == dumped_kg
