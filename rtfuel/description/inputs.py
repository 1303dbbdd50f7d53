"""What a host can set on an aircraft, and what its starts set."""

from collections.abc import Iterator

from rtfuel.description.system import System
from rtfuel.errors import unknown_name
from rtfuel.fuels import Fuel
from rtfuel.kernel.declarations import SELECTS, Input
from rtfuel.kernel.state import INPUTS
from rtfuel.parts.catalogue import KINDS
from rtfuel.parts.number import Number
from rtfuel.toolkit.component import positions_of

INPUT_NAMES = (*INPUTS, *dict.fromkeys(n for k in KINDS.values() for n in k.inputs), "positions")


def inputs_of(system: System) -> dict[str, Input]:
    inputs = dict(INPUTS)
    inputs["fuel_temperature_k"] = inputs["fuel_temperature_k"]._replace(
        default=system.default_fuel_temperature
    )
    inputs |= {name: number.as_input(name) for name, number in system.of(Number).items()}
    for name, part in system.components.items():
        inputs |= {f"{key}.{name}": declared for key, declared in part.inputs.items()}
        if positions := positions_of(part):
            text = ", ".join(f"{i} is {position}" for i, position in enumerate(positions))
            last, normal = len(positions) - 1, positions.index(vars(part)["normal"])
            inputs[f"positions.{name}"] = Input(
                f"{text}.", "controls", "selected", 0, last, normal, effect=SELECTS
            )
    return inputs


def start_problems(system: System, fuel: Fuel) -> Iterator[str]:
    """Their names of parts and positions are checked already."""
    inputs = inputs_of(system)
    inputs["fuel_temperature_k"] = inputs["fuel_temperature_k"]._replace(
        low=fuel.min_temperature - 1e-9, high=fuel.max_temperature + 1e-9
    )
    density_kg_m3 = fuel.density_kg_m3(system.default_fuel_temperature)
    numbers = [name for name in inputs if not name.startswith("positions.")]
    for name, start in system.start.items():
        for key, value in start.flat_inputs():
            if key not in numbers:
                yield str(unknown_name(f"start.{name}.inputs", "input", key, numbers))
            elif not inputs[key].low <= value <= inputs[key].high:
                limits = f"{inputs[key].low:g} to {inputs[key].high:g}"
                yield f"start.{name}.inputs.{key}: must be from {limits} in SI, not {value:g}"
        for tank, (amount, is_mass) in start.tanks.items():
            capacity_m3 = system.tank[tank].capacity
            if amount / (density_kg_m3 if is_mass else 1.0) > capacity_m3 * (1.0 + 1e-9):
                yield (
                    f"start.{name}.tanks.{tank}: is more than it holds: {capacity_m3 * 1e3:g} L, "
                    f"or {capacity_m3 * density_kg_m3:g} kg"
                )
