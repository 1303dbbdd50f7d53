"""A seeded search of plausible networks for results that flip, turn on rounding or lose fuel."""

import numpy as np
import pytest

from rtfuel.parts.catalogue import KINDS
from tests.support.flight import Flight
from tests.support.random_flight import RandomFlight
from tests.support.random_network import DEAD_LINE, RandomNetwork, findings, flips

FITTED_SEEDS = range(40)


@pytest.mark.parametrize("seed", range(40))
def test_a_random_network_with_faults_is_steady_and_keeps_its_books(seed):
    assert list(findings(seed)) == []


@pytest.mark.parametrize("seed", FITTED_SEEDS)
def test_so_is_one_with_driven_pumps_regulating_valves_and_drop_tanks(seed):
    """No law fixes a shut-in line's pressure, and a mixture at cut-off makes many such lines."""
    assert [found for found in findings(seed, fittings=True) if DEAD_LINE not in found] == []


# 39 and 153 have a regulator held shut, and 158 and 159 a chain of shut-in lines.
@pytest.mark.parametrize("seed", [*range(8), 39, 153, 158, 159])
def test_it_converges_through_random_flying_with_no_pressure_running_away(seed):
    flight = RandomFlight(Flight(RandomNetwork(seed, fittings=True).aircraft, rate_hz=30), seed)
    flight.fly(300)
    assert flight.unconverged_steps == 0


def test_those_networks_have_every_kind_of_fitting():
    drawn = [RandomNetwork(seed, fittings=True).tables for seed in FITTED_SEEDS]
    keys = {
        f"{kind}.{key}"
        for tables in drawn
        for kind in KINDS
        for part in tables.get(kind, {}).values()
        for key in part
    }
    assert keys >= {
        *("pump.engine", "pump.displacement", "pump.positions", "nozzle.engine", "pylon.tank"),
        *("regulator.holds", "flow_limiter.setting", "proportioner.ratio", "selector.decks"),
        *("tank.overflows_into", "air_supply.relief_pressure", "heat_exchanger.effectiveness"),
    }


def test_the_search_tells_a_flip_from_a_step_and_from_a_ramp():
    frames = np.arange(20.0)[:, None]
    assert flips(frames % 2, 0.5) == 18
    assert flips((frames > 10) * 1.0, 0.5) == flips(frames, 0.5) == 0
