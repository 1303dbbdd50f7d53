"""Values that are worked out when somebody asks, not in every step. No step depends on them."""

from rtfuel.frame.step import set_laws
from rtfuel.jit import entry, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.pressure import floored_pa
from rtfuel.kernel.state import State
from rtfuel.parts.accumulator import weigh_accumulators
from rtfuel.parts.tank.centroid import weigh_tanks
from rtfuel.solver.tracing import trace_branches


@kernel
def find_centre_of_gravity(model: Model, state: State) -> None:
    """Of the fuel aboard. With none, it is that of the tanks."""
    found = state.centre_of_gravity
    found.x_m = found.y_m = found.z_m = found.weighed_kg = 0.0
    weigh_tanks(model, state)
    weigh_accumulators(model, state)
    found.x_m /= found.weighed_kg
    found.y_m /= found.weighed_kg
    found.z_m /= found.weighed_kg


@entry
def trace_pressures(model: Model, network: Network, state: State) -> None:
    """Fill in each place's pressure, also for the nodes inside merged branches."""
    set_laws(model, network, state)
    trace_branches(model, network, state)
    for node in range(len(network.places)):
        network.places[node].pressure_pa = floored_pa(state, node, network.places[node].pressure_pa)
