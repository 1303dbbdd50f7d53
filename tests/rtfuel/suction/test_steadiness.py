"""Near the limits, nothing flips between frames, or turns on the rate or on rounding."""

import numpy as np
import pytest

from rtfuel.description.aircraft import bundled_names
from tests.support.feeding import (
    AIRLINER_PUMPS,
    FOOT,
    ceiling_ft,
    climb,
    fed_share,
    flying,
    switch,
    trace,
)
from tests.support.flight import PSI

INLET = "engines.engine_left.inlet_pressure_pa"
LIMITS = ("cavitation", "air_in_line", "boiling", "cold_fuel", "vapor_liquid_ratio")


@pytest.mark.parametrize(
    ("rate_hz", "blocked", "centre_pump"),
    [
        *((30, blocked, on) for blocked in (0.8, 0.86, 0.95) for on in ("on", "off")),
        (120, 0.86, "on"),
        (1000, 0.86, "on"),
    ],
)
def test_a_trickle_through_a_dry_tank_with_several_outlets_is_steady(rate_hz, blocked, centre_pump):
    flight = flying("narrow-body", 1, rate_hz, tanks_m3={"centre": 0, "inner_left": 0.016})
    flight.set("centre_pump_left", centre_pump).fail("outer_left", "outlet_blocked", blocked)
    assert np.ptp(trace(flight.run(30), INLET, 3)) < 0.5 * PSI


@pytest.mark.parametrize(("warming_k", "nz"), [(4, -1), (12, -0.5), (-10, -2)])
def test_inverted_flight_on_warmed_fuel_does_not_turn_on_the_altitude(warming_k, nz):
    means_pa = []
    for altitude_m in (1000, 1000 + 1e-9, 1000.001, 1000.007, 1000.02):
        flight = flying("twin-turboprop", 0.8, 120, inputs={"pressure_altitude_m": altitude_m})
        for second in range(1, 31):
            flight.inputs(fuel_temperature_k=288.15 + warming_k * second / 30).run(1)
        means_pa.append(np.mean(trace(flight.inputs(nz=nz).run(1), INLET, 1)))
        assert flight["accumulators.avi_left.feeding"]
    assert np.ptp(means_pa) < 200
    steady = flying("twin-turboprop", 0.8, 120, inputs={"pressure_altitude_m": 1000})
    assert means_pa[0] == pytest.approx(steady.inputs(nz=nz).run(1.5)[INLET], abs=0.2 * PSI)


@pytest.mark.parametrize(("altitude_m", "power"), [(0, 0.2), (8000, 0.9)])
@pytest.mark.parametrize("rate_hz", [120, 480])
def test_an_accumulator_meets_its_stop_gently(altitude_m, power, rate_hz):
    flight = flying("twin-turboprop", power, rate_hz, inputs={"pressure_altitude_m": altitude_m})
    flight.set("pump_left", "off").run(40).set("pump_left", "on")
    flight.seconds_until(lambda: flight["accumulators.avi_left.volume_m3"] > 7.85e-3, 200)
    inlet_pa = np.array(trace(flight, INLET, 6))[:: rate_hz // 120]
    assert inlet_pa[-1] - inlet_pa[0] > 2 * PSI
    assert np.diff(inlet_pa).max() < 5 * PSI


def above_the_ceiling(rate_hz):
    flight = flying("narrow-body", 1, rate_hz, tanks_m3={"inner_left": 4})
    return switch(flight.inputs(pressure_altitude_m=30000 * FOOT), AIRLINER_PUMPS, "off")


def boiling(rate_hz):
    flight = flying("twin-turboprop", 1, rate_hz, fuel="avgas", celsius=45)
    return flight.inputs(pressure_altitude_m=25000 * FOOT)


def iced(rate_hz):
    return flying("narrow-body", 1, rate_hz, celsius=-25).fail("oil_cooler_left", "ice")


def strained(rate_hz):
    return flying("injected-single", 1, rate_hz).fail("strainer", "blocked", 0.97)


def leaking_air(rate_hz):
    return flying("injected-single", 1, rate_hz).fail("engine_line", "air_leak", 0.7)


@pytest.mark.parametrize("begin", [above_the_ceiling, boiling, iced, strained, leaking_air])
def test_a_limit_is_steady_and_the_same_at_30_120_and_1000_hz(begin):
    results = []
    for rate_hz in (30, 120, 1000):
        flight = begin(rate_hz).run(30)
        inlet_pa = trace(flight, f"engines.{flight.engines[0]}.inlet_pressure_pa", 1)
        assert np.abs(np.diff(inlet_pa)).max() < 0.1 * PSI
        assert flight.sim.state()["solver"]["unconverged_steps"] == 0
        assert flight.books_error() < 1e-9
        assert fed_share(flight) < 0.95 or flight["lost_kg"] > 1
        results.append((inlet_pa[-1], fed_share(flight), flight["lost_kg"]))
    pressure_gap_pa, fed_gap, lost_gap_kg = np.ptp(results, axis=0)
    assert pressure_gap_pa < 0.1 * PSI
    assert fed_gap < 0.01
    assert lost_gap_kg <= 0.01 * flight["lost_kg"]  # fuel boils once a beat, 90 times in all


@pytest.mark.parametrize("rate_hz", [120, 1000])
def test_a_tank_that_stands_full_cools_without_a_jolt(rate_hz):
    flight = flying("twin-turboprop", 0.7, rate_hz)
    flight.inputs(outside_temperature_k=220, true_airspeed_m_s=120).run(5)
    assert np.ptp(trace(flight, INLET, 1)) < 50


@pytest.mark.parametrize("aircraft", bundled_names())
def test_an_ordinary_flight_meets_none_of_the_limits(aircraft):
    """A climb in standard air, a cruise with turns, and a descent."""
    flight = flying(aircraft, 0.75)
    top_ft = ceiling_ft(flight) * 8 // 10
    speed_m_s = 50 + top_ft / 200

    def look(feet, **inputs):
        air = {"outside_temperature_k": 288.15 - 0.0065 * feet * FOOT}
        flight.inputs(pressure_altitude_m=feet * FOOT, true_airspeed_m_s=speed_m_s, **air, **inputs)
        assert [fed_share(flight.run(5), e) for e in flight.engines] == [1] * len(flight.engines)

    for feet in climb(flight, top_ft, 3000, 1000):
        look(feet)
    for second in range(0, 300, 5):
        look(top_ft, nz=1 + 0.4 * np.sin(second / 20), nx=0.1 * np.sin(second / 30))
    for feet in range(top_ft, 0, -500):
        look(feet, nz=1, nx=-0.05, power=dict.fromkeys(flight.engines, 0.1))
    state = flight.sim.state()
    assert [name for name in state["exceedances_s"] if name.endswith(LIMITS)] == []
    assert state["solver"]["unconverged_steps"] == 0
