"""Release 0.2's aircraft with fittings, and a snapshot, mapping and study of it. They are never
made again. The other formats' files are opened beside their own tests."""

import json
from pathlib import Path

import pytest

import rtfuel
from rtfuel_interfaces.bridges.mapping import read_mapping
from rtfuel_interfaces.bridges.mapping_checks import check_mapping
from rtfuel_surrogates import sweep
from tests.support.flight import LITRE, PSI, Flight

FIXTURES = Path(__file__).parent / "fixtures" / "v0.2"
AIRCRAFT = FIXTURES / "fittings-aircraft.toml"


def test_the_aircraft_keeps_its_meaning():
    flight = Flight(AIRCRAFT, rate_hz=30, tanks_m3={"fore": 0.2, "aft": 0.2}).run(10)
    assert flight.sim.aircraft.fingerprint == "31e171aed9b7a359"
    assert flight["links.limiter.flow_m3_s"] == pytest.approx(400 * LITRE / 3600)
    assert flight["engines.engine.inlet_pressure_pa"] == pytest.approx(101325 + 45 * PSI, abs=30)
    fore, aft = (flight[f"pumps.{side}_pump.flow_m3_s"] for side in ("fore", "aft"))
    assert fore == pytest.approx(2 * aft, rel=1e-3)
    assert flight.set("dc", "off").run(3)["valves.solenoid.opening"] == 0.0
    assert flight["selectors.shutoff.position"] == 2


def test_the_snapshot_keeps_its_heat_air_water_and_armed_faults():
    sim = rtfuel.Simulation(AIRCRAFT, rate_hz=30)
    sim.restore((FIXTURES / "fittings.snapshot").read_bytes())
    stored = json.loads((FIXTURES / "fittings-signals.json").read_text(encoding="utf-8"))
    assert {name: sim.read(name) for name in stored["restored"]} == stored["restored"]
    sim.advance(60)
    later = stored["after_60_s"]
    assert {name: sim.read(name) for name in later} == pytest.approx(later, rel=0.01)
    assert [fault["target"] for fault in sim.state()["faults"]] == stored["faults_after_60_s"]


def test_the_mapping_fits_it():
    mapping = read_mapping(FIXTURES / "mapping.toml", "jsbsim")
    check_mapping(mapping, rtfuel.Simulation(AIRCRAFT).describe())
    assert mapping.tables.sources == ["fcs/mixture-cmd-norm[0]", "rtfuel/bowser-degc"]


def test_the_study_runs():
    runs = sweep(FIXTURES / "study.toml").table
    assert list(runs["bus_voltage.dc_v"]) == [24, 28]
    assert list(runs["fuel_temperature_k"]) == pytest.approx([257.9] * 2, abs=0.1)  # with ram rise
