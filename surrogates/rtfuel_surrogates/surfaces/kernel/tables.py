"""The surfaces of one variant as the kernels see them, with their working memory.

Whatever outlives a step here follows from which branches are free, and that is read from `State`
in every step. So a snapshot needs none of it.
"""

from rtfuel.kernel.tables import BYTE, FLAG, FLOAT, INDEX, Tables, column, single, table

MAX_INPUTS = 16
FUEL_INPUT_COUNT = 2  # every surface's first inputs are the fuel's

# How the sum of an input's terms becomes the input.
PLAIN, PER_DENSITY, OPENING = 0, 1, 2


class Surrogate(Tables):
    unrolls_loops = True

    choice = single(circuit_count=INDEX, is_made=FLAG, is_complete=FLAG)
    chosen = column(INDEX)

    # By the network's rows. A branch is free, or held at one of its bounds.
    branches = table(is_free=FLAG)
    # A junction's resistance is that of the limbs that lead to it, and its region is their root.
    junctions = table(resistance_pa_s_m3=FLOAT, region=INDEX, is_shut_in=FLAG)
    stores = table(branch=INDEX, junction=INDEX)

    # A circuit applies while all its conditions hold. Its limbs form a tree that grows from the
    # stores, and each chord closes a loop.
    circuits = table(
        first_condition=INDEX,
        end_condition=INDEX,
        first_input=INDEX,
        end_input=INDEX,
        first_limb=INDEX,
        end_limb=INDEX,
        first_chord=INDEX,
        end_chord=INDEX,
        first_pair=INDEX,
        surface=INDEX,
        has_surface=FLAG,
        is_trimmed=FLAG,  # a valve in it follows the solved flows, and would chase an error too
    )
    conditions = table(branch=INDEX, is_free=FLAG)
    inputs = table(first_term=INDEX, end_term=INDEX, form=BYTE)
    terms = table(index=INDEX, weight=FLOAT)  # in the network's `as_floats`
    limbs = table(branch=INDEX, parent=INDEX, child=INDEX, sign=FLOAT)  # +1 if it points outward
    # The paths to a chord's two ends part at its fork.
    chords = table(
        branch=INDEX, fork=INDEX, sign=FLOAT, next_m3_s=FLOAT, unmet_pa=FLOAT, slope_pa_s_m3=FLOAT
    )
    # For each chord with each before it: where the paths to one end of either part.
    pairs = table(starts=INDEX, start_and_end=INDEX, end_and_start=INDEX, ends=INDEX, factor=FLOAT)

    surfaces = table(
        input_count=INDEX,
        ridge_blocks=INDEX,
        output_count=INDEX,
        first_axis=INDEX,
        first_weight=INDEX,
        first_coefficient=INDEX,
    )
    axes = table(centre=FLOAT, per_scale=FLOAT)
    numbers = column(FLOAT)  # the ridges' weights, and the outputs' coefficients

    point = column(FLOAT)
    scaled = column(FLOAT)  # 1, then the point's inputs
    ramps = column(FLOAT)
    values = column(FLOAT)
