"""All that the pages are shown. The feed writes it, and the web server reads it."""

import secrets
import threading
import time
from collections.abc import Mapping

from rtfuel_interfaces import cockpit
from rtfuel_interfaces.debrief.events import Change
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.station.journal import Journal
from rtfuel_interfaces.station.logbook import Logbook

MAX_SAMPLES = 9000
_SAMPLE_PERIOD_S = 0.19  # of simulated time: every other reading, and so 30 minutes in all
_MAX_TRACES = 12
_CHARTS = {
    "pressure": ("engines", "inlet_pressure_pa"),
    "flow": ("engines", "fuel_flow_kg_s"),
    "tanks": ("tanks", "mass_kg"),
    "accumulators": ("accumulators", "mass_kg"),
}
_WATCHED_S = 3.0


class Board:
    def __init__(self, address: str, logbook: Logbook) -> None:
        self.logbook = logbook
        self._lock = threading.Lock()
        self._address = address
        self._trouble: str | None = f"connecting to {address}"
        self._aircraft: Message | None = None
        self._edition = secrets.token_hex(4)
        self._state: Message | None = None
        self.panel = cockpit.Panel({}, {}, {}, [], {})
        self._lit: list[str] = []
        self._status: Message | None = None
        self._network: Message | None = None
        self._samples = Journal[list[float]](MAX_SAMPLES)
        self._sampled_s: float | None = None
        self._read_at_s = time.monotonic() - _WATCHED_S

    @property
    def is_connected(self) -> bool:
        return self._trouble is None

    @property
    def is_watched(self) -> bool:
        return time.monotonic() - self._read_at_s < _WATCHED_S

    def aircraft(self) -> Message | None:
        with self._lock:
            return self._aircraft and self._aircraft | {"edition": self._edition}

    def news(self, edition: str, seen: Mapping[str, int]) -> Message:
        """The present state, and the entries after those `seen` by a page of this `edition`."""
        with self._lock:
            self._read_at_s = time.monotonic()
            seen = seen if edition == self._edition else {}
            events, event_count = self.logbook.events_after(seen.get("events", 0))
            return {
                "edition": self._edition,
                "trouble": self._trouble,
                "state": self._state,
                "lit": self._lit,
                "status": self._status,
                "network": self._network,
                "events": events,
                "samples": self._samples.after(seen.get("samples", 0)),
                "seen": {"events": event_count, "samples": self._samples.count},
            }

    def for_crew(self) -> Message:
        """For the crew: no fault, and no true value that a gauge would not give them."""
        with self._lock:
            aircraft, state, panel, lit = self._aircraft, self._state, self.panel, self._lit
        if aircraft is None or state is None:
            return {"is_connected": False}
        description = aircraft["description"]
        return {
            "is_connected": self.is_connected,
            "title": description["title"] or description["aircraft"],
            "time_s": state["time_s"],
            "is_frozen": state["frozen"]["all"],
            "lamps": [
                {"name": name, "label": lamp.label, "level": lamp.level, "is_lit": name in lit}
                for name, lamp in panel.lamps.items()
                if lamp.level != "limit"
            ],
            "gauges": [
                gauge._asdict() | {"value": cockpit.value_at(state, gauge.signal)}
                for gauge in cockpit.gauges_of(description, state["fuel"]["density_kg_m3"])
            ],
            "switches": [
                {"name": name, "positions": positions, "position": state["positions"][name]}
                for name, positions in panel.switches.items()
            ],
            "dials": [
                dial._asdict() | {"name": name, "value": state["inputs"][name]}
                for name, dial in panel.dials.items()
            ],
        }

    def start_aircraft(self, description: Message, picture: Message, state: Message) -> None:
        """A server that is new to the station. The log goes on, and so do charts that still fit."""
        traces = {chart: list(state[table])[:_MAX_TRACES] for chart, (table, _) in _CHARTS.items()}
        self.logbook.meet(description, state)
        with self._lock:
            if self._aircraft is None or self._aircraft["traces"] != traces:
                self._samples, self._sampled_s = Journal(MAX_SAMPLES), None
            self._edition = secrets.token_hex(4)
            self.panel = cockpit.panel_of(description)
            self._lit = []
            self._aircraft = {
                "description": description,
                "lamps": {name: lamp._asdict() for name, lamp in self.panel.lamps.items()},
                "main_engines": cockpit.main_engines(description),
                "switches": self.panel.switches,
                "titles": {
                    name: self.panel.titles.get(name, cockpit.words(name))
                    for name in description["components"]
                },
                "plain_host": cockpit.PLAIN_HOST,
                "traces": traces,
                "max_samples": MAX_SAMPLES,
                **picture,
            }
            self._state, self._network = state, None

    def show(self, state: Message, status: Message, network: Message | None) -> None:
        lit = self.logbook.follow(state, status)
        if self._trouble is not None:
            self.logbook.log(Change("good", f"Connected to {self._address}"))
        with self._lock:
            self._state, self._status, self._network = state, status, network
            self._lit = lit
            self._trouble = None
            self._sample(state)

    def lose_server(self, reason: str) -> None:
        if self._trouble is None:
            self.logbook.log(Change("trouble", "The server is gone"))
        self._trouble = reason

    def begin_lesson(self, units: str) -> None:
        self.logbook.begin_anew(units)
        with self._lock:
            self._edition = secrets.token_hex(4)

    def _sample(self, state: Message) -> None:
        """A sample from an earlier time tells the page to forget what came after it."""
        time_s = state["time_s"]
        if self._sampled_s is not None and 0 <= time_s - self._sampled_s < _SAMPLE_PERIOD_S:
            return
        self._sampled_s = time_s
        values = [
            float(f"{item[field]:.6g}")
            for table, field in _CHARTS.values()
            for item in list(state[table].values())[:_MAX_TRACES]
        ]
        self._samples.add([round(time_s, 3), *values])
