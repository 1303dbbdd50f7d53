import pytest

from rtfuel_interfaces.bridges import xplane
from tests.support.bridge_rig import Rig
from tests.support.server import wait_until

FAILURE = "sim/operation/failures/rel_{}".format
ONLY_IN_12 = ["sim/weather/aircraft/barometer_current_pas", "sim/time/sim_speed_actual_ogl"]


@pytest.fixture
def rig(tmp_path, monkeypatch):
    monkeypatch.setattr(xplane, "_ASK_AGAIN_S", 0.2)
    with Rig("xplane", tmp_path) as rig:
        yield rig


def test_an_aircrafts_own_override_is_left_on_and_its_starved_engine_is_given_back(rig):
    host = rig.host
    host.variables[host.OVERRIDE], host.speed = 1.0, 16.0
    rig.couple().instructor.set("selector_left", "closed")
    wait_until(lambda: rig.state()["engines"]["engine_left"]["starved"] and not host.is_running(0))
    rig.stop_bridge()
    rig.wait_frames(5)
    assert host.variables[host.OVERRIDE] == 1 and host.is_running(0)


@pytest.mark.parametrize("answers_unknown", [False, True])
def test_x_plane_11_flies_on_its_own_pressure(rig, answers_unknown):
    rig.host.unknown, rig.host.answers_unknown, rig.host.speed = ONLY_IN_12, answers_unknown, 2.0
    inputs = rig.couple().state()["inputs"]
    assert [inputs["static_pressure_pa"], inputs["time_scale"]] == pytest.approx([9e4, 2], rel=1e-5)


def test_each_dataref_that_never_answers_is_named(rig, caplog):
    rig.host.unknown = ["sim/flightmodel/forces/g_side", FAILURE("fuel_leak"), ONLY_IN_12[0]]
    rig.host.start()
    wait_until(lambda: "g_side; the bridge cannot couple without it" in caplog.text)
    assert "rel_fuel_leak; the bridge goes on without it" in caplog.text
    assert "barometer" not in caplog.text


def test_the_clock_slows_with_x_planes_at_a_low_frame_rate(rig):
    rig.host.speed = rig.host.slowing = 0.5
    assert rig.couple().state()["inputs"]["time_scale"] == 0.5


def test_its_leak_is_ours_and_its_engine_driven_pump_is_not_our_tank_pump(rig, caplog):
    rig.host.variables.update({FAILURE(n): 6 for n in ("fuepmp0", "lo_press_fuepmp1", "fuel_leak")})
    faults = rig.couple().state()["faults"]
    assert [(fault["target"], fault["fault"]) for fault in faults] == [("wing_left", "leak")]
    assert "rel_fuepmp0 has failed, but the mapping ties it to no fault" in caplog.text
