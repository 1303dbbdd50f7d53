"""The solver's step, with surfaces in place of the network solve wherever they apply.

The surfaces write only what the other stages read. The rest of the flows and pressures keep their
last solved values, which are no more than the solver's starting point.
"""

from rtfuel.frame.step import end_step, flowing_time_s, move_fuel, move_parts, set_laws
from rtfuel.jit import entry, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.state import State
from rtfuel.solver.newton import solve_network
from rtfuel_surrogates.surfaces.kernel.circuits import run_surface, stand_still
from rtfuel_surrogates.surfaces.kernel.lines import finish_lines
from rtfuel_surrogates.surfaces.kernel.readings import take_readings
from rtfuel_surrogates.surfaces.kernel.settings import choose_circuits
from rtfuel_surrogates.surfaces.kernel.tables import OFF, Surrogate

_ROUNDING_M3_S = 1e-16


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
        if apply_surfaces(model, network, state, surrogate):
            solver = state.solver
            solver.by_surrogate = solver.converged = True
            solver.iterations = 0
        else:
            solve_network(model, network, state)
        move_fuel(model, state, step_s, flowing_s)
        end_step(model, state)


@kernel
def apply_surfaces(model: Model, network: Network, state: State, surrogate: Surrogate) -> bool:
    """Returns whether they could make the step."""
    if not choose_circuits(model, network, state, surrogate) or _awaits_a_flow(state, surrogate):
        return False
    take_readings(model, network, state, surrogate)
    for i in range(surrogate.choice.circuit_count):
        circuit = surrogate.circuits[surrogate.chosen[i]]
        if not circuit.has_surface:
            stand_still(network, state, surrogate, circuit)
        elif not run_surface(network, state, surrogate, circuit):
            return False
    for coupling in model.couplings:  # no circuit applies unless they are shut
        state.links[coupling.link].flow_m3_s = 0.0
    _add_up_ports(model, state, surrogate)
    return (
        _engines_get_their_demand(model, network, state)
        and finish_lines(model, network, state, surrogate)
        and _set_tank_flows(model, network, state, surrogate)
    )


@kernel
def _awaits_a_flow(state: State, surrogate: Surrogate) -> bool:
    """Whether an armed fault watches a link's flow, which may be one that no surface gives."""
    flows = surrogate.flow_signals
    for i in range(state.fault_flags.injection_count):
        armed = state.injections[i]
        if armed.waits_for_signal and flows.first_offset <= armed.signal_offset < flows.end_offset:
            return True
    return False


@kernel
def _engines_get_their_demand(model: Model, network: Network, state: State) -> bool:
    for engine in model.engines:
        law, flow_m3_s = network.laws[engine.link], state.links[engine.link].flow_m3_s
        spare_pa = state.nodes[engine.node].piezometric_pa + law.rise_pa
        if flow_m3_s > 0.0 and spare_pa < law.linear_pa_s_m3 * flow_m3_s:
            return False
    return True


@kernel
def _add_up_ports(model: Model, state: State, surrogate: Surrogate) -> None:
    for i in range(len(model.tanks)):
        outflow_m3_s = 0.0
        for j in range(model.tanks[i].first_port, model.tanks[i].end_port):
            outflow_m3_s += state.links[model.ports[j].link].flow_m3_s
        surrogate.tanks[i].outflow_m3_s = outflow_m3_s


@kernel
def _set_tank_flows(model: Model, network: Network, state: State, surrogate: Surrogate) -> bool:
    """False if a tank would run dry or over."""
    for i in range(len(model.tanks)):
        tank, wanted_m3_s = model.tanks[i], surrogate.tanks[i].outflow_m3_s
        if surrogate.links[tank.link].setting == OFF:
            continue  # it rests inside a circuit
        law = network.laws[tank.link]
        outflow_m3_s = clamp(wanted_m3_s, law.min_flow_m3_s, law.max_flow_m3_s)
        if abs(outflow_m3_s - wanted_m3_s) > _ROUNDING_M3_S:
            return False
        state.links[tank.link].flow_m3_s = outflow_m3_s
        state.nodes[tank.node].piezometric_pa = surrogate.links[tank.link].reading
    return True
