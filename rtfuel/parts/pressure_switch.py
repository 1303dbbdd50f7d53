"""Pressure switches, and the cockpit warnings that they light."""

from typing import Any

from rtfuel.jit import kernel
from rtfuel.kernel.declarations import Fault, Signal
from rtfuel.kernel.model import Model
from rtfuel.kernel.numerics import TIME_SLACK_S
from rtfuel.kernel.pressure import node_pressure_pa, setting_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, table
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Component
from rtfuel.toolkit.fields import Delay, Drop, Level, Name


class PressureSwitch(Component):
    """A low-pressure switch."""

    kind = "pressure_switch"
    group = "pressure_switches"
    own_rows = ("pressure_switches",)
    sensing_keys = ("node",)
    references = {"engine": "engine"}
    constants = {
        "pressure_switches": table(
            node=INDEX,
            engine=INDEX,
            has_engine=FLAG,
            below_is_gauge=FLAG,
            below_pa=FLOAT,
            hysteresis_pa=FLOAT,
            delay_s=FLOAT,
        )
    }
    variables = {
        "pressure_switches": table(
            pressure_pa=Signal("Where it senses."),
            waiting_s=FLOAT,
            tripped=FLAG,  # the true contact
            low_pressure=Signal("What it reports.", FLAG),
            fault_stuck_on=Fault("Reports low pressure, whatever the pressure is."),
            fault_stuck_off=Fault("Never reports low pressure."),
        )
    }

    node: Name
    """Where it senses."""
    below: Level
    """It trips below this pressure."""
    hysteresis: Drop = 3.5e3
    """It resets this far above `below`."""
    delay: Delay = 0.5
    """How long the pressure must stay across before it acts."""
    engine: Name | None = None
    """The engine whose low-pressure warning it lights. Without one, only rules read it."""

    def build(self, name: str, circuit: Circuit) -> None:
        circuit.add(
            "pressure_switches",
            name,
            node=circuit.sensed(self.node),
            engine=circuit.index_of("engine", self.engine),
            has_engine=self.engine is not None,
            below_is_gauge=self.below.gauge,
            below_pa=self.below.pa,
            hysteresis_pa=self.hysteresis,
            delay_s=self.delay,
        )

    def details(self) -> dict[str, Any]:
        return {"nodes": [self.node]}


@kernel
def read_pressure_switches(model: Model, state: State, elapsed_s: float) -> None:
    for engine in state.engines:
        engine.low_pressure = False
    for i in range(len(model.pressure_switches)):
        switch, now = model.pressure_switches[i], state.pressure_switches[i]
        now.pressure_pa = node_pressure_pa(model, state, switch.node)
        threshold_pa = setting_pa(state, switch.below_pa, switch.below_is_gauge)
        if now.tripped:
            threshold_pa += switch.hysteresis_pa
        if (now.pressure_pa < threshold_pa) == now.tripped:
            now.waiting_s = 0.0
        else:
            now.waiting_s += elapsed_s
            if now.waiting_s + TIME_SLACK_S >= switch.delay_s:
                now.tripped = not now.tripped
                now.waiting_s = 0.0

        now.low_pressure = (now.tripped or now.fault_stuck_on > 0.0) and now.fault_stuck_off == 0.0
        if switch.has_engine and now.low_pressure:
            state.engines[switch.engine].low_pressure = True
