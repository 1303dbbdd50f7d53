"""An aircraft, read and checked."""

import copy
import functools
import hashlib
import json
import os
from collections.abc import Mapping
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any

from rtfuel.description.inputs import start_problems
from rtfuel.description.reading import checked_tables
from rtfuel.description.system import System, part_problems
from rtfuel.description.variants import with_variant
from rtfuel.description.watching import caution_problems
from rtfuel.errors import InputError, quoted, unknown_name
from rtfuel.files.text import MEGABYTE, PathLike
from rtfuel.files.toml import MAX_LISTED_PROBLEMS, problems_error, read_toml, validate
from rtfuel.fuels import FUELS, Fuel, fuel_among
from rtfuel.parts.catalogue import KINDS
from rtfuel.toolkit.header import MAX_NAME_CHARACTERS

MAX_FILE_BYTES = 4 * MEGABYTE
BUNDLED_FOLDER = Path(__file__).parent.parent / "bundled"
_TEXT_KEYS = ("note", "label", "unit")
# What each bundled aircraft's fingerprint was in every release. Only add to these.
_RELEASED_FINGERPRINTS = {
    "8fa167abd48b3061": "five-tank-gravity",
    "fb816a361f93c548": "high-wing-single",
    "27d0ac23db505a8e": "narrow-body",
    "187b511fa00554f7": "twin-turboprop",
    "0a375cb69684cb0f": "commuter-turboprop",
    "a3414cbb003de9da": "fighter",
    "cac5f71bce714c12": "five-tank-gravity",
    "75e1f5bb4b32cb02": "high-wing-single",
    "58cdf6e0a3d3698f": "injected-single",
    "06708478d406bf00": "narrow-body",
    "78a58290ca80084a": "twin-turboprop",
}


def bundled_names() -> list[str]:
    return sorted(path.stem for path in BUNDLED_FOLDER.glob("*.toml"))


def aircraft_path(aircraft: PathLike) -> Path:
    """The file that a bundled name or a path stands for."""
    path = Path(aircraft)
    if aircraft in bundled_names():
        return BUNDLED_FOLDER / f"{aircraft}.toml"
    if aircraft == path.stem and not os.path.exists(path):  # noqa: PTH110 (never raises)
        raise unknown_name("aircraft", "aircraft or file", aircraft, bundled_names())
    return path


class Aircraft:
    """A checked description of a fuel system. Get one from `load` or `from_dict`."""

    def __init__(self, data: Mapping[str, Any], source: str, folder: Path | None) -> None:
        self._tables = checked_tables(data, source, folder)
        self._tables.setdefault("name", Path(source).stem[:MAX_NAME_CHARACTERS])
        self._source = source
        self._systems: dict[str | None, System] = {}
        for variant in self.variants:
            system_of(self, variant)
        system = system_of(self)
        _, fuel = fuel_of(system, None)
        fuel.check_temperature(
            system.default_fuel_temperature, f"{source}: default_fuel_temperature"
        )
        if problems := list(islice(start_problems(system, fuel), MAX_LISTED_PROBLEMS)):
            raise problems_error(source, problems)

    @classmethod
    def load(cls, aircraft: "PathLike | Aircraft") -> "Aircraft":
        """A bundled aircraft by its name, or an aircraft file by its path."""
        if isinstance(aircraft, Aircraft):
            return aircraft
        if not isinstance(aircraft, str | os.PathLike):
            message = f"aircraft: expected a name or a path, not {quoted(aircraft)}"
            raise InputError(message, "bad_type")
        path = aircraft_path(aircraft)
        return cls(read_toml(path, MAX_FILE_BYTES), str(path), path.parent)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Aircraft":
        """From the tables of an aircraft file. Curves are given in place: no file is read."""
        if not isinstance(data, Mapping):
            raise InputError(f"aircraft: expected a map, not {quoted(data)}", "bad_type")
        return cls(dict(data), "aircraft", None)

    def to_dict(self) -> dict[str, Any]:
        """Its tables in SI, complete in themselves, as `from_dict` takes them."""
        return copy.deepcopy(self._tables)

    @property
    def name(self) -> str:
        return str(self._tables["name"])

    @property
    def variants(self) -> list[str]:
        return list(self._tables.get("variant", ()))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of its parts and figures. Comments, notes, titles and units do not change it."""
        tables = _without_text(self._tables, ("name", "title", "notes"))
        for kind in KINDS.keys() & tables.keys():
            tables[kind] = {n: _without_text(part, _TEXT_KEYS) for n, part in tables[kind].items()}
        if starts := tables.get("start"):  # their order gives their numbers in an export
            tables["start"] = [[n, _without_text(start, ("title",))] for n, start in starts.items()]
        tables["variant"] = {
            name: _without_text(changes, ("note",))
            for name, changes in tables.get("variant", {}).items()
        }
        ordered = [
            list(tables.get("rule", ())),
            {name: list(part["positions"]) for name, part in tables.get("selector", {}).items()},
        ]
        # Rounded, since the last bit of a converted quantity depends on its unit.
        rounded = json.loads(json.dumps([tables, ordered]), parse_float=lambda x: f"{float(x):.9e}")
        return hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()[:16]

    def __repr__(self) -> str:
        return f"<Aircraft {self.name!r}>"


def fingerprints_of(aircraft: Aircraft) -> list[str]:
    """Its own and, if it is a bundled aircraft, those that it had in earlier releases."""
    former = (
        fingerprint
        for fingerprint, name in _RELEASED_FINGERPRINTS.items()
        if _bundled_fingerprint(name) == aircraft.fingerprint
    )
    return list(dict.fromkeys([aircraft.fingerprint, *former]))


def is_named_by(aircraft: Aircraft, fingerprint: object) -> bool:
    """Whether what was stored under this fingerprint belongs to the aircraft."""
    return fingerprint == aircraft.fingerprint or fingerprint in fingerprints_of(aircraft)


@functools.cache
def _bundled_fingerprint(name: str) -> str:
    return Aircraft.load(name).fingerprint


def _without_text(table: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key not in keys}


def variant_of(aircraft: Aircraft, variant: object) -> str | None:
    """A variant's checked name. None stands for the aircraft's default."""
    if variant is None:
        default: str | None = aircraft._tables.get("default_variant")
        return default
    if not isinstance(variant, str) or variant not in aircraft.variants:
        raise unknown_name("variant", "variant", variant, aircraft.variants)
    return variant


def system_of(aircraft: Aircraft, variant: str | None = None) -> System:
    """Both sides of the aircraft, with a variant's figures."""
    variant = variant_of(aircraft, variant)
    if variant not in aircraft._systems:
        tables, source = aircraft._tables, aircraft._source
        system = validate(
            System, with_variant(tables, tables["variant"][variant] if variant else {}), source
        )
        found = chain(part_problems(system), caution_problems(system))
        if problems := list(islice(found, MAX_LISTED_PROBLEMS)):
            raise problems_error(f"{source}: variant.{variant}" if variant else source, problems)
        aircraft._systems[variant] = system
    return aircraft._systems[variant]


def fuel_of(system: System, name: object) -> tuple[str, Fuel]:
    """A fuel's own name, and the fuel. None stands for the aircraft's default."""
    fuels = FUELS | system.fuel
    fuel = fuel_among(fuels, system.default_fuel if name is None else name, "fuel")
    for known, candidate in fuels.items():
        if candidate is fuel:
            return known, fuel
    raise InputError("fuel: expected a name; define a fuel of your own in the aircraft", "bad_type")
