"""Corrects all of a circuit's chords together: one Newton step in its loop flows.

One at a time, as Hardy Cross has it, chords that share a limb would overshoot.
"""

from numpy import intp

from rtfuel.jit import kernel
from rtfuel.kernel.network import Network
from rtfuel.kernel.tables import Row
from rtfuel_surrogates.surfaces.kernel.tables import Surrogate


@kernel
def correct_chords(network: Network, surrogate: Surrogate, circuit: Row) -> None:
    """From what each misses its law by, to its next flow."""
    chords, pairs, junctions = surrogate.chords, surrogate.pairs, surrogate.junctions
    first, count = intp(circuit.first_chord), intp(circuit.end_chord - circuit.first_chord)
    # The loops' matrix is factored as L D Lᵀ, row by row. D takes the place of the slopes.
    row = intp(circuit.first_pair)
    for i in range(count):
        chord, other_row = chords[first + i], intp(circuit.first_pair)
        for j in range(i):
            pair, other = pairs[row + j], chords[first + j]
            shared = junctions[pair.starts].resistance_pa_s_m3
            shared += junctions[pair.ends].resistance_pa_s_m3
            shared -= junctions[pair.start_and_end].resistance_pa_s_m3
            shared -= junctions[pair.end_and_start].resistance_pa_s_m3
            for k in range(j):
                both = pairs[row + k].factor * pairs[other_row + k].factor
                shared -= both * chords[first + k].slope_pa_s_m3
            pair.factor = shared / other.slope_pa_s_m3
            chord.slope_pa_s_m3 -= pair.factor * shared
            chord.unmet_pa -= pair.factor * other.unmet_pa
            other_row += j
        chord.next_m3_s = chord.unmet_pa / chord.slope_pa_s_m3
        row += i
    for i in range(count - 1, -1, -1):
        chord = chords[first + i]
        row -= i
        for j in range(i):
            chords[first + j].next_m3_s -= pairs[row + j].factor * chord.next_m3_s
        chord.next_m3_s += network.branches[chord.branch].flow_m3_s
