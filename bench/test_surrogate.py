"""The surrogate's step beside the solver's, on the same flight with a demand that moves."""

import os
import subprocess
import sys
import time

import numba
import numpy as np
import pytest

import rtfuel
from bench.test_step import WAVE, eventful_minute, moving_inputs
from bench.timing import alternate
from rtfuel.description.aircraft import bundled_names
from rtfuel.frame.step import finish_step, move_parts, run_frame, set_laws
from rtfuel_surrogates.surfaces.kernel.frame import run_surrogate_frame
from tests.support.flight import PSI, Flight
from tests.support.ordinary_flight import fly_ordinarily

POWERS = 0.8 - 0.2 * np.array(WAVE)
# With no solve the flows stay as they were, so the demand may move but must not outgrow them.
HELD_POWERS = 0.8 - 1e-9 * np.array(WAVE)


def cruising(aircraft, model):
    """Its quantities are frozen, so that every block meets the same flight."""
    sim = Flight(aircraft, power=0.8, model=model).run(600).sim
    sim.freeze("fuel")
    return sim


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
        finish_step(model, network, state, 0.0)


def tables_of(sim):
    return sim._plant.model, sim._plant.network, sim._plant.state


@pytest.mark.xfail(
    raises=pytest.fail.Exception, reason="the shared stages leave the surfaces next to no time"
)
@pytest.mark.parametrize("aircraft", bundled_names())
def test_the_steps_inside_jitted_code(aircraft, report):
    sim = cruising(aircraft, "surrogate")
    fitted = (*tables_of(sim), sim._frame_model.tables_for(sim._plant, None))
    solved, unsolved = (tables_of(cruising(aircraft, "solver")) for _ in range(2))
    functions = {
        "surrogate": lambda: surrogate_steps(*fitted, POWERS),
        "solver": lambda: solver_steps(*solved, POWERS),
        "shared": lambda: shared_stages(*unsolved, HELD_POWERS),
    }
    times = {name: s / len(POWERS) for name, s in alternate(functions, 1, blocks=300).items()}
    assert surrogate_steps(*fitted, POWERS) >= 0.9 * len(POWERS)
    assert unsolved[2].survey.is_near_limit == solved[2].survey.is_near_limit
    surrogate_s, solver_s, shared_s = times.values()
    title = f"Surrogate step against solver step, in jitted code, {aircraft}"
    report.ratio(title, surrogate_s, solver_s, 0.5)
    report.ratio("  the stages that both share, against the solver step", shared_s, solver_s)
    report.ratio("  the surfaces against the solve", surrogate_s - shared_s, solver_s - shared_s)


def test_the_worst_step_of_each_model(report):
    """Each step's best of the repeats leaves out what the machine adds."""
    flights = [Flight(model=model) for model in ("surrogate", "solver")]
    start = flights[1].inputs(nz=-1).run(75).inputs(nz=1).run(3).sim.snapshot()
    times_s = np.zeros((15, len(flights), 7200))
    for repeat in times_s:
        for flight, steps_s in zip(flights, repeat, strict=True):
            flight.sim.restore(start)
            events, move = eventful_minute(flight), moving_inputs(flight.sim)
            for i in range(len(steps_s)):
                events.get(i, bool)(), move()
                start_s = time.perf_counter()
                flight.sim.step()
                steps_s[i] = time.perf_counter() - start_s
    best_s = times_s.min(axis=0)
    report.ratio("Surrogate's median step against the solver's", *np.median(best_s, axis=1))
    report.ratio("Surrogate's worst step against the solver's", *best_s.max(axis=1))


@pytest.mark.parametrize("aircraft", bundled_names())
def test_what_the_surfaces_make_of_an_ordinary_flight(aircraft, report):
    flown = fly_ordinarily(aircraft, looks=500)
    title = f"Ordinary frames left to the solver, {aircraft}"
    report.figure(title, 100 * (1 - flown.share), "%", 10)
    report.figure("  largest error of a step", flown.step_gap_pa / PSI, "psi", 0.1)


def test_a_full_fit_of_the_twin(report):
    rtfuel.Simulation(model="surrogate")  # compiling is no part of it
    fit = "import time, rtfuel_surrogates as s; s.fit_surfaces(); print(time.process_time())"
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # as the command has it
    seconds = float(subprocess.check_output([sys.executable, "-c", fit], env=one_thread))
    report.figure("Full fit of the twin, in processor time", seconds, "s", 120)
