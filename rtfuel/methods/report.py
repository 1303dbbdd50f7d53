"""What every method returns, and the checks of its arguments."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from rtfuel.errors import InputError, quoted
from rtfuel.files.table import Table
from rtfuel.units import parse_quantity, to_unit

# A reading that stands exactly on its limit is within it, whatever the last bit of its conversion.
ROUNDING = 1e-9

_LISTED_HEADINGS = 12


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool | None
    """None where the data to judge it were not given."""
    detail: str


@dataclass(frozen=True, kw_only=True)
class Report:
    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether no check failed."""
        return all(check.passed is not False for check in self.checks)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"passed": self.passed, **_fields(self)}


def _fields(value: Any) -> dict[str, Any]:
    names = (field.name for field in dataclasses.fields(value) if field.repr)
    return {name: _plain(getattr(value, name)) for name in names}


def _plain(value: object) -> Any:
    if dataclasses.is_dataclass(value):
        return value.to_dict() if isinstance(value, Report) else _fields(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def table_notes(*tables: Table) -> list[str]:
    """Notes on the columns and rows left out: a misspelt heading would otherwise pass unseen."""
    return [
        f"Columns not used in {table.path}: "
        + ", ".join(map(quoted, table.unused[:_LISTED_HEADINGS]))
        + (" and more." if len(table.unused) > _LISTED_HEADINGS else ".")
        for table in tables
        if table.unused
    ] + [f"In {table.path}: {note}." for table in tables for note in table.notes]


def bounded(value: object, name: str, dimension: str, low: float, high: float, unit: str) -> float:
    """An argument in SI, refused unless it is from `low` to `high`, which are in `unit`."""
    si_value = parse_quantity(value, dimension, name)
    typed = to_unit(si_value, unit)
    if not low - ROUNDING * abs(low) <= typed <= high + ROUNDING * abs(high):
        span = f"{low:g} to {high:g} {unit}".rstrip()
        raise InputError(f"{name}: {shown(si_value, unit)} is outside {span}")
    return si_value


def shown(si_value: float, unit: str, digits: int = 4) -> str:
    """For people to read, and for the quantity parser to read back."""
    rounded = float(f"{to_unit(si_value, unit):.{digits}g}")
    return f"{rounded + 0.0:.12g} {unit.removeprefix('delta_')}".rstrip()
