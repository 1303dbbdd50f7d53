"""The badly behaved peers of the real-time soak, each run as a process of its own.

A peer prints a line when it is under way, and its count when its standard input closes.
"""

import itertools
import socket
import sys
import threading

import msgpack
import zmq

_PATIENCE_MS = 60_000
_IN_FLIGHT = 500
# ZMTP 3.0: the greeting, and the READY command of a DEALER (https://rfc.zeromq.org/spec/23/).
_GREETING = b"\xff" + bytes(8) + b"\x7f\x03\x00" + b"NULL".ljust(52, b"\0")
_READY = b"\x04\x1c\x05READY\x0bSocket-Type\x00\x00\x00\x06DEALER"


def subscribe(publish: str, count: str) -> None:
    """The first subscriber never reads. Counts the others that still get new states at the end."""
    stalled, *readers = [_connect(zmq.SUB, publish) for _ in range(int(count))]
    for subscriber in (stalled, *readers):
        subscriber.subscribe(b"")
    stopped = _announce()
    while not stopped.wait(0.05):
        for reader in readers:
            while reader.poll(0):
                reader.recv()
    print(sum(bool(reader.poll(_PATIENCE_MS)) for reader in readers))


def flood(control: str) -> None:
    """Sends good, costly and bad requests as fast as they are taken. Counts the replies."""
    requests = [
        *(msgpack.packb({"op": op}) for op in ("state", "describe", "network", "snapshot")),
        msgpack.packb({"op": "inputs", "inputs": {"nx": 0.0}}),
        msgpack.packb({"op": "inputs", "inputs": {"nz": float("nan")}}),
        msgpack.packb({"op": "fail", "target": "no_such_pump", "fault": "failed"}),
        b"\xc1 not msgpack",
    ]
    dealer = _connect(zmq.DEALER, control)
    stopped, replies = _announce(), 0
    for sent, request in enumerate(itertools.cycle(requests)):
        dealer.send(request)
        if sent >= _IN_FLIGHT:
            dealer.recv()
            replies += 1
            if stopped.is_set():
                break
    print(replies)


def hang(control: str) -> None:
    """Leaves replies unread on one connection and half a request on another, to be killed so."""
    dealer = _connect(zmq.DEALER, control)
    for _ in range(20):
        dealer.send(msgpack.packb({"op": "describe"}))
    dealer.poll(_PATIENCE_MS)
    host, _, port = control.removeprefix("tcp://").rpartition(":")
    with socket.create_connection((host, int(port))) as raw:
        request = msgpack.packb({"op": "freeze", "what": "all", "on": True})
        raw.sendall(_GREETING + _READY + bytes([0, len(request)]) + request[:-1])
        _announce().wait()


def _connect(kind: int, address: str) -> zmq.Socket[bytes]:
    peer: zmq.Socket[bytes] = zmq.Context.instance().socket(kind)
    peer.linger, peer.rcvtimeo = 0, _PATIENCE_MS
    peer.connect(address)
    return peer


def _announce() -> threading.Event:
    stopped = threading.Event()

    def await_end_of_input() -> None:
        sys.stdin.read()
        stopped.set()

    threading.Thread(target=await_end_of_input, daemon=True).start()
    print("ready", flush=True)
    return stopped


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
