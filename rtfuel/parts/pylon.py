"""Racks from which a tank can be dropped."""

from collections.abc import Iterator
from typing import Any, Literal

from rtfuel.jit import kernel
from rtfuel.kernel.books import book_lost
from rtfuel.kernel.declarations import Fault, Signal
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import FOREVER_S
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, INDEX, table
from rtfuel.parts.bus import Powered, is_powered
from rtfuel.parts.vent import resize_air_spaces
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.fields import Name
from rtfuel.toolkit.header import Header

_RELEASE, _REFIT = 1, 2


class Pylon(Powered):
    """Carries a drop tank. On `release` the tank's ports seal and its fuel is booked as lost. It
    stays gone until a reset, or until `refit` hangs an empty one."""

    kind = "pylon"
    group = "pylons"
    own_rows = ("pylons",)
    references = Powered.references | {"tank": "tank"}
    fixed_positions = ("hold", "release", "refit")
    constants = {"pylons": table(tank=INDEX, control=INDEX)}
    variables = {
        "pylons": table(
            released=Signal("Its tank is gone.", FLAG),
            fault_hung=Fault("Does not release its tank."),
        )
    }

    tank: Name
    """The tank that it carries."""
    normal: Literal["hold", "release"] = "hold"
    """Its position after a reset. A reset with `release` starts without the tank."""

    def problems(self, name: str, system: Header) -> Iterator[str]:
        return self.sharing_problems(name, system, "tank")

    def build(self, name: str, circuit: Circuit) -> None:
        tank = circuit.index_of("tank", self.tank)
        circuit.add("pylons", name, tank=tank, control=circuit.controls[name])

    def details(self) -> dict[str, Any]:
        return {"tank": self.tank}


@kernel
def work_pylons(model: Model, state: State, elapsed_s: float) -> None:
    is_reset = elapsed_s == FOREVER_S and state.clock.steps == 0
    for i in range(len(model.pylons)):
        pylon, now = model.pylons[i], state.pylons[i]
        tank, commanded = state.tanks[pylon.tank], state.controls[pylon.control].commanded
        can_release = now.fault_hung == 0.0 and is_powered(model, state, pylon.control)
        if commanded == _RELEASE and (can_release or is_reset):
            now.released = True
        elif commanded == _REFIT:
            now.released = False
        if now.released != tank.is_gone or (now.released and tank.mass_kg > 0.0):
            book_lost(state, 0.0 if is_reset else tank.mass_kg)
            tank.mass_kg = tank.mass_carry_kg = tank.volume_m3 = 0.0
            tank.is_gone = now.released
            resize_air_spaces(model, state)


@kernel
def set_pylon_laws(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.pylons)):
        if state.pylons[i].released:
            tank = model.tanks[model.pylons[i].tank]
            for j in range(tank.first_port, tank.end_port):
                law = network.laws[model.ports[j].link]
                law.min_flow_m3_s = law.max_flow_m3_s = 0.0
