"""Regulators, flow limiters, proportioners, solenoid valves and selectors with decks."""

import pytest

import rtfuel
from tests.support.epanet import Epanet
from tests.support.flight import PSI, Flight
from tests.support.rig import SEA_LEVEL_PA, rig, rig_tables

RATES_HZ = (30, 120, 1000)
# A pump feeds the engine, and through the valve under test a second tank.
TRANSFER = """
nodes = { inlet = [0, 0, 0], before = [0, 0, 0.5], after = [0, 0, 0.8], bottom = [3, 0, 1] }
tank.other = { capacity = 100, base = [3, 0, 1], height = 1, inlets = ["bottom"] }
tank.main.capacity = 100
pipe.line.from = "delivery"
pump.pump = { from = "outlet", to = "delivery", curve = [[0, 40], ["3 L/s", 20]], bore = 0.03 }
pipe.feed = { from = "inlet", to = "before", length = 3, bore = 0.02 }
pipe.drain = { from = "after", to = "bottom", length = 5, bore = 0.015 }
"""
UNDER_TEST = '.valve = {{ from = "before", to = "after", bore = 0.02, {} }}'
FEED = """
pipe.line.to = "suction"
pump.pump = { from = "suction", to = "high", curve = [[0, 40], ["2 L/s", 10]], bore = 0.03 }
regulator.valve = { from = "high", to = "inlet", setting = "15 psig", bore = 0.03 }
"""
FORE_AND_AFT = """
tank.aft = { capacity = 1, base = [2, 0, 1], height = 1, outlets = ["aft_outlet"], vent = "air" }
vent.air.pressure = "%s psi"
pipe.line.to = "fore"
pipe.aft_line = { from = "aft_outlet", to = "aft", length = 3, bore = 0.03 }
proportioner.both = { inlets = ["fore", "aft"], to = "inlet", bore = 0.03, ratio = %s }
"""
INLET = "engines.engine.inlet_pressure_pa"


def at_rate(changes, rate_hz, power=1.0, **reset):
    return Flight(rtfuel.Aircraft.from_dict(rig_tables(changes)), power, rate_hz, **reset)


def transfer(kind, keys):
    return rig(TRANSFER + kind + UNDER_TEST.format(keys), power=0.5, tanks_m3={"other": 50})


def inlet_psig(flight):
    return (flight[INLET] - SEA_LEVEL_PA) / PSI


def trace(flight, signal, seconds):
    return [flight.run(1 / 30)[signal] for _ in range(round(30 * seconds))]


@pytest.mark.filterwarnings("ignore:WARNING")  # EPANET's, for a valve that is wide open
@pytest.mark.parametrize(
    ("kind", "keys", "throttles"),
    [
        ("regulator", 'setting = "8 psig"', True),
        ("regulator", 'setting = "22 psia"', True),
        ("regulator", 'setting = "60 psig"', False),
        ("regulator", 'setting = "38 psig", holds = "inlet"', True),
        ("regulator", 'setting = "5 psig", holds = "inlet"', False),
        ("flow_limiter", 'setting = "0.5 L/s"', True),
        ("flow_limiter", 'setting = "5 L/s"', False),
    ],
)
def test_flows_and_pressures_agree_with_epanet_s_valves(tmp_path, kind, keys, throttles):
    flight = transfer(kind, keys)
    wide_open_m3_s = transfer("valve", "k = 2")["links.valve.flow_m3_s"]
    assert (flight["links.valve.flow_m3_s"] < 0.9 * wide_open_m3_s) == throttles
    nodes = flight.sim.network()["nodes"]
    with Epanet(flight.sim, tmp_path) as epanet:
        next(epanet.run())
        assert epanet.converged
        assert flight["links.valve.flow_m3_s"] == pytest.approx(epanet.flow_m3_s("valve"), rel=5e-3)
        for node in ("before", "after", "inlet"):
            assert nodes[node]["pressure_pa"] == pytest.approx(epanet.pressure_pa(node), rel=3e-3)


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_a_regulator_holds_its_setting_through_slams_and_a_shutdown(rate_hz):
    flight = at_rate(FEED, rate_hz)
    for power in (0.05, 1.0, 0.0, 0.5):
        flight.inputs(power={"engine": power})
        assert trace(flight, INLET, 0.3) == pytest.approx([SEA_LEVEL_PA + 15 * PSI] * 9, abs=30)
    flight.set("pump", "off").run(2)
    assert flight["regulators.valve.throttled_drop_pa"] == 0.0 and inlet_psig(flight) < 3
    assert max(trace(flight.set("pump", "on"), INLET, 2)) < SEA_LEVEL_PA + 15 * PSI + 30


def test_a_regulator_shuts_against_a_higher_pressure_behind_it():
    flight = transfer("regulator", 'setting = "0.2 psig"').run(1)
    assert flight["links.valve.flow_m3_s"] == 0.0


def test_a_regulator_that_is_held_shut_does_not_pump_up_the_line_before_it():
    standby = """
    check_valve.check = { from = "inlet", to = "tap", rated_drop = "1 psi", rated_flow = "1 L/s" }
    regulator.valve = { from = "tap", to = "delivery", setting = "5 psig", bore = 0.02 }
    pump.pump = { from = "outlet", to = "delivery", curve = [[0, 40], ["3 L/s", 20]], bore = 0.03 }
    pipe.line.from = "delivery"
    """
    nodes = rig(standby, power=0.5).run(10).sim.network()["nodes"]
    assert nodes["tap"]["pressure_pa"] < nodes["inlet"]["pressure_pa"] + PSI


def test_a_sustaining_valve_stays_shut_below_its_setting():
    assert (
        transfer("regulator", 'setting = "60 psig", holds = "inlet"')["links.valve.flow_m3_s"] == 0
    )


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize("ratio", [1, 3])
def test_a_proportioner_keeps_its_ratio_against_5_psi_of_imbalance(rate_hz, ratio):
    flight = at_rate(FORE_AND_AFT % (5, ratio), rate_hz)
    for power in (1.0, 0.05, 0.6):
        flight.inputs(power={"engine": power}).run(0.2)
        for _ in range(5):
            links = flight.run(1 / 30).sim.network()["links"]
            fore, aft = (links[f"both.{side}"]["flow_m3_s"] for side in ("fore", "aft"))
            assert fore == pytest.approx(ratio * aft, rel=1e-3)
            assert (fore + aft) * flight["fuel.density_kg_m3"] == pytest.approx(power)
    assert not flight["proportioners.both.bypassing"]


def test_a_proportioner_does_no_work():
    """Half the flow comes with 5 psi more, so the whole has 2.5 psi more."""
    level, uneven = (rig(FORE_AND_AFT % (psi, 1), power=0.5) for psi in (0, 5))
    assert uneven[INLET] - level[INLET] == pytest.approx(2.5 * PSI, rel=2e-3)


def test_one_tank_alone_feeds_through_a_proportioner_s_bypass():
    flight = rig(FORE_AND_AFT % (5, 1), power=1.0, tanks_m3={"main": 0.001}).run(10)
    assert flight["tanks.main.mass_kg"] < 1e-3 and flight["proportioners.both.bypassing"]
    assert flight["engines.engine.fuel_flow_kg_s"] == 1.0


def test_a_proportioner_that_is_off_lets_the_stronger_side_feed():
    flight = rig(FORE_AND_AFT % (5, 1), power=1.0).set("both", "off").run(1)
    assert flight["links.line.flow_m3_s"] == 0.0 < flight["links.aft_line.flow_m3_s"]


SOLENOID = """
bus.dc = {}
pipe.line.to = "before"
valve.solenoid = { from = "before", to = "inlet", bore = 0.05, bus = "dc", unpowered = "closed" }
"""
DECKS = """
pipe.line.to = "main_feed"
tank.main.inlets = ["main_return"]
pump.pump = { from = "suction", to = "inlet", curve = [[0, 20], ["2 L/s", 10]], bore = 0.03 }
orifice.spill = { from = "inlet", to = "return", bore = "5 mm" }
bus.dc = {}
[tank.aft]
capacity = 1
base = [2, 0, 1]
height = 1
outlets = ["aft_feed"]
inlets = ["aft_return"]
[selector.cock]
ports.a = "main_feed"
ports.b = "aft_feed"
ports.feed = "suction"
ports.ra = "main_return"
ports.rb = "aft_return"
ports.back = "return"
positions = { main = ["a", "feed", "ra", "back"], aft = ["b", "feed", "rb", "back"] }
normal = "main"
bore = 0.03
"""
TWO_DECKS = DECKS + 'decks = [["a", "b", "feed"], ["ra", "rb", "back"]]\n'


def test_a_solenoid_valve_shuts_without_power_and_opens_again_with_it():
    flight, opening = rig(SOLENOID), "valves.solenoid.opening"
    assert flight.set("dc", "off").run(0.5)[opening] == pytest.approx(0.5)
    assert flight.run(1)[opening] == 0.0
    assert flight.set("dc", "on").run(1.1)[opening] == 1.0
    assert flight.fail("solenoid", "stuck").set("dc", "off").run(2)[opening] == 1.0
    assert flight.reset(inputs={"positions": {"dc": "off"}})[opening] == 0.0


def test_a_selector_reports_the_position_that_it_takes_without_power():
    flight = rig(TWO_DECKS + 'bus = "dc"\nunpowered = "aft"').set("dc", "off").run(2)
    assert (flight["selectors.cock.position"], flight["selectors.cock.in_transit"]) == (1, False)


@pytest.mark.parametrize(("selected", "other"), [("main", "aft"), ("aft", "main")])
def test_a_second_deck_returns_fuel_to_the_selected_tank(selected, other):
    half = {"main": 0.5, "aft": 0.5}
    flight = rig(TWO_DECKS, 0.1, tanks_m3=half, inputs={"positions": {"cock": selected}}).run(20)
    links = flight.sim.network()["links"]
    assert (
        links[f"{selected}.{selected}_return"]["flow_m3_s"] == -links["spill"]["flow_m3_s"] < -1e-4
    )
    assert flight[f"tanks.{other}.volume_m3"] == pytest.approx(0.5, abs=1e-12)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (SOLENOID.replace('"closed"', '"shut"'), "unpowered is the unknown position 'shut'"),
        (SOLENOID.replace('bus = "dc", ', ""), "unpowered needs a bus"),
        (DECKS + 'decks = [["a", "b", "feed"], ["ra", "rb"]]', "decks must list each port once"),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(rtfuel.InputError, match=message):
        rig(changes)
