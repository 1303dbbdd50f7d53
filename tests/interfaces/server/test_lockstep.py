import msgpack
import pytest
import zmq

import rtfuel
from rtfuel_interfaces.server import replies
from tests.support.server import server_thread, wait_until
from tests.support.wire import ask, raw_socket

INVERTED = {"nz": -1, "power": {"engine_left": 1, "engine_right": 0.5}}


@pytest.fixture(scope="module")
def server():
    with server_thread() as running:
        yield running


@pytest.fixture
def client(server):
    client = server.client()
    client.reset()
    return client


def test_every_operation_does_over_the_wire_what_it_does_in_python(client):
    def exercise(subject):
        subject.reset(fuel="jp-4", variant="best", tanks_m3={"wing_left": 0.2}, seed=3)
        subject.set_inputs(pressure_altitude_m=3000)
        subject.fail("pump_left", "failed")
        subject.fail("filter_right", "blocked", 0.5, {"after_s": 1, "ramp_s": 2})
        subject.advance(2, INVERTED)
        saved = subject.snapshot()
        subject.advance(1)
        subject.restore(saved)
        subject.set("selector_left", "crossfeed")
        subject.load(tanks_kg={"wing_right": 50})
        subject.clear("pump_left")
        subject.freeze("fuel")
        subject.advance(0.5, {"nz": 1})
        return subject.state(), subject.network()

    state, network = exercise(rtfuel.Simulation())
    assert exercise(client) == (state, network)
    assert state["time_s"] == 2.5
    assert state["added_kg"] < 0 < state["burned_kg"]


@pytest.mark.parametrize("slices", [[0.001] * 1000, [1 / 60] * 60, [0.1, 0, 0.2, 0.7], [1 / 7] * 7])
def test_time_sliced_in_any_way_gives_the_same_state_bit_for_bit(client, slices):
    whole = client.advance(1, INVERTED)
    client.reset()
    for dt_s in slices:
        sliced = client.advance(dt_s, INVERTED)
    assert sliced["frame"] == len(slices)
    assert {**sliced, "frame": 1} == whole


def test_each_step_is_published_once_as_a_single_part_and_nothing_else_is(server, client):
    with raw_socket(zmq.SUB, server.publish) as subscriber:
        wait_until(lambda: client.advance(0) and subscriber.poll(10))
        stepped = [client.advance(0.5)]
        client.state()
        client.set_inputs(nz=2)
        stepped.append(client.advance(0.001))
        published = []
        while stepped[-1] not in published:
            (part,) = subscriber.recv_multipart()
            published.append(msgpack.unpackb(part))
    assert published[-2:] == stepped


@pytest.mark.parametrize("request_id", [7, -1.5, "seven", b"\x00", None, 2**64 - 1])
@pytest.mark.parametrize("op", ["state", "clear", "unknown"])
def test_the_reply_echoes_the_id(server, op, request_id):
    with raw_socket(zmq.REQ, server.control) as peer:
        assert ask(peer, {"op": op, "id": request_id})["id"] == request_id
        assert "id" not in ask(peer, {"op": op})


@pytest.mark.parametrize("envelope", [[], [b""], [b"a proxy's route", b""]])
def test_a_dealer_gets_its_envelope_back(server, envelope):
    with raw_socket(zmq.DEALER, server.control) as dealer:
        dealer.send_multipart([*envelope, msgpack.packb({"op": "clear"})])
        assert dealer.recv_multipart() == [*envelope, msgpack.packb({"v": 1, "ok": True})]


def test_peers_that_send_ahead_each_get_their_own_replies_in_order(server):
    with (
        raw_socket(zmq.DEALER, server.control) as first,
        raw_socket(zmq.DEALER, server.control) as second,
    ):
        for number in range(300):
            first.send(msgpack.packb({"op": "state", "id": number}))
            second.send(msgpack.packb({"op": "nothing", "id": -number}))
        assert [msgpack.unpackb(first.recv())["id"] for _ in range(300)] == list(range(300))
        assert [-msgpack.unpackb(second.recv())["id"] for _ in range(300)] == list(range(300))


def test_a_peer_that_leaves_before_its_reply_harms_nobody(server, client):
    with raw_socket(zmq.DEALER, server.control, linger=60_000) as leaver:
        leaver.send(msgpack.packb({"op": "step", "dt_s": 1}))
    assert wait_until(lambda: client.state()["time_s"]) == 1


def send_steps_without_reading(dealer, client, count):
    for _ in range(count):
        dealer.send(msgpack.packb({"op": "step", "dt_s": 0}))
    wait_until(lambda: client.state()["frame"] == count)


def test_a_peer_that_reads_late_still_gets_every_reply(server, client):
    with raw_socket(zmq.DEALER, server.control, rcvhwm=1) as dealer:
        send_steps_without_reading(dealer, client, 8000)
        frames = [msgpack.unpackb(dealer.recv())["state"]["frame"] for _ in range(8000)]
    assert frames == list(range(1, 8001))


def test_a_peer_that_never_reads_costs_bounded_memory_until_it_leaves(server, client, monkeypatch):
    monkeypatch.setattr(replies, "MAX_KEPT_BYTES", 100_000)
    kept = server.server._router.replies
    with raw_socket(zmq.DEALER, server.control, rcvhwm=1) as dealer:

        def is_full():
            for _ in range(100):
                dealer.send(msgpack.packb({"op": "snapshot"}))
            return kept.kept_bytes > 50_000

        wait_until(is_full)
        send_steps_without_reading(dealer, client, 100)
        assert kept.kept_bytes <= 100_000
    wait_until(lambda: kept.kept_bytes == 0)
