"""Flow proportioners: two metering rotors on one shaft.

The shaft takes pressure from the stronger inlet and gives it to the weaker, and does no work. That
pressure is the multiplier of the constraint Q₁ = rQ₂, found by the alternating direction method of
multipliers: each inlet has a resistance about the flow that it is to have, which keeps every solve
convex and vanishes once the flows are met.
"""

from typing import Annotated, Literal

from pydantic import Field

from rtfuel import units
from rtfuel.jit import kernel
from rtfuel.kernel.declarations import SIGNED, Fault, Signal
from rtfuel.kernel.model import ON, Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, Row, table
from rtfuel.laws.friction import bore_area_m2, loss_factor_per_m4
from rtfuel.parts.bus import ON_OFF, Powered, is_powered
from rtfuel.parts.regulator import SETTLED_PA
from rtfuel.parts.valve import OpenLoss
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.fields import Bore, Drop, Name

# These set how fast the method closes in, and not where it ends.
_PENALTY_PA = 1e4
_CREEP_M_S = 0.01


class Proportioner(Powered):
    """Draws on two inlets in a fixed ratio, one way. Off or without power, it lets both flow."""

    kind = "proportioner"
    group = "proportioners"
    own_rows = ("proportioners",)
    node_keys = ("inlets", "to")
    fixed_positions = ON_OFF
    constants = {
        "proportioners": table(
            first_link=INDEX,
            second_link=INDEX,
            control=INDEX,
            first_share=FLOAT,
            creep_m3_s=FLOAT,
            bypass_pa=FLOAT,
        )
    }
    variables = {
        "proportioners": table(
            balancing_drop_pa=Signal("By how much it holds the first inlet back.", SIGNED),
            bypassing=Signal("It is not holding its ratio.", FLAG),
            first_m3_s=SIGNED,
            second_m3_s=SIGNED,
            fault_failed=Fault("Lets both flow. Severity is the share of `bypass_pressure` lost."),
        )
    }

    inlets: tuple[Name, Name]
    """The two nodes that it draws on."""
    to_node: Name = Field(alias="to")
    """The node downstream."""
    ratio: Annotated[units.Ratio, Field(ge=0.05, le=20.0)] = 1.0
    """The first inlet's flow over the second's."""
    bypass_pressure: Drop = 70e3
    """Past this difference between the inlets the stronger gives more, so one alone can feed. The
    default is an estimate."""
    bore: Bore
    """The diameter of each inlet, which `k` refers to."""
    k: OpenLoss = 3.0
    """Velocity heads lost on each side."""
    normal: Literal["on", "off"] = "on"
    """Its switch after a reset."""

    def build(self, name: str, circuit: Circuit) -> None:
        outlet, loss = circuit.nodes[self.to_node], loss_factor_per_m4(self.k, self.bore)
        first, second = (
            circuit.add_link(link, circuit.nodes[node], outlet, loss_factor_per_m4=loss)
            for link, node in zip(self.links(name), self.inlets, strict=True)
        )
        circuit.add(
            "proportioners",
            name,
            first_link=first,
            second_link=second,
            control=circuit.controls[name],
            first_share=self.ratio / (1.0 + self.ratio),
            creep_m3_s=_CREEP_M_S * bore_area_m2(self.bore),
            bypass_pa=self.bypass_pressure,
        )

    def links(self, name: str) -> dict[str, str | None]:
        return {f"{name}.{node}": node for node in self.inlets}


@kernel
def _most_pa(model: Model, state: State, unit: Row, now: Row) -> float:
    is_on = state.controls[unit.control].commanded == ON and is_powered(model, state, unit.control)
    return float(unit.bypass_pa * (1.0 - now.fault_failed)) if is_on else 0.0


@kernel
def _penalty_pa_s_m3(unit: Row, now: Row) -> float:
    return float(_PENALTY_PA / max(now.first_m3_s + now.second_m3_s, unit.creep_m3_s))


@kernel
def set_proportioner_laws(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.proportioners)):
        unit, now = model.proportioners[i], state.proportioners[i]
        first, second = network.laws[unit.first_link], network.laws[unit.second_link]
        share, penalty, drop_pa = unit.first_share, 0.0, 0.0
        if _most_pa(model, state, unit, now) > 0.0:
            penalty, drop_pa = _penalty_pa_s_m3(unit, now), now.balancing_drop_pa
        first.linear_pa_s_m3, second.linear_pa_s_m3 = penalty / share, penalty / (1.0 - share)
        first.rise_pa = first.linear_pa_s_m3 * now.first_m3_s - (1.0 - share) * drop_pa
        second.rise_pa = second.linear_pa_s_m3 * now.second_m3_s + share * drop_pa
        first.min_flow_m3_s = second.min_flow_m3_s = 0.0


@kernel
def trim_proportioners(model: Model, state: State) -> bool:
    """Returns whether any has moved by much."""
    has_moved = False
    for i in range(len(model.proportioners)):
        unit, now = model.proportioners[i], state.proportioners[i]
        first_m3_s = state.links[unit.first_link].flow_m3_s
        second_m3_s = state.links[unit.second_link].flow_m3_s
        share, penalty = unit.first_share, _penalty_pa_s_m3(unit, now)
        most_pa, stiffness = _most_pa(model, state, unit, now), penalty / (share * (1.0 - share))
        excess_m3_s = first_m3_s - share * (first_m3_s + second_m3_s)
        drop_pa = clamp(now.balancing_drop_pa + stiffness * excess_m3_s, -most_pa, most_pa)
        change_pa = drop_pa - now.balancing_drop_pa
        first_m3_s -= change_pa / stiffness
        second_m3_s += change_pa / stiffness
        moved_m3_s = abs(first_m3_s - now.first_m3_s) + abs(second_m3_s - now.second_m3_s)
        has_moved |= most_pa > 0.0 and abs(change_pa) + penalty * moved_m3_s > SETTLED_PA
        now.first_m3_s, now.second_m3_s = first_m3_s, second_m3_s
        now.balancing_drop_pa, now.bypassing = drop_pa, abs(drop_pa) >= most_pa
    return has_moved
