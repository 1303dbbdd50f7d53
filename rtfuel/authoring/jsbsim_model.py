"""Reads the tanks and engines of a JSBSim aircraft. JSBSim need not be installed."""

import importlib.util
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from rtfuel.errors import InputError, quoted, unknown_name
from rtfuel.files.text import MEGABYTE, read_text
from rtfuel.toolkit.fields import Position
from rtfuel.units import from_unit, parse_quantity

MAX_FILE_BYTES = 8 * MEGABYTE
MAX_TANKS = 100
MAX_ENGINES = 32

# JSBSim's spellings that differ from ours.
_UNITS = {"GAL": "US gal", "LTR": "L", "CC": "cm3", "LBS/GAL": "lb/US gal", "KG/L": "kg/L"}
_UNITS |= {unit: unit.lower() for unit in ("M3", "FT3", "IN3", "KM", "CM")}
_ENGINE_FOLDERS = ("Engines", "engines", "Engine", "engine", ".", "../../engine")
_W_PER_HP = 745.7


class HostTank(NamedTuple):
    number: int
    capacity_kg: float
    unusable_m3: float | None
    position: Position | None
    priority: int
    fuel_name: str
    density_kg_m3: float | None


class HostEngine(NamedTuple):
    number: int
    file: str
    kind: str
    """As in "turbine" or "piston"; empty if its file was not found."""
    feeds: list[int]
    position: Position | None
    full_flow_kg_s: float | None
    """At sea level, without afterburner."""
    basis: str
    """What that flow is worked out from."""


class HostAircraft(NamedTuple):
    path: Path
    tanks: list[HostTank]
    engines: list[HostEngine]


def read_jsbsim(model: str) -> HostAircraft:
    """`model` is an XML file, its folder, or the name of an aircraft in the jsbsim package."""
    path = _find_model(model)
    root = _read_xml(path)
    if root.tag.lower() != "fdm_config":
        raise InputError(f"{path}: is not a JSBSim aircraft: it starts with {quoted(root.tag)}")
    propulsion = root.find("propulsion")
    if propulsion is not None and (name := propulsion.get("file")):
        included = _find_file(name, [path.parent])
        if included is None:
            raise InputError(f"{path}: propulsion: its file {quoted(name)} is not beside it")
        propulsion = _read_xml(included)
    if propulsion is None:
        return HostAircraft(path, [], [])
    tanks, engines = propulsion.findall("tank"), propulsion.findall("engine")
    if len(tanks) > MAX_TANKS or len(engines) > MAX_ENGINES:
        raise InputError(f"{path}: passes the limit of {MAX_TANKS} tanks or {MAX_ENGINES} engines")
    if any(tank.get("type", "").upper() == "OXIDIZER" for tank in tanks):
        raise InputError(f"{path}: has oxidizer tanks; rtfuel carries one fuel, and no rockets")
    return HostAircraft(
        path,
        [_tank(tank, i, f"{path}: tank {i}") for i, tank in enumerate(tanks)],
        [_engine(engine, i, path, len(tanks)) for i, engine in enumerate(engines)],
    )


def _package_folders(name: str) -> Iterator[Path]:
    spec = importlib.util.find_spec("jsbsim")
    for root in (spec and spec.submodule_search_locations) or ():
        yield Path(root, name)


def _find_model(model: str) -> Path:
    path = Path(model)
    if os.path.isdir(path):  # noqa: PTH112 (never raises)
        return path / f"{path.resolve().name}.xml"
    if os.path.lexists(path) or path.suffix or model != path.name:
        return path
    files = [file for root in _package_folders("aircraft") for file in root.glob("*/*.xml")]
    known = {file.stem: file for file in sorted(files) if file.stem == file.parent.name}
    if not known:
        raise InputError(f"{model}: no such file; to import by name, pip install jsbsim")
    for name, file in known.items():
        if name.lower() == model.lower():
            return file
    raise unknown_name("MODEL", "file or JSBSim aircraft", model, known)


def _find_file(name: str, folders: list[Path]) -> Path | None:
    name = name if name.lower().endswith(".xml") else f"{name}.xml"
    return next(filter(os.path.isfile, (folder / name for folder in folders)), None)


def _read_xml(path: Path) -> Element:
    text = read_text(path, MAX_FILE_BYTES)
    if "<!ENTITY" in text:
        raise InputError(f"{path}: declares XML entities, which are not read; write them out")
    try:
        return ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{path}: not valid XML: {error}") from None


def _number(parent: Element, tag: str, place: str) -> float | None:
    """None if it is absent, or is a function or a table."""
    element = parent.find(tag)
    if element is None or len(element):
        return None
    text = (element.text or "").strip()
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not abs(number) < 1e9:
        raise InputError(f"{place}: {tag}: expected a number, not {quoted(text)}")
    return number


def _quantity(
    parent: Element, tag: str, dimension: str, default_unit: str, place: str
) -> float | None:
    element, number = parent.find(tag), _number(parent, tag, place)
    if element is None or number is None:
        return None
    unit = element.get("unit", default_unit)
    return parse_quantity(f"{number!r} {_UNITS.get(unit, unit)}", dimension, f"{place}: {tag}")


def _position(location: Element | None, place: str) -> Position | None:
    """JSBSim's structural frame is ours: x aft, y right, z up."""
    if location is None:
        return None
    unit = location.get("unit", "IN")
    x_m, y_m, z_m = (
        _quantity(location, axis, "length", unit, f"{place}: location") or 0.0 for axis in "xyz"
    )
    return x_m, y_m, z_m


def _tank(tank: Element, number: int, place: str) -> HostTank:
    priority = _number(tank, "priority", place)
    return HostTank(
        number,
        _quantity(tank, "capacity", "mass", "LBS", place) or 0.0,
        _quantity(tank, "unusable-volume", "volume", "GAL", place),
        _position(tank.find("location"), place),
        1 if priority is None else int(priority),
        (tank.findtext("type") or "").strip().upper(),
        _quantity(tank, "density", "density", "LBS/GAL", place),
    )


def _engine(engine: Element, number: int, path: Path, tank_count: int) -> HostEngine:
    place, name = f"{path}: engine {number}", engine.get("file", "")
    known_tanks = {str(i): i for i in range(tank_count)}
    feeds = [(feed.text or "").strip().removesuffix(".0") for feed in engine.findall("feed")]
    for feed in feeds if tank_count else ():
        if feed not in known_tanks:
            raise InputError(f"{place}: feed: expected 0 to {tank_count - 1}, not {quoted(feed)}")
    location = engine.find("thruster/location")  # JSBSim ignores the engine's own
    position = _position(engine.find("location") if location is None else location, place)

    folders = [*(path.parent / folder for folder in _ENGINE_FOLDERS), *_package_folders("engine")]
    kind, flow_kg_s, basis = "", None, ""
    if file := _find_file(name, folders):
        definition = _read_xml(file)
        kind = definition.tag.lower().removesuffix("_engine")
        flow_kg_s, basis = _full_flow(definition, kind, str(file))
    numbers = sorted({known_tanks[feed] for feed in feeds if tank_count})
    return HostEngine(number, name, kind, numbers, position, flow_kg_s, basis)


def _full_flow(definition: Element, kind: str, place: str) -> tuple[float | None, str]:
    """Rated thrust or power, times the specific consumption in lb/h for each lbf or hp."""
    if kind not in _RATINGS:
        return None, ""
    rating_tag, rating_units, consumption_tag, usual = _RATINGS[kind]
    rating = _number(definition, rating_tag, place)
    consumption = _number(definition, consumption_tag, place)
    units = {element.tag: element.get("unit", "").upper() for element in definition}
    if not rating or rating < 0.0 or units[rating_tag] not in rating_units:
        return None, ""
    basis = f"{rating_tag} times {consumption_tag}"
    if not consumption or consumption < 0.0:
        consumption, basis = usual, f"{rating_tag} times an assumed {consumption_tag} of {usual}"
    elif consumption_tag == "bsfc" and units["bsfc"] == "KG/KW*HR":  # JSBSim converts no other
        consumption *= _W_PER_HP / 1000.0 / from_unit(1.0, "lb")
    pounds_an_hour = rating * rating_units[units[rating_tag]] * consumption
    return parse_quantity(f"{pounds_an_hour!r} lb/h", "mass_flow", place), basis


_THRUST_UNITS = {"": 1.0, "LBS": 1.0, "N": 0.224809}
_POWER_UNITS = {"": 1.0, "HP": 1.0, "WATTS": 1.0 / _W_PER_HP}
_RATINGS = {
    "turbine": ("milthrust", _THRUST_UNITS, "tsfc", 0.8),
    "turboprop": ("maxpower", _POWER_UNITS, "psfc", 0.6),
    "piston": ("maxhp", _POWER_UNITS, "bsfc", 0.45),
}
