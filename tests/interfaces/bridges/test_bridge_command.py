import shlex
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from tests.support.cli import run_cli
from tests.support.server import PATIENCE_S, server_thread, wait_until
from tests.support.stand_ins import FlightGearStandIn, XPlaneStandIn

SCRIPT = """<?xml version="1.0"?>
<runscript name="selector">
  <use aircraft="OV10" initialize="reset00"/>
  <run start="0" end="12" dt="0.0166666667">
    <property value="0">rtfuel/selector-left</property>
    <event><condition>simulation/sim-time-sec ge 0</condition>
      <set name="propulsion/set-running" value="-1"/></event>
    <event><condition>simulation/sim-time-sec ge 2</condition>
      <set name="rtfuel/selector-left" value="3"/></event>
  </run>
</runscript>
"""


@pytest.fixture
def server():
    with server_thread(rate_hz=60) as server:
        yield server


@pytest.fixture
def x_plane():
    host = XPlaneStandIn()
    yield host
    host.stop()


@contextmanager
def bridge_process(folder, *arguments):
    command = [sys.executable, "-m", "rtfuel_interfaces", "bridge", *map(str, arguments)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def free_udp_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as placeholder:
        placeholder.bind(("127.0.0.1", 0))
        return placeholder.getsockname()[1]


def test_flightgear_couples_when_started_with_the_printed_arguments(server, tmp_path):
    host = FlightGearStandIn()
    options = ["--port", host.port, "--listen", free_udp_port(), "--data", "my data"]
    with bridge_process(tmp_path, "flightgear", "--control", server.control, *options) as bridge:
        host.configure(shlex.split(next(line for line in bridge.stdout if line[:5] == "fgfs ")))
        host.start()
        try:
            wait_until(lambda: host.variables[host.PRESSURE_PSI] > 10)
        finally:
            host.stop()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_x_plane_is_overridden_until_the_bridge_is_told_to_stop(server, x_plane, tmp_path):
    x_plane.start()
    options = ["--control", server.control, "--port", x_plane.port, "--keep-load"]
    with bridge_process(tmp_path, "xplane", *options) as bridge:
        wait_until(lambda: x_plane.variables[x_plane.OVERRIDE] and x_plane.tank_kg(0) > 500)
        bridge.terminate()
        assert bridge.wait(PATIENCE_S) == 0
        assert "0 datagrams were dropped" in bridge.stdout.read()
    wait_until(lambda: not x_plane.variables[x_plane.OVERRIDE])
    wait_until(lambda: not any(x_plane.subscriptions.values()))


def test_an_x_plane_aircraft_with_too_few_engines_is_refused(server, x_plane):
    x_plane.variables["sim/aircraft/engine/acf_num_engines"] = 1
    x_plane.start()
    result = run_cli("bridge", "xplane", "--control", server.control, "--port", x_plane.port)
    assert result.code == 2
    assert "engine.engine_right.index: X-Plane's aircraft has no engine 1" in result.err


def test_a_printed_mapping_with_a_wrong_tank_is_refused_at_the_start(server, x_plane, tmp_path):
    path = tmp_path / "mine.toml"
    assert run_cli("bridge", "mapping", "xplane", "-o", path).code == 0
    path.write_text(path.read_text().replace('["wing_left"', '["wing_lft"'))
    options = ["--control", server.control, "--port", x_plane.port, "--mapping", path]
    result = run_cli("bridge", "xplane", *options)
    assert result.code == 2
    assert "tanks[0].ours: unknown tank 'wing_lft'; did you mean 'wing_left'?" in result.err
    assert "fuselage_right" in result.err


def test_a_udp_port_in_use_is_refused_in_one_line(server, x_plane):
    options = ["--control", server.control, "--listen", x_plane.port, "--port", free_udp_port()]
    result = run_cli("bridge", "flightgear", *options)
    assert (result.code, result.err.count("\n")) == (2, 1)
    assert f"UDP port {x_plane.port}" in result.err


def test_a_jsbsim_script_runs_to_its_end_and_can_work_the_switches(server, tmp_path):
    (script := tmp_path / "selector.xml").write_text(SCRIPT)
    result = run_cli("bridge", "jsbsim", script, "--control", server.control)
    state = server.client().state()
    assert result.code == 0
    assert "engine_left.low_pressure" in result.out
    assert state["time_s"] == pytest.approx(12, abs=0.05)
    assert [engine["starved"] for engine in state["engines"].values()] == [True, False]


@pytest.mark.parametrize("options", [[], ["--with-io"]])
def test_a_scripts_log_is_touched_only_with_io(server, tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    output = '<output name="log.csv" type="CSV" rate="1"><rates>ON</rates></output></runscript>'
    script, log = tmp_path / "logged.xml", tmp_path / "log.csv"
    script.write_text(SCRIPT.replace('end="12"', 'end="1"').replace("</runscript>", output))
    log.write_text("an earlier run")
    assert run_cli("bridge", "jsbsim", script, "--control", server.control, *options).code == 0
    assert (log.read_text() == "an earlier run") == (not options)


@pytest.mark.parametrize("text", [None, "", "not XML", "<runscript/>"])
def test_a_script_that_jsbsim_cannot_load_is_refused(server, tmp_path, text):
    script = tmp_path / "bad.xml"
    if text is not None:
        script.write_text(text)
    result = run_cli("bridge", "jsbsim", script, "--control", server.control)
    assert result.code == 2
    assert f"error: {script}: " in result.err


def test_a_paced_script_takes_no_less_than_its_time(server, tmp_path):
    (script := tmp_path / "paced.xml").write_text(SCRIPT.replace('end="12"', 'end="2"'))
    began_s = time.perf_counter()
    assert run_cli("bridge", "jsbsim", script, "--control", server.control, "--speed", 2).code == 0
    assert time.perf_counter() - began_s > 0.98
    assert "--speed: nan is outside" in run_cli("bridge", "jsbsim", script, "--speed", "nan").err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_the_autopilot_flies_until_it_is_stopped_and_then_leaves_the_server(server, tmp_path):
    instructor = server.client(is_host=False)
    with bridge_process(tmp_path, "autopilot", "--control", server.control) as bridge:
        wait_until(lambda: instructor.read("time_s") > 0.3)
        bridge.terminate()
        assert bridge.wait(PATIENCE_S) == 0
    assert instructor.status()["host"] == "left"
