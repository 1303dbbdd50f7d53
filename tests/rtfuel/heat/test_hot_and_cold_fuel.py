"""What hot and cold fuel do to the bundled aircraft."""

import pytest

from rtfuel.description.aircraft import bundled_names
from tests.support.feeding import FOOT, ICE_POINT_K, ceiling_ft, climb, fed_share, flying

HOT_CELSIUS = (110 - 32) / 1.8
PUMPS_ON = {
    "five-tank-gravity": {f"pump_{i}": "on" for i in range(1, 6)},
    "high-wing-single": {"aux_pump": "on"},
    "injected-single": {"aux_pump": "low"},
    "commuter-turboprop": {"standby_pump_left": "on", "standby_pump_right": "on"},
}
PISTONS = ("high-wing-single", "injected-single")


@pytest.mark.parametrize(
    ("aircraft", "fuel"),
    [
        *((name, None) for name in bundled_names()),
        *((name, "jet-b") for name in bundled_names() if name not in PISTONS),
        ("twin-turboprop", "avgas"),
    ],
)
def test_with_its_pumps_on_it_climbs_to_its_ceiling_on_fuel_at_110_fahrenheit(aircraft, fuel):
    """As 14 CFR 25.961 asks. No outside air is sent, so only boiling cools the fuel."""
    power, feet_a_minute = (0.8, 10000) if aircraft == "fighter" else (1.0, 2000)
    positions = {"positions": PUMPS_ON.get(aircraft, {})}
    flight = flying(aircraft, power, fuel=fuel, celsius=HOT_CELSIUS, inputs=positions)
    for feet in climb(flight, ceiling_ft(flight), feet_a_minute):
        assert [fed_share(flight, e) for e in flight.engines] == [1] * len(flight.engines), feet
    assert fed_share(flight.run(120)) == 1
    assert flight.books_error() < 1e-9


@pytest.mark.parametrize(
    ("aircraft", "feet"), [("twin-turboprop", 24000), ("injected-single", 18000)]
)
def test_boiling_fuel_is_lost_and_announced(aircraft, feet):
    flight = flying(aircraft, 0.5, fuel="avgas", celsius=44).inputs(pressure_altitude_m=feet * FOOT)
    assert "wing_right.boiling" in flight.run(60).warnings
    assert 0.01 < flight["lost_kg"] / flight.start_kg < 0.1
    assert flight.books_error() < 1e-9


@pytest.mark.parametrize(("fuel", "caution_celsius"), [("jet-a", -37), ("jet-a1", -44)])
def test_the_cold_caution_comes_three_kelvin_above_the_freezing_point(fuel, caution_celsius):
    flight = flying("narrow-body", 0.7, fuel=fuel, celsius=caution_celsius + 0.1)
    assert flight.run(2).warnings == []
    flight.inputs(fuel_temperature_k=ICE_POINT_K + caution_celsius - 0.1).run(2)
    assert "outer_left.cold_fuel" in flight.warnings
    assert flight["lamps.outer_cold_left.lit"]
    assert fed_share(flight) == 1


@pytest.mark.parametrize("aircraft", [name for name in bundled_names() if name not in PISTONS])
def test_fuel_past_its_pour_point_stops_feeding_until_it_is_warmed(aircraft):
    flight = flying(aircraft, 0.7, fuel="jet-a", celsius=-50)
    flight.seconds_until(lambda: fed_share(flight) < 0.01, 600, every_s=5)
    assert any(name.endswith(".cold_fuel") for name in flight.warnings)
    assert fed_share(flight.inputs(fuel_temperature_k=250).run(120)) == 1


def test_wax_blocks_a_filter_before_it_stops_the_fuel():
    def inlet_psia(celsius):
        flight = flying("twin-turboprop", fuel="jet-a", celsius=celsius).run(10)
        assert fed_share(flight) == 1
        return flight.inlet_psia()

    warm, cold, waxy = inlet_psia(-36), inlet_psia(-39), inlet_psia(-42)
    assert cold - waxy > 3 * abs(warm - cold) > 0


def test_a_line_soaks_in_its_engine_s_heat_some_minutes_after_shutdown():
    flight = flying("injected-single", 0.75, celsius=30).inputs(outside_temperature_k=303.15)
    running_k = flight.run(1800)["engines.engine.fuel_temperature_k"] - 303.15
    flight.inputs(fuel_flow_kg_s={"engine": 0})
    soak_k = [flight.run(60)["engines.engine.fuel_temperature_k"] - 303.15 for _ in range(60)]
    assert 0 < running_k < 20
    assert max(soak_k) == pytest.approx(40, abs=3)
    assert 10 <= soak_k.index(max(soak_k)) + 1 <= 20
    assert soak_k[-1] < 20
