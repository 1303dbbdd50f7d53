"""Valves that a tank's contents move."""

from collections.abc import Iterator
from typing import Self

from pydantic import model_validator

from rtfuel.errors import suggestion
from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.openings import set_opening
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, table
from rtfuel.laws.friction import loss_factor_per_m4
from rtfuel.parts.check_valve import STUCK_CLOSED, STUCK_OPEN
from rtfuel.parts.tank.tank import Tank
from rtfuel.parts.valve import OPENING, OpenLoss
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Inline
from rtfuel.toolkit.fields import Bore, Contents, Flag, Name
from rtfuel.toolkit.header import Header


class FloatValve(Inline):
    """A valve that a tank's contents move: a float valve, or a level-control valve."""

    kind = "float_valve"
    group = "valves"
    own_rows = ("float_valves",)
    references = {"tank": "tank"}
    constants = {
        "float_valves": table(
            link=INDEX,
            tank=INDEX,
            port=INDEX,
            has_port=FLAG,
            snaps=FLAG,
            open_m3=FLOAT,
            closed_m3=FLOAT,
            loss_factor_per_m4=FLOAT,
        )
    }
    variables = {
        "float_valves": table(
            opening=OPENING, fault_stuck_open=STUCK_OPEN, fault_stuck_closed=STUCK_CLOSED
        )
    }

    tank: Name
    """The tank that it watches."""
    open_at: Contents
    """The contents at which it is fully open."""
    closed_at: Contents
    """The contents at which it is shut. Above `open_at`, it stops a tank from overfilling."""
    outlet: Name | None = None
    """One of that tank's outlets. The levels then count only the fuel that stands above it, so the
    valve shuts before it draws air in any attitude."""
    snaps: Flag = False
    """Keep the last position between the two levels, instead of throttling."""
    bore: Bore
    """The diameter that `k` refers to."""
    k: OpenLoss = 2.0
    """Velocity heads lost when open."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs(self.open_at - self.closed_at) < 1e-6:
            raise ValueError("open_at and closed_at must differ")
        return self

    def problems(self, name: str, system: Header) -> Iterator[str]:
        if tank := system.of(Tank).get(self.tank):
            if self.outlet is not None and self.outlet not in tank.outlets:
                hint = suggestion(self.outlet, tank.outlets)
                yield f"float_valve.{name}: {self.outlet!r} is no outlet of {self.tank!r}; {hint}"
            brim_m3 = tank.levels[-1][0]
            if max(self.open_at, self.closed_at) > brim_m3:
                yield (
                    f"float_valve.{name}: {self.tank!r} holds only {brim_m3 * 1e3:g} L, so it "
                    "never reaches open_at or closed_at"
                )

    def build(self, name: str, circuit: Circuit) -> None:
        circuit.add(
            "float_valves",
            name,
            link=circuit.add_inline(name, self),
            tank=circuit.index_of("tank", self.tank),
            port=circuit.names[":ports_by_node"][self.outlet] if self.outlet else 0,
            has_port=self.outlet is not None,
            snaps=self.snaps,
            open_m3=self.open_at,
            closed_m3=self.closed_at,
            loss_factor_per_m4=loss_factor_per_m4(self.k, self.bore),
        )


@kernel
def move_floats(model: Model, state: State) -> None:
    for i in range(len(model.float_valves)):
        valve, now = model.float_valves[i], state.float_valves[i]
        volume_m3 = state.tanks[valve.tank].volume_m3
        if valve.has_port:
            volume_m3 = state.ports[valve.port].available_m3
        opening = clamp((volume_m3 - valve.closed_m3) / (valve.open_m3 - valve.closed_m3), 0.0, 1.0)
        if valve.snaps and 0.0 < opening < 1.0:
            opening = now.opening
        now.opening = clamp(opening, now.fault_stuck_open, 1.0 - now.fault_stuck_closed)


@kernel
def set_float_valve_laws(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.float_valves)):
        valve, now = model.float_valves[i], state.float_valves[i]
        quadratic = valve.loss_factor_per_m4 * state.fuel.density_kg_m3
        set_opening(network.laws[valve.link], now.opening, quadratic, -UNBOUNDED_M3_S)
