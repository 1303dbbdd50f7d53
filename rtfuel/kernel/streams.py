"""The fuel that passes a node: a row of `State.streams`.

It is told apart from the mean fuel, `State.fuel`, so a row of zeros is that fuel with no air in it.
"""

from rtfuel.jit import kernel
from rtfuel.kernel.fuel import properties_at, wax_at
from rtfuel.kernel.model import GROUND, Model
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.laws.heat import wax_thickening, weathered_share

_LEAST_VAPOR_PA = 1e-9


@kernel
def stream_temperature_k(state: State, stream: Row) -> float:
    temperature_k: float = state.fuel.temperature_k + stream.warmer_k
    return temperature_k


@kernel
def stream_vapor_pa(state: State, stream: Row) -> float:
    vapor_pa: float = state.fuel.vapor_pressure_pa * (1.0 + stream.vapor_excess)
    return vapor_pa


@kernel
def describe_stream(
    state: State,
    stream: Row,
    temperature_k: float,
    density_kg_m3: float,
    viscosity_m2_s: float,
    vapor_pa: float,
) -> None:
    mean = state.fuel
    stream.warmer_k = temperature_k - mean.temperature_k
    stream.density_excess = density_kg_m3 / mean.density_kg_m3 - 1.0
    stream.viscosity_excess = viscosity_m2_s / mean.viscosity_m2_s - 1.0
    stream.vapor_excess = (vapor_pa + _LEAST_VAPOR_PA) / (
        mean.vapor_pressure_pa + _LEAST_VAPOR_PA
    ) - 1.0


@kernel
def bring_stream_to(model: Model, state: State, stream: Row, temperature_k: float) -> None:
    density_kg_m3, viscosity_m2_s, vapor_pa = properties_at(model, state, temperature_k)
    viscosity_m2_s *= wax_thickening(wax_at(model, state, temperature_k))
    vapor_pa *= weathered_share(stream.boiled_share)
    describe_stream(state, stream, temperature_k, density_kg_m3, viscosity_m2_s, vapor_pa)


@kernel
def fade_stream(stream: Row, kept: float) -> None:
    """Towards the mean fuel."""
    stream.warmer_k *= kept
    stream.density_excess *= kept
    stream.viscosity_excess *= kept
    stream.vapor_excess *= kept


@kernel
def mix_stream(stream: Row, other: Row, share: float) -> None:
    stream.warmer_k += share * (other.warmer_k - stream.warmer_k)
    stream.density_excess += share * (other.density_excess - stream.density_excess)
    stream.viscosity_excess += share * (other.viscosity_excess - stream.viscosity_excess)
    stream.vapor_excess += share * (other.vapor_excess - stream.vapor_excess)
    stream.boiled_share += share * (other.boiled_share - stream.boiled_share)
    stream.water_share += share * (other.water_share - stream.water_share)
    stream.dissolved_air_pa += share * (other.dissolved_air_pa - stream.dissolved_air_pa)


@kernel
def describe_supply(model: Model, state: State) -> None:
    """The ground's stream is the fuel that is taken on."""
    supply, inputs = state.streams[GROUND], state.inputs
    if inputs.has_refuel_temperature:
        bring_stream_to(model, state, supply, inputs.refuel_temperature_k)
    else:
        fade_stream(supply, 0.0)
    supply.dissolved_air_pa = max(inputs.static_pressure_pa - stream_vapor_pa(state, supply), 0.0)
