"""The figures that a calibration may change, and how far."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rtfuel.description.aircraft import Aircraft, system_of, variant_of
from rtfuel.description.system import System
from rtfuel.description.variants import with_variant
from rtfuel.errors import InputError, quoted
from rtfuel.files.toml import validate
from rtfuel.numerals import is_bare_number, split_quantity
from rtfuel.runtime.values import name_in
from rtfuel.toolkit.component import Component
from rtfuel.unit_registry import DIMENSIONS
from rtfuel.units import parse_quantity, to_unit

MAX_PARAMETERS = 12
USUAL_TOLERANCE = 0.15  # a guess, for when the user states none


class Parameter(NamedTuple):
    kind: str
    component: str
    key: str
    start: float
    low: float
    high: float
    unit: str

    @property
    def name(self) -> str:
        return f"{self.component}.{self.key}"

    def typed(self, value: float) -> float | str:
        """As an aircraft file would give it."""
        size = float(f"{to_unit(value, self.unit) if self.unit else value:.5g}")
        return f"{size:g} {self.unit}" if self.unit else size


def parse_parameters(system: System, bounds: Mapping[str, object]) -> list[Parameter]:
    """From the two bounds of each "PART.KEY"."""
    if not isinstance(bounds, Mapping):
        raise InputError(f"fit: expected a map of bounds, not {quoted(bounds)}", "bad_type")
    if len(bounds) > MAX_PARAMETERS:
        raise InputError(f"fit: {len(bounds)} figures are more than the limit of {MAX_PARAMETERS}")
    return [_parse(system, name, pair) for name, pair in bounds.items()]


def split_bounds(texts: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Each text is "PART.KEY=LOW..HIGH"."""
    bounds = {}
    for text in texts:
        name, _, span = (part.strip() for part in text.partition("="))
        low, has_range, high = span.partition("..")
        if not ("." in name and has_range):
            raise InputError(
                f"fit: expected PART.KEY=LOW..HIGH, as in pump_left.head_scale=0.9..1.1, not "
                f"{quoted(text)}"
            )
        if name in bounds:
            raise InputError(f"fit: {quoted(name)} is given twice")
        bounds[name] = low.strip(), high.strip()
    return bounds


def usual_parameters(aircraft: Aircraft, system: System) -> list[Parameter]:
    """Each pump's head and each relief valve's crack pressure. A mirrored twin follows its own."""
    tables, parameters = aircraft.to_dict(), []
    for kind, key, unit in (("pump", "head_scale", ""), ("relief_valve", "crack_pressure", "psi")):
        for name in tables.get(kind, ()):
            part: Any = system.components[name]
            start = getattr(part, key)
            low, high = start * (1.0 - USUAL_TOLERANCE), start * (1.0 + USUAL_TOLERANCE)
            if kind == "relief_valve":
                high = min(high, 0.5 * (start + part.rated_drop))
            if low < high:
                parameters.append(Parameter(kind, name, key, start, low, high, unit))
    if not 0 < len(parameters) <= MAX_PARAMETERS:
        raise InputError(
            f"fit: {aircraft.name} has {len(parameters)} pumps and relief valves; name from 1 to "
            f"{MAX_PARAMETERS} figures to fit, such as filter.k"
        )
    return parameters


def _parse(system: System, name: str, pair: object) -> Parameter:
    component, _, key = str(name).partition(".")
    part = system.components[name_in("fit", "component", component, system.components)]
    dimensions = _dimensions(part)
    dimension = dimensions[name_in("fit", f"figure of {component}", key, dimensions)]
    field = f"fit: {name}"
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise InputError(f"{field}: expected two bounds, not {quoted(pair)}", "bad_type")
    first, last = pair
    high = parse_quantity(last, dimension, field)
    unit = split_quantity(last)[1] if isinstance(last, str) else ""
    if unit and isinstance(first, str) and is_bare_number(first):
        first = f"{first} {unit}"  # "30..35 psi"
    low = parse_quantity(first, dimension, field)
    if not low < high:
        raise InputError(f"{field}: the first bound must be below the second")
    unit = "" if dimension == "ratio" else unit or DIMENSIONS[dimension].example
    return Parameter(part.kind, component, key, getattr(part, key), low, high, unit)


def _dimensions(part: Component) -> dict[str, str]:
    """Of the part's figures that are single numbers."""
    dimensions = {}
    for key, schema in type(part).model_json_schema(by_alias=False)["properties"].items():
        if isinstance(getattr(part, key), float):
            dimensions[key] = schema.get("anyOf", [schema])[0].get("x-dimension", "ratio")
    return dimensions


class Adjustable:
    """One variant of an aircraft, with other values for some of its figures."""

    def __init__(self, aircraft: Aircraft, variant: str | None) -> None:
        self.aircraft, self.variant = aircraft, variant_of(aircraft, variant)
        self.system = system_of(aircraft, variant)
        self._tables = aircraft.to_dict()

    def changes(self, values: Sequence[tuple[Parameter, float | str]]) -> dict[str, Any]:
        """The tables of a variant that has these values on top of the first one's."""
        changes: dict[str, Any] = {}
        if self.variant:
            changes = copy.deepcopy(self._tables["variant"][self.variant])
            changes.pop("note", None)
        for parameter, value in values:
            parts = changes.setdefault(parameter.kind, {})
            parts.setdefault(parameter.component, {})[parameter.key] = value
        return changes

    def adjusted(self, values: Sequence[tuple[Parameter, float]]) -> System:
        tables = with_variant(self._tables, self.changes(values))
        return validate(System, tables, "fit: narrow the bounds")
