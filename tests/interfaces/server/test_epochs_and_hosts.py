import time

import msgpack
import pytest
import zmq

import rtfuel
from rtfuel.errors import InputError
from rtfuel_interfaces.server import host_watch
from tests.support.cli import run_cli
from tests.support.server import server_thread, wait_until
from tests.support.wire import ask, raw_socket, without_clock

both_modes = pytest.mark.parametrize("lockstep", [True, False], ids=["lockstep", "real time"])


@pytest.fixture
def wait(monkeypatch):
    """Moves the watch's clock, which otherwise stands still."""

    class Clock:
        now_s = 0.0

        def perf_counter(self):
            return self.now_s

        def wait(self, seconds):
            self.now_s += seconds

    monkeypatch.setattr(host_watch, "time", clock := Clock())
    monkeypatch.setattr("rtfuel_interfaces.cli.connection.TIMEOUT_S", 60)
    return clock.wait


def fly(client, lockstep):
    for _ in range(2):
        client.advance(0.01) if lockstep else client.set_inputs(nz=1)


def shown(server):
    return " ".join(run_cli("status", "--control", server.control).out.split())


def test_the_epoch_changes_at_a_reset_a_restore_to_any_frame_and_a_restart():
    with server_thread() as server:
        host, instructor = server.client(), server.client()
        host.advance(1)
        seen, later = [(host.epoch, host.status()["origin"])], instructor.snapshot()
        following = host.advance(1)
        instructor.fail("pump_left", "failed")
        with pytest.raises(InputError):
            instructor.reset(fuel="water")
        assert host.status()["epoch"] == seen[0][0]
        for act in (instructor.reset, *[lambda: instructor.restore(later)] * 2):
            act()
            state = host.advance(1)
            seen.append((host.epoch, instructor.status()["origin"]))
        assert state == following
    with server_thread() as server:
        seen.append((server.client().status()["epoch"], "start"))
    assert [origin for _, origin in seen] == ["start", "reset", "restore", "restore", "start"]
    assert len({float(epoch) for epoch, _ in seen}) == 5


@both_modes
def test_a_subscriber_sees_the_epoch_change(lockstep):
    with server_thread(lockstep=lockstep, stamp=lockstep) as server:
        client = server.client()
        with client.subscribe() as states:
            client.restore(client.snapshot())
            epoch = client.status()["epoch"]

            def restored():
                fly(client, lockstep)
                return (
                    (state := states.latest(0.01)) and state["server"]["epoch"] == epoch and state
                )

            state = wait_until(restored)
    assert state["server"]["origin"] == "restore"
    assert without_clock(state).keys() == rtfuel.Simulation().state().keys()


@both_modes
def test_a_host_that_falls_silent_is_shown_as_lost(lockstep, wait):
    with server_thread(lockstep=lockstep) as server:
        host, desk = server.client(), server.client(is_host=False)
        fly(desk, lockstep)
        server.client().set_inputs(nz=1)
        assert desk.status()["host"] == "none"
        fly(host, lockstep)
        assert "HOST" not in shown(server)
        wait(2.1)
        fly(desk, lockstep)
        assert "HOST LOST" in shown(server)
        asked = run_cli("status", "--server", "--json", "--control", server.control)
        assert asked.json["host"] == "lost"
        fly(server.client(), lockstep)
        assert desk.status()["host"] == "live"


@both_modes
def test_a_second_named_host_is_refused_until_the_first_is_lost_or_leaves(
    lockstep, wait, monkeypatch
):
    monkeypatch.setattr("rtfuel_interfaces.client.HOST_SILENCE_S", 0)
    with server_thread(lockstep=lockstep) as server:
        first, second, desk = server.client(), server.client(), server.client()
        first.claim_host("jsbsim")
        for _ in range(3):  # a paused host only shows that it is there
            wait(1.5)
            first.status()
        for act in (lambda: second.claim_host("jsbsim"), second.reset):
            with pytest.raises(InputError, match="'jsbsim' is flying") as refusal:
                act()
            assert refusal.value.code == "host_taken"
        assert desk.status()["origin"] == "start"
        assert "host jsbsim" in shown(server)
        wait(2.1)
        second.claim_host("xplane")
        with pytest.raises(InputError, match="xplane"):
            fly(first, lockstep)
        first.release_host()
        assert (desk.status()["host"], desk.status()["host_name"]) == ("live", "xplane")
        second.release_host()
        assert "HOST LEFT" in shown(server)
        first.claim_host("jsbsim")


def test_a_host_started_again_at_once_waits_for_its_killed_self_to_be_missed(monkeypatch):
    monkeypatch.setattr(host_watch, "HOST_SILENCE_S", 0.2)
    with server_thread() as server:
        began_s = time.perf_counter()
        server.client().claim_host("killed")
        server.client().claim_host("new")
        assert time.perf_counter() - began_s >= 0.2
        assert server.client().status()["host_name"] == "new"


@pytest.mark.parametrize("count", [2, 3])
def test_clients_that_step_in_turn_are_flagged_and_one_that_reconnects_is_not(count, wait, caplog):
    with server_thread() as server:
        clients = [server.client() for _ in range(count)]
        for client in clients:
            fly(client, True)
        assert not clients[0].status()["host_conflict"]
        for client in clients * 2:
            client.advance(0.01)
        assert "TWO HOSTS" in shown(server)
        wait(5.1)
        fly(clients[-1], True)
        assert not clients[0].status()["host_conflict"]
    assert caplog.text.count("two clients") == 1


def test_a_client_that_says_it_is_no_host_is_flagged_too_if_it_steps(wait):
    with server_thread() as server:
        host, desk = server.client(), server.client(is_host=False)
        host.claim_host("jsbsim")
        for client in (host, desk, host):
            client.advance(0.01)
        assert (desk.status()["host_conflict"], desk.status()["host_name"]) == (True, "jsbsim")


def test_a_dealer_with_a_fixed_id_is_answered_while_its_old_connection_lingers():
    with (
        server_thread() as server,
        raw_socket(zmq.DEALER, server.control, routing_id=b"host") as old,
    ):
        assert ask(old, {"op": "status"})["ok"]
        with raw_socket(zmq.DEALER, server.control, routing_id=b"host", rcvtimeo=20_000) as new:
            assert ask(new, {"op": "step", "dt_s": 1})["state"]["time_s"] == 1


def as_matlab_sends_it(value):
    if isinstance(value, dict):
        return {key: as_matlab_sends_it(item) for key, item in value.items()} or []
    return float(value) if type(value) is int else value


def test_whole_numbers_may_be_floats_and_an_empty_map_an_empty_list():
    requests = [
        {"op": "reset", "v": 1, "id": 4, "seed": 7, "tanks_m3": {}, "inputs": {}},
        {"op": "fail", "target": "pump_left", "fault": "intermittent", "severity": 1},
        {"op": "inputs", "inputs": {}},
        {"op": "load", "tanks_kg": {}},
        {"op": "step", "dt_s": 3, "inputs": {}},
    ]
    with server_thread() as server, raw_socket(zmq.REQ, server.control) as peer:
        runs = [
            [ask(peer, msgpack.packb(convert(request))) for request in requests]
            for convert in (dict, as_matlab_sends_it)
        ]
        assert ask(peer, {"op": "reset", "seed": 1.5})["error"]["code"] == "bad_type"
        assert ask(peer, {"op": "inputs", "inputs": [1]})["error"]["code"] == "bad_type"
    assert all(reply["ok"] for reply in runs[1]), runs[1]
    assert runs[1][-1]["state"] == runs[0][-1]["state"]
