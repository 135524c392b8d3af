"""Tables that kernels find by an address, so that a kernel which does not need them is not even handed them."""

from collections.abc import Callable
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np
from numba import typeof, types

from .jit import COMPILED, call, kernel, machine_code
from .references import Reference

_WORDS_AN_ARRAY = 16  # more than numba needs for one of three dimensions
_pinned: "WeakValueDictionary[int, Pinned]" = WeakValueDictionary()


class Pinned:
    """The ``address`` of the ``tables`` holds as long as this object lives, and only within this process."""

    def __init__(self, tables: Any, store: Any) -> None:
        self.tables, self._memory = tables, np.zeros(_WORDS_AN_ARRAY * len(tables), np.int64)
        self.address = self._memory.ctypes.data
        if COMPILED:
            call(store, tables, self._memory)
        else:
            _pinned[self.address] = self


class Pinning(NamedTuple):
    pin: Callable[[Any], Pinned]  # for Python
    at: Any  # for kernels: from an address to the tables


@machine_code(lambda tables, memory: None)
def _write(context: Any, tables: Any, memory: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = context.make_array(memory)(context, builder, values[1]).data
        builder.store(values[0], builder.bitcast(first, values[0].type.as_pointer()))

    return types.none(tables, memory), emit


def pinning(example: Any) -> Pinning:
    """For named tuples of arrays with the very types of those in the ``example``."""

    def store(tables: Any, memory: np.ndarray) -> None:
        _write(tables, memory)

    compiled = kernel(store, type(example).__name__)

    @machine_code(lambda address: _pinned[address].tables)
    def at(context: Any, address: Any) -> Any:
        kind = Reference(typeof(example))
        return kind(types.int64), lambda context, builder, signature, values: builder.inttoptr(
            values[0], context.get_value_type(kind)
        )

    return Pinning(lambda tables: Pinned(tables, compiled), at)
