"""A bus's voltage, ram air in a vent, and a selector's channels."""

import fluids
import pytest

import rtfuel
from tests.support.flight import Flight
from tests.support.rig import area, head_pa, rig

PUMPED = """
pipe.line.to = "suction"
nodes.suction = [0, 0, 0]
bus.main_bus = {{ {bus} }}
bus.ac_bus = {{ rated_voltage = "115 V", alternating = true }}
[pump.pump]
from = "suction"
to = "inlet"
bore = "20 mm"
curve = [[0, "30 m"], ["2 L/s", "10 m"]]
{pump}
"""
SELECTED = """
pipe.line.to = "supply"
nodes.supply = [0, 0, 0]
tank.other = { capacity = "1 m3", base = [0, 0, 1], height = "1 m", outlets = ["other_outlet"] }
[selector.cock]
ports = { main = "supply", other = "other_outlet", engine = "inlet" }
positions = { main = ["main", "engine"], other = ["other", "engine"], off = [] }
normal = "main"
bore = "50 mm"
k = 10
"""
SPEED = "pumps.pump.speed"


def pumped(bus="", pump='bus = "main_bus"'):
    return rig(PUMPED.format(bus=bus, pump=pump))


def at(flight, **volts):
    return flight.inputs(bus_voltage_v=volts).run(2)


@pytest.mark.parametrize(("bus", "rated_v"), [("", 28), ('rated_voltage = "14 V"', 14)])
def test_head_goes_with_the_square_of_the_voltage(bus, rated_v):
    flight = pumped(bus)
    assert (flight[SPEED], flight["buses.main_bus.voltage_v"]) == (1, rated_v)
    for share in (0.5, 1.05):
        rise_pa = at(flight, main_bus=share * rated_v)["pumps.pump.pressure_rise_pa"]
        assert rise_pa == pytest.approx(head_pa(flight, 30 * share**2))
    assert at(flight, main_bus=1000)[SPEED] == 1.5
    assert at(flight, main_bus=None)[SPEED] == 1


def test_a_bus_without_voltage_is_dead_and_a_voltage_revives_none():
    flight = at(pumped(), main_bus=5)
    assert (flight[SPEED], flight["buses.main_bus.powered"]) == (0, False)
    at(flight.fail("main_bus", "failed"), main_bus=28)
    assert (flight[SPEED], flight["buses.main_bus.voltage_v"]) == (0, 0)
    assert at(flight.clear(), main_bus=28)[SPEED] == 1


def test_a_pump_has_its_own_rated_voltage():
    flight = pumped(pump='bus = "main_bus"\nrated_voltage = "24 V"')
    assert flight[SPEED] == pytest.approx(28 / 24)
    assert at(flight, main_bus=24)[SPEED] == pytest.approx(1)


@pytest.mark.parametrize("bus", ['bus = "main_bus"', 'bus = ["main_bus", "ac_bus"]', ""])
def test_a_pump_for_another_system_is_refused(bus):
    with pytest.raises(rtfuel.InputError, match=r"pump\.pump\.rated_voltage: needs"):
        pumped(pump=f'{bus}\nrated_voltage = "12 V"')


def test_an_ac_motor_holds_its_speed_until_the_voltage_is_low():
    flight = pumped(pump='bus = "ac_bus"')
    assert [at(flight, ac_bus=volts)[SPEED] for volts in (100, 125)] == [1, 1]
    assert 0.5 < at(flight, ac_bus=70)[SPEED] < 0.9


def test_a_pump_on_several_buses_takes_the_strongest():
    flight = at(pumped(pump='bus = ["main_bus", "ac_bus"]'), main_bus=21)
    assert flight[SPEED] == 1
    assert flight.set("ac_bus", "off").run(2)[SPEED] == 0.75


def test_voltage_does_not_turn_an_engine_s_pump():
    flight = pumped(pump='bus = "main_bus"\nengine = "engine"').inputs(shaft_speed={"engine": 0.8})
    assert at(flight, main_bus=20)[SPEED] == 0.8


@pytest.mark.parametrize("altitude_m", [0, 6000, 15000, 25000])
def test_a_vent_recovers_its_share_of_the_dynamic_pressure(altitude_m):
    def gauge_pa(**inputs):
        flight.inputs(**inputs).run(0.1)
        return flight["tanks.main.air_pressure_pa"] - flight["inputs.static_pressure_pa"]

    flight = rig('vent.scoop.ram_recovery = 0.8\ntank.main.vent = "scoop"')
    air = fluids.ATMOSPHERE_1976(altitude_m / (1 - altitude_m / 6356766))
    ram_pa = 0.8 * 0.5 * air.rho * 120**2
    assert gauge_pa(pressure_altitude_m=altitude_m) == 0
    assert gauge_pa(true_airspeed_m_s=120) == pytest.approx(ram_pa, rel=1e-4)
    assert gauge_pa(outside_temperature_k=1.1 * air.T) == pytest.approx(ram_pa / 1.1, rel=1e-4)
    flight.fail("scoop", "blocked").inputs(outside_temperature_k=None)
    assert gauge_pa(true_airspeed_m_s=0) == pytest.approx(ram_pa / 1.1, rel=0.01)


def test_no_vent_recovers_more_than_all():
    with pytest.raises(rtfuel.InputError, match="ram_recovery"):
        rig("vent.scoop.ram_recovery = 1.01")


def drop_in_heads(flight, start, end, link, bore_m):
    network = flight.sim.network()
    drop_pa = network["nodes"][start]["pressure_pa"] - network["nodes"][end]["pressure_pa"]
    speed_m_s = network["links"][link]["flow_m3_s"] / area(bore_m)
    return drop_pa / (0.5 * flight["fuel.density_kg_m3"] * speed_m_s**2)


def test_each_channel_has_its_own_loss():
    channels = '[{ ports = ["main", "engine"], k = 40 }, { ports = ["engine", "other"] }]'
    flight = rig(f"{SELECTED}channels = {channels}", power=1).run(1)
    assert drop_in_heads(flight, "supply", "inlet", "cock.main", 0.05) == pytest.approx(40, 1e-3)
    before_pa = flight["engines.engine.inlet_pressure_pa"]
    gain_pa = flight.set("cock", "other").run(1.1)["engines.engine.inlet_pressure_pa"] - before_pa
    head_of_flow_pa = 0.5 / flight["fuel.density_kg_m3"] / area(0.05) ** 2
    assert gain_pa / head_of_flow_pa == pytest.approx(30, abs=1)  # and a metre of pipe
    assert flight.set("cock", "off").run(5)["engines.engine.starved"]


def test_the_twin_s_crossfeed_does_not_share_its_engine_s_channel():
    flight = Flight(power=0.3).fail("pump_right", "failed").fail("avi_right", "valve_stuck_closed")
    ends = ("tee_left", "selector_outlet_left", "selector_left.engine", 0.0107)
    assert drop_in_heads(flight.run(1), *ends) == pytest.approx(50, 1e-3)
    flight.set("selector_left", "crossfeed").set("selector_right", "crossfeed").run(10)
    assert 45 < drop_in_heads(flight, *ends) < 80  # one chamber would give 125 or more


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        (["main engine"], "must have one between 'engine' and 'other', and has 0"),
        (["main engine", "engine main", "other engine"], "'engine' and 'main', and has 2"),
        (["main engine", "other engine", "main other"], "no position joins"),
        (["main engine", "other engine", "main main"], "no position joins"),
    ],
)
def test_channels_must_match_the_positions(pairs, message):
    channels = ", ".join(f"{{ ports = {pair.split()} }}" for pair in pairs)
    with pytest.raises(rtfuel.InputError, match=message):
        rig(f"{SELECTED}channels = [{channels}]")
