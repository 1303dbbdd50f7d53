"""A seeded search of plausible networks for results that flip, turn on rounding or lose fuel."""

import numpy as np
import pytest

from tests.support.random_network import findings, flips


@pytest.mark.parametrize("seed", range(40))
def test_a_random_network_with_faults_is_steady_and_keeps_its_books(seed):
    assert list(findings(seed)) == []


def test_the_search_tells_a_flip_from_a_step_and_from_a_ramp():
    frames = np.arange(20.0)[:, None]
    assert flips(frames % 2, 0.5) == 18
    assert flips((frames > 10) * 1.0, 0.5) == flips(frames, 0.5) == 0
