"""The blocks in C. A field that no kernel writes is a constant, which the compiler can fold.

The others lie in one struct, `Memory`, of which each instance has its own. A block that kernels
reach by offset, or that must be saved, keeps the layout that it has in Python.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from rtfuel.export.translator.spelling import identifier, wrapped
from rtfuel.export.translator.values import (
    INT,
    SMALL,
    BlockType,
    RowType,
    TableType,
    Type,
    UntranslatableError,
    Value,
    c_type_of,
    converted,
    literal,
    scalar_of,
)
from rtfuel.kernel.tables import Tables

_VIEWS = ("as_floats", "as_bytes")


class Field(NamedTuple):
    block: str
    table: str
    name: str  # empty in a table of plain numbers


class Memory:
    def __init__(
        self, blocks: Mapping[str, Tables], variable: Collection[Field], exact: Collection[str]
    ) -> None:
        self.blocks = blocks
        self._exact = exact
        self._variable = {*variable, *(field for block in exact for field in self.fields(block))}

    def fields(self, block: str, table: str | None = None) -> list[Field]:
        """Those of one table, or of the whole block if `table` is none or a view of it all."""
        arrays = self.blocks[block].arrays
        tables = self._tables(block) if table is None or table in _VIEWS else [table]
        return [Field(block, t, name) for t in tables for name in arrays[t].dtype.names or ("",)]

    def is_variable(self, field: Field) -> bool:
        return field in self._variable

    def table(self, block: BlockType, name: str) -> Type:
        declaration = self.blocks[block.block].declarations.get(name)
        if declaration is None:
            raise UntranslatableError(f"{block.block} has no table {name}")
        if declaration.is_single:
            return RowType(block.block, name, True)
        return TableType(block.block, name)

    def has_records(self, table: TableType) -> bool:
        return self.blocks[table.block].arrays[table.table].dtype.names is not None

    def length(self, table: TableType) -> Value:
        rows = len(self.blocks[table.block].arrays[table.table])
        return Value(INT, f"{table.block}_{table.table}_ROWS".upper(), constant=rows)

    def dtype(self, field: Field) -> np.dtype[Any]:
        dtype: np.dtype[Any] = self.blocks[field.block].arrays[field.table].dtype
        if field.name and field.name not in (dtype.names or ()):
            raise UntranslatableError(f"{field.block}.{field.table} has no field {field.name}")
        return dtype[field.name] if field.name else dtype

    def cell(self, field: Field, index: str) -> Value:
        """`index` is empty in a single record."""
        dtype = self.dtype(field)
        if field.table in _VIEWS:
            if field.block not in self._exact:
                raise UntranslatableError(f"{field.block} cannot be reached by offset")
            text = f"(({c_type_of(dtype)} *)&m->{field.block})[{index}]"
        else:
            home = f"m->{field.block}" if self.is_variable(field) else field.block
            text = f"{home}.{identifier(field.table)}" + (f"[{index}]" if index else "")
            text += f".{identifier(field.name)}" if field.name else ""
            if not index and scalar_of(dtype) in (SMALL, INT) and not self.is_variable(field):
                number = self.blocks[field.block].arrays[field.table][field.name][0]
                return converted(Value(scalar_of(dtype), text), INT)._replace(constant=int(number))
        return Value(scalar_of(dtype), text)

    def declarations(self) -> str:
        """The row counts, the constants, `Memory` and `start_memory`, which fills a new one."""
        lines: list[str] = []
        members, starts = [], []
        for block, tables in self.blocks.items():
            counts = (self.length(TableType(block, table)) for table in tables.arrays)
            lines += (f"#define {count.text} INT64_C({count.constant})" for count in counts)
            kind = block.title().replace("_", "")
            constants = [field for field in self.fields(block) if not self.is_variable(field)]
            variables = [field for field in self.fields(block) if self.is_variable(field)]
            if constants:
                lines += ["", *self._struct(f"{kind}Constants", constants)]
                lines += self._data(f"{kind}Constants {block}", constants)
            if variables:
                members.append(f"    {kind} {block};")
                lines += ["", *self._struct(kind, variables)]
            if block in self._exact:
                size = len(tables.as_bytes)
                is_same = f"offsetof({kind}, end_of_block) == {size}"
                lines.append(f"typedef char {block}_has_its_layout[{is_same} ? 1 : -1];")
            elif variables:
                lines += self._data(f"{kind} {block}_at_start", variables)
                starts.append(f"    m->{block} = {block}_at_start;")
            lines.append("")
        lines += ["typedef struct {", *members, "} Memory;", ""]
        lines += ["static void start_memory(Memory *m) {", "    memset(m, 0, sizeof *m);"]
        return "\n".join([*lines, *starts, "}", ""])

    def _tables(self, block: str) -> list[str]:
        return [table for table in self.blocks[block].arrays if table not in _VIEWS]

    def _struct(self, name: str, fields: list[Field]) -> Iterator[str]:
        block = fields[0].block
        tables, is_exact = self.blocks[block], block in self._exact
        by_table = _by_table(fields)
        # C has no empty arrays. In an exact layout, their one row lies past the end.
        spare = [table for table in by_table if is_exact and not len(tables.arrays[table])]
        yield "typedef struct {"
        end = 0
        for table in (table for table in by_table if table not in spare):
            start = tables.arrays[table].ctypes.data - tables.as_bytes.ctypes.data
            if is_exact and start > end:
                yield f"    uint8_t padding_{end}[{start - end}];"
            end = start + tables.arrays[table].nbytes
            yield from self._member(by_table[table], is_exact)
        if is_exact:
            if len(tables.as_bytes) > end:
                yield f"    uint8_t padding_{end}[{len(tables.as_bytes) - end}];"
            yield "    double end_of_block;"
        for table in spare:
            yield from self._member(by_table[table], False)
        yield f"}} {name};"

    def _member(self, fields: list[Field], is_exact: bool) -> Iterator[str]:
        block, table, first_name = fields[0]
        array = self.blocks[block].arrays[table]
        is_single = self.blocks[block].declarations[table].is_single
        name = identifier(table) + ("" if is_single else f"[{max(len(array), 1)}]")
        if not first_name:
            yield f"    {c_type_of(array.dtype)} {name};"
            return
        yield "    struct {"
        starts = [array.dtype.fields[field.name][1] for field in fields]
        for field, start, end in zip(fields, starts, [*starts[1:], array.itemsize], strict=True):
            dtype = self.dtype(field)
            yield f"        {c_type_of(dtype)} {identifier(field.name)};"
            if is_exact and (gap := end - start - dtype.itemsize):
                yield f"        uint8_t padding_{start}[{gap}];"
        yield f"    }} {name};"

    def _data(self, declaration: str, fields: list[Field]) -> Iterator[str]:
        yield f"static const {declaration} = {{"
        tables = self.blocks[fields[0].block]
        for table, members in _by_table(fields).items():
            array, names = tables.arrays[table], [field.name for field in members]
            array = array if len(array) else np.zeros(1, array.dtype)
            columns = [map(_number, (array[name] if name else array).tolist()) for name in names]
            rows = [", ".join(row) for row in zip(*columns, strict=True)]
            if not names[0]:
                yield f"    {{ /* {table} */"
                yield from wrapped(", ".join(rows), 8)
            elif tables.declarations[table].is_single:
                yield from wrapped(f"{{ /* {table}: {', '.join(names)} */", 4)
                yield from wrapped(rows[0], 8)
            else:
                yield from wrapped(f"{{ /* {table}: {', '.join(names)} */", 4)
                yield from (line for row in rows for line in wrapped(f"{{{row}}},", 8))
            yield "    },"
        yield "};"


def _by_table(fields: list[Field]) -> dict[str, list[Field]]:
    tables: dict[str, list[Field]] = {}
    for field in fields:
        tables.setdefault(field.table, []).append(field)
    return tables


def _number(value: float) -> str:
    return literal(value).text
