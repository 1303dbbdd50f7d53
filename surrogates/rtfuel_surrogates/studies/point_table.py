"""Operating points in a CSV file: a column for each factor."""

from collections.abc import Sequence

from rtfuel.errors import InputError
from rtfuel.files.columns import Column
from rtfuel.files.table import Table, read_table
from rtfuel.files.text import PathLike
from rtfuel_surrogates.studies.design import Block
from rtfuel_surrogates.studies.factors import TEXT, Vocabulary, check_distinct

_ALIASES = {
    "temperature": ("fuel temperature", "temp", "fuel temp"),
    "outside_temperature": ("outside air temperature", "oat"),
    "altitude": ("pressure altitude", "alt"),
    "ambient_pressure": ("ambient", "static pressure"),
    "flow": ("fuel flow", "demand"),
    "bleed_pressure": ("bleed",),
    "true_airspeed": ("tas",),
    "bus_voltage": ("voltage", "volts"),
}


def read_points(
    path: PathLike,
    vocabulary: Vocabulary,
    others: Sequence[Column],
    most_rows: int,
    measured: bool = False,
) -> tuple[Block, Table]:
    """The columns that are factors, checked, and the table, which also has the `others`."""
    columns = list(others)
    for name in vocabulary.names:
        dimensions = vocabulary.kind_of(name, "").dimensions
        dimension = TEXT if dimensions == (TEXT,) else dimensions
        columns.append(Column(name, dimension, _ALIASES.get(name, ()), required=False))
    table = read_table(path, columns, measured)
    if len(table) > most_rows:
        raise InputError(f"{path}: has {len(table):,} rows, and the limit is {most_rows:,}")
    block: Block = {}
    for name in filter(table.__contains__, vocabulary.names):
        dimension = table.dimensions.get(name, TEXT)
        cells = table.text[name] if dimension == TEXT else table[name].tolist()
        checked = [
            vocabulary.checked(name, cell, dimension, f"{path}: line {line}: {name}")
            for line, cell in zip(table.lines, cells, strict=True)
        ]
        block[checked[0][0].shown_in(table.units.get(name, ""))] = [value for _, value in checked]
    check_distinct((f"{path}: {factor.name}", factor) for factor in block)
    return block, table
