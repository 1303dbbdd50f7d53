"""The solver's step, with surfaces in place of the network solve wherever they apply."""

from rtfuel.frame.step import (
    finish_step,
    flowing_time_s,
    move_parts,
    set_laws,
    solve_flows,
    trim_valves,
)
from rtfuel.jit import entry
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import State
from rtfuel_surrogates.surfaces.kernel.held import bleed_shut_in
from rtfuel_surrogates.surfaces.kernel.network import apply_surfaces
from rtfuel_surrogates.surfaces.kernel.tables import Surrogate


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
        applies = not state.survey.needs_solver and apply_surfaces(model, network, state, surrogate)
        if applies and not trim_valves(model, network, state):
            solver = state.solver
            solver.by_surrogate = solver.converged = True
            solver.iterations = 0
        else:
            solve_flows(model, network, state)
        finish_step(model, network, state, flowing_s)
        if state.solver.by_surrogate and state.survey.steps_aged == 0:
            bleed_shut_in(model, network, state, surrogate, model.setup.quiet_steps * step_s)
