"""Balances the flows at every junction, with each law held at its linearisation.

A branch's flow is a straight line in its pressure drop, cut off at its bounds. The surpluses are
then the gradient of a convex function of the pressures. Newton's method with an exact line search
descends it, so check valves cannot cycle and no valve state has to be guessed.
"""

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.tables import Row
from rtfuel.solver.elimination import find_corrections, find_regions

# A flow that rounding puts just past a bound still counts as on it.
_BOUND_SLACK_M3_S = 1e-14


@kernel
def bounded(branch: Row, flow_m3_s: float) -> float:
    return clamp(flow_m3_s, branch.min_flow_m3_s, branch.max_flow_m3_s)


@kernel
def balance_once(network: Network) -> bool:
    """One Newton correction, once assembled.

    Returns whether the flows now balance. If so, the caller still has to add their changes.
    """
    is_solvable = find_corrections(network)
    switching_count = _find_switching(network)
    if switching_count == 0:
        if is_solvable:
            _correct_pressures(network, 1.0)
        else:
            _correct(network, 1.0)
        return is_solvable
    if _is_balanced(network):  # a surplus that is only rounding must not open a link
        for branch in network.branches:
            branch.change_m3_s = 0.0
        return True
    _correct_by_region(network, switching_count)
    return False


@kernel
def _is_balanced(network: Network) -> bool:
    largest_m3_s = 0.0
    for k in range(len(network.junctions) - 1):
        largest_m3_s = max(largest_m3_s, abs(network.junctions[k].surplus_m3_s))
    return largest_m3_s <= _BOUND_SLACK_M3_S


@kernel
def _correct_by_region(network: Network, switching_count: int) -> None:
    """Each region in which a link opens or closes gets its own line search, and the rest share one.

    In a single search, a region with large flows would drag the others far past their answers.
    """
    junctions = network.junctions
    rest = len(junctions) - 1  # the ground's own number
    find_regions(network)
    for junction in junctions:
        junction.is_switching = False
        junction.waiting_correction_pa = junction.correction_pa
    for i in range(switching_count):
        branch = network.branches[network.switching[i]]
        junctions[junctions[branch.from_junction].region].is_switching = True
        junctions[junctions[branch.to_junction].region].is_switching = True
    junctions[rest].is_switching = True
    for junction in junctions:
        if not junctions[junction.region].is_switching:
            junction.region = rest

    for region in range(len(junctions)):
        if junctions[region].is_switching:
            for junction in junctions:
                junction.correction_pa = junction.waiting_correction_pa * (
                    junction.region == region
                )
            _correct(network, _best_share(network, _find_switching(network)))


@kernel
def _correct(network: Network, share: float) -> None:
    """By a share of the changes that `_find_switching` found."""
    for branch in network.branches:
        branch.free_flow_m3_s += share * branch.change_m3_s
    _correct_pressures(network, share)


@kernel
def _correct_pressures(network: Network, share: float) -> None:
    for junction in network.junctions:
        junction.piezometric_pa += share * junction.correction_pa


@kernel
def _responds(branch: Row) -> bool:
    """Whether the flow follows the pressure drop, rather than resting on a bound."""
    flow_m3_s = branch.free_flow_m3_s
    is_within = abs(bounded(branch, flow_m3_s) - flow_m3_s) <= _BOUND_SLACK_M3_S
    return bool(is_within and branch.min_flow_m3_s < branch.max_flow_m3_s)


@kernel
def _change_pa(network: Network, branch: Row) -> float:
    junctions = network.junctions
    from_pa: float = junctions[branch.from_junction].correction_pa
    to_pa: float = junctions[branch.to_junction].correction_pa
    return from_pa - to_pa


@kernel
def assemble(network: Network) -> None:
    clear_balance(network)
    for branch in network.branches:
        if not branch.is_shut:
            add_to_balance(network, branch)


@inlined
def clear_balance(network: Network) -> None:
    for junction in network.junctions:
        junction.surplus_m3_s = junction.to_ground_m3_s_pa = 0.0
    for edge in network.edges:
        edge.conductance_m3_s_pa = 0.0


@inlined
def add_to_balance(network: Network, branch: Row) -> None:
    upstream = network.junctions[branch.from_junction]
    downstream = network.junctions[branch.to_junction]
    flow_m3_s, conductance, responds = branch.free_flow_m3_s, branch.conductance_m3_s_pa, True
    if not branch.min_flow_m3_s < flow_m3_s < branch.max_flow_m3_s:
        flow_m3_s, responds = bounded(branch, flow_m3_s), _responds(branch)
    upstream.surplus_m3_s -= flow_m3_s
    downstream.surplus_m3_s += flow_m3_s
    if not responds:
        return
    if branch.ground_sign == 0.0:
        network.edges[branch.edge].conductance_m3_s_pa += conductance
    elif branch.ground_sign > 0.0:
        downstream.to_ground_m3_s_pa += conductance
    else:
        upstream.to_ground_m3_s_pa += conductance


@inlined
def _departure_m3_s(branch: Row, change_pa: float) -> float:
    """How far the flow after this change lies from what the linear solve assumed."""
    change_m3_s = branch.conductance_m3_s_pa * change_pa
    assumed_m3_s = bounded(branch, branch.free_flow_m3_s)
    if _responds(branch):
        assumed_m3_s += change_m3_s
    return bounded(branch, branch.free_flow_m3_s + change_m3_s) - assumed_m3_s


@kernel
def _find_switching(network: Network) -> int:
    count = 0
    for i in range(len(network.branches)):
        branch = network.branches[i]
        if branch.is_shut:
            continue
        change_pa, before_m3_s = _change_pa(network, branch), branch.free_flow_m3_s
        change_m3_s = branch.change_m3_s = branch.conductance_m3_s_pa * change_pa
        after_m3_s = before_m3_s + change_m3_s
        low_m3_s, high_m3_s = min(before_m3_s, after_m3_s), max(before_m3_s, after_m3_s)
        if branch.min_flow_m3_s < low_m3_s and high_m3_s < branch.max_flow_m3_s:
            continue
        beyond_m3_s = max(branch.min_flow_m3_s - high_m3_s, low_m3_s - branch.max_flow_m3_s)
        if beyond_m3_s > _BOUND_SLACK_M3_S:  # it stays held
            continue
        # Rounding grows with the change, which is large where a link conducts well.
        rounding_m3_s = 1e-15 * abs(change_m3_s)
        if abs(_departure_m3_s(branch, change_pa)) > 4.0 * _BOUND_SLACK_M3_S + rounding_m3_s:
            network.switching[count] = i
            count += 1
    return count


@kernel
def _best_share(network: Network, switching_count: int) -> float:
    """The share of the correction, up to all of it, at which the convex function is lowest.

    Its slope along the correction is straight between the shares where a branch meets a bound.
    """
    start_slope = growth = 0.0
    for branch in network.branches:
        change_pa = _change_pa(network, branch)
        start_slope += bounded(branch, branch.free_flow_m3_s) * change_pa
        if _responds(branch):
            growth += branch.conductance_m3_s_pa * change_pa * change_pa

    if start_slope >= 0.0:  # a neighbouring region has moved since the correction was found
        return 0.0
    start_slope *= 1.0 - 1e-9  # where the lowest part is flat, stop at its near end

    low, low_slope = 0.0, start_slope
    high, high_slope = 1.0, start_slope + growth + _switched_slope(network, switching_count, 1.0)
    if high_slope <= 0.0:
        return 1.0
    for i in range(switching_count):
        branch = network.branches[network.switching[i]]
        for bound_m3_s in (branch.min_flow_m3_s, branch.max_flow_m3_s):
            share = (bound_m3_s - branch.free_flow_m3_s) / branch.change_m3_s
            if low < share < high:
                slope = start_slope + share * growth
                slope += _switched_slope(network, switching_count, share)
                if slope < 0.0:
                    low, low_slope = share, slope
                else:
                    high, high_slope = share, slope
    return low + (high - low) * low_slope / (low_slope - high_slope)


@kernel
def _switched_slope(network: Network, switching_count: int, share: float) -> float:
    slope = 0.0
    for i in range(switching_count):
        branch = network.branches[network.switching[i]]
        change_pa = _change_pa(network, branch)
        slope += _departure_m3_s(branch, share * change_pa) * change_pa
    return slope
