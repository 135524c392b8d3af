"""Tables whose rows lie in blocks, field by field, so that a kernel can read one field of several rows at once.

``row`` and ``block`` both give a record with the table's fields: numbers in the one, and vectors in the other.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from .jit import COMPILED, machine_code, record_type
from .numba_internals import record_of
from .vectors import Vector

ROWS = 8 if COMPILED else 1  # of a block
_FIELD_BYTES = 8


def block_type(reals: str, integers: str) -> np.dtype:
    """The blocks of a table with the fields named in ``reals`` and in ``integers``."""
    plain = record_type(reals, integers, "i8")
    return np.dtype([(name, plain[name], ROWS) for name in plain.names or ()]) if COMPILED else plain


def blocks_for(rows: int) -> int:
    return -(-rows // ROWS)


def aligned(shape: tuple[int, ...], dtype: Any, make: Any = np.zeros) -> np.ndarray:
    """An array of a ``shape`` and ``dtype``, from ``make``, that begins at a cache line: no vector lies across two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = make(size + 64, np.uint8)
    first = -memory.ctypes.data % 64
    return memory[first : first + size].view(dtype).reshape(shape)


def _record(table: Any, whole_block: bool) -> Any:
    fields = [(name, field.type.dtype, field.offset) for name, field in table.dtype.fields.items()]

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, number, word = context.make_array(table)(context, builder, values[0]).data, values[1], ir.IntType(64)
        if whole_block:
            return builder.gep(first, [number])
        found = builder.gep(first, [builder.udiv(number, word(ROWS))])
        shift = builder.mul(builder.urem(number, word(ROWS)), word(_FIELD_BYTES))
        return builder.bitcast(builder.gep(builder.bitcast(found, ir.IntType(8).as_pointer()), [shift]), found.type)

    members = [(name, Vector(kind, ROWS) if whole_block else kind, offset) for name, kind, offset in fields]
    return record_of(members, table.dtype.size)(table, types.int64), emit


@machine_code(lambda table, number: table[number])
def row(context: Any, table: Any, number: Any) -> Any:
    """The row of a ``table`` with that ``number``."""
    return _record(table, False)


@machine_code(lambda table, number: table[number])
def block(context: Any, table: Any, number: Any) -> Any:
    """The block of a ``table`` with that ``number``."""
    return _record(table, True)


@machine_code(lambda array, number: array[number])
def block_of_reals(context: Any, array: Any, number: Any) -> Any:
    """The entries of a plain ``array`` that stand beside the block with that ``number``."""
    vector = Vector(array.dtype, ROWS)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = context.make_array(array)(context, builder, values[0]).data
        blocks = builder.bitcast(first, context.get_value_type(vector).as_pointer())
        return builder.load(builder.gep(blocks, [values[1]]), align=_FIELD_BYTES)

    return vector(array, types.int64), emit


@machine_code(lambda array, dtype: array.view(dtype))
def viewed(context: Any, array: Any, dtype: Any) -> Any:
    """``array.view(dtype)`` for a flat array, for indexing alone. numba's own ``view`` is slow to compile."""
    result = types.Array(dtype.dtype, 1, "C")

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = context.make_array(array)(context, builder, values[0])
        found = context.make_array(result)(context, builder)
        old, new = (
            ir.IntType(64)(context.get_abi_sizeof(context.get_data_type(each.dtype))) for each in (array, result)
        )
        found.data = builder.bitcast(given.data, found.data.type)
        found.nitems = builder.udiv(builder.mul(given.nitems, old), new)
        found.shape = builder.insert_value(given.shape, found.nitems, 0)
        return found._getvalue()

    return result(array, dtype), emit
