"""What tanks and accumulators share: a mass of fuel, and its place."""

from rtfuel.jit import kernel
from rtfuel.kernel.numerics import add_exactly
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row

# Cooling and boiling make room in a full store once a beat. Filling it as quickly would ripple.
TOPPING_UP_S = 2.0
_LAST_DROP_KG = 1e-11


@kernel
def draw_from(store: Row, state: State, volume_m3: float) -> None:
    """Take fuel from a tank or an accumulator."""
    mass_kg, store.mass_carry_kg = add_exactly(
        store.mass_kg, store.mass_carry_kg, -volume_m3 * state.fuel.density_kg_m3
    )
    if mass_kg < _LAST_DROP_KG:  # what rounding leaves, on either side of empty
        store.mass_carry_kg += mass_kg
        mass_kg = 0.0
    store.mass_kg = mass_kg


@kernel
def weigh(state: State, mass_kg: float, x_m: float, y_m: float, z_m: float) -> None:
    """Add to the moments from which the centre of gravity is found."""
    sums = state.centre_of_gravity
    sums.x_m += mass_kg * x_m
    sums.y_m += mass_kg * y_m
    sums.z_m += mass_kg * z_m
    sums.weighed_kg += mass_kg
