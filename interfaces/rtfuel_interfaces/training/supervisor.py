"""Starts the server, the station and the host, starts again one that dies, and stops them."""

import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from rtfuel.errors import RtfuelError
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.training.child import Child

COMMAND_LINE = "rtfuel_interfaces"
MAX_QUICK_DEATHS = 5
_QUICK_S = 10.0
_POLL_S = 0.05
_TIMEOUT_S = 1.0


@dataclass
class Role:
    """One of the three. A `{word}` in `arguments` is what a child printed after that word."""

    name: str
    arguments: list[object]
    ready_word: str | None = None
    env: dict[str, str] = field(default_factory=dict)
    child: Child | None = None
    is_ready: bool = False
    quick_deaths: int = 0


class Supervisor:
    """`addresses` start as those asked for. Those that were bound replace them, and then stay."""

    def __init__(
        self, roles: list[Role], addresses: dict[str, str], say: Callable[[str], None]
    ) -> None:
        self._roles, self.addresses, self._say = roles, addresses, say
        self._stopping = threading.Event()
        self._has_frozen = False

    def stop(self) -> None:
        """Make `run` return. Safe in a signal handler."""
        self._stopping.set()

    def run(self, on_ready: Callable[[], None]) -> None:
        try:
            for role in self._roles:
                self._start(role)
                while not role.is_ready:
                    self._listen(role)
                    assert role.child is not None
                    if role.child.has_ended:
                        role.child.stop()
                        raise RtfuelError(role.child.last_words())
                    if self._stopping.wait(_POLL_S):
                        return
            on_ready()
            while not self._stopping.wait(_POLL_S):
                for role in self._roles:
                    self._tend(role)
        finally:
            for role in reversed(self._roles):
                if role.child is not None:
                    role.child.stop()

    def _start(self, role: Role) -> None:
        placeholders = {f"{{{word}}}": address for word, address in self.addresses.items()}
        module, *arguments = (placeholders.get(str(each), str(each)) for each in role.arguments)
        role.child, role.is_ready = Child(module, *arguments, env=role.env), not role.ready_word
        self._say(f"{role.name}: started as process {role.child.process.pid}")

    def _listen(self, role: Role) -> None:
        assert role.child is not None
        while not role.child.lines.empty():
            line = role.child.lines.get()
            word, _, rest = line.partition(" ")
            if word in self.addresses:
                self.addresses[word] = rest
                if word == "station":
                    self.addresses["port"] = str(urlsplit(rest).port)
            elif line and word != "error:":
                self._say(f"{role.name}: {line}")
            role.is_ready |= word == role.ready_word

    def _tend(self, role: Role) -> None:
        assert role.child is not None
        self._listen(role)
        if role.name == "station":
            self._hold_lesson(role.child.has_ended or not role.is_ready)
        if not role.child.has_ended:
            return
        role.child.stop()
        is_quick = time.monotonic() - role.child.began_s < _QUICK_S
        role.quick_deaths = role.quick_deaths + 1 if is_quick else 0
        if role.quick_deaths >= MAX_QUICK_DEATHS:
            raise RtfuelError(f"the {role.name} keeps stopping: {role.child.last_words()}")
        self._say(f"{role.name}: has stopped: {role.child.last_words()}")
        self._start(role)

    def _hold_lesson(self, is_station_away: bool) -> None:
        """Without the station the crew have no switches, and nothing is logged."""
        if is_station_away == self._has_frozen:
            return
        with (
            contextlib.suppress(RtfuelError),  # the server is away too; the next round tries again
            Client(self.addresses["control"], timeout_s=_TIMEOUT_S, is_host=False) as client,
        ):
            if not (is_station_away and client.state()["frozen"]["all"]):
                client.freeze("all", is_station_away)
                self._has_frozen = is_station_away
