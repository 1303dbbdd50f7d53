"""The surrogate's step beside the solver's, on the same flight with a demand that moves."""

import numba
import numpy as np
import pytest

from bench.test_step import WAVE, moving_inputs, moving_step
from bench.timing import alternate
from rtfuel.frame.step import end_step, move_fuel, move_parts, run_frame, set_laws
from rtfuel_surrogates.surfaces.kernel.frame import run_surrogate_frame
from tests.support.flight import Flight

POWERS = 0.8 - 0.2 * np.array(WAVE)


def cruising(aircraft, model):
    """Its quantities are frozen, so that every block meets the same flight."""
    sim = Flight(aircraft, power=0.8, model=model).run(600).sim
    sim.freeze("fuel")
    return sim


def surrogate_share(sim):
    step, made = moving_step(sim), 0
    for _ in WAVE:
        step()
        made += sim.state()["solver"]["model"] == "surrogate"
    return made / len(WAVE)


@pytest.mark.parametrize("aircraft", ["twin-turboprop", "high-wing-single", "narrow-body"])
def test_the_surrogate_frame_beside_the_solver_frame(aircraft, report):
    """A frame's time is that of moving the demand and stepping, less that of only moving it."""
    surrogate, solver = cruising(aircraft, "surrogate"), cruising(aircraft, "solver")
    assert surrogate_share(surrogate) == 1.0
    functions = {
        "surrogate": moving_step(surrogate),
        "solver": moving_step(solver),
        "inputs": moving_inputs(solver),
    }
    times = alternate(functions, calls=len(WAVE), blocks=150)
    title = f"Surrogate frame against solver frame, {aircraft}"
    report.ratio(title, times["surrogate"] - times["inputs"], times["solver"] - times["inputs"], 1)


@numba.njit
def solver_steps(model, network, state, powers):
    for power in powers:
        for engine in state.engines:
            engine.power = power
        run_frame(model, network, state, 1)


@numba.njit
def surrogate_steps(model, network, state, surrogate, powers):
    made = 0
    for power in powers:
        for engine in state.engines:
            engine.power = power
        run_surrogate_frame(model, network, state, surrogate, 1)
        made += state.solver.by_surrogate
    return made


@numba.njit
def shared_stages(model, network, state, powers):
    """A step with neither a solve nor a surface: no surrogate can take less."""
    for power in powers:
        for engine in state.engines:
            engine.power = power
        move_parts(model, state, model.setup.step_s, 0.0)
        set_laws(model, network, state)
        move_fuel(model, state, 0.0, 0.0)  # no time passes, or the stale flows would starve it
        end_step(model, state)


def tables_of(sim):
    return sim._plant.model, sim._plant.network, sim._plant.state


@pytest.mark.xfail(
    raises=pytest.fail.Exception, reason="the shared stages alone take more than the target"
)
def test_the_steps_inside_jitted_code(report):
    sim = cruising("twin-turboprop", "surrogate")
    fitted = (*tables_of(sim), sim._frame_model.tables_for(sim._plant, None))
    solved, unsolved = (tables_of(cruising("twin-turboprop", "solver")) for _ in range(2))
    functions = {
        "surrogate": lambda: surrogate_steps(*fitted, POWERS),
        "solver": lambda: solver_steps(*solved, POWERS),
        "shared": lambda: shared_stages(*unsolved, POWERS),
    }
    times = {name: s / len(POWERS) for name, s in alternate(functions, 1, blocks=300).items()}
    assert surrogate_steps(*fitted, POWERS) == len(POWERS)
    surrogate_s, solver_s, shared_s = times.values()
    report.ratio("Surrogate step against solver step, in jitted code", surrogate_s, solver_s, 0.33)
    report.ratio("  the stages that both share, against the solver step", shared_s, solver_s)
    report.ratio("  the surfaces against the solve", surrogate_s - shared_s, solver_s - shared_s)
