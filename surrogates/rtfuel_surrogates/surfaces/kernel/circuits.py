"""One circuit's flows and pressures, and how far they can be from the solver's.

The surface gives the chords' flows. The limbs' flows follow from continuity, so the books close
whatever its error, and the pressures from the limbs' laws. That leaves each chord's own law over,
as a check. What the chords miss them by also says how to correct a near miss, once.
"""

import math

from numpy import uint64

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.solver.balance import bounded
from rtfuel.solver.branches import branch_loss_pa, drop_pa
from rtfuel_surrogates.surfaces.kernel.correction import correct_chords
from rtfuel_surrogates.surfaces.kernel.settings import pass_flow
from rtfuel_surrogates.surfaces.kernel.splines import evaluate
from rtfuel_surrogates.surfaces.kernel.tables import (
    FUEL_INPUT_COUNT,
    OPENING,
    PER_DENSITY,
    Surrogate,
)

FLOW_TOLERANCE = 0.02  # of the circuit's largest flow
NEGLIGIBLE_PA = 5.0  # under a millimetre of fuel: a law that holds this well passes at any flow
REFUSED_PA = 1e30

_UNCORRECTED_PA = 350.0

_ONE = uint64(1)


@kernel
def run_circuit(
    model: Model, network: Network, state: State, surrogate: Surrogate, circuit: Row
) -> float:
    """Returns the error in its pressures, or `REFUSED_PA` if a flow is too far off."""
    if circuit.has_surface:
        _read_inputs(network, state, surrogate, circuit)
        evaluate(surrogate, surrogate.surfaces[circuit.surface])
    for i in range(circuit.first_limb, circuit.end_limb):
        network.branches[surrogate.limbs[i].branch].flow_m3_s = 0.0
    for i in range(circuit.first_chord, circuit.end_chord):
        chord = surrogate.chords[i]
        branch = network.branches[chord.branch]
        if circuit.has_surface:
            chord.next_m3_s = chord.sign * surrogate.values[i - circuit.first_chord]
        else:  # a line from store to store: its law has only one unknown
            unmet_pa, own, others = _check(model, network, state, surrogate, chord)
            chord.next_m3_s = branch.flow_m3_s + unmet_pa / (own + others)
        branch.flow_m3_s = 0.0
    error_pa = REFUSED_PA
    for attempt in range(2):
        if attempt:
            correct_chords(network, surrogate, circuit)
        largest_m3_s = _pass_flows(network, surrogate, circuit)
        if not _find_pressures(model, network, state, surrogate, circuit):
            return REFUSED_PA
        error_pa = _check_chords(model, network, state, surrogate, circuit, largest_m3_s)
        if error_pa <= (NEGLIGIBLE_PA if circuit.is_trimmed else _UNCORRECTED_PA):
            break
    return error_pa


@inlined
def _pass_flows(network: Network, surrogate: Surrogate, circuit: Row) -> float:
    """Move the chords to their next flows, and the limbs to match. Returns the largest flow."""
    largest_m3_s = 0.0
    for i in range(circuit.first_chord, circuit.end_chord):
        branch = network.branches[surrogate.chords[i].branch]
        flow_m3_s = bounded(branch, surrogate.chords[i].next_m3_s)
        pass_flow(network, branch, flow_m3_s - branch.flow_m3_s)
        branch.flow_m3_s = flow_m3_s
        largest_m3_s = max(largest_m3_s, abs(flow_m3_s))
    for i in range(uint64(circuit.end_limb - circuit.first_limb)):
        limb = surrogate.limbs[circuit.end_limb - _ONE - i]
        branch, child = network.branches[limb.branch], network.junctions[limb.child]
        branch.flow_m3_s -= limb.sign * child.surplus_m3_s
        network.junctions[limb.parent].surplus_m3_s += child.surplus_m3_s
        child.surplus_m3_s = 0.0
        largest_m3_s = max(largest_m3_s, abs(branch.flow_m3_s))
    return largest_m3_s


@inlined
def _find_pressures(
    model: Model, network: Network, state: State, surrogate: Surrogate, circuit: Row
) -> bool:
    """Returns whether every limb is within its bounds."""
    for i in range(circuit.first_limb, circuit.end_limb):
        limb = surrogate.limbs[i]
        branch = network.branches[limb.branch]
        if not branch.min_flow_m3_s <= branch.flow_m3_s <= branch.max_flow_m3_s:
            return False
        loss_pa, slope = branch_loss_pa(model, network, state, branch, branch.flow_m3_s)
        parent_pa = network.junctions[limb.parent].piezometric_pa
        network.junctions[limb.child].piezometric_pa = parent_pa - limb.sign * loss_pa
        slope += surrogate.junctions[limb.parent].resistance_pa_s_m3
        surrogate.junctions[limb.child].resistance_pa_s_m3 = slope
    return True


@inlined
def _check_chords(
    model: Model,
    network: Network,
    state: State,
    surrogate: Surrogate,
    circuit: Row,
    largest_m3_s: float,
) -> float:
    """Returns the error in the pressures."""
    error_pa = 0.0
    for i in range(circuit.first_chord, circuit.end_chord):
        chord = surrogate.chords[i]
        unmet_pa, own, others = _check(model, network, state, surrogate, chord)
        branch, slope = network.branches[chord.branch], own + others
        change_m3_s = bounded(branch, branch.flow_m3_s + unmet_pa / slope) - branch.flow_m3_s
        chord.unmet_pa, chord.slope_pa_s_m3 = unmet_pa, slope
        allowed_m3_s = max(NEGLIGIBLE_PA / slope, FLOW_TOLERANCE * largest_m3_s)
        error_pa += abs(change_m3_s) * others if abs(change_m3_s) <= allowed_m3_s else REFUSED_PA
    return error_pa


@inlined
def _check(
    model: Model, network: Network, state: State, surrogate: Surrogate, chord: Row
) -> tuple[float, float, float]:
    """What the pressures miss its law by, its own slope, and that of the rest of its loop."""
    branch, junctions = network.branches[chord.branch], surrogate.junctions
    loss_pa, slope = branch_loss_pa(model, network, state, branch, branch.flow_m3_s)
    others = (
        junctions[branch.from_junction].resistance_pa_s_m3
        + junctions[branch.to_junction].resistance_pa_s_m3
        - 2.0 * junctions[chord.fork].resistance_pa_s_m3
    )
    return drop_pa(network, branch) - loss_pa, slope, others


@inlined
def _read_inputs(network: Network, state: State, surrogate: Surrogate, circuit: Row) -> None:
    """In these, a spring's head is linear, and friction nearly so in either regime."""
    point, m3_per_kg = surrogate.point, 1.0 / state.fuel.density_kg_m3
    point[0], point[1] = m3_per_kg, math.sqrt(state.fuel.viscosity_m2_s)
    count = uint64(FUEL_INPUT_COUNT)
    for i in range(circuit.first_input, circuit.end_input):
        source, value = surrogate.inputs[i], 0.0
        for j in range(source.first_term, source.end_term):
            value += surrogate.terms[j].weight * network.as_floats[surrogate.terms[j].index]
        if source.form == PER_DENSITY:
            value *= m3_per_kg
        elif source.form == OPENING:
            value = 1.0 / math.sqrt(value * m3_per_kg + 1.0)
        point[count] = value
        count += _ONE
