"""The native vector environment as a Stable-Baselines3 ``VecEnv``. Needs the extra ``[train]``."""

import copy
import time
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import concatenate, create_empty_array, iterate
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import VecEnv

from ..problem.errors import InputError
from .curve_callback import CurveCallback
from .lanes import LanesEnv

__all__ = ["CurveCallback", "SB3VecEnv"]


class SB3VecEnv(VecEnv):
    """Behaves as SB3's ``DummyVecEnv`` over the lanes, and reports episodes as its ``Monitor`` does.

    Where a method takes ``indices``, they choose among those.

    Parameters
    ----------
    envs
        The result of ``gym.make_vec``, with any vector wrappers. It is taken over, and made to reset within the last
        step, as SB3 expects. Wrappers see such a reset as a further step, in which no other lane moves.
    """

    def __init__(self, envs: VectorEnv[Any, Any, Any]) -> None:
        native = getattr(envs, "unwrapped", None)
        if not isinstance(native, LanesEnv):
            raise InputError("SB3VecEnv takes the native vector environment of gym.make_vec, with or without wrappers")
        self.envs, self._outermost, self.is_wrapped = native, envs, envs is not native
        # Gymnasium's wrappers keep to the mode that they were made with.
        if not self.is_wrapped:
            native.autoreset_mode = native.metadata["autoreset_mode"] = AutoresetMode.SAME_STEP
        elif native.autoreset_mode == AutoresetMode.DISABLED:
            native.autoreset_mode = AutoresetMode.NEXT_STEP
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)
        self._returns, self._lengths, self._began = np.zeros(envs.num_envs), np.zeros(envs.num_envs, int), time.time()
        self.metadata = dict(native.envs[0].metadata)

    def reset(self) -> Any:
        """Begin an episode in every lane, with what ``seed`` and ``set_options`` have left for it."""
        seeds, options = self._seeds, self._options
        self._returns[:], self._lengths[:] = 0.0, 0
        self._reset_seeds()
        self._reset_options()
        if self.is_wrapped:
            if any(each != options[0] for each in options):
                raise InputError("under vector wrappers, all lanes must be reset with the same options")
            observations, info = self._outermost.reset(seed=seeds, options=options[0])  # type: ignore[arg-type]
            self.reset_infos = [{"action_mask": mask} for mask in info["action_mask"]]
            return _writable(observations)
        observations = []
        for lane, env in enumerate(self.envs.envs):
            observation, self.reset_infos[lane] = env.reset(seed=seeds[lane], options=options[lane])
            observations.append(observation)
        space = self.envs.single_observation_space
        stacked: Any = create_empty_array(space, self.num_envs)
        return concatenate(space, observations, stacked)

    def step_async(self, actions: np.ndarray) -> None:
        """Note the ``actions`` of the next ``step_wait``."""
        self._actions = actions

    def step_wait(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        """The observations, the rewards, which episodes are over, and each lane's info."""
        observations, rewards, terminated, truncated, info = self._outermost.step(self._actions)
        over = terminated | truncated
        if over.any() and self.envs.autoreset_mode != AutoresetMode.SAME_STEP:
            observations, info = self._restart(observations, info)
        infos: list[dict[str, Any]] = [
            {"action_mask": mask, "TimeLimit.truncated": False} for mask in info["action_mask"]
        ]
        for lane, illegal in enumerate(np.asarray(info.get("illegal_action", ())).tolist()):
            infos[lane]["illegal_action"] = illegal
        self._returns += rewards
        self._lengths += 1
        final = {name: values for name, values in info.get("final_info", {}).items() if not isinstance(values, dict)}
        last = {name: values.tolist() if values.ndim == 1 else values for name, values in final.items()}
        for lane in np.flatnonzero(over).tolist():
            self.reset_infos[lane] = {"action_mask": infos[lane]["action_mask"]}
            infos[lane] = {
                name: values[lane]
                for name, values in last.items()
                if name[0] != "_" and last.get(f"_{name}", over)[lane]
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
        return _writable(observations), rewards.astype(np.float32), over, infos

    def _restart(self, observations: Any, info: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        """Through the wrappers. Returns what a reset within the last step would have given."""
        last = list(iterate(self._outermost.observation_space, copy.deepcopy(observations)))
        self.envs.only_restarts = True
        try:
            observations, *_, anew = self._outermost.step(self._actions)
        finally:
            self.envs.only_restarts = False
        return observations, info | {"action_mask": anew["action_mask"], "final_obs": last, "final_info": info}

    def close(self) -> None:
        """Close the vector environment."""
        self._outermost.close()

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


def _writable(observations: Any) -> Any:
    """torch takes no read-only arrays."""
    if isinstance(observations, dict):
        return {key: np.require(part, requirements=["C", "W"]) for key, part in observations.items()}
    return observations
