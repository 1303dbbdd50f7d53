"""A fuel's properties against temperature, from its row in `Model.fuels` and the curves' points."""

import math

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.numerics import clamp, on_curve
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row, Table
from rtfuel.laws.heat import wax_share, weathered_share
from rtfuel.laws.vapor import air_solubility, true_vapor_pressure_pa
from rtfuel.laws.viscosity import walther_viscosity_m2_s


@kernel
def fuel_density_kg_m3(points: Table, fuel: Row, temperature_k: float) -> float:
    return on_curve(points, fuel.first_density, fuel.first_viscosity, temperature_k)[0]


@kernel
def fuel_viscosity_m2_s(points: Table, fuel: Row, temperature_k: float) -> float:
    """Its points are Walther's ordinate against ln T."""
    first, end = fuel.first_viscosity, fuel.first_vapor_pressure
    return walther_viscosity_m2_s(on_curve(points, first, end, math.log(temperature_k))[0])


@kernel
def fuel_vapor_pressure_pa(points: Table, fuel: Row, temperature_k: float) -> float:
    """Its points are ln p against 1/T."""
    first, end = fuel.first_vapor_pressure, fuel.end_vapor_pressure
    if first < end:
        return math.exp(on_curve(points, first, end, 1.0 / temperature_k)[0])
    return true_vapor_pressure_pa(fuel.boiling_altitude_kft, fuel.boiling_kft_per_f, temperature_k)


@kernel
def properties_at(model: Model, state: State, temperature_k: float) -> tuple[float, float, float]:
    """Density, viscosity and vapor pressure. Outside the fuel's range they are as at its end."""
    fuel = model.fuels[state.chosen.fuel]
    within_k = clamp(temperature_k, fuel.min_temperature_k, fuel.max_temperature_k)
    return (
        fuel_density_kg_m3(model.points, fuel, within_k),
        fuel_viscosity_m2_s(model.points, fuel, within_k),
        fuel_vapor_pressure_pa(model.points, fuel, within_k),
    )


@kernel
def vapor_pressure_at(model: Model, state: State, temperature_k: float) -> float:
    fuel = model.fuels[state.chosen.fuel]
    within_k = clamp(temperature_k, fuel.min_temperature_k, fuel.max_temperature_k)
    return fuel_vapor_pressure_pa(model.points, fuel, within_k)


@kernel
def wax_at(model: Model, state: State, temperature_k: float) -> float:
    if state.study.forces_demand:
        return 0.0
    return wax_share(model.fuels[state.chosen.fuel].freezing_point_k, temperature_k)


@kernel
def set_mean_temperature(model: Model, state: State, temperature_k: float) -> None:
    now = state.fuel
    now.temperature_k = temperature_k
    now.density_kg_m3, now.viscosity_m2_s, fresh_pa = properties_at(model, state, temperature_k)
    now.vapor_pressure_pa = fresh_pa * weathered_share(now.boiled_share)
    now.specific_gravity = model.fuels[state.chosen.fuel].specific_gravity
    now.air_solubility = air_solubility(temperature_k, now.specific_gravity)
