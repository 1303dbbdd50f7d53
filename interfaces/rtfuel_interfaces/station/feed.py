"""The thread that follows the fuel-system server, through its absences and restarts."""

import logging
import threading
import time

from rtfuel.errors import RtfuelError
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.keys import ClientKeys
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.schematic.svg import draw
from rtfuel_interfaces.station.board import Board

_PERIOD_S = 0.1
_RETRY_S = 0.5
_TIMEOUT_S = 2.0

_log = logging.getLogger(__name__)


class Feed:
    def __init__(self, board: Board, control: str, keys: ClientKeys | None) -> None:
        self._board = board
        self._client = Client(control, timeout_s=_TIMEOUT_S, keys=keys, is_host=False)
        self._subject: tuple[str, str | None] | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="station feed", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        with self._client:
            while not self._stopping.is_set():
                try:
                    self._follow()
                    self._stopping.wait(_PERIOD_S / 10)
                except RtfuelError as error:
                    self._board.lose_server(str(error))
                    self._stopping.wait(_RETRY_S)
                except Exception:
                    # The page must never go on showing an old state as the present one.
                    _log.exception("the station could not read the server")
                    self._board.lose_server("the station cannot read what this server sends")
                    self._stopping.wait(_TIMEOUT_S)

    def _follow(self) -> None:
        """Returns with the epoch's end: the server may then be another, or run another variant."""
        client = self._client
        epoch = client.status()["epoch"]
        description, state = client.describe(), client.state()
        if client.epoch != epoch:
            return
        if (
            subject := (description["server"]["instance"], description["variant"])
        ) != self._subject:
            self._board.start_aircraft(description, _picture(description), state)
            self._subject = subject
        while True:
            due_s = time.monotonic() + _PERIOD_S
            # Asked for, since in lockstep a published state is older than the last switch.
            state = client.state()
            network = client.network() if self._board.is_watched else None
            if (status := client.status())["epoch"] != epoch:
                return
            self._board.show(state, status, network)
            if self._stopping.wait(max(0.0, due_s - time.monotonic())):
                return


def _picture(description: Message) -> Message:
    """An aircraft too large to draw can still be worked from the list of its parts."""
    try:
        return {"svg": draw(description), "compact_svg": draw(description, compact=True)}
    except RtfuelError as error:
        return {"svg": None, "svg_refusal": str(error)}
