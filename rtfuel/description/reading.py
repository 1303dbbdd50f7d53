"""From the tables of a file to a checked description, or to a list of all its problems."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from itertools import chain, islice
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rtfuel.description.mirror import mirrored
from rtfuel.description.name_checks import name_problems
from rtfuel.description.outline import Outline, tables_in
from rtfuel.description.plumbing_checks import plumbing_problems
from rtfuel.description.system import FORMAT, System, part_problems, plain
from rtfuel.description.variants import variant_problems
from rtfuel.errors import InputError, quoted
from rtfuel.files.toml import MAX_LISTED_PROBLEMS, check_format, problems_error, validate
from rtfuel.fuels import FUELS, fuel_among
from rtfuel.parts.catalogue import KINDS
from rtfuel.toolkit.component import Component
from rtfuel.toolkit.curve_files import MAX_CURVE_ROWS
from rtfuel.toolkit.fields import MAX_NAME_LENGTH
from rtfuel.toolkit.header import Header

MAX_COMPONENTS = 20_000

# A suggestion searches every name, so a huge file gets fewer of them.
_HUGE_ENTRIES = 2000
_PROBLEMS_WHEN_HUGE = 10
_USUAL_DENSITY_KG_M3 = 800.0
_LISTS = ("curve", "shape", "deck", "segments", "all", "any", "reset", "outlets", "inlets", "tanks")


def checked_tables(data: Mapping[str, Any], source: str, folder: Path | None) -> dict[str, Any]:
    """The same tables in SI, with the rows of CSV files in place. Those are read from `folder`."""
    check_format(data, source, FORMAT)
    _check_size(data, source)
    context = {"folder": folder, "density_kg_m3": _default_density_kg_m3(data)}
    unknown_kinds = dict(_unknown_kinds(data))
    messages = [f"{source}: {problem}" for problem in unknown_kinds.values()]
    try:
        known = {key: value for key, value in data.items() if key not in unknown_kinds}
        tables = plain(validate(System, known, source, context))
    except InputError as error:
        messages.append(str(error))
        tables = _sound_parts(data, context)
    else:
        _check_size(tables, source)

    outline = Outline(data)
    found = chain(
        name_problems(outline),
        plumbing_problems(outline),
        _placing_problems(tables),
        variant_problems(tables, outline, context),
    )
    most = _PROBLEMS_WHEN_HUGE if len(outline.entries) > _HUGE_ENTRIES else MAX_LISTED_PROBLEMS
    if problems := list(islice(found, most)):
        more = ["and perhaps more; fix these first"] * (len(problems) == most)
        messages.append(str(problems_error(source, problems + more)))
    if messages:
        raise InputError("\n".join(messages))
    return tables


def _default_density_kg_m3(data: Mapping[str, Any]) -> float:
    """A problem with the fuel is reported where it stands, so here any density will do."""
    keys = ("format", "version", "default_fuel", "default_fuel_temperature", "fuel")
    try:
        header = Header.model_validate({key: data[key] for key in keys if key in data})
        fuel = fuel_among(FUELS | header.fuel, header.default_fuel, "default_fuel")
        fuel.check_temperature(header.default_fuel_temperature, "default_fuel_temperature")
    except ValueError:
        return _USUAL_DENSITY_KG_M3
    return fuel.density_kg_m3(header.default_fuel_temperature)


def _unknown_kinds(data: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Tables of tables that the format does not have."""
    unknown = (key for key in data if key not in System.model_fields and tables_in(data[key]))
    tables = [*KINDS, "nodes", "limits", "fuel", "variant", "start"]
    for key in islice(unknown, MAX_LISTED_PROBLEMS):
        nearest = get_close_matches(str(key)[:MAX_NAME_LENGTH].lower(), tables, n=1, cutoff=0.7)
        hint = f"did you mean {nearest[0]!r}? The" if nearest else "the"
        name = key if str(key).isidentifier() and len(key) <= MAX_NAME_LENGTH else quoted(key)
        yield key, f"{name}: unknown kind of part; {hint} kinds are {', '.join(sorted(KINDS))}"


def _check_size(data: Mapping[str, Any], source: str) -> None:
    """Each variant is a whole system of its own, so it counts everything again."""
    parts = [part for kind in KINDS for part in tables_in(data.get(kind)).values()]
    lists = (part.get(key) for part in parts for key in _LISTS)
    rows = sum(len(listed) for listed in lists if isinstance(listed, list))
    rows += len(nodes) if isinstance(nodes := data.get("nodes"), dict) else 0
    copies = max(len(tables_in(data.get("variant"))), 1)
    for count, what, limit in [
        (len(parts), "components", MAX_COMPONENTS),
        (rows, "nodes and rows of curves and lists", MAX_CURVE_ROWS),
    ]:
        if count * copies > limit:
            each = f" in each of {copies} variants" * (copies > 1)
            raise InputError(f"{source}: has {count} {what}{each}; the limit is {limit} in all")


def _sound_parts(data: Mapping[str, Any], context: dict[str, Any]) -> dict[str, Any]:
    """The nodes and components that have no problem of their own, for the checks between them."""
    sound = {key: data[key] for key in ("format", "version")}
    sound["mirror"] = data.get("mirror") is True
    sound |= {key: dict(data[key]) for key in (*KINDS, "nodes") if isinstance(data.get(key), dict)}
    try:
        System.model_validate(sound, context=context)
    except ValidationError as error:
        for detail in error.errors(include_url=False, include_context=False, include_input=False):
            table, name, *_ = detail["loc"]
            sound[str(table)].pop(name, None)
    try:
        return plain(System.model_validate(sound, context=context))
    except ValidationError:  # a limit on the whole file has been reached
        return {key: data[key] for key in ("format", "version")}


def _placing_problems(tables: dict[str, Any]) -> Iterator[str]:
    kinds = (kind for kind, part in KINDS.items() if part.problems is not Component.problems)
    keys = ("format", "version", "mirror", "nodes", *kinds)
    placed = mirrored({key: tables[key] for key in keys if key in tables})
    try:
        system = System.model_validate(placed)
    except ValidationError:  # a twin's name is too long, which the whole system reports
        return
    yield from part_problems(system)
