"""Several numbers that a kernel treats as one. LLVM maps them to whatever vector instructions the processor has.

Arithmetic, comparisons, ``min`` and ``max`` work on them, and a plain number counts as that number in every place.
The functions here take plain numbers too, so one loop serves both. Where nothing is compiled, a vector is one number.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from .jit import machine_code
from .numba_internals import SAFE_CONVERSION

_PLACE = ir.IntType(32)
_PLAIN = (types.Number, types.Boolean)


class Vector(types.Type):
    """The numba type of ``count`` numbers of one ``dtype``."""

    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"{dtype}x{count}")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return SAFE_CONVERSION if isinstance(other, _PLAIN) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, _PLAIN) else None


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.count))


def _shuffled(builder: Any, value: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.Constant(ir.VectorType(_PLACE, len(places)), places))


@lower_cast(types.Number, Vector)
@lower_cast(types.Boolean, Vector)
def _spread(context: Any, builder: Any, given: Any, wanted: Vector, value: Any) -> Any:
    empty = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, given, wanted.dtype), _PLACE(0))
    return _shuffled(builder, first, [0] * wanted.count)


def llvm_function(builder: Any, name: str, *values: Any) -> Any:
    """Call one of LLVM's own functions on vectors of floats."""
    kind = values[0].type
    name = f"llvm.{name}.v{kind.count}{kind.element.intrinsic_name}"
    function = builder.module.globals.get(name) or ir.Function(
        builder.module, ir.FunctionType(kind, [kind] * len(values)), name
    )
    return builder.call(function, values)


def _compared(builder: Any, sign: str, a: Any, b: Any) -> Any:
    whole = isinstance(getattr(a.type, "element", a.type), ir.IntType)
    return (builder.icmp_signed if whole else builder.fcmp_ordered)(sign, a, b)


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(_compared(builder, "<", a, b), a, b)


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(_compared(builder, ">", a, b), a, b)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name if isinstance(a.type.element, ir.IntType) else f"f{name}")(a, b)


def _define(function: Any, emit: Callable[..., Any], compares: bool = False) -> None:
    """``function`` of two vectors, or of a vector and a number."""

    @type_callable(function)
    def typing(context: Any) -> Any:
        def typer(first: Any, second: Any) -> Any:
            vectors = {kind for kind in (first, second) if isinstance(kind, Vector)}
            if len(vectors) != 1:
                return None
            vector = vectors.pop()
            return Vector(types.boolean, vector.count) if compares else vector

        return typer

    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = next(kind for kind in signature.args if isinstance(kind, Vector))
        return emit(
            builder, *(context.cast(builder, *each, vector) for each in zip(values, signature.args, strict=True))
        )

    for kinds in [(Vector, Vector), *((Vector, plain) for plain in _PLAIN), *((plain, Vector) for plain in _PLAIN)]:
        lower_builtin(function, *kinds)(lowering)


def _define_unary(function: Any, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda context: lambda kind: kind if isinstance(kind, Vector) else None)
    lower_builtin(function, Vector)(lambda context, builder, signature, values: emit(builder, *values))


for _name, _instruction in {"add": "add", "sub": "sub", "mul": "mul", "truediv": "div"}.items():
    _define(getattr(operator, _name), _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), _arithmetic(_instruction))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(getattr(operator, _name), lambda builder, a, b, sign=_sign: _compared(builder, sign, a, b), compares=True)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.or_, ir.IRBuilder.or_)
_define(min, _lesser)
_define(max, _greater)
_define_unary(operator.neg, ir.IRBuilder.fneg)
_define_unary(abs, lambda builder, value: llvm_function(builder, "fabs", value))
_define_unary(math.log, lambda builder, value: llvm_function(builder, "log", value))


@machine_code(lambda condition, if_true, otherwise: if_true if condition else otherwise)
def select(context: Any, condition: Any, if_true: Any, otherwise: Any) -> Any:
    """``if_true if condition else otherwise``, in each place."""
    kinds = [types.unliteral(kind) for kind in (if_true, otherwise)]
    result = next((kind for kind in kinds if isinstance(kind, Vector)), None) or context.unify_types(*kinds)
    if isinstance(condition, Vector) and not isinstance(result, Vector):
        result = Vector(result, condition.count)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(*values)

    return result(condition, result, result), emit


def _butterfly(count: int) -> list[list[int]]:
    """Shuffles after which each place has met every other."""
    return [[place ^ (count >> level) for place in range(count)] for level in range(1, count.bit_length())]


def _reduction(combine: Callable[..., Any], text: str) -> Any:
    def reduce(context: Any, given: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            if not isinstance(given, Vector):
                return values[0]
            value = values[0]
            for places in _butterfly(given.count):
                value = combine(builder, value, _shuffled(builder, value, places))
            return builder.extract_element(value, _PLACE(0))

        return getattr(given, "dtype", given)(given), emit

    reduce.__doc__ = text
    return machine_code(lambda number: number)(reduce)


least = _reduction(_lesser, "The least of the numbers in ``given``.")
greatest = _reduction(_greater, "The greatest of the numbers in ``given``.")
total = _reduction(_arithmetic("add"), "The sum of the numbers in ``given``.")


@machine_code(bool)
def anywhere(context: Any, condition: Any) -> Any:
    """Whether a ``condition`` holds in some place."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.IntType(getattr(condition, "count", 1))
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))

    return types.boolean(condition), emit


@machine_code(int)
def bits_of(context: Any, condition: Any) -> Any:
    """A word with a bit for each place in which a ``condition`` holds."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(condition.count)), ir.IntType(64))

    return types.int64(condition), emit


@machine_code(lambda first, second: (first, second))
def two_least(context: Any, first: Any, second: Any) -> Any:
    """From the least and the second least number of each place, those of all places."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        low, high = values
        if isinstance(first, Vector):
            for places in _butterfly(first.count):
                other_low, other_high = (_shuffled(builder, value, places) for value in (low, high))
                high = _lesser(builder, _greater(builder, low, other_low), _lesser(builder, high, other_high))
                low = _lesser(builder, low, other_low)
            low, high = (builder.extract_element(value, _PLACE(0)) for value in (low, high))
        return context.make_tuple(builder, signature.return_type, [low, high])

    return types.UniTuple(getattr(first, "dtype", first), 2)(first, first), emit


@machine_code(lambda array, places: array[places])
def gather(context: Any, array: Any, places: Any) -> Any:
    """``array[places]``. Entry by entry, since the instruction for it is slow on many processors."""
    result = Vector(array.dtype, places.count) if isinstance(places, Vector) else array.dtype

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = context.make_array(array)(context, builder, values[0]).data
        if not isinstance(result, Vector):
            return builder.load(builder.gep(first, [values[1]]))
        found = ir.Constant(context.get_value_type(result), ir.Undefined)
        for place in map(_PLACE, range(result.count)):
            entry = builder.load(builder.gep(first, [builder.extract_element(values[1], place)]))
            found = builder.insert_element(found, entry, place)
        return found

    return result(array, places), emit
