"""Puts fuel aboard."""

import functools
from collections.abc import Callable

from rtfuel.compiler.plant import Plant
from rtfuel.frame.operations import ROUNDING_SHARE, full_kg, room_kg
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


def checked_load(plant: Plant, tanks_kg: object, tanks_m3: object) -> dict[int, float]:
    """The mass that each tank is to hold, by its row."""
    most_kg = functools.partial(room_kg, plant.model, plant.state)
    if tanks_kg is not None:
        return checked_contents(plant, "tanks_kg", tanks_kg, most_kg)
    densities_kg_m3 = plant.state.arrays["tanks"]["density_kg_m3"].tolist()
    volumes_m3 = checked_contents(
        plant, "tanks_m3", tanks_m3, lambda row: most_kg(row) / densities_kg_m3[row]
    )
    return {row: volume_m3 * densities_kg_m3[row] for row, volume_m3 in volumes_m3.items()}


def checked_total(plant: Plant, total_kg: object) -> float:
    most_kg = sum(full_kg(plant.model, plant.state, row) for row in plant.names["tanks"].values())
    return min(number("total_kg", total_kg, 0.0, most_kg * (1 + ROUNDING_SHARE)), float(most_kg))
