"""Electrical buses."""

from typing import Literal

from rtfuel.jit import kernel
from rtfuel.kernel.declarations import Fault, Signal
from rtfuel.kernel.model import ON, Model
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, INDEX, table
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Component
from rtfuel.toolkit.fields import Name

ON_OFF = ("on", "off")


class Powered(Component):
    references = {"bus": "bus"}

    bus: Name | None = None
    """The electrical bus that it needs. Without one it always has power."""


class Bus(Component):
    """An electrical bus. The pumps, valves and rules on it stop when it is off or has failed."""

    kind = "bus"
    group = "buses"
    own_rows = ("buses",)
    fixed_positions = ON_OFF
    constants = {"buses": table(control=INDEX)}
    variables = {
        "buses": table(
            powered=Signal("It is switched on and has not failed.", FLAG),
            fault_failed=Fault("Its pumps run down, and its valves stay put."),
        )
    }

    normal: Literal["on", "off"] = "on"
    """Its switch after a reset."""

    @classmethod
    def build_all(cls, circuit: Circuit) -> None:
        for name in (":always", *circuit.system.of(Bus)):  # parts without a bus hang on the first
            circuit.add("buses", name, control=circuit.controls[name])
        for name, part in circuit.system.components.items():
            if isinstance(part, Powered) and part.bus and name in circuit.controls:
                control = circuit.tables["controls"][circuit.controls[name]]
                control["bus"] = circuit.names["buses"][part.bus]


@kernel
def power_buses(model: Model, state: State) -> None:
    for i in range(len(model.buses)):
        bus = state.buses[i]
        is_on = state.controls[model.buses[i].control].commanded == ON
        bus.powered = is_on and bus.fault_failed == 0.0


@kernel
def is_powered(model: Model, state: State, control: int) -> bool:
    return bool(state.buses[model.controls[control].bus].powered)
