"""What has not changed is not worked out again.

Switches, buses, valves, check valves and filters seldom move. They rest, with their laws, until
something wakes them. Resting changes no result, so none of this is stored in a snapshot.
"""

from rtfuel.jit import kernel
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import State


@kernel
def wake(state: State) -> None:
    """After a change to a selection, a fault, a voltage or the fuel's properties."""
    state.rest.parts = False
    wake_laws(state)


@kernel
def wake_laws(state: State) -> None:
    state.rest.gathering = 0


@kernel
def laws_rest(network: Network, state: State) -> bool:
    """Gatherings are counted, so a state that was put back cannot take a later one for its own."""
    return bool(0 < state.rest.gathering == network.gatherings.count)


@kernel
def rest_laws(network: Network, state: State) -> None:
    network.gatherings.count += 1
    state.rest.gathering = network.gatherings.count
