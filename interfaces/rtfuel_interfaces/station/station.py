"""Puts the feed, the desk and the web server together."""

import socket
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

import uvicorn

from rtfuel.errors import InputError, quoted
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.keys import ClientKeys
from rtfuel_interfaces.station.access import CREW_PAGE, PAGE, Access
from rtfuel_interfaces.station.board import Board
from rtfuel_interfaces.station.desk import Desk
from rtfuel_interfaces.station.feed import Feed
from rtfuel_interfaces.station.logbook import Logbook
from rtfuel_interfaces.station.store import Store
from rtfuel_interfaces.station.web import web_app

MAX_CONNECTIONS = 200
_ACTION_TIMEOUT_S = 10.0  # a reset to another variant compiles its tables
_SHUTDOWN_S = 2
_EVERY_ADDRESS = ("0.0.0.0", "::")


class Station:
    """Listens when made, and serves during `run`. `url` and `crew_url` open its pages.

    The log and snapshots are kept in `folder`. A log that has lain there for longer than
    `stale_after_s` is of an earlier lesson.
    """

    def __init__(
        self,
        control: str,
        host: str,
        port: int,
        *,
        keys: ClientKeys | None = None,
        token: str | None = None,
        names: Iterable[str] = (),
        folder: Path | None = None,
        stale_after_s: float | None = None,
    ) -> None:
        host = host.strip("[]")
        access = Access.for_listener(host, token, names)
        with ExitStack() as opened:
            client = Client(control, timeout_s=_ACTION_TIMEOUT_S, keys=keys, is_host=False)
            opened.enter_context(client)
            self._listener = opened.enter_context(_listen(host, port))
            opened.callback((store := Store(folder)).close)
            self.logbook = Logbook(store)
            opened.callback(self.logbook.save)
            if stale_after_s is not None and self.logbook.idle_s > stale_after_s:
                with suppress(InputError):  # with no room for its debrief, the old lesson goes on
                    self.logbook.begin_anew()
            self.logbook.go_on()
            board = Board(control, self.logbook)
            opened.callback(Feed(board, control, keys).close)
            config = uvicorn.Config(
                web_app(board, Desk(board, client, store), store, access),
                log_config=None,
                log_level="error",
                access_log=False,  # it would hold the token
                lifespan="off",
                ws="none",
                proxy_headers=False,
                server_header=False,
                limit_concurrency=MAX_CONNECTIONS,
                timeout_graceful_shutdown=_SHUTDOWN_S,
            )
            self._web_server = uvicorn.Server(config)
            self._opened = opened.pop_all()
        shown = socket.gethostname() if host in _EVERY_ADDRESS else host
        shown = f"[{shown}]" if ":" in shown else shown
        origin = f"http://{shown}:{self._listener.getsockname()[1]}"
        self.url, self.crew_url = origin + access.link(PAGE), origin + access.link(CREW_PAGE)

    def run(self) -> None:
        self._web_server.run([self._listener])

    def stop(self) -> None:
        """Make `run` return. Safe in a signal handler or from another thread."""
        self._web_server.should_exit = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()


def _listen(host: str, port: int) -> socket.socket:
    if not host:
        raise InputError("--host: is empty; give an address, such as 127.0.0.1 or 0.0.0.0")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError, ValueError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(
            f"cannot listen on {quoted(host)}, port {port}: {cause}; see --host and --port"
        ) from None
    # Headers and body are sent apart, and Nagle's delay would hold up the second by 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
