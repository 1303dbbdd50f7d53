"""Keeps flowing fuel from falling below its floor: its vapor pressure, or that of air that gets in.

Where the column would part, a cavity takes up the pressure that is left over, so the flow is what
the upstream side alone can push. That drop is the multiplier of the constraint, and is found by
dual ascent, one move to a survey. The solve sees a fixed one-way drop, and stays convex.
"""

import math

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import State
from rtfuel.kernel.streams import stream_vapor_pa
from rtfuel.kernel.tables import Row
from rtfuel.solver.air import AIR_SUCTION_PA

_SLACK_PA = 1.0
_MOST_IN_SERIES = 16


@kernel
def grow_cavities(model: Model, network: Network, state: State) -> None:
    survey = state.survey
    # A margin moves by no more than a cavity's drop does, but those in series act together.
    gain = 1.0 / (0.25 + min(max(survey.cavity_count, 1), _MOST_IN_SERIES))
    survey.cavity_count = 0
    for branch in network.branches:
        cavity_pa = 0.0
        for i in range(branch.first_member, branch.end_member):
            cavity_pa += network.members[i].sign * state.lines[network.members[i].link].cavity_pa
        first = network.members[branch.first_member]
        along = cavity_pa if cavity_pa != 0.0 else first.sign * state.links[first.link].flow_m3_s
        if along == 0.0:
            continue
        direction = math.copysign(1.0, along)
        worst, margin_pa = _lift_cavities(model, network, state, branch, direction)
        if cavity_pa == 0.0 and margin_pa > -_SLACK_PA:
            continue
        # More than stops the flow would only have to be undone.
        useful_pa = abs(cavity_pa) + min(direction * branch.held_pa, 0.0)
        drop_pa = max(max(useful_pa, 0.0) - gain * margin_pa, 0.0)
        member = network.members[worst]
        state.lines[member.link].cavity_pa = member.sign * direction * drop_pa
        survey.cavity_count += drop_pa > 0.0
        survey.unrest_pa = max(survey.unrest_pa, abs(drop_pa - abs(cavity_pa)))
        survey.is_near_limit |= drop_pa > 0.0 and state.links[first.link].flow_m3_s != 0.0


@kernel
def _lift_cavities(
    model: Model, network: Network, state: State, branch: Row, direction: float
) -> tuple[int, float]:
    """Take them out. Returns the member that leaves the node of least margin, and that margin."""
    first, last = int(branch.first_member), int(branch.end_member) - 1
    worst, least_pa, passed_pa = first, math.inf, 0.0
    for k in range(last - first + 1):
        i = first + k if direction > 0.0 else last - k
        member = network.members[i]
        link, line = model.links[member.link], state.lines[member.link]
        node = link.from_node if member.sign * direction > 0.0 else link.to_node
        margin_pa = _margin_pa(model, network, state, node) + passed_pa
        if margin_pa < least_pa:
            worst, least_pa = i, margin_pa
        passed_pa += abs(line.cavity_pa)
        line.cavity_pa = 0.0
    return worst, least_pa


@kernel
def _margin_pa(model: Model, network: Network, state: State, node: int) -> float:
    place, stream = network.places[node], state.streams[node]
    # Where air comes along with the fuel, the flow has been limited further up.
    if model.nodes[node].is_store or (stream.is_open and stream.joining_s == 0.0):
        return math.inf
    floor_pa = stream_vapor_pa(state, stream)
    if stream.is_open:
        floor_pa = max(
            floor_pa, state.inputs.static_pressure_pa + stream.air_gauge_pa - AIR_SUCTION_PA
        )
    return float(place.pressure_pa - floor_pa)
