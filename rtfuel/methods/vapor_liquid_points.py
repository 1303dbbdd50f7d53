"""The vapor/liquid ratio at each operating point in a file."""

from dataclasses import dataclass
from typing import Any

from rtfuel.errors import InputError
from rtfuel.files.columns import Column
from rtfuel.files.table import read_table
from rtfuel.files.text import PathLike
from rtfuel.methods.report import Report, table_notes
from rtfuel.methods.vapor_liquid import VaporLiquidReport, analyse_vapor_liquid
from rtfuel.methods.volatility import Volatility

MAX_POINTS = 100_000

_COLUMNS = {
    "temperature_k": Column("temperature", "temperature", ("fuel temperature",), required=False),
    "tank_pressure_pa": Column("tank_pressure", "absolute_pressure", required=False),
    "inlet_pressure_pa": Column("inlet_pressure", "absolute_pressure", required=False),
    "target_ratio": Column("target_ratio", "ratio", required=False),
}
_FUEL = ("fuel", "reid_vapor_pressure_pa", "distillation_slope", "specific_gravity")
_NEEDED = (("temperature_k",), ("tank_pressure_pa",), ("inlet_pressure_pa", "target_ratio"))


@dataclass(frozen=True)
class VaporLiquidPoints(Report):
    points: tuple[VaporLiquidReport, ...]


def analyse_vapor_liquid_points(points: PathLike, **options: Any) -> VaporLiquidPoints:
    """`analyse_vapor_liquid` for each row of a CSV file. Its `options` hold for every row."""
    volatility = Volatility.checked(*map(options.get, _FUEL))
    table = read_table(points, list(_COLUMNS.values()), measured=True)
    if len(table) > MAX_POINTS:
        raise InputError(f"{points}: has more than the limit of {MAX_POINTS} points")
    columns = {key: table[column.name] for key, column in _COLUMNS.items() if column.name in table}
    for keys in _NEEDED:
        count = sum((key in columns) + (options.get(key) is not None) for key in keys)
        if count != 1:
            names = " or ".join(_COLUMNS[key].name for key in keys)
            found = "missing" if count == 0 else "given more than once"
            raise InputError(f"{points}: {names}: {found}; give one column or one option for it")
    reports = []
    for row, line in enumerate(table.lines):
        point = {key: values[row] for key, values in columns.items()}
        try:
            reports.append(analyse_vapor_liquid(**options | point))
        except InputError as error:
            raise InputError(f"{points}: line {line}: {error}", error.code) from None
    return VaporLiquidPoints(tuple(reports), notes=(*table_notes(table), *volatility.notes))
