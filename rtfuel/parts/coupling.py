"""Gates to the outside: refuelling couplings and jettison outlets."""

from typing import Literal

from pydantic import Field

from rtfuel.jit import kernel
from rtfuel.kernel.books import book_added, book_lost
from rtfuel.kernel.model import GROUND, Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.pressure import piezometric_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, table
from rtfuel.parts.valve import Actuated
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.fields import Drop, Name


class _Coupling(Actuated):
    has_flow_signal = True
    constants = Actuated.constants | {
        "couplings": table(link=INDEX, node=INDEX, is_supply=FLAG, gauge_pressure_pa=FLOAT)
    }


class Refuel(_Coupling):
    """A pressure-refuelling coupling with its valve. What enters is booked as added."""

    kind = "refuel"
    node_keys = ("to",)

    to_node: Name = Field(alias="to")
    """The node that it fills."""
    pressure: Drop
    """Of the supply, above ambient."""
    normal: Literal["open", "closed"] = "closed"
    """Its position after a reset."""

    def build(self, name: str, circuit: Circuit) -> None:
        node = circuit.nodes[self.to_node]
        link = self.add_gate(name, circuit, circuit.add_link(name, GROUND, node, is_supply=True))
        circuit.add(
            "couplings", link=link, node=node, is_supply=True, gauge_pressure_pa=self.pressure
        )


class Jettison(_Coupling):
    """A dump valve or drain to the outside. What leaves is booked as lost."""

    kind = "jettison"
    node_keys = ("from",)

    from_node: Name = Field(alias="from")
    """The node that it empties."""
    normal: Literal["open", "closed"] = "closed"
    """Its position after a reset."""

    def build(self, name: str, circuit: Circuit) -> None:
        node = circuit.nodes[self.from_node]
        link = self.add_gate(name, circuit, circuit.add_link(name, node, GROUND))
        circuit.add("couplings", link=link, node=node)


@kernel
def set_coupling_laws(model: Model, network: Network, state: State) -> None:
    """Adds the outside pressure and a check valve to each coupling's gate."""
    for coupling in model.couplings:
        outside_pa = state.inputs.static_pressure_pa + coupling.gauge_pressure_pa
        outside_pa = piezometric_pa(model, state, coupling.node, outside_pa)
        law = network.laws[coupling.link]
        law.rise_pa = outside_pa if coupling.is_supply else -outside_pa
        law.min_flow_m3_s = 0.0


@kernel
def book_couplings(model: Model, state: State, flowing_s: float) -> None:
    kg_per_m3_s = state.fuel.density_kg_m3 * flowing_s
    for coupling in model.couplings:
        mass_kg = state.links[coupling.link].flow_m3_s * kg_per_m3_s
        if coupling.is_supply:
            book_added(state, mass_kg)
        else:
            book_lost(state, mass_kg)
