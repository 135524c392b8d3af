"""How kernels are compiled and cached. With ``NUMBA_DISABLE_JIT=1`` they all run as Python, for debugging."""

import builtins
import contextlib
import re
import sys
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import intrinsic

from ..problem.gc_pause import gc_paused
from .numba_internals import c_function, compile_once, entry_point, keep_on_disk, known_options, quick_compiler
from .stopwatch import notice_of_compiling

F = TypeVar("F", bound=Callable[..., Any])

COMPILED = not numba.config.DISABLE_JIT
# Without numba's runtime a kernel cannot allocate, and passing arrays costs no reference counts.
_OPTIONS = {"error_model": "numpy"} | known_options(_nrt=False, no_cfunc_wrapper=True)
_entry_points: dict[Any, Any] = {}


def record_type(reals: str, integers: str = "", integer_type: str = "i4", shorts: str = "") -> np.dtype:
    """The rows of a table, with fields named in ``reals``, ``integers`` (of ``integer_type``) and 16-bit ``shorts``.

    In these, a # begins a comment.
    """
    kinds = (reals, "f8"), (integers, integer_type), (shorts, "i2")
    fields = [(name, kind) for names, kind in kinds for name in re.sub("#.*", "", names).split()]
    # Outside compiled code, only np.record has its fields as attributes.
    return np.dtype((np.void if COMPILED else np.record, np.dtype(fields, align=True)))


def _compile(function: F, helper: bool = False, **options: Any) -> F:
    module = function.__module__ or ""  # a function that exec has made has none
    own = module.startswith("jsagv")  # a user's function may need all of numba
    unroll = not module.startswith("jsagv_env")  # that makes a step's short loops no quicker, only longer
    compiled = numba.njit(**_OPTIONS, **options, **quick_compiler(helper, unroll) if own else {})(function)
    return compile_once(compiled) if own and COMPILED else compiled


def _name_variant(function: Callable[..., Any], variant: str | None) -> bool:
    """Whether the function's name tells all that its code depends on, so that it can be cached."""
    if variant is not None:
        function.__qualname__ = f"{function.__name__}_{variant}"
    return variant is not None or function.__closure__ is None


def kernel(function: F, variant: str | None = None) -> F:
    """Compile a ``function`` that Python calls. A closure is cached only with a ``variant`` that names its values."""
    if not COMPILED:
        return np.errstate(all="ignore")(function)
    cached = _name_variant(function, variant)
    compiled = _compile(function, nogil=True)
    if cached:
        keep_on_disk(compiled, function)
    return compiled


def can_keep_kernels() -> bool:
    """Whether what is compiled can be kept on disk."""
    return COMPILED and kernel(lambda: None).stats.cache_path is not None  # type: ignore[attr-defined]


def callback(function: Callable[..., Any], signature: Any, variant: str | None) -> Any:
    """Compile a closure that kernels call by its address; ``variant`` as in ``kernel``."""
    with _loading():
        options = {"error_model": "numpy"} | known_options(_nrt=False, no_cpython_wrapper=True)
        return c_function(function, signature, _name_variant(function, variant), options)


def inline(function: F) -> F:
    """Compile a ``function`` that only kernels call."""
    return _compile(function, helper=True, **known_options(forceinline=True, no_cpython_wrapper=True))


def outlined(function: F) -> F:
    """The same for a long and rarely needed one, of which a kernel then holds a single copy."""
    return _compile(function, helper=True, **known_options(no_cpython_wrapper=True))


def spliced(function: F) -> F:
    """Copied into its caller before typing: a compiled function cannot return records."""
    return numba.njit(inline="always", **_OPTIONS)(function)


def machine_code(in_python: Callable[..., Any]) -> Callable[[Any], Any]:
    """numba's ``intrinsic``, with the function that does the same where nothing is compiled."""
    return intrinsic if COMPILED else lambda _: in_python


def entry(compiled: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """The quickest way into a kernel that only ever gets ``arguments`` of one set of types."""
    if compiled not in _entry_points:
        with _loading():
            _entry_points[compiled] = entry_point(compiled, arguments)
    return _entry_points[compiled]


@contextlib.contextmanager
def _loading() -> Iterator[None]:
    """Around the loading of a kernel, which may turn into compiling."""
    with gc_paused(), notice_of_compiling(hasattr(builtins, "get_ipython") or hasattr(sys, "ps1")):
        yield


def call(compiled: Any, *arguments: Any) -> Any:
    """Call a ``compiled`` kernel whose ``arguments`` always have the same types, without a look at them."""
    return entry(compiled, arguments)(*arguments)


@inline
def index(number: Any) -> Any:
    """``number`` as an index that is known not to be negative, which spares numba its wrap-around code."""
    return np.uint32(number)


# Widens a narrow field, or turns a constant into a variable.
int64: Any = np.int64


@inline
def copy_rows(target: np.ndarray, source: np.ndarray, count: int) -> None:
    """The first ``count``. numba's assignment of slices would allocate."""
    for number in range(count):
        target[index(number)] = source[index(number)]
