import sys

import pytest
from matplotlib.image import imread

from tests.support.cli import run_cli


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    plot = tmp_path_factory.mktemp("demo") / "demo.png"
    result = run_cli("demo", "--json", "--plot", plot)
    assert result.code == 0, result.err
    return result.json


def times_by_leg(events):
    legs = {}
    for event in events:
        if event["leg"]:
            legs[event["leg"]] = leg = {}
        else:
            sides, _, text = event["text"].rpartition(": ")
            for side in sides.split(" and "):
                leg.setdefault((side, text), event["time_s"])
    return legs


def told(leg, side):
    return [text for of_side, text in leg if of_side == side]


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_short_inverted_spell_costs_nothing_and_a_long_one_the_engines(flown, side):
    legs = times_by_leg(flown["events"])
    assert legs["cruise"] == {}
    assert told(legs["inverted"], side) == ["AVI feeds the engine"]
    assert told(legs["refill"], side) == ["AVI is full again"]
    assert told(legs["inverted until dry"], side) == [
        "AVI feeds the engine",
        "AVI is empty",
        "low-pressure warning on",
        "engine is starved",
        "engine flames out",
    ]
    assert "engine is running again" in told(legs["relight"], side)


def test_the_avi_lasts_as_long_as_8_litres_should(flown):
    leg = times_by_leg(flown["events"])["inverted until dry"]
    lasted_s = leg["left", "AVI is empty"] - leg["left", "AVI feeds the engine"]
    litres_a_second = 468 * 0.45359 / 3600 / 0.803  # the OV10 burns 468 lb/h at any throttle
    assert 0.9 * 8 < lasted_s * litres_a_second < 8  # the vent takes a little


def test_crossfeed_restores_the_pressure_that_the_failed_pump_lost(flown):
    legs = times_by_leg(flown["events"])
    expected = ["AVI feeds the engine", "AVI is empty", "low-pressure warning on"]
    assert list(legs["pump fails"]) == [("left", text) for text in expected]
    assert ("left", "low-pressure warning off") in legs["crossfeed"]
    assert not any(text == "low-pressure warning on" for _, text in legs["crossfeed"])


def test_jsbsim_carries_our_fuel_and_the_plot_is_saved(flown):
    assert flown["host_mass_kg"] == pytest.approx(flown["mass_kg"], abs=0.01)
    assert imread(flown["plot"]).std() > 0.05


def test_without_jsbsim_it_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "jsbsim", None)
    result = run_cli("demo", "--plot", tmp_path / "demo.png")
    assert result.code == 2
    assert "pip install jsbsim" in result.err


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [("--model", "solvr", "did you mean 'solver'"), ("--plot", "demo.gif", "must end in .png")],
)
def test_a_bad_option_is_refused_before_the_flight(option, value, message):
    result = run_cli("demo", option, value)
    assert (result.code, result.out) == (2, "")
    assert message in result.err
