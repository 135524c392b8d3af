"""Runs of float32 as vectors, for observations and the layers of a network."""

from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types

from .jit import COMPILED, inline, machine_code
from .vectors import Vector, llvm_function


def _has_wide_registers() -> bool:
    if numba.config.CPU_FEATURES is not None:
        return "+avx512f" in numba.config.CPU_FEATURES
    try:
        return bool(binding.get_host_cpu_features().get("avx512f"))
    except RuntimeError:
        return False


# Four runs of this many, and a fifth, must fit the processor's registers.
RUN = 1 if not COMPILED else 64 if _has_wide_registers() else 16
PIECE = 16 if COMPILED else 1  # of an observation
LIMIT = 2.0  # no number in an observation lies further from 0
_RUN = Vector(types.float32, RUN)


def _address(context: Any, builder: Any, array: Any, values: Any, vector: Vector) -> Any:
    first = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])
    return builder.bitcast(first, context.get_value_type(vector).as_pointer())


def _loader(vector: Vector) -> Any:
    @machine_code(lambda array, first: array[first])
    def load(context: Any, array: Any, first: Any) -> Any:
        """The numbers of a flat ``array`` from ``first`` on."""

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_address(context, builder, array, values, vector), align=4)

        return vector(array, types.int64), emit

    return load


load_run, load_piece = _loader(_RUN), _loader(Vector(types.float32, PIECE))


@machine_code(lambda array, first, numbers: array.__setitem__(slice(first, first + np.size(numbers)), numbers))
def store_floats(context: Any, array: Any, first: Any, numbers: Any) -> Any:
    """Write ``numbers`` into a flat ``array``, from ``first`` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, values, numbers), align=4)

    return (types.none(array, types.int64, numbers), emit) if isinstance(numbers, Vector) else None


@machine_code(lambda fields: np.array(fields, np.float32))
def as_floats(context: Any, fields: Any) -> Any:
    """A tuple of ``fields`` as one vector. A loop over the tuple would jump through a table for each."""
    vector = Vector(types.float32, len(fields))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        found = ir.Constant(ir.VectorType(ir.DoubleType(), len(fields)), ir.Undefined)
        for place, kind in enumerate(fields):
            number = context.cast(builder, builder.extract_value(values[0], place), kind, types.float64)
            found = builder.insert_element(found, number, ir.IntType(32)(place))
        return builder.fptrunc(found, context.get_value_type(vector))

    return vector(fields), emit


@machine_code(lambda run: np.int64(run != 0))
def nonzero_bits(context: Any, run: Any) -> Any:
    """A word with a bit for each place of a ``run`` that is not 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        nonzero = builder.fcmp_unordered("!=", values[0], ir.Constant(values[0].type, None))
        return builder.zext(builder.bitcast(nonzero, ir.IntType(RUN)), ir.IntType(64))

    return types.int64(_RUN), emit


@machine_code(lambda word: (int(word) & -int(word)).bit_length() - 1)
def lowest_bit(context: Any, word: Any) -> Any:
    """Its place in a ``word`` that is not 0."""
    return word(word), lambda context, builder, signature, values: builder.cttz(values[0], ir.IntType(1)(1))


@machine_code(lambda run, factor, addend: run * factor + addend)
def multiply_add(context: Any, run: Any, factor: Any, addend: Any) -> Any:
    """``run * factor + addend``, in one instruction where the processor has it."""
    return _RUN(_RUN, _RUN, _RUN), lambda context, builder, signature, values: llvm_function(
        builder, "fmuladd", *values
    )


@inline
def squashed(values: Any) -> Any:
    """As an observation holds them. This keeps 0 and 1, and has no outliers."""
    return np.float32(LIMIT) * (values / (np.float32(1) + abs(values)))
