import pytest

import rtfuel
from tests.support.flight import LITRE, PSI, Flight

HALF_WINGS = {"fuselage_left": 0, "fuselage_right": 0, "wing_left": 0.2, "wing_right": 0.2}


@pytest.fixture(scope="module")
def _flight():
    return Flight(rate_hz=60)


@pytest.fixture
def flight(_flight):
    return _flight.reset(0.7)


def with_limits(**limits):
    tables = rtfuel.Aircraft.load("twin-turboprop").to_dict()
    return Flight(rtfuel.Aircraft.from_dict(tables | {"limits": limits}), 0.7, rate_hz=60)


def beyond_s(flight, caution):
    return flight.sim.state()["exceedances_s"].get(caution, 0)


def test_a_healthy_climb_raises_nothing_and_clocks_up_nothing(flight):
    for altitude_m in range(0, 9000, 300):
        assert flight.inputs(pressure_altitude_m=altitude_m).run(2).warnings == []
    assert flight.sim.state()["exceedances_s"] == {}


def test_low_fuel_shows_after_its_delay_and_goes_out_after_refuelling(flight):
    flight.reset(tanks_m3={"fuselage_left": 0, "fuselage_right": 0, "wing_left": 156 * LITRE})
    flight.seconds_until(lambda: flight["gauges.wing_contents_left.volume_m3"] < 150 * LITRE, 60)
    assert flight.seconds_until(lambda: flight.warnings, 60) == pytest.approx(5, abs=0.15)
    assert flight.warnings == ["wing_left.low_fuel"]
    assert beyond_s(flight, "wing_left.low_fuel") == pytest.approx(5, abs=0.15)
    flight.sim.load(tanks_m3={"wing_left": 200 * LITRE})
    assert flight.run(0.1).warnings == []


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize(("short_kg", "warnings"), [(149, []), (151, ["imbalance"])])
def test_imbalance_shows_past_its_limit_on_either_side(flight, side, short_kg, warnings):
    tank = f"fuselage_{side}"
    flight.sim.load(tanks_kg={tank: flight[f"tanks.{tank}.mass_kg"] - short_kg})
    assert flight.run(2).warnings == warnings
    assert beyond_s(flight, "imbalance") == pytest.approx(2 * len(warnings))


def test_the_avi_cautions_follow_its_use_and_its_contents(flight):
    flight.set("pump_left", "off").run(5)
    assert flight.warnings == ["avi_left.in_use"]
    flight.seconds_until(lambda: "avi_left.low" in flight.warnings, 200)
    assert flight["accumulators.avi_left.volume_m3"] == pytest.approx(2 * LITRE, rel=0.01)
    assert beyond_s(flight, "avi_left.in_use") == pytest.approx(flight.sim.time_s, abs=1)
    assert flight.run(5).set("pump_left", "on").run(2).warnings == ["avi_left.low"]
    assert flight.run(60).warnings == []
    assert 7 < beyond_s(flight, "avi_left.low") < 30


def test_negative_g_is_timed_for_each_spell_and_the_excess_adds_up(flight):
    for seconds, is_shown in ((29, False), (29, False), (33, True), (34, True)):
        assert ("negative_g_time" in flight.inputs(nz=-1.0).run(seconds).warnings) == is_shown
        assert "negative_g_time" not in flight.inputs(nz=1.0).run(1).warnings
    assert beyond_s(flight, "negative_g_time") == pytest.approx(7, abs=0.05)


def test_avgas_fed_by_the_avi_at_altitude_lacks_its_vapor_margin(flight):
    inputs = {"pressure_altitude_m": 7500}
    flight.reset(0.3, inputs, fuel="avgas", fuel_temperature_k=318, tanks_m3=HALF_WINGS)
    assert flight.warnings == ["wing_left.boiling", "wing_right.boiling"]
    flight.inputs(nz=-1.0).run(10)
    assert flight.inlet_psia() - flight["fuel.vapor_pressure_pa"] / PSI < 5
    assert "engine_left.vapor_margin" in flight.warnings
    assert beyond_s(flight, "engine_left.vapor_margin") == pytest.approx(10, abs=0.5)


def test_on_suction_feed_a_climb_passes_one_vapor_liquid_limit_and_then_the_other(flight):
    flight.reset(0.3, fuel="jet-b", tanks_m3=HALF_WINGS).set("pump_left", "off").run(240)
    ratios = {}
    for altitude_m in range(0, 12000, 50):
        for name in flight.inputs(pressure_altitude_m=altitude_m).run(1).warnings:
            ratios.setdefault(name, flight["engines.engine_left.vapor_liquid_ratio"])
    assert ratios["engine_left.vapor_liquid_ratio"] == pytest.approx(0.1, rel=0.1)
    assert ratios["engine_left.short_term_vapor_liquid_ratio"] == pytest.approx(0.3, rel=0.1)
    continuous_s = beyond_s(flight, "engine_left.vapor_liquid_ratio")
    assert continuous_s > beyond_s(flight, "engine_left.short_term_vapor_liquid_ratio") > 0


def test_an_engine_that_is_shut_down_clocks_up_no_time_for_its_supply(flight):
    flight.inputs(fuel_flow_kg_s={"engine_left": 0}, pressure_altitude_m=12000).run(1)
    flight.set("selector_left", "closed").run(30)
    assert flight.inlet_psia() - flight["fuel.vapor_pressure_pa"] / PSI < 5
    assert list(flight.sim.state()["exceedances_s"]) == ["engine_left.low_pressure"]


def test_a_gauge_limit_on_pressure_follows_the_ambient_and_an_absolute_one_does_not():
    flight = with_limits(max_inlet_pressure="25 psig", min_inlet_pressure="40 psia")

    def left():
        return [name for name in flight.warnings if "left" in name]

    assert left() == ["engine_left.over_pressure"]
    flight.inputs(pressure_altitude_m=9000).run(3)
    assert left() == ["engine_left.under_pressure", "engine_left.over_pressure"]
    assert beyond_s(flight, "engine_left.over_pressure") == pytest.approx(3)
    flight.fail("pump_left", "degraded").run(3)
    assert left() == ["engine_left.under_pressure"]


def test_an_excursion_too_short_to_show_is_still_timed():
    flight = with_limits(min_inlet_pressure="40 psia")
    assert flight.inputs(pressure_altitude_m=9000).run(0.3).warnings == []
    assert flight.inputs(pressure_altitude_m=0).run(5).warnings == []
    assert beyond_s(flight, "engine_left.under_pressure") == pytest.approx(0.3, abs=0.04)


def test_time_on_the_bypass_outlasts_the_fault_but_not_a_reset(flight):
    flight.fail("filter_left", "blocked").run(12).clear().run(5)
    assert flight.sim.state()["exceedances_s"] == pytest.approx({"filter_left.bypass": 12})
    assert flight["exceedances_s.filter_left.bypass"] == pytest.approx(12)
    assert flight.reset().sim.state()["exceedances_s"] == {}


def test_warming_the_fuel_in_flight_keeps_its_mass_and_raises_its_vapor_pressure(flight):
    flight.reset(fuel="jet-b", tanks_m3=HALF_WINGS).run(1)
    cold = flight.sim.state()
    warm = flight.inputs(fuel_temperature_k=318.15).run(1 / 60).sim.state()
    assert warm["fuel"]["vapor_pressure_pa"] > 2 * cold["fuel"]["vapor_pressure_pa"]
    before, after = cold["tanks"]["wing_left"], warm["tanks"]["wing_left"]
    assert after["mass_kg"] == pytest.approx(before["mass_kg"], abs=0.01)
    assert 1.02 < after["volume_m3"] / before["volume_m3"] < 1.04  # about 0.1% a kelvin
    assert flight.run(30).books_error() < 1e-9


def test_full_tanks_that_are_warmed_spill_and_the_spill_is_booked(flight):
    flight.reset(0.0, fuel_temperature_k=243.15).inputs(fuel_temperature_k=323.15).run(60)
    assert flight["lost_kg"] > 10
    assert flight.books_error() < 1e-9


def test_cold_fuel_is_thicker_and_loses_more_in_the_line(flight):
    def line_loss_pa(temperature_k):
        nodes = flight.inputs(fuel_temperature_k=temperature_k).run(5).sim.network()["nodes"]
        return (
            nodes["selector_outlet_left"]["pressure_pa"] - nodes["filter_inlet_left"]["pressure_pa"]
        )

    assert line_loss_pa(235.0) > line_loss_pa(300.0) + 500
