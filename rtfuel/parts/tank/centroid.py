"""Where the weight of a tank's fuel acts."""

import math

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.numerics import clamp, on_curve
from rtfuel.kernel.state import State
from rtfuel.kernel.stores import weigh
from rtfuel.kernel.tables import Row
from rtfuel.laws.free_surface import centroid, major_and_minor
from rtfuel.parts.tank.surface import box_fill, extents_m, upright_weight


@kernel
def weigh_tanks(model: Model, state: State) -> None:
    """With no fuel aboard, each counts by its capacity."""
    is_dry = state.books.mass_kg <= 0.0
    for i in range(len(model.tanks)):
        tank, now = model.tanks[i], state.tanks[i]
        mass_kg = tank.capacity_m3 if is_dry else now.mass_kg
        x_m, y_m, z_m = _fuel_centroid_m(model, tank, now.volume_m3, state.inputs)
        centre = model.nodes[tank.node]
        weigh(state, mass_kg, centre.x_m + x_m, centre.y_m + y_m, centre.z_m + z_m)


@kernel
def _fuel_centroid_m(
    model: Model, tank: Row, volume_m3: float, inputs: Row
) -> tuple[float, float, float]:
    """From the centre of the tank."""
    volume_m3 = clamp(volume_m3, 1e-9 * tank.brim_m3, tank.brim_m3)
    x_m, y_m, z_m = extents_m(tank, inputs)
    major_m, minor_m = major_and_minor(x_m, y_m, z_m)
    weight = upright_weight(x_m, y_m, z_m)
    fill, _ = box_fill(model, tank, volume_m3, inputs.nz, weight)
    alone, shared = centroid(fill, major_m, minor_m)

    # The longest extent has one of those to itself, and the other two share the other.
    longest_m = max(x_m, y_m, z_m)
    if longest_m < major_m:
        alone, shared = shared, alone
    shared_per_m = shared / max(x_m + y_m + z_m - longest_m, 1e-300)
    along_z = alone if z_m == longest_m else shared_per_m * z_m
    along_y = alone if z_m < y_m == longest_m else shared_per_m * y_m
    along_x = alone if max(y_m, z_m) < x_m else shared_per_m * x_m

    # The shape moves the centroid from where a box would have it.
    if inputs.nz >= 0.0:
        level_m = _moment_m4(model, tank, volume_m3) / volume_m3
        along_z += weight * (level_m / tank.height_m - 0.5 * fill)
    else:
        air_m4 = _moment_m4(model, tank, tank.brim_m3 - volume_m3)
        level_m = (_moment_m4(model, tank, tank.brim_m3) - air_m4) / volume_m3
        along_z += weight * (1.0 - level_m / tank.height_m - 0.5 * fill)
    return (
        -math.copysign(tank.length_m, inputs.nx) * along_x,
        math.copysign(tank.width_m, inputs.ny) * along_y,
        (tank.height_m if inputs.nz >= 0.0 else -tank.height_m) * along_z,
    )


@kernel
def _moment_m4(model: Model, tank: Row, volume_m3: float) -> float:
    """∫ h dV from the floor up to this volume."""
    moment_m4 = 0.0
    for i in range(tank.first_point, tank.end_point - 1):
        point = model.points[i]
        top_m3 = clamp(volume_m3, point.x, model.points[i + 1].x)
        top_m, _ = on_curve(model.points, tank.first_point, tank.end_point, top_m3)
        moment_m4 += 0.5 * (point.y + top_m) * (top_m3 - point.x)
    return moment_m4
