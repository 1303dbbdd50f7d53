"""Valves that throttle themselves, to hold a pressure or a flow."""

from typing import Annotated, Literal

from rtfuel.jit import kernel
from rtfuel.kernel.declarations import Fault, Signal
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.openings import SEATED_OPENING, set_opening
from rtfuel.kernel.pressure import piezometric_pa, setting_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, table
from rtfuel.laws.friction import loss_factor_per_m4
from rtfuel.parts.check_valve import STUCK_CLOSED
from rtfuel.parts.valve import OpenLoss
from rtfuel.toolkit import handbook
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Inline
from rtfuel.toolkit.fields import Bore, Level, within

# A part that moves by less than this waits for the next step, and needs no second solve.
SETTLED_PA = 20.0
_SEATING_PA = 1.0  # a valve just at its crack would drag a shut-in inlet up with its outlet
_MOST_THROTTLING_PA = 1e8


class Regulator(Inline):
    """A pressure regulator. It passes fuel one way, and throttles it to hold `setting`."""

    kind = "regulator"
    group = "regulators"
    own_rows = ("regulators",)
    is_one_way = True
    constants = {
        "regulators": table(
            link=INDEX,
            sustains=FLAG,
            setting_is_gauge=FLAG,
            setting_pa=FLOAT,
            loss_factor_per_m4=FLOAT,
        )
    }
    variables = {
        "regulators": table(
            throttled_drop_pa=Signal("What it takes off beyond its loss. 0 is wide open."),
            fault_stuck_open=Fault("Stops regulating. Severity is the share of its throttling."),
            fault_stuck_closed=STUCK_CLOSED,
        )
    }

    setting: Level
    """The pressure that it holds."""
    holds: Literal["outlet", "inlet"] = "outlet"
    """A reducing valve holds its outlet down to the setting. A sustaining or back-pressure valve
    holds its inlet up to it."""
    bore: Bore
    """The diameter that `k` refers to."""
    k: OpenLoss = 2.0
    """Velocity heads lost when wide open."""

    def build(self, name: str, circuit: Circuit) -> None:
        circuit.sensed(self.from_node)
        circuit.sensed(self.to_node)
        circuit.add(
            "regulators",
            name,
            link=circuit.add_inline(name, self),
            sustains=self.holds == "inlet",
            setting_is_gauge=self.setting.gauge,
            setting_pa=self.setting.pa,
            loss_factor_per_m4=loss_factor_per_m4(self.k, self.bore),
        )


class FlowLimiter(Inline):
    """Throttles to keep the flow at or below `setting`. Backward flow is not limited."""

    kind = "flow_limiter"
    own_rows = ("flow_limiters",)
    constants = {"flow_limiters": table(link=INDEX, most_m3_s=FLOAT, loss_factor_per_m4=FLOAT)}
    variables = {
        "flow_limiters": table(
            fault_stuck_open=Fault("Passes more: its setting over one less the severity."),
            fault_stuck_closed=Fault("Passes less. Severity is the share of its setting lost."),
        )
    }

    setting: Annotated[handbook.VolumeFlow, within(1e-8, 100.0, "0.036 L/h to 100 m3/s")]
    """The most that it passes."""
    bore: Bore
    """The diameter that `k` refers to."""
    k: OpenLoss = 2.0
    """Velocity heads lost when wide open."""

    def build(self, name: str, circuit: Circuit) -> None:
        circuit.add(
            "flow_limiters",
            name,
            link=circuit.add_inline(name, self),
            most_m3_s=self.setting,
            loss_factor_per_m4=loss_factor_per_m4(self.k, self.bore),
        )


@kernel
def set_flow_limiter_laws(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.flow_limiters)):
        limiter, now = model.flow_limiters[i], state.flow_limiters[i]
        law, opening = network.laws[limiter.link], 1.0 - now.fault_stuck_closed
        quadratic = limiter.loss_factor_per_m4 * state.fuel.density_kg_m3
        set_opening(law, opening, quadratic, -UNBOUNDED_M3_S)
        most_m3_s = limiter.most_m3_s * opening / max(1.0 - now.fault_stuck_open, 1e-9)
        law.max_flow_m3_s = min(law.max_flow_m3_s, most_m3_s)


@kernel
def set_regulator_laws(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.regulators)):
        valve, now = model.regulators[i], state.regulators[i]
        law, quadratic = network.laws[valve.link], valve.loss_factor_per_m4
        law.rise_pa = -now.throttled_drop_pa
        opening = 1.0 - now.fault_stuck_closed
        set_opening(law, opening, quadratic * state.fuel.density_kg_m3, 0.0)


@kernel
def trim_regulators(model: Model, network: Network, state: State) -> bool:
    """Each takes off what would meet its setting if its flow and its other end stayed as solved.

    They can only give way, so this never overshoots. Returns whether any has moved by much.
    """
    has_moved = False
    for i in range(len(model.regulators)):
        valve, now = model.regulators[i], state.regulators[i]
        link, flow_m3_s = model.links[valve.link], state.links[valve.link].flow_m3_s
        held_pa = setting_pa(state, valve.setting_pa, valve.setting_is_gauge)
        inlet_pa = state.nodes[link.from_node].piezometric_pa
        outlet_pa = state.nodes[link.to_node].piezometric_pa
        if valve.sustains:
            inlet_pa = piezometric_pa(model, state, link.from_node, held_pa)
            outlet_pa = max(outlet_pa, piezometric_pa(model, state, link.to_node, 0.0))
        else:
            outlet_pa = piezometric_pa(model, state, link.to_node, held_pa)
        loss_pa = network.laws[valve.link].quadratic_pa_s2_m6 * flow_m3_s * flow_m3_s
        drop_pa = clamp(inlet_pa - outlet_pa - loss_pa, 0.0, _MOST_THROTTLING_PA)
        drop_pa *= 1.0 - now.fault_stuck_open
        is_seated = 1.0 - now.fault_stuck_closed <= SEATED_OPENING
        closing_pa, now.throttled_drop_pa = drop_pa - now.throttled_drop_pa, drop_pa
        if abs(closing_pa) > SETTLED_PA and not is_seated:
            has_moved = True
            if closing_pa > 0.0 and flow_m3_s == 0.0 and not valve.sustains:
                # It was late, and a line that is shut in behind it must not keep what got past.
                outlet = state.nodes[link.to_node]
                outlet.piezometric_pa = min(outlet.piezometric_pa, inlet_pa - drop_pa + _SEATING_PA)
    return has_moved
