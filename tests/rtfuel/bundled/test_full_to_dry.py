import pytest

from tests.support.flight import LITRE, Flight

GALLON = 3.785411784 * LITRE
UNUSABLE_M3 = {
    "commuter-turboprop": {
        f"{tank}_{side}": gallons * GALLON
        for tank, gallons in {"nacelle": 0.4, "wing": 8 * 10 / 50, "aux": 0.5}.items()
        for side in ("left", "right")
    },
    "five-tank-gravity": {f"tank_{i}": 20 * LITRE for i in range(1, 6)},
    "high-wing-single": {"wing_left": 1.5 * GALLON, "wing_right": 1.5 * GALLON, "reservoir": 0},
    # Each is the tank's shape, read at the height of its lowest outlet.
    "narrow-body": {
        "centre": 40 * LITRE * 4 / 30,
        **dict.fromkeys(["inner_left", "inner_right"], 120 * LITRE * 12 / 100),
        **dict.fromkeys(["outer_left", "outer_right"], 3 * LITRE),
    },
}


@pytest.mark.parametrize("aircraft", UNUSABLE_M3)
def test_with_normal_switches_it_burns_all_but_its_unusable_fuel(aircraft):
    flight = Flight(aircraft, rate_hz=30)
    assert flight.warnings == []
    starved = [f"engines.{engine}.starved" for engine in flight.engines]
    flight.seconds_until(lambda: all(flight[signal] for signal in starved), 20_000, every_s=60)
    if aircraft == "five-tank-gravity":  # air from the dry tanks leaves the last to gravity alone
        litres = [flight[f"tanks.tank_{i}.volume_m3"] / LITRE for i in range(1, 6)]
        assert max(litres[:4]) < 25 < litres[4] and "engine.air_in_line" in flight.warnings
        flight.seconds_until(lambda: flight["tanks.tank_5.volume_m3"] < 20.001 * LITRE, 20_000, 60)

    state = flight.sim.state()
    left_m3 = {name: tank["volume_m3"] for name, tank in state["tanks"].items()}
    assert left_m3 == pytest.approx(UNUSABLE_M3[aircraft], abs=1e-3 * LITRE)
    assert state["lost_kg"] == state["added_kg"] == 0.0
    assert flight.books_error() < 1e-9
    assert state["solver"]["unconverged_steps"] == 0
