"""Inverted-flight accumulators: a fuel side, an air side, and the valve that admits bleed air."""

from collections.abc import Iterator
from typing import Any

from rtfuel.jit import kernel
from rtfuel.kernel.declarations import CARRY, POSITIVE, Fault, Signal
from rtfuel.kernel.model import GROUND, Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import FOREVER_S, lag
from rtfuel.kernel.pressure import head_pa, node_pressure_pa, piezometric_pa, setting_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.stores import TOPPING_UP_S, draw_from, weigh
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, Row, table
from rtfuel.laws.friction import bore_area_m2
from rtfuel.laws.trapped_air import trapped_air_pressure_pa
from rtfuel.toolkit.cautions import OFF_DELAY_S, Caution, Term, is_below, is_set
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Component
from rtfuel.toolkit.fields import Bore, Capacity, Delay, Drop, Level, Name, Share, Size
from rtfuel.toolkit.header import Header

FEEDING_M3_S = 1e-8  # 0.036 L/h: less than this does not count as feeding
_WORST_LEAK_IN_BLEED_AREAS = 10.0  # an estimate
_DEAD_VOLUME_SHARE = 0.05  # an estimate
_CUSHION_S = 0.15  # in which the diaphragm settles on its stop; an estimate
_LAST_SHARE = 0.002


class Accumulator(Component):
    """An inverted-flight accumulator (AVI). The pump fills it, and bleed air empties it."""

    kind = "accumulator"
    group = "accumulators"
    own_rows = ("accumulators",)
    node_keys = ("node",)
    sensing_keys = ("senses",)
    references = {"engine": "engine"}
    constants = {
        "accumulators": table(
            link=INDEX,
            node=INDEX,  # at its base
            sense_node=INDEX,
            engine=INDEX,
            capacity_m3=FLOAT,
            height_m=FLOAT,
            dead_volume_m3=FLOAT,
            opens_below_pa=FLOAT,
            opens_below_is_gauge=FLAG,
            hysteresis_pa=FLOAT,
            air_ratio=FLOAT,
            air_lag_s=FLOAT,
            air_bleed_area_m2=FLOAT,
        )
    }
    variables = {
        "accumulators": table(
            mass_kg=Signal("The fuel in it."),
            mass_carry_kg=CARRY,
            volume_m3=Signal("The fuel in it."),
            time_to_empty_s=Signal("At the present flow, while it feeds.", only_while="feeding"),
            air_pressure_pa=Signal("On its air side."),
            air_volume_m3=POSITIVE,
            sensed_pressure_pa=FLOAT,
            feeding=Signal("Fuel is leaving it.", FLAG),
            valve_open=FLAG,
            air_supplied=FLAG,
            fault_valve_stuck_open=Fault(
                "The inverted-flight valve admits bleed air all the time."
            ),
            fault_valve_stuck_closed=Fault("The inverted-flight valve never admits bleed air."),
            fault_air_leak=Fault(
                "Its air side leaks. Severity is the share of its pressure lost.", 0.7
            ),
        )
    }

    node: Name
    """The node at its base."""
    capacity: Capacity
    """The fuel that it holds."""
    height: Size
    """Of the fuel in it, when full."""
    engine: Name
    """The engine whose bleed air drives it."""
    senses: Name
    """The node whose fuel pressure works the inverted-flight valve."""
    opens_below: Level
    """The valve admits air while that pressure is lower."""
    hysteresis: Drop = 14e3
    """The valve shuts this far above `opens_below`."""
    air_ratio: Share = 1.0
    """The share of the bleed's pressure above ambient that reaches the air side."""
    air_lag: Delay = 0.1
    """Time constant of the air side as it fills."""
    air_bleed_bore: Bore = 1.2e-3
    """The hole that lets the air out again."""

    def build(self, name: str, circuit: Circuit) -> None:
        node = circuit.nodes[self.node]
        circuit.add(
            "accumulators",
            name,
            link=circuit.add_link(name, GROUND, node),
            node=node,
            sense_node=circuit.sensed(self.senses),
            engine=circuit.index_of("engine", self.engine),
            capacity_m3=self.capacity,
            height_m=self.height,
            dead_volume_m3=_DEAD_VOLUME_SHARE * self.capacity,
            opens_below_pa=self.opens_below.pa,
            opens_below_is_gauge=self.opens_below.gauge,
            hysteresis_pa=self.hysteresis,
            air_ratio=self.air_ratio,
            air_lag_s=self.air_lag,
            air_bleed_area_m2=bore_area_m2(self.air_bleed_bore),
        )

    def details(self) -> dict[str, Any]:
        return {"capacity_m3": self.capacity}

    @classmethod
    def cautions(cls, system: Header) -> Iterator[Caution]:
        for name, unit in system.of(Accumulator).items():
            feeding = is_set("accumulators", name, "feeding")
            yield Caution(f"{name}.in_use", feeding, 0.0, OFF_DELAY_S)
            if (share := system.limits.low_accumulator) is not None:
                contents = Term("accumulators", name, "volume_m3")
                yield Caution(f"{name}.low", is_below(contents, share * unit.capacity))


@kernel
def drive_accumulator_air(model: Model, state: State, elapsed_s: float) -> None:
    ambient_pa = state.inputs.static_pressure_pa
    for i in range(len(model.accumulators)):
        unit, now = model.accumulators[i], state.accumulators[i]
        now.valve_open = _valve_is_open(unit, now, state)
        bleed_gauge_pa = max(state.engines[unit.engine].bleed_pressure_pa - ambient_pa, 0.0)
        supply_pa = ambient_pa + unit.air_ratio * (1.0 - now.fault_air_leak) * bleed_gauge_pa

        air_m3 = max(unit.capacity_m3 - now.volume_m3, 0.0) + unit.dead_volume_m3
        bleed_m2 = unit.air_bleed_area_m2 * (1.0 + _WORST_LEAK_IN_BLEED_AREAS * now.fault_air_leak)
        trapped_pa = trapped_air_pressure_pa(
            now.air_pressure_pa, now.air_volume_m3, air_m3, ambient_pa, bleed_m2, elapsed_s
        )
        # The bleed line has a check valve, so it holds the pressure up and never down. Its
        # `air_ratio` already allows for the air that escapes and the fuel that leaves.
        now.air_supplied = now.valve_open and trapped_pa < supply_pa
        if now.air_supplied:
            start_pa = min(max(now.air_pressure_pa, trapped_pa), supply_pa)
            now.air_pressure_pa = lag(start_pa, supply_pa, unit.air_lag_s, elapsed_s)
        else:
            now.air_pressure_pa = trapped_pa
        now.air_volume_m3 = air_m3


@kernel
def _valve_is_open(unit: Row, now: Row, state: State) -> bool:
    if now.fault_valve_stuck_closed > 0.0:
        return False
    threshold_pa = setting_pa(state, unit.opens_below_pa, unit.opens_below_is_gauge)
    if now.valve_open:
        threshold_pa += unit.hysteresis_pa
    return bool(now.fault_valve_stuck_open > 0.0 or now.sensed_pressure_pa < threshold_pa)


@kernel
def set_accumulator_laws(model: Model, network: Network, state: State) -> None:
    rate_hz = 0.0 if state.study.isolates_accumulators else model.setup.rate_hz
    for i in range(len(model.accumulators)):
        unit, now = model.accumulators[i], state.accumulators[i]
        # A diaphragm keeps the fuel at the base in any attitude.
        level_m = unit.height_m * now.volume_m3 / unit.capacity_m3
        law = network.laws[unit.link]
        law.rise_pa = piezometric_pa(model, state, unit.node, now.air_pressure_pa)
        law.rise_pa += head_pa(state, state.inputs.nz * level_m)
        stiffness_pa_m3 = 0.0 if now.air_supplied else now.air_pressure_pa / now.air_volume_m3
        law.linear_pa_s_m3 = stiffness_pa_m3 * model.setup.step_s
        law.max_flow_m3_s = now.volume_m3 * rate_hz
        room_m3 = max(unit.capacity_m3 - now.volume_m3, 0.0)
        last_m3 = min(room_m3, _LAST_SHARE * unit.capacity_m3)
        law.min_flow_m3_s = -(room_m3 - last_m3) * rate_hz / (1.0 + _CUSHION_S * rate_hz)
        law.min_flow_m3_s -= last_m3 * rate_hz / (1.0 + TOPPING_UP_S * rate_hz)


@kernel
def drain_accumulators(model: Model, state: State, flowing_s: float) -> None:
    for i in range(len(model.accumulators)):
        unit, now = model.accumulators[i], state.accumulators[i]
        now.sensed_pressure_pa = node_pressure_pa(model, state, unit.sense_node)
        outflow_m3_s = state.links[unit.link].flow_m3_s
        now.feeding = outflow_m3_s > FEEDING_M3_S
        now.time_to_empty_s = FOREVER_S
        if now.feeding:
            now.time_to_empty_s = max(now.volume_m3 / outflow_m3_s - flowing_s, 0.0)
        draw_from(now, state, outflow_m3_s * flowing_s)


@kernel
def measure_accumulators(state: State, aboard_kg: float) -> float:
    """Volumes, from the masses. Returns `aboard_kg` and those masses together."""
    m3_per_kg = 1.0 / state.fuel.density_kg_m3
    for now in state.accumulators:
        now.volume_m3 = now.mass_kg * m3_per_kg
        aboard_kg += now.mass_kg
    return aboard_kg


@kernel
def weigh_accumulators(model: Model, state: State) -> None:
    for i in range(len(model.accumulators)):
        unit, now = model.accumulators[i], state.accumulators[i]
        base, middle_m = (
            model.nodes[unit.node],
            0.5 * unit.height_m * now.volume_m3 / unit.capacity_m3,
        )
        weigh(state, now.mass_kg, base.x_m, base.y_m, base.z_m + middle_m)
