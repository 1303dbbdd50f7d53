import random
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

import rtfuel
from rtfuel.errors import InputError
from rtfuel_interfaces import NoReplyError
from rtfuel_interfaces.recording import entries, playback, recorder
from tests.support.cli import run_cli
from tests.support.server import server_process, server_thread, wait_until
from tests.support.wire import without_clock

POWER = {"power": {"engine_left": 1, "engine_right": 0.5}}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "lesson.rec"


@pytest.fixture
def many_checkpoints(monkeypatch):
    monkeypatch.setattr(recorder, "CHECKPOINT_PERIOD_S", 0)
    monkeypatch.setattr(recorder, "WRITE_PERIOD_S", 0)


def begin_lesson(client):
    client.load(tanks_kg={"wing_left": 40})
    client.set("selector_left", "crossfeed")
    client.fail("pump_left", "intermittent")
    client.fail("wing_right", "leak", 0.1, {"at_s": 1e5})


def replayed(path):
    result = run_cli("replay", path, "--json")
    assert result.code == 0, result.err
    return result.json


@pytest.mark.parametrize(("seed", "mode"), [(1, ["--lockstep"]), (2, [])])
def test_a_server_killed_at_random_moments_loses_less_than_a_second(path, seed, mode):
    chance, seen = random.Random(seed), []
    for life in range(3):
        with server_process("--record", path, "--resume", *mode) as server:
            client = server.client()
            state = without_clock(client.state())
            assert client.status()["origin"] == ("resume" if life else "start")
            if life:
                assert "resumed" in server.output()
                assert state["frame"] >= max(s["frame"] for t, s in seen if t < seen[-1][0] - 1)
                assert state["positions"]["selector_left"] == "crossfeed"
                assert state["tanks"]["wing_left"]["mass_kg"] < 50  # it is being refilled
                assert [len(state[key]) for key in ("faults", "armed_faults")] == [1, 1]
                assert not mode or state in [s for _, s in seen]
            else:
                begin_lesson(client)
                client.set_inputs(**POWER)
            if life == 2:
                break
            seen = [(time.monotonic(), state)]
            while time.monotonic() < seen[0][0] + 1.01:
                seen.append((time.monotonic(), client.advance(0.01) if mode else client.state()))
                time.sleep(0.005)
            threading.Timer(chance.uniform(0, 0.4), server.process.kill).start()
            hasty = server.client(timeout_s=0.05)
            while server.process.poll() is None:
                try:
                    seen.append((time.monotonic(), hasty.advance(0) if mode else hasty.state()))
                except NoReplyError:  # it may have been carried out
                    seen.append((seen[-1][0], {**seen[-1][1], "frame": seen[-1][1]["frame"] + 1}))
                time.sleep(0.005)
    result = replayed(path)
    assert (result["exact"], result["complete"]) == (True, True)
    assert [event["op"] for event in result["events"]][-2:] == ["resume", "resume"]


def test_a_file_cut_anywhere_resumes_from_its_last_whole_frame(path, many_checkpoints):
    with server_thread(record=path) as server:
        client = server.client()
        begin_lesson(client)
        states = [client.state(), *(client.advance(0.5, POWER) for _ in range(6))]
    data, chance = path.read_bytes(), random.Random(3)
    begun = data.index(b"\xa4step")
    for length in [len(data), *(chance.randrange(begun, len(data)) for _ in range(8))]:
        path.write_bytes(data[:length] + bytes(chance.choice([0, 4096])))
        frames = max(entry[2] for entry in list(entries.read_entries(path))[1:])
        with server_thread(record=path, resume=True) as server:
            client = server.client()
            assert client.state() == states[frames]
            assert [client.advance(0.5, POWER) for _ in states[frames + 1 :]] == states[
                frames + 1 :
            ]
        result = replayed(path)
        assert (result["exact"], result["state"], result["elapsed_s"]) == (True, states[-1], 3)


def test_only_what_follows_the_last_checkpoint_is_read(path, many_checkpoints, monkeypatch):
    monkeypatch.setattr(entries, "_SEARCH_BYTES", 7)
    with server_thread(record=path) as server:
        client = server.client()
        for _ in range(20):
            state = client.advance(0.5, POWER)
        client.request("state", id=b"\x94\xaacheckpoint")
    played = []
    change = playback.apply_change
    monkeypatch.setattr(playback, "apply_change", lambda *a: played.append(a[1]) or change(*a))
    with server_thread(record=path, resume=True) as server:
        assert server.client().state() == state
    assert played == ["restore"]


@pytest.mark.parametrize("has_checkpoints", [False, True])
@pytest.mark.parametrize("is_frozen", [False, True])
def test_a_resumed_server_keeps_an_instructors_freeze_and_not_the_hold(
    path, request, has_checkpoints, is_frozen
):
    if has_checkpoints:
        request.getfixturevalue("many_checkpoints")
    with server_thread(lockstep=False, record=path, hold_after_s=0.01) as server:
        client = server.client()
        client.freeze("fuel", is_frozen)
        wait_until(lambda: client.status()["host_lost"])
    with server_thread(lockstep=False, record=path, resume=True) as server:
        assert server.client().state()["frozen"]["fuel"] == is_frozen
    assert replayed(path)["exact"]


@pytest.mark.parametrize("length", [None, 0, 5, len(entries.SIGNATURE) + 40])
def test_with_nothing_to_resume_it_starts(path, length):
    if length is not None:
        with server_thread(record=path):
            pass
        path.write_bytes(path.read_bytes()[:length])
    with server_thread(record=path, resume=True) as server:
        assert server.client().status()["origin"] == "start"
    assert replayed(path)["complete"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"aircraft": "narrow-body"}, "of twin-turboprop, not of narrow-body"),
        ({"rate_hz": 60}, "with --rate 120"),
        ({"lockstep": False}, "with --lockstep"),
        ({"made_with": {"fuel": "jp-4"}}, "without --fuel"),
    ],
)
def test_another_run_is_refused_and_the_file_left_alone(path, options, words):
    with server_thread(record=path):
        pass
    before = path.read_bytes()
    with pytest.raises(InputError, match=words), server_thread(record=path, resume=True, **options):
        pass
    assert path.read_bytes() == before


def test_a_file_that_is_no_recording_is_left_alone(path):
    path.write_text("notes")
    with (
        pytest.raises(InputError, match="not a recording"),
        server_thread(record=path, resume=True),
    ):
        pass
    assert path.read_text() == "notes"


def test_two_servers_cannot_record_in_one_file(path):
    with server_thread(record=path) as server:
        with pytest.raises(InputError, match="another"), server_thread(record=path, resume=True):
            pass
        state = server.client().advance(1)
    assert replayed(path)["state"] == state


def test_an_aircraft_edited_meanwhile_gives_way_to_the_recorded_one(path, caplog):
    with server_thread(record=path) as server:
        state = server.client().advance(1, POWER)
    tables = rtfuel.Aircraft.load("twin-turboprop").to_dict()
    tables["accumulator"]["avi_left"]["capacity"] = "12 L"
    with server_thread(rtfuel.Aircraft.from_dict(tables), record=path, resume=True) as server:
        assert server.client().state() == state
    assert "the aircraft has changed" in caplog.text


def test_a_recording_of_the_first_release_resumes(path):
    shutil.copy(Path(__file__).parents[2] / "fixtures/v0.1/narrow-body.rec", path)
    with server_thread("narrow-body", record=path, resume=True) as server:
        state = server.client().advance(1)
    assert state["time_s"] == 6
    assert replayed(path)["state"] == state


def test_closing_keeps_the_recording_whole_where_terminate_runs_no_clean_up(path, monkeypatch):
    monkeypatch.setattr(subprocess.Popen, "terminate", subprocess.Popen.kill)  # as on Windows
    with server_process("--lockstep", "--record", path) as server:
        state = server.client().advance(1, POWER)
    result = replayed(path)
    assert (server.process.returncode, result["complete"], result["state"]) == (0, True, state)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_status_shows_a_full_disk_in_lockstep_too(monkeypatch):
    monkeypatch.setattr("rtfuel_interfaces.cli.connection.TIMEOUT_S", 60)
    with server_thread(record=Path("/dev/full"), resume=True) as server:
        shown = run_cli("status", "--control", server.control).out
    assert "RECORDING FAILED: No space left" in " ".join(shown.split())


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on another process's files")
def test_a_recording_catches_up_when_a_full_disk_has_room_again(path):
    with server_process("--lockstep", "--record", path) as server:
        client, process = server.client(), psutil.Process(server.process.pid)
        unlimited = process.rlimit(psutil.RLIMIT_FSIZE)
        process.rlimit(psutil.RLIMIT_FSIZE, (path.stat().st_size + 30, unlimited[1]))
        begin_lesson(client)
        wait_until(lambda: client.advance(0.1, POWER) and client.status()["recording"] == "failed")
        state = client.advance(1)
        process.rlimit(psutil.RLIMIT_FSIZE, unlimited)
        wait_until(lambda: client.status()["recording"] == "on")
        assert client.status()["recording_error"] is None
    result = replayed(path)
    assert (result["complete"], result["exact"], result["state"]) == (True, True, state)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_what_waits_for_a_full_disk_is_let_go_at_a_limit(monkeypatch, caplog):
    monkeypatch.setattr(recorder, "MAX_BACKLOG_BYTES", 1000)
    with server_thread(record=Path("/dev/full")) as server:
        client = server.client()
        wait_until(lambda: client.advance(0.1) and "has ended" in caplog.text)
        wait_until(lambda: server.server._recorder._writer.backlog_bytes == 0)
        assert "No space left" in client.status()["recording_error"]


def test_a_surrogate_resumes_on_its_recorded_surfaces(path):
    shutil.copy(Path(__file__).parents[2] / "fixtures/v0.1/high-wing-single-surrogate.rec", path)
    ended = replayed(path)["state"]
    with server_thread("high-wing-single", model="surrogate", record=path, resume=True) as server:
        assert server.client().state() == ended
