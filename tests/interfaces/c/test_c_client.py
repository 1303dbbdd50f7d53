"""The C client, built with -Werror and the address sanitizer, against the real server."""

import os
import re
import shutil
import subprocess
import threading
from pathlib import Path

import msgpack
import pytest
import zmq

import rtfuel
from rtfuel_interfaces.keys import ServerKeys
from tests.support.declared import twin_with_a_bug_and_a_start
from tests.support.server import PATIENCE_S, nobody_at, server_thread

SOURCE = Path(__file__).parents[3] / "interfaces" / "c"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
# A message may claim more entries than memory can hold; malloc then says no, as it would unaided.
ENVIRONMENT = {**os.environ, "ASAN_OPTIONS": "allocator_may_return_null=1"}


def run(*command):
    return subprocess.run(
        [*map(str, command)],
        capture_output=True,
        text=True,
        env=ENVIRONMENT,
        timeout=PATIENCE_S * 2,
    )


def succeeds(*command):
    result = run(*command)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def libraries():
    if all(map(shutil.which, ("cc", "make", "pkg-config"))):
        for msgpack_c in ("msgpack-c", "msgpack"):
            if (found := run("pkg-config", "--libs", "libzmq", msgpack_c)).returncode == 0:
                return found.stdout.split()
    message = "on Debian: sudo apt-get install gcc make pkg-config libzmq3-dev libmsgpack-dev"
    return pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder, linked = tmp_path_factory.mktemp("c"), libraries()
    commands = succeeds("make", "-C", SOURCE, f"OUT={folder}", "SANITIZE=1", "CFLAGS=-O0 -g")
    assert "-std=c99 -pedantic -Wall -Wextra -Werror" in commands
    sources = Path(__file__).with_name("checks.c"), folder / "librtfuel.a"
    succeeds("cc", *SANITIZERS, f"-I{SOURCE}", *sources, *linked, "-o", folder / "checks")
    return folder


def test_the_example_sees_the_avi_feed(built):
    with server_thread() as server:
        printed = succeeds(built / "example_host", server.control).splitlines()
    litres = [float(line.split()[-3]) for line in printed if line.endswith("feeding")]
    assert len(litres) > 15
    assert litres == sorted(set(litres), reverse=True)


def test_the_example_fails_on_an_aircraft_with_no_avi(built):
    with server_thread("high-wing-single") as server:
        assert run(built / "example_host", server.control).returncode == 1


def test_the_example_says_when_the_server_is_not_in_lockstep_and_does_not_reset_it(built):
    with server_thread(lockstep=False) as server:
        server.client().fail("pump_left", "failed")
        result = run(built / "example_host", server.control)
        assert server.client().state()["faults"]
    assert result.returncode == 2
    assert "--lockstep" in result.stderr


def test_the_frames_in_the_docs_compile(built):
    page = (SOURCE.parents[1] / "docs" / "hosts" / "c.md").read_text(encoding="utf-8")
    (source := built / "frame.c").write_text("".join(re.findall(r"(?s)```c\n(.*?)```", page)))
    succeeds("cc", "-std=c99", "-Wall", "-Werror", "-fsyntax-only", f"-I{SOURCE}", source)


def test_every_request_works_in_lockstep(built):
    with server_thread() as server:
        succeeds(built / "checks", "lockstep", server.control)


def test_a_frame_sends_any_input_and_reads_any_signal_and_a_second_host_is_refused(
    built, monkeypatch
):
    monkeypatch.setattr("rtfuel_interfaces.server.host_watch.HOST_SILENCE_S", PATIENCE_S)
    with server_thread() as server:
        succeeds(built / "checks", "frames", server.control)


def test_an_aircrafts_own_input_and_start_need_no_change_in_the_client(built):
    with server_thread(twin_with_a_bug_and_a_start()) as server:
        succeeds(built / "checks", "declared", server.control)


def test_a_host_posts_inputs_and_reads_the_latest_state_with_keys(built):
    (server_public, server_secret), (public, secret) = zmq.curve_keypair(), zmq.curve_keypair()
    keys = ServerKeys(server_secret, frozenset([public]))
    with server_thread(lockstep=False, keys=keys) as server:
        addresses = server.control, server.publish
        succeeds(built / "checks", "real_time", *addresses, server_public.decode(), secret.decode())


def test_a_client_times_out_and_then_finds_a_server_that_starts_late(built):
    with nobody_at() as control, nobody_at() as publish:
        command = [built / "checks", "nobody", control, publish]
        host = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT)
        first_line = host.stdout.readline()
    with host, server_thread(control=control, publish=publish):
        try:
            assert (first_line, host.wait(PATIENCE_S)) == ("timed out\n", 0)
        finally:
            host.kill()


def test_a_malformed_reply_is_reported_and_leaves_the_state_alone(built):
    state = rtfuel.Simulation().state()
    engine = state["engines"]["engine_left"]
    changes = [{name: "text"} for name in ("frame", "time_s", "cg_m", "tanks", "fuel", "warnings")]
    changes += [
        {"mass_kg": float("nan")},
        {"engines": {"x" * 500: engine}},
        {"engines": {str(number): engine for number in range(17)}},
        {"warnings": ["lamp"] * 129},
    ]
    whole = msgpack.packb({"v": 1, "ok": True, "state": state})
    replies = [b"", b"\xc1", b"\xdd\xff\xff\xff\xff", b"\x91" * 1000, whole[: len(whole) // 2]]
    replies += [msgpack.packb({"v": 1, "ok": True, "state": state | change}) for change in changes]
    replies.append(msgpack.packb({"v": 1, "ok": False, "error": {"code": "last"}}))

    def answer():
        for reply in replies:
            impostor.recv()
            impostor.send(reply)

    with zmq.Context() as context, context.socket(zmq.REP) as impostor:
        impostor.rcvtimeo, impostor.linger = PATIENCE_S * 1000, 0
        port = impostor.bind_to_random_port("tcp://127.0.0.1")
        thread = threading.Thread(target=answer)
        thread.start()
        try:
            succeeds(built / "checks", "nonsense", f"tcp://127.0.0.1:{port}")
        finally:
            thread.join()
