"""A digest of a user's function or model, with all that it reads. It is the same in every process."""

import contextlib
import hashlib
import io
import pickle
import sys
import sysconfig
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import gymnasium
import numpy as np

_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})


class Digest(pickle.Pickler):
    """``text`` is ``None`` if the ``thing`` holds something that cannot be looked into. Nothing is ever unpickled."""

    def __init__(self, thing: Any) -> None:
        super().__init__(data := io.BytesIO())
        self.compiled: list[Any] = []  # the functions that it calls which numba has compiled
        self._seen: dict[int, tuple[int, Any]] = {}
        self.text: str | None = None
        with contextlib.suppress(Exception):
            self.dump(thing)
            self.text = hashlib.sha256(data.getvalue()).hexdigest()[:16]

    def persistent_id(self, thing: Any) -> Any:
        if isinstance(thing, ModuleType):
            return thing.__name__
        if isinstance(thing, set | frozenset):
            return sorted(map(repr, thing))
        if isinstance(thing, CodeType):
            return thing.co_code, thing.co_consts, thing.co_names
        if isinstance(thing, FunctionType | type) and not _is_library(thing):
            if id(thing) in self._seen:
                return self._seen[id(thing)][0]
            self._seen[id(thing)] = len(self._seen), thing
            return _function_parts(thing) if isinstance(thing, FunctionType) else _class_parts(thing)
        if isinstance(thing, FunctionType | type):
            return f"{thing.__module__}.{thing.__qualname__}"
        return self._object_id(thing)

    def _object_id(self, thing: Any) -> Any:
        kind = type(thing)
        if isinstance(thing, np.ndarray) and thing.dtype != object:
            return str(thing.dtype), thing.shape, hashlib.sha256(thing.tobytes()).digest()
        if isinstance(thing, gymnasium.Env | gymnasium.vector.VectorEnv):
            return [kind]  # how its episode stands is no part of a method
        if hasattr(kind, "recompile"):
            self.compiled.append(thing)
            return [thing.py_func]
        if hasattr(kind, "detach"):  # a tensor
            return [thing.detach().cpu().float().numpy()]
        if hasattr(kind, "state_dict"):  # a torch module
            return kind, dict(thing.state_dict())
        return [thing.policy] if hasattr(kind, "get_parameters") and hasattr(thing, "policy") else None


def _is_library(thing: Any) -> bool:
    name = thing.__module__ or ""
    path = getattr(sys.modules.get(name), "__file__", None)
    own = name.partition(".")[0] in ("jsagv", "jsagv_env", "jsagv_agents", "jsagv_baselines")
    return own or name in sys.builtin_module_names or bool(path and path.startswith(_LIBRARIES))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        yield from _names(constant) if isinstance(constant, CodeType) else ()


def _function_parts(function: FunctionType) -> list[Any]:
    names = sorted(set(_names(function.__code__)))
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    for value in values:  # it grows by what is read from modules, as in settings.ALPHA
        if isinstance(value, ModuleType):
            read = [vars(value)[name] for name in names if name in vars(value)]
            values += [each for each in read if not any(each is known for known in values)]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, values]


def _class_parts(kind: type) -> list[Any]:
    plain = FunctionType | int | float | str | tuple
    members = {
        name: getattr(part, "fget", None) or getattr(part, "__func__", part) for name, part in vars(kind).items()
    }
    skipped = ("__module__", "__doc__", "__firstlineno__")
    return [
        kind.__bases__,
        {name: part for name, part in members.items() if isinstance(part, plain) and name not in skipped},
    ]
