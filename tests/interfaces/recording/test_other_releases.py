import shutil
from pathlib import Path

import msgpack
import pytest

from rtfuel_interfaces.recording.entries import SIGNATURE, pack_entry, read_entries
from tests.support.cli import run_cli
from tests.support.server import server_thread

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("v0.1/*.rec")), ids=lambda path: path.stem)
def test_a_recording_of_each_bundled_aircraft_from_the_first_release_plays_whole(path):
    result = run_cli("replay", path, "--json")
    assert result.code == 0, result.err
    played, (*_, (_, ticks, frame, (time_s, mass_kg, *_))) = result.json, read_entries(path)
    assert (played["complete"], played["frames"], played["left_out"]) == (True, ticks, [])
    assert [event["op"] for event in played["events"]][-4:] == ["restore", "load", "clear", "reset"]
    assert (played["state"]["frame"], played["state"]["time_s"]) == (frame, time_s)
    assert played["state"]["mass_kg"] == pytest.approx(mass_kg, rel=0.01)


def test_it_says_how_far_the_results_have_moved_and_what_it_left_out(tmp_path):
    path = tmp_path / "other.rec"
    with server_thread(record=path) as server:
        client = server.client()
        for _ in range(60):
            client.advance(0.1)
    header, *rest = read_entries(path)
    first_mark = next(entry for entry in rest if entry[0] == "mark")[3]
    first_mark[1] += 2.5
    first_mark[-1] -= 4000
    too_much = msgpack.packb({"op": "load", "tanks_kg": {"wing_left": 1e6}})
    changed = [{**header, "release": "0.0.9"}, ["request", 0, 0, too_much], *rest]
    path.write_bytes(SIGNATURE + b"".join(pack_entry(msgpack.packb(entry)) for entry in changed))
    result = run_cli("replay", path)
    assert result.code == 0
    for words in (
        "rtfuel 0.0.9 made it",
        "inlet pressure: +4 kPa, at 3.00 s",
        "fuel aboard: -2.5 kg, at 3.00 s",
        "Left out at 0.00 s, as this release refuses it: load",
        "after 60 frames",
    ):
        assert words in result.out
    assert "fuel lost" not in result.out


@pytest.mark.parametrize("is_ours", [False, True])
def test_of_a_later_releases_requests_only_what_is_unknown_is_left_out(tmp_path, is_ours):
    path, inputs = tmp_path / "later.rec", {"nz": 2.0, "power": {"engine_left": 0.75}}
    with server_thread(record=path) as server:
        state = server.client().advance(1, inputs)
    header, _, *marks = read_entries(path)
    later = {"hail": 1, **inputs, "power": {"apu": 1, **inputs["power"]}}
    requests = [{"op": "deice"}, {"op": "step", "dt_s": 1, "inputs": later, "smoothly": True}]
    played = [["request", 0, frame, msgpack.packb(r)] for frame, r in enumerate(requests)]
    changed = [header if is_ours else {**header, "release": "9.0.0"}, *played, *marks]
    path.write_bytes(SIGNATURE + b"".join(pack_entry(msgpack.packb(entry)) for entry in changed))
    result = run_cli("replay", path, "--json")
    if is_ours:
        assert (result.code, "deice" in result.err) == (2, True)
    else:
        assert (result.code, result.json["state"]) == (0, state)
        for word, request in zip(
            ("deice", "smoothly", "hail"), result.json["left_out"], strict=True
        ):
            assert word in request["why"]


def test_a_stored_recording_with_switches_checkpoints_and_a_resume_plays_and_resumes(tmp_path):
    path = shutil.copy(FIXTURES / "v0.2/resumed.rec", tmp_path)
    played = run_cli("replay", path, "--json").json  # it need not be exact, as the model improves
    assert [event["op"] for event in played["events"]] == ["fail", "set", "resume", "set"]
    assert (played["complete"], played["left_out"], played["elapsed_s"]) == (True, [], 4)
    with server_thread(record=Path(path), resume=True) as server:
        state = server.client().state()
    assert (state["time_s"], state["positions"]["bus_left"]) == (4, "off")
    assert state["armed_faults"][0]["when"] == {"target": "pump_right", "position": "off"}
