"""Loops over many points, for fitting. `indices` are places in a block's `as_floats`."""

from rtfuel.frame.step import move_parts, set_laws
from rtfuel.jit import entry
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import FOREVER_S
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Table
from rtfuel.parts.check_valve import set_check_valve_laws
from rtfuel.parts.ejector import set_ejector_laws
from rtfuel.parts.filter import set_filter_laws
from rtfuel.parts.float_valve import set_float_valve_laws
from rtfuel.parts.pump.pump import set_pump_laws
from rtfuel.parts.valve import set_gate_laws
from rtfuel.solver.newton import solve_network
from rtfuel_surrogates.surfaces.kernel.readings import take_readings
from rtfuel_surrogates.surfaces.kernel.splines import evaluate
from rtfuel_surrogates.surfaces.kernel.tables import Surrogate


@entry
def read_points(
    model: Model,
    network: Network,
    state: State,
    surrogate: Surrogate,
    indices: Table,
    points: Table,
    links: Table,
    readings: Table,
) -> None:
    """The readings of `links`, with each row of `points` written into the state."""
    for row in range(len(points)):
        for i in range(len(indices)):
            state.as_floats[indices[i]] = points[row, i]
        move_parts(model, state, FOREVER_S, 0.0)
        set_laws(model, network, state)
        take_readings(model, network, state, surrogate)
        for i in range(len(links)):
            readings[row, i] = surrogate.links[links[i]].reading


@entry
def solve_points(
    model: Model,
    network: Network,
    state: State,
    law_indices: Table,
    laws: Table,
    indices: Table,
    points: Table,
    result_indices: Table,
    results: Table,
) -> None:
    """Solve with each row of `laws` written into the network, and of `points` into the state.

    A row that does not converge is left as it was.
    """
    for row in range(len(points)):
        for i in range(len(indices)):
            state.as_floats[indices[i]] = points[row, i]
        set_pump_laws(model, network, state)
        set_gate_laws(model, network, state)
        set_float_valve_laws(model, network, state)
        set_check_valve_laws(model, network, state)
        set_filter_laws(model, network, state)
        set_ejector_laws(model, network, state)
        for i in range(len(law_indices)):
            network.as_floats[law_indices[i]] = laws[row, i]
        solve_network(model, network, state)
        if state.solver.converged:
            for i in range(len(result_indices)):
                results[row, i] = state.as_floats[result_indices[i]]


@entry
def evaluate_points(surrogate: Surrogate, points: Table, results: Table) -> None:
    """The first surface at each row of `points`. A row outside its domain is left as it was."""
    for row in range(len(points)):
        for i in range(points.shape[1]):
            surrogate.point[i] = points[row, i]
        if evaluate(surrogate, surrogate.surfaces[0]):
            for i in range(results.shape[1]):
                results[row, i] = surrogate.values[i]
