"""All use of numba beyond its public API. Where a later numba differs, caching and calling have fallbacks."""

import contextlib
from collections.abc import Callable
from typing import Any

import numba
import numba.extending
import numpy as np

SAFE_CONVERSION = 3  # its place in an IntEnum
with contextlib.suppress(ImportError):
    from numba.core.typeconv import Conversion

    SAFE_CONVERSION = Conversion.safe
Function = Callable[..., Any]


def known_options(**options: Any) -> dict[str, Any]:
    """Those that this numba takes."""
    try:
        from numba.core.options import DefaultOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(DefaultOptions, name)}


def keep_on_disk(compiled: Any, function: Function, stamp: str) -> None:
    """Cache ``compiled`` under the function's qualified name while ``stamp`` stays, if some folder is writable.

    numba's own cache misses changes to inlined callees, and never finds a closure over a kernel again.
    """
    with contextlib.suppress(Exception):
        from numba.core.caching import FunctionCache

        class StampedCache(FunctionCache):
            def _index_key(self, signature: Any, codegen: Any) -> Any:
                return stamp, signature, codegen.magic_tuple()

            def load_overload(self, *arguments: Any) -> Any:
                with contextlib.suppress(Exception):  # a damaged file is as good as none
                    return super().load_overload(*arguments)

            def save_overload(self, *arguments: Any) -> None:
                try:
                    super().save_overload(*arguments)
                except Exception:
                    with contextlib.suppress(Exception):
                        self.flush()

        if hasattr(FunctionCache, "_index_key") and hasattr(compiled, "_cache"):
            cache = StampedCache(function)
            # So that the files of an outdated kernel are written over.
            cache._cache_file._source_stamp = stamp
            compiled._cache = cache


def c_function(function: Function, signature: Any, stamp: str | None, options: dict[str, Any]) -> Any:
    """``numba.cfunc``, kept on disk if it has a ``stamp``."""
    try:
        from numba.core.ccallback import CFunc

        compiled = CFunc(function, (signature.args, signature.return_type), locals={}, options=options)
        build = compiled.compile
    except (ImportError, TypeError, AttributeError):
        return numba.cfunc(signature, **options)(function)
    if stamp is not None:
        keep_on_disk(compiled, function, stamp)
    build()
    return compiled


class _LooseRecord(numba.types.Record):
    """NumPy need not know the types of its fields."""

    @property
    def dtype(self) -> Any:
        return np.dtype(f"V{self.size}")


numba.extending.register_model(_LooseRecord)(numba.extending.models.RecordModel)


def record_of(fields: list[tuple[str, Any, int]], size: int) -> Any:
    """The type of a record of ``size`` bytes, from its fields' names, numba types and offsets."""
    return _LooseRecord([(name, {"type": kind, "offset": offset}) for name, kind, offset in fields], size, False)


def entry_point(kernel: Any, arguments: tuple[Any, ...]) -> Function:
    """The kernel for arguments of these types, without numba's look at the types, which costs more than a step."""
    try:
        compiled = kernel.compile(tuple(kernel.typeof_pyval(value) for value in arguments))
    except (AttributeError, TypeError):
        return kernel
    return compiled if callable(compiled) else kernel


def listen(kind: str, on_start: Callable[[], None], on_end: Callable[[], None]) -> Callable[[], None]:
    """Follow numba's events of a kind. Returns the function that ends this."""
    try:
        from numba.core import event

        class Listener(event.Listener):
            def on_start(self, _: Any) -> None:
                on_start()

            def on_end(self, _: Any) -> None:
                on_end()

        listener = Listener()
        event.register(kind, listener)
    except (ImportError, TypeError, AttributeError, ValueError):
        return lambda: None
    return lambda: event.unregister(kind, listener)
