"""Variants: other figures for the same parts."""

from collections.abc import Iterator, Mapping
from typing import Any

from rtfuel.description.mirror import mirrored
from rtfuel.description.outline import Outline, tables_in
from rtfuel.errors import InputError, quoted, unknown_name
from rtfuel.files.toml import validate
from rtfuel.parts.catalogue import KINDS


def variant_problems(
    tables: dict[str, Any], outline: Outline, context: dict[str, Any]
) -> Iterator[str]:
    """As it runs, it puts each variant's changes into `tables`, in SI."""
    whole = mirrored(tables)
    for name, changes in tables_in(outline.data.get("variant")).items():
        checked: dict[str, Any] = {}
        tables.setdefault("variant", {})[name] = checked
        for kind, components in changes.items():
            place = f"variant.{name}.{kind}"
            if kind == "note" and isinstance(components, str):
                checked[kind] = components
            elif kind not in KINDS:
                yield str(unknown_name(f"variant.{name}", "kind", kind, KINDS))
            elif not isinstance(components, dict):
                yield f"{place}: expected a table, not {quoted(components)}"
            else:
                checked[kind], written = {}, outline.names_by_kind[kind]
                for part, keys in components.items():
                    try:
                        if part not in written:
                            raise unknown_name(place, kind, part, written)
                        if (base := whole.get(kind, {}).get(part)) is not None:
                            at = f"{place}.{part}"
                            checked[kind][part] = _checked_keys(kind, base, keys, at, context)
                    except InputError as error:
                        yield from str(error).splitlines()


def _checked_keys(
    kind: str, base: dict[str, Any], keys: object, place: str, context: dict[str, Any]
) -> dict[str, Any]:
    if not isinstance(keys, dict):
        raise InputError(f"{place}: expected a table, not {quoted(keys)}")
    own = KINDS[kind]
    structural = (*own.node_keys, *own.sensing_keys, *own.references, *own.structural_keys)
    if fixed := [key for key in keys if key in structural]:
        raise InputError(f"{place}.{fixed[0]}: a variant changes figures, not how parts are joined")
    part = validate(KINDS[kind], base | keys, place, context)
    values = part.model_dump(mode="json", by_alias=True)
    return {key: values[key] for key in keys}


def with_variant(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Both sides of the aircraft. A change to the left side reaches its twin too."""
    return _changed(mirrored(_changed(base, changes)), changes)


def _changed(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    changed = dict(data)
    for kind in KINDS.keys() & changes.keys() & data.keys():
        changed[kind] = {
            name: keys | changes[kind].get(name, {}) for name, keys in data[kind].items()
        }
    return changed
