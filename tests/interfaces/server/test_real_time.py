import gc
import time
from concurrent.futures import ThreadPoolExecutor

import msgpack
import pytest
import zmq

import rtfuel
from rtfuel.errors import InputError
from rtfuel_interfaces.server.pacing import MAX_CATCH_UP_S
from rtfuel_interfaces.server.router import Router
from rtfuel_interfaces.server.service import Service
from tests.support.server import server_thread, wait_until
from tests.support.wire import raw_socket


@pytest.fixture(scope="module")
def server():
    with server_thread(lockstep=False) as running:
        yield running


@pytest.fixture
def client(server):
    client = server.client()
    client.reset(inputs={"time_scale": 1, "power": {"engine_left": 1}})
    return client


def frames_later(client, state, frames=5):
    return wait_until(lambda: (now := client.state())["frame"] >= state["frame"] + frames and now)


def test_every_frame_is_published_and_none_runs_before_its_time(server, client):
    began_s, before = time.perf_counter(), client.state()
    with raw_socket(zmq.SUB, server.publish) as subscriber:
        states = [msgpack.unpackb(subscriber.recv()) for _ in range(60)]
    first = states[0]["frame"]
    assert [state["frame"] for state in states] == list(range(first, first + 60))
    owed_s = MAX_CATCH_UP_S + before["server"]["frame_latency_s"]
    assert states[-1]["time_s"] - before["time_s"] <= time.perf_counter() - began_s + owed_s
    assert (
        0 < states[-1]["server"]["frame_time_s"] <= states[-1]["server"]["frame_latency_s"] + 1e-3
    )


@pytest.mark.parametrize("scale", [0, 0.5, 1, 64])
def test_time_and_burn_follow_the_time_scale(client, scale):
    client.set_inputs(time_scale=scale)
    before = client.state()
    after = frames_later(client, before)
    passed_s = after["time_s"] - before["time_s"]
    assert passed_s == pytest.approx(
        scale * (after["frame"] - before["frame"]) / 120, abs=0.5001 / 120
    )
    flow_kg_s = sum(engine["fuel_flow_kg_s"] for engine in after["engines"].values())
    assert flow_kg_s > 0
    assert after["burned_kg"] - before["burned_kg"] == pytest.approx(flow_kg_s * passed_s, rel=0.01)


def test_step_is_refused_with_the_way_to_get_it(client):
    with pytest.raises(InputError, match="--lockstep") as refusal:
        client.advance(0.1)
    assert refusal.value.code == "wrong_mode"


def test_a_stall_is_counted_and_then_skipped_rather_than_caught_up(server, client, monkeypatch):
    before = client.state()["server"]
    monkeypatch.setattr(type(server.simulation), "network", lambda self: time.sleep(0.5) or {})
    client.network()
    after = frames_later(client, client.state())["server"]
    assert after["late_frames"] > before["late_frames"]
    assert after["skipped_frames"] - before["skipped_frames"] >= 58


def test_frames_and_other_peers_get_their_turn_during_a_flood(server, client):
    request, frames = msgpack.packb({"op": "state"}), set()
    with raw_socket(zmq.DEALER, server.control) as flooder, ThreadPoolExecutor(1) as thread:
        for _ in range(500):
            flooder.send(request)
        other = thread.submit(client.fail, "pump_left", "failed")
        while len(frames) < 10 or not other.done():
            flooder.send(request)
            frames.add(msgpack.unpackb(flooder.recv())["state"]["frame"])
    assert client.state()["faults"]


def test_frames_go_on_while_a_message_of_very_many_parts_is_read(server, monkeypatch):
    receive, frames_while_reading = Router.receive, set()

    def watched(router, wait):
        if (received := receive(router, wait)) is not None:
            frames_while_reading.add(server.simulation.frame)
        return received

    monkeypatch.setattr(Router, "receive", watched)
    with raw_socket(zmq.DEALER, server.control) as sender:
        sender.send_multipart([b"x"] * 50_000)
        assert msgpack.unpackb(sender.recv())["error"]["code"] == "bad_message"
    assert len(frames_while_reading) > 1


def test_frames_and_a_hosts_requests_leave_nothing_for_the_garbage_collector():
    service = Service(rtfuel.Simulation(), {}, dict)
    request = [msgpack.packb({"op": "inputs", "inputs": {"nz": -1, "power": {"engine_left": 1}}})]
    service.run_frame()
    gc.collect()
    gc.disable()
    try:
        for _ in range(500):
            service.answer(request)
            service.run_frame()
        assert gc.collect() == 0
    finally:
        gc.enable()


class TestHostLoss:
    @pytest.fixture
    def client(self):
        with server_thread(lockstep=False, hold_after_s=0.2) as running:
            client = running.client()
            client.set_inputs(power={"engine_left": 1})
            wait_until(lambda: client.state()["server"]["host_lost"])
            yield client

    @staticmethod
    def state_once_the_host_is_back(client):
        def back():
            client.set_inputs()
            return not (state := client.state())["server"]["host_lost"] and state

        return wait_until(back)

    def test_quantities_hold_while_the_host_is_silent_and_move_when_it_returns(self, client):
        lost = client.state()
        later = frames_later(client, lost)
        assert later["server"]["input_age_s"] > lost["server"]["input_age_s"] > 0.2
        assert (later["mass_kg"], later["frozen"]["fuel"]) == (lost["mass_kg"], True)
        assert later["time_s"] > lost["time_s"]
        back = self.state_once_the_host_is_back(client)
        assert back["mass_kg"] < lost["mass_kg"]
        assert not back["frozen"]["fuel"]

    def test_an_instructors_freeze_outlasts_the_hold(self, client):
        client.freeze("fuel")
        assert self.state_once_the_host_is_back(client)["frozen"]["fuel"]

    def test_the_hold_outlasts_a_reset_and_stays_out_of_a_snapshot(self, client):
        client.reset()
        assert client.state()["frozen"]["fuel"]
        client.restore(client.snapshot())
        assert client.state()["frozen"]["fuel"]
        assert not self.state_once_the_host_is_back(client)["frozen"]["fuel"]

    def test_without_the_option_silence_is_only_reported(self, server):
        client = server.client()
        client.reset(inputs={"time_scale": 1})
        silent = wait_until(lambda: (s := client.state())["server"]["input_age_s"] > 0.3 and s)
        assert not silent["server"]["host_lost"]
        assert frames_later(client, silent)["mass_kg"] < silent["mass_kg"]
