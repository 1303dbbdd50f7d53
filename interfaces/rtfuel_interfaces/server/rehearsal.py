"""Warms the processor's caches just before a paced host's next `step` is due.

After a sleep of some milliseconds, answering takes about ten times as long as it does back to
back. So the last request is answered once more, by a spare simulation behind a spare socket.
"""

from collections import deque
from itertools import pairwise

import zmq

from rtfuel import Simulation
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.server.router import Router
from rtfuel_interfaces.server.service import Service

LEAD_S = 700e-6
"""Room for waking late, for a cold answer, and for a host that is a little early."""
PERIODS_S = (2e-3, 0.1)
"""A quicker host keeps the caches warm by itself, and a slower one is not paced closely."""
MAX_COMPONENTS = 300
"""A larger aircraft's step outlasts the lead, and a second copy costs memory."""

_REMEMBERED_STEPS = 6
_ADDRESS = "inproc://rehearsal"


class Rehearsal:
    """`due_s` is when to call `run`, or None while the next step cannot be foreseen."""

    def __init__(self, simulation: Simulation, made_with: Message) -> None:
        self.due_s: float | None = None
        self._arrivals_s: deque[float] = deque(maxlen=_REMEMBERED_STEPS)
        self._request = b""
        self._spare: Service | None = None
        description = simulation.describe()
        if len(description["components"]) <= MAX_COMPONENTS:
            options = {**made_with, "rate_hz": simulation.rate_hz, "model": description["model"]}
            spare = Simulation(simulation.aircraft, **options)
            spare.freeze("fuel")
            self._spare = Service(spare, {})
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context(io_threads=0)
        self._control, self._host = self._context.socket(zmq.ROUTER), self._context.socket(zmq.REQ)
        self._router = Router(self._control)
        self._control.bind(_ADDRESS)
        self._host.connect(_ADDRESS)

    def note_step(self, request: bytes, arrived_s: float, answered_s: float) -> None:
        arrivals_s = self._arrivals_s
        arrivals_s.append(arrived_s)
        self._request, self.due_s = request, None
        is_paced = arrived_s - arrivals_s[0] > PERIODS_S[0] * (_REMEMBERED_STEPS - 1)
        if is_paced and len(arrivals_s) == _REMEMBERED_STEPS and answered_s - arrived_s < LEAD_S:
            period_s = sorted(b - a for a, b in pairwise(arrivals_s))[(_REMEMBERED_STEPS - 1) // 2]
            if PERIODS_S[0] <= period_s <= PERIODS_S[1]:
                # A request can come late but hardly early, so the earliest forecast is the best.
                forecasts_s = (t + n * period_s for n, t in enumerate(reversed(arrivals_s), 1))
                self.due_s = min(forecasts_s) - LEAD_S

    def run(self) -> None:
        self.due_s = None
        if self._spare is None:
            return
        self._host.send(self._request)
        while (request := self._router.receive(wait=True)) is None:
            pass
        envelope, parts = request
        self._router.replies.send(envelope, self._spare.answer(parts)[0])
        self._host.recv()

    def close(self) -> None:
        self._context.destroy(linger=0)
