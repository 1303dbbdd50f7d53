"""Tanks pressurised by bleed air: d(pV)/dt = RT(ṁ_in − ṁ_out), at the fuel's temperature."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from rtfuel.jit import kernel
from rtfuel.kernel.declarations import Fault, Signal
from rtfuel.kernel.model import ON, Model
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, Row, table
from rtfuel.laws.air_flow import AIR_J_KG_K, air_flow_kg_s
from rtfuel.laws.friction import bore_area_m2
from rtfuel.parts.bus import ON_OFF, Powered, is_powered
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.fields import Bore, Drop, Name
from rtfuel.toolkit.header import Header

# The vent valve is held shut while the bleed air has this share of the setting. An estimate.
_HOLDING_SHARE = 0.25


class AirSupply(Powered):
    """Pressurises a vent's tanks with bleed air, through a switch and a regulator. Off, without
    power or without bleed air, it lets them down through the vent's `bore`."""

    kind = "air_supply"
    group = "air_supplies"
    own_rows = ("air_supplies",)
    references = Powered.references | {"vent": "vent", "engine": "engine"}
    fixed_positions = ON_OFF
    constants = {
        "air_supplies": table(
            control=INDEX,
            first_bleed=INDEX,
            end_bleed=INDEX,
            has_relief=FLAG,
            setting_pa=FLOAT,
            area_m2=FLOAT,
            relief_pa=FLOAT,
            relief_area_m2=FLOAT,
        ),
        "bleeds": table(engine=INDEX),
    }
    variables = {
        "air_supplies": table(
            pressure_pa=Signal("Of the air in its tanks."),
            air_mass_kg=Signal("In all its tanks."),
            relieving=Signal("Its relief valve is open.", FLAG),
            fault_stuck_open=Fault("Its regulator passes the whole bleed pressure.", 1.0),
            fault_stuck_closed=Fault("Admits no air. Severity is the share of its area lost."),
            fault_leak=Fault("Air escapes. Severity is the share of the vent's area."),
        )
    }

    vent: Name
    """The air space that it fills."""
    engine: Name | Annotated[tuple[Name, ...], Field(min_length=1, max_length=16)]
    """The engine whose bleed air it takes, or several, of which the strongest supplies it."""
    pressure: Drop
    """The regulator's setting, above ambient."""
    bore: Bore = 0.01
    """Of the regulator, wide open."""
    relief_pressure: Drop | None = None
    """Above ambient. Without a relief valve, the regulator lets any excess out through the vent."""
    relief_bore: Bore = 0.025
    """Of the relief valve, wide open."""
    normal: Literal["on", "off"] = "on"
    """Its switch after a reset."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.relief_pressure is not None and self.relief_pressure <= self.pressure:
            raise ValueError("relief_pressure must be above pressure")
        return self

    def problems(self, name: str, system: Header) -> Iterator[str]:
        yield from self.sharing_problems(name, system, "vent")
        if (vent := system.vent.get(self.vent)) and (vent.engine or vent.pressure):
            yield f"air_supply.{name}: vent.{self.vent} has a pressure of its own; remove that"

    def build(self, name: str, circuit: Circuit) -> None:
        first_bleed = circuit.count("bleeds")
        for engine in self.names_under(("engine",)):
            circuit.add("bleeds", engine=circuit.index_of("engine", engine))
        row = circuit.add(
            "air_supplies",
            name,
            control=circuit.controls.get(name, 0),
            first_bleed=first_bleed,
            end_bleed=circuit.count("bleeds"),
            has_relief=self.relief_pressure is not None,
            setting_pa=self.pressure,
            area_m2=bore_area_m2(self.bore),
            relief_pa=self.relief_pressure or 0.0,
            relief_area_m2=bore_area_m2(self.relief_bore),
        )
        circuit.tables["vents"][circuit.names["vents"][self.vent]] |= {
            "supply": row,
            "has_supply": True,
        }

    def details(self) -> dict[str, Any]:
        return {"vent": self.vent}


@kernel
def _bleed_pa(model: Model, state: State, supply: Row) -> float:
    """Zero while it is switched off."""
    bleed_pa = 0.0
    if state.controls[supply.control].commanded == ON and is_powered(model, state, supply.control):
        for i in range(supply.first_bleed, supply.end_bleed):
            bleed_pa = max(bleed_pa, state.engines[model.bleeds[i].engine].bleed_pressure_pa)
    return bleed_pa


@kernel
def pressurise(
    model: Model, state: State, vent: Row, space: Row, outside_pa: float, elapsed_s: float
) -> None:
    """Each valve in turn passes what its hole allows, and no more than meets its setting."""
    supply, now = model.air_supplies[vent.supply], state.air_supplies[vent.supply]
    air_k, volume_m3 = state.fuel.temperature_k, max(space.new_air_volume_m3, 1e-9)
    pa_per_kg = AIR_J_KG_K * air_k / volume_m3
    pa_per_kg_s = pa_per_kg * elapsed_s * (1.0 - space.fault_blocked)
    air_pa = space.air_pressure_pa * space.air_volume_m3 / volume_m3

    bleed_pa = max(_bleed_pa(model, state, supply), outside_pa)
    held_pa = min(bleed_pa, outside_pa + supply.setting_pa)
    held_pa += now.fault_stuck_open * (bleed_pa - held_pa)
    leak_m2 = now.fault_leak * vent.area_m2
    air_pa = _let_out(air_pa, outside_pa, outside_pa, leak_m2, air_k, pa_per_kg_s)
    air_pa = _let_in(air_pa, outside_pa, outside_pa, vent.area_m2, air_k, pa_per_kg_s)
    supply_m2 = supply.area_m2 * (1.0 - now.fault_stuck_closed)
    air_pa = _let_in(air_pa, bleed_pa, held_pa, supply_m2, air_k, pa_per_kg_s)

    relief_pa = outside_pa + supply.relief_pa
    now.relieving = supply.has_relief and air_pa > relief_pa
    air_pa = _let_out(
        air_pa, outside_pa, relief_pa, supply.relief_area_m2 * now.relieving, air_k, pa_per_kg_s
    )
    if not supply.has_relief or bleed_pa - outside_pa <= _HOLDING_SHARE * supply.setting_pa:
        air_pa = _let_out(air_pa, outside_pa, held_pa, vent.area_m2, air_k, pa_per_kg_s)

    # The fuel boils before the pressure can fall further.
    air_pa = max(air_pa, min(state.fuel.vapor_pressure_pa, outside_pa))
    space.air_pressure_pa = now.pressure_pa = air_pa
    space.air_volume_m3, now.air_mass_kg = volume_m3, air_pa / pa_per_kg


@kernel
def _let_in(
    air_pa: float, from_pa: float, up_to_pa: float, area_m2: float, air_k: float, pa_per_kg_s: float
) -> float:
    gain_pa = air_flow_kg_s(from_pa, air_pa, area_m2, air_k) * pa_per_kg_s
    return max(air_pa, min(air_pa + gain_pa, up_to_pa))


@kernel
def _let_out(
    air_pa: float, to_pa: float, down_to_pa: float, area_m2: float, air_k: float, pa_per_kg_s: float
) -> float:
    loss_pa = air_flow_kg_s(air_pa, to_pa, area_m2, air_k) * pa_per_kg_s
    return min(air_pa, max(air_pa - loss_pa, down_to_pa))
