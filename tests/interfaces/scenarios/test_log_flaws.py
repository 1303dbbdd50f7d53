import re

import pytest

from rtfuel import Simulation
from tests.support.cli import run_cli
from tests.support.scenarios import play, write_scenario

POUND_KG, FOOT_M = 0.45359237, 0.3048


@pytest.fixture
def run(tmp_path):
    def write_and_run(text, recorder="", *flags, aircraft="twin-turboprop"):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        body = f'[recorder]\nfile = "log.csv"\n{recorder}'
        return run_cli("run", write_scenario(tmp_path, body, "rate = 30", aircraft), *flags)

    return write_and_run


# Each lasts 2 s and ends at 700 ft.
FLOWN = {
    "is cut short (line 4)": "time,alt (ft),ff (pph)\n0,650,200\n2,700,200\n3,7",
    "a time of day as hhmmss for 'GMT'": "GMT,alt (ft)\n140959,680\n141000,690\n141001,700\n",
    "seconds for 'timestamp'": "timestamp,alt (ft)\n0,600\n1,650\n2,700\n",
    "feet for 'alt'": "time (s),alt\n0,600\n2,700\n",
    "clipped 1 cell of 'throttle (%)'": "time,alt (ft),throttle (%)\n0,1,98\n2,700,100.6\n",
    "clipped 1 cell of 'ff (pph)'": "time,alt (ft),ff (pph)\n0,1,-0.4\n2,700,200\n",
    "left out 1 cell of 'alt (ft)'": "time,alt (ft)\n0,690\n1,700\n2,-9999\n",
    "1 row of text (line 2)": "INDEX,DATE,TIME,ALT\nTach = 5,End = 6\n0,3/4/26,9:00:00,1\n"
    "1,3/4/26,9:00:02,700\n",
    "1 row of text (line 5)": "Docket\nDATA\nTime,Altitude\n(s),(ft)\n,NUMBER\n5.0,1\n7.0,700\n",
    "Garmin G3X": "Time (hh:mm:ss),Pressure Altitude (ft)\nLcl Time,AltP\n8:00:00,1\n8:00:02,700\n",
    "1 g is added": "#d, hh:mm:ss, m, G\nLcl Date, Lcl Time, AltB, NormAc\n"
    "2026-05-06, 08:00:00, 0, 0\n2026-05-06, 08:00:02, 213.36, 0\n",
    "Columns not used: Timestamp": "Timestamp,UTC,Alt (ft)\n1700000000,2023-11-14T22:13:20Z,0\n"
    "1700000002,2023-11-14T22:13:22Z,700\n",
    "trimmed 2 rows": "time;alt (ft)\n0;600;0xA0\n2;700;0xB1\n",
    "1 row out of order": "time,alt (ft)\n9:00:00,1\n9:00:01,2\n9:00:00,3\n9:00:02,700\n",
    "has no such engine": "time,alt (ft),FF3 (pph)\n0,1,100\n2,700,100\n",
    "left out a column: line 2": "time,alt (ft),fuel qty\n0,1,40\n2,700,40\n",
    "'Time PST' is the log's clock": "Tach time,Time PST,alt (ft)\n1,9:00:00,1\n2,9:00:02,700\n",
    "'RUN_TIME_MS' is the log's clock": "RUN_TIME_MS,ALT_FT\n500,1\n2500,700\n",
    "'Date' is the log's clock": "Date,alt (ft)\n2026-05-06 08:00:00,1\n2026-05-06 08:00:02,700\n",
    "Time (EDT)": "Time (EDT),alt (ft)\n9:00:00,1\n9:00:02,700\n",
    "h:mm:ss": "Hours,Minutes,Seconds,alt (ft)\n23,59,59,1\n0,0,1,700\n",
    "the newest is on top": "timestamp,alt (ft)\n1700000002,700\n1700000001,5\n1700000000,0\n",
    "of Garmin": "Lcl Time,UTCOfst,AltB\n9:00:00,-05:00,1\n8:00:01,-06:00,2\n9:30:02,-4:30,700\n",
    "Lcl Time": "Lcl Time,UTCOfst,AltB\n9:00:00,+00:00,1\n9:00:02,-06:00,700\n",
    "clipped 2 cells of 'ff (pph)'": "time,alt (ft),ff (pph)\n0,1,-0.1\n2,700,-0.2\n",
    "left out 1 cell of 'nz'": "time,alt (ft),nz\n0,1,1\n1,1,-3.375\n2,700,1\n",
    "weightless flight": "time,alt (ft),nz\n0,690,0\n2,700,0\n",
}


@pytest.mark.parametrize(("words", "text"), FLOWN.items(), ids=FLOWN)
def test_a_flawed_log_is_flown_and_the_report_says_what_was_done(run, words, text):
    result = run(text, "", "--json").json
    assert result["duration_s"] == 2
    assert result["state"]["inputs"]["pressure_altitude_m"] == pytest.approx(700 * FOOT_M)
    assert words in run(text).out


ZERO_G = "time,alt (ft),vertical acceleration (g),ff (pph)\n0,500,0.02,40\n45,600,-0.01,40\n"


@pytest.mark.parametrize(
    ("text", "recorder", "cause"),
    [
        (ZERO_G, "", "offset = 1"),
        ("time,alt (ft),note\n0,800,\n1,2,400,\n", "", "line 3: has 4 cells .* '2,400' may be one"),
        ("time,alt (km)\n0,3\n", "columns.altitude.unit = 'ft'", "says 'km', and .* says 'ft'"),
        ("time,ff (gph)\n0,3\n", "", "'US gph' or 'imp gph'"),
        ("time,nz\n1700000000,1\n1700129600,1\n", "", "line 3: .*jumps ahead by 1.5 days"),
        ("date,time,nz\n2026-01-09,9:00:00,1\n2026-01-02,9:00:01,1\n", "", "jumps back by 6.99"),
        ("date,time,nz\n2/1/26,9:00:00,1\n9/1/26,9:00:01,1\n", "", "the clock jumps by days"),
        ("time,nz,ny\n0,1,0\ntime,ny,nz\n1,0,1\n", "", "line 3: a new header changes the columns"),
        ("time,positions.pump_left\n0,on\n1,up\n", "", "line 3: .*unknown position"),
        ("time,nz\n9:01:00,1\n9:00:01,1\n9:00:02,1\n", "", r'backwards.*skip_rows = \["2-2"\]'),
        ("date,nz\n2026-01-09,1\n2026-01-09,1\n", "", "'date' stands still"),
        ("time,ff (pph)\n0,-40\n", "", "must be from 0"),
        ("time,nz\n0,1\n", "skip_rows = ['two']", "recorder.skip_rows: expected"),
    ],
)
def test_a_log_that_would_be_misread_is_refused_with_its_cause(run, text, recorder, cause):
    result = run(text, recorder)
    assert (result.code, result.out) == (2, "")
    assert re.search(cause, result.err), result.err


def test_the_offset_that_the_refusal_names_mends_the_flight(run):
    result = run(ZERO_G, "columns.nz.offset = 1", "--json", aircraft="high-wing-single").json
    assert result["state"]["burned_kg"] == pytest.approx(40 * POUND_KG * 45 / 3600, rel=0.002)


@pytest.mark.parametrize(
    ("text", "recorder", "flows_kg_h"),
    [
        ("time,fuel flow (kg/h)\n0,900\n", "", (900, 900)),
        ("time,total fuel flow (kg/h)\n0,900\n", "", (450, 450)),
        ("time,Fuel Flow 1 (kg/h),Fuel Flow 2 (kg/h)\n0,700,800\n", "", (700, 800)),
        ("time,FF_2,FF_1\ns,kg/h,kg/h\n0,700,800\n", "", (800, 700)),
        ("time,fuel_flow_l_h\n0,1000\n", "", (None, None)),
        ("time,ff (gph)\n0,264.172\n", "columns.fuel_flow.unit = 'US gph'", (None, None)),
        (
            "time,W_KGH\n0,600\n",
            "columns = {'fuel_flow.1'='W_KGH','fuel_flow.2'='W_KGH'}",
            (600, 600),
        ),
        ("time,Q (kg/h),Q (pph)\n0,500,1\n", "columns.fuel_flow = 'Q (kg/h)'", (500, 500)),
        ("time,ff (kg/h)\n9,1\n0,800\n", "skip_rows = [2]", (800, 800)),
        ("time,ff (pph),x\nrig\ntime,ff (kg/h)\n0,800\n", "skip_rows = 2", (800, 800)),
    ],
)
def test_a_flow_reaches_the_engines_that_it_is_for_and_not_the_apu(run, text, recorder, flows_kg_h):
    state = run(text, recorder, "--json", aircraft="narrow-body").json["state"]
    flows_kg_h = [flow or state["fuel"]["density_kg_m3"] for flow in flows_kg_h]  # None: 1 m3/h
    found = [
        state["engines"][name]["demand_kg_s"] for name in ("engine_left", "engine_right", "apu")
    ]
    assert [3600 * flow for flow in found] == pytest.approx([*flows_kg_h, 0], rel=1e-5)


def test_a_single_flow_column_is_said_to_be_each_engines_or_the_total(run):
    assert "is each engine's flow" in run("time,ff (pph)\n0,200\n").out
    assert "is the total, shared equally" in run("time,total ff (pph)\n0,200\n").out


def test_a_scenarios_value_for_all_engines_leaves_out_the_apu_and_may_be_a_volume(tmp_path):
    body = 'profile = [{ fuel_flow = "1000 L/h" }]'
    state = play(tmp_path, body, aircraft="narrow-body", top="duration = 3.6")["state"]
    assert state["burned_kg"] == pytest.approx(2e-3 * state["fuel"]["density_kg_m3"], rel=1e-3)


def test_an_acceleration_is_read_as_a_load_factor(run):
    text = "time,vertical acceleration (ft/s2)\n0,16.087\n"
    for recorder, nz in (("", 0.5), ("columns.nz.offset = 1", 1.5)):
        assert run(text, recorder, "--json").json["state"]["inputs"]["nz"] == pytest.approx(
            nz, 1e-4
        )


def test_positions_follow_a_log_that_has_its_newest_row_on_top(run):
    text = "time,positions.pump_left\n9:00:02,off\n9:00:01,off\n9:00:00,on\n"
    assert run(text, "", "--json").json["state"]["positions"]["pump_left"] == "off"


def test_a_total_quantity_fills_the_tanks_in_the_aircrafts_own_order(run):
    state = run("time,nz,FOB_KG\n0,1,5000\n", "", "--json", aircraft="narrow-body").json["state"]
    loaded = Simulation("narrow-body")
    loaded.load(total_kg=5000)
    for name, tank in loaded.state()["tanks"].items():
        assert state["tanks"][name]["mass_kg"] == pytest.approx(tank["mass_kg"], abs=1e-6)


def test_an_altimeters_setting_is_taken_out(run):
    state = run("Lcl Time,AltB,BaroA\n9:00:00,0,30.42\n", "", "--json").json["state"]
    assert state["inputs"]["static_pressure_pa"] == pytest.approx(30.42 * 3386.389, abs=1)


def test_a_layouts_offset_is_not_added_to_a_mappings_and_a_column_can_be_switched_off(run):
    text = "Lcl Time,AltB,NormAc\n9:00:00,500,0.5\n"
    recorder = "columns = { nz = { heading = 'NormAc', offset = 1 }, indicated_altitude = false }"
    inputs = run(text, recorder, "--json").json["state"]["inputs"]
    assert (inputs["nz"], inputs["pressure_altitude_m"]) == (1.5, 0)


def test_a_logs_fuel_temperature_is_set_beside_ours(run):
    result = run("time,fuel temp (degC)\n0,5\n1,6\n", "", "--json").json
    (compared,) = result["recorder"]["compared"]
    assert (compared["log_at_end"], compared["ours_at_end"]) == pytest.approx((279.15, 279.15))


def test_positions_and_any_input_can_come_from_a_log_or_a_profile(run, tmp_path):
    text = "time,positions.pump_left,bleed pressure left (kPa)\n0,off,300\n1,on,300\n2,on,300\n"
    logged = run(text, "", "--json").json["state"]
    body = """profile = [
        { set.pump_left = "off", bleed_pressure.engine_left = "200 kPa" },
        { at = 1, ramp = 2, set.pump_left = "on", bleed_pressure.engine_left = "400 kPa" },
    ]
    expect = [{ signal = "pumps.pump_left.pressure_rise_pa", below = "1 psi", to = 1 }]"""
    played = play(tmp_path, body, top="duration = 2")
    assert played["passed"]
    for state in (logged, played["state"]):
        assert state["positions"]["pump_left"] == "on"
        assert state["engines"]["engine_left"]["bleed_pressure_pa"] == pytest.approx(3e5)


def test_control_characters_reach_neither_the_terminal_nor_a_plot(run, tmp_path):
    text = "time,nz,\x1b[2Jwho,fuel\x07qty (kg)\n0,1,a,500\n1,1,b,500\n"
    flown = run(text, "", "--plot", tmp_path / "run.svg")
    refused = run_cli("run", tmp_path / "\x1b[2J.csv")
    assert (flown.code, refused.code) == (0, 2)
    shown = flown.out + refused.err + (tmp_path / "run.svg").read_text(encoding="utf-8")
    assert "[2Jwho" in shown
    assert not {"\x1b", "\x07"} & set(shown)
