"""Fuel heaters and oil coolers."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field

from rtfuel import units
from rtfuel.jit import kernel
from rtfuel.kernel.declarations import SIGNED, Fault, Signal
from rtfuel.kernel.model import ON, Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import TEMPERATURE, State
from rtfuel.kernel.streams import stream_temperature_k
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, table
from rtfuel.laws.heat import FUEL_J_KG_K
from rtfuel.parts.bus import ON_OFF, Powered, is_powered
from rtfuel.parts.filter import Filter
from rtfuel.toolkit import handbook
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.fields import Name, within


class HeatExchanger(Powered, Filter):
    """A fuel heater or an oil cooler. It blocks and ices as a filter does."""

    kind = "heat_exchanger"
    group = "heat_exchangers"
    own_rows = ("filters", "heat_exchangers")
    fixed_positions = ON_OFF
    references = Powered.references | {"engine": "engine"}
    constants = Filter.constants | {
        "heat_exchangers": table(
            node=INDEX,
            control=INDEX,
            engine=INDEX,
            has_engine=FLAG,
            conductance_w_k=FLOAT,
            source_k=FLOAT,
        )
    }
    variables = Filter.variables | {
        "heat_exchangers": table(
            temperature_k=Signal("Of the fuel that leaves it.", TEMPERATURE),
            heat_w=Signal("What it gives the fuel.", SIGNED),
            fault_heat_lost=Fault("Passes less heat. Severity is the share lost."),
        )
    }

    source_temperature: Annotated[units.Temperature, within(150.0, 600.0, "150 to 600 K")]
    """Of the oil or air on its other side."""
    effectiveness: Annotated[units.Ratio, Field(gt=0.0, lt=1.0)]
    """The share of the way to that temperature that fuel goes at `rated_flow`."""
    rated_flow: Annotated[handbook.MassFlow, within(1e-6, 100.0, "3.6 g/h to 100 kg/s")]
    """The flow at which `effectiveness` holds. Slower fuel comes nearer."""
    engine: Name | None = None
    """The engine that must be running for it to have heat."""
    normal: Literal["on", "off"] = "on"
    """Its switch after a reset."""

    def build(self, name: str, circuit: Circuit) -> None:
        node = circuit.add_node(f"{name}:inside", circuit.positions[self.to_node])
        circuit.sensed(f"{name}:inside")  # so that the fuel in a branch is all alike
        link = circuit.add_link(name, circuit.nodes[self.from_node], node, is_steady=True)
        self.add_element(name, circuit, link, node)
        circuit.add_link(f"{name}:outlet", node, circuit.nodes[self.to_node], is_steady=True)
        circuit.add(
            "heat_exchangers",
            name,
            node=node,
            control=circuit.controls[name],
            engine=circuit.index_of("engine", self.engine),
            has_engine=self.engine is not None,
            conductance_w_k=-math.log(1.0 - self.effectiveness) * self.rated_flow * FUEL_J_KG_K,
            source_k=self.source_temperature,
        )

    def details(self) -> dict[str, Any]:
        return {"engine": self.engine} if self.engine else {}


@kernel
def offer_heat(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.heat_exchangers)):
        unit = model.heat_exchangers[i]
        is_on = state.controls[unit.control].commanded == ON
        is_on = is_on and is_powered(model, state, unit.control)
        if unit.has_engine:
            is_on = is_on and state.engines[unit.engine].demand_kg_s > 0.0
        place, working = network.places[unit.node], 1.0 - state.heat_exchangers[i].fault_heat_lost
        place.heating_w_k = unit.conductance_w_k * working if is_on else 0.0
        place.heat_source_k, place.heat_w = unit.source_k, 0.0


@kernel
def read_heat_exchangers(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.heat_exchangers)):
        node, now = model.heat_exchangers[i].node, state.heat_exchangers[i]
        now.temperature_k = stream_temperature_k(state, state.streams[node])
        now.heat_w = network.places[node].heat_w
