"""Valves that the crew or a rule moves. A gate is one opening of such a valve."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from rtfuel.errors import suggestion
from rtfuel.jit import kernel
from rtfuel.kernel.declarations import SHARE, Signal
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.kernel.numerics import approach
from rtfuel.kernel.openings import set_opening
from rtfuel.kernel.rest import wake
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, Row, table
from rtfuel.laws.friction import loss_factor_per_m4
from rtfuel.parts.bus import Powered, is_powered
from rtfuel.toolkit.circuit import Circuit, per_second
from rtfuel.toolkit.component import Inline, positions_of
from rtfuel.toolkit.fields import Bore, Delay, LossCoefficient, Name

VALVE_POSITIONS = ("open", "closed")
OPENING = Signal("Where it really is: 0 is shut and 1 is open.", SHARE)
_FIRST_POSITION = 0b1

OpenLoss = Annotated[LossCoefficient, Field(gt=0.0)]


class Actuated(Powered):
    group = "valves"
    own_rows: ClassVar[tuple[str, ...]] = ("gates", "controls")
    fixed_positions: ClassVar[tuple[str, ...]] = VALVE_POSITIONS
    constants = {
        "gates": table(
            link=INDEX,
            control=INDEX,
            open_positions=INDEX,  # bit n is set if position n opens it
            unpowered_position=INDEX,
            has_spring=FLAG,
            travel_per_s=FLOAT,
            loss_factor_per_m4=FLOAT,
        )
    }
    variables = {"gates": table(opening=OPENING)}

    bore: Bore
    """The diameter that `k` refers to."""
    k: OpenLoss = 1.0
    """Velocity heads lost when open."""
    travel_time: Delay = 1.0
    """From open to closed, or back."""
    unpowered: Name | None = None
    """The position that it takes without power, as a solenoid valve does. Otherwise it stays."""

    @model_validator(mode="after")
    def _check_unpowered(self) -> Self:
        if self.unpowered and self.unpowered not in positions_of(self):
            hint = suggestion(self.unpowered, positions_of(self))
            raise ValueError(f"unpowered is the unknown position {self.unpowered!r}; {hint}")
        if self.unpowered and not self.bus:
            raise ValueError("unpowered needs a bus, as without one it always has power")
        return self

    def add_gate(
        self,
        name: str,
        circuit: Circuit,
        link: int,
        open_positions: int = _FIRST_POSITION,
        k: float | None = None,
    ) -> int:
        """The name of one of several gates is its valve's, a dot, and its own. Returns the link."""
        circuit.add(
            "gates",
            name,
            link=link,
            control=circuit.controls[name.partition(".")[0]],
            open_positions=open_positions,
            unpowered_position=positions_of(self).index(self.unpowered) if self.unpowered else 0,
            has_spring=self.unpowered is not None,
            travel_per_s=per_second(self.travel_time),
            loss_factor_per_m4=loss_factor_per_m4(self.k if k is None else k, self.bore),
        )
        return link


class Valve(Actuated, Inline):
    """A shut-off, transfer or crossfeed valve."""

    kind = "valve"

    normal: Literal["open", "closed"] = "open"
    """Its position after a reset."""

    def build(self, name: str, circuit: Circuit) -> None:
        self.add_gate(name, circuit, circuit.add_inline(name, self, is_steady=True))


@kernel
def opening_at(gate: Row, position: int) -> float:
    return float((gate.open_positions >> position) & 1)


@kernel
def driven_position(model: Model, state: State, gate: Row) -> int:
    """The position that its motor or its spring drives it to."""
    if gate.has_spring and not is_powered(model, state, gate.control):
        return int(gate.unpowered_position)
    return int(state.controls[gate.control].commanded)


@kernel
def place_gates(model: Model, state: State) -> None:
    """At a reset they stand as selected, also those that have no power to move."""
    for i in range(len(model.gates)):
        gate = model.gates[i]
        state.gates[i].opening = opening_at(gate, state.controls[gate.control].selected)


@kernel
def move_gates(model: Model, state: State, elapsed_s: float) -> None:
    for i in range(len(model.gates)):
        gate, now = model.gates[i], state.gates[i]
        target = opening_at(gate, driven_position(model, state, gate))
        is_free = now.opening != target and state.controls[gate.control].fault_stuck == 0.0
        if is_free and (gate.has_spring or is_powered(model, state, gate.control)):
            now.opening = approach(now.opening, target, gate.travel_per_s * elapsed_s)
            wake(state)


@kernel
def set_gate_laws(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.gates)):
        gate = model.gates[i]
        quadratic = gate.loss_factor_per_m4 * state.fuel.density_kg_m3
        set_opening(network.laws[gate.link], state.gates[i].opening, quadratic, -UNBOUNDED_M3_S)
