"""What the page asks of the station, against a real server."""

import json
import re

import pytest

from rtfuel_interfaces.protocol import MAX_REQUEST_BYTES
from rtfuel_interfaces.scenarios.reading import BUNDLED_FOLDER
from rtfuel_interfaces.station import desk
from rtfuel_interfaces.station.journal import Journal
from tests.support.server import server_thread, wait_until
from tests.support.station import station_thread

BYTES = {"Content-Type": "application/octet-stream"}


@pytest.fixture(scope="module")
def running():
    with server_thread() as server, station_thread(server.control) as visitor:
        visitor.wait_for()
        yield server.client(), visitor


@pytest.fixture
def client(running):
    running[0].reset()
    return running[0]


@pytest.fixture
def visitor(running, client):
    visitor = running[1]
    for kept in visitor.live()["shelf"]:
        visitor.request("DELETE", f"/api/snapshots/{kept['number']}")
    visitor.wait_for(lambda live: live["status"]["epoch"] == client.status()["epoch"])
    return visitor


def position_of(live):
    return {"edition": live["edition"], **live["seen"]}


@pytest.mark.parametrize("address", ["/", "/crew"])
def test_a_page_and_all_that_it_names_come_from_the_package(visitor, address):
    page = visitor.get(address).body.decode()
    paths = re.findall(r'(?:src|href)="([^"]+)"', page)
    for path in paths:  # grows by the imports of each script
        reply = visitor.get(f"/{path}")
        assert reply.status == 200, path
        if path.startswith("scripts/"):
            assert reply.headers.get_content_type() == "text/javascript"
            imports = re.findall(r'"\./([\w-]+\.js)"', reply.body.decode())
            paths += {f"scripts/{name}" for name in imports} - set(paths)
    assert {"styles/cockpit.css", "scripts/units.js"} < set(paths)


@pytest.mark.parametrize(
    "path", ["/web.py", "/scripts/../../web.py", "/scripts/%2e%2e/%2e%2e/web.py"]
)
def test_no_other_file_is_served(visitor, path):
    assert visitor.get(path).status == 404


def test_actions_reach_the_server(client, visitor):
    for op, fields in {
        "fail": {"target": "filter_left", "fault": "blocked", "severity": 0.4},
        "set": {"target": "selector_left", "position": "crossfeed"},
        "inputs": {"inputs": {"nz": 2}},
        "load": {"tanks_kg": {"fuselage_right": 100}},
        "freeze": {"what": "fuel", "on": True},
    }.items():
        assert visitor.act(op, **fields).json == {"ok": True}
    state = client.state()
    assert [(f["target"], f["severity"]) for f in state["faults"]] == [("filter_left", 0.4)]
    assert state["positions"]["selector_left"] == "crossfeed"
    assert state["inputs"]["nz"] == 2
    assert state["tanks"]["fuselage_right"]["mass_kg"] == pytest.approx(100)
    assert state["frozen"]["fuel"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "not JSON"),
        (b"\xff\xfe{", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b'{"op": "inputs", "inputs": {"nz": 1' + b"0" * 30 + b"}}", "not JSON"),
        (b'{"op": "set", "target": "\\ud800", "position": "on"}', "not JSON"),
        (b"[]", "map"),
        (b'{"op": "inputs", "inputs": {"nz": NaN}}', "nz"),
        (b'{"op": "step", "dt_s": 1}', "step"),
        (b'{"op": "fail", "target": "pump_lef", "fault": "failed"}', "pump_left"),
        (b'{"op": "load", "tanks_kg": {"wing_left": 1e9}}', "wing_left"),
    ],
    ids=lambda value: ascii(value[:40]),
)
def test_a_bad_action_names_its_cause_and_changes_nothing(client, visitor, body, cause):
    before = client.snapshot()
    reply = visitor.post("/api/act", body)
    assert reply.status == 400
    assert cause in reply.json["error"]["message"]
    assert client.snapshot() == before


def test_a_request_past_the_size_limit_is_refused(visitor):
    reply = visitor.post("/api/restore", bytes(MAX_REQUEST_BYTES + 1), BYTES)
    assert (reply.status, reply.json["error"]["code"]) == (413, "too_large")


@pytest.mark.parametrize(
    "path",
    ["/api/live?events=-1", "/api/live?samples=%C2%B2", "/api/snapshots/x", "/api/snapshots/0"],
)
def test_a_bad_number_is_refused(visitor, path):
    assert visitor.get(path).status == 400


def test_the_log_tells_what_another_client_did_and_tells_each_page_once(client, visitor):
    position = position_of(visitor.live())

    def next_events():
        live = wait_until(lambda: (live := visitor.live(**position))["events"] and live)
        position.update(position_of(live))
        return [event["text"] for event in live["events"]]

    client.fail("pump_left", "failed", when={"after_s": 1})
    assert next_events() == ["Armed: pump left failed"]
    client.advance(5)
    assert next_events() == ["Fault: pump left failed", "Caution on: L AVI"]
    client.request("set", target="selector_right", position="closed")
    assert next_events() == ["selector right set to closed"]
    client.clear()
    assert next_events() == ["Cleared: pump left failed"]
    client.fail("wing_left", "leak", when={"at_s": 600})
    assert next_events() == ["Armed: wing left leak"]
    client.clear()
    assert next_events() == ["Cancelled: wing left leak"]
    client.request("freeze", what="all", on=True)
    assert next_events() == ["Simulation frozen"]


def test_chart_samples_hold_the_state_in_the_order_of_the_traces(client, visitor):
    client.fail("pump_left", "failed")
    state = client.advance(7)
    sample = visitor.wait_for(lambda live: live["samples"][-1][0] == 7)["samples"][-1]
    traces = visitor.get("/api/aircraft").json["traces"]
    assert sample[1:] == pytest.approx(
        [state["engines"][name]["inlet_pressure_pa"] for name in traces["pressure"]]
        + [state["engines"][name]["fuel_flow_kg_s"] for name in traces["flow"]]
        + [state[table][name]["mass_kg"] for table in list(traces)[2:] for name in traces[table]],
        rel=1e-5,
    )


def test_a_snapshot_restores_from_the_shelf_and_from_its_file(client, visitor):
    client.fail("pump_left", "failed")
    client.advance(3)
    then = client.snapshot()
    visitor.post("/api/snapshots?name=Top+of+climb")
    [kept] = visitor.live()["shelf"]
    assert (kept["name"], kept["time_s"]) == ("Top of climb", pytest.approx(3))
    path = f"/api/snapshots/{kept['number']}"
    file = visitor.get(path).body

    client.advance(2)
    assert visitor.post(f"{path}/restore").status == 200
    assert client.snapshot() == then

    visitor.request("DELETE", path)
    client.reset()
    assert visitor.post(f"{path}/restore").status == 400
    assert visitor.post("/api/restore", file, BYTES).status == 200
    assert client.snapshot() == then


def test_a_damaged_snapshot_file_is_named_and_changes_nothing(client, visitor):
    before = client.snapshot()
    for data in (b"", b"not a snapshot", before[: len(before) // 2]):
        reply = visitor.post("/api/restore?name=lesson.snapshot", data, BYTES)
        assert reply.status == 400
        assert reply.json["error"]["message"].startswith("lesson.snapshot: ")
    assert client.snapshot() == before


def test_a_full_shelf_refuses_more_and_drops_none(visitor, monkeypatch):
    monkeypatch.setattr(desk, "MAX_SNAPSHOTS", 2)
    replies = [visitor.post(f"/api/snapshots?name={name}") for name in ("x" * 81, "a", "b", "c")]
    assert [reply.status for reply in replies] == [400, 200, 200, 400]
    assert "delete one" in json.dumps(replies[-1].json)
    assert [kept["name"] for kept in visitor.live()["shelf"]] == ["a", "b"]


def test_a_journal_keeps_the_newest_entries():
    journal = Journal(3)
    for entry in "abcde":
        journal.add(entry)
    assert ["".join(journal.after(seen)) for seen in (0, 3, 5, 9)] == ["cde", "de", "", ""]


def test_the_crew_see_a_gauge_that_lies_and_nothing_of_the_fault(client, visitor):
    client.fail("wing_left", "gauge_biased")
    client.fail("pump_left", "failed", when={"at_s": 600})
    tank = client.advance(1)["tanks"]["wing_left"]
    reply = wait_until(lambda: (got := visitor.get("/api/crew/live")).json["time_s"] and got)
    values = [gauge["value"] for gauge in reply.json["gauges"]]
    assert tank["indicated_mass_kg"] in values
    assert tank["indicated_mass_kg"] > tank["mass_kg"]
    assert not re.search(rb"biased|failed|fault|tanks\.|vapor_margin", reply.body)


def test_a_scenario_is_armed_by_its_name_or_from_a_file(client, visitor):
    offered = [each["name"] for each in visitor.get("/api/scenarios").json]
    assert "twin-leak" in offered
    assert all(name.startswith("twin-") for name in offered)
    client.advance(5)
    file = (BUNDLED_FOLDER / "twin-leak.toml").read_text("utf-8").encode("utf-16")
    assert visitor.post("/api/scenarios?name=twin-leak").status == 200
    assert visitor.post("/api/scenarios?name=mine.toml&file=", file, BYTES).status == 200
    armed = [(each["target"], each["when"]["at_s"]) for each in client.state()["armed_faults"]]
    assert armed == [("feed_line_left", pytest.approx(25))] * 2


@pytest.mark.parametrize(
    ("query", "body", "cause"),
    [
        ("name=high-wing-vent-blocked", b"", "is for 'high-wing-single'"),
        (f"name={BUNDLED_FOLDER / 'twin-leak.toml'}", b"", "name: "),
        ("name=mine.toml&file=", b"[[", "mine.toml: "),
    ],
    ids=["another aircraft", "a path", "not TOML"],
)
def test_a_scenario_that_does_not_fit_arms_nothing(client, visitor, query, body, cause):
    assert cause in visitor.post(f"/api/scenarios?{query}", body, BYTES).json["error"]["message"]
    assert not client.state()["armed_faults"]
