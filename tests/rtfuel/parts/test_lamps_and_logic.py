import pytest

import rtfuel
from rtfuel.authoring.advice import advice_for
from rtfuel.description.aircraft import system_of
from tests.rtfuel.parts.test_gauges import SECOND_TANK, refusal
from tests.support.rig import rig, rig_tables

LOW = '[{ signal = "tanks.main.mass_kg", below = "400 kg" }]'
BUSES = "[bus.a]\n[bus.b]\n"


def loaded(flight, **tanks_kg):
    flight.sim.load(tanks_kg=tanks_kg)
    return flight.run(0.2)


def lamp_on(condition, more=""):
    return rig(f"{SECOND_TANK}{more}\n[lamp.lamp]\nall = [{condition}]")


def test_a_lamp_lights_after_its_delay_and_stands_in_the_warnings():
    flight = rig(f'[lamp.low]\nall = {LOW}\ndelay = "3 s"\nlabel = "FUEL LOW"\nlevel = "warning"')
    flight.sim.load(tanks_kg={"main": 300})
    assert flight.seconds_until(lambda: flight["lamps.low.lit"], 5) == pytest.approx(3, abs=0.11)
    assert flight.warnings == ["low"]
    assert flight["warnings.low"]
    assert flight.sim.describe()["lamps"] == {
        "low": {
            "label": "FUEL LOW",
            "level": "warning",
            "signal": "lamps.low.lit",
            "warning": "low",
        }
    }


def test_an_advisory_is_no_warning_and_a_shown_caution_is_listed_once():
    lamps = f'[lamp.a]\nall = {LOW}\nlevel = "advisory"\n[lamp.b]\nshows = "main.low_fuel"'
    flight = loaded(rig(f'limits.low_fuel.main = "400 kg"\n{lamps}'), main=300)
    assert flight.sim.state()["lamps"] == {"a": {"lit": True}, "b": {"lit": True}}
    assert flight.warnings == ["main.low_fuel"]


def test_a_lamp_whose_limit_is_taken_out_stays_dark_and_gets_a_note():
    flight = rig('[lamp.b]\nshows = "main.low_fuel"', tanks_m3={"main": 0})
    assert not flight.run(1)["lamps.b.lit"]
    assert "lamp.b: never lights" in advice_for(system_of(flight.sim.aircraft))[0]


def test_a_lamp_needs_one_of_its_buses_and_a_good_bulb():
    flight = rig(f'{BUSES}[lamp.low]\nall = {LOW}\nbus = ["a", "b"]', tanks_m3={"main": 0.1})
    assert flight.warnings == ["low"]
    assert flight.fail("a", "failed").run(0.2).warnings == ["low"]
    assert flight.set("b", "off").run(0.2).warnings == []
    assert flight.clear().fail("low", "failed").run(0.2).warnings == []
    assert loaded(flight.clear().fail("low", "stuck_on"), main=700).warnings == ["low"]
    assert flight.set("a", "off").run(0.2).warnings == []


def test_a_valve_moves_on_either_of_its_buses():
    flight = rig(f'{BUSES}{SECOND_TANK}bus = ["a", "b"]').set("a", "off").set("aux_valve", "open")
    assert flight.run(2)["valves.aux_valve.opening"] == 1
    assert flight.set("b", "off").set("aux_valve", "closed").run(2)["valves.aux_valve.opening"] == 1


def test_a_transit_lamp_is_lit_while_the_valve_moves_and_stays_lit_if_it_sticks():
    flight = lamp_on('{ target = "aux_valve", disagrees = true }')
    assert not flight["lamps.lamp.lit"]
    assert flight.set("aux_valve", "open").run(0.5)["lamps.lamp.lit"]
    assert not flight.run(0.7)["lamps.lamp.lit"]
    assert flight.fail("aux_valve", "stuck").set("aux_valve", "closed").run(9)["lamps.lamp.lit"]


def test_a_selector_disagrees_until_it_arrives():
    tables = rtfuel.Aircraft.load("high-wing-single").to_dict()
    tables["lamp"] = {"lamp": {"all": [{"target": "selector", "disagrees": True}]}}
    sim = rtfuel.Simulation(rtfuel.Aircraft.from_dict(tables), rate_hz=30)
    seen = []
    for position, stuck, seconds in [("left", 0, 0.2), ("left", 0, 1), ("right", 1, 2)]:
        sim.fail("selector", "stuck", stuck)
        sim.set("selector", position)
        sim.advance(seconds)
        seen.append(sim.read("lamps.lamp.lit"))
    assert seen == [1, 0, 1]


def test_commanded_sees_what_a_rule_orders():
    rule = f'[rule.r]\nall = {LOW}\nset.aux_valve = "open"'
    flight = lamp_on('{ target = "aux_valve", commanded = "open" }', rule)
    assert not flight["lamps.lamp.lit"]
    assert loaded(flight, main=300)["lamps.lamp.lit"]


EDGE = f"""{SECOND_TANK}
[rule.r]
all = {LOW}
select.aux_valve = "open"
select_at_end.aux_valve = "closed"
"""


def selected(flight):
    return flight.sim.state()["positions"]["aux_valve"]


def test_an_edge_moves_the_switch_once_and_the_crew_can_move_it_back():
    flight = rig(EDGE)
    assert selected(loaded(flight, main=300)) == "open"
    assert selected(flight.set("aux_valve", "closed").run(5)) == "closed"
    assert selected(loaded(flight.set("aux_valve", "open"), main=700)) == "closed"
    assert selected(flight.set("aux_valve", "open").run(5)) == "open"


def test_an_edge_acts_at_a_reset_but_not_on_a_restore_or_when_its_rule_is_switched_off():
    flight = rig(EDGE, tanks_m3={"main": 0.1})
    assert flight["valves.aux_valve.opening"] == 1
    assert selected(flight.set("r", "off").run(1)) == "open"
    flight.set("r", "on").run(1).set("aux_valve", "closed").run(1)
    flight.sim.restore(flight.sim.snapshot())
    assert selected(flight.run(1)) == "closed"


MAIN, AUX = '"tanks.main.mass_kg"', '"tanks.aux.mass_kg"'


@pytest.mark.parametrize(
    ("condition", "dark", "lit"),
    [
        (f'signal = {MAIN}, plus = {AUX}, below = "200 kg"', (150, 60), (150, 40)),
        (f'signal = {MAIN}, minus = [{AUX}, {AUX}], above = "0 kg"', (150, 80), (150, 70)),
        (f'sum = {{ {MAIN} = 0.5, {AUX} = -2 }}, above = "10 kg"', (100, 21), (100, 19)),
        (f'signal = {MAIN}, minus = {AUX}, absolute = true, above = "50 kg"', (60, 100), (40, 100)),
        (f'signal = {MAIN}, minus = {AUX}, absolute = true, above = "50 kg"', (100, 60), (100, 40)),
    ],
)
def test_sums_and_absolute_differences(condition, dark, lit):
    flight = lamp_on(f"{{ {condition} }}")
    for (main_kg, aux_kg), expected in [(dark, 0), (lit, 1), (dark, 0)]:
        assert loaded(flight, main=main_kg, aux=aux_kg)["lamps.lamp.lit"] == expected


BINGO = '[number.bingo_kg]\nnormal = "1000 lb"\nlow = 0\nhigh = "2 t"\ncrew = true'


def test_a_number_is_an_input_that_conditions_read():
    flight = lamp_on('{ signal = "mass_kg", minus = "inputs.bingo_kg", below = 0 }', BINGO)
    assert flight.sim.state()["inputs"]["bingo_kg"] == pytest.approx(453.59237)
    assert flight.warnings == []
    assert flight.inputs(bingo_kg=1500).run(0.2).warnings == ["lamp"]
    with pytest.raises(rtfuel.InputError, match="bingo_kg: must be from 0 to 2000"):
        flight.inputs(bingo_kg=2001)
    with pytest.raises(rtfuel.InputError, match="did you mean 'bingo_kg'"):
        flight.inputs(bingo=1)
    described = flight.sim.describe()
    assert described["inputs"]["bingo_kg"].items() >= {"unit": "kg", "high": 2000}.items()
    assert described["components"]["bingo_kg"]["crew"]
    assert flight.reset().warnings == []


def test_height_above_ground_follows_the_altitude_until_the_host_sends_it():
    flight, signal = rig(inputs={"pressure_altitude_m": 900}), "inputs.height_above_ground_m"
    flight.fail("line", "leak", when={"signal": signal, "below": 150})
    assert flight.run(1)[signal] == 900
    assert flight["lost_kg"] == 0
    assert flight.inputs(height_above_ground_m=100, pressure_altitude_m=800).run(1)[signal] == 100
    assert flight["lost_kg"] > 0
    assert flight.inputs(height_above_ground_m=None)[signal] == 800


START = f"""{SECOND_TANK}{BUSES}{BINGO}
[start.cold]
title = "Cold and dark"
set = {{ a = "off", aux_valve = "open" }}
inputs = {{ fuel_flow_kg_s.engine = 0, fuel_temperature_k = "-10 degC", bingo_kg = "300 kg" }}
tanks = {{ main = "500 kg", aux = "20 L" }}
[start.high]
inputs.pressure_altitude_m = "10000 ft"
"""


def test_a_start_sets_switches_inputs_and_tanks_and_the_reset_goes_before_it():
    sim = rig(START).sim
    sim.reset(start="cold")
    state = sim.state()
    assert not state["buses"]["a"]["powered"]
    assert state["valves"]["aux_valve"]["opening"] == 1
    assert state["tanks"]["main"]["mass_kg"] == pytest.approx(500)
    assert state["tanks"]["aux"]["volume_m3"] == pytest.approx(0.02)
    assert (state["fuel"]["temperature_k"], state["inputs"]["bingo_kg"]) == (263.15, 300)
    sim.reset(start="cold", tanks_m3={"aux": 0.1}, inputs={"positions": {"a": "on"}})
    assert (sim.read("buses.a.powered"), sim.read("tanks.aux.volume_m3")) == (1, pytest.approx(0.1))
    sim.reset(start="high")
    assert (sim.read("inputs.height_above_ground_m"), sim.read("buses.a.powered")) == (3048, 1)
    assert sim.describe()["starts"] == {
        "cold": {"title": "Cold and dark"},
        "high": {"title": "high"},
    }
    with pytest.raises(rtfuel.InputError, match="start: unknown start 'cld'; did you mean 'cold'"):
        sim.reset(start="cld")
    assert sim.read("inputs.pressure_altitude_m") == 3048


BUDGET = '[budget.on_avgas]\nall = [{ fuel = "avgas" }]\nallowance = "1 min"'


def test_a_budget_runs_down_only_while_its_conditions_hold_and_carries_over():
    flight = rig(BUDGET).run(10)
    assert flight["budgets.on_avgas.left_s"] == 60
    flight.reset(0, {"used_earlier_s": {"on_avgas": 40}}, fuel="avgas")
    assert flight["budgets.on_avgas.left_s"] == 20
    assert flight.run(15)["budgets.on_avgas.left_s"] == pytest.approx(5)
    assert flight.warnings == []
    assert flight.run(15).warnings == ["on_avgas.spent"]
    assert flight.sim.state()["budgets"]["on_avgas"] == pytest.approx(
        {"earlier_s": 40, "used_s": 70, "left_s": 0}
    )


def test_a_switch_that_is_not_in_the_cockpit_says_so_and_can_still_be_moved():
    flight = rig(
        f"{EDGE}[valve.aux_valve_2]\nfrom = 'aux_outlet'\nto = 'inlet'\nbore = 0.01\ncrew = false"
    )
    parts = flight.sim.describe()["components"]
    assert [name for name, part in parts.items() if part["crew"]] == ["aux_valve"]
    assert flight.set("aux_valve_2", "closed").run(2)["valves.aux_valve_2.opening"] == 0


def test_all_of_it_survives_a_round_trip_through_its_tables():
    lamp = (
        f'[lamp.l]\nall = [{{ sum = {{ {MAIN} = 2 }}, minus = {AUX}, above = "1 t" }}]\nbus = "a"'
    )
    aircraft = rtfuel.Aircraft.from_dict(rig_tables(f"{START}{BUDGET}\n{lamp}"))
    again = rtfuel.Aircraft.from_dict(aircraft.to_dict())
    assert (again.to_dict(), again.fingerprint) == (aircraft.to_dict(), aircraft.fingerprint)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("[lamp.l]", "give either shows, or at least one condition"),
        ('[lamp.l]\nshows = "mian.low_fuel"', "lamp.l.shows: unknown caution 'mian.low_fuel'"),
        (f'[lamp.l]\nall = {LOW}\nbus = ["dc"]', "lamp.l.bus: unknown bus 'dc'"),
        ('[lamp.l]\nall = [{ signal = "warnings.x", is = true }]', "unknown signal 'warnings.x'"),
        ('[lamp.l]\nall = [{ sum = { "x_kg" = 1 }, above = 0 }]', "sum: unknown signal 'x_kg'"),
        ('[lamp.l]\nall = [{ target = "line", disagrees = true }]', "unknown valve or selector"),
        ('[lamp.l]\nall = [{ fuel = "avgaz" }]', "did you mean 'avgas'"),
        (f'[rule.r]\nall = {LOW}\nselect.r = "of"', "rule.r.select.r: unknown position 'of'"),
        ('[number.bingo]\nnormal = "3 kg"', "is a mass, so the number's name must end in _kg"),
        ("[number.mass_kg]\nnormal = 1", "that name has another meaning for every aircraft"),
        ('[start.s]\ninputs.fuel_temperature_k = "200 degC"', "must be from 213.15 to"),
        ("[number.nz]\nnormal = 1", "every aircraft has an input of that name"),
        ("[number.n]\nnormal = 1\nhigh = 0", "normal must lie between low and high"),
        ('[start.s]\nset.pump = "on"', "start.s.set: unknown pump, valve or switch 'pump'"),
        ("[start.s]\ninputs.power.engin = 1", "did you mean 'power.engine'"),
        ("[start.s]\ninputs.nz = 50", "start.s.inputs.nz: must be from -20 to 20"),
        ('[start.s]\ntanks.main = "2 t"', "start.s.tanks.main: is more than it holds"),
    ],
)
def test_a_mistake_is_named(table, message):
    assert message in refusal(table)
