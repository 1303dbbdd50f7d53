"""Lines from one tank straight to another.

A line's law has one unknown already, so it needs no surface, and every fault in it is covered.
"""

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.solver.balance import bounded
from rtfuel.solver.branches import branch_loss_pa, gather_branch, scatter_branch
from rtfuel_surrogates.surfaces.kernel.tables import NEGLIGIBLE_M3_S, Surrogate

_MAX_ITERATIONS = 6
_TOLERANCE_PA = 1.0
# How far a full tank's pressure may turn out to be from what the surfaces were given.
_FULL_TANK_TOLERANCE_PA = 100.0


@kernel
def start_lines(model: Model, network: Network, state: State, surrogate: Surrogate) -> None:
    """A tank that a line keeps brim-full stands under the other tank's head."""
    for line in surrogate.lines:
        branch = network.branches[line.branch]
        gather_branch(network, state, branch)
        branch.loss_pa, slope = branch_loss_pa(model, network, state, branch, branch.flow_m3_s)
        branch.conductance_m3_s_pa = 1.0 / slope
        line.filled_end = 0.0
        if branch.min_flow_m3_s < branch.flow_m3_s < branch.max_flow_m3_s:
            excess_pa = _drop_pa(model, surrogate, line) - branch.loss_pa
            link = model.tanks[line.to_tank if excess_pa > 0.0 else line.from_tank].link
            if network.laws[link].min_flow_m3_s > -NEGLIGIBLE_M3_S:
                line.filled_end = 1.0 if excess_pa > 0.0 else -1.0
                surrogate.links[link].reading += abs(excess_pa)
        scatter_branch(network, state, branch)


@kernel
def finish_lines(model: Model, network: Network, state: State, surrogate: Surrogate) -> bool:
    """Needs the tanks' outflows, and keeps them up to date. False if a law is left unmet."""
    for line in surrogate.lines:
        if line.filled_end == 0.0 and not _follow_law(model, network, state, surrogate, line):
            return False
    for line in surrogate.lines:
        if line.filled_end != 0.0 and not _keep_full(model, network, state, surrogate, line):
            return False
    return True


@kernel
def _follow_law(
    model: Model, network: Network, state: State, surrogate: Surrogate, line: Row
) -> bool:
    """Newton's method from the last step's flow, with the levels implicit."""
    branch, drop_pa = network.branches[line.branch], _drop_pa(model, surrogate, line)
    stiffness = network.laws[model.tanks[line.from_tank].link].linear_pa_s_m3
    stiffness += network.laws[model.tanks[line.to_tank].link].linear_pa_s_m3
    flow_m3_s, loss_pa, slope = branch.flow_m3_s, branch.loss_pa, 1.0 / branch.conductance_m3_s_pa
    for _ in range(_MAX_ITERATIONS):
        unmet_pa = drop_pa - loss_pa - stiffness * (flow_m3_s - branch.flow_m3_s)
        next_m3_s = bounded(branch, flow_m3_s + unmet_pa / (slope + stiffness))
        if abs(next_m3_s - flow_m3_s) * (slope + stiffness) <= _TOLERANCE_PA:
            _set_flow(network, state, surrogate, line, next_m3_s)
            return True
        flow_m3_s = next_m3_s
        loss_pa, slope = branch_loss_pa(model, network, state, branch, flow_m3_s)
    return False


@kernel
def _keep_full(
    model: Model, network: Network, state: State, surrogate: Surrogate, line: Row
) -> bool:
    """The line makes up whatever else leaves the full tank."""
    branch = network.branches[line.branch]
    tank = line.to_tank if line.filled_end > 0.0 else line.from_tank
    room_m3_s = -network.laws[model.tanks[tank].link].min_flow_m3_s
    change_m3_s = line.filled_end * (surrogate.tanks[tank].outflow_m3_s + room_m3_s)
    flow_m3_s = branch.flow_m3_s + change_m3_s
    loss_pa, _ = branch_loss_pa(model, network, state, branch, flow_m3_s)
    unmet_pa = _drop_pa(model, surrogate, line) - loss_pa
    if flow_m3_s != bounded(branch, flow_m3_s) or abs(unmet_pa) > _FULL_TANK_TOLERANCE_PA:
        return False
    _set_flow(network, state, surrogate, line, flow_m3_s)
    return True


@kernel
def _drop_pa(model: Model, surrogate: Surrogate, line: Row) -> float:
    from_pa: float = surrogate.links[model.tanks[line.from_tank].link].reading
    to_pa: float = surrogate.links[model.tanks[line.to_tank].link].reading
    return from_pa - to_pa


@kernel
def _set_flow(
    network: Network, state: State, surrogate: Surrogate, line: Row, flow_m3_s: float
) -> None:
    branch = network.branches[line.branch]
    surrogate.tanks[line.from_tank].outflow_m3_s += flow_m3_s - branch.flow_m3_s
    surrogate.tanks[line.to_tank].outflow_m3_s -= flow_m3_s - branch.flow_m3_s
    branch.flow_m3_s = flow_m3_s
    scatter_branch(network, state, branch)
