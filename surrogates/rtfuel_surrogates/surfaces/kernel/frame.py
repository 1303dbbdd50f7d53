"""The solver's step, with surfaces in place of the network solve wherever they apply."""

from rtfuel.frame.step import (
    finish_step,
    flowing_time_s,
    move_parts,
    set_laws,
    solve_flows,
    trim_valves,
)
from rtfuel.jit import entry, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import State
from rtfuel_surrogates.surfaces.kernel.held import bleed_shut_in
from rtfuel_surrogates.surfaces.kernel.network import apply_surfaces
from rtfuel_surrogates.surfaces.kernel.tables import Surrogate

_MOST_ROUNDS = 4


@kernel
def _find_flows(model: Model, network: Network, state: State, surrogate: Surrogate) -> bool:
    """As `solve_flows`, again while valves that follow the flows move. Returns whether it could."""
    for _ in range(_MOST_ROUNDS):
        if not apply_surfaces(model, network, state, surrogate):
            return False
        if not trim_valves(model, network, state):
            return True
    return False


@entry
def run_surrogate_frame(
    model: Model, network: Network, state: State, surrogate: Surrogate, steps: int
) -> None:
    state.clock.frame += 1
    if state.clock.frozen:
        return
    for _ in range(steps):
        step_s, flowing_s = model.setup.step_s, flowing_time_s(model, state)
        move_parts(model, state, step_s, flowing_s)
        set_laws(model, network, state)
        if not state.survey.needs_solver and _find_flows(model, network, state, surrogate):
            solver = state.solver
            solver.by_surrogate = solver.converged = True
            solver.iterations = 0
        else:
            solve_flows(model, network, state)
        finish_step(model, network, state, flowing_s)
        if state.solver.by_surrogate and state.survey.steps_aged == 0:
            bleed_shut_in(model, network, state, surrogate, model.setup.quiet_steps * step_s)
