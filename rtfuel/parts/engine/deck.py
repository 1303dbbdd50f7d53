"""What an engine asks for, and the bleed air that it gives."""

from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from rtfuel import units
from rtfuel.files.columns import Column
from rtfuel.jit import inlined, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.laws.atmosphere import static_pressure_pa
from rtfuel.toolkit import handbook
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.curve_files import MAX_CURVE_POINTS
from rtfuel.toolkit.fields import Share, or_csv_file, within

_Rows = tuple[tuple[float, float, float, float], ...]
_Altitude = Annotated[units.Length, within(-2000.0, 32000.0, "-2 to 32 km")]
_FuelFlow = Annotated[handbook.MassFlow, within(0.0, 100.0, "0 to 100 kg/s")]
_Bleed = Annotated[units.AbsolutePressure, within(0.0, 1e7, "0 to 10 MPa")]


def _with_bleed(row: object) -> object:
    """A row without a bleed pressure has the ambient one."""
    if isinstance(row, list | tuple) and len(row) == 3:
        altitude_m = min(max(units.parse_quantity(row[0], "length"), -2000.0), 32000.0)
        return (*row, static_pressure_pa(altitude_m))
    return row


def _check_deck(deck: _Rows) -> _Rows:
    deck = tuple(sorted(deck))
    altitudes = sorted({row[0] for row in deck})
    powers = sorted({row[1] for row in deck} | {0.0, 1.0})
    given = {row[:2] for row in deck}
    if len(given) < len(deck):
        raise ValueError("has two rows for the same altitude and power")
    if any(b - a < 1e-3 for axis in (altitudes, powers) for a, b in pairwise(axis)):
        raise ValueError("has two altitudes or two powers that hardly differ")
    for altitude_m in altitudes:
        for power in powers:
            if (altitude_m, power) not in given:
                raise ValueError(
                    f"has no row for power {power:g} at {altitude_m:g} m; every altitude needs "
                    "the same powers, from 0 to 1"
                )
    for low, high in pairwise(deck):
        if low[0] == high[0] and high[2] < low[2]:
            raise ValueError(f"fuel flow falls as power rises to {high[1]:g} at {high[0]:g} m")
    return deck


Deck = Annotated[
    tuple[Annotated[tuple[_Altitude, Share, _FuelFlow, _Bleed], BeforeValidator(_with_bleed)], ...],
    Field(min_length=2, max_length=MAX_CURVE_POINTS),
    or_csv_file(
        Column("altitude", "length", ("pressure altitude",)),
        Column("power", "ratio"),
        Column("fuel_flow", ("mass_flow", "volume_flow"), ("flow",)),
        Column("bleed", "absolute_pressure", ("bleed pressure",), required=False),
    ),
    AfterValidator(_check_deck),
]


def add_deck(circuit: Circuit, deck: _Rows) -> dict[str, int]:
    rows = [(static_pressure_pa(altitude_m), *rest) for altitude_m, *rest in deck]
    powers = len({row[1] for row in rows})
    if len(rows) == powers:  # one altitude: the same flows and pressure ratios higher up
        rows += [(0.5 * ambient, power, flow, 0.5 * bleed) for ambient, power, flow, bleed in rows]
    first = circuit.count("deck_rows")
    for ambient_pa, power, flow_kg_s, bleed_pa in rows:
        circuit.add(
            "deck_rows", ambient_pa=ambient_pa, power=power, flow_kg_s=flow_kg_s, bleed_pa=bleed_pa
        )
    return {"first_deck_row": first, "deck_altitudes": len(rows) // powers, "deck_powers": powers}


@kernel
def read_decks(model: Model, state: State) -> None:
    ambient_pa = state.inputs.static_pressure_pa
    for i in range(len(model.engines)):
        now = state.engines[i]
        bleed_pa = _read_deck(model, model.engines[i], now, ambient_pa)
        if now.host_sets_bleed:
            bleed_pa = now.bleed_override_pa
        now.bleed_pressure_pa = bleed_pa + now.fault_bleed_lost * (ambient_pa - bleed_pa)


@inlined
def _read_deck(model: Model, engine: Row, now: Row, ambient_pa: float) -> float:
    """Fill in whichever of power and demand the host did not set. Returns the bleed pressure."""
    rows, powers = model.deck_rows, np.int64(engine.deck_powers)
    lower = np.int64(engine.first_deck_row)
    last_lower = lower + (np.int64(engine.deck_altitudes) - 2) * powers
    while lower < last_lower and rows[lower + powers].ambient_pa > ambient_pa:
        lower += powers
    lower_pa, upper_pa = rows[lower].ambient_pa, rows[lower + powers].ambient_pa
    deck_pa = clamp(ambient_pa, upper_pa, lower_pa)
    climb = (lower_pa - deck_pa) / (lower_pa - upper_pa)

    row, last_row = lower, lower + powers - 2
    next_kg_s, next_bleed_pa = _between_altitudes(rows[row], rows[row + powers], climb)
    while True:
        flow_kg_s, bleed_pa = next_kg_s, next_bleed_pa
        next_kg_s, next_bleed_pa = _between_altitudes(rows[row + 1], rows[row + 1 + powers], climb)
        if now.host_sets_demand:
            is_within = now.demand_kg_s <= next_kg_s
        else:
            is_within = now.power <= rows[row + 1].power
        if is_within or row == last_row:
            break
        row += 1

    power, power_step = rows[row].power, rows[row + 1].power - rows[row].power
    if now.host_sets_demand:
        way = clamp((now.demand_kg_s - flow_kg_s) / max(next_kg_s - flow_kg_s, 1e-12), 0.0, 1.0)
        now.power = power + way * power_step
    else:
        way = (now.power - power) / power_step
        now.demand_kg_s = flow_kg_s + way * (next_kg_s - flow_kg_s)
    # Outside the deck the pressure ratio holds. Below idle, bleed fades as the engine winds down.
    bleed_pa = (bleed_pa + way * (next_bleed_pa - bleed_pa)) * ambient_pa / deck_pa
    speed = engine.idle_speed + (1.0 - engine.idle_speed) * now.power
    if now.demand_kg_s < flow_kg_s:
        bleed_pa = ambient_pa + (bleed_pa - ambient_pa) * now.demand_kg_s / flow_kg_s
        speed *= now.demand_kg_s / flow_kg_s
    if not now.host_sets_shaft:
        now.shaft_speed = speed if now.demand_kg_s > 0.0 else 0.0
    return bleed_pa


@kernel
def _between_altitudes(lower: Row, upper: Row, climb: float) -> tuple[float, float]:
    return (
        lower.flow_kg_s + climb * (upper.flow_kg_s - lower.flow_kg_s),
        lower.bleed_pa + climb * (upper.bleed_pa - lower.bleed_pa),
    )
