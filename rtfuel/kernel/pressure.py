"""Between the solver's piezometric pressures and the absolute pressures that parts feel."""

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.laws.atmosphere import GRAVITY_M_S2


@kernel
def apparent_height_m(place: Row, inputs: Row) -> float:
    """Height against the apparent gravity, times the load factor. x runs aft, but nx is forward."""
    height_m: float = inputs.nz * place.z_m + inputs.ny * place.y_m - inputs.nx * place.x_m
    return height_m


@kernel
def head_pa(state: State, height_m: float) -> float:
    density_kg_m3: float = state.fuel.density_kg_m3
    return density_kg_m3 * GRAVITY_M_S2 * height_m


@kernel
def piezometric_pa(model: Model, state: State, node: int, absolute_pa: float) -> float:
    """The piezometric pressure at which `node` has this absolute pressure."""
    ambient_pa: float = state.inputs.static_pressure_pa
    return (
        absolute_pa
        - ambient_pa
        + head_pa(state, apparent_height_m(model.nodes[node], state.inputs))
    )


@kernel
def floored_pa(state: State, node: int, liquid_pa: float) -> float:
    """Where the liquid has left a line, air or vapor sets the pressure."""
    stream, ambient_pa = state.streams[node], state.inputs.static_pressure_pa
    floor_pa: float = min(state.fuel.vapor_pressure_pa * (1.0 + stream.vapor_excess), ambient_pa)
    if stream.is_open:
        floor_pa = max(floor_pa, ambient_pa + stream.air_gauge_pa)
    return max(liquid_pa, floor_pa)


@kernel
def node_pressure_pa(model: Model, state: State, node: int) -> float:
    """Absolute pressure at a node that the network keeps as a junction."""
    liquid_pa = state.nodes[node].piezometric_pa - piezometric_pa(model, state, node, 0.0)
    return floored_pa(state, node, liquid_pa)


@kernel
def setting_pa(state: State, pressure_pa: float, is_gauge: bool) -> float:
    """A gauge or absolute setting as an absolute pressure."""
    ambient_pa: float = state.inputs.static_pressure_pa
    return pressure_pa + ambient_pa if is_gauge else pressure_pa
