"""Where the fuel lies, and what each port can draw."""

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.numerics import clamp, on_curve
from rtfuel.kernel.pressure import apparent_height_m, head_pa, piezometric_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.laws.free_surface import fill_below, major_and_minor, surface_height

# Below this load factor the fuel floats, and no port can count on it. An estimate.
SETTLING_LOAD_FACTOR = 0.05
_LAST_DROP_M3 = 1e-12


@kernel
def extents_m(tank: Row, inputs: Row) -> tuple[float, float, float]:
    return (
        abs(inputs.nx) * tank.length_m,
        abs(inputs.ny) * tank.width_m,
        max(abs(inputs.nz), 1e-9) * tank.height_m,  # so that zero g has a direction too
    )


@kernel
def upright_weight(x_m: float, y_m: float, z_m: float) -> float:
    """The shape is known along z only, so it counts for less as gravity turns away from z."""
    return z_m * z_m / (x_m * x_m + y_m * y_m + z_m * z_m)


@inlined
def box_fill(
    model: Model, tank: Row, volume_m3: float, nz: float, weight: float
) -> tuple[float, float]:
    """How full the bounding box is with the same surface, and the change of that per m³."""
    below_m3 = volume_m3 if nz >= 0.0 else tank.brim_m3 - volume_m3
    level_m, slope_per_m2 = on_curve(model.points, tank.first_point, tank.end_point, below_m3)
    depth_m = level_m if nz >= 0.0 else tank.height_m - level_m
    by_level = weight / tank.height_m
    by_volume = (1.0 - weight) / tank.brim_m3
    fill = by_level * depth_m + by_volume * volume_m3
    return clamp(fill, 0.0, 1.0), by_level * slope_per_m2 + by_volume


@kernel
def find_surfaces(model: Model, state: State) -> None:
    inputs = state.inputs
    settled = inputs.nx**2 + inputs.ny**2 + inputs.nz**2 >= SETTLING_LOAD_FACTOR**2
    for i in range(len(model.tanks)):
        tank, now = model.tanks[i], state.tanks[i]
        x_m, y_m, z_m = extents_m(tank, inputs)
        major_m, minor_m = major_and_minor(x_m, y_m, z_m)
        weight = upright_weight(x_m, y_m, z_m)
        fill, fill_per_m3 = box_fill(model, tank, now.volume_m3, inputs.nz, weight)
        surface_m = surface_height(fill, major_m, minor_m)

        surface_pa = piezometric_pa(model, state, tank.node, now.air_pressure_pa)
        surface_pa += head_pa(state, surface_m)
        # Moving the warm start with the surface keeps a full or empty tank on its bound.
        state.nodes[tank.node].piezometric_pa += surface_pa - now.surface_pa
        now.surface_pa = surface_pa
        now.stiffness_pa_m3 = head_pa(state, major_m * fill_per_m3)
        is_blocked = now.fault_vent_blocked > 0.0 or state.vents[tank.vent].fault_blocked > 0.0
        if is_blocked or model.vents[tank.vent].has_supply:
            now.stiffness_pa_m3 += now.air_pressure_pa / now.air_volume_m3

        m3_per_fill = 1.0 / fill_per_m3
        now.covered_ports = 0
        for j in range(tank.first_port, tank.end_port):
            port, port_now = model.ports[j], state.ports[j]
            port_m = apparent_height_m(port, inputs)
            port_now.depth_m = surface_m - port_m
            above_m3 = (fill - fill_below(port_m, major_m, minor_m)) * m3_per_fill
            # With the floor overhead, the first air in even a full tank gathers in its sump.
            is_in_air = port.is_in_sump and inputs.nz <= -SETTLING_LOAD_FACTOR
            is_covered = settled and above_m3 > _LAST_DROP_M3 and not is_in_air
            now.covered_ports += is_covered
            if port.is_outlet and is_covered != (port_now.available_m3 > 0.0):
                state.survey.is_due = True
            port_now.available_m3 = min(above_m3, now.volume_m3) if is_covered else 0.0
