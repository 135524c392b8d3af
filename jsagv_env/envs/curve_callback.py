"""A learning curve for stock Stable-Baselines3. Needs the extra ``[train]``."""

import copy
import dataclasses
import inspect
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv

from ..formats.curves import CurvePoint, write_curve
from ..formats.files import PathLike
from ..problem.errors import InputError, whole
from .lane import LaneEnv

_SIDE_BY_SIDE = 32  # episodes, whose actions the model gives in one call
_VECTOR_ARGUMENTS = ("num_envs", "vectorization_mode", "autoreset_mode", "vector_kwargs", "wrappers")


class CurveCallback(BaseCallback):
    """Writes the ``curve.csv`` of ``jsagv.train`` for any model, so that ``jsagv.curves`` can draw it.

    Parameters
    ----------
    folder
        Where the file goes.
    validations, validation_shops
        How often in one ``learn`` the model is judged, and on how many shops. They are those of ``jsagv.train``.
    make_env
        Makes a single environment with the training's wrappers. It is needed only where that cannot be copied.
    overwrite
        Replace a curve that is there.
    """

    def __init__(
        self,
        folder: PathLike,
        validations: int = 20,
        validation_shops: int = 400,
        make_env: Callable[[], gymnasium.Env[Any, Any]] | None = None,
        overwrite: bool = False,
    ) -> None:
        super().__init__()
        if Path(folder, "curve.csv").exists() and not overwrite:
            raise InputError(f"{folder} has a curve.csv already; choose another folder, or pass --overwrite")
        self._folder, self._make_env, self.curve = Path(folder), make_env, list[CurvePoint]()
        self._validations = whole(validations, "validations", least=1)
        self._count = whole(validation_shops, "validation_shops", least=1)

    def _on_training_start(self) -> None:
        first, last = self.model.num_timesteps, self.locals["total_timesteps"]
        self._due = list(np.linspace(first, last, self._validations + 1)[1:-1])
        if not self.curve:
            self._envs = [(self._make_env or self._copied_env)() for _ in range(min(_SIDE_BY_SIDE, self._count))]
            inner = self._envs[0].unwrapped
            if not isinstance(inner, LaneEnv) or self._envs[0].observation_space != self._trained_space():
                raise InputError("CurveCallback cannot rebuild the training's environment; give it make_env=")
            self._yardstick, self._began = inner.core.yardstick(self._count), time.perf_counter()
            self._validate()

    def _on_rollout_start(self) -> None:
        if self._due and self.model.num_timesteps >= self._due[0]:
            self._due = [steps for steps in self._due if steps > self.model.num_timesteps]
            self._validate()

    def _on_step(self) -> bool:
        return True

    def _on_training_end(self) -> None:
        self._validate()

    def _trained_space(self) -> Any:
        return self.training_env.unwrapped.observation_space

    def _copied_env(self) -> gymnasium.Env[Any, Any]:
        vector: Any = self.training_env.unwrapped
        if isinstance(vector, DummyVecEnv):
            env: Any = vector.envs[0]
            writers: dict[int, Any] = {}
            while isinstance(env, gymnasium.Wrapper):
                if isinstance(env, Monitor):  # its file is for the training's episodes alone
                    writers[id(env.results_writer)] = None
                env = env.env
            return copy.deepcopy(vector.envs[0], writers)
        spec = vector.envs.spec if hasattr(vector, "envs") else vector.get_attr("spec", 0)[0]
        if spec is None or getattr(vector, "is_wrapped", False):
            raise InputError("CurveCallback cannot rebuild the training's environment; give it make_env=")
        arguments = {name: value for name, value in spec.kwargs.items() if name not in _VECTOR_ARGUMENTS}
        wrappers = tuple(each for each in spec.additional_wrappers if each.name != "Monitor")
        return gymnasium.make(dataclasses.replace(spec, kwargs=arguments, additional_wrappers=wrappers))

    def _validate(self) -> None:
        cases = range(len(self._yardstick.shops))
        groups = [cases[first : first + len(self._envs)] for first in range(0, len(cases), len(self._envs))]
        cost = sum(map(self._cost, groups))
        self.curve.append(self._yardstick.point(self.model.num_timesteps, time.perf_counter() - self._began, [cost]))
        write_curve(self._folder, self.curve)

    def _cost(self, cases: range) -> float:
        running, cost = dict[Any, Any](), 0.0
        for env, number in zip(self._envs, cases, strict=False):
            shop, seed = self._yardstick.shops[number], self._yardstick.seeds[number]
            running[env] = env.reset(seed=seed, options={"instance": shop})[0]
        while running:
            for env, action in zip(list(running), self._actions(running), strict=True):
                running[env], _, terminated, truncated, info = env.step(action)
                if terminated or truncated:
                    if "flow_time" not in info and "makespan" not in info:
                        raise InputError("a validation's episode was cut short by a wrapper")
                    cost += self._yardstick.cost(cases[self._envs.index(env)], env.unwrapped, info)
                    del running[env]
        return cost

    def _actions(self, running: dict[Any, Any]) -> list[int]:
        seen: Any = list(running.values())
        seen = (
            {key: np.stack([each[key] for each in seen]) for key in seen[0]}
            if isinstance(seen[0], dict)
            else np.stack(seen)
        )
        if statistics := self.model.get_vec_normalize_env():
            seen = statistics.normalize_obs(seen)
        given: dict[str, Any] = {"deterministic": True}
        if "action_masks" in inspect.signature(self.model.predict).parameters:
            given["action_masks"] = np.stack([env.get_wrapper_attr("action_masks")() for env in running])
        return self.model.predict(seen, **given)[0].tolist()
