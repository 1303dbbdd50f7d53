"""Outside air, airspeed, voltage and shaft speed, from logs and scenarios."""

import numpy as np
import pytest

from rtfuel import Aircraft
from rtfuel_interfaces import run_scenario
from tests.support.flight_logs import LOGGERS, POUND_KG

SINGLE = "high-wing-single"
HEADER = 'format = "rtfuel-scenario"\nversion = 1\naircraft = "high-wing-single"\nduration = 4\n'


def changed(name, change):
    tables = Aircraft.load(name).to_dict()
    change(tables)
    return Aircraft.from_dict(tables)


def with_numbers_and_driven_pump(tables):
    tables["number"] = {name: {"normal": "0 kg"} for name in ("bingo_kg", "power_kg")}
    tables["pump"]["aux_pump"] |= {"engine": "engine", "normal": "on"}


@pytest.fixture(scope="module")
def driven():
    return changed(SINGLE, with_numbers_and_driven_pump)


@pytest.fixture
def fly(tmp_path):
    def fly(text, aircraft=SINGLE, name="log.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return run_scenario(tmp_path / name, aircraft=aircraft, rate_hz=30)

    return fly


def last(run, *columns):
    return pytest.approx([run.table[column][-1] for column in columns])


def voltages(run):
    return {name: bus["voltage_v"] for name, bus in run.summary["state"]["buses"].items()}


def test_a_g1000_log_gives_all_four(tmp_path):
    run = run_scenario(LOGGERS["g1000"].save(tmp_path / "log.csv", 10), aircraft=SINGLE)
    assert last(run, "inputs.outside_temperature_k") == [283.15]
    assert last(run, "inputs.true_airspeed_m_s") == [110 * 1852 / 3600]
    assert last(run, "buses.main_bus.voltage_v", "engines.engine.shaft_speed") == [27.9, 1]


@pytest.mark.parametrize(("reading", "unit"), [(20, "degC"), (68, "degF"), (293.15, "K")])
def test_a_bare_air_temperature_is_celsius_unless_no_air_is_so_hot(fly, driven, reading, unit):
    run = fly(f"time,OAT,volts,BINGO_LB\n0,{reading},0,100\n", driven)
    assert f"Assumed: {unit} for 'OAT'" in run.text
    assert "left out 'volts', which is 0 throughout" in run.text
    assert last(run, "inputs.outside_temperature_k", "inputs.bingo_kg") == [293.15, 100 * POUND_KG]


def test_a_14_volt_log_is_only_for_a_14_volt_aircraft(fly):
    log = "time,volts,nz\n0,14.2,1\n3,12.1,1\n"
    run = fly(log)
    assert "left out 'volts', which is near 14 V, as the buses are rated at 28 V" in run.text
    assert voltages(run) == {"main_bus": 28}
    aircraft = changed(SINGLE, lambda tables: tables["bus"]["main_bus"].update(rated_voltage=14))
    assert voltages(fly(log, aircraft)) == {"main_bus": 12.1}
    mapped = f'{HEADER}[recorder]\nfile = "log.csv"\ncolumns.bus_voltage = "volts"\n'
    assert voltages(fly(mapped, name="mapped.toml")) == {"main_bus": 12.1}


@pytest.mark.parametrize(("volts", "ac_v", "dc_v"), [(24, 115, 24), (110, 110, 28)])
def test_one_voltage_column_feeds_the_buses_of_its_kind(fly, volts, ac_v, dc_v):
    run = fly(f"time,volts\n0,{volts}\n1,{volts}\n", "narrow-body")
    assert voltages(run) == {"ac_bus_1": ac_v, "ac_bus_2": ac_v, "dc_bus": dc_v}
    assert last(run, "pumps.pump_1_left.speed") == [1]


def test_a_scenario_s_one_voltage_passes_over_ac_buses(fly):
    run = fly(f'{HEADER}[[profile]]\nbus_voltage = "24 V"\n', "narrow-body", "low.toml")
    assert voltages(run) == {"ac_bus_1": 115, "ac_bus_2": 115, "dc_bus": 24}


def test_a_taxiing_engine_does_not_turn_its_pump_at_rated_speed(fly, driven):
    run = fly("time,RPM,FF (US gal/h)\n0,1000,2\n3,1000,2\n", driven)
    assert "of the rated speed, as the engine stays below half power" in run.text
    unlogged = fly("time,FF (US gal/h)\n0,2\n3,2\n", driven).table["pumps.aux_pump.speed"][-1]
    assert last(run, "pumps.aux_pump.speed") == [unlogged] and unlogged < 0.65
    run = fly("time,RPM,FF (US gal/h)\n0,2700,15\n1,1000,2\n3,1000,2\n", driven)
    assert last(run, "pumps.aux_pump.speed") == [1000 / 2700]


@pytest.mark.parametrize(
    ("aircraft", "speed", "cranking", "idle", "full", "full_pph"),
    [
        ("injected-single", "RPM", 250, 900, 2700, 150),
        ("commuter-turboprop", "NG", 15, 62, 99, 480),
    ],
)
def test_an_engine_s_own_pump_feeds_it_from_its_start_to_its_shutdown(
    fly, aircraft, speed, cranking, idle, full, full_pph
):
    rows = [
        *((0, 0, 0, 24), (3, cranking, 0, 18), (8, idle, 0.1, 28), (20, idle, 0.1, 28)),
        *((24, full, 1, 28), (50, full, 1, 28), (54, idle, 0.1, 28), (56, idle, 0, 28)),
        *((62, 0, 0, 24), (70, 0, 0, 24)),
    ]
    text = "".join(f"{s},{n},{flow * full_pph},{volts},30\n" for s, n, flow, volts in rows)
    summary = fly(f"time,{speed},FF (pph),volts,OAT\n{text}", aircraft).summary
    (burned,) = summary["recorder"]["compared"]
    assert burned["ours_at_end"] == pytest.approx(burned["log_at_end"], rel=0.01)
    assert summary["state"]["lost_kg"] < 0.01  # with no cut-off, the last turns prime the single
    assert all(engine["low_pressure"] for engine in summary["state"]["engines"].values())


def test_with_outside_air_a_logged_fuel_temperature_is_only_the_start(fly):
    run = fly("time,fuel temp (degC),OAT\n0,10,-30\n60,30,-30\n")
    assert run.table["fuel.temperature_k"][0] == pytest.approx(283.15)
    assert 282 < run.table["fuel.temperature_k"][-1] < 283.1
    assert last(fly("time,fuel temp (degC)\n0,10\n60,30\n"), "fuel.temperature_k") == [303.15]


def test_each_input_ramps_and_the_output_flies_again(fly, driven, tmp_path):
    def point(volts, air, knots, shaft, refuel, bingo):
        return (
            f'bus_voltage = "{volts} V"\noutside_temperature_k = "{air} K"\nshaft_speed = {shaft}\n'
            f'true_airspeed = "{knots} m/s"\nrefuel_temperature = "{refuel} K"\nbingo = {bingo}\n'
        )

    profile = f"[[profile]]\npower_kg = 3\npower = 0.5\n{point(24, 230, 0, 0.4, 280, 10)}"
    profile += f"[[profile]]\nat = 2\nramp = 4\n{point(28, 250, 60, 1, 300, 30)}"
    run = fly(HEADER + profile, driven, "ramps.toml")
    halfway = {
        **{"buses.main_bus.voltage_v": 26, "engines.engine.shaft_speed": 0.7},
        **{"inputs.outside_temperature_k": 240, "inputs.true_airspeed_m_s": 30},
        **{"inputs.refuel_temperature_k": 290, "inputs.bingo_kg": 20},
        **{"inputs.power_kg": 3, "engines.engine.power": 0.5},
    }
    assert {name: run.table[name][-1] for name in halfway} == pytest.approx(halfway, rel=0.01)
    run.write_csv(tmp_path / "out.csv")
    again = run_scenario(tmp_path / "out.csv", aircraft=driven, rate_hz=30)
    for name in [*halfway, "engines.engine.inlet_pressure_pa", "fuel.temperature_k"]:
        np.testing.assert_allclose(again.table[name], run.table[name], 0.01, 0.5, err_msg=name)


def test_an_output_without_them_flies_again_without_them(fly, tmp_path):
    run = fly(f'{HEADER}[[action]]\nat = 1\nset.bus_left = "off"\n', "twin-turboprop", "off.toml")
    run.write_csv(tmp_path / "out.csv")
    again = run_scenario(tmp_path / "out.csv", rate_hz=30)
    assert again.summary["state"]["inputs"]["outside_temperature_k"] is None
    assert voltages(again) == voltages(run) == {"bus_left": 0, "bus_right": 27}


def test_an_apu_of_any_name_gets_no_flow_that_is_for_all(fly):
    def add_apu(tables):
        deck = [[0, 0, 0], [0, 1, 0.01]]
        tables["engine"]["gtc"] = {"inlet": "strainer_inlet", "deck": deck, "apu": True}

    aircraft = changed(SINGLE, add_apu)
    for text, name in [
        ("time,FF (kg/s)\n0,0.005\n1,0.005\n", "log.csv"),
        (f'{HEADER}[[profile]]\nfuel_flow = "0.005 kg/s"\n', "all.toml"),
    ]:
        run = fly(text, aircraft, name)
        assert last(run, "engines.engine.demand_kg_s", "engines.gtc.demand_kg_s") == [0.005, 0]
