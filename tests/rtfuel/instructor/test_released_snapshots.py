"""Snapshots that release 0.1 took of its bundled aircraft, which have been revised since."""

import json
from pathlib import Path

import pytest

import rtfuel

FIXTURES = Path(__file__).parents[2] / "fixtures" / "v0.1"
STATES = json.loads((FIXTURES / "snapshot-states.json").read_text(encoding="utf-8"))


def restored(name):
    sim = rtfuel.Simulation(name, rate_hz=30)
    sim.restore((FIXTURES / f"{name}.snapshot").read_bytes())
    return sim


def tanks_kg(state):
    return {name: tank["mass_kg"] for name, tank in state["tanks"].items()}


@pytest.mark.parametrize("name", STATES)
def test_it_opens_whole_and_flies_on_with_its_armed_leak(name):
    sim, then = restored(name), STATES[name]["restored"]
    state = sim.state()
    assert tanks_kg(state) == then["tanks_kg"]
    assert state["positions"].items() >= then["positions"].items()
    for key in ("time_s", "mass_kg", "burned_kg", "warnings"):
        assert state[key] == then[key]

    sim.advance(60)
    state, later = sim.state(), STATES[name]["after_60_s"]
    assert state["burned_kg"] == pytest.approx(later["burned_kg"], rel=1e-3)
    assert state["lost_kg"] == pytest.approx(later["lost_kg"], rel=0.05)
    assert state["warnings"] == later["warnings"]


def test_surfaces_of_that_release_open_and_fly():
    surfaces = FIXTURES / "narrow-body.surfaces"
    sim = rtfuel.Simulation("narrow-body", rate_hz=30, model="surrogate", surfaces=surfaces)
    sim.restore((FIXTURES / "narrow-body.snapshot").read_bytes())
    sim.advance(60)
    burned_kg = STATES["narrow-body"]["after_60_s"]["burned_kg"]
    assert sim.read("burned_kg") == pytest.approx(burned_kg, rel=1e-3)


@pytest.mark.parametrize("name", STATES)
def test_the_gauges_that_it_lacks_read_right_at_once(name):
    sim = restored(name)
    before = sim.state()["gauges"]
    if name == "twin-turboprop":  # its pump has been refitted since, so its pressure moves on
        for side in ("left", "right"):
            gauge_pa = before.pop(f"feed_pressure_{side}")["gauge_pressure_pa"]
            inlet_pa = sim.read(f"engines.engine_{side}.inlet_pressure_pa")
            assert gauge_pa == pytest.approx(inlet_pa - sim.read("inputs.static_pressure_pa"))
    sim.advance(1)
    assert before
    after = sim.state()["gauges"]
    for gauge, readings in before.items():
        assert readings == pytest.approx(after[gauge], rel=0.02, abs=0.5), gauge
