"""How kernels are compiled and cached. With ``NUMBA_DISABLE_JIT=1`` they all run as Python, for debugging."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import intrinsic

from .numba_internals import c_function, entry_point, keep_on_disk, known_options

F = TypeVar("F", bound=Callable[..., Any])

COMPILED = not numba.config.DISABLE_JIT
# Without numba's runtime a kernel cannot allocate, and passing arrays costs no reference counts.
_OPTIONS = {"error_model": "numpy"} | known_options(_nrt=False, no_cfunc_wrapper=True)
_ENGINE = Path(__file__).parent
_entry_points: dict[Any, Any] = {}


def record_type(reals: str, integers: str = "", integer_type: str = "i4", shorts: str = "") -> np.dtype:
    """The rows of a table, with fields named in ``reals``, ``integers`` (of ``integer_type``) and 16-bit ``shorts``."""
    kinds = (reals, "f8"), (integers, integer_type), (shorts, "i2")
    fields = [(name, kind) for names, kind in kinds for name in names.split()]
    # Outside compiled code, only np.record has its fields as attributes.
    return np.dtype((np.void if COMPILED else np.record, np.dtype(fields, align=True)))


@cache
def _digest(folder: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))).hexdigest()


def _stamp(function: Callable[..., Any]) -> str:
    """Changes with all that a kernel may inline: its own folder, the engine and the rules."""
    return "".join(map(_digest, (Path(inspect.getfile(function)).parent, _ENGINE, _ENGINE.with_name("rules"))))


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
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if cached:
        keep_on_disk(compiled, function, _stamp(function))
    return compiled


def callback(function: Callable[..., Any], signature: Any, variant: str | None) -> Any:
    """Compile a closure that kernels call by its address; ``variant`` as in ``kernel``."""
    stamp = _stamp(function) if _name_variant(function, variant) else None
    # carray is typed only with the runtime on; its views own nothing, so nothing is counted or allocated.
    return c_function(function, signature, stamp, {"error_model": "numpy"})


def inline(function: F) -> F:
    """Compile a ``function`` that only kernels call."""
    return numba.njit(**_OPTIONS, **known_options(forceinline=True, no_cpython_wrapper=True))(function)


def spliced(function: F) -> F:
    """Copied into its caller before typing: a compiled function cannot return records."""
    return numba.njit(inline="always", **_OPTIONS)(function)


def machine_code(in_python: Callable[..., Any]) -> Callable[[Any], Any]:
    """numba's ``intrinsic``, with the function that does the same where nothing is compiled."""
    return intrinsic if COMPILED else lambda _: in_python


def entry(compiled: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """The quickest way into a kernel that only ever gets ``arguments`` of one set of types."""
    if compiled not in _entry_points:
        _entry_points[compiled] = entry_point(compiled, arguments)
    return _entry_points[compiled]


def call(compiled: Any, *arguments: Any) -> Any:
    """Call a ``compiled`` kernel whose ``arguments`` always have the same types, without a look at them."""
    return entry(compiled, arguments)(*arguments)


@inline
def index(number: Any) -> Any:
    """``number`` as an index that is known not to be negative, which spares numba its wrap-around code."""
    return np.uint32(number)


# Widens a narrow field, or turns a constant into a variable, so that a kernel is compiled for one type alone.
int64: Any = np.int64
