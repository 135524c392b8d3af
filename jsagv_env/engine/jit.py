"""How kernels are compiled and cached."""

import contextlib
import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime a kernel cannot allocate, and passing arrays costs no reference counts.
OPTIONS = {"_nrt": False, "error_model": "numpy"}


@cache
def _digest(folder: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))).hexdigest()


class _FolderCache(FunctionCache):
    """Goes stale when any file beside the kernel changes; numba's own cache misses inlined callees."""

    def __init__(self, function: Callable[..., Any], also: Callable[..., Any] | None) -> None:
        super().__init__(function)
        stamp = _digest(Path(inspect.getfile(function)).parent)
        self._cache_file._source_stamp = (stamp, also and Path(inspect.getfile(also)).read_bytes())

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return signature, codegen.magic_tuple()

    def save_overload(self, signature: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, data)


def keep_on_disk(compiled: Any, function: Callable[..., Any], also: Callable[..., Any] | None = None) -> None:
    """Cache ``compiled``, if some folder is writable. ``also`` is a callee from another folder."""
    with contextlib.suppress(RuntimeError, OSError):
        compiled._cache = _FolderCache(function, also)


def compiler(**options: Any) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        compiled = numba.njit(**(OPTIONS | {"no_cfunc_wrapper": True} | options))(function)
        keep_on_disk(compiled, function)
        return compiled

    return decorate


def kernel(function: F) -> F:
    """A compiled function that Python calls."""
    return compiler(nogil=True)(function)


def inline(function: F) -> F:
    """A compiled function that only kernels call."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function)


def spliced(function: F) -> F:
    """Copied into its caller before typing: a compiled function cannot return records."""
    return numba.njit(inline="always", **OPTIONS)(function)
