"""A named tuple of tables as one pointer.

numba hands a tuple to a function word by word, which for an episode's tables is over a hundred words. Writing and
then removing that code would take a quarter of the time for compiling.
"""

from typing import Any

from llvmlite import ir
from numba import typeof, types
from numba.extending import lower_getattr_generic, models, register_model

from .jit import COMPILED, callback, machine_code
from .numba_internals import give_attributes

_PLACE = ir.IntType(32)
_callbacks: dict[int, Any] = {}  # by address, which keeps them alive


class Reference(types.Type):
    """The numba type of a pointer to a named tuple of the type ``target``."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """For the names of compiled functions, which are copied into each of their calls."""
        return self.target.instance_class.__name__, ()


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


give_attributes(Reference, lambda kind: dict(zip(kind.target.fields, kind.target, strict=True)))


@lower_getattr_generic(Reference)
def _field(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    place = kind.target.fields.index(name)
    value = builder.load(builder.gep(pointer, [_PLACE(0), _PLACE(place)]))
    if context.enable_nrt:  # only where numba's runtime could not be turned off
        context.nrt.incref(builder, kind.target[place], value)
    return value


@machine_code(lambda tables: tables)
def by_reference(context: Any, tables: Any) -> Any:
    """Has the fields of ``tables``, until the calling function returns."""

    return Reference(tables)(tables), lambda context, builder, signature, values: _on_the_stack(builder, values[0])


@machine_code(lambda reference: reference)
def lent(context: Any, reference: Any) -> Any:
    """A copy for a rare ``call_address``. Once the ``reference`` itself is handed out, no field stays in a register."""
    return reference(reference), lambda context, builder, signature, values: _on_the_stack(
        builder, builder.load(values[0])
    )


def _on_the_stack(builder: Any, value: Any) -> Any:
    with builder.goto_entry_block():
        pointer = builder.alloca(value.type)
    builder.store(value, pointer)
    return pointer


@machine_code(lambda address, argument: _callbacks[address](argument))
def call_address(context: Any, address: Any, argument: Any) -> Any:
    """Call the callback at an ``address``, which takes one reference and returns a whole number."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [values[1].type])
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), [values[1]])

    return types.int64(types.int64, argument), emit


@machine_code(lambda address, numbers: _callbacks[address](*numbers))
def call_with_numbers(context: Any, address: Any, numbers: Any) -> Any:
    """Call the callback at an ``address``, which takes a tuple's ``numbers`` and returns a float."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [builder.extract_value(values[1], place) for place in range(len(numbers))]
        kind = ir.FunctionType(ir.DoubleType(), [each.type for each in arguments])
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), arguments)

    return types.float64(types.int64, numbers), emit


def address_of_callback(function: Any, example: Any, variant: str | None) -> int:
    """Compile a ``function`` for tables like the ``example``; a plain tuple stands for ``call_with_numbers``."""
    if COMPILED:
        plain = type(example) is tuple
        signature = types.float64(*map(typeof, example)) if plain else types.int64(Reference(typeof(example)))
        function = callback(function, signature, variant)
    address = function.address if COMPILED else id(function)
    _callbacks[address] = function
    return address
