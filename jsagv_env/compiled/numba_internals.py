"""All use of numba beyond its public API. Where a later numba differs, the slower, plain ways are taken."""

import contextlib
import re
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
import numba.extending
import numpy as np
from llvmlite import binding

from .cache import KernelFiles, source_stamp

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


# Passes for closures, ``with``, ``raise`` and array expressions, none of which the project's kernels have.
_NEEDLESS_PASSES = {
    "InlineClosureLikes",
    "InlineOverloads",
    "LiteralPropagationSubPipelinePass",
    "LiteralUnroll",
    "MakeFunctionToJitFunction",
    "NopythonRewrites",
    "RewriteDynamicRaises",
    "WithLifting",
}


@cache
def _call_type(function: Any, context: Any, kinds: tuple[Any, ...], named: tuple[Any, ...]) -> Any:
    return super(numba.types.Function, function).get_call_type(context, kinds, dict(named))


@contextlib.contextmanager
def _remembering_calls() -> Iterator[None]:
    """numba tries its many meanings of ``a[i]`` or ``a + b`` only once for each type. Needs the compiler's lock."""
    kind = numba.types.Function
    outermost = "get_call_type" not in vars(kind)
    if outermost:
        kind.get_call_type = lambda self, context, args, kws: _call_type(self, context, (*args,), (*dict(kws).items(),))
    try:
        yield
    finally:
        if outermost:
            del kind.get_call_type


@cache
def quick_compiler(helper: bool, unroll: bool = False) -> dict[str, Any]:
    """The option by which numba leaves out needless passes, and optimises a kernel once, with all its helpers.

    Otherwise a ``helper`` is optimised and turned into machine code once more for every level of calls above it.
    """
    try:
        from numba.core.codegen import JITCodeLibrary
        from numba.core.compiler import Compiler
    except ImportError:
        return {}

    class Library(JITCodeLibrary):
        @property
        def codegen(self) -> Any:
            return SimpleNamespace(set_env=lambda *_: None) if helper and self._finalized else self._codegen

        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout

        def _optimize_final_module(self) -> None:
            if not helper:
                tuning = binding.create_pipeline_tuning_options(numba.config.OPT)
                tuning.loop_unrolling, tuning.slp_vectorization = unroll, False
                builder = binding.create_pass_builder(self._codegen._tm, tuning)
                builder.getModulePassManager().run(self._final_module, builder)

        def _finalize_final_module(self) -> None:
            if not helper:
                super()._finalize_final_module()
            self._finalized = True

    class Quick(Compiler):
        def compile_extra(self, function: Function) -> Any:
            with _remembering_calls():
                return super().compile_extra(function)

        def define_pipelines(self) -> Any:
            codegen = self.state.targetctx.codegen()
            if (
                hasattr(codegen, "_pass_builder")
                and hasattr(codegen, "_tm")
                and all(hasattr(JITCodeLibrary, name) for name in vars(Library))
            ):
                self.state.library = Library(codegen, self.state.func_id.func_qualname)
                self.state.library.enable_object_caching()
            pipelines = super().define_pipelines()
            for pipeline in pipelines:
                pipeline.passes[:] = [each for each in pipeline.passes if each[0].__name__ not in _NEEDLESS_PASSES]
            return pipelines

    return {"pipeline_class": Quick}


def compile_once(compiled: Any) -> Any:
    """Let constants and narrow numbers reach ``compiled`` as 64 bits, so that it is not compiled anew for each."""

    def widened(kind: Any) -> Any:
        kind = numba.types.unliteral(kind)
        return numba.types.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind

    if template := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda kinds, named: template(tuple(map(widened, kinds)), named)
    return compiled


def keep_on_disk(compiled: Any, function: Function) -> None:
    """Cache ``compiled`` under the qualified name of its ``function``, if some folder is writable."""
    with contextlib.suppress(Exception):
        from numba.core.caching import FunctionCache
        from numba.core.serialize import dumps

        class Cache(FunctionCache):
            def _index_key(self, signature: Any, codegen: Any) -> str:
                return str((sys.version, numba.__version__, signature, codegen.magic_tuple()))

            def load_overload(self, *arguments: Any) -> Any:
                with contextlib.suppress(Exception):  # a damaged file is as good as none
                    return super().load_overload(*arguments)

            def save_overload(self, *arguments: Any) -> None:
                with contextlib.suppress(Exception):
                    super().save_overload(*arguments)

        cache, path = Cache(function), Path(function.__code__.co_filename)
        if hasattr(FunctionCache, "_index_key") and hasattr(cache, "_cache_file") and hasattr(compiled, "_cache"):
            # Lambdas share a name, so their lines tell them apart.
            line = function.__code__.co_firstlineno if function.__name__ == "<lambda>" else ""
            name = re.sub(r"\W", "_", f"{path.stem}.{function.__qualname__}{line}")
            cache._cache_file = KernelFiles(cache.cache_path, name, source_stamp(path.parent), dumps)
            compiled._cache = cache


def c_function(function: Function, signature: Any, cached: bool, options: dict[str, Any]) -> Any:
    """``numba.cfunc``, which may be ``cached``."""
    try:
        from numba.core.ccallback import CFunc

        compiled = CFunc(function, (signature.args, signature.return_type), {}, options, **quick_compiler(False))
        build = compiled.compile
    except (ImportError, TypeError, AttributeError):
        return numba.cfunc(signature, **options)(function)
    if cached:
        keep_on_disk(compiled, function)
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


def give_attributes(kind: type, attributes: Callable[[Any], dict[str, Any]]) -> None:
    """Each numba type of that ``kind`` has the ``attributes`` that the function lists with their types."""

    @numba.extending.infer_getattr
    class Attributes(numba.core.typing.templates.AttributeTemplate):
        key = kind

        def generic_resolve(self, given: Any, name: str) -> Any:
            return attributes(given).get(name)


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
