import pytest

from tests.support.flight import LITRE, PSI, Flight

SIDES = ("left", "right")
WINGS = [f"{tank}_{side}" for tank in ("inner", "outer") for side in SIDES]
PUMPS = [f"{pump}_{side}" for pump in ("pump_1", "pump_2", "centre_pump") for side in SIDES]


def airliner(power=1.0, altitude_m=0.0, **litres):
    tanks_m3 = {name: amount * LITRE for name, amount in litres.items()}
    inputs = {"pressure_altitude_m": altitude_m}
    flight = Flight("narrow-body", power, rate_hz=30, tanks_m3=tanks_m3, inputs=inputs)
    return flight.inputs(power={"apu": 0}).run(1)


def masses(flight, tanks):
    return [flight[f"tanks.{tank}.mass_kg"] for tank in tanks]


def switched_off(flight, pumps):
    for pump in pumps:
        flight.set(pump, "off")
    return flight.run(10)


def inlet_psig(flight, engine="engine_left"):
    return flight.inlet_psia(engine) - flight["inputs.static_pressure_pa"] / PSI


def is_fed(flight, engine):
    demand_kg_s = flight[f"engines.{engine}.demand_kg_s"]
    return flight[f"engines.{engine}.fuel_flow_kg_s"] == demand_kg_s > 0


@pytest.mark.parametrize("power", [0.0, 1.0])
def test_the_centre_tank_empties_before_the_wings_give_anything(power):
    flight = airliner(power, centre=100 + 900 * power)
    full = masses(flight, WINGS)
    flight.seconds_until(lambda: flight["tanks.centre.volume_m3"] < 35 * LITRE, 600, every_s=1)
    assert masses(flight, WINGS) == full
    assert flight.run(60).warnings == []
    assert masses(flight, WINGS)[0] < full[0]


def test_the_centre_pumps_give_about_five_psi_more_than_the_wing_pumps():
    centre_psi, wing_psi = inlet_psig(airliner(0.3)), inlet_psig(airliner(0.3, centre=0))
    assert centre_psi - wing_psi == pytest.approx(5, abs=1)
    assert wing_psi == pytest.approx(25, abs=3)


def test_the_centre_pumps_stop_five_minutes_after_it_is_empty_and_ejectors_take_the_rest():
    flight = airliner(centre=100)
    flight.seconds_until(lambda: flight["tanks.centre.volume_m3"] < 40 * LITRE, 60)
    stopped_s = flight.seconds_until(lambda: flight["pumps.centre_pump_left.speed"] < 1, 400)
    assert stopped_s == pytest.approx(300, abs=0.2)
    assert flight["tanks.centre.volume_m3"] > 20 * LITRE
    assert flight.run(240)["tanks.centre.volume_m3"] < 6 * LITRE


def test_in_manual_mode_the_centre_pumps_keep_running():
    flight = airliner(centre=0).set("centre_mode", "manual").run(2)
    assert flight["pumps.centre_pump_right.speed"] == 1


def test_both_outer_tanks_open_at_750_kg_in_either_inner_tank_and_stay_open():
    flight = airliner(centre=0, inner_left=1000, inner_right=2000)
    full = masses(flight, WINGS[2:])
    flight.seconds_until(lambda: masses(flight, WINGS[2:]) != full, 100)
    assert flight["tanks.inner_left.mass_kg"] == pytest.approx(750, abs=0.5)
    assert flight.run(120)["tanks.inner_left.mass_kg"] > 800
    assert flight.sim.network()["links"]["transfer_right"]["opening"] == 1
    assert max(masses(flight.run(400), WINGS[2:])) < 3


def test_a_new_fuel_load_shuts_the_transfer_valves():
    flight = airliner(centre=0, inner_left=500)
    assert flight["rules.outer_transfer.active"]
    flight.sim.load(tanks_kg={"inner_left": 4000})
    assert flight.run(5).sim.network()["links"]["transfer_left"]["opening"] == 0


def test_with_all_pumps_off_the_engines_suction_feed_from_the_inner_tanks_only():
    flight = switched_off(airliner(), PUMPS)
    centre_kg, inner_kg = masses(flight, ["centre", "inner_left"])
    flight.run(60)
    assert all(is_fed(flight, f"engine_{side}") for side in SIDES)
    assert flight["tanks.centre.mass_kg"] == centre_kg
    assert inner_kg - flight["tanks.inner_left.mass_kg"] == pytest.approx(3800 / 60)
    assert flight["links.suction_valve_left.flow_m3_s"] > flight["links.pump_1_left.flow_m3_s"]
    assert {"engine_left.low_pressure", "centre_pumps_off"} <= set(flight.warnings)


def test_with_its_pumps_off_the_centre_tank_cannot_feed_even_an_idling_engine():
    flight = switched_off(airliner(0.0, **dict.fromkeys(WINGS, 0)), PUMPS).run(60)
    assert all(flight[f"engines.engine_{side}.starved"] for side in SIDES)
    assert is_fed(flight.set("centre_pump_left", "on").run(30), "engine_left")


def test_suction_feed_runs_out_of_vapor_margin_at_altitude():
    for altitude_m, is_short in [(3000, False), (11900, True)]:
        flight = switched_off(airliner(altitude_m=altitude_m, inner_left=2000), PUMPS)
        assert ("engine_left.vapor_margin" in flight.warnings) == is_short


def test_crossfeed_feeds_all_three_engines_from_one_wing_and_makes_and_loses_no_fuel():
    flight = airliner(centre=0).set("crossfeed", "open").inputs(power={"apu": 1}).run(5)
    switched_off(flight, ["pump_1_left", "pump_2_left"])
    (left_kg, right_kg), burned_kg = masses(flight, WINGS[:2]), flight["burned_kg"]
    flight.run(300)
    assert all(is_fed(flight, engine) for engine in flight.engines)
    assert flight["tanks.inner_left.mass_kg"] == pytest.approx(left_kg, abs=1e-9)
    used_kg = right_kg - flight["tanks.inner_right.mass_kg"]
    assert used_kg == pytest.approx(flight["burned_kg"] - burned_kg, rel=1e-9)
    assert used_kg == pytest.approx((2 * 3800 + 130) / 12)
    assert flight["lost_kg"] == 0
    assert flight.warnings == []


def test_losing_either_ac_bus_leaves_a_pump_in_each_wing():
    for bus in ("ac_bus_1", "ac_bus_2"):
        flight = airliner(centre=0).fail(bus, "failed").run(5)
        assert min(inlet_psig(flight, f"engine_{side}") for side in SIDES) > 20


def test_the_apu_burns_from_the_left_wing_only_when_it_runs():
    flight = airliner(0.0, centre=0).run(60)
    assert flight["tanks.inner_left.mass_kg"] == pytest.approx(flight["tanks.inner_right.mass_kg"])
    left_kg, right_kg = masses(flight.inputs(power={"apu": 1}).run(360), WINGS[:2])
    assert right_kg - left_kg == pytest.approx(13)


def test_pressure_refuelling_fills_every_tank_and_spills_nothing():
    flight = airliner(0.0, **dict.fromkeys(["centre", *WINGS], 0))
    flight.inputs(fuel_flow_kg_s=dict.fromkeys(flight.engines, 0)).set("refuel", "open").run(1500)
    for name in ("centre", *WINGS):
        capacity_m3 = flight.sim.describe()["components"][name]["capacity_m3"]
        assert flight[f"tanks.{name}.volume_m3"] == pytest.approx(capacity_m3, rel=1e-4)
    assert flight["lost_kg"] == 0
    assert flight.books_error() < 1e-9
    assert flight.sim.state()["solver"]["unconverged_steps"] == 0


def parked(**tanks_kg):
    flight = Flight("narrow-body", rate_hz=30)
    flight.reset(inputs={"fuel_flow_kg_s": dict.fromkeys(flight.engines, 0)})
    flight.sim.load(tanks_kg=tanks_kg)
    return flight


def lit(flight):
    return {name for name, lamp in flight.sim.state()["lamps"].items() if lamp["lit"]}


@pytest.mark.parametrize("pump", PUMPS)
def test_each_pump_has_a_light_that_goes_out_when_it_is_switched_off(pump):
    flight = airliner(0.6, 9000).fail(pump, "failed").run(4)
    assert flight.warnings == ["_low_pressure_".join(pump.rsplit("_", 1))]
    assert flight.set(pump, "off").run(1).warnings == []


def test_a_lost_bus_lights_the_lamps_of_its_three_pumps():
    assert airliner().fail("ac_bus_1", "failed").run(4).warnings == [
        "pump_1_low_pressure_left",
        "pump_1_low_pressure_right",
        "centre_pump_low_pressure_left",
    ]


def test_the_crossfeed_shows_transit_then_open_and_a_fault_if_it_sticks():
    flight = airliner().set("crossfeed", "open")
    assert lit(flight.run(1)) == {"crossfeed_transit"}
    assert lit(flight.run(3)) == {"crossfeed_open"}
    flight.fail("crossfeed", "stuck").set("crossfeed", "closed")
    assert flight.run(7).warnings == ["crossfeed_fault"]


def test_an_outer_tank_that_opens_into_a_full_inner_tank_spills_nothing():
    flight = parked(inner_left=700).run(600)
    assert flight["valves.transfer_right.opening"] == 1
    assert flight["lost_kg"] == 0


@pytest.mark.parametrize(("inner_kg", "outer_kg"), [(1500, 690), (900, 300)])
def test_any_load_from_the_host_that_lifts_both_inner_tanks_is_a_refuelling(inner_kg, outer_kg):
    flight = parked(centre=0, inner_left=100, inner_right=100).run(300)
    flight.sim.load(tanks_kg=dict(zip(WINGS, [inner_kg] * 2 + [outer_kg] * 2, strict=True)))
    assert flight.run(60)["tanks.outer_left.mass_kg"] > outer_kg - 10


@pytest.mark.parametrize("nx", [0.2, 0.3])
def test_the_outer_tank_feeds_in_a_climb(nx):
    flight = airliner().inputs(nx=nx)
    flight.sim.load(tanks_kg={"centre": 0, "inner_left": 60, "outer_left": 300})
    assert not flight.run(120)["engines.engine_left.starved"]
    assert flight["tanks.outer_left.mass_kg"] < 150


def test_refuelling_stops_at_the_preselected_quantity():
    flight = parked(**dict.fromkeys(["centre", *WINGS], 100)).inputs(refuel_target_kg=3000)
    flight.set("refuel", "open").run(300)
    assert flight.sim.state()["positions"]["refuel"] == "closed"
    assert 3000 < flight["gauges.fuel_on_board.mass_kg"] < 3100


def test_cold_and_dark_shows_nothing_and_comes_alive_with_the_buses():
    flight = Flight("narrow-body", rate_hz=30)
    flight.sim.reset(start="cold_and_dark")
    assert (lit(flight.run(60)), flight["gauges.fuel_on_board.mass_kg"]) == (set(), 0)
    assert flight["burned_kg"] == 0
    flight.set("dc_bus", "on").run(20)
    assert flight["gauges.fuel_on_board.mass_kg"] == pytest.approx(flight["mass_kg"], abs=40)
    assert "feed_low_pressure_right" in lit(flight)
