"""The native vector environment as a Stable-Baselines3 ``VecEnv``. Needs the extra ``[train]``."""

import time
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import concatenate, create_empty_array
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import VecEnv

from ..problem.errors import InputError
from .lanes import LanesEnv


class SB3VecEnv(VecEnv):
    """Behaves as SB3's ``DummyVecEnv`` over the lanes, and reports episodes as its ``Monitor`` does.

    Where a method takes ``indices``, they choose among those.

    Parameters
    ----------
    envs
        The result of ``gym.make_vec``. It is taken over, and made to reset within the last step, as SB3 expects.
    """

    def __init__(self, envs: VectorEnv[Any, Any, Any]) -> None:
        if not isinstance(envs, LanesEnv):
            raise InputError("SB3VecEnv takes the native vector environment of gym.make_vec, without wrappers")
        self.envs = envs
        envs.autoreset_mode = envs.metadata["autoreset_mode"] = AutoresetMode.SAME_STEP
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)
        self._returns, self._lengths, self._began = np.zeros(envs.num_envs), np.zeros(envs.num_envs, int), time.time()
        self.metadata = dict(envs.envs[0].metadata)

    def reset(self) -> Any:
        """Begin an episode in every lane, with what ``seed`` and ``set_options`` have left for it."""
        observations = []
        for lane, env in enumerate(self.envs.envs):
            observation, self.reset_infos[lane] = env.reset(seed=self._seeds[lane], options=self._options[lane])
            observations.append(observation)
        self._returns[:], self._lengths[:] = 0.0, 0
        self._reset_seeds()
        self._reset_options()
        space = self.envs.single_observation_space
        stacked: Any = create_empty_array(space, self.num_envs)
        return concatenate(space, observations, stacked)

    def step_async(self, actions: np.ndarray) -> None:
        """Note the ``actions`` of the next ``step_wait``."""
        self._actions = actions

    def step_wait(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        """The observations, the rewards, which episodes are over, and each lane's info."""
        observations, rewards, terminated, truncated, info = self.envs.step(self._actions)
        infos: list[dict[str, Any]] = [
            {"action_mask": mask, "TimeLimit.truncated": False} for mask in info["action_mask"]
        ]
        for lane, illegal in enumerate(np.asarray(info.get("illegal_action", ())).tolist()):
            infos[lane]["illegal_action"] = illegal
        self._returns += rewards
        self._lengths += 1
        over, final = terminated | truncated, info.get("final_info", {})
        last = {name: values.tolist() if values.ndim == 1 else values for name, values in final.items()}
        for lane in np.flatnonzero(over).tolist():
            self.reset_infos[lane] = {"action_mask": infos[lane]["action_mask"]}
            infos[lane] = {
                name: values[lane] for name, values in last.items() if name[0] != "_" and last[f"_{name}"][lane]
            }
            infos[lane] |= {
                "terminal_observation": info["final_obs"][lane],
                "TimeLimit.truncated": not terminated[lane],
                "episode": {
                    "r": round(self._returns.item(lane), 6),
                    "l": self._lengths.item(lane),
                    "t": round(time.time() - self._began, 6),
                },
            }
        self._returns[over], self._lengths[over] = 0.0, 0
        if isinstance(observations, dict):  # torch takes no read-only arrays
            observations = {key: np.require(part, requirements=["C", "W"]) for key, part in observations.items()}
        return observations, rewards.astype(np.float32), over, infos

    def close(self) -> None:
        """Close the vector environment."""
        self.envs.close()

    def get_images(self) -> Any:
        """Each lane's Gantt chart."""
        return list(self.envs.call("render"))

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        """The attribute ``attr_name`` of the lanes with those ``indices``."""
        return [getattr(self.envs.envs[lane], attr_name) for lane in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        """Set the attribute ``attr_name`` to ``value``, in the lanes with those ``indices``."""
        for lane in self._get_indices(indices):
            setattr(self.envs.envs[lane], attr_name, value)

    def env_method(self, method_name: str, *arguments: Any, indices: Any = None, **keywords: Any) -> list[Any]:
        """Call ``method_name`` with ``arguments`` and ``keywords``, on the lanes with those ``indices``."""
        return [method(*arguments, **keywords) for method in self.get_attr(method_name, indices)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        """For each of the ``indices``: whether the ``wrapper_class`` is ``Monitor``, whose work is done here."""
        return [wrapper_class is Monitor for _ in self._get_indices(indices)]
