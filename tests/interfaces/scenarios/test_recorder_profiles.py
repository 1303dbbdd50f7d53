import pytest

from tests.support.cli import run_cli
from tests.support.scenarios import play, write_scenario

FLIGHT = """Time (s),Pressure altitude (ft),Nz (g),Power left (%),Power right (%),Heading
100,1000,1.0,50,50,270
102,,2.0,,,271
104,3000,1.0,90,70,272
"""
RECORDER = '[recorder]\nfile = "flight.csv"\n'


def flown(tmp_path, text, body=RECORDER, top='duration = "3 s"'):
    (tmp_path / "flight.csv").write_text(text, encoding="utf-8")
    return play(tmp_path, body, top=top)


def test_time_counts_from_the_first_row_and_blanks_and_gaps_are_interpolated(tmp_path):
    result = flown(tmp_path, FLIGHT)
    inputs, engines = result["state"]["inputs"], result["state"]["engines"]
    assert (inputs["pressure_altitude_m"], inputs["nz"]) == pytest.approx((2500 * 0.3048, 1.5))
    assert [engine["power"] for engine in engines.values()] == pytest.approx([0.8, 0.65])
    assert result["recorder"]["unused_columns"] == ["Heading"]


def test_a_recorders_file_can_be_run_by_itself_for_as_long_as_it_lasts(tmp_path):
    (tmp_path / "flight.CSV").write_text(FLIGHT)
    result = run_cli("run", tmp_path / "flight.CSV")
    assert result.code == 0
    assert "4.0 s  end" in result.out
    assert "Columns not used: Heading" in result.out


def test_the_profile_fills_in_what_the_recorder_lacks_and_an_action_overrides_it(tmp_path):
    (tmp_path / "flight.csv").write_text(FLIGHT)
    body = "profile = [{ ny = 0.1 }, { at = 1, nz = 5 }]\naction = [{ at = 1, power = 0.2 }]"
    state = play(tmp_path, body, "--profile", tmp_path / "flight.csv", top="duration = 3")["state"]
    assert (state["inputs"]["ny"], state["inputs"]["nz"]) == (0.1, 1.5)
    assert state["engines"]["engine_left"]["power"] == 0.2


def test_a_recorders_own_headings_units_and_zero_can_be_named(tmp_path):
    text = "T;AltB;NormAc;E1 FF\n0;0;0,0;400\n3;1000;-0,5;360\n"
    body = f"""{RECORDER}[recorder.columns]
    time = "T"
    altitude = {{ heading = "AltB", unit = "ft" }}
    nz = {{ heading = "NormAc", offset = 1 }}
    "fuel_flow.engine_left" = {{ heading = "E1 FF", unit = "kg/h", scale = 0.5 }}
    """
    inputs, engines = (flown(tmp_path, text, body)["state"][key] for key in ("inputs", "engines"))
    assert (inputs["pressure_altitude_m"], inputs["nz"]) == pytest.approx((304.8, 0.5))
    assert engines["engine_left"]["demand_kg_s"] == pytest.approx(0.05)


@pytest.mark.parametrize(
    "times",
    [
        ("14:05:09", "14:05:11.5"),
        ("23:59:59", "00:00:01.5"),
        ("86399", "1.5"),
        ("01.03.2026 14:05:09", "01.03.2026 14:05:11.5"),
        ("2/28/2026 11:59:59 PM", "3/1/2026 12:00:01.5 AM"),
        ("1 Mar 2026 11:59:59 am", "1 Mar 2026 12:00:01.5 pm"),
        ("1772373909", "1772373911.5"),
        ("2026-03-01T14:05:09Z", "2026-03-01T14:05:11.5Z"),
        ("2026-03-01 14:05:09", "2026-03-01 14:05:11.5"),
    ],
)
def test_times_may_be_those_of_a_clock(tmp_path, times):
    text = f"time,nz\n{times[0]},1\n{times[1]},2\n"
    assert flown(tmp_path, text, top="")["duration_s"] == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("time (ms),nz\n1772373909000,1\n1772373935000,1\n", ""),
        ("time,nz\n1772373909000,1\n1772373935000,1\n", 'time.unit = "ms"'),
        ("time (day),nz\n46082.5,1\n46082.5003009259,1\n", ""),
    ],
)
def test_times_may_be_in_another_unit_that_is_named(tmp_path, text, columns):
    result = flown(tmp_path, text, f"{RECORDER}[recorder.columns]\n{columns}", top="")
    assert result["duration_s"] == pytest.approx(26, abs=0.001)


def test_the_csv_of_a_run_can_be_flown_again(tmp_path):
    body = 'profile = [{ altitude = "2 km", power = { engine_left = 1 }, nz = 2, ramp = 10 }]'
    first = play(tmp_path, body, "-o", tmp_path / "run.csv")["state"]
    again = run_cli("run", tmp_path / "run.csv", "--json")
    assert again.code == 0, again.err
    assert again.json["state"]["inputs"] == pytest.approx(first["inputs"])
    assert again.json["state"]["burned_kg"] == pytest.approx(first["burned_kg"], rel=1e-3)


@pytest.mark.parametrize(
    ("text", "columns", "cause"),
    [
        ("", "", "flight.csv: is empty"),
        ("nz\n1\n", "", "no column 'time'"),
        ("time,speed\n0,1\n", "", "has no column but time"),
        ("time,nz\n0,1\n2,1\n1,1\n", "", "line 4: column 'time': runs backwards"),
        ("time,nz\n0,1\n1e9,1\n", "", "line 3: column 'time': the clock jumps ahead by 11574.1"),
        ("time,nz\n0,1\n1e5,1\n2e5,1\n", "", "line 4: column 'time': is over 48 h"),
        ("time,nz\n0,1\n1,x\n", "", "line 3: column 'nz'"),
        ("time,nz\n0,1\n1,-99\n", "", "line 3: nz: must be from -20 to 20"),
        ("time,power\n0,10\n1,85\n", "", "line 2: power.engine_left: must be from 0 to 1"),
        ("time,fuel flow\n0,100\n", "", "no unit is given"),
        ("time,nz\n12:00:00,1\nnoon,1\n", "", "line 3: column 'time': 'noon' is not"),
        (
            "time,nz\n2026-03-01 11:59,1\nnoon,1\n",
            "",
            "line 3: column 'time': 'noon' is not a time",
        ),
        ("time,nz\n01/02/2026 11:59,1\n", "", "write seconds, 14:05:09 or 2026-03-01T14:05:09"),
        (
            "time,nz\n1/2/26 9:00:00,1\n2/2/26 9:00:01,1\n",
            "",
            "line 3: column 'time': the date changes",
        ),
        ("time,nz\n46082.58691,1\n46082.58692,1\n", "", "does not look like seconds"),
        ("time,nz\n1772373909000,1\n1772373911500,1\n", "", "does not look like seconds"),
        ("time,nz\n50000,1\n0,1\n", "", "line 3: column 'time': runs backwards"),
        ("time,nz\n0,1\n", 'nz = "VRTG"', "no column 'VRTG'"),
        ("time,nz\n0,1\n", 'g_load = "nz"', "case.toml: recorder.columns: unknown input"),
        ("time,nz\n0,1\n", 'nx = "nz"\nny = "nz"', "both"),
        ("time,nz\n0,1\n", 'nz = { unit = "ft" }', "ft"),
    ],
)
def test_a_bad_profile_names_its_cause(tmp_path, text, columns, cause):
    (tmp_path / "flight.csv").write_text(text)
    result = run_cli("run", write_scenario(tmp_path, f"{RECORDER}[recorder.columns]\n{columns}"))
    assert (result.code, result.out) == (2, "")
    assert cause in result.err
