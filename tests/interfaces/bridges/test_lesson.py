"""A JSBSim host through what happens to its server in a lesson."""

import copy
import math
import tomllib

import pytest
import tomli_w

from rtfuel.errors import InputError
from rtfuel_interfaces import Client, client
from rtfuel_interfaces.bridges import JSBSimBridge, coupling
from rtfuel_interfaces.bridges.autopilot import AIRFRAMES, Autopilot, model_for
from rtfuel_interfaces.bridges.jsbsim_pilot import OV10, put_in_cruise
from rtfuel_interfaces.bridges.jsbsim_session import start_jsbsim
from rtfuel_interfaces.bridges.mapping import ready_path
from tests.support.server import server_thread, wait_until

UNEVEN_KG = {"wing_left": 20.0, "fuselage_left": 250.0, "wing_right": 150.0, "fuselage_right": 300}


def cruising():
    fdm = start_jsbsim()
    put_in_cruise(fdm, OV10)
    return fdm


def run_frames(host, count):
    for _ in range(count):
        host.run()


def masses_kg(state):
    return {name: tank["mass_kg"] for name, tank in state["tanks"].items()}


@pytest.fixture
def server():
    with server_thread() as server:
        yield server


def test_a_second_bridge_is_refused_until_the_first_has_left(server, monkeypatch):
    monkeypatch.setattr(client, "HOST_SILENCE_S", 0.0)
    with JSBSimBridge(cruising(), server.client(), keep_load=True) as first:
        fdm = cruising()
        first.run()
        before = server.simulation.snapshot()
        with pytest.raises(InputError, match="'jsbsim' is flying this aircraft already"):
            JSBSimBridge(fdm, server.client())
        assert server.simulation.snapshot() == before
    assert JSBSimBridge(fdm, server.client()).coupled


def test_a_freeze_holds_jsbsim_and_a_hold_of_its_own_outlasts_one(server):
    fdm, instructor = cruising(), server.client()
    bridge = JSBSimBridge(fdm, server.client(), keep_load=True)
    for is_held in (False, True):
        instructor.freeze()
        bridge.run()
        frozen_s = fdm.get_sim_time()
        run_frames(bridge, 5)
        assert fdm.get_sim_time() == frozen_s
        instructor.freeze(on=False)
        run_frames(bridge, 2)
        assert (fdm.get_sim_time() == frozen_s) == is_held
        fdm.hold()


@pytest.mark.parametrize("is_served", [True, False])
def test_the_switches_are_sent_again_after_a_reset_and_a_restore_to_a_later_frame(
    server, is_served
):
    fdm, instructor = cruising(), server.client() if is_served else server.simulation
    instructor.advance(0.1)
    for _ in range(20):
        instructor.advance(0.0)
    later = instructor.snapshot()
    instructor.reset()
    bridge = JSBSimBridge(fdm, server.client() if is_served else instructor)
    fdm["rtfuel/selector-left"] = 3
    for change in (lambda: None, lambda: instructor.restore(later), instructor.reset):
        change()
        bridge.run()
        assert instructor.state()["positions"]["selector_left"] == "closed"


def test_each_tank_keeps_its_own_contents_over_a_restart():
    fdm = cruising()
    with server_thread() as first:
        first.client().load(tanks_kg=UNEVEN_KG)
        host = Client(first.control, timeout_s=1)
        bridge = JSBSimBridge(fdm, host, keep_load=True)
    with host, bridge, server_thread(control=first.control):
        wait_until(lambda: bridge.run() and bridge.coupled)
        assert masses_kg(bridge.state) == pytest.approx(UNEVEN_KG, abs=1.5)


def test_a_resumed_server_keeps_its_fuel_and_what_the_instructor_had_set(tmp_path, monkeypatch):
    monkeypatch.setattr(coupling, "_COMPARE_EVERY_S", 0.0)
    fdm, recording = cruising(), {"record": tmp_path / "lesson.rec", "resume": True}
    with server_thread(**recording) as first:
        instructor, host = first.client(), Client(first.control, timeout_s=1)
        instructor.load(tanks_kg=UNEVEN_KG)
        bridge = JSBSimBridge(fdm, host, keep_load=True)
        fdm["rtfuel/pump-left"] = 1
        bridge.run()
        instructor.set("pump_left", "off")
        bridge.run()
        before = instructor.state()
    with host:
        fdm["rtfuel/selector-right"] = 2
        run_frames(bridge, 600)
        assert not bridge.coupled
        fdm.hold()
        with server_thread(control=first.control, **recording) as second:
            wait_until(lambda: bridge.run() and bridge.coupled)
            bridge.close()
            JSBSimBridge(cruising(), second.client())
            after = second.client().state()
    assert masses_kg(after) == masses_kg(before)
    assert after["positions"] == before["positions"] | {"selector_right": "crossfeed"}
    host_lb = sum(fdm[f"propulsion/tank[{index}]/contents-lbs"] for index in range(10))
    assert host_lb * 0.45359237 == pytest.approx(after["mass_kg"])


@pytest.mark.parametrize("aircraft", AIRFRAMES)
def test_the_autopilot_flies_level_and_climbs_to_an_altitude_that_is_set(aircraft):
    with server_thread(aircraft) as server:
        fdm, instructor = start_jsbsim(), server.client(is_host=False)
        flight = Autopilot(fdm, server.client())
        assert fdm.get_model_name() == model_for(aircraft)
        start_m = instructor.read("inputs.pressure_altitude_m")
        instructor.set_inputs(pressure_altitude_m=start_m + 300)
        run_frames(flight, 480)
        state = instructor.state()
    at_its_rate_m = AIRFRAMES[aircraft].climb_ft_s * 0.3048 * 8
    assert 5 < state["inputs"]["pressure_altitude_m"] - start_m < at_its_rate_m
    assert state["inputs"]["nz"] == pytest.approx(1, abs=0.1)
    assert state["burned_kg"] > 0 and state["warnings"] == []


@pytest.mark.parametrize("is_watched", [False, True])
@pytest.mark.parametrize("left_out", [("links.", "inputs."), "no signal"])
def test_a_mapping_can_put_out_every_signal_that_is_described(
    server, tmp_path, is_watched, left_out
):
    instructor = server.client()
    signals = [s for s in instructor.describe()["signals"] if not s.startswith(left_out)]
    outputs = [{"destination": f"rtfuel/s{i}", "signal": s} for i, s in enumerate(signals)]
    tables = tomllib.loads(ready_path("jsbsim", "twin-turboprop").read_text("utf-8"))
    (path := tmp_path / "all.toml").write_text(tomli_w.dumps(tables | {"output": outputs}))
    fdm = cruising()
    bridge = JSBSimBridge(fdm, server.client(), path, keep_load=True)
    instructor.set("selector_left", "closed")
    for _ in range(180):
        assert bridge.run() and (not is_watched or bridge.state)
    expected = [-1 if value == 1e9 else value for value in instructor.exchange(signals)]
    assert [fdm[output["destination"]] for output in outputs] == expected
    assert expected[signals.index("warnings.engine_left.low_pressure")] == 1


def test_a_frame_with_moved_switches_is_one_request_that_asks_for_no_state(server, monkeypatch):
    monkeypatch.setattr(coupling, "_COMPARE_EVERY_S", math.inf)
    fdm, host, requests = cruising(), server.client(), []
    bridge = JSBSimBridge(fdm, host, keep_load=True)
    run_frames(bridge, 2)
    exchange = host._exchange
    monkeypatch.setattr(
        host, "_exchange", lambda r: requests.append(copy.deepcopy(r)) or exchange(r)
    )
    fdm["rtfuel/selector-left"] = fdm["rtfuel/pump-right"] = 2
    bridge.run()
    (request,) = requests
    assert request["inputs"]["positions"] == {"selector_left": "crossfeed", "pump_right": "off"}
    assert request["read"]
