"""The linear solve: Gaussian elimination in a precomputed order, written as a circuit reduction.

Each junction in turn is replaced by direct conductances between its neighbours (the star-mesh
transform). Nothing is subtracted, so conductances that differ by many orders of magnitude keep
their precision, and the pivot of a region that is cut off from the ground is exactly zero.
"""

import math

from rtfuel.jit import inlined, kernel, unrolled
from rtfuel.kernel.network import Network
from rtfuel.kernel.tables import Row

FLOW_TOLERANCE_M3_S = 1e-13
# A cut-off region with a surplus moves at least this far, in search of a link that opens.
_SEARCH_PA = 1e6


@unrolled
def find_corrections(network: Network) -> bool:
    """Pressure corrections that cancel every junction's surplus. False if one cannot be.

    Most junctions have no more than two edges, so those two are taken without a loop.
    """
    junctions, edges = network.junctions, network.edges
    count = len(junctions) - 1
    is_solvable = True
    fill = 0
    for k in range(count):
        junction = junctions[k]
        surplus, to_ground = junction.surplus_m3_s, junction.to_ground_m3_s_pa
        first, end = junction.first_edge, junction.end_edge
        one, two = edges[first].conductance_m3_s_pa, edges[first + 1].conductance_m3_s_pa
        pivot = to_ground + one + two
        for a in range(first + 2, end):
            pivot += edges[a].conductance_m3_s_pa
        if pivot > 0.0:
            inverse = 1.0 / pivot
            junction.correction_pa = surplus * inverse
        else:
            inverse = 0.0
            junction.correction_pa = 0.0  # trapped fuel keeps its pressure
            if abs(surplus) > FLOW_TOLERANCE_M3_S:
                junction.correction_pa = math.copysign(
                    _SEARCH_PA + abs(junction.piezometric_pa), surplus
                )
                is_solvable = False

        edges[network.fill_edges[fill]].conductance_m3_s_pa += one * inverse * two
        fill += 1
        for a in range(end - 1, first + 1, -1):
            share = edges[a].conductance_m3_s_pa * inverse
            for b in range(first, a):
                joining = edges[network.fill_edges[fill]]
                joining.conductance_m3_s_pa += share * edges[b].conductance_m3_s_pa
                fill += 1
            _hand_on(network, edges[a], share, surplus, to_ground)
        _hand_on(network, edges[first], one * inverse, surplus, to_ground)
        _hand_on(network, edges[first + 1], two * inverse, surplus, to_ground)

    for k in range(count - 1, -1, -1):
        junction = junctions[k]
        first = junction.first_edge
        correction_pa = _share_pa(network, edges[first]) + _share_pa(network, edges[first + 1])
        for a in range(first + 2, junction.end_edge):
            correction_pa += _share_pa(network, edges[a])
        junction.correction_pa += correction_pa
    return is_solvable


@inlined
def _hand_on(network: Network, edge: Row, share: float, surplus: float, to_ground: float) -> None:
    neighbour = network.junctions[edge.junction]
    edge.conductance_m3_s_pa = share  # kept for the way back
    neighbour.surplus_m3_s += share * surplus
    neighbour.to_ground_m3_s_pa += share * to_ground


@inlined
def _share_pa(network: Network, edge: Row) -> float:
    share_pa: float = edge.conductance_m3_s_pa * network.junctions[edge.junction].correction_pa
    return share_pa


@kernel
def find_regions(network: Network) -> None:
    """Junctions that conduct to each other get the number of the last among them."""
    junctions, edges = network.junctions, network.edges
    for k in range(len(junctions) - 1, -1, -1):
        junction = junctions[k]
        junction.region = k
        for a in range(junction.first_edge, junction.end_edge):
            if edges[a].conductance_m3_s_pa > 0.0:
                junction.region = junctions[edges[a].junction].region
