"""Pumps that an engine turns, that have several speeds or that displace, and injector nozzles."""

import math

import pytest

import rtfuel
from tests.support.flight import PSI, Flight
from tests.support.rig import SEA_LEVEL_PA, head_pa, rig, rig_tables

GPH = 3.785411784e-3 / 3600
PPH = 0.45359237 / 3600
PUMPED = """
pipe.line.to = "suction"
nodes.suction = [0, 0, 0]
[pump.pump]
from = "suction"
to = "inlet"
bore = "20 mm"
"""
CENTRIFUGAL = PUMPED + 'curve = [[0, "30.5 m"], ["2 L/s", "10 m"]]\n'
VANES = 'displacement = "1.5 cm3"\nrated_speed = "2700 rpm"\nrelief_pressure = "40 psi"\n'
DRIVEN = 'engine = "engine"\n'
RISE, SHAFT = "pumps.pump.pressure_rise_pa", "engines.engine.shaft_speed"
NOZZLES = """
pipe.line.to = "outlet_line"
regulator.supply = {{ from = "outlet_line", to = "inlet", setting = "{psig} psig", bore = 0.05 }}
engine.engine = {{ deck = [[0, 0, "20 lb/h"], [0, 1, "168 lb/h"]], line_volume = "10 mL" }}
vent.air.pressure = "40 psi"
tank.main.vent = "air"
nozzle.jets = {{ engine = "engine", rated_flow = "168 lb/h", rated_drop = "20 psi" }}
"""


def test_shaft_speed_follows_the_demand_until_the_host_sends_it():
    flight = rig("engine.engine = { idle_speed = 0.5, deck = [[0, 0, 0.2], [0, 1, 1]] }")
    for demand_kg_s, speed in [(1.0, 1.0), (0.6, 0.75), (0.2, 0.5), (0.1, 0.25), (0.0, 0.0)]:
        flight.inputs(fuel_flow_kg_s={"engine": demand_kg_s}).run(0.1)
        assert flight[SHAFT] == pytest.approx(speed)
    assert flight.inputs(shaft_speed={"engine": 0.3}).run(0.1)[SHAFT] == 0.3
    assert flight.inputs(shaft_speed={"engine": None}).run(0.1)[SHAFT] == 0.0


def test_an_engine_driven_pump_s_head_goes_with_the_square_of_the_shaft_speed():
    flight = rig(CENTRIFUGAL + DRIVEN, inputs={"shaft_speed": {"engine": 1.0}})
    assert flight[RISE] == pytest.approx(head_pa(flight, 30.5))
    psi_per_pa = 35 / flight[RISE]
    flight.inputs(shaft_speed={"engine": 0.52}).run(2)
    assert flight[RISE] * psi_per_pa == pytest.approx(9.46, abs=0.005)
    assert flight.fail("pump", "failed").run(2)[RISE] == 0.0
    assert flight.sim.describe()["components"]["pump"]["crew"] is False


def test_a_pump_runs_at_the_speed_of_its_switch_s_position():
    flight = rig(CENTRIFUGAL + 'positions = { off = 0, low = 0.5, high = 1 }\nnormal = "off"')
    assert flight[RISE] == 0.0 and not flight["pumps.pump.powered"]
    for position, head_m in [("high", 30.5), ("low", 30.5 / 4), ("off", 0.0)]:
        assert flight.set("pump", position).run(2)[RISE] == pytest.approx(head_pa(flight, head_m))


def displacing(more="", **reset):
    """The engine asks for far more than the pump sweeps, and the bypass is blanked."""
    return rig(PUMPED + VANES + DRIVEN + more, **reset)


def test_a_displacement_pump_delivers_what_it_sweeps_less_its_slip():
    back = (
        'orifice.back = { from = "inlet", to = "top", bore = "%s" }\ntank.main.inlets = ["top"]\n'
    )
    turning = {"shaft_speed": {"engine": 1.0}}
    free = rig(back % "50 mm" + PUMPED + VANES + DRIVEN, inputs=turning)
    assert free["pumps.pump.flow_m3_s"] / GPH == pytest.approx(64.2, abs=0.05)
    flight = rig(back % "2.6 mm" + PUMPED + VANES + DRIVEN, inputs=turning)
    for speed in (1.0, 0.5):
        flight.inputs(shaft_speed={"engine": speed}).run(2)
        assert 5 * PSI < flight[RISE] < 40 * PSI
        share = speed - 0.05 * flight[RISE] / (40 * PSI)
        assert flight["links.pump.flow_m3_s"] == pytest.approx(1.5e-6 * 45 * share, rel=1e-5)


@pytest.mark.parametrize("speed", [0.2, 1.0])
def test_a_displacement_pump_against_a_shut_line_stands_at_its_relief_pressure(speed):
    flight = displacing(inputs={"shaft_speed": {"engine": speed}}).run(1)
    assert flight[RISE] == pytest.approx(40 * PSI, rel=2e-3)
    inlet_pa = SEA_LEVEL_PA + head_pa(flight, 2.0) + flight[RISE]
    assert flight["engines.engine.inlet_pressure_pa"] == pytest.approx(inlet_pa, rel=1e-5)


@pytest.mark.parametrize("bypass", ["true", "false"])
def test_only_a_bypass_feeds_an_engine_past_a_failed_displacement_pump(bypass):
    flight = displacing(f"bypass = {bypass}", power=0.03).fail("pump", "failed").run(10)
    assert flight["engines.engine.starved"] == (bypass == "false")


def test_nozzles_pass_a_flow_that_goes_with_the_root_of_the_pressure():
    for psig, flow_pph in [(20, 168), (5, 84), (30, 168)]:
        flight = rig(NOZZLES.format(psig=psig), power=1.0).run(5)
        assert flight["engines.engine.fuel_flow_kg_s"] / PPH == pytest.approx(flow_pph, rel=1e-4)
        assert flight["nozzles.jets.supplied_share"] == pytest.approx(flow_pph / 168, rel=1e-4)


def test_an_engine_runs_at_part_power_and_starves_only_past_its_lean_limit():
    assert not rig(NOZZLES.format(psig=8), power=1.0).run(5)["engines.engine.starved"]
    flight = rig(NOZZLES.format(psig=3), power=1.0).run(5)
    assert flight["engines.engine.starved"]
    assert not flight.inputs(power={"engine": 0.5}).run(1)["engines.engine.starved"]


def test_pressure_primes_an_engine_at_rest_but_not_one_that_runs_down():
    cut_off = {"fuel_flow_kg_s": {"engine": 0.0}}
    flight = rig(NOZZLES.format(psig=5)).inputs(**cut_off, shaft_speed={"engine": 0.5}).run(1)
    assert flight["nozzles.jets.flow_kg_s"] == flight["lost_kg"] == 0.0
    flight.inputs(shaft_speed={"engine": None}).run(4)
    assert flight["nozzles.jets.flow_kg_s"] / PPH == pytest.approx(84, rel=1e-4)
    assert flight["nozzles.jets.primed_kg"] == pytest.approx(4 * 84 * PPH, rel=1e-3)
    assert flight["lost_kg"] == pytest.approx(flight["nozzles.jets.primed_kg"])
    assert flight.set("jets", "cut_off").run(2)["nozzles.jets.flow_kg_s"] == 0.0
    assert flight.books_error() < 1e-12


def test_a_flow_divider_takes_its_crack_pressure_off_the_nozzles():
    tables = rig_tables(NOZZLES.format(psig=8))
    tables["nozzle"]["jets"]["crack_pressure"] = "4 psi"
    flight = Flight(rtfuel.Aircraft.from_dict(tables), rate_hz=30).run(5)
    assert flight["nozzles.jets.flow_kg_s"] / PPH == pytest.approx(
        168 * math.sqrt(4 / 16), rel=1e-4
    )


def test_an_apu_is_described_as_one():
    assert rig("engine.engine.apu = true").sim.describe()["components"]["engine"]["apu"] is True


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (PUMPED, "give either curve, or displacement, rated_speed and relief_pressure"),
        (CENTRIFUGAL + VANES, "give either curve"),
        (PUMPED + VANES.replace('"2700 rpm"', "2700"), "rated_speed.*check the unit"),
        (CENTRIFUGAL + 'engine = "engin"', "pump.pump.engine.*engine"),
        (CENTRIFUGAL + "positions = { off = 0, high = 1 }", "normal is the unknown position 'on'"),
        (
            NOZZLES.format(psig=5)
            + 'nozzle.more = { engine = "engine", rated_flow = 1, rated_drop = 9 }',
            "nozzle.more.engine: 'engine' already has 'jets'",
        ),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(rtfuel.InputError, match=message):
        rig(changes)
