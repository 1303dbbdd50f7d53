"""Puts fuel aboard."""

import functools
from collections.abc import Callable

from rtfuel.compiler.plant import Plant
from rtfuel.errors import InputError
from rtfuel.frame.operations import ROUNDING_SHARE, room_kg
from rtfuel.parts.tank.tank import Tank
from rtfuel.runtime.values import mapping, name_in, number


def checked_contents(
    plant: Plant, field: str, contents: object, most_of: Callable[[int], float]
) -> dict[int, float]:
    """What each tank is to hold, by its row."""
    tanks = plant.names["tanks"]
    checked = {}
    for name, amount in mapping(field, contents, "tank names to numbers").items():
        row = tanks[name_in(field, "tank", name, tanks)]
        most = float(most_of(row))
        checked[row] = min(
            number(f"{field}.{name}", amount, 0.0, most * (1 + ROUNDING_SHARE)), most
        )
    return checked


def checked_load(
    plant: Plant, tanks_kg: object, tanks_m3: object, total_kg: object
) -> dict[int, float]:
    """The mass that each tank is to hold, by its row."""
    if [tanks_kg, tanks_m3, total_kg].count(None) != 2:
        raise InputError("load: give either tanks_kg or tanks_m3, or total_kg", "missing_field")
    most_kg = functools.partial(room_kg, plant.model, plant.state)
    if total_kg is not None:
        return _shared_out(plant, total_kg)
    if tanks_kg is not None:
        return checked_contents(plant, "tanks_kg", tanks_kg, most_kg)
    density_kg_m3 = float(plant.state.fuel.density_kg_m3)
    volumes_m3 = checked_contents(
        plant, "tanks_m3", tanks_m3, lambda row: most_kg(row) / density_kg_m3
    )
    return {row: volume_m3 * density_kg_m3 for row, volume_m3 in volumes_m3.items()}


def _shared_out(plant: Plant, total_kg: object) -> dict[int, float]:
    """Tanks fill in their `load_order`, and those of one order to the same share."""
    density_kg_m3 = float(plant.state.fuel.density_kg_m3)
    tanks = list(plant.system.of(Tank).values())
    full_kg = [tank.capacity * density_kg_m3 for tank in tanks]
    left_kg = number("total_kg", total_kg, 0.0, sum(full_kg) * (1 + ROUNDING_SHARE))
    masses_kg: dict[int, float] = {}
    for order in sorted({tank.load_order for tank in tanks}):
        rows = [row for row, tank in enumerate(tanks) if tank.load_order == order]
        together_kg = sum(full_kg[row] for row in rows)
        masses_kg |= {row: full_kg[row] * min(left_kg / together_kg, 1.0) for row in rows}
        left_kg = max(left_kg - together_kg, 0.0)
    return masses_kg
