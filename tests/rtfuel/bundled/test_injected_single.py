import pytest

from tests.support.flight import LITRE, PSI, Flight

GALLON = 3.785411784 * LITRE
PRESSURE, FLOW = "gauges.fuel_pressure.gauge_pressure_pa", "gauges.fuel_flow.flow_kg_s"
STARVED = "engines.engine.starved"


@pytest.fixture(scope="module")
def _single():
    return Flight("injected-single", rate_hz=30)


@pytest.fixture
def single(_single):
    return _single.reset(0.75)


def test_the_pressure_rises_with_power_from_about_9_psig_to_30(single):
    psig = [single.reset(power)[PRESSURE] / PSI for power in (0, 0.25, 0.5, 0.75, 1)]
    assert psig == sorted(psig)
    assert (psig[0], psig[-1]) == pytest.approx((9, 30), rel=0.06)
    assert single.warnings == []


@pytest.mark.parametrize(("side", "other"), [("left", "right"), ("right", "left")])
def test_it_burns_the_selected_tank_down_to_its_unusable_fuel_and_spills_nothing(
    single, side, other
):
    single.reset(1.0, {"positions": {"selector": side}})
    assert single[f"links.return_line_{side}.flow_m3_s"] * 3600 > 9 * GALLON
    single.seconds_until(lambda: single[STARVED], 6000, every_s=60)
    assert single[f"tanks.wing_{side}.volume_m3"] == pytest.approx(3 * GALLON, abs=0.01 * LITRE)
    assert single[f"tanks.wing_{other}.volume_m3"] == pytest.approx(40 * GALLON)
    assert single.run(20)[f"gauges.quantity_{side}.mass_kg"] < 0.01
    assert single["lost_kg"] == 0.0 and single.books_error() < 1e-9


def test_from_cold_and_dark_the_auxiliary_pump_purges_and_then_primes(single):
    single.sim.reset(start="cold_and_dark")
    assert single.set("aux_pump", "high").run(3)["pumps.aux_pump.speed"] == 0.0
    single.set("main_bus", "on").run(5)
    assert single["lamps.aux_pump_lamp.lit"] and single["links.vapor_return.flow_m3_s"] > 0.0
    assert single[FLOW] == single["lost_kg"] == 0.0
    assert single.set("mixture", "run").run(4)[FLOW] > 0.01
    single.set("aux_pump", "off").run(5).inputs(power={"engine": 0.0}).run(10)
    assert not single[STARVED] and single.warnings == []


@pytest.mark.parametrize(("control", "position"), [("selector", "off"), ("mixture", "cut_off")])
def test_the_selector_and_the_mixture_each_stop_the_engine(single, control, position):
    single.set(control, position).seconds_until(lambda: single[STARVED], 5)


def test_the_engine_needs_no_electricity(single):
    single.set("main_bus", "off").run(30)
    assert single["nozzles.mixture.supplied_share"] == 1.0 and single[FLOW] < 1e-6
