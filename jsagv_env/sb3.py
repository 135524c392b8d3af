"""The native vector environment as a Stable-Baselines3 ``VecEnv``. Needs the extra ``[train]``."""

from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from stable_baselines3.common.vec_env import VecEnv

from .envs import JobShopAGVVectorEnv
from .errors import InputError


class SB3VecEnv(VecEnv):
    """Takes over the result of ``gym.make_vec``, and makes it reset within the last step, as SB3 expects."""

    def __init__(self, envs: VectorEnv[Any, Any, Any]) -> None:
        if not isinstance(envs, JobShopAGVVectorEnv):
            raise InputError("SB3VecEnv takes the native vector environment of gym.make_vec, without wrappers")
        self.envs = envs
        envs.autoreset_mode = envs.metadata["autoreset_mode"] = AutoresetMode.SAME_STEP
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)

    def reset(self) -> np.ndarray:
        observations, _ = self.envs.reset(seed=self._seeds)
        self._reset_seeds()
        return observations

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        observations, rewards, done, _, info = self.envs.step(self._actions)
        infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        for lane, illegal in enumerate(np.asarray(info.get("illegal_action", ())).tolist()):
            infos[lane]["illegal_action"] = illegal
        outcome = {name: values.tolist() for name, values in info.get("final_info", {}).items() if name[0] != "_"}
        for lane in np.flatnonzero(done).tolist():
            infos[lane] |= {name: values[lane] for name, values in outcome.items()}
            infos[lane] |= {"terminal_observation": info["final_obs"][lane], "TimeLimit.truncated": False}
        return observations, rewards.astype(np.float32), done, infos

    def close(self) -> None:
        self.envs.close()

    def get_images(self) -> Any:
        return self.envs.render()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self.envs, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self.envs, attr_name, value)

    def env_method(self, method_name: str, *arguments: Any, indices: Any = None, **keywords: Any) -> list[Any]:
        lanes = self._get_indices(indices)
        if method_name == "schedule":
            return [self.envs.schedule(lane) for lane in lanes]
        by_lane = getattr(self.envs, method_name)(*arguments, **keywords)
        return [by_lane[lane] for lane in lanes]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
