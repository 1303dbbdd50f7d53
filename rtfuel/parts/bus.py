"""Electrical buses."""

from typing import Literal

from rtfuel.jit import kernel
from rtfuel.kernel.declarations import Fault, Signal
from rtfuel.kernel.model import ON, Model
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, INDEX, table
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Component
from rtfuel.toolkit.fields import Flag, Name, OneOrSeveral

ON_OFF = ("on", "off")


class OnBus(Component):
    references = {"bus": "bus"}

    bus: OneOrSeveral[Name] = ()
    """The electrical bus that it needs, or several of which it needs one. Without any it always
    has power."""

    def bus_row(self, circuit: Circuit) -> int:
        """Several buses together are a bus of their own, tied to each of them."""
        rows, feeders = circuit.names["buses"], sorted(set(self.bus))
        name = ":".join(feeders) or ":always"
        if name not in rows:
            row = circuit.add("buses", name, is_tied=True)
            for feeder in feeders:
                circuit.add("bus_ties", bus=row, feeder=rows[feeder])
        return rows[name]


class Switched(Component):
    crew: Flag = True
    """Whether it has a switch in the cockpit. Hosts, rules and instructors can move it anyway."""


class Powered(Switched, OnBus):
    pass


class Bus(Switched):
    """An electrical bus. The pumps, valves and rules on it stop when it is off or has failed."""

    kind = "bus"
    group = "buses"
    own_rows = ("buses",)
    fixed_positions = ON_OFF
    constants = {
        "buses": table(control=INDEX, is_tied=FLAG),
        "bus_ties": table(bus=INDEX, feeder=INDEX),
    }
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
            if isinstance(part, OnBus) and name in circuit.controls:
                circuit.tables["controls"][circuit.controls[name]]["bus"] = part.bus_row(circuit)


@kernel
def power_buses(model: Model, state: State) -> None:
    for i in range(len(model.buses)):
        bus = state.buses[i]
        is_on = state.controls[model.buses[i].control].commanded == ON
        bus.powered = is_on and bus.fault_failed == 0.0 and not model.buses[i].is_tied
    for tie in model.bus_ties:
        state.buses[tie.bus].powered |= state.buses[tie.feeder].powered


@kernel
def is_powered(model: Model, state: State, control: int) -> bool:
    return bool(state.buses[model.controls[control].bus].powered)
