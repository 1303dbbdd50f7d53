"""A host with no flight model. It moves time, and flies at whatever the station sets.

The height, power and g are the server's own inputs, so they are in its recording and snapshots,
and this host has nothing to lose.
"""

import signal
import sys
import threading
import time

from rtfuel.errors import RtfuelError
from rtfuel_interfaces.client import Client, NoReplyError
from rtfuel_interfaces.cockpit import PLAIN_HOST, main_engines
from rtfuel_interfaces.protocol import Message

CRUISE_POWER = 0.6
_PERIOD_S = 1 / 30
_MAX_LATE_S = 0.25  # after a longer wait, as for a restarted server, time does not jump
_TIMEOUT_S = 1.0


def fly(client: Client, stopping: threading.Event) -> None:
    while not stopping.is_set():
        try:
            client.claim_host(PLAIN_HOST)
            _fly_epoch(client, stopping)
        except NoReplyError:
            continue
    client.release_host()


def _fly_epoch(client: Client, stopping: threading.Event) -> None:
    """Returns at a reset, restore or restart, after which the aircraft may be another."""
    state = client.state()
    epoch, last_s = client.epoch, time.monotonic()
    if state["time_s"] == 0:
        _set_cruise(client, state)
    while client.epoch == epoch and not stopping.wait(_PERIOD_S):
        now_s = time.monotonic()
        dt_s, last_s = min(now_s - last_s, _MAX_LATE_S), now_s
        state = client.advance(round(dt_s * state["inputs"]["time_scale"], 4))
    # A step is what tells of a reset, so its time is no longer 0.
    if client.epoch != epoch and client.status()["origin"] == "reset":
        _set_cruise(client, client.state())


def _set_cruise(client: Client, state: Message) -> None:
    """Unless a start has set the power. An engine that it has left stopped stays so."""
    engines = state["engines"]
    if not any(engine["power"] for engine in engines.values()):
        running = (name for name in main_engines(client.describe()) if engines[name]["demand_kg_s"])
        client.set_inputs(power=dict.fromkeys(running, CRUISE_POWER))


def _main(control: str) -> None:
    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    try:
        with Client(control, timeout_s=_TIMEOUT_S) as client:
            fly(client, stopping)
    except RtfuelError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    _main(sys.argv[1])
