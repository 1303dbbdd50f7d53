import contextlib
import socket
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rtfuel_interfaces.bridges.flightgear import FlightGear
from rtfuel_interfaces.bridges.flightgear_protocol import Layout
from rtfuel_interfaces.bridges.udp import UdpPort
from tests.support.bridge_rig import TWIN, Rig
from tests.support.server import PATIENCE_S, wait_until

CAPTURES = Path(__file__).parents[2] / "fixtures" / "flightgear"


def readings_of(datagram):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as host:
        host.bind(("127.0.0.1", 0))
        with contextlib.closing(UdpPort(*host.getsockname())) as port:
            host.sendto(datagram, port.own_address)
            readings = FlightGear(TWIN, port).receive(PATIENCE_S)
            assert port.dropped == 0
            return readings


def captured(name):
    """The properties that were not captured read 0, as they would if they did not exist."""
    nodes = ElementTree.parse(CAPTURES / "protocol.xml").findall("generic/output/chunk/node")
    fields = (CAPTURES / f"{name}.txt").read_text().strip().split(",")
    found = dict(zip((node.text for node in nodes), fields, strict=True))
    line = ",".join(found.get(path, "0") for path in Layout(TWIN).from_host)
    return readings_of(f"{line}\n".encode())[0]


def test_a_yasim_aircraft_on_the_ground_is_read_as_flightgear_showed_it():
    reading = captured("yasim-standing")
    assert reading.static_pressure_pa == pytest.approx(100_962, abs=1)
    assert reading.load_factor == pytest.approx((0, 0, 1), abs=0.005)
    assert reading.demands_kg_s[0] == pytest.approx(83.09 * 3.7854 * 0.80523 / 3600, rel=1e-3)
    assert reading.tanks_kg == pytest.approx({0: 195.5, 1: 291.1}, abs=0.01)
    assert reading.capacities_kg[0] == pytest.approx(1300 * 0.45359, rel=1e-3)
    assert (reading.time_scale, captured("yasim-paused").time_scale) == (1, 0)


def test_an_inverted_jsbsim_aircraft_is_read_as_jsbsim_saw_it():
    reading = captured("jsbsim-inverted")
    assert reading.load_factor == pytest.approx((0.251, 0.0, -1.044), abs=0.01)
    assert reading.demands_kg_s[1] == pytest.approx(468 * 0.45359 / 3600, rel=1e-3)


@pytest.mark.parametrize(
    "seen",
    [{}, {"/environment/pressure-inhg": "42.435", "/accelerations/pilot/z-accel-fps_sec": "-32"}],
    ids=["nothing", "c172p"],
)
def test_the_empty_tanks_of_a_flightgear_that_is_still_loading_are_not_a_load(seen):
    line = ",".join(seen.get(path, "0") for path in Layout(TWIN).from_host)
    assert readings_of(f"{line}\n".encode()) == []


@pytest.mark.parametrize("flight_model", ["turbine", "piston", "yasim"])
def test_each_kind_of_engine_stops_alone_and_the_pilot_keeps_the_controls(flight_model, tmp_path):
    with Rig("flightgear", tmp_path) as rig:
        host, magnetos = rig.host, "/controls/engines/engine[{}]/magnetos".format
        host.flight_model, host.speed = flight_model, 16.0
        host.variables[magnetos(1)] = 2
        rig.couple()
        assert rig.state()["engines"]["engine_left"]["demand_kg_s"] == pytest.approx(0.04)
        host.variables["/rtfuel/selector-right"] = 3
        wait_until(lambda: not host.is_running(1))
        host.move(magnetos(0), 1)
        rig.wait_frames(10)
        assert host.is_running(0)
        host.variables["/rtfuel/selector-right"] = 1
        wait_until(lambda: host.is_running(1))
        wait_until(lambda: [host.variables[magnetos(i)] for i in (0, 1)] == [1, 2])


def test_flightgears_fuel_freeze_freezes_ours(tmp_path):
    with Rig("flightgear", tmp_path) as rig:
        for frozen in (True, False):
            rig.host.variables["/sim/freeze/fuel"] = frozen
            if frozen:
                rig.couple()
            wait_until(lambda frozen=frozen: rig.state()["frozen"]["fuel"] == frozen)


def test_a_load_that_our_lines_cross_before_we_hear_of_it_is_not_erased(tmp_path):
    with Rig("flightgear", tmp_path) as rig:
        rig.couple().host.delay_frames = 3
        for loads_kg in ((120.0, 480.0), (400.0, 200.0)):
            rig.wait_frames(10)
            rig.host.load_unseen(*loads_kg)
            rig.wait_frames(20)
            wait_until(lambda kg=loads_kg[0]: abs(rig.side_kg("left") - kg) < 3, timeout_s=10)
            assert [rig.host.tank_kg(i) for i in (0, 1)] == pytest.approx(loads_kg, abs=3)


def test_the_lines_that_give_an_engine_back_leave_the_tanks_alone(tmp_path):
    with Rig("flightgear", tmp_path) as rig:
        host = rig.couple().host
        host.speed = 16.0
        rig.instructor.set("selector_left", "closed")
        wait_until(lambda: not host.is_running(0))
        host.paused, host.delay_frames = True, 30
        rig.stop_bridge()
        host.load(222.0)
        wait_until(lambda: host.is_running(0))
        assert host.tank_kg(0) == pytest.approx(222.0, abs=1)


def test_engines_that_flightgear_has_stopped_burn_nothing_though_their_flow_sticks(tmp_path):
    with Rig("flightgear", tmp_path) as rig:
        rig.couple().host.is_deselected = True
        wait_until(lambda: rig.state()["engines"]["engine_left"]["demand_kg_s"] == 0)
        assert rig.host.variables["/engines/engine[0]/fuel-flow_pph"] > 300
