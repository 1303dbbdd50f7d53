"""What the FlightGear and X-Plane bridges have in common, against stand-ins."""

import contextlib
import socket
import struct

import pytest

from rtfuel_interfaces.bridges.flightgear_protocol import Layout
from tests.support.bridge_rig import STAND_INS, Rig
from tests.support.server import wait_until

pytestmark = pytest.mark.parametrize("kind", STAND_INS)


@pytest.fixture
def rig(kind, tmp_path):
    with Rig(kind, tmp_path) as rig:
        yield rig.couple()


def pause(rig):
    rig.host.paused = True
    wait_until(lambda: rig.state()["inputs"]["time_scale"] == 0)


def wait_for_the_host_to_show_our_fuel(rig):
    pause(rig)
    for index, side in enumerate(("left", "right")):
        wait_until(lambda i=index, s=side: abs(rig.host.tank_kg(i) - rig.side_kg(s)) < 0.02)


def test_the_flight_reaches_the_model_and_the_pressure_comes_back(rig):
    rig.host.pressure_pa, rig.host.load_factor = 70_000.0, (0.2, -0.1, 1.5)
    wait_until(lambda: rig.state()["inputs"]["nz"] > 1.4)
    pause(rig)
    state = rig.state()
    inputs, engine = state["inputs"], state["engines"]["engine_left"]
    assert [inputs[name] for name in ("static_pressure_pa", "nx", "ny", "nz")] == pytest.approx(
        [70_000, 0.2, -0.1, 1.5], rel=1e-5
    )
    assert engine["demand_kg_s"] == pytest.approx(0.04, rel=1e-5)
    gauge_psi = (engine["inlet_pressure_pa"] - 70_000) / 6894.757
    wait_until(lambda: abs(rig.host.variables[rig.host.PRESSURE_PSI] - gauge_psi) < 0.01)


def test_the_model_starts_with_the_hosts_load_and_then_owns_the_quantity(rig):
    assert rig.side_kg("left") == pytest.approx(300, abs=3)
    rig.instructor.load(tanks_kg={"wing_left": 50.0, "fuselage_left": 0.0})
    added_kg = rig.state()["added_kg"]
    wait_for_the_host_to_show_our_fuel(rig)
    assert rig.host.tank_kg(0) == pytest.approx(56.4, abs=3)
    assert rig.state()["added_kg"] == added_kg


def test_no_fuel_burns_in_a_pause(rig):
    wait_until(lambda: rig.state()["burned_kg"] > 0)
    pause(rig)
    before = rig.state()
    rig.wait_frames(20)
    assert rig.state()["burned_kg"] == before["burned_kg"]
    rig.host.paused = False
    wait_until(lambda: rig.state()["burned_kg"] > before["burned_kg"])


def test_the_burn_follows_time_acceleration_and_is_not_taken_for_a_load(rig):
    rig.host.speed = 16.0
    wait_until(lambda: rig.state()["inputs"]["time_scale"] == 16)
    before = rig.state()
    rig.wait_frames(70)
    after = rig.state()
    time_s = (after["frame"] - before["frame"]) * 16 / 60
    assert after["burned_kg"] - before["burned_kg"] == pytest.approx(2 * 0.04 * time_s, rel=0.01)
    assert after["added_kg"] == before["added_kg"]


@pytest.mark.parametrize("load_kg", [120.0, 480.0])
def test_a_load_in_the_hosts_menu_becomes_ours_and_does_not_snap_back(rig, load_kg):
    pause(rig)
    right_kg = rig.side_kg("right")
    rig.host.load(load_kg)
    wait_until(lambda: abs(rig.side_kg("left") - load_kg) < 0.01)
    rig.wait_frames(20)
    wait_for_the_host_to_show_our_fuel(rig)
    assert rig.side_kg("left") == pytest.approx(load_kg, abs=0.01)
    assert rig.side_kg("right") == right_kg


def test_both_engines_quit_when_the_avis_run_dry_and_get_fuel_again_upright(rig):
    host = rig.host
    host.load_factor, host.speed = (0.0, 0.0, -1.0), 64.0
    host.demand_kg_s = 0.07
    wait_until(lambda: not host.is_running(0) and not host.is_running(1))
    assert rig.state()["accumulators"]["avi_left"]["volume_m3"] < 1e-5
    wait_until(lambda: host.variables[host.LOW_PRESSURE])
    host.load_factor = (0.0, 0.0, 1.0)
    wait_until(lambda: host.is_running(0) and host.is_running(1))


def test_an_engine_on_crossfeed_runs_on_although_its_own_tank_is_empty(rig):
    rig.instructor.set("selector_left", "crossfeed")
    rig.instructor.set("selector_right", "crossfeed")
    rig.instructor.fail("avi_left", "valve_stuck_open")
    rig.host.demand_kg_s, rig.host.speed = 0.02, 8.0
    rig.host.load(0.0)
    wait_until(lambda: rig.side_kg("left") < 7)
    rig.wait_frames(30)
    assert rig.host.is_running(0)


def test_a_third_of_the_datagrams_may_be_lost(kind, tmp_path):
    with Rig(kind, tmp_path) as rig:
        rig.host.lost_share = 0.33
        rig.couple()
        added_kg = rig.state()["added_kg"]
        rig.host.speed = 16.0
        rig.instructor.set("selector_right", "closed")
        wait_until(lambda: not rig.host.is_running(1))
        rig.instructor.set("selector_right", "open")
        wait_until(lambda: rig.host.is_running(1))
        wait_for_the_host_to_show_our_fuel(rig)
        assert rig.host.is_running(0)
        assert rig.state()["added_kg"] == added_kg


def test_switches_and_failures_pass_on_when_they_change(rig):
    variables, (failure, failed) = rig.host.variables, rig.host.PUMP_FAILED
    assert rig.state()["positions"]["pump_left"] == "on"
    rig.instructor.fail("pump_right", "failed")
    variables[rig.host.PUMP_SWITCH], variables[failure] = 1.0, failed
    wait_until(lambda: len(rig.state()["faults"]) == 2)
    variables[rig.host.PUMP_SWITCH], variables[failure] = 0.0, 0.0
    wait_until(lambda: [fault["target"] for fault in rig.state()["faults"]] == ["pump_right"])
    wait_until(lambda: rig.state()["positions"]["pump_left"] == "off")
    rig.instructor.set("pump_left", "on")
    rig.wait_frames(10)
    assert rig.state()["positions"]["pump_left"] == "on"


def test_an_instructors_reset_fills_the_hosts_tanks_and_keeps_its_failures(rig):
    failure, rig.host.variables[failure] = rig.host.PUMP_FAILED
    wait_until(lambda: rig.state()["faults"] and rig.state()["frame"] > 30)
    rig.instructor.reset()
    wait_until(lambda: rig.host.tank_kg(0) > 500)
    wait_until(lambda: rig.state()["faults"])


def test_bad_datagrams_are_counted_and_dropped(rig, caplog):
    line = ["1"] * len(Layout(rig.tables).from_host)
    bad = [b"", b"RREF", b"RREF,\0\0\0", b"GET / HTTP/1.1\r\n", b"1,2,3\n", b"\xff" * 9000]
    bad += [b"RREF," + struct.pack("<if", *pair) for pair in ((0, float("nan")), (9999, 1.0))]
    bad += [",".join([text, *line[1:]]).encode() + b"\n" for text in ("nan", "-inf", "1e300", "x")]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as stranger:
        for datagram in bad:
            stranger.sendto(datagram, rig.udp.own_address)
    wait_until(lambda: rig.udp.dropped == len(bad))
    assert "dropped a datagram (10 so far)" in caplog.text
    rig.host.load_factor = (0.0, 0.0, 500.0)  # a crash
    wait_until(lambda: rig.state()["inputs"]["nz"] == 20)


def test_a_silent_host_stops_the_burn_and_a_restarted_one_brings_its_load(kind, tmp_path, caplog):
    with Rig(kind, tmp_path, host_silence_s=0.3) as rig:
        rig.couple().host.stop()
        wait_until(lambda: rig.state()["inputs"]["time_scale"] == 0)
        assert "is silent; the fuel model waits" in caplog.text
        rig.restart_host((150.0, 450.0))
        wait_for_the_host_to_show_our_fuel(rig)
        assert [rig.side_kg("left"), rig.side_kg("right")] == pytest.approx([150, 450], abs=3)


def test_a_silent_server_hands_the_fuel_back_and_a_restarted_one_resumes(kind, tmp_path, caplog):
    with Rig(kind, tmp_path, timeout_s=1.0) as rig:
        host, (failure, failed) = rig.couple().host, rig.host.PUMP_FAILED
        host.variables[failure], host.speed = failed, 16.0
        rig.instructor.set("selector_right", "closed")
        wait_until(lambda: not host.is_running(1))
        host.speed = 1.0
        rig.stop_server()
        wait_until(lambda: host.is_running(1))
        assert "the server is silent" in caplog.text
        host.paused = True
        host.load(222.0)
        rig.start_server()
        wait_until(lambda: abs(rig.side_kg("left") - 222) < 0.01)
        wait_until(lambda: rig.state()["faults"])
        assert "the server has restarted" in caplog.text


def test_a_bridge_that_stops_gives_a_starved_engine_back(rig):
    rig.host.speed = 16.0
    rig.instructor.set("selector_left", "closed")
    wait_until(lambda: not rig.host.is_running(0))
    rig.stop_bridge()
    wait_until(lambda: rig.host.is_running(0))
    assert rig.state()["inputs"]["time_scale"] == 0


def test_a_lockstep_server_is_stepped_by_the_hosts_time(kind, tmp_path):
    with contextlib.closing(Rig(kind, tmp_path, lockstep=True)) as rig:
        rig.couple().host.speed = 64.0
        wait_until(lambda: rig.state()["time_s"] > 20)
        pause(rig)
        time_s = rig.state()["time_s"]
        rig.wait_frames(10)
        assert rig.state()["time_s"] == time_s


def test_the_hosts_own_leak_is_overridden_and_reported(rig, caplog):
    added_kg = rig.state()["added_kg"]
    rig.wait_frames(60)
    assert "overrides that" not in caplog.text
    rig.host.leak_kg_s = 0.5
    wait_until(lambda: "overrides that" in caplog.text)
    assert rig.state()["added_kg"] == pytest.approx(added_kg, abs=1)


def test_a_freeze_pauses_the_host_and_leaves_the_pilots_own_pause_alone(rig):
    host = rig.host
    for is_frozen in (True, False):
        rig.instructor.freeze("all", is_frozen)
        wait_until(lambda is_frozen=is_frozen: host.is_still == is_frozen)
    wait_until(lambda: rig.state()["inputs"]["time_scale"] == 1)
    rig.wait_frames(40)
    pause(rig)
    for is_frozen in (True, False):
        rig.instructor.freeze("all", is_frozen)
        rig.wait_frames(10)
    assert host.is_still


def test_a_bridge_that_stops_in_a_freeze_lets_the_host_fly_on(rig):
    rig.instructor.freeze()
    wait_until(lambda: rig.host.is_still)
    rig.stop_bridge()
    wait_until(lambda: not rig.host.is_still)
