"""Every bundled aircraft through random manoeuvres, switching, refuelling and faults."""

import traceback

from rtfuel.description.aircraft import bundled_names
from tests.support.flight import Flight
from tests.support.random_flight import RandomFlight


def run(duration_s: float, seed: int) -> bool:
    """Fly each for this much simulated time, print the findings, and say whether all is well."""
    flights = [(aircraft, "solver") for aircraft in bundled_names()]
    flights.append(("twin-turboprop", "surrogate"))
    results = [_fly(aircraft, model, duration_s, seed) for aircraft, model in flights]
    return all(results)


def _fly(aircraft: str, model: str, duration_s: float, seed: int) -> bool:
    flight = RandomFlight(Flight(aircraft, model=model), seed)
    try:
        flight.fly(duration_s)
    except AssertionError:
        print(f"FAIL {aircraft}, {model}: at {flight.sim.time_s:.2f} s with seed {seed}")
        traceback.print_exc()
        return False
    passed = flight.unconverged_steps == 0
    print(
        f"{'ok  ' if passed else 'FAIL'} {aircraft}, {model}: {flight.unconverged_steps} of "
        f"{round(flight.sim.time_s * flight.sim.rate_hz):,} steps did not converge; "
        f"the books missed at most {flight.worst_books_error:.1e}",
        flush=True,
    )
    return passed
