"""Runs the surrogate's own step at random operating points, beside the solver's."""

import numpy as np

from rtfuel_surrogates.surfaces.kernel.frame import run_surrogate_frame
from rtfuel_surrogates.surfaces.kernel.tables import Surrogate
from rtfuel_surrogates.surfaces.regimes import Regimes
from rtfuel_surrogates.surfaces.schema import Accuracy


def accuracy(
    regimes: Regimes, surrogate: Surrogate, regime: str, random: np.random.Generator, count: int
) -> Accuracy:
    """The error is that of the worst engine's inlet pressure, where the surrogate made the step."""
    plant, state = regimes.plant, regimes.plant.state
    inlets_pa = state.arrays["engines"]["inlet_pressure_pa"]
    by_surrogate = state.arrays["solver"]["by_surrogate"]
    fed_count, errors_pa = 0, []
    for _ in regimes.visit(regime, random, count):
        before = state.as_bytes.copy()
        run_surrogate_frame(plant.model, plant.tight_network, state, surrogate, 1)
        is_made, found_pa = by_surrogate[0], inlets_pa.copy()
        state.as_bytes[:] = before
        regimes.sim.step()
        fed_count += 1
        if is_made:
            errors_pa.append(np.abs(inlets_pa - found_pa).max())
    return Accuracy(
        points=fed_count,
        surrogate_share=round(len(errors_pa) / max(fed_count, 1), 4),
        max_error_pa=round(float(max(errors_pa, default=0.0)), 1),
        rms_error_pa=round(
            float(np.sqrt(np.sum(np.square(errors_pa)) / max(len(errors_pa), 1))), 1
        ),
    )
