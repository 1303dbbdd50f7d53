"""Check and relief valves."""

from typing import Annotated, Self

from pydantic import model_validator

from rtfuel.jit import kernel
from rtfuel.kernel.declarations import Fault
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.kernel.openings import set_opening
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLOAT, INDEX, table
from rtfuel.toolkit import handbook
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Inline
from rtfuel.toolkit.fields import Drop, within

STUCK_OPEN = Fault("Passes fuel both ways. Severity is how far open it is stuck.")
STUCK_CLOSED = Fault("Does not open. Severity is the share of its opening that it loses.")


class CheckValve(Inline):
    """Passes fuel one way, with Δp = crack + aQ²."""

    kind = "check_valve"
    own_rows = ("check_valves",)
    is_one_way = True
    constants = {"check_valves": table(link=INDEX, crack_pa=FLOAT, quadratic_pa_s2_m6=FLOAT)}
    variables = {
        "check_valves": table(fault_stuck_open=STUCK_OPEN, fault_stuck_closed=STUCK_CLOSED)
    }

    crack_pressure: Drop = 0.0
    """The drop at which it starts to open."""
    rated_drop: Drop
    """The whole drop at `rated_flow`, the crack pressure included."""
    rated_flow: Annotated[handbook.VolumeFlow, within(1e-8, 100.0, "0.036 L/h to 100 m3/s")]
    """The flow at which `rated_drop` holds."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rated_drop <= self.crack_pressure:
            raise ValueError("rated_drop must be above crack_pressure, which it includes")
        return self

    def build(self, name: str, circuit: Circuit) -> None:
        circuit.add(
            "check_valves",
            name,
            link=circuit.add_inline(name, self, is_steady=True),
            crack_pa=self.crack_pressure,
            quadratic_pa_s2_m6=(self.rated_drop - self.crack_pressure) / self.rated_flow**2,
        )


class ReliefValve(CheckValve):
    """A check valve with a high crack pressure, which limits the pressure upstream."""

    kind = "relief_valve"


@kernel
def set_check_valve_laws(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.check_valves)):
        valve, now = model.check_valves[i], state.check_valves[i]
        law, opening = network.laws[valve.link], 1.0 - now.fault_stuck_closed
        if now.fault_stuck_open > 0.0:
            law.rise_pa = 0.0
            opening = min(opening, now.fault_stuck_open)
            set_opening(law, opening, valve.quadratic_pa_s2_m6, -UNBOUNDED_M3_S)
        else:
            law.rise_pa = -valve.crack_pa
            set_opening(law, opening, valve.quadratic_pa_s2_m6, 0.0)
