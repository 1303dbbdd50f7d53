"""One frame carries a cockpit: its switches go in, and every signal comes out."""

import functools

import msgpack
import pytest

import rtfuel
from rtfuel.description.aircraft import bundled_names
from tests.support.flight import Flight


@pytest.mark.parametrize("aircraft", bundled_names())
def test_every_signal_stands_at_its_own_path_and_can_be_read_in_a_list(aircraft):
    sim = Flight(aircraft, rate_hz=30).run(2).sim
    state, signals = sim.state(), sim.describe()["signals"]
    assert msgpack.unpackb(sim.packed_values(signals)) == [sim.read(name) for name in signals]
    for signal in signals:
        if not signal.startswith(("links.", "warnings.", "exceedances_s.")):
            value = functools.reduce(dict.__getitem__, signal.split("."), state)
            assert sim.read(signal) in ((0, 1e9) if value is None else (value,)), signal


def test_positions_travel_with_a_frame_and_a_bad_one_changes_nothing():
    sim = Flight("narrow-body").sim
    sim.advance(0.5, {"positions": {"crossfeed": "open", "pump_1_left": "off"}})
    assert 0 < sim.read("valves.crossfeed.opening") < 1
    assert not sim.read("pumps.pump_1_left.powered") and sim.read("pumps.pump_2_left.powered")
    before = sim.snapshot()
    for bad in ({"crossfeed": "closed", "pump_1_left": "up"}, {"centre": "on"}, {"crossfeed": []}):
        with pytest.raises(rtfuel.InputError, match="positions"):
            sim.advance(1, {"nz": 2, "positions": bad})
    assert sim.snapshot() == before


def test_an_aircraft_settles_cold_and_dark_with_its_valves_as_selected():
    flight = Flight("narrow-body")
    parts = flight.sim.describe()["components"]
    dark = {name: "off" for name, part in parts.items() if part["kind"] == "bus"}
    flight.reset(
        inputs={
            "positions": dark | {"crossfeed": "open"},
            "fuel_flow_kg_s": dict.fromkeys(flight.engines, 0),
        }
    )
    state = flight.sim.state()
    assert not any(pump["powered"] or pump["speed"] for pump in state["pumps"].values())
    assert state["valves"]["crossfeed"]["opening"] == 1
    assert flight.inlet_psia() < 18


def test_a_stuck_selector_shows_where_it_really_is():
    flight = Flight()
    positions = flight.sim.describe()["components"]["selector_left"]["positions"]
    normal = flight["selectors.selector_left.position"]
    assert positions[int(normal)] == flight.sim.state()["positions"]["selector_left"]
    flight.fail("selector_left", "stuck").set("selector_left", "crossfeed").run(5)
    assert flight["selectors.selector_left.position"] == normal
    assert not flight["selectors.selector_left.in_transit"]
    assert flight.clear().run(0.1)["selectors.selector_left.in_transit"]
    assert flight.run(5)["selectors.selector_left.position"] == positions.index("crossfeed")


def test_pumps_show_what_they_deliver_and_engines_what_they_used():
    flight = Flight().inputs(power={"engine_right": 0.2}).run(60)
    nodes, ends = (
        flight.sim.network()["nodes"],
        flight.sim.describe()["components"]["pump_left"]["nodes"],
    )
    rise_pa = nodes[ends[1]]["pressure_pa"] - nodes[ends[0]]["pressure_pa"]
    assert flight["pumps.pump_left.pressure_rise_pa"] == pytest.approx(rise_pa, abs=2e3)
    assert flight["pumps.pump_left.flow_m3_s"] == flight["links.pump_left.flow_m3_s"] > 0
    left, right = (flight[f"engines.{name}.burned_kg"] for name in flight.engines)
    assert left > 1.5 * right and left + right == pytest.approx(flight["burned_kg"], rel=1e-9)


def test_the_epoch_tells_a_restore_to_a_later_frame_and_is_no_part_of_the_state():
    flight = Flight()
    early, late = flight.sim.snapshot(), flight.run(1).sim.snapshot()
    state, epoch = flight.sim.state(), flight.sim.epoch
    flight.sim.restore(early)
    flight.sim.restore(late)
    assert (flight.sim.state(), flight.sim.epoch) == (state, epoch + 2)


def test_a_fault_waits_for_a_crew_action_also_through_a_snapshot():
    when = {"target": "pump_right", "position": "off", "after_s": 2.0}
    flight = Flight().fail("pump_left", "failed", when=when).run(5)
    snapshot = flight.sim.snapshot()
    flight.reset().sim.restore(snapshot)
    assert flight.sim.state()["armed_faults"][0]["when"] == when
    flight.set("pump_right", "off")
    assert flight.seconds_until(lambda: flight.sim.state()["faults"], 5) == pytest.approx(
        2, abs=0.11
    )


def test_a_random_time_follows_the_seed():
    flight = Flight()

    def fires_after_s(seed):
        flight.reset(seed=seed).fail("pump_left", "failed", when={"after_s": 5, "within_s": 20})
        flight.sim.restore(flight.sim.snapshot())
        return flight.seconds_until(lambda: flight.sim.state()["faults"], 26, every_s=0.25)

    times_s = [fires_after_s(seed) for seed in (*range(8), 0)]
    assert times_s[0] == times_s[-1] and min(times_s) >= 5 and max(times_s) - min(times_s) > 10


def test_a_total_is_loaded_in_the_order_of_the_tanks():
    tables = rtfuel.Aircraft.load("twin-turboprop").to_dict()
    tables["tank"]["fuselage_left"]["load_order"] = 2
    flight = Flight(rtfuel.Aircraft.from_dict(tables))
    wing_kg = flight["tanks.wing_left.mass_kg"]
    for total_kg, in_wing_kg, in_fuselage_kg in [(100, 50, 0), (2 * wing_kg + 60, wing_kg, 30)]:
        flight.sim.load(total_kg=total_kg)
        assert flight["tanks.wing_right.mass_kg"] == pytest.approx(in_wing_kg)
        assert flight["tanks.fuselage_right.mass_kg"] == pytest.approx(in_fuselage_kg)
    assert flight.books_error() < 1e-12
    with pytest.raises(rtfuel.InputError, match="total_kg: must be from 0 to"):
        flight.sim.load(total_kg=1e5)


def test_a_rule_can_read_a_caution():
    tables = rtfuel.Aircraft.load("twin-turboprop").to_dict()
    watch = {"signal": "warnings.avi_left.in_use", "is": True}
    tables["rule"] = {"master": {"all": [watch], "warning": True}}
    assert "master" in Flight(rtfuel.Aircraft.from_dict(tables)).inputs(nz=-1).run(3).warnings
    watch["signal"] = "warnings.avi_left.inuse"
    with pytest.raises(rtfuel.InputError, match=r"rule\.master.*avi_left\.in_use"):
        rtfuel.Aircraft.from_dict(tables)
