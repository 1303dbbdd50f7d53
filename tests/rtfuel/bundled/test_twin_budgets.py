import pytest

from tests.support.flight import Flight


def test_avgas_uses_the_allowance_of_each_running_engine():
    flight = Flight(rate_hz=30, fuel="avgas").inputs(fuel_flow_kg_s={"engine_right": 0}).run(60)
    assert flight["budgets.avgas_left.left_s"] == pytest.approx(150 * 3600 - 60)
    assert flight["budgets.avgas_right.left_s"] == 150 * 3600
    assert flight["budgets.high_vapor_left.left_s"] == 10 * 3600


def test_time_at_a_high_vapor_liquid_ratio_comes_off_its_ten_hours():
    flight = Flight(rate_hz=30, fuel="jet-b", inputs={"pressure_altitude_m": 7000})
    flight.set("pump_left", "off").run(400)
    beyond_s = flight["exceedances_s.engine_left.vapor_liquid_ratio"]
    assert beyond_s > 30
    assert flight["budgets.high_vapor_left.left_s"] == pytest.approx(36000 - beyond_s, abs=0.5)
    assert flight["budgets.high_vapor_right.left_s"] == 36000
