"""A lesson's events and samples.

Each has two times: `time_s` is the station's clock, which a reset or restore moves, and
`elapsed_s` is all the simulated time so far.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from rtfuel_interfaces.cockpit import Panel, panel_of, with_lit_lamps
from rtfuel_interfaces.debrief.events import Change, changes, nothing_wrong
from rtfuel_interfaces.protocol import Message

MAX_EVENTS = 20_000
MAX_SAMPLES = 40_000
MAX_TRACES = 12
_SAMPLE_PERIOD_S = 0.99


class Chart(NamedTuple):
    title: str
    dimension: str
    table: str
    field: str


CHARTS = (
    Chart("Altitude", "length", "inputs", "pressure_altitude_m"),
    Chart("Load factor", "g", "inputs", "nz"),
    Chart("Engine inlet", "pressure", "engines", "inlet_pressure_pa"),
    Chart("Fuel flow", "mass_flow", "engines", "fuel_flow_kg_s"),
    Chart("Tanks", "mass", "tanks", "mass_kg"),
    Chart("Accumulators", "mass", "accumulators", "mass_kg"),
    Chart("Fuel temperature", "temperature", "tanks", "temperature_k"),
)


class Event(NamedTuple):
    elapsed_s: float
    time_s: float
    kind: str
    text: str
    subject: str


@dataclass
class Stretch:
    """Samples of one aircraft. A row is `elapsed_s`, `time_s` and a value for each column."""

    aircraft: str
    columns: list[list[str]]
    """Each a chart's title and a part's name."""
    rows: list[list[float]] = field(default_factory=list)


class Lesson:
    """It tells `keep` each new entry. Another lesson that is made to `take` them is the same."""

    def __init__(self, keep: Callable[[str, list[Any]], None] = lambda *_: None) -> None:
        self._keep = keep
        self.events: list[Event] = []
        self.dropped_events = 0
        self.stretches: list[Stretch] = []
        self.state: Message | None = None
        self.elapsed_s = 0.0
        self.panel = Panel({}, {}, {}, [], {})
        self._period_s = _SAMPLE_PERIOD_S
        self._sampled_s = 0.0
        self._sample_count = 0

    def meet(self, description: Message, state: Message) -> None:
        """Call it before the first state, and when the aircraft or its variant changes."""
        self.panel = panel_of(description)
        aircraft = [description["title"] or description["aircraft"], _columns(state)]
        if [[each.aircraft, each.columns] for each in self.stretches[-1:]] != [aircraft]:
            self._add("aircraft", aircraft)

    def follow(self, state: Message, jump: Change | None = None) -> None:
        """`jump` tells why this state does not follow from the last."""
        before = self.state
        self.state = state = with_lit_lamps(self.panel.lamps, state, before or {})
        if before is not None and jump is None:
            self.elapsed_s += max(0.0, state["time_s"] - before["time_s"])
        before = before or nothing_wrong(state)
        found = [jump] if jump else []
        found += changes(before, state, self.panel, jump is not None)
        is_due = self.elapsed_s >= self._sampled_s + self._period_s
        if found or is_due or not self.stretches[-1].rows:
            self.sample()
        for change in found:
            self.log(change)

    def sample(self) -> None:
        assert self.state is not None
        values = [float(f"{value:.6g}") for _, _, value in _traces(self.state)]
        self._add("sample", [round(self.elapsed_s, 3), round(self.state["time_s"], 3), *values])

    def log(self, change: Change) -> None:
        self._add("event", [self.elapsed_s, self.state["time_s"] if self.state else 0.0, *change])

    def take(self, kind: str, entry: list[Any]) -> None:
        if kind == "aircraft":
            self.stretches.append(Stretch(*entry))
        elif kind == "event" and len(self.events) < MAX_EVENTS:
            self.events.append(Event(*entry))
        elif kind == "event":
            self.dropped_events += 1
        elif kind == "sample":
            self.stretches[-1].rows.append(entry)
            self._sampled_s = entry[0]
            self._sample_count += 1
            if self._sample_count > MAX_SAMPLES:
                self._thin_out()

    def copy(self) -> "Lesson":
        """For reading while this one goes on."""
        copied = Lesson()
        copied.state, copied.elapsed_s = self.state, self.elapsed_s
        copied.events, copied.dropped_events = list(self.events), self.dropped_events
        copied.stretches = [replace(each, rows=list(each.rows)) for each in self.stretches]
        if copied.state is not None and copied.stretches[-1].rows:
            copied.sample()
        return copied

    def _add(self, kind: str, entry: list[Any]) -> None:
        self.take(kind, entry)
        self._keep(kind, entry)

    def _thin_out(self) -> None:
        for stretch in self.stretches:
            stretch.rows = stretch.rows[::2]
        self._sample_count = sum(len(stretch.rows) for stretch in self.stretches)
        self._period_s = max(self._period_s, self._sampled_s / self._sample_count)


def clock(time_s: float, digits: int = 0) -> str:
    """As the station shows it: 07:05, or 1:07:05."""
    whole, part = divmod(int(time_s * 10**digits + 1e-6), 10**digits)
    hours, rest = divmod(whole, 3600)
    text = f"{rest // 60:02}:{rest % 60:02}" + (f".{part:0{digits}}" if digits else "")
    return f"{hours}:{text}" if hours else text


def _columns(state: Message) -> list[list[str]]:
    return [[title, name] for title, name, _ in _traces(state)]


def _traces(state: Message) -> Iterator[tuple[str, str, float]]:
    for title, _, table, key in CHARTS:
        rows = {"": state[table]} if table == "inputs" else state[table]
        for name, row in list(rows.items())[:MAX_TRACES]:
            if key in row:
                yield title, name, row[key]
