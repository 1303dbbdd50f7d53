"""Scenario files: read, checked against their aircraft, and flown for a moment."""

import functools
import tempfile
from pathlib import Path

from rtfuel import Aircraft
from rtfuel_interfaces.scenarios.plan import Plan
from rtfuel_interfaces.scenarios.player import Player
from rtfuel_interfaces.scenarios.reading import read_scenario
from rtfuel_interfaces.scenarios.report import opening_text, outcome_text

FIXTURES = Path(__file__).parents[3] / "tests" / "fixtures" / "v1"
_FLOWN_S = 12.0


@functools.cache
def small_aircraft() -> Aircraft:
    return Aircraft.load(FIXTURES / "snapshot-aircraft.toml")


def seeds() -> list[bytes]:
    return [(f / "scenario.toml").read_bytes() for f in (FIXTURES, FIXTURES.with_name("v0.2"))]


def run(data: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fuzz.toml")
        path.write_bytes(data)
        # The files that it names are replaced, so that nothing else on the machine is read.
        fly(Plan(read_scenario(path), small_aircraft(), FIXTURES / "scenario-profile.csv"))


def fly(plan: Plan) -> None:
    plan.duration_s = min(plan.duration_s, _FLOWN_S)
    opening_text(plan.summary())
    outcome_text(Player(plan).play())
