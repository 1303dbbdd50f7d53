"""Runs the surrogate's own step at random operating points, beside the solver's."""

from collections import Counter

import numpy as np

from rtfuel.frame.step import run_frame
from rtfuel_surrogates.surfaces.kernel.frame import run_surrogate_frame
from rtfuel_surrogates.surfaces.kernel.tables import OFF, OTHER, Surrogate
from rtfuel_surrogates.surfaces.plumbing import Circuit
from rtfuel_surrogates.surfaces.regimes import Regimes
from rtfuel_surrogates.surfaces.schema import Accuracy
from rtfuel_surrogates.surfaces.wiring import wire


def circuits_in_use(
    regimes: Regimes, regime: str, random: np.random.Generator, count: int
) -> Counter[Circuit]:
    """At how many of a regime's points each circuit would apply."""
    plumbing, plant = regimes.plumbing, regimes.plant
    surrogate = wire(plumbing)
    settings = surrogate.arrays["links"]["setting"]
    seen: Counter[bytes] = Counter()
    for _ in regimes.visit(*regimes.draw(regime, random, count)):
        run_surrogate_frame(plant.model, plant.tight_network, plant.state, surrogate, 1)
        if engines_are_fed(regimes):
            seen[settings.tobytes()] += 1

    uses: Counter[Circuit] = Counter()
    for found, times in seen.items():
        for circuit in plumbing.circuits({i for i, setting in enumerate(found) if setting == OFF}):
            if all(found[link] != OTHER for link in plumbing.switches(circuit)):
                uses[circuit] += times
    return uses


def accuracy(
    regimes: Regimes, surrogate: Surrogate, regime: str, random: np.random.Generator, count: int
) -> Accuracy:
    """The error is that of the worst engine's inlet pressure, where the surrogate made the step."""
    plant = regimes.plant
    tables, state = (plant.model, plant.tight_network, plant.state), plant.state
    inlets_pa = state.arrays["engines"]["inlet_pressure_pa"]
    by_surrogate = state.arrays["solver"]["by_surrogate"]
    fed_count, errors_pa = 0, []
    for _ in regimes.visit(*regimes.draw(regime, random, count)):
        settled = state.as_bytes.copy()
        run_frame(*tables, 1)
        is_fed, solved_pa = engines_are_fed(regimes), inlets_pa.copy()
        state.as_bytes[:] = settled
        run_surrogate_frame(*tables, surrogate, 1)
        fed_count += is_fed
        if is_fed and by_surrogate[0]:
            errors_pa.append(np.abs(inlets_pa - solved_pa).max())
    return Accuracy(
        points=fed_count,
        surrogate_share=round(len(errors_pa) / max(fed_count, 1), 4),
        max_error_pa=round(float(max(errors_pa, default=0.0)), 1),
        rms_error_pa=round(
            float(np.sqrt(np.sum(np.square(errors_pa)) / max(len(errors_pa), 1))), 1
        ),
    )


def engines_are_fed(regimes: Regimes) -> bool:
    """Whether the last step drew nothing from the fuel in any engine's own line."""
    return bool(regimes.plant.state.arrays["engines"]["line_drawn_kg"].max() < 1e-12)
