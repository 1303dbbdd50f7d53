from pathlib import Path

import pytest

import rtfuel
from rtfuel.description.aircraft import system_of
from tests.support.flight import Flight

STORED = Path(__file__).parents[2] / "fixtures" / "v1" / "aircraft.toml"


def test_the_stored_file_has_every_kind_of_its_release_and_flies():
    flight = Flight(STORED, rate_hz=30, tanks_m3={"wing_left": 0.2, "wing_right": 0.2}).run(30)
    assert len({part.kind for part in system_of(flight.sim.aircraft).components.values()}) == 21
    assert flight.warnings == []
    assert flight["burned_kg"] == pytest.approx(2 * 380 * 0.45359237 / 120)
    assert flight["tanks.centre.volume_m3"] < 0.099
    assert flight.fail("pump_left", "failed").run(10).warnings[-1] == "auto_crossfeed"


def test_its_fingerprint_stays_so_that_snapshots_and_surfaces_of_it_stay_valid():
    assert rtfuel.Aircraft.load(STORED).fingerprint == "e86d0624700d11ba"


def test_its_tables_in_si_make_the_same_aircraft():
    aircraft = rtfuel.Aircraft.load(STORED)
    again = rtfuel.Aircraft.from_dict(aircraft.to_dict())
    assert again.fingerprint == aircraft.fingerprint
    assert system_of(again, "worn") == system_of(aircraft, "worn")


def test_the_stored_file_with_a_panel_and_a_start_keeps_its_meaning():
    sim = rtfuel.Simulation(STORED.parents[1] / "v0.2" / "panel-aircraft.toml", rate_hz=30)
    sim.reset(start="uneven")
    state = sim.state()
    assert state["warnings"] == ["wing_right.low_fuel", "bingo", "lopsided"]
    assert state["positions"]["feed_right"] == "closed"
    assert sim.aircraft.fingerprint == "6ee9c64b4e00439b"
