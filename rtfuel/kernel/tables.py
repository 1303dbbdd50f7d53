"""Named record arrays in one block of memory, which jitted code receives as a single pointer.

`model.pumps[i].link` reads the same in Python and in a kernel. The numba type depends on the
class alone, never on the row counts, so a new aircraft needs no compilation.
"""

import operator
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numba
import numpy as np
from numba import extending
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr

from rtfuel.kernel.declarations import Ranged, kind_of

FLOAT = np.float64
FLAG = np.bool_
BYTE = np.uint8
INDEX = np.uint32
COUNT = np.int64

Row = Any  # one record of a table
Table = Any  # an array of records or of plain numbers

_ALIGNMENT_BYTES = 64


class Declaration(NamedTuple):
    dtype: np.dtype[Any]
    is_single: bool
    fields: Mapping[str, Any]
    """Each as it was declared: a numpy type, or one of the meanings in `declarations.py`."""


def table(**fields: object) -> Table:
    """Declare a table of records."""
    kinds = {name: kind_of(field) for name, field in fields.items()}
    stored = [(name, FLOAT if isinstance(kind, Ranged) else kind) for name, kind in kinds.items()]
    return Declaration(np.dtype(stored, align=True), False, fields)


def single(**fields: object) -> Row:
    """Declare one record."""
    return table(**fields)._replace(is_single=True)


def column(kind: type) -> Table:
    """Declare a table of plain numbers."""
    return Declaration(np.dtype(kind), False, {})


class Tables(int):
    """The block starts with a directory that holds each table's offset and length.

    As an int it is the block's address, which a call into jitted code takes with no look-up.
    """

    declarations: ClassVar[dict[str, Declaration]] = {}
    unrolls_loops: ClassVar[bool] = False
    arrays: dict[str, Table]
    _places: dict[str, tuple[int, int]]
    # The whole block, for data that refers to a field by its offset.
    as_floats = column(FLOAT)
    as_bytes = column(BYTE)

    def __init_subclass__(cls, more: Iterable[Mapping[str, Declaration]] = ()) -> None:
        members = vars(Tables) | cls.declarations | vars(cls)
        cls.declarations = {k: v for k, v in members.items() if isinstance(v, Declaration)}
        for name, declaration in chain.from_iterable(tables.items() for tables in more):
            if cls.declarations.setdefault(name, declaration) is not declaration:
                raise TypeError(f"{cls.__name__}: the table {name!r} is declared twice")

    @classmethod
    def directory_bytes(cls) -> int:
        return _aligned(16 * len(cls.declarations))

    def __new__(cls, lengths: Mapping[str, int]) -> Self:
        """All zeros. A table that `lengths` leaves out is empty."""
        places: dict[str, tuple[int, int]] = {}
        size = cls.directory_bytes()
        for name, declaration in cls.declarations.items():
            length = 1 if declaration.is_single else lengths.get(name, 0)
            places[name] = (size, length)
            size += _aligned(length * declaration.dtype.itemsize)
        places.update(as_floats=(0, size // 8), as_bytes=(0, size))

        room = np.zeros((size + _ALIGNMENT_BYTES) // 8, np.int64)
        block = room[-room.ctypes.data % _ALIGNMENT_BYTES // 8 :][: size // 8]
        block[: 2 * len(places)] = np.ravel(list(places.values()))
        self = super().__new__(cls, block.ctypes.data)
        self.arrays, self._places = {}, places
        for name, (dtype, is_single, _) in self.declarations.items():
            array = self.arrays[name] = np.ndarray(places[name][1], dtype, block, places[name][0])
            view = array.view(np.recarray) if dtype.names else array
            setattr(self, name, view[0] if is_single else view)
        return self

    def offset_of(self, table_name: str, row: int, field: str) -> int:
        """Where a field lies in `as_bytes`."""
        dtype: Any = self.declarations[table_name].dtype
        return int(self._places[table_name][0] + row * dtype.itemsize + dtype.fields[field][1])

    def __reduce__(self) -> Any:
        raise TypeError("tables cannot be copied or pickled: take a snapshot instead")


class Extensible(Tables):
    """A block to which the kinds of part add their own tables."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Table: ...


def _aligned(size_bytes: int) -> int:
    return -(-size_bytes // _ALIGNMENT_BYTES) * _ALIGNMENT_BYTES


# The rest teaches numba to read the directory.


class _TablesType(types.Type):
    def __init__(self, python_class: type[Tables]) -> None:
        self.python_class = python_class
        super().__init__(f"{python_class.__module__}.{python_class.__name__}")

    def array_type(self, name: str) -> Any:
        row_type = numba.from_dtype(self.python_class.declarations[name].dtype)
        return _TableType(row_type, 1, "C", name=f"table({row_type})")


class _TableType(types.Array):
    """As in C, no index counts from the end, which saves a test at every look-up."""


def _lower_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (table_type, index_type), (rows, index) = signature.args, arguments
    data = context.make_array(table_type)(context, builder, rows).data
    row = builder.gep(data, [context.cast(builder, index, index_type, types.intp)], inbounds=True)
    return context.unpack_value(builder, table_type.dtype, row)


class _TablesAttributes(AttributeTemplate):  # type: ignore[misc]
    key = _TablesType

    def generic_resolve(self, tables_type: _TablesType, name: str) -> Any:
        declaration = tables_type.python_class.declarations.get(name)
        if declaration is None:
            return None
        array_type = tables_type.array_type(name)
        return array_type.dtype if declaration.is_single else array_type


def _type_of(tables: Tables, _context: Any) -> _TablesType:
    return _TablesType(type(tables))


def _unbox(_type: _TablesType, python_object: Any, unboxer: Any) -> Any:
    return extending.NativeValue(unboxer.pyapi.long_as_voidptr(python_object))


def _lower_table(context: Any, builder: Any, tables_type: Any, block: Any, name: str) -> Any:
    if not tables_type.python_class.unrolls_loops:
        builder.function.attributes.add("optsize")  # unrolling a loop of a few rows only slows it
    declarations = tables_type.python_class.declarations
    directory = builder.bitcast(block, cgutils.intp_t.as_pointer())
    slot = 2 * list(declarations).index(name)
    offset, length = (builder.load(cgutils.gep(builder, directory, slot + i)) for i in (0, 1))
    for load in (offset, length):
        load.set_metadata("invariant.load", builder.module.add_metadata([]))

    array_type = tables_type.array_type(name)
    array = context.make_array(array_type)(context, builder)
    data = builder.bitcast(builder.gep(block, [offset]), array.data.type)
    if declarations[name].is_single:
        return data
    item_size = cgutils.intp_t(declarations[name].dtype.itemsize)
    context.populate_array(
        array, data=data, shape=[length], strides=[item_size], itemsize=item_size, meminfo=None
    )
    return array._getvalue()


extending.typeof_impl.register(Tables)(_type_of)
extending.register_model(_TablesType)(extending.models.OpaqueModel)
extending.unbox(_TablesType)(_unbox)
infer_getattr(_TablesAttributes)
lower_getattr_generic(_TablesType)(_lower_table)
extending.register_model(_TableType)(extending.models.ArrayModel)
extending.lower_builtin(operator.getitem, _TableType, types.Integer)(_lower_row)
