"""Injector nozzles, which pass only what the pressure drives."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from rtfuel.jit import kernel
from rtfuel.kernel.books import book_lost
from rtfuel.kernel.declarations import SHARE, Fault, Signal
from rtfuel.kernel.model import GROUND, ON, Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.openings import SEATED_OPENING, set_opening
from rtfuel.kernel.pressure import piezometric_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLOAT, INDEX, table
from rtfuel.parts.bus import Switched
from rtfuel.parts.engine.engine import Engine
from rtfuel.toolkit import handbook
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.fields import Drop, Name, Share, within
from rtfuel.toolkit.header import Header

# Above this shaft speed, an engine that asks for nothing has been cut off and is running down.
_CRANKING_SPEED = 0.15


class Nozzle(Switched):
    """An engine's injector nozzles, with Δp = crack + (ṁ/K)². Low pressure gives part power. While
    the engine stands or cranks with no demand, pressure primes it, and that fuel is lost."""

    kind = "nozzle"
    group = "nozzles"
    own_rows = ("nozzles",)
    references = {"engine": "engine"}
    fixed_positions = ("run", "cut_off")
    constants = {
        "nozzles": table(
            engine=INDEX,
            control=INDEX,
            priming_link=INDEX,
            crack_pa=FLOAT,
            loss_pa_s2_kg2=FLOAT,
            lean_limit=FLOAT,
        )
    }
    variables = {
        "nozzles": table(
            flow_kg_s=Signal("What it sprays, burned or not: what a flow gauge shows."),
            supplied_share=Signal("Of its engine's demand. Below 1, power is lost.", SHARE),
            primed_kg=Signal("Sprayed into the engine since it last ran."),
            fault_blocked=Fault("Passes less. Severity is the share of its area.", 0.4),
        )
    }

    engine: Name
    """The engine that it feeds, from that engine's inlet."""
    rated_flow: Annotated[handbook.MassFlow, within(1e-6, 100.0, "3.6 g/h to 100 kg/s")]
    """Of all the nozzles together, with the throttle open."""
    rated_drop: Drop
    """The pressure above ambient that drives `rated_flow`, the crack pressure included."""
    crack_pressure: Drop = 0.0
    """Below this the flow divider is shut."""
    lean_limit: Share = 0.5
    """The engine is `starved` below this share of its demand. The default is an estimate."""
    normal: Literal["run", "cut_off"] = "run"
    """Its mixture lever after a reset. At cut-off it passes nothing."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rated_drop <= self.crack_pressure:
            raise ValueError("rated_drop must be above crack_pressure, which it includes")
        return self

    def problems(self, name: str, system: Header) -> Iterator[str]:
        return self.sharing_problems(name, system, "engine")

    def build(self, name: str, circuit: Circuit) -> None:
        inlet = circuit.nodes[circuit.system.of(Engine)[self.engine].inlet]
        circuit.add(
            "nozzles",
            name,
            engine=circuit.index_of("engine", self.engine),
            control=circuit.controls[name],
            priming_link=circuit.add_link(f"{name}:priming", inlet, GROUND),
            crack_pa=self.crack_pressure,
            loss_pa_s2_kg2=(self.rated_drop - self.crack_pressure) / self.rated_flow**2,
            lean_limit=self.lean_limit,
        )

    def details(self) -> dict[str, Any]:
        return {"engine": self.engine}


@kernel
def set_nozzle_laws(model: Model, network: Network, state: State) -> None:
    """They replace the fade in an engine's own law, and keep its bounds."""
    density_kg_m3 = state.fuel.density_kg_m3
    for i in range(len(model.nozzles)):
        nozzle = model.nozzles[i]
        is_on = state.controls[nozzle.control].commanded == ON
        opening = 1.0 - state.nozzles[i].fault_blocked if is_on else 0.0
        engine, engine_now = model.engines[nozzle.engine], state.engines[nozzle.engine]
        law, priming = network.laws[engine.link], network.laws[nozzle.priming_link]
        opens_pa = state.inputs.static_pressure_pa + nozzle.crack_pa
        priming.rise_pa = -piezometric_pa(model, state, engine.node, opens_pa)
        set_opening(priming, opening, nozzle.loss_pa_s2_kg2 * density_kg_m3 * density_kg_m3, 0.0)
        law.rise_pa = min(law.rise_pa, priming.rise_pa)
        law.linear_pa_s_m3, law.quadratic_pa_s2_m6 = 0.0, priming.quadratic_pa_s2_m6
        if opening <= SEATED_OPENING:
            law.min_flow_m3_s = law.max_flow_m3_s = 0.0
        if engine_now.demand_kg_s > 0.0 or engine_now.shaft_speed > _CRANKING_SPEED:
            priming.max_flow_m3_s = 0.0


@kernel
def read_nozzles(model: Model, state: State, flowing_s: float) -> None:
    for i in range(len(model.nozzles)):
        nozzle, now = model.nozzles[i], state.nozzles[i]
        engine = state.engines[nozzle.engine]
        priming_kg_s = state.links[nozzle.priming_link].flow_m3_s * state.fuel.density_kg_m3
        book_lost(state, priming_kg_s * flowing_s)
        now.flow_kg_s = engine.fuel_flow_kg_s + priming_kg_s
        now.primed_kg += priming_kg_s * flowing_s
        now.supplied_share = 1.0
        if engine.demand_kg_s > 0.0:
            now.primed_kg = 0.0
            now.supplied_share = min(engine.fuel_flow_kg_s / engine.demand_kg_s, 1.0)
            if now.supplied_share >= nozzle.lean_limit:
                engine.starved = False  # it runs on at part power, so a host must not stop it
