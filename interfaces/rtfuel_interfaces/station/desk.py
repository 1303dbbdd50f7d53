"""What an instructor or the crew does: requests passed on to the server, and the snapshots."""

import itertools
import json
import threading
from collections.abc import Collection

import msgpack

from rtfuel.errors import InputError, quoted, unknown_name
from rtfuel_interfaces.client import Client, NoReplyError
from rtfuel_interfaces.debrief.events import LOADED
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.protocol.requests import parse_request, unpack_request
from rtfuel_interfaces.station import scenarios
from rtfuel_interfaces.station.board import Board
from rtfuel_interfaces.station.store import Snapshot, Store

MAX_SNAPSHOTS = 100
MAX_NAME_CHARACTERS = 80
_OPERATIONS = ("set", "fail", "clear", "inputs", "load", "freeze", "reset")


def read_action(body: bytes, allowed: Collection[str] = _OPERATIONS) -> tuple[str, Message]:
    """A page's request: the protocol's, written as JSON, and held to the same limits."""
    try:
        packed = msgpack.packb(json.loads(body))
    except (ValueError, OverflowError, RecursionError):
        raise InputError(
            "the request is not JSON that the protocol can carry", "bad_message"
        ) from None
    op, fields = parse_request(unpack_request(packed))
    if op not in allowed:
        raise unknown_name("op", "operation", op, allowed)
    return op, fields


class Desk:
    def __init__(self, board: Board, client: Client, store: Store) -> None:
        self._board, self._client, self._store = board, client, store
        self._note = board.logbook.note
        self._lock = threading.Lock()
        self._snapshots = store.found.snapshots
        self._numbers = itertools.count(max(self._snapshots, default=0) + 1)

    def act(self, body: bytes) -> None:
        op, fields = read_action(body)
        self._server().request(op, **fields)
        if op == "load":
            self._note(LOADED.text)

    def act_for_crew(self, body: bytes) -> None:
        op, fields = read_action(body, ["set", "inputs"])
        server, panel = self._server(), self._board.panel
        if op == "set" and fields["target"] not in panel.switches:
            raise unknown_name("target", "switch", fields["target"], panel.switches)
        if op == "set" and fields["position"] not in (own := panel.switches[fields["target"]]):
            raise unknown_name("position", "position", fields["position"], own)
        for name in fields["inputs"] if op == "inputs" else ():
            if name not in panel.dials:
                raise unknown_name("inputs", "dial", name, panel.dials)
        server.request(op, **fields)

    def fault_details(self, target: str) -> Message:
        """Asked anew, since what a leak would pass depends on the present pressure."""
        parts = self._server().describe()["components"]
        if target not in parts:
            raise unknown_name("target", "component", target, parts)
        return dict(parts[target]["fault_details"])

    def scenarios(self) -> list[Message]:
        return scenarios.bundled_for(self._description())

    def arm_scenario(self, name: str, file: bytes | None) -> None:
        scenarios.arm(self._server(), name, file)
        self._note(f"Scenario: {name}")

    def shelf(self) -> list[Message]:
        with self._lock:
            return [
                {"number": number, "name": kept.name, "time_s": kept.time_s}
                for number, kept in self._snapshots.items()
            ]

    def take_snapshot(self, name: str) -> None:
        if len(name) > MAX_NAME_CHARACTERS:
            raise InputError(f"name: {quoted(name)} is over {MAX_NAME_CHARACTERS} characters")
        data, time_s = self._server().snapshot(), self._server().state()["time_s"]
        with self._lock:
            if len(self._snapshots) >= MAX_SNAPSHOTS:
                raise InputError(f"the station keeps {MAX_SNAPSHOTS} snapshots; delete one first")
            number = next(self._numbers)
            name = name.strip() or f"Snapshot {number}"
            self._snapshots[number] = Snapshot(name, time_s, data)
            self._store.add_snapshot(number, self._snapshots[number])
        self._note(f"Saved: {name}")

    def snapshot(self, number: int) -> Snapshot:
        if (kept := self._snapshots.get(number)) is None:
            raise InputError(f"snapshot: there is no number {quoted(number)}", "unknown_name")
        return kept

    def delete_snapshot(self, number: int) -> None:
        with self._lock:
            self._snapshots.pop(number, None)
            self._store.delete_snapshot(number)

    def restore(self, data: bytes, name: str) -> None:
        self._server().restore(data)
        self._note(f"Restored: {name}")

    def _description(self) -> Message:
        if (aircraft := self._board.aircraft()) is None:
            raise NoReplyError("there is no server yet")
        return dict(aircraft["description"])

    def _server(self) -> Client:
        """Refuses at once, or a click would wait for the server and act on its return."""
        if not self._board.is_connected:
            raise NoReplyError("the server is gone; nothing was sent")
        return self._client
