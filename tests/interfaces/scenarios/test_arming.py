from pathlib import Path

import pytest

import rtfuel
from rtfuel.compiler.plant import MAX_ARMED_FAULTS
from tests.support.cli import run_cli
from tests.support.scenarios import write_scenario
from tests.support.server import server_thread

FAULTS = """
profile = [{ nz = 3 }]
fault = [
    { target = "pump_left", fault = "failed", at = "4 s" },
    { target = "wing_right", fault = "leak", severity = 0.3, signal = "inputs.nz", below = "0 g" },
"""


@pytest.fixture
def server():
    with server_thread() as running:
        yield running


def arm(server, path, *arguments):
    return run_cli("run", path, "--arm", "--control", server.control, *arguments)


def test_armed_faults_count_from_now_and_nothing_else_of_the_scenario_is_sent(server, tmp_path):
    client = server.client()
    client.advance(20)
    result = arm(server, write_scenario(tmp_path, FAULTS + "]"))
    assert (result.code, result.out.splitlines()[0]) == (0, "pump_left failed: at 24 s")
    state = client.advance(3.9)
    assert (state["faults"], len(state["armed_faults"]), state["inputs"]["nz"]) == ([], 2, 1)
    assert [fault["target"] for fault in client.advance(0.2)["faults"]] == ["pump_left"]
    assert client.advance(0.1, {"nz": -1})["faults"][0]["severity"] == 0.3


def test_if_one_fault_does_not_fit_the_servers_aircraft_none_is_armed(server, tmp_path):
    path = write_scenario(tmp_path, FAULTS + '{ target = "centre", fault = "leak" }]')
    result = arm(server, path)
    assert result.code == 2
    assert "fault[2].target: unknown component 'centre'" in result.err
    assert server.client().state()["armed_faults"] == []


def test_if_the_server_has_no_room_for_all_none_is_armed(server, tmp_path):
    client = server.client()
    for _ in range(MAX_ARMED_FAULTS - 1):
        client.fail("bus_left", "failed", when={"at_s": 99})
    assert "room for 1" in arm(server, write_scenario(tmp_path, FAULTS + "]")).err
    assert len(client.state()["armed_faults"]) == MAX_ARMED_FAULTS - 1


def test_what_arming_cannot_do_is_refused(server, tmp_path):
    assert "has no faults to arm" in arm(server, "twin-inverted-flight").err
    assert "flies nothing" in arm(server, "twin-leak", "-o", tmp_path / "run.csv").err
    assert "add --arm" in run_cli("run", "twin-leak", "--control", server.control).err


def test_another_aircrafts_scenario_is_refused_even_if_its_faults_would_fit(server, tmp_path):
    for aircraft in ("narrow-body", "absent.toml"):
        result = arm(server, write_scenario(tmp_path, FAULTS + "]", aircraft=aircraft))
        assert result.code == 2
        assert f"is for '{aircraft}', and the server flies 'twin-turboprop'" in result.err
    assert server.client().state()["armed_faults"] == []


def test_a_scenario_may_name_the_servers_aircraft_by_its_file(server, tmp_path):
    path = (Path(rtfuel.__file__).parent / "bundled" / "twin-turboprop.toml").as_posix()
    assert arm(server, write_scenario(tmp_path, FAULTS + "]", aircraft=path)).code == 0
