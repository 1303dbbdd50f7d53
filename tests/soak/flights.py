"""Bundled aircraft and random networks through manoeuvres, switching, refuelling and faults."""

import traceback

from rtfuel.description.aircraft import bundled_names
from tests.support.flight import Flight
from tests.support.random_flight import RandomFlight
from tests.support.random_network import RandomNetwork

NETWORK_S = 600


def run(duration_s: float, seed: int) -> bool:
    """Fly each for this much simulated time, print the findings, and say whether all is well."""
    flights = [(aircraft, "solver") for aircraft in bundled_names()]
    flights.append(("twin-turboprop", "surrogate"))
    results = []
    for aircraft, model in flights:
        flight = RandomFlight(Flight(aircraft, model=model), seed)
        results.append(_report(f"{aircraft}, {model}", {seed: flight}, duration_s))
    return all(results)


def run_networks(count: int, seed: int) -> bool:
    """Every second one has driven pumps, regulating valves and drop tanks."""
    flights = {
        n: RandomFlight(Flight(RandomNetwork(n, fittings=n % 2 == 1).aircraft, rate_hz=30), n)
        for n in range(seed, seed + count)
    }
    return _report(f"{count} random networks", flights, NETWORK_S)


def _report(title: str, flights: dict[int, RandomFlight], duration_s: float) -> bool:
    failed = [seed for seed, flight in flights.items() if not _flies(flight, duration_s)]
    flown = flights.values()
    print(
        f"{'FAIL' if failed else 'ok  '} {title}: {sum(f.unconverged_steps for f in flown)} of "
        f"{sum(round(f.sim.time_s * f.sim.rate_hz) for f in flown):,} steps did not converge; "
        f"the books missed at most {max(f.worst_books_error for f in flown):.1e}"
        + f"; seeds {failed}"
        * bool(failed),
        flush=True,
    )
    return not failed


def _flies(flight: RandomFlight, duration_s: float) -> bool:
    try:
        flight.fly(duration_s)
    except AssertionError:
        print(f"at {flight.sim.time_s:.2f} s:")
        traceback.print_exc()
        return False
    return bool(flight.unconverged_steps == 0)
