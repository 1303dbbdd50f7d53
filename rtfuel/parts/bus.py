"""Electrical buses."""

from typing import Annotated, Any, Literal

from rtfuel import units
from rtfuel.jit import kernel
from rtfuel.kernel.declarations import WAKES, Fault, Input, Ranged, Signal
from rtfuel.kernel.model import ON, Model
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, table
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Component
from rtfuel.toolkit.fields import Flag, Name, OneOrSeveral, within

ON_OFF = ("on", "off")

# Shares of the rated voltage. All three are estimates.
_DROP_OUT_SHARE = 0.25
_AC_FULL_SPEED_SHARE = 0.85
_FASTEST_DC_SHARE = 1.5

_VOLTAGES_V = Ranged(0.0, 1000.0)
RatedVoltage = Annotated[
    float, units.in_si("voltage"), units.schema("voltage"), within(1.0, 1e3, "1 to 1,000 V")
]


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
    """An electrical bus. The pumps, valves and rules on it stop when it is off or has failed.
    Its voltage sets the speed of its pumps; one on several buses takes the strongest."""

    kind = "bus"
    group = "buses"
    own_rows = ("buses",)
    fixed_positions = ON_OFF
    constants = {
        "buses": table(
            control=INDEX, is_tied=FLAG, rated_v=FLOAT, full_speed_v=FLOAT, top_speed=FLOAT
        ),
        "bus_ties": table(bus=INDEX, feeder=INDEX),
    }
    variables = {
        "buses": table(
            powered=Signal(
                "It is on, has not failed, and has over a quarter of its voltage.", FLAG
            ),
            voltage_v=Signal("0 while it is off or has failed.", _VOLTAGES_V),
            motor_speed=Ranged(0.0, _FASTEST_DC_SHARE),
            sent_v=_VOLTAGES_V,
            host_sets_voltage=FLAG,
            fault_failed=Fault("Its pumps run down, and its valves stay put."),
        )
    }
    inputs = {
        "bus_voltage_v": Input(
            "What it has while it is on. Nil stands for its `rated_voltage`.",
            *("buses", "sent_v", *_VOLTAGES_V),
            flag=("host_sets_voltage", True),
            can_release=True,
            effect=WAKES,
        )
    }

    rated_voltage: RatedVoltage = 28.0
    """What it has until a host sends another. A pump's speed is in proportion, up to 1.5 times."""
    alternating: Flag = False
    """An AC bus. Its motors follow the frequency, and slow only below 85% of `rated_voltage`."""
    normal: Literal["on", "off"] = "on"
    """Its switch after a reset."""

    def details(self) -> dict[str, Any]:
        return {"rated_voltage_v": self.rated_voltage, "alternating": self.alternating}

    def build(self, name: str, circuit: Circuit) -> None:
        circuit.add(
            "buses",
            name,
            control=circuit.controls[name],
            rated_v=self.rated_voltage,
            full_speed_v=self.rated_voltage * (_AC_FULL_SPEED_SHARE if self.alternating else 1.0),
            top_speed=1.0 if self.alternating else _FASTEST_DC_SHARE,
        )

    @classmethod
    def build_all(cls, circuit: Circuit) -> None:
        Bus().build(":always", circuit)  # for the parts that name none
        super().build_all(circuit)
        for name, part in circuit.system.components.items():
            if isinstance(part, OnBus) and name in circuit.controls:
                circuit.tables["controls"][circuit.controls[name]]["bus"] = part.bus_row(circuit)


@kernel
def power_buses(model: Model, state: State) -> None:
    for i in range(len(model.buses)):
        bus, now = model.buses[i], state.buses[i]
        now.voltage_v = now.sent_v if now.host_sets_voltage else bus.rated_v
        if state.controls[bus.control].commanded != ON or now.fault_failed > 0.0:
            now.voltage_v = 0.0
        now.powered = now.voltage_v > _DROP_OUT_SHARE * bus.rated_v and not bus.is_tied
        now.motor_speed = 0.0
        if now.powered:
            now.motor_speed = min(now.voltage_v / bus.full_speed_v, bus.top_speed)
    for tie in model.bus_ties:
        tied, feeder = state.buses[tie.bus], state.buses[tie.feeder]
        tied.powered |= feeder.powered
        tied.motor_speed = max(tied.motor_speed, feeder.motor_speed)


@kernel
def motor_speed(model: Model, state: State, control: int) -> float:
    """As a share of its speed at its bus's rated voltage."""
    return float(state.buses[model.controls[control].bus].motor_speed)


@kernel
def is_powered(model: Model, state: State, control: int) -> bool:
    return bool(state.buses[model.controls[control].bus].powered)
