"""The newer aircraft's inputs, switches, gauges and lamps, through each host."""

import pytest

import rtfuel
from rtfuel_interfaces.bridges import JSBSimBridge
from rtfuel_interfaces.bridges.autopilot import AIRFRAMES
from rtfuel_interfaces.bridges.jsbsim_pilot import Pilot, put_in_cruise
from rtfuel_interfaces.bridges.jsbsim_session import scratch_logs, start_jsbsim
from tests.support.bridge_rig import Rig
from tests.support.server import wait_until

VOLTS = {
    "flightgear": "/systems/electrical/volts",
    "xplane": "sim/cockpit2/electrical/bus_volts[0]",
}
CROSSFEED = {
    "flightgear": ("/rtfuel/positions/crossfeed_flow", 2, "/rtfuel/lamps/fuel_crossfeed/lit"),
    "xplane": (
        *("sim/cockpit2/fuel/fuel_crossfeed_selector", 3),
        "sim/cockpit/warnings/annunciators/crossfeed_on",
    ),
}


class Cruise:
    def __init__(self, aircraft):
        self.fdm, self.model = start_jsbsim(), rtfuel.Simulation(aircraft, rate_hz=60)
        with scratch_logs(self.fdm):
            put_in_cruise(self.fdm, AIRFRAMES[aircraft])
        self.bridge = JSBSimBridge(self.fdm, self.model, keep_load=True)
        self.pilot = Pilot(self.fdm, AIRFRAMES[aircraft])
        self.pilot.trim()
        self.fly(1)

    def fly(self, seconds):
        for _ in range(round(seconds * 60)):
            self.pilot.fly()
            self.pilot.relight()
            self.bridge.run()


@pytest.mark.parametrize("kind", VOLTS)
def test_a_udp_host_gives_its_air_shafts_volts_and_switches_and_gets_a_lamp(kind, tmp_path):
    with Rig(kind, tmp_path, aircraft="commuter-turboprop") as rig:
        variables, read = rig.couple().host.variables, rig.instructor.read
        names = ["outside_temperature_k", "true_airspeed_m_s", "height_above_ground_m"]
        assert [rig.state()["inputs"][n] for n in names] == pytest.approx([263.15, 100, 900], 1e-4)
        wait_until(lambda: read("engines.engine_right.shaft_speed") == pytest.approx(0.85))
        assert read("buses.bus_left.voltage_v") == 28  # the host has not shown that it has any
        switch, variables[switch], lamp = CROSSFEED[kind]
        wait_until(lambda: variables[lamp] == 1)
        assert rig.state()["positions"]["crossfeed_flow"] == "to_left"
        for volts in (24, 0):
            variables[VOLTS[kind]] = volts
            wait_until(lambda volts=volts: read("buses.bus_left.voltage_v") == volts)
        rig.instructor.reset()
        wait_until(lambda: read("time_s") > 0.2 and read("buses.bus_left.voltage_v") == 0)


def test_jsbsim_gives_its_air_and_shaft_and_works_the_fighter_s_panel():
    flight = Cruise("fighter")
    fdm, read = flight.fdm, flight.model.read
    assert read("inputs.outside_temperature_k") == pytest.approx(258.4, abs=0.2)
    assert read("inputs.true_airspeed_m_s") == pytest.approx(fdm["velocities/vtrue-kts"] * 0.514444)
    assert read("inputs.height_above_ground_m") == pytest.approx(4572, abs=10)
    assert read("engines.engine.shaft_speed") == pytest.approx(fdm["propulsion/engine/n2"] / 100)
    assert not fdm["rtfuel/lamps/bingo/lit"]
    fdm["rtfuel/inputs/bingo_kg"], fdm["rtfuel/inputs/refuel_temperature_k"] = 1000, 300
    fdm["rtfuel/inputs/bus_voltage_v/main_bus"] = 25
    flight.fly(0.1)
    sent = ["inputs.bingo_kg", "inputs.refuel_temperature_k", "buses.main_bus.voltage_v"]
    assert list(map(read, sent)) == [1000, 300, 25]
    flight.model.load(total_kg=800)
    flight.fly(15)
    assert fdm["rtfuel/lamps/bingo/lit"]
    for gauge in flight.model.describe()["gauges"].values():
        assert fdm[f"rtfuel/{gauge['signal'].replace('.', '/')}"] == read(gauge["signal"])


def test_a_dropped_tank_leaves_jsbsim_and_takes_none_of_its_load(caplog):
    flight = Cruise("fighter")
    fdm = flight.fdm
    fdm["rtfuel/positions/pylon_left"] = fdm["rtfuel/positions/centre_pylon"] = 2
    flight.fly(0.5)
    flight.model.load(total_kg=1000)
    flight.fly(0.1)
    fdm["propulsion/tank[0]/contents-lbs"] += 1000
    fdm["propulsion/tank[2]/contents-lbs"] = 500
    flight.fly(0.1)
    assert flight.bridge.state["mass_kg"] == pytest.approx(1453.6, abs=1)
    assert fdm["propulsion/tank[2]/contents-lbs"] < 0.01
    assert "more than external_left can hold" in caplog.text


def test_without_its_pump_an_injected_engine_stops_and_then_runs_at_part_power():
    flight = Cruise("injected-single")
    fdm, model, power = flight.fdm, flight.model, "propulsion/engine/power-hp"
    flight.pilot.throttle = 1.0
    flight.fly(5)
    full_hp = fdm[power]
    model.fail("engine_pump", "failed")
    flight.fly(8)
    for _ in range(4):
        flight.fly(1 / 60)
        assert fdm["rtfuel/engine/starved"] and not fdm["propulsion/engine/set-running"]
        assert fdm[power] < 0.1 * full_hp  # the starter's
    model.set("aux_pump", "low")
    flight.fly(15)
    assert 0.3 * full_hp < fdm[power] < 0.8 * full_hp
    burned_kg_s = fdm["propulsion/engine/fuel-flow-rate-pps"] * 0.45359237
    assert burned_kg_s == pytest.approx(model.read("engines.engine.fuel_flow_kg_s"), rel=0.01)
    model.clear()
    flight.fly(5)
    assert fdm[power] > 0.9 * full_hp


def test_a_load_in_the_host_is_met_by_mass_when_the_tanks_differ_in_temperature():
    flight = Cruise("injected-single")
    flight.model.load(total_kg=20)
    flight.model.set_inputs(refuel_temperature_k=240.0)
    flight.model.load(tanks_kg={"wing_left": 60})
    flight.fly(0.1)
    shown_k = [flight.fdm[f"rtfuel/tanks/wing_{side}/temperature_k"] for side in ("left", "right")]
    assert shown_k == pytest.approx([(50 * 240 + 10 * 288.15) / 60, 288.15], abs=1)
    flight.fdm["propulsion/tank[0]/contents-lbs"] = 100
    flight.fly(1 / 60)
    assert flight.model.read("tanks.wing_left.mass_kg") == pytest.approx(45.36, abs=0.01)
