"""The lesson as the station has seen it, kept in the store and handed to the pages."""

import threading
import time
from datetime import datetime
from typing import Any

from rtfuel.files.output import write_text
from rtfuel_interfaces.debrief.events import JUMPS, Change
from rtfuel_interfaces.debrief.lesson import Event, Lesson
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.station.journal import Journal
from rtfuel_interfaces.station.store import Store

MAX_SHOWN_EVENTS = 2000
_FLUSH_PERIOD_S = 0.5
_SAME_NOTE_S = 1.0


class Logbook:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._lock = threading.RLock()
        self._lesson = Lesson(self._keep)
        self._shown = Journal[Message](MAX_SHOWN_EVENTS)
        self._description: Message | None = None
        self._last_note = "", 0.0
        self._has_news = False
        for kind, entry in store.found.entries:
            self._lesson.take(kind, entry)
            self._show(kind, entry)
        store.found.entries.clear()
        last = store.found.facts.get("last", {})
        self._begun: str = last.get("begun") or _now()
        self.idle_s: float = time.time() - last.get("seen_at", time.time())
        self._lesson.state, self._lesson.elapsed_s = last.get("state"), last.get("elapsed_s", 0.0)

    def go_on(self) -> None:
        if self._lesson.state is not None:
            self.log(Change("trouble", "The station was stopped, and goes on from here"))

    def meet(self, description: Message, state: Message) -> None:
        with self._lock:
            self._description = description
            self._lesson.meet(description, state)

    def follow(self, state: Message, status: Message) -> list[str]:
        """Returns the lamps that are lit."""
        with self._lock:
            before = self._lesson.state
            has_jumped = before is not None and before["server"]["epoch"] != status["epoch"]
            jump = JUMPS.get(status["origin"], JUMPS["restore"]) if has_jumped else None
            self._lesson.follow(state | {"server": status}, jump)
            lit = list((self._lesson.state or {})["lit"])
        if self._has_news or time.monotonic() - self._store.flushed_s > _FLUSH_PERIOD_S:
            self.save()
        return lit

    def log(self, change: Change) -> None:
        with self._lock:
            self._lesson.log(change)
        self.save()

    def note(self, text: str) -> None:
        """A slider that is dragged sends many requests, and the log needs only one."""
        (last_text, last_s), self._last_note = self._last_note, (text, time.monotonic())
        if text != last_text or time.monotonic() - last_s > _SAME_NOTE_S:
            self.log(Change("note", text))

    def events_after(self, count: int) -> tuple[list[Message], int]:
        with self._lock:
            return self._shown.after(count), self._shown.count

    def debrief(self, units: str) -> str:
        from rtfuel_interfaces.debrief.page import debrief_html

        with self._lock:
            lesson = self._lesson.copy()
        return debrief_html(lesson, f"Lesson begun {self._begun}", units)

    def begin_anew(self, units: str = "metric") -> None:
        """The lesson so far becomes a debrief in the folder, or else stays."""
        if self._store.folder is not None and self._lesson.state is not None:
            name = f"debrief-{datetime.now():%Y%m%d-%H%M%S}.html"
            write_text(self._store.folder / name, self.debrief(units))
        with self._lock:
            state = self._lesson.state
            self._store.forget_entries()
            self._lesson, self._shown = Lesson(self._keep), Journal(MAX_SHOWN_EVENTS)
            self._begun = _now()
            if state is not None and self._description is not None:
                self._lesson.meet(self._description, state)
        self.save()

    def save(self) -> None:
        with self._lock:
            self._has_news, lesson = False, self._lesson
            last = {"state": lesson.state, "elapsed_s": lesson.elapsed_s, "begun": self._begun}
            self._store.set_fact("last", last | {"seen_at": time.time()})
            self._store.flush()

    def _keep(self, kind: str, entry: list[Any]) -> None:
        self._store.add_entry(kind, entry)
        self._show(kind, entry)
        self._has_news |= kind == "event"

    def _show(self, kind: str, entry: list[Any]) -> None:
        if kind == "event":
            event = Event(*entry)
            self._shown.add({"time_s": event.time_s, "kind": event.kind, "text": event.text})


def _now() -> str:
    return f"{datetime.now():%Y-%m-%d %H:%M}"
