"""Jet pumps."""

import math
from typing import Annotated

from pydantic import Field

from rtfuel import units
from rtfuel.jit import kernel
from rtfuel.kernel.declarations import Fault
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.kernel.numerics import lag
from rtfuel.kernel.openings import set_opening
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLOAT, INDEX, table
from rtfuel.laws.friction import loss_factor_per_m4
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Component
from rtfuel.toolkit.fields import Bore, LossCoefficient, Name

_EJECTOR_LAG_S = 0.2  # the time that a jet takes to form; an estimate


class Ejector(Component):
    """A jet pump. Motive flow through a nozzle draws fuel from `suction`; both leave at `to`."""

    kind = "ejector"
    own_rows = ("ejectors",)
    node_keys = ("motive", "suction", "to")
    constants = {
        "ejectors": table(
            motive_link=INDEX,
            induced_link=INDEX,
            nozzle_loss_factor_per_m4=FLOAT,
            pressure_ratio=FLOAT,
        )
    }
    variables = {
        "ejectors": table(
            rise_pa=FLOAT,
            fault_blocked=Fault("Its nozzle is blocked. Severity is the share of its area."),
        )
    }

    motive: Name
    """The node that feeds the nozzle."""
    suction: Name
    """The node that it draws from."""
    to_node: Name = Field(alias="to")
    """The node downstream."""
    nozzle_bore: Bore
    """Diameter of the nozzle."""
    bore: Bore
    """Diameter of the throat, which `k` refers to."""
    k: Annotated[LossCoefficient, Field(gt=0.0)] = 1.5
    """Velocity heads that the drawn fuel loses."""
    pressure_ratio: Annotated[units.Ratio, Field(gt=0.0, le=0.8)] | None = None
    """The lift with nothing drawn, as a share of the nozzle's drop. The default, an estimate, is
    the jet's momentum: 2b(1 − b) for an area ratio b of nozzle to throat, up to a half."""

    def build(self, name: str, circuit: Circuit) -> None:
        nodes = circuit.nodes
        area_ratio = min(self.nozzle_bore / self.bore, math.sqrt(0.5)) ** 2
        outlet, throat = nodes[self.to_node], loss_factor_per_m4(self.k, self.bore)
        circuit.add(
            "ejectors",
            name,
            motive_link=circuit.add_link(f"{name}.motive", nodes[self.motive], outlet),
            induced_link=circuit.add_link(
                f"{name}.suction", nodes[self.suction], outlet, loss_factor_per_m4=throat
            ),
            nozzle_loss_factor_per_m4=loss_factor_per_m4(1.0, self.nozzle_bore),
            pressure_ratio=self.pressure_ratio or 2.0 * area_ratio * (1.0 - area_ratio),
        )

    def links(self, name: str) -> dict[str, str | None]:
        return {f"{name}.motive": self.motive, f"{name}.suction": self.suction}


@kernel
def drive_ejectors(model: Model, state: State, elapsed_s: float) -> None:
    """With no induced flow, the jet lifts a fixed share of the pressure spent in its nozzle."""
    for i in range(len(model.ejectors)):
        ejector, now = model.ejectors[i], state.ejectors[i]
        motive_m3_s = max(state.links[ejector.motive_link].flow_m3_s, 0.0)
        nozzle_pa = ejector.nozzle_loss_factor_per_m4 * state.fuel.density_kg_m3 * motive_m3_s**2
        now.rise_pa = lag(
            now.rise_pa, ejector.pressure_ratio * nozzle_pa, _EJECTOR_LAG_S, elapsed_s
        )


@kernel
def set_ejector_laws(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.ejectors)):
        ejector, now = model.ejectors[i], state.ejectors[i]
        nozzle = ejector.nozzle_loss_factor_per_m4 * state.fuel.density_kg_m3
        law = network.laws[ejector.motive_link]
        set_opening(law, 1.0 - now.fault_blocked, nozzle, -UNBOUNDED_M3_S)
        network.laws[ejector.induced_link].rise_pa = now.rise_pa
