import pytest

import rtfuel
from rtfuel.description.aircraft import aircraft_path
from rtfuel_interfaces import run_scenario
from tests.support.scenarios import write_scenario

ADDED = """
[number.reserve_kg]
normal = "20 kg"
[start.parked]
inputs = { pressure_altitude_m = "900 m", reserve_kg = "30 kg" }
tanks = { wing_left = "25 kg", wing_right = "35 kg" }
"""


@pytest.fixture
def fly(tmp_path):
    text = aircraft_path("high-wing-single").read_text(encoding="utf-8")
    (tmp_path / "own.toml").write_text(text + ADDED, encoding="utf-8")
    return lambda body: run_scenario(write_scenario(tmp_path, body, "duration = 1", "own.toml"))


def test_a_scenario_begins_at_a_start_and_ramps_and_watches_a_number(fly):
    run = fly(
        """initial = { start = "parked", tanks.wing_left = "10 kg" }
        profile = [{ reserve = "50 kg", ramp = 2, height_above_ground = "100 ft" }]
        expect = [{ signal = "inputs.reserve_kg", above = "86 lb", below = "90 lb", at = 1 }]"""
    )
    names = ["tanks.wing_left.mass_kg", "tanks.wing_right.mass_kg", "inputs.pressure_altitude_m"]
    assert [run.table[name][0] for name in names] == pytest.approx([10, 35, 900])
    assert run.passed, run.text


def test_a_log_gives_numbers_and_a_start_gives_what_it_lacks(fly, tmp_path):
    (tmp_path / "log.csv").write_text("time,RESERVE_KG,Radio Altitude (ft)\n0,5,0\n1,7,100\n")
    run = fly('initial.start = "parked"\nrecorder.file = "log.csv"')
    names = ["reserve_kg", "height_above_ground_m", "pressure_altitude_m"]
    assert [run.table[f"inputs.{name}"][-1] for name in names] == pytest.approx([7, 30.48, 900])
    assert run.table["tanks.wing_right.mass_kg"][0] == pytest.approx(35)
    assert "what the start 'parked' sets" in run.text


def test_an_unknown_start_is_refused_with_the_nearest(fly):
    with pytest.raises(rtfuel.InputError, match=r"initial\.start: .*did you mean 'parked'"):
        fly('initial.start = "parkd"')
