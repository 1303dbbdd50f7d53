"""Filters, which block, ice and bypass."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from rtfuel.jit import kernel
from rtfuel.kernel.declarations import SHARE, Fault, Signal
from rtfuel.kernel.fuel import wax_at
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.openings import set_opening
from rtfuel.kernel.rest import wake
from rtfuel.kernel.state import State
from rtfuel.kernel.streams import stream_temperature_k
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, table
from rtfuel.laws.friction import bore_area_m2, loss_factor_per_m4
from rtfuel.laws.heat import WATER_FREEZES_K
from rtfuel.toolkit.cautions import Caution, is_set
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Inline
from rtfuel.toolkit.fields import Bore, Capacity, LossCoefficient
from rtfuel.toolkit.header import Header

_CLOGGING_LENGTH_M = 300.0 * 0.5  # five minutes at 0.5 m/s
# Estimates.
_ICING_S = 600.0
_ICING_K = 1.0  # below freezing, for the full rate
_MELTING_K = 10.0  # above it
_MELTING_S = 60.0
_WASHING_S = 2.0  # a way through the ice widens itself, so it is gone in seconds


class Filter(Inline):
    """A filter, whose loss rises as it blocks."""

    kind = "filter"
    group = "filters"
    own_rows: ClassVar[tuple[str, ...]] = ("filters",)
    constants = {
        "filters": table(
            link=INDEX,
            node=INDEX,  # whose fuel it is as warm as
            has_bypass=FLAG,
            clean_loss_factor_per_m4=FLOAT,
            bypass_loss_factor_per_m4=FLOAT,
            clogging_m3=FLOAT,
        )
    }
    variables = {
        "filters": table(
            clog=SHARE,
            blockage=SHARE,
            ice=Signal("The share of it that ice blocks.", SHARE),
            admitted_ice=SHARE,
            wax=SHARE,
            fault_ice=Fault(
                "Ice blocks it at once. Fuel above 0 °C melts that, and colder fuel brings it "
                "back in 10 minutes. Severity is the share blocked."
            ),
            bypassing=Signal("It is blocked, and on its bypass.", FLAG),
            fault_blocked=Fault(
                "Its loss rises at once. At severity 1 it is on its bypass, or shut."
            ),
            fault_clogging=Fault(
                "Blocks as fuel passes, until it bypasses. Severity is its share of the top rate."
            ),
        )
    }

    k: Annotated[LossCoefficient, Field(gt=0.0)]
    """Velocity heads lost when clean."""
    bypass_k: LossCoefficient | None = None
    """Velocity heads lost when blocked and on its bypass. Without one, a blocked filter is shut."""
    bore: Bore
    """The diameter that `k` refers to."""
    clogging_volume: Capacity | None = None
    """The dirtiest fuel that it takes to block it. The default, an estimate, is five minutes'
    flow at 0.5 m/s."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.bypass_k is not None and self.bypass_k < self.k:
            raise ValueError("bypass_k must not be less than k")
        return self

    def build(self, name: str, circuit: Circuit) -> None:
        self.add_element(
            name,
            circuit,
            circuit.add_inline(name, self, is_steady=True),
            circuit.nodes[self.from_node],
        )

    def add_element(self, name: str, circuit: Circuit, link: int, node: int) -> None:
        circuit.add(
            "filters",
            name,
            link=link,
            node=node,
            has_bypass=self.bypass_k is not None,
            clean_loss_factor_per_m4=loss_factor_per_m4(self.k, self.bore),
            bypass_loss_factor_per_m4=loss_factor_per_m4(self.bypass_k or 0.0, self.bore),
            clogging_m3=self.clogging_volume or _CLOGGING_LENGTH_M * bore_area_m2(self.bore),
        )

    @classmethod
    def cautions(cls, system: Header) -> Iterator[Caution]:
        for name, element in system.of(cls).items():
            if element.bypass_k is not None:
                yield Caution(f"{name}.bypass", is_set("filters", name, "bypassing"))


@kernel
def clog_filters(model: Model, state: State, flowing_s: float) -> None:
    """Dirty fuel clogs a filter in proportion to the volume that passes it."""
    for i in range(len(model.filters)):
        element, now = model.filters[i], state.filters[i]
        if now.fault_clogging > 0.0:
            passed_m3 = abs(state.links[element.link].flow_m3_s) * flowing_s
            now.clog = min(now.clog + now.fault_clogging * passed_m3 / element.clogging_m3, 1.0)
            wake(state)
        else:
            now.clog = 0.0
        now.blockage = max(now.clog, now.fault_blocked, now.ice, now.wax)
        now.bypassing = element.has_bypass and now.blockage == 1.0


@kernel
def chill_filters(model: Model, state: State, elapsed_s: float) -> None:
    for i in range(len(model.filters)):
        now = state.filters[i]
        temperature_k = stream_temperature_k(state, state.streams[model.filters[i].node])
        now.wax = wax_at(model, state, temperature_k)
        warmer_k = temperature_k - WATER_FREEZES_K
        icing = clamp(-warmer_k / _ICING_K, 0.0, 1.0) / _ICING_S
        thawing = 1.0 / _MELTING_S + (1.0 - now.ice) / _WASHING_S
        growth = (icing - clamp(warmer_k / _MELTING_K, 0.0, 1.0) * thawing) * elapsed_s
        if now.fault_ice > now.admitted_ice:
            growth = now.fault_ice - now.admitted_ice
        now.ice, now.admitted_ice = clamp(now.ice + growth, 0.0, now.fault_ice), now.fault_ice


@kernel
def set_filter_laws(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.filters)):
        element, blockage = model.filters[i], state.filters[i].blockage
        loss_factor, opening = element.clean_loss_factor_per_m4, 1.0 - blockage
        if element.has_bypass:
            loss_factor += blockage * (element.bypass_loss_factor_per_m4 - loss_factor)
            opening = 1.0
        law = network.laws[element.link]
        set_opening(law, opening, loss_factor * state.fuel.density_kg_m3, -UNBOUNDED_M3_S)
