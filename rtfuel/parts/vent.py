"""The air above the fuel: vented, pressurised, or trapped behind a blockage."""

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.declarations import Fault
from rtfuel.kernel.model import Model
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, Row, table
from rtfuel.laws.atmosphere import dynamic_pressure_pa, standard_temperature_k
from rtfuel.laws.friction import bore_area_m2
from rtfuel.laws.trapped_air import trapped_air_pressure_pa
from rtfuel.parts.air_supply import AirSupply, pressurise
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Component
from rtfuel.toolkit.fields import Bore, Drop, Name, Share

# Air in the vent lines of a brim-full tank, as a share of its capacity. An estimate.
_VENT_LINE_SHARE = 0.01


class Vent(Component):
    """An air space that tanks share, open to the outside or pressurised."""

    kind = "vent"
    own_rows = ("vents",)
    references = {"engine": "engine"}
    constants = {
        "vents": table(
            gauge_pressure_pa=FLOAT, ram_share=FLOAT, area_m2=FLOAT, supply=INDEX, has_supply=FLAG
        )
    }
    variables = {
        "vents": table(
            air_pressure_pa=FLOAT,
            air_volume_m3=FLOAT,
            new_air_volume_m3=FLOAT,
            fault_blocked=Fault("The air of all its tanks is trapped. Severity is as for a tank."),
        )
    }

    pressure: Drop = 0.0
    """Held above ambient."""
    engine: Name | None = None
    """The engine whose bleed air makes that pressure. Without one it is always there. An
    `air_supply` does the same with a switch, a relief valve and faults."""
    ram_recovery: Share = 0.0
    """The share of the dynamic pressure, ½ρv², that its scoop adds to ambient. It follows
    `true_airspeed_m_s`, in the standard atmosphere unless a host sends the outside temperature."""
    bore: Bore = 0.01
    """Of the vent line. It matters while the vent is partly blocked, or bleed air fills it."""

    @classmethod
    def build_all(cls, circuit: Circuit) -> None:
        Vent().build(":open", circuit)  # for the tanks that name none
        super().build_all(circuit)

    def build(self, name: str, circuit: Circuit) -> None:
        circuit.add(
            "vents",
            name,
            gauge_pressure_pa=self.pressure,
            ram_share=self.ram_recovery,
            area_m2=bore_area_m2(self.bore),
        )
        if self.engine:
            supply = AirSupply(
                vent=name, engine=self.engine, pressure=self.pressure, bore=self.bore
            )
            supply.build(f"{name}:supply", circuit)


@kernel
def _add_up_air(model: Model, state: State) -> None:
    for now in state.vents:
        now.new_air_volume_m3 = 0.0
    for i in range(len(model.tanks)):
        tank = model.tanks[i]
        state.vents[tank.vent].new_air_volume_m3 += _air_volume_m3(tank, state.tanks[i])


@kernel
def resize_air_spaces(model: Model, state: State) -> None:
    """After a change of load, which is no flow and so compresses no air."""
    _add_up_air(model, state)
    for now in state.vents:
        now.air_volume_m3 = now.new_air_volume_m3
    for i in range(len(model.tanks)):
        state.tanks[i].air_volume_m3 = _air_volume_m3(model.tanks[i], state.tanks[i])


@kernel
def breathe(model: Model, state: State, elapsed_s: float) -> None:
    _add_up_air(model, state)
    ambient_pa = state.inputs.static_pressure_pa
    for i in range(len(model.vents)):
        vent, now = model.vents[i], state.vents[i]
        scoop_pa = ambient_pa
        if vent.ram_share > 0.0:
            scoop_pa += vent.ram_share * _ram_pa(state)
        if vent.has_supply:
            pressurise(model, state, vent, now, scoop_pa, elapsed_s)
        else:
            volume_m3, outside_pa = now.new_air_volume_m3, scoop_pa + vent.gauge_pressure_pa
            _vent(now, state, volume_m3, outside_pa, vent, now.fault_blocked, elapsed_s)

    for i in range(len(model.tanks)):
        tank, now = model.tanks[i], state.tanks[i]
        vent, vent_pa = model.vents[tank.vent], state.vents[tank.vent].air_pressure_pa
        volume_m3, vent_pa = _air_volume_m3(tank, now), ambient_pa if now.is_gone else vent_pa
        _vent(now, state, volume_m3, vent_pa, vent, now.fault_vent_blocked, elapsed_s)


@kernel
def _ram_pa(state: State) -> float:
    inputs = state.inputs
    air_k = inputs.outside_temperature_k
    if not inputs.has_outside_temperature:
        air_k = standard_temperature_k(inputs.pressure_altitude_m)
    return dynamic_pressure_pa(inputs.static_pressure_pa, air_k, inputs.true_airspeed_m_s)


@kernel
def _air_volume_m3(tank: Row, now: Row) -> float:
    room_m3 = 0.0 if now.is_gone else max(tank.brim_m3 - now.volume_m3, 0.0)
    return float(room_m3 + _VENT_LINE_SHARE * tank.capacity_m3)


@inlined
def _vent(
    space: Row,
    state: State,
    volume_m3: float,
    outside_pa: float,
    vent: Row,
    blockage: float,
    elapsed_s: float,
) -> None:
    if blockage == 0.0:
        space.air_pressure_pa = outside_pa
    else:
        trapped_pa = trapped_air_pressure_pa(
            space.air_pressure_pa,
            space.air_volume_m3,
            volume_m3,
            outside_pa,
            (1.0 - blockage) * vent.area_m2,
            elapsed_s,
        )
        # The fuel boils before the pressure can fall further.
        space.air_pressure_pa = max(trapped_pa, min(state.fuel.vapor_pressure_pa, outside_pa))
    space.air_volume_m3 = volume_m3
