import pytest

import rtfuel
from rtfuel.authoring.trial import trial_notes
from rtfuel.description.aircraft import system_of
from tests.rtfuel.parts.test_gauges import refusal
from tests.support.cli import run_cli
from tests.support.flight import PSI, Flight
from tests.support.rig import GRAVITY, RIG, rig, rig_tables

POUND, GALLON = 0.45359237, 3.785411784e-3
PUMP = '[pump.pump]\nfrom = "outlet"\nto = "inlet"\nbore = "10 mm"\ncurve = '
HANDBOOK_CURVE = '[["0 lb/h", "23 psi"], ["210 lb/h", "12 psi"]]'


@pytest.mark.parametrize("fuel", ["avgas", "jet-a1"])
def test_a_handbook_s_units_convert_at_the_default_fuel_s_density(fuel):
    deck = 'engine.engine.deck = [["0 ft", 0.0, "1.5 US gph"], ["0 ft", 1.0, "16 US gph"]]'
    flight = rig(f'default_fuel = "{fuel}"\n{deck}\n{PUMP}{HANDBOOK_CURVE}', power=1)
    density = flight["fuel.density_kg_m3"]
    assert flight["engines.engine.demand_kg_s"] == pytest.approx(16 * GALLON / 3600 * density)
    flow_m3_s, head_m = flight.sim.aircraft.to_dict()["pump"]["pump"]["curve"][1]
    assert flow_m3_s * density == pytest.approx(210 * POUND / 3600)
    assert head_m * density * GRAVITY == pytest.approx(12 * PSI)


def test_a_rating_may_be_by_mass_or_by_volume():
    flight = rig("""
    pipe.line.to = "before"
    flow_limiter.limiter = { from = "before", to = "inlet", setting = "360 kg/h", bore = 0.05 }
    nozzle.jets = { engine = "engine", rated_flow = "3600 L/h", rated_drop = "1 psi" }
    """).inputs(power={"engine": 1})
    assert flight.run(5)["engines.engine.fuel_flow_kg_s"] == pytest.approx(0.1)
    rated_kg_s = flight.sim.aircraft.to_dict()["nozzle"]["jets"]["rated_flow"]
    assert rated_kg_s == pytest.approx(1e-3 * flight["fuel.density_kg_m3"])


def test_a_csv_file_takes_those_units_too(tmp_path):
    (tmp_path / "pump.csv").write_text("Flow (lb/h),Pressure (psi)\n0,23\n210,12\n", "utf-8")
    (tmp_path / "mine.toml").write_text(f'{RIG}{PUMP}"pump.csv"', "utf-8")
    in_place = rtfuel.Aircraft.from_dict(rig_tables(PUMP + HANDBOOK_CURVE))
    assert rtfuel.Aircraft.load(tmp_path / "mine.toml").fingerprint == in_place.fingerprint


def test_a_curve_in_a_wrong_unit_is_told_so_and_nothing_else():
    message = refusal(PUMP + '[["0 kg", "2 m"], ["9 kg", "1 m"]]')
    assert "curve[0][0]: 'kg' is not a unit of volume flow (such as L/h) or mass flow" in message
    assert "item" not in message


@pytest.mark.parametrize(
    ("table", "said", "not_said"),
    [
        ("[flux_capacitor.x]\nk = 1", "unknown kind of part; the kinds are accumulator,", "mean"),
        ("[pipes.x]\nk = 1", "did you mean 'pipe'?", "unknown key"),
        ("pipe.line.colour = 1", "colour: unknown key; the keys are note, from, to,", "mean"),
    ],
)
def test_a_name_that_is_like_none_gets_the_list_and_no_guess(table, said, not_said):
    assert said in refusal(table)
    assert not_said not in refusal(table)


UPPER = """
[tank.upper]
capacity = "200 L"
base = [0, 0, {z}]
height = "0.5 m"
outlets = ["upper_outlet"]
[valve.transfer]
from = "upper_outlet"
to = "fill"
bore = "50 mm"
"""


def notes(z, more=""):
    tables = rig_tables(UPPER.format(z=z) + more)
    tables["tank"]["main"]["inlets"] = ["fill"]
    return trial_notes(system_of(rtfuel.Aircraft.from_dict(tables)))


def test_a_trial_flight_names_the_tank_that_spills():
    (note,) = notes(3)  # all but the 20 L of expansion space
    assert note.startswith("tank.main: a trial flight spilled 14")
    assert notes(3, "[tank.main]\noverflows = false") == []


def test_a_trial_flight_names_the_tank_whose_fuel_cannot_get_out():
    (note,) = notes(0)
    assert note.startswith("tank.upper: a trial flight stranded 200.0 L")


def test_fuel_that_the_crew_can_reach_is_not_stranded():
    assert notes(3, 'normal = "closed"') == []
    assert len(notes(3, 'normal = "closed"\ncrew = false')) == 1


@pytest.mark.parametrize(
    ("height_m", "required_m", "where"),
    [(0, 1, None), (0, 40, "at 0 ft"), (3.5, 3, "at 30,000 ft"), (13, 0.01, "at 0 ft")],
)
def test_a_pump_whose_suction_is_marginal_gets_one_note(height_m, required_m, where):
    tables = rig_tables(f"""
    nodes = {{ pump_inlet = [0, 0, {height_m}], inlet = [0, 0, {height_m}] }}
    pipe.line.to = "pump_inlet"
    engine.engine.deck = [[0, 0, 0], [0, 1, 1], ["30000 ft", 0, 0], ["30000 ft", 1, 0.5]]
    [pump.boost]
    from = "pump_inlet"
    to = "inlet"
    curve = [[0, 30], ["6 m3/h", 20]]
    bore = "50 mm"
    npsh_required = {required_m}
    """)
    found = trial_notes(system_of(rtfuel.Aircraft.from_dict(tables)))
    found = [note.partition(", with")[0] for note in found if note.startswith("pump.")]
    assert found == [f"pump.boost: its suction is marginal at full power {where}"] * bool(where)


def test_check_notes_an_engine_that_starves_unless_told_not_to_fly(tmp_path):
    (path := tmp_path / "mine.toml").write_text(RIG.replace('"50 mm"', '"3 mm"'), "utf-8")
    assert "engine.engine: starves at 70% power" in run_cli("check", path).out
    assert run_cli("check", path, "--no-flight", "--json").json["advice"] == []


@pytest.mark.parametrize(
    ("aircraft", "target", "wanted_kg_h"),
    [("narrow-body", "feed_line_left", 600), ("twin-turboprop", "wing_left", 100)],
)
def test_a_leak_can_be_sized_from_its_description(aircraft, target, wanted_kg_h):
    flight = Flight(aircraft, 0.3, rate_hz=30).run(1)
    before = flight.sim.snapshot()
    leak = flight.sim.describe()["components"][target]["fault_details"]["leak"]
    assert flight.sim.snapshot() == before
    flight.fail(target, "leak", wanted_kg_h / 3600 / leak["full_flow_kg_s"]).run(10)
    assert flight["lost_kg"] * 360 == pytest.approx(wanted_kg_h, rel=0.03)
