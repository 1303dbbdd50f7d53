"""Each logger's file flies with no mapping. `bench/test_logs.py` flies them at full length."""

import jsbsim
import pytest

from rtfuel_interfaces import run_scenario
from tests.support.cli import run_cli
from tests.support.flight_logs import FOOT_M, GALLON_KG, LOGGERS, POUND_KG, TOP_FT, flow_hours

SECONDS = 240


def fly(folder, name, seconds=SECONDS, **options):
    logger = LOGGERS[name]
    path = logger.save(folder / ("Data.txt" if name == "xplane" else "log.csv"), seconds)
    return run_scenario(path, aircraft=logger.aircraft, rate_hz=30, every_s=1, **options)


@pytest.mark.parametrize("name", LOGGERS)
def test_a_log_burns_what_its_flow_column_says(tmp_path, name):
    run, logger = fly(tmp_path, name), LOGGERS[name]
    assert run.summary["recorder"]["layout"] == logger.layout
    assert run.summary["duration_s"] == pytest.approx(SECONDS, abs=0.2)
    assert run.table["inputs.pressure_altitude_m"][-1] == pytest.approx(TOP_FT * FOOT_M, abs=1)
    assert run.table["inputs.nz"].mean() == pytest.approx(1, abs=0.01)
    if logger.greatest_kg_h:
        burned_kg = logger.greatest_kg_h * flow_hours(SECONDS)
        assert run.summary["state"]["burned_kg"] == pytest.approx(burned_kg, rel=0.01)
    else:
        assert "Assumed: idle for engine_left, engine_right" in run.text
        assert "Assumed: feet for 'Altitude'" in run.text


@pytest.mark.parametrize(
    ("name", "ratio"), [("jpi_twin", 40 / 50), ("jsbsim", 0.1 / 0.08), ("xplane", 300 / 320)]
)
def test_the_first_engine_is_the_left_one(tmp_path, name, ratio):
    engines = fly(tmp_path, name, 10).summary["state"]["engines"]
    found = engines["engine_left"]["demand_kg_s"] / engines["engine_right"]["demand_kg_s"]
    assert found == pytest.approx(ratio, rel=0.01)


def reversed_columns(text):
    return "".join(",".join(line.split(",")[12::-1]) + "\n" for line in text.splitlines())


@pytest.mark.parametrize(
    ("name", "resave"),
    [
        *((name, str.lower) for name in ("g3x", "jpi", "jsbsim")),
        ("g3x", lambda text: text.replace(" ", "\N{NO-BREAK SPACE}")),
        ("jpi", reversed_columns),
    ],
)
def test_a_resaved_log_keeps_its_layout(tmp_path, name, resave):
    logger, wanted = LOGGERS[name], fly(tmp_path, name, 10).summary
    (tmp_path / "log.csv").write_text(resave("".join(logger.write(10))), encoding="utf-8")
    found = run_scenario(tmp_path / "log.csv", aircraft=logger.aircraft, rate_hz=30).summary
    assert found["recorder"]["layout"] == logger.layout
    assert found["state"]["mass_kg"] == wanted["state"]["mass_kg"]


def test_a_log_with_no_aircraft_says_which_was_taken(tmp_path):
    path = LOGGERS["tracking"].save(tmp_path / "log.csv", 5)
    assert "Assumed: twin-turboprop, as no aircraft" in run_scenario(path).text
    assert "no aircraft" not in run_scenario(path, aircraft="twin-turboprop").text


def test_the_sum_of_a_long_flow_column_is_its_integral(tmp_path):
    rows = "".join(f"{row},{row / 1e5}\n" for row in range(12_001))
    (tmp_path / "log.csv").write_text("time (ms),total fuel flow (kg/s)\n" + rows)
    (burned,) = run_scenario(tmp_path / "log.csv").summary["recorder"]["compared"]
    assert burned["log_at_end"] == pytest.approx(12 * 0.12 / 2, rel=1e-9)


def test_x_planes_axial_load_points_aft(tmp_path):
    assert fly(tmp_path, "xplane", 2).summary["state"]["inputs"]["nx"] == pytest.approx(0.05)


def test_a_garmin_log_gives_the_starting_fuel_and_is_set_beside_ours(tmp_path):
    heard = []
    run = fly(tmp_path, "g1000", 60, announce=heard.append)
    starts_kg = [run.table[f"tanks.wing_{side}.mass_kg"][0] for side in ("left", "right")]
    assert starts_kg == pytest.approx([20 * GALLON_KG, 16 * GALLON_KG], rel=1e-3)
    compared = {entry["name"]: entry for entry in run.summary["recorder"]["compared"]}
    left, inlet = compared["fuel in left"], compared["engine inlet, gauge"]
    assert left["ours_at_end"] == run.table["tanks.wing_left.mass_kg"][-1]
    assert left["log_at_end"] == pytest.approx((20 - 5 * flow_hours(60)) * GALLON_KG, abs=0.02)
    gauge_pa = (
        run.table["engines.engine.inlet_pressure_pa"] - run.table["inputs.static_pressure_pa"]
    )
    assert inlet["mean_difference"] == pytest.approx(gauge_pa.mean() - 1.5 * 6894.757, abs=1)
    for words in ("E1 FFlow", "US gph", "1 row with no time", "cut short", "blank in the first"):
        assert words in heard[0]
    assert "ours - log" in run.text.removeprefix(heard[0])
    run.plot(tmp_path / "flight.svg")
    for label in ("Fuel in left", "Engine inlet, gauge", "ours - log"):
        assert label in (tmp_path / "flight.svg").read_text(encoding="utf-8")


def test_a_file_that_jsbsim_wrote_burns_what_jsbsim_burned(tmp_path):
    groups = "".join(
        f"<{g}>ON</{g}>" for g in ("atmosphere", "position", "propulsion", "velocities")
    )
    names = ["accelerations/Nz", *(f"propulsion/engine[{n}]/fuel-flow-rate-pps" for n in (0, 1))]
    properties = "".join(f"<property>{name}</property>" for name in names)
    directive = tmp_path / "output.xml"
    directive.write_text(f'<output name="f.csv" type="CSV" rate="10">{groups}{properties}</output>')
    fdm = jsbsim.FGFDMExec(None)
    fdm.set_debug_level(0)
    fdm.set_output_path(str(tmp_path))
    fdm.load_model("A320")
    fdm.set_output_directive(str(directive))
    fdm["ic/h-sl-ft"], fdm["ic/vc-kts"] = 10000, 250
    fdm.run_ic()
    fdm["propulsion/set-running"] = -1
    fdm["fcs/throttle-cmd-norm[0]"], fdm["fcs/throttle-cmd-norm[1]"] = 0.9, 0.6
    start_lb = fdm["propulsion/total-fuel-lbs"]
    for _ in range(round(30 / fdm.get_delta_t())):
        fdm.run()
    end_lb = fdm["propulsion/total-fuel-lbs"]
    del fdm
    result = run_cli("run", tmp_path / "f.csv", "--aircraft", "narrow-body", "--json").json
    state = result["state"]
    assert result["recorder"]["layout"] == "JSBSim"
    assert state["burned_kg"] == pytest.approx((start_lb - end_lb) * POUND_KG, rel=0.01)
    assert state["mass_kg"] == pytest.approx(end_lb * POUND_KG, abs=1)
