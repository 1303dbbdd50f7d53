"""Mirrored sides, variants, curves in CSV files, fuels of one's own, and files as people save."""

import re
import tomllib
from pathlib import Path

import pytest
import tomli_w

import rtfuel
from rtfuel.authoring.starter import STARTER
from rtfuel.description.aircraft import system_of
from tests.support.flight import Flight
from tests.support.rig import GRAVITY, SEA_LEVEL_PA, rig, rig_tables

TEXT = STARTER.read_text("utf-8")
CURVE = '[["0 L/h", "25 m"], ["400 L/h", "22 m"], ["800 L/h", "14 m"]]'


def starter(added="", text=TEXT):
    return rtfuel.Aircraft.from_dict(tomllib.loads(text + added))


def test_a_twin_lies_across_the_centre_line_and_joins_the_twins_of_its_neighbours():
    system = system_of(starter())
    assert system.tank["wing_right"].base == (4.2, 2.8, 1.0)
    assert system.nodes["engine_inlet_right"] == (2.8, 2.2, 1.3)
    assert system.pump["pump_right"].from_node == "tank_outlet_right"
    assert system.pressure_switch["pressure_switch_right"].engine == "engine_right"
    assert system.limits.low_fuel["wing_right"] == system.limits.low_fuel["wing_left"]
    assert list(system.valve) == ["crossfeed"]


def test_the_right_side_in_a_slip_is_the_left_side_in_the_opposite_slip():
    one, other = (Flight(starter(), inputs={"ny": ny}).run(2) for ny in (0.3, -0.3))
    assert one.inlet_psia("engine_right") == pytest.approx(other.inlet_psia("engine_left"))
    assert one.inlet_psia("engine_right") != pytest.approx(one.inlet_psia("engine_left"))


def test_a_right_side_that_is_written_out_is_kept():
    ends = 'from = "filter_outlet_right"\nto = "engine_inlet_right"'
    pipes = system_of(starter(f"[pipe.feed_line_right]\n{ends}\nlength = 5\nbore = 0.01")).pipe
    assert (pipes["feed_line_left"].length, pipes["feed_line_right"].length) == (2, 5)


def test_only_the_whole_word_left_is_mirrored_and_rules_swap_both_sides():
    system = system_of(
        starter("""
        [bus.leftover]
        [rule.heavy_left]
        all = [{signal = "tanks.wing_left.mass_kg", minus = "tanks.wing_right.mass_kg", above = 9}]
        set = { pump_right = "off" }
        """)
    )
    twin = system.rule["heavy_right"]
    assert list(system.bus) == ["leftover"]
    assert (twin.all_of[0].minus[0], twin.commands) == (
        "tanks.wing_left.mass_kg",
        {"pump_left": "off"},
    )


def test_a_variant_of_the_left_side_reaches_its_twin_and_one_of_the_right_does_not():
    aircraft = starter("""
    [variant.both]
    pipe.feed_line_left.length = "3 m"
    [variant.one]
    pipe.feed_line_right.length = "4 m"
    """)
    lengths = {
        name: [pipe.length for pipe in system_of(aircraft, name).pipe.values()]
        for name in (None, "both", "one")
    }
    assert lengths == {None: [2, 2], "both": [3, 3], "one": [2, 4]}


def test_the_fingerprint_follows_figures_and_not_their_units_or_the_text():
    same = TEXT.replace('"2 m"', '"200 cm"').replace("My aircraft", "Yours")
    assert starter(text=same).fingerprint == starter().fingerprint
    assert starter(text=TEXT.replace('"2 m"', '"2.1 m"')).fingerprint != starter().fingerprint


@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r\n")],
)
def test_an_aircraft_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "mine.toml"
    path.write_text(TEXT.replace("My aircraft", "Pucará"), encoding, newline=newline)
    aircraft = rtfuel.Aircraft.load(path)
    assert (aircraft.fingerprint, system_of(aircraft).title) == (starter().fingerprint, "Pucará")


@pytest.mark.parametrize(
    ("encoding", "table"),
    [
        ("utf-8", "flow (L/h),head (m)\n0,25\n400,22\n800,14\n"),
        ("utf-16", "Head [cm]\tFLOW [m3/h]\r\n1400\t0.8\r\n2200\t0.4\r\n2500\t0\r\n"),
        (
            "cp1252",
            "Bomba nº 1;\r\n\r\nFlow (m³/h);Head (m)\r\n0;25\r\n;\r\n0,4;22,0\r\n0,8;14\r\n",
        ),
    ],
)
def test_a_curve_in_a_csv_file_beside_it_is_the_curve_in_place(tmp_path, encoding, table):
    (tmp_path / "left").mkdir()
    (tmp_path / "left" / "pump.csv").write_bytes(table.encode(encoding))
    (tmp_path / "mine.toml").write_text(TEXT.replace(CURVE, r"'left\pump.csv'"), "utf-8")
    assert rtfuel.Aircraft.load(tmp_path / "mine.toml").fingerprint == starter().fingerprint


def test_a_shape_and_a_deck_can_come_from_csv_files(tmp_path):
    (tmp_path / "shape.csv").write_text("level (cm),contents (L)\n0,0\n80,200\n100,1000\n", "utf-8")
    deck = "altitude (ft),power (%),fuel flow (kg/h)\n0,0,360\n0,100,1080\n"
    (tmp_path / "deck.csv").write_text(deck, "utf-8")
    tables = rig_tables('tank.main.shape = "shape.csv"\nengine.engine.deck = "deck.csv"')
    del tables["tank"]["main"]["height"]
    (tmp_path / "rig.toml").write_text(tomli_w.dumps(tables), "utf-8")

    flight = Flight(tmp_path / "rig.toml", power=0.5, tanks_m3={"main": 0.2})
    assert flight["engines.engine.demand_kg_s"] == pytest.approx(0.2)
    head_pa = flight["engines.engine.inlet_pressure_pa"] - SEA_LEVEL_PA
    assert head_pa == pytest.approx(flight["fuel.density_kg_m3"] * GRAVITY * 1.8, rel=1e-3)


WATER = """
[fuel.water]
density = [["10 degC", "999.7 kg/m3"], ["30 degC", "995.7 kg/m3"]]
viscosity = [["10 degC", "1.307 cSt"], ["30 degC", "0.801 cSt"]]
vapor_pressure = [["10 degC", "1.228 kPa"], ["30 degC", "4.247 kPa"]]
"""


def test_a_fuel_of_ones_own_sets_the_mass_the_head_and_the_vapor_pressure():
    flight = rig('default_fuel = "water"\ndefault_fuel_temperature = "20 degC"' + WATER)
    assert flight["mass_kg"] == pytest.approx(997.7)
    assert flight["engines.engine.inlet_pressure_pa"] == pytest.approx(
        SEA_LEVEL_PA + 997.7 * GRAVITY * 2
    )
    assert flight["fuel.vapor_pressure_pa"] == pytest.approx(2339, rel=0.005)  # steam tables


def test_a_fuel_of_ones_own_can_be_chosen_beside_the_bundled_ones():
    assert rig(WATER)["mass_kg"] < 850 < rig(WATER, fuel="water")["mass_kg"]


def test_the_examples_in_the_manual_are_valid():
    page = (Path(__file__).parents[3] / "docs" / "aircraft.md").read_text("utf-8")
    smallest, start, variant, rule, panel = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    commuter = rtfuel.Aircraft.load("commuter-turboprop").to_dict()
    assert (
        "main_right" in system_of(rtfuel.Aircraft.from_dict(commuter | tomllib.loads(panel))).gauge
    )
    assert not Flight(starter(text=smallest)).run(10)["engines.engine.starved"]
    standby = (
        '[bus.standby_pump]\n[switch.standby_mode]\npositions = ["auto", "off"]\nnormal = "auto"'
    )
    assert starter(start + variant + rule + standby + "\n[bus.main_bus]").variants == ["worn"]
