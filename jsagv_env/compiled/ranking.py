"""Keys that are numbers or tuples of numbers, compared without branches: which is less cannot be predicted."""

from typing import Any

import numpy as np
from numba import types

from .jit import inline, machine_code
from .vectors import Vector, least, select

NOBODY = 2**31  # above every position


def _members(builder: Any, value: Any, count: int) -> list[Any]:
    return [builder.extract_value(value, position) for position in range(count)]


@machine_code(lambda key: key)
def rank_of(context: Any, key: Any) -> Any:
    """A ``key`` as a tuple of floats, or of vectors."""
    is_tuple = isinstance(key, types.BaseTuple)
    kinds = tuple(key) if is_tuple else (key,)
    if not kinds or not all(isinstance(kind, types.Integer | types.Float | types.Boolean | Vector) for kind in kinds):
        raise TypeError(f"a key cannot be {key}")
    real = next((kind for kind in kinds if isinstance(kind, Vector)), types.float64)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = zip(_members(builder, values[0], len(kinds)) if is_tuple else values, kinds, strict=True)
        return context.make_tuple(builder, signature.return_type, [context.cast(builder, *p, real) for p in parts])

    return types.UniTuple(real, len(kinds))(key), emit


@machine_code(lambda rank, other: rank < other)
def precedes(context: Any, rank: Any, other: Any) -> Any:
    """``rank < other``, in each place."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        *leading, last = zip(*(_members(builder, value, len(rank)) for value in values), strict=True)
        less = builder.fcmp_ordered("<", *last)
        for parts in reversed(leading):
            less = builder.select(builder.fcmp_ordered("==", *parts), less, builder.fcmp_ordered("<", *parts))
        return less

    truth = Vector(types.boolean, rank.dtype.count) if isinstance(rank.dtype, Vector) else types.boolean
    return truth(rank, other), emit


@machine_code(lambda condition, rank, other: rank if condition else other)
def select_rank(context: Any, condition: Any, rank: Any, other: Any) -> Any:
    """``rank if condition else other``, in each place."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = zip(*(_members(builder, value, len(rank)) for value in values[1:]), strict=True)
        return context.make_tuple(builder, rank, [builder.select(values[0], *pair) for pair in parts])

    return rank(condition, rank, rank), emit


@inline
def winner(positions: Any, rank: Any) -> int:
    """Of the places' ``positions``, the one with the least ``rank``, and then the lowest. No rank may be NaN."""
    for number in range(len(rank)):
        part = select(positions != NOBODY, rank[number], np.inf)
        positions = select(part == least(part), positions, NOBODY)
    return least(positions)
