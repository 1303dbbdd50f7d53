"""A pump's keys, rows and law."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from rtfuel import units
from rtfuel.errors import suggestion
from rtfuel.jit import kernel
from rtfuel.kernel.declarations import SHARE, SIGNED, Fault, Signal
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.kernel.numerics import approach, next_random
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, Row, table
from rtfuel.laws.atmosphere import GRAVITY_M_S2
from rtfuel.laws.friction import loss_factor_per_m4
from rtfuel.parts.bus import ON_OFF, Bus, Powered, RatedVoltage, is_powered, motor_speed
from rtfuel.parts.engine.engine import SHAFT_SPEEDS
from rtfuel.parts.pump.curve import PumpCurve, whole_curve
from rtfuel.parts.pump.displacement import ROTORS
from rtfuel.parts.pump.suction import suction_fields
from rtfuel.solver.impellers import impeller_loss_pa
from rtfuel.toolkit.cautions import Caution, Term, Test
from rtfuel.toolkit.circuit import Circuit, per_second
from rtfuel.toolkit.component import Inline
from rtfuel.toolkit.fields import MAX_POSITIONS, Bore, Delay, Flag, LossCoefficient, Name, within
from rtfuel.toolkit.header import Header

_CAUTION_SHARE = 0.1  # of its head
INTERMITTENT_CYCLE_S = 10.0  # one run and one drop-out together, on average; an estimate
_TYPICAL_PA_M = 800.0 * GRAVITY_M_S2

_Speed = Annotated[units.Ratio, Field(ge=0.0, le=1.0)]
_Turning = Annotated[
    float, units.in_si("frequency"), units.schema("frequency"), within(0.1, 1e3, "6 to 60,000 rpm")
]


class Pump(Powered, Inline):
    """A centrifugal pump with a `curve`, or a vane or gear pump with a `displacement`. A motor or
    an `engine` turns it. If `from` is a tank's outlet, it loses its prime uncovered."""

    kind = "pump"
    group = "pumps"
    own_rows = ("pumps",)
    fixed_positions = ON_OFF
    references = Powered.references | {"engine": "engine"}
    structural_keys = ("positions",)
    constants = {
        "pumps": table(
            link=INDEX,
            impeller=INDEX,
            control=INDEX,
            port=INDEX,
            first_speed=INDEX,
            engine=INDEX,
            has_engine=FLAG,
            has_port=FLAG,
            spin_up_per_s=FLOAT,
            run_down_per_s=FLOAT,
            priming_per_s=FLOAT,
            priming_depth_m=FLOAT,
            rated_m3_s=FLOAT,
            purging_m3_s=FLOAT,
            shut_off_m=FLOAT,
            npsh_required_m=FLOAT,
            input_power_w=FLOAT,
        ),
        "pump_speeds": table(speed=FLOAT),  # for each pump's positions in turn
        "rotors": ROTORS,
    }
    variables = {
        "pumps": table(
            powered=Signal("It is commanded on, and has power or a turning engine.", FLAG),
            dropped_out=FLAG,
            speed=Signal("As a share of its rated speed.", SHAFT_SPEEDS),
            flow_m3_s=Signal("What it delivers.", SIGNED),
            pressure_rise_pa=Signal("Across it. Negative when it is only a resistance.", SIGNED),
            prime=Signal("1 when it is full of fuel, and 0 when it has drawn air.", SHARE),
            cavitation=Signal("The share of its head that vapor and froth take.", SHARE),
            draws_air=FLAG,
            line_air_m3=FLOAT,
            npsh_m=SIGNED,
            required_npsh_m=FLOAT,
            density_excess=SIGNED,
            effective_speed=FLOAT,  # of a healthy, primed pump with the same head
            spell_left_s=SIGNED,
            fault_failed=Fault("Runs down, and is then only a resistance."),
            fault_degraded=Fault("Loses head. Severity is the share of its shut-off head.", 0.5),
            fault_intermittent=Fault(
                "Drops out at random, about every 10 s. Severity is the share of the time.", 0.5
            ),
        )
    }

    curve: PumpCurve | None = None
    """Pairs of flow and head, or a CSV file with those columns. Two pairs give H = H0 − aQ²; more
    are joined by straight lines."""
    head_scale: Annotated[units.Ratio, Field(ge=0.1, le=10.0)] = 1.0
    """Multiplies every head, or the displacement, to stand for wear or for a calibration."""
    bore: Bore
    """The diameter that `stopped_k` refers to."""
    stopped_k: Annotated[LossCoefficient, Field(gt=0.0)] = 20.0
    """Velocity heads lost through the pump at rest. The default is an estimate."""
    spin_up_time: Delay = 1.0
    """From rest to full speed."""
    run_down_time: Delay = 1.0
    """From full speed to rest."""
    priming_time: Delay = 2.0
    """From being covered again to full head."""
    priming_depth: Annotated[units.Length, within(0.0, 10.0, "0 to 10 m")] = 0.002
    """The depth of fuel above its inlet that it needs to prime."""
    rated_voltage: RatedVoltage | None = None
    """At which its motor gives the curve. The default is its bus's, which must be DC and near."""
    engine: Name | None = None
    """The engine that turns it, at that engine's `shaft_speed`. It then has no cockpit switch."""
    positions: Annotated[dict[Name, _Speed], Field(min_length=2, max_length=MAX_POSITIONS)] = {
        "on": 1.0,
        "off": 0.0,
    }
    """Each position of its switch, and its speed there as a share of the rated one."""
    npsh_required: Annotated[units.Length, within(0.001, 100.0, "1 mm to 100 m")] | None = None
    """The head above vapor pressure that its inlet needs at half its greatest flow. The default is
    an estimate from that flow, for a pump with an inducer."""
    input_power: Annotated[units.Power, within(0.0, 1e6, "0 to 1 MW")] | None = None
    """It all ends as heat in the tank that the pump stands in. The default, an estimate, is four
    times its shut-off pressure times half its greatest flow."""
    normal: Name = "on"
    """Its switch after a reset."""
    displacement: Annotated[units.Volume, within(1e-9, 0.01, "0.001 mL to 10 L")] | None = None
    """What it sweeps in one turn. It needs `rated_speed` and `relief_pressure`."""
    rated_speed: _Turning | None = None
    """Of a displacement pump, such as `"2700 rpm"`."""
    relief_pressure: (
        Annotated[units.PressureDifference, within(1e3, 1e7, "1 kPa to 10 MPa")] | None
    ) = None
    """The rise at which a displacement pump starts to spill back to its inlet."""
    slip: Annotated[units.Ratio, Field(ge=0.001, le=1.0)] = 0.05
    """The share of its rated flow that leaks back at that rise. The default is an estimate."""
    bypass: Flag = True
    """Whether fuel can pass a displacement pump at rest, with the loss of `stopped_k`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        missing = [self.displacement, self.rated_speed, self.relief_pressure].count(None)
        if missing != (3 if self.curve else 0):
            raise ValueError("give either curve, or displacement, rated_speed and relief_pressure")
        if self.normal not in self.positions:
            hint = suggestion(self.normal, self.positions)
            raise ValueError(f"normal is the unknown position {self.normal!r}; {hint}")
        return self

    def problems(self, name: str, system: Header) -> Iterator[str]:
        buses = [bus for bus in map(system.of(Bus).get, self.bus) if bus]
        if not self.rated_voltage or len(buses) < len(self.bus):
            return
        kinds = {(bus.rated_voltage, bus.alternating) for bus in buses}
        if self.engine or len(kinds) != 1 or buses[0].alternating:
            yield f"pump.{name}.rated_voltage: needs a motor on DC buses of one rated_voltage"
        elif not 0.75 <= buses[0].rated_voltage / self.rated_voltage <= 1.25:
            yield (
                f"pump.{name}.rated_voltage: needs a bus within 25% of it, and bus.{self.bus[0]} "
                f"has a rated_voltage of {buses[0].rated_voltage:g} V"
            )

    def details(self) -> dict[str, Any]:
        return super().details() | ({"engine": self.engine, "crew": False} if self.engine else {})

    def build(self, name: str, circuit: Circuit) -> None:
        ports, first_speed = circuit.names[":ports_by_node"], circuit.count("pump_speeds")
        scale = 1.0
        if self.rated_voltage:
            scale = circuit.system.of(Bus)[self.bus[0]].rated_voltage / self.rated_voltage
        for speed in self.positions.values():
            circuit.add("pump_speeds", speed=speed * scale)
        if self.curve:
            link, curve = (
                circuit.add_inline(name, self, is_steady=True),
                whole_curve(self.curve, self.head_scale),
            )
            stopped = loss_factor_per_m4(self.stopped_k, self.bore)
        else:
            (link, curve), stopped = self._add_rotor(name, circuit), 0.0
        impeller = circuit.add(
            "impellers", link=link, **circuit.add_curve(curve), stopped_loss_factor_per_m4=stopped
        )
        circuit.add(
            "pumps",
            name,
            link=link,
            impeller=impeller,
            control=circuit.controls[name],
            port=ports.get(self.from_node, 0),
            first_speed=first_speed,
            engine=circuit.index_of("engine", self.engine),
            has_engine=self.engine is not None,
            has_port=self.from_node in ports,
            spin_up_per_s=per_second(self.spin_up_time),
            run_down_per_s=per_second(self.run_down_time),
            priming_per_s=per_second(self.priming_time),
            priming_depth_m=self.priming_depth,
            **suction_fields(circuit, self.npsh_required, self.input_power, not self.curve),
        )

    def _add_rotor(self, name: str, circuit: Circuit) -> tuple[int, list[tuple[float, float]]]:
        """Returns the link that carries all its flow, and a curve that only gives its size."""
        swept_m3_s = (self.displacement or 0.0) * (self.rated_speed or 0.0) * self.head_scale
        relief_pa, loss = self.relief_pressure or 0.0, loss_factor_per_m4(self.stopped_k, self.bore)
        inside = circuit.add_node(f"{name}:inside", circuit.positions[self.from_node])
        outlet = circuit.nodes[self.to_node]
        circuit.add(
            "rotors",
            pump=circuit.count("pumps"),
            link=circuit.add_link(f"{name}:rotor", inside, outlet),
            relief_link=circuit.add_link(f"{name}:relief", outlet, inside, loss_factor_per_m4=loss),
            bypass_link=circuit.add_link(f"{name}:bypass", inside, outlet, loss_factor_per_m4=loss),
            swept_m3_s=swept_m3_s,
            slip_pa_s_m3=relief_pa / (self.slip * swept_m3_s),
            relief_pa=relief_pa,
            most_bypass_m3_s=UNBOUNDED_M3_S * self.bypass,
        )
        link = circuit.add_link(name, circuit.nodes[self.from_node], inside)
        return link, [(0.0, relief_pa / _TYPICAL_PA_M), (swept_m3_s, 0.0)]

    @classmethod
    def cautions(cls, system: Header) -> Iterator[Caution]:
        for name in system.of(Pump):
            lost = Test([Term("pumps", name, "cavitation")], _CAUTION_SHARE, hysteresis=0.02)
            yield Caution(f"{name}.cavitation", lost, is_slow=True)


@kernel
def drive_pumps(model: Model, state: State, elapsed_s: float) -> None:
    for i in range(len(model.pumps)):
        pump, now = model.pumps[i], state.pumps[i]
        _flicker(now, state, elapsed_s)
        speed = model.pump_speeds[pump.first_speed + state.controls[pump.control].commanded].speed
        if pump.has_engine:
            speed *= state.engines[pump.engine].shaft_speed
        else:
            speed *= motor_speed(model, state, pump.control)
        now.powered = speed > 0.0 and is_powered(model, state, pump.control)
        if not now.powered or now.fault_failed > 0.0 or now.dropped_out:
            speed = 0.0
        per_s = pump.spin_up_per_s if speed > now.speed else pump.run_down_per_s
        now.speed = approach(now.speed, speed, per_s * elapsed_s)
        if pump.has_port:
            _prime(model, state, pump, now, elapsed_s)
        elif now.draws_air:  # with some fuel still coming, it surges
            fall = pump.priming_per_s * elapsed_s if now.flow_m3_s > 0.0 else 1.0
            now.prime = approach(now.prime, 0.0, fall)
        elif now.line_air_m3 == 0.0:
            now.prime = approach(now.prime, 1.0, pump.priming_per_s * elapsed_s)
        kept = now.prime * (1.0 - now.fault_degraded) * (1.0 - now.cavitation)
        now.effective_speed = now.speed * math.sqrt(kept * (1.0 + now.density_excess))


@kernel
def _flicker(now: Row, state: State, elapsed_s: float) -> None:
    """An intermittent pump is out for the share of the time that its severity gives."""
    if now.fault_intermittent == 0.0:
        now.dropped_out = False
        now.spell_left_s = 0.0
        return
    now.spell_left_s -= elapsed_s
    if now.spell_left_s <= 0.0:
        now.dropped_out = not now.dropped_out or now.fault_intermittent == 1.0
        share = now.fault_intermittent if now.dropped_out else 1.0 - now.fault_intermittent
        now.spell_left_s = INTERMITTENT_CYCLE_S * share * (0.5 + next_random(state.clock))


@kernel
def _prime(model: Model, state: State, pump: Row, now: Row, elapsed_s: float) -> None:
    """A pump that gulps air loses its prime, and regains it only when well covered."""
    port = state.ports[pump.port]
    drawing_m3_s = max(state.links[model.ports[pump.port].link].flow_m3_s, 0.0)
    sharing = state.tanks[model.ports[pump.port].tank].covered_ports
    if port.available_m3 <= drawing_m3_s * model.setup.step_s * sharing:
        now.prime = 0.0
    elif now.prime > 0.0 or port.depth_m > pump.priming_depth_m:
        now.prime = approach(now.prime, 1.0, pump.priming_per_s * elapsed_s)


@kernel
def set_pump_laws(model: Model, network: Network, state: State) -> None:
    for i in range(len(model.pumps)):
        network.impeller_speeds[model.pumps[i].impeller] = state.pumps[i].effective_speed


@kernel
def read_pumps(model: Model, state: State) -> None:
    for i in range(len(model.pumps)):
        pump, now = model.pumps[i], state.pumps[i]
        now.flow_m3_s = state.links[pump.link].flow_m3_s
        impeller = model.impellers[pump.impeller]
        loss_pa = impeller_loss_pa(model, state, impeller, now.effective_speed, now.flow_m3_s)[0]
        now.pressure_rise_pa = 0.0 - loss_pa
