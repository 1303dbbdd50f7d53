import tomllib
from pathlib import Path

import jsbsim
import pytest

import rtfuel
from rtfuel.authoring.advice import advice_for
from rtfuel.authoring.jsbsim_import import import_jsbsim
from rtfuel.description.aircraft import system_of
from tests.support.cli import run_cli
from tests.support.flight import Flight

POUND = 0.45359237
MODELS = [
    path
    for path in sorted(Path(jsbsim.get_default_root_dir(), "aircraft").glob("*/*.xml"))
    if b"<fdm_config" in path.read_bytes().lower()
]
REFUSED = {
    "oxidizer tanks": "J246 X15 x24b",
    "only electric motors": "F450 Pterosaur ah1s",
    "no engines": "SGS Shuttle ball ballx blank minisgs mk82 sgs126 sgs233 weather-balloon",
}

AIRCRAFT = """<?xml version="1.0"?>
<fdm_config name="mine"><propulsion>
  <engine file="motor"><feed>0</feed><feed>1</feed>
    <thruster><location unit="M"><x>1</x><y>0</y><z>0.5</z></location></thruster></engine>
  <tank type="FUEL"><capacity unit="KG">80</capacity><priority>2</priority><type>JET-A</type>
    <location unit="FT"><x>10</x><y>-5</y><z>0</z></location></tank>
  <tank type="FUEL"><capacity unit="KG">8</capacity><type>JET-A</type></tank>
  <tank type="FUEL"><capacity unit="KG">16</capacity><type>JET-A</type></tank>
</propulsion></fdm_config>"""
MOTOR = "<turbine_engine><milthrust>2000</milthrust><tsfc>0.5</tsfc></turbine_engine>"


@pytest.fixture
def model(tmp_path):
    (tmp_path / "motor.xml").write_text(MOTOR, "utf-8")
    (path := tmp_path / "mine.xml").write_text(AIRCRAFT, "utf-8")
    return path


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_each_aircraft_in_the_wheel_is_imported_and_feeds_or_is_refused_with_a_reason(path):
    if reason := next((why for why, names in REFUSED.items() if path.stem in names.split()), None):
        with pytest.raises(rtfuel.InputError, match=f"{path.name}: has {reason}"):
            import_jsbsim(str(path))
        return
    aircraft = import_jsbsim(str(path)).aircraft
    assert advice_for(system_of(aircraft)) == []
    flight = Flight(aircraft, rate_hz=30).run(20)
    assert flight.warnings == []
    for engine in flight.sim.state()["engines"].values():
        assert engine["fuel_flow_kg_s"] == pytest.approx(engine["demand_kg_s"])
        assert engine["demand_kg_s"] > 0
    assert flight["lost_kg"] == flight.sim.state()["solver"]["unconverged_steps"] == 0
    assert flight.books_error() < 1e-9


@pytest.mark.parametrize("name", ["c172x", "737", "OV10"])
def test_the_tanks_hold_what_jsbsim_lets_them_hold_and_lie_where_it_puts_them(name, tmp_path):
    fdm = jsbsim.FGFDMExec(None)
    fdm.set_debug_level(0)
    fdm.disable_input()
    fdm.disable_output()
    fdm.set_output_path(str(tmp_path))
    fdm.load_model(name)
    aircraft = import_jsbsim(name).aircraft
    flight = Flight(aircraft)
    for ours, tank in system_of(aircraft).tank.items():
        theirs = f"propulsion/tank[{ours.removeprefix('tank_')}]"
        fdm[f"{theirs}/contents-lbs"] = 1e9
        full_kg = fdm[f"{theirs}/contents-lbs"] * POUND
        assert flight[f"tanks.{ours}.mass_kg"] == pytest.approx(full_kg, rel=1e-4)
        centre = [*tank.base[:2], tank.base[2] + tank.height / 2]
        expected = [fdm[f"{theirs}/{axis}-position"] * 0.0254 for axis in "xyz"]
        assert centre == pytest.approx(expected, abs=2e-3)


def test_an_engine_lies_where_its_thruster_does_as_in_jsbsim(model):
    own = '<location unit="M"><x>9</x><y>9</y><z>9</z></location>'
    model.write_text(AIRCRAFT.replace("<thruster>", f"{own}<thruster>"), "utf-8")
    assert tomllib.loads(import_jsbsim(str(model)).text)["nodes"]["engine_inlet_0"] == [1, 0, 0.5]


def test_metric_figures_are_converted(model):
    engine = '<maxhp unit="WATTS">100000</maxhp><bsfc unit="KG/KW*HR">0.3</bsfc>'
    model.with_name("motor.xml").write_text(f"<piston_engine>{engine}</piston_engine>", "utf-8")
    unusable = '<unusable-volume unit="LTR">2</unusable-volume><density unit="KG/L">0.8</density>'
    model.write_text(AIRCRAFT.replace("<priority>", f"{unusable}<priority>"), "utf-8")
    imported = import_jsbsim(str(model))
    assert Flight(imported.aircraft)["engines.engine_0.demand_kg_s"] == pytest.approx(30 / 3600)
    assert tomllib.loads(imported.text)["tank"]["tank_0"]["unusable"] == "2 L"


def test_priorities_set_the_order_and_a_tank_that_feeds_no_engine_is_transferred(model):
    flight = Flight(import_jsbsim(str(model)).aircraft, rate_hz=30)
    assert flight["engines.engine_0.demand_kg_s"] == pytest.approx(1000 * POUND / 3600, rel=1e-3)
    flight.seconds_until(lambda: flight["tanks.tank_1.mass_kg"] < 1, 300, every_s=1)
    assert flight["tanks.tank_0.mass_kg"] == pytest.approx(80, rel=1e-4)
    flight.seconds_until(lambda: flight["engines.engine_0.starved"], 900, every_s=10)
    assert flight["burned_kg"] == pytest.approx(104 * 0.995, rel=1e-3)


def test_the_engine_s_own_pump_feeds_it_under_a_lamp_and_the_cockpit_goes_dark_with_its_bus():
    flight = Flight(import_jsbsim("c172p").aircraft, rate_hz=30)
    assert flight["gauges.contents_0.mass_kg"] == pytest.approx(185 * POUND * 0.995, rel=1e-3)
    flight.fail("pump_0", "failed").fail("pump_1", "failed").run(20)
    assert flight["lamps.fuel_pressure_0.lit"] and not flight["engines.engine_0.starved"]
    assert flight["gauges.inlet_pressure_0.gauge_pressure_pa"] > 50e3
    flight.sim.reset(start="cold_and_dark")
    assert flight.run(5)["gauges.contents_0.mass_kg"] == flight["burned_kg"] == 0


def test_the_command_writes_a_file_that_passes_check_and_says_what_it_assumed(model, tmp_path):
    (tmp_path / "motor.xml").unlink()
    result = run_cli("import-jsbsim", model, "-o", output := tmp_path / "mine.toml")
    assert result.code == run_cli("check", output).code == 0
    for assumption in ("motor was not found", "tank_1: it has no location", "Pumps:"):
        assert assumption in result.out
        assert assumption in tomllib.loads(output.read_text("utf-8"))["notes"]
    assert "--force" in run_cli("import-jsbsim", model, "-o", output).err


def test_without_an_output_file_the_aircraft_alone_is_printed(model):
    result = run_cli("import-jsbsim", model)
    assert rtfuel.Aircraft.from_dict(tomllib.loads(result.out))
    assert result.err.startswith("Assumed:")


def test_text_from_the_model_cannot_add_to_the_file(model):
    name = "x&quot;&quot;&quot;&#10;mirror = true&#10;\\"
    model.write_text(AIRCRAFT.replace("motor", name), "utf-8")
    assert "mirror" not in tomllib.loads(import_jsbsim(str(model)).text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</propulsion>", "", "not valid XML"),
        ("fdm_config", "PropertyList", "is not a JSBSim aircraft"),
        ("<feed>1", "<feed>7", "engine 0: feed: expected 0 to 2, not '7'"),
        (">80<", ">lots<", "tank 0: capacity: expected a number, not 'lots'"),
        ('"FT"', '"KG"', "tank 0: location: x"),
        ("<propulsion>", '<propulsion file="absent">', "'absent' is not beside it"),
        ("<propulsion>", "<propulsion>" + "<tank/>" * 100, "limit of 100 tanks"),
        ("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>', "declares XML entities"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_model_is_refused_with_its_file_and_the_cause(model, old, new, message):
    model.write_text(AIRCRAFT.replace(old, new), "utf-8")
    result = run_cli("import-jsbsim", model)
    assert (result.code, result.out) == (2, "")
    assert result.err.startswith(f"error: {model}: ")
    assert message in result.err


def test_an_unknown_name_gets_a_suggestion():
    assert "did you mean 'c172x'?" in run_cli("import-jsbsim", "c172xx").err
