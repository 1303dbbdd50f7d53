"""The surrogate and the solver, flown side by side."""

import gzip
import json
from pathlib import Path

import rtfuel
from tests.support.flight import Flight

FIXTURES = Path(__file__).parents[1] / "fixtures"
STORED_AIRCRAFT = FIXTURES / "v1" / "surfaces-aircraft.toml"
STORED_FIRST, STORED = FIXTURES / "v1" / "fitted.surfaces", FIXTURES / "v0.2" / "fitted.surfaces"


class Pair:
    """Whatever a `Flight` can be told, both are told."""

    def __init__(self, aircraft="twin-turboprop", **options):
        self.surrogate = Flight(aircraft, model="surrogate", **options)
        self.solver = Flight(aircraft, **options)

    def __getattr__(self, action):
        def on_both(*arguments, **options):
            for flight in (self.surrogate, self.solver):
                getattr(flight, action)(*arguments, **options)
            return self

        return on_both

    @property
    def made_by(self):
        return made_by(self.surrogate.sim)

    @property
    def inlet_gap_psi(self):
        engines = self.solver.engines
        return max(abs(self.surrogate.inlet_psia(e) - self.solver.inlet_psia(e)) for e in engines)


def made_by(sim):
    return sim.state()["solver"]["model"]


def is_near_a_limit(sim):
    return bool(sim._plant.state.survey.needs_solver)


def on_stored_aircraft(surfaces):
    return rtfuel.Simulation(STORED_AIRCRAFT, model="surrogate", surfaces=surfaces)


def stored_contents():
    return json.loads(gzip.decompress(STORED.read_bytes()))


def packed(contents):
    return gzip.compress(json.dumps(contents).encode(), 1)
