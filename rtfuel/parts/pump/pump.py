"""A pump's keys, rows and law."""

import math
from typing import Annotated, Literal

from pydantic import Field

from rtfuel import units
from rtfuel.jit import kernel
from rtfuel.kernel.declarations import SHARE, SIGNED, Fault, Signal
from rtfuel.kernel.model import ON, Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import approach, next_random
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, Row, table
from rtfuel.laws.friction import loss_factor_per_m4
from rtfuel.parts.bus import ON_OFF, Powered, is_powered
from rtfuel.parts.pump.curve import PumpCurve, whole_curve
from rtfuel.solver.impellers import impeller_loss_pa
from rtfuel.toolkit.circuit import Circuit, per_second
from rtfuel.toolkit.component import Inline
from rtfuel.toolkit.fields import Bore, Delay, LossCoefficient, within

INTERMITTENT_CYCLE_S = 10.0  # one run and one drop-out together, on average; an estimate


class Pump(Powered, Inline):
    """An electric centrifugal pump. If `from` is a tank's outlet, it loses its prime uncovered."""

    kind = "pump"
    group = "pumps"
    own_rows = ("pumps",)
    fixed_positions = ON_OFF
    constants = {
        "pumps": table(
            link=INDEX,
            impeller=INDEX,
            control=INDEX,
            port=INDEX,
            has_port=FLAG,
            spin_up_per_s=FLOAT,
            run_down_per_s=FLOAT,
            priming_per_s=FLOAT,
            priming_depth_m=FLOAT,
        )
    }
    variables = {
        "pumps": table(
            powered=Signal("It is commanded on, and its bus has power.", FLAG),
            dropped_out=FLAG,
            speed=Signal("As a share of its rated speed.", SHARE),
            flow_m3_s=Signal("What it delivers.", SIGNED),
            pressure_rise_pa=Signal("Across it. Negative when it is only a resistance.", SIGNED),
            prime=SHARE,
            effective_speed=SHARE,  # of a healthy, primed pump with the same head
            spell_left_s=SIGNED,
            fault_failed=Fault("Runs down, and is then only a resistance."),
            fault_degraded=Fault("Loses head. Severity is the share of its shut-off head.", 0.5),
            fault_intermittent=Fault(
                "Drops out at random, about every 10 s. Severity is the share of the time.", 0.5
            ),
        )
    }

    curve: PumpCurve
    """Pairs of flow and head, or a CSV file with those columns. Two pairs give H = H0 − aQ²; more
    are joined by straight lines."""
    head_scale: Annotated[units.Ratio, Field(ge=0.1, le=10.0)] = 1.0
    """Multiplies every head, to stand for wear or for a calibration."""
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
    normal: Literal["on", "off"] = "on"
    """Its switch after a reset."""

    def build(self, name: str, circuit: Circuit) -> None:
        link, ports = circuit.add_inline(name, self), circuit.names[":ports_by_node"]
        impeller = circuit.add(
            "impellers",
            link=link,
            **circuit.add_curve(whole_curve(self.curve, self.head_scale)),
            stopped_loss_factor_per_m4=loss_factor_per_m4(self.stopped_k, self.bore),
        )
        circuit.add(
            "pumps",
            name,
            link=link,
            impeller=impeller,
            control=circuit.controls[name],
            port=ports.get(self.from_node, 0),
            has_port=self.from_node in ports,
            spin_up_per_s=per_second(self.spin_up_time),
            run_down_per_s=per_second(self.run_down_time),
            priming_per_s=per_second(self.priming_time),
            priming_depth_m=self.priming_depth,
        )


@kernel
def drive_pumps(model: Model, state: State, elapsed_s: float) -> None:
    for i in range(len(model.pumps)):
        pump, now = model.pumps[i], state.pumps[i]
        _flicker(now, state, elapsed_s)
        is_on = state.controls[pump.control].commanded == ON
        now.powered = is_on and is_powered(model, state, pump.control)
        if now.powered and now.fault_failed == 0.0 and not now.dropped_out:
            now.speed = approach(now.speed, 1.0, pump.spin_up_per_s * elapsed_s)
        else:
            now.speed = approach(now.speed, 0.0, pump.run_down_per_s * elapsed_s)
        if pump.has_port:
            _prime(model, state, pump, now, elapsed_s)
        now.effective_speed = now.speed * math.sqrt(now.prime * (1.0 - now.fault_degraded))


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
    if port.available_m3 <= drawing_m3_s * model.setup.step_s:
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
        loss_pa, _ = impeller_loss_pa(model, state, impeller, now.effective_speed, now.flow_m3_s)
        now.pressure_rise_pa = 0.0 - loss_pa
