"""The variables of an export, from what the aircraft describes."""

import enum
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from rtfuel.compiler.plant import Plant
from rtfuel.description.watching import declared_signal
from rtfuel.export import entries
from rtfuel.kernel.declarations import Signal
from rtfuel.kernel.tables import FLAG
from rtfuel.signals import dimension_of, unit_of
from rtfuel.simulation import Simulation

_OF_CAUTIONS = {
    "warnings": Signal("This warning is on.", FLAG),
    "exceedances_s": Signal("The time beyond this limit since the reset."),
}


class Kind(enum.Enum):
    """As in `c/fuelsys.h`."""

    RESET_OPTION = enum.auto()
    INPUT = enum.auto()
    OPTIONAL_INPUT = enum.auto()
    POSITION = enum.auto()
    LOAD = enum.auto()
    FAULT = enum.auto()
    FREEZE = enum.auto()
    SIGNAL = enum.auto()


class Variable(NamedTuple):
    name: str
    text: str
    kind: Kind
    action: int
    row: int
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""
    type: Any = float  # or int, or bool
    choices: tuple[str, ...] = ()
    start: float = 0.0


def variables_of(sim: Simulation) -> list[Variable]:
    """Signals come last. An input whose name is taken stands in for its signal, `inputs.NAME`."""
    plant, description = sim._plant, sim.describe()
    groups = (_options, _inputs, _loads, _faults, _signals)
    listed = [variable for group in groups for variable in group(plant, description)]
    taken = {"time", *(variable.name for variable in listed if variable.action != entries.INPUT)}
    variables: dict[str, Variable] = {}
    for variable in listed:
        if variable.action == entries.INPUT and variable.name in taken:
            variable = variable._replace(name=f"inputs.{variable.name}")
        if variable.kind is not Kind.SIGNAL:
            start = entries.host_get(plant.model, plant.state, variable.action, variable.row)
            variable = variable._replace(start=float(start))
        variables.setdefault(variable.name, variable)
    return list(variables.values())


def _options(plant: Plant, description: dict[str, Any]) -> Iterator[Variable]:
    text = "Decides the random faults."
    yield Variable("seed", text, Kind.RESET_OPTION, entries.SEED, 0, 0, 2**53, type=int)
    if starts := description["starts"]:
        text = "What a reset begins with."
        start = Variable("start", text, Kind.RESET_OPTION, entries.START, 0, 0, len(starts))
        yield start._replace(type=int, choices=("(none)", *starts))


def _inputs(plant: Plant, description: dict[str, Any]) -> Iterator[Variable]:
    for name, declared in plant.inputs.items():
        key, _, part = name.partition(".")
        row = plant.names["host_inputs"][name]
        variable = Variable(name, declared.text, Kind.INPUT, entries.INPUT, row)
        if key == "positions":
            choices = tuple(description["components"][part]["positions"])
            yield variable._replace(
                kind=Kind.POSITION, low=0, high=len(choices) - 1, type=int, choices=choices
            )
        else:
            described = description["inputs"][key]
            limits = declared._asdict() if part else described  # some depend on the fuel
            yield variable._replace(
                kind=Kind.OPTIONAL_INPUT if declared.can_release else Kind.INPUT,
                low=limits["low"],
                high=limits["high"],
                unit=_unit(key),
            )


def _loads(plant: Plant, description: dict[str, Any]) -> Iterator[Variable]:
    text = "Setting it changes the tank's contents."
    for name, row in plant.names["tanks"].items():
        most_m3 = description["components"][name]["capacity_m3"]
        yield Variable(f"tanks_m3.{name}", text, Kind.LOAD, entries.LOAD_M3, row, 0, most_m3, "m3")
        yield Variable(f"tanks_kg.{name}", text, Kind.LOAD, entries.LOAD_KG, row, 0, unit="kg")
    text = "Setting it fills the tanks in their order."
    yield Variable("total_kg", text, Kind.LOAD, entries.LOAD_TOTAL, 0, 0, unit="kg")


def _faults(plant: Plant, description: dict[str, Any]) -> Iterator[Variable]:
    for target, part in description["components"].items():
        for fault, details in part["fault_details"].items():
            text = f"{details['text']} A usual severity is {details['default_severity']:g}."
            row = plant.names["faults"][f"{target}.{fault}"]
            yield Variable(f"faults.{target}.{fault}", text, Kind.FAULT, entries.FAULT, row, 0, 1)
    for row, (what, text) in enumerate([("all", "Stops all."), ("fuel", "Stops the quantities.")]):
        yield Variable(f"freeze.{what}", text, Kind.FREEZE, entries.FREEZE, row, 0, 1, type=bool)


def _signals(plant: Plant, description: dict[str, Any]) -> Iterator[Variable]:
    rows = plant.names["signals"]
    for name, term in plant.signals.items():
        declared = _OF_CAUTIONS.get(name.partition(".")[0]) or declared_signal(term)
        kind = bool if declared.kind is FLAG else float
        unit = "" if kind is bool else _unit(name)
        yield Variable(
            name, declared.text, Kind.SIGNAL, entries.SIGNAL, rows[name], unit=unit, type=kind
        )
    for row, (name, (unit, text)) in enumerate(entries.REPORTED.items()):
        yield Variable(name, text, Kind.SIGNAL, entries.REPORT, row, unit=unit)


def _unit(name: str) -> str:
    """Other tools take a load factor's "g" for a gram."""
    return "" if dimension_of(name) == "load_factor" else unit_of(name)
