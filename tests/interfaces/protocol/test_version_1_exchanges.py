"""Exchanges that every release must answer. Add to the fixture; never change what is in it.

A reply may hold more than the stored one. `<number>`, `<integer>`, `<string>`, `<boolean>` and
`<binary>` stand for any value of that type; in a request, `<binary>` is the last snapshot. A stored
list is a part of the real one.
"""

import json
from pathlib import Path

import pytest
import zmq

from rtfuel_interfaces.protocol.requests import OPERATIONS
from tests.support.server import server_thread
from tests.support.wire import ask, raw_socket

FIXTURES = Path(__file__).parents[2] / "fixtures"
STORED = {p.parent.name: json.loads(p.read_bytes()) for p in FIXTURES.glob("*/exchanges.json")}
ANY = {"<number>": float, "<integer>": int, "<string>": str, "<boolean>": bool, "<binary>": bytes}


def differences(stored, actual, path="reply"):
    if isinstance(stored, dict) and isinstance(actual, dict):
        for key, value in stored.items():
            yield from differences(value, actual.get(key, ...), f"{path}.{key}")
    elif isinstance(stored, list) and isinstance(actual, list) and stored:
        for item in stored:
            if all(list(differences(item, candidate)) for candidate in actual):
                yield f"{path} lacks {item}"
    elif isinstance(stored, str) and stored in ANY:
        if type(actual) is not ANY[stored]:
            yield f"{path} is {actual!r}, not {stored}"
    elif (type(stored), stored) != (type(actual), actual):
        yield f"{path} is {actual!r}, not {stored!r}"


@pytest.mark.parametrize("mode", ["lockstep", "real_time"])
@pytest.mark.parametrize("folder", sorted(STORED))
def test_the_server_still_answers_the_exchanges_of_version_1(folder, mode):
    snapshot = None
    with (
        server_thread(lockstep=mode == "lockstep") as server,
        raw_socket(zmq.REQ, server.control) as peer,
    ):
        for exchange in STORED[folder][mode]:
            request = {
                k: snapshot if v == "<binary>" else v for k, v in exchange["request"].items()
            }
            reply = ask(peer, request)
            snapshot = reply.get("snapshot", snapshot)
            assert list(differences(exchange["reply"], reply)) == [], exchange["request"]


def test_the_exchanges_use_every_field_of_every_operation():
    exchanges = [exchange for stored in STORED.values() for exchange in stored["lockstep"]]
    known = [
        exchange["request"]
        for exchange in exchanges
        if exchange["reply"]["ok"] or exchange["reply"]["error"]["code"] == "bad_type"
    ]
    for op, operation in OPERATIONS.items():
        used = {field for request in known if request["op"] == op for field in request}
        assert used >= {"op", *operation.required, *operation.optional}, op


def test_a_changed_reply_would_be_noticed():
    stored = {"a": "<number>", "b": [{"c": True}], "d": None, "e": []}
    assert not list(
        differences(stored, {"a": 1.5, "b": [7, {"c": True}], "d": None, "e": [], "f": 0})
    )
    assert len(list(differences(stored, {"a": 1, "b": [{"c": 1}], "e": [1]}))) == 4
