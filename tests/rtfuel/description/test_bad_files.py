import copy
import os
import tomllib
from pathlib import Path

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

import rtfuel
from rtfuel.description.aircraft import MAX_FILE_BYTES
from rtfuel.description.reading import MAX_COMPONENTS
from rtfuel.toolkit.curve_files import MAX_CURVE_FILE_BYTES, MAX_CURVE_POINTS
from tests.support.cli import run_cli
from tests.support.rig import RIG, rig_tables

STORED = Path(__file__).parents[2] / "fixtures" / "v1" / "aircraft.toml"
DECK_FILE = 'engine.engine.deck = "deck.csv"'
DECK_HEADER = "altitude (m),power,fuel flow (kg/s)\n"


@pytest.fixture
def refusal(tmp_path):
    """The message for the rig with these changes, or for a file of this whole text."""

    def load(changes="", text=None):
        path = tmp_path / "bad.toml"
        path.write_text(tomli_w.dumps(rig_tables(changes)) if text is None else text, "utf-8")
        with pytest.raises(rtfuel.InputError) as raised:
            rtfuel.Simulation(path)
        assert all(line.startswith(f"{path}: ") for line in str(raised.value).splitlines())
        return str(raised.value)

    return load


@pytest.mark.parametrize(
    ("change", "place", "cause"),
    [
        ('format = "rtfuel-scenario"', "format", "expected 'rtfuel-aircraft'"),
        ("version = 2", "version", "upgrade rtfuel"),
        ("tank.main.capacity = -1", "tank.main.capacity", "must be from 1 mL"),
        ("tank.main.capacity = nan", "tank.main.capacity", "nan"),
        ("tank.main.capacity = true", "tank.main.capacity", "True"),
        ("tank.main.unusable = 2", "tank.main", "less than capacity"),
        ("tank.main.shape = [[0, 0], [1, 1]]", "tank.main", "either height or shape"),
        ('tank.main.outlets = "outlet"', "tank.main.outlets", "expected a list"),
        ("pipe.line.bore = 12", "pipe.line.bore", "check the unit"),
        ('pipe.line.to = "outlet"', "pipe.line", "same node twice"),
        ("pipe.line = 3", "pipe.line", "expected a table"),
        ('fitting.bend = { from = "outlet", to = "inlet", k = 1 }', "fitting.bend.bore", "missing"),
        ("bus.line = {}", "pipe.line", "same name as bus.line"),
        ('bus."a.b" = {}', "bus.a.b", "is not a name"),
        ("tanks.extra = {}", "tanks", "did you mean 'tank'?"),
        ("engine.engine.deck = [[0, 0, 1], [0, 1, 0]]", "engine.engine.deck", "fuel flow falls"),
        ('default_fuel_temperature = "500 K"', "default_fuel_temperature", "outside the fuel's"),
        ('default_variant = "worn"', "default_variant", "unknown variant"),
        ("variant.v.pipe.line.length = -1", "variant.v.pipe.line: length", "must be from"),
        ("variant.v.pipe.lime.length = 1", "variant.v.pipe", "did you mean 'line'?"),
        ('variant.v.pipe.line.to = "x"', "variant.v.pipe.line.to", "not how parts are joined"),
        ("fuel.mine.density = [[288, 800]]", "fuel.mine.density", "at least 2"),
        ("rule.r.warning = true", "rule.r", "at least one condition"),
        ('rule.r.all = [{ signal = "mass_kg", below = "3 m" }]', "rule.r.all[0]", "mass"),
        (DECK_FILE, "engine.engine.deck", "deck.csv"),
    ],
)
def test_a_bad_file_names_the_file_the_component_and_the_cause(refusal, change, place, cause):
    message = refusal(change)
    assert any(f": {place}: " in line and cause in line for line in message.splitlines()), message


def test_a_file_that_is_empty_or_has_no_parts_says_what_it_needs(refusal):
    assert 'start the file with format = "rtfuel-aircraft"' in refusal(text="")
    assert "at least one [engine.NAME]" in refusal(text='format = "rtfuel-aircraft"\nversion = 1')


@pytest.mark.parametrize("command", ["serve", "solve", "diagram", "endurance"])
def test_a_command_refuses_it_without_a_traceback(command, tmp_path):
    (path := tmp_path / "bad.toml").write_text(RIG.replace('"50 mm"', '"50 kg"'), "utf-8")
    result = run_cli(command, path)
    assert result.code == 2
    assert result.err.startswith(f"error: {path}: pipe.line.bore: ")
    assert result.err.count("\n") == 1


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (DECK_HEADER + "0,0,0\n0,1,lots\n", "line 3"),
        ("altitude (m),power\n0,0\n0,1\n", "fuel"),
        (DECK_HEADER + "0,0,0\n" * (MAX_CURVE_POINTS + 1), f"limit of {MAX_CURVE_POINTS} rows"),
        (DECK_HEADER + " " * MAX_CURVE_FILE_BYTES, "limit of 1 MB"),
    ],
    ids=["text", "column", "rows", "bytes"],
)
def test_a_bad_curve_file_names_both_files(refusal, tmp_path, table, cause):
    (tmp_path / "deck.csv").write_text(table, "utf-8")
    _, found, rest = refusal(DECK_FILE).partition(f"engine.engine.deck: {tmp_path / 'deck.csv'}")
    assert found
    assert cause in rest


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_curve_file_that_would_never_end_is_not_opened(refusal, tmp_path):
    os.mkfifo(tmp_path / "deck.csv")
    assert "is a pipe or a device" in refusal(DECK_FILE)


def test_tables_that_come_from_no_file_cannot_name_one():
    with pytest.raises(rtfuel.InputError, match="only an aircraft file can name a CSV file"):
        rtfuel.Aircraft.from_dict(rig_tables(DECK_FILE))


def test_a_file_past_the_size_limit_is_refused(refusal):
    assert "4 MB" in refusal(text=RIG + "#" * MAX_FILE_BYTES)


@pytest.mark.parametrize(("buses", "variants"), [(MAX_COMPONENTS, 0), (MAX_COMPONENTS // 10, 10)])
def test_too_many_components_are_refused_before_any_is_checked(buses, variants):
    tables = rig_tables() | {
        "bus": {f"bus_{i}": {"wrong": 1} for i in range(buses)},
        "variant": {f"variant_{i}": {} for i in range(variants)},
    }
    with pytest.raises(rtfuel.InputError, match=rf"^aircraft: has {buses + 3} components.* all$"):
        rtfuel.Aircraft.from_dict(tables)


def test_a_flood_of_problems_is_cut_short():
    tables = rig_tables() | {"bus": {f"bus_{i}": {"wrong": 1} for i in range(500)}}
    with pytest.raises(rtfuel.InputError, match=r"and 400 more problems$"):
        rtfuel.Aircraft.from_dict(tables)


def places_in(value, path=()):
    entries = value.items() if isinstance(value, dict) else enumerate(value)
    for key, entry in entries:
        yield (*path, key)
        if isinstance(entry, dict | list):
            yield from places_in(entry, (*path, key))


GOOD = tomllib.loads(STORED.read_text("utf-8"))
GOOD["pump"]["pump_left"]["curve"] = [[0, 25], [2e-4, 14]]
ODD = [0, -1, 1e-9, 1e6, 1e308, 10**30, True, "", "left", "1 m", [], [[]], {}, {"a": {}}, None]


@settings(max_examples=150)
@given(st.sampled_from(list(places_in(GOOD))), st.sampled_from(ODD))
def test_any_value_in_any_place_is_refused_or_flies(place, value):
    tables = table = copy.deepcopy(GOOD)
    for key in place[:-1]:
        table = table[key]
    table[place[-1]] = value
    try:
        sim = rtfuel.Simulation(rtfuel.Aircraft.from_dict(tables))
    except rtfuel.InputError:
        return
    sim.advance(0.1)
    assert 0 <= sim.read("engines.engine_left.inlet_pressure_pa") < 1e9
