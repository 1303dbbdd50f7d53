"""The debrief of flights whose events have known times."""

import base64
import re

import pytest

import rtfuel
from rtfuel_interfaces.debrief import lesson
from rtfuel_interfaces.debrief.page import debrief_html
from rtfuel_interfaces.debrief.reactions import reactions
from rtfuel_interfaces.debrief.watcher import Watcher
from tests.support.cli import run_cli
from tests.support.markup import write_aircraft_with_markup
from tests.support.panel import write_aircraft_with_panel

STORED = "tests/fixtures/v0.1/twin-turboprop.rec"


class Flight:
    def __init__(self, aircraft="twin-turboprop"):
        self.simulation = rtfuel.Simulation(aircraft, rate_hz=30)
        self.simulation.reset(
            inputs={"power": dict.fromkeys(self.simulation.state()["engines"], 1)}
        )
        self.watcher = Watcher(self.simulation)
        self.events = self.watcher.lesson.events

    def do(self, op, *arguments):
        getattr(self.simulation, op)(*arguments)
        self.watcher.look(op)

    def fly(self, duration_s):
        for _ in range(round(10 * duration_s)):
            self.simulation.advance(0.1)
            self.watcher.look()


def test_a_reaction_is_timed_from_the_fault_and_from_its_first_lamp():
    flight = Flight()
    flight.fly(5)
    flight.do("fail", "pump_left", "failed")
    lit_s = None
    for _ in range(120):
        flight.fly(0.1)
        lit_s = lit_s or (flight.simulation.state()["warnings"] and flight.simulation.time_s)
    flight.do("set", "pump_left", "on")  # where it stands already
    flight.fly(3)
    flight.do("set", "selector_left", "crossfeed")
    [reaction] = reactions(flight.events)
    assert reaction.action.text == "selector left set to crossfeed"
    assert reaction.after_cause_s == pytest.approx(15, abs=0.05)
    assert reaction.after_indication_s == pytest.approx(20 - lit_s, abs=0.05)
    assert [event.kind for event in flight.events].count("crew") == 1


def test_a_caution_that_its_lamp_follows_is_told_once():
    flight = Flight()
    flight.do("fail", "pump_left", "failed")
    for _ in range(60):
        flight.simulation.advance(1 / 30)
        flight.watcher.look("step")
    assert [event.text for event in flight.events][1:] == ["Caution on: L AVI"]


def test_only_the_crews_own_moves_and_the_lamps_that_they_see_make_a_reaction(tmp_path):
    flight = Flight(write_aircraft_with_panel(tmp_path))
    flight.do("fail", "low", "failed")
    flight.do("fail", "main", "leak", 0.25)
    flight.simulation.load(tanks_kg={"main": 300})
    flight.fly(15)
    flight.do("set", "squat", "ground")
    flight.simulation.set_inputs(bingo_kg=120)
    flight.watcher.look("inputs")
    assert {event.text for event in flight.events} == {
        "Fault: FUEL LOW lamp failed",
        "Fault: main leak, size 25 %",
        "latch is now in",
        "Unseen caution on: main low fuel",
        "squat is now ground",
        "BINGO SET set to 120 kg",
    }
    leak = reactions(flight.events)[1]
    assert (leak.indication, leak.action.text) == (None, "BINGO SET set to 120 kg")


def test_a_restore_moves_the_clock_back_and_is_no_crew_action():
    flight = Flight()
    flight.fly(10)
    snapshot = flight.simulation.snapshot()
    flight.do("set", "pump_right", "off")
    flight.do("fail", "pump_left", "failed")
    flight.fly(20)
    flight.do("restore", snapshot)
    flight.fly(2)
    flight.do("set", "selector_left", "closed")
    crew = [event for event in flight.events if event.kind == "crew"]
    assert [event.time_s for event in crew] == pytest.approx([10, 12], abs=0.05)
    assert [event.elapsed_s for event in crew] == pytest.approx([10, 32], abs=0.05)
    assert reactions(flight.events)[0].action is None


def test_a_long_lesson_thins_its_samples_and_says_what_events_it_left_out(monkeypatch):
    monkeypatch.setattr(lesson, "MAX_SAMPLES", 20)
    monkeypatch.setattr(lesson, "MAX_EVENTS", 2)
    flight = Flight()
    flight.fly(60)
    for position in ("off", "on", "off"):
        flight.do("set", "pump_left", position)
    times_s = [row[0] for row in flight.watcher.lesson.stretches[0].rows]
    assert len(times_s) <= 20
    assert (times_s[0], times_s[-1]) == pytest.approx((0, 60), abs=0.1)
    assert "1 later ones are left out" in debrief_html(flight.watcher.lesson, "long")


def test_names_stay_text_and_the_page_needs_no_other_file(tmp_path):
    page = debrief_html(Flight(write_aircraft_with_markup(tmp_path)).watcher.lesson, "<mark>")
    assert "<mark" not in page
    assert "&lt;mark&gt;" in page
    assert "<script" not in page
    assert all(link.startswith("data:") for link in re.findall('(?:src|href)="([^"]*)', page))


def test_a_recording_from_the_first_release_has_a_debrief_in_either_units(tmp_path, request):
    recording, path = request.config.rootpath / STORED, tmp_path / "debrief.html"
    assert run_cli("replay", recording, "--debrief", path, "--units", "us").code == 0
    page = path.read_text("utf-8")
    assert "Fault: " in page
    assert b"psia" in base64.b64decode(re.search('base64,([^"]*)', page)[1])
    assert run_cli("replay", recording, "--debrief", path, "--units", "si").code == 2
    assert run_cli("replay", recording, "--debrief", recording).code == 2
