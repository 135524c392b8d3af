"""Runs of float32 as vectors, for the layers of a network."""

from typing import Any

import numba
from llvmlite import binding
from numba import types

from .jit import COMPILED, machine_code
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
_RUN = Vector(types.float32, RUN)


def _address(context: Any, builder: Any, array: Any, values: Any) -> Any:
    first = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])
    return builder.bitcast(first, context.get_value_type(_RUN).as_pointer())


@machine_code(lambda array, first: array[first])
def load_run(context: Any, array: Any, first: Any) -> Any:
    """``RUN`` numbers of a flat ``array``, from ``first`` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values), align=4)

    return _RUN(array, types.int64), emit


@machine_code(lambda array, first, run: array.__setitem__(first, run))
def store_run(context: Any, array: Any, first: Any, run: Any) -> Any:
    """Write a ``run`` into a flat ``array``, from ``first`` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, values), align=4)

    return types.none(array, types.int64, _RUN), emit


@machine_code(lambda run, factor, addend: run * factor + addend)
def multiply_add(context: Any, run: Any, factor: Any, addend: Any) -> Any:
    """``run * factor + addend``, in one instruction where the processor has it."""
    return _RUN(_RUN, _RUN, _RUN), lambda context, builder, signature, values: llvm_function(
        builder, "fmuladd", *values
    )
