"""Tubes and hoses, and their leaks."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rtfuel import units
from rtfuel.files.toml import Section
from rtfuel.jit import kernel
from rtfuel.kernel.books import book_lost
from rtfuel.kernel.declarations import Fault
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.openings import SEATED_OPENING, set_opening
from rtfuel.kernel.pressure import piezometric_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLOAT, INDEX, table
from rtfuel.laws.friction import bore_area_m2, loss_factor_per_m4
from rtfuel.solver.air import offer_hole
from rtfuel.toolkit.circuit import HOLE_K, Circuit
from rtfuel.toolkit.component import Inline
from rtfuel.toolkit.fields import Bore, LossCoefficient, within

_DRAWN_TUBE_ROUGHNESS_M = 2.5e-6
_AIR_LEAK_SHARE = 0.02

_Length = Annotated[units.Length, within(1e-4, 1e5, "0.1 mm to 100 km")]
_Roughness = Annotated[units.Length, within(0.0, 0.01, "0 to 10 mm")]


class Segment(Section):
    """A length of one tube."""

    length: _Length
    """Along the tube."""
    bore: Bore
    """Inside diameter."""
    roughness: _Roughness | None = None
    """Height of the wall's roughness, if not the pipe's."""


class Pipe(Inline):
    """A tube or hose, with Darcy-Weisbach friction. Give `length` and `bore`, or `segments`."""

    kind = "pipe"
    own_rows = ("pipes",)
    constants = {
        "pipes": table(
            leak_link=INDEX, leak_node=INDEX, leak_loss_factor_per_m4=FLOAT, volume_m3=FLOAT
        )
    }
    variables = {
        "pipes": table(
            fault_leak=Fault(
                "A hole at its downstream end, driven by the pressure there. Severity is its share "
                "of the pipe's area.",
                0.02,
                is_leak=True,
            ),
            fault_air_leak=Fault(
                "A loose union at its downstream end. It lets air in under suction, and no fuel "
                "out. Severity 1 is a gap of 2% of the pipe's area.",
                0.5,
            ),
        )
    }

    length: _Length | None = None
    """Along the tube."""
    bore: Bore | None = None
    """Inside diameter."""
    segments: Annotated[tuple[Segment, ...], Field(max_length=100)] = ()
    """Tubes of different sizes, end to end."""
    roughness: _Roughness = _DRAWN_TUBE_ROUGHNESS_M
    """Height of the wall's roughness. The default is drawn tube's."""
    k: LossCoefficient = 0.0
    """Velocity heads lost in bends and unions, on the narrowest bore."""

    @property
    def tubes(self) -> list[tuple[float, float, float]]:
        """Length, bore and roughness of each."""
        if self.length and self.bore:
            return [(self.length, self.bore, self.roughness)]
        return [
            (s.length, s.bore, self.roughness if s.roughness is None else s.roughness)
            for s in self.segments
        ]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [self.length, self.bore].count(None) != (2 if self.segments else 0):
            raise ValueError("give either length and bore, or segments")
        if any(roughness > 0.1 * bore for _, bore, roughness in self.tubes):
            raise ValueError("roughness is over a tenth of the bore; check their units")
        return self

    def build(self, name: str, circuit: Circuit) -> None:
        first = circuit.count("tubes")
        for length_m, bore_m, roughness_m in self.tubes:
            circuit.add("tubes", length_m=length_m, bore_m=bore_m, roughness_m=roughness_m)
        bore_m = min(bore_m for _, bore_m, _ in self.tubes)
        fittings, end = loss_factor_per_m4(self.k, bore_m), circuit.count("tubes")
        volume_m3 = sum(length_m * bore_area_m2(bore_m) for length_m, bore_m, _ in self.tubes)
        circuit.add_inline(
            name,
            self,
            is_steady=True,
            first_tube=first,
            end_tube=end,
            loss_factor_per_m4=fittings,
            volume_m3=volume_m3,
        )
        node = circuit.nodes[self.to_node]
        circuit.add(
            "pipes",
            name,
            leak_link=circuit.add_leak(name, node),
            leak_node=node,
            leak_loss_factor_per_m4=loss_factor_per_m4(HOLE_K, bore_m),
            volume_m3=volume_m3,
        )


@kernel
def set_pipe_leak_laws(model: Model, network: Network, state: State) -> None:
    """A leak is an orifice to the outside. Its severity is its share of the largest hole's area."""
    ambient_pa, density_kg_m3 = state.inputs.static_pressure_pa, state.fuel.density_kg_m3
    for i in range(len(model.pipes)):
        pipe = model.pipes[i]
        law = network.laws[pipe.leak_link]
        law.rise_pa = -piezometric_pa(model, state, pipe.leak_node, ambient_pa)
        quadratic = pipe.leak_loss_factor_per_m4 * density_kg_m3
        set_opening(law, state.pipes[i].fault_leak, quadratic, 0.0)


@kernel
def offer_air_at_holes(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.pipes)):
        pipe, now = model.pipes[i], state.pipes[i]
        opening = now.fault_leak + _AIR_LEAK_SHARE * now.fault_air_leak
        is_leaking = now.fault_leak > 0.0 and state.links[pipe.leak_link].flow_m3_s > 0.0
        if opening > SEATED_OPENING and not is_leaking:
            factor = pipe.leak_loss_factor_per_m4 / opening**2
            offer_hole(network, state, pipe.leak_node, factor, pipe.volume_m3)  # it drains back


@kernel
def book_pipe_leaks(model: Model, state: State, flowing_s: float) -> None:
    kg_per_m3_s = state.fuel.density_kg_m3 * flowing_s
    for pipe in model.pipes:
        book_lost(state, state.links[pipe.leak_link].flow_m3_s * kg_per_m3_s)
