import math

import msgpack
import pytest
import zmq

from rtfuel_interfaces.protocol import MAX_PART_BYTES, MAX_REQUEST_BYTES
from tests.support.server import server_thread
from tests.support.wire import ask, raw_socket

GOOD = {"nz": -1.0, "pressure_altitude_m": 3000}
PUMP = {"op": "fail", "target": "pump_left", "fault": "failed"}


def inputs(**bad):
    return {"op": "inputs", "inputs": {**GOOD, **bad}}


# A request, its error code, and words that the message must hold.
REFUSALS = [
    (b"", "bad_message", "msgpack"),
    (b"\xc1", "bad_message", "msgpack"),
    (b'{"op": "state"}', "bad_message", "msgpack"),
    (msgpack.packb({"op": "state"})[:-1], "bad_message", "msgpack"),
    (msgpack.packb({"op": "state"}) * 2, "bad_message", "msgpack"),
    (b"\x81\xa2op\xa1\xff", "bad_message", "msgpack"),
    (b"\x91" * 100_000, "bad_message", "msgpack"),
    (b"\xdd\xff\xff\xff\xff", "bad_message", "msgpack"),
    (["state"], "bad_message", "map"),
    ({1: "state"}, "bad_message", "map"),
    (bytes(MAX_REQUEST_BYTES + 1), "too_large", str(MAX_REQUEST_BYTES)),
    ({"op": "state", "id": [[]] * 100}, "too_large", "maps and lists"),
    ({}, "missing_field", "op"),
    ({"op": 3}, "bad_type", "op"),
    ({"op": "stat"}, "unknown_name", "'state'"),
    ({"op": "state", "v": 2}, "bad_version", "version 1"),
    ({"op": "state", "id": math.nan}, "bad_type", "id"),
    ({"op": "state", "id": "x" * 1000}, "bad_type", "id"),
    ({"op": "state", "host": 7}, "bad_type", "host"),
    ({"op": "state", "host": "x" * 1000}, "bad_type", "host"),
    ({"op": "step"}, "missing_field", "dt_s"),
    ({"op": "step", "dt": 1}, "unknown_name", "'dt_s'"),
    ({"op": "step", "dt_s": "1"}, "bad_type", "dt_s"),
    ({"op": "step", "dt_s": True}, "bad_type", "dt_s"),
    ({"op": "step", "dt_s": math.nan, "inputs": GOOD}, "bad_value", "dt_s"),
    ({"op": "step", "dt_s": -0.1, "inputs": GOOD}, "bad_value", "dt_s"),
    ({"op": "step", "dt_s": 61, "inputs": GOOD}, "bad_value", "dt_s"),
    ({"op": "step", "dt_s": 1, "inputs": {**GOOD, "nx": math.inf}}, "bad_value", "nx"),
    ({"op": "inputs", "inputs": {**GOOD, b"nx": 0}}, "bad_type", "nx"),
    (inputs(pressure_altitude=0), "unknown_name", "'pressure_altitude_m'"),
    (inputs(self=0), "unknown_name", "self"),
    (inputs(ny=math.nan), "bad_value", "ny"),
    (inputs(ny="level"), "bad_type", "ny"),
    (inputs(ny=True), "bad_type", "ny"),
    (inputs(ny=msgpack.ExtType(1, b"")), "bad_type", "ny"),
    (inputs(ny=2**64 - 1), "bad_value", "ny"),
    (inputs(time_scale=65), "bad_value", "time_scale"),
    (inputs(power=0.5), "bad_type", "power"),
    (inputs(power={"engine_left": 0.5, "engine_rihgt": 0.5}), "unknown_name", "'engine_right'"),
    (inputs(power={"engine_left": 0.5, "engine_right": 1.5}), "bad_value", "power"),
    (inputs(fuel_flow_kg_s={"engine_left": -1}), "bad_value", "fuel_flow_kg_s"),
    ({"op": "set", "target": "pump_lef", "position": "off"}, "unknown_name", "'pump_left'"),
    ({"op": "set", "target": "pump_left", "position": "of"}, "unknown_name", "'off'"),
    ({**PUMP, "fault": "faild"}, "unknown_name", "'failed'"),
    ({**PUMP, "severity": 2}, "bad_value", "severity"),
    ({**PUMP, "when": {"after_s": math.nan}}, "bad_value", "after_s"),
    ({**PUMP, "when": {"signal": "inputs.nzz", "below": 0}}, "unknown_name", "'inputs.nz'"),
    ({"op": "clear", "target": "nothing"}, "unknown_name", "target"),
    ({"op": "reset", "fuel": "diesel"}, "unknown_name", "fuel"),
    ({"op": "reset", "fuel": "jp-4", "tanks_m3": {"wing_left": 99}}, "bad_value", "wing_left"),
    ({"op": "reset", "variant": "best", "inputs": {"nz": math.nan}}, "bad_value", "nz"),
    ({"op": "load", "tanks_kg": {"wing_left": 1, "wing_right": -1}}, "bad_value", "wing_right"),
    ({"op": "freeze", "what": "time", "on": True}, "unknown_name", "what"),
    ({"op": "freeze", "what": "all", "on": 1}, "bad_type", "on"),
    ({"op": "restore", "snapshot": b"not one"}, "bad_value", "snapshot"),
]


@pytest.fixture(scope="module")
def server():
    with server_thread() as running:
        running.client().advance(1.0)
        yield running


@pytest.fixture(scope="module")
def peer(server):
    with raw_socket(zmq.REQ, server.control) as socket:
        yield socket


@pytest.mark.parametrize(("bad", "code", "words"), REFUSALS, ids=range(len(REFUSALS)))
def test_a_bad_request_is_refused_by_name_and_changes_nothing(peer, bad, code, words):
    before = ask(peer, {"op": "snapshot"}), ask(peer, {"op": "state"})
    reply = ask(peer, bad)
    assert (reply["v"], reply["ok"], reply["error"]["code"]) == (1, False, code), reply
    assert words in reply["error"]["message"]
    assert (ask(peer, {"op": "snapshot"}), ask(peer, {"op": "state"})) == before


def test_a_refusal_echoes_the_id_and_does_not_echo_a_huge_name(peer):
    reply = ask(peer, {"op": "set", "target": "x" * 500_000, "position": "on", "id": "a"})
    assert reply["id"] == "a"
    assert len(reply["error"]["message"]) < 500


@pytest.mark.parametrize("parts", [2, 15, 16, 17, 1000])
def test_a_message_of_many_parts_gets_one_refusal(peer, parts):
    peer.send_multipart([msgpack.packb({"op": "reset"})] * parts)
    assert msgpack.unpackb(peer.recv())["error"]["code"] == "bad_message"
    assert ask(peer, {"op": "state"})["state"]["time_s"] == 1.0


def test_a_part_beyond_the_hard_limit_drops_only_its_sender(server, peer):
    with (
        raw_socket(zmq.DEALER, server.control) as sender,
        sender.get_monitor_socket(zmq.EVENT_DISCONNECTED) as dropped,
    ):
        sender.send(bytes(MAX_PART_BYTES + 1))
        assert dropped.poll(60_000)
        sender.disable_monitor()
    assert ask(peer, {"op": "state"})["ok"]


def test_a_defect_in_the_model_is_reported_and_the_server_goes_on(server, peer, monkeypatch):
    monkeypatch.setattr(type(server.simulation), "network", lambda self: 1 / 0)
    assert ask(peer, {"op": "network"})["error"]["code"] == "internal"
    assert ask(peer, {"op": "state"})["ok"]
