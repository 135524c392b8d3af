"""Finding the least key without branches. Which key is less cannot be predicted, and wide integers compare fastest."""

from typing import Any

from llvmlite import ir
from numba import types

from .jit import machine_code

_WORD = ir.IntType(64)


def _members(builder: Any, value: Any, count: int) -> list[Any]:
    return [builder.extract_value(value, position) for position in range(count)]


@machine_code(lambda key: key)
def rank_of(context: Any, key: Any) -> Any:
    """A number or a tuple of numbers, as a tuple of unsigned words in the same order."""
    is_tuple = isinstance(key, types.BaseTuple)
    kinds = tuple(key) if is_tuple else (key,)
    if not kinds or not all(isinstance(kind, types.Integer | types.Float | types.Boolean) for kind in kinds):
        raise TypeError(f"a key cannot be {key}")

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = []
        for kind, value in zip(kinds, _members(builder, values[0], len(kinds)) if is_tuple else values, strict=True):
            # Adding 0 turns -0 into 0. A negative float has all its bits flipped, any other its sign bit.
            number = builder.fadd(context.cast(builder, value, kind, types.float64), ir.DoubleType()(0.0))
            bits = builder.bitcast(number, _WORD)
            words.append(builder.xor(bits, builder.or_(builder.ashr(bits, _WORD(63)), _WORD(2**63))))
        return context.make_tuple(builder, signature.return_type, words)

    return types.UniTuple(types.uint64, len(kinds))(key), emit


@machine_code(lambda best, least, candidate, rank: (candidate, rank) if rank < least else (best, least))
def lesser(context: Any, best: Any, least: Any, candidate: Any, rank: Any) -> Any:
    """``(candidate, rank) if rank < least else (best, least)``."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wide = ir.IntType(64 * len(rank))
        old, new = (_members(builder, words, len(rank)) for words in values[1::2])

        def joined(words: list[Any]) -> Any:
            total = builder.zext(words[0], wide)
            for word in words[1:]:
                total = builder.or_(builder.shl(total, wide(64)), builder.zext(word, wide))
            return total

        less = builder.icmp_unsigned("<", joined(new), joined(old))

        def pick(if_less: Any, otherwise: Any) -> Any:
            chosen = builder.select(less, if_less, otherwise)
            chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
            return chosen

        winner = context.make_tuple(builder, rank, list(map(pick, new, old)))
        return context.make_tuple(builder, signature.return_type, [pick(values[2], values[0]), winner])

    return types.Tuple((types.int64, rank))(types.int64, rank, types.int64, rank), emit
