"""PPO for a selector of the live shop's rules.

Arrivals move the reward far more than any choice does. So the lanes play in groups that meet the same luck, and each is
paid by how it does against the others of its group.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from stable_baselines3 import PPO
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.vec_env import VecEnv
from torch import Tensor, nn

from jsagv_env import InputError
from jsagv_env.compiled import RESET
from jsagv_env.envs.live_core import LiveLayout
from jsagv_env.envs.yardstick import training_seed
from jsagv_env.live.lanes import LiveLanes
from jsagv_env.live.observing import SHOP_WIDTH
from jsagv_env.live.readout import yardstick_of

from ...agent import Agent
from ...live.agent import LiveAgent
from ..checkpoint import restore_torch, torch_state
from ..ppo import begin_ppo, ppo_settings, ppo_update
from ..settings import TrainingSettings
from .cases import Cases, LiveValidation

_GROUP = 8  # lanes
_LARGEST = 3.0  # reward
_REPEATS = 6  # episodes on each case


class _Groups(VecEnv):
    """The lanes of ``JobShopAGVLive-v0``. Each observes the shop's fields, and how they differ from its group's."""

    def __init__(self, settings: TrainingSettings) -> None:
        self._settings, self._cases, self._size = settings, Cases(settings), min(_GROUP, settings.envs)
        if settings.envs % self._size or self._size < 2:
            raise InputError(f"a live selector needs 2 to {_GROUP} environments, or a multiple of {_GROUP}")
        self._lanes = LiveLanes(settings.envs, settings.pairs, None, None, "flow_time", hold_paces=settings.hold)
        self._objectives = np.resize(settings.objectives, settings.envs // self._size).tolist()
        self._lanes.aim_at(np.repeat(self._objectives, self._size).tolist())
        seen = spaces.Box(-np.inf, np.inf, (2 * SHOP_WIDTH,), np.float32)
        super().__init__(settings.envs, seen, spaces.Discrete(len(settings.pairs)))

    def reset(self) -> np.ndarray:
        self._rng, groups = np.random.default_rng(self._seeds[0]), len(self._objectives)
        self._left: list[list[Any]] = [[] for _ in range(groups)]  # the cases of each group's next episodes
        self._scales, self._fields = np.ones(self.num_envs), np.zeros((self.num_envs, SHOP_WIDTH), np.float32)
        for group in range(groups):
            self._begin(group)
        return self._seen()

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        observations, rewards, done = self._lanes.step(self._actions)
        self._fields, infos = observations[:, :SHOP_WIDTH], [dict[str, Any]() for _ in range(self.num_envs)]
        rewards, last = self._against_the_group(rewards * self._scales), self._seen()
        # On a shop, all lanes must finish, since the last ones pay for being late.
        ended, endless = done.reshape(-1, self._size), self._lanes.truncated(slice(None))[:: self._size]
        over = np.where(endless, ended.any(axis=1), ended.all(axis=1))
        for group in np.flatnonzero(over).tolist():
            self._begin(group)
            for lane in range(group * self._size, (group + 1) * self._size):
                infos[lane] = {"terminal_observation": last[lane], "TimeLimit.truncated": bool(endless[group])}
        return self._seen(), rewards.clip(-_LARGEST, _LARGEST).astype(np.float32), over.repeat(self._size), infos

    def _begin(self, group: int) -> None:
        self._left[group] = self._left[group] or [self._cases.draw(self._rng)] * _REPEATS
        (setting, usual), seed = self._left[group].pop(), training_seed(self._rng)
        self._lanes.scenario, objective = setting.scenario, self._objectives[group]
        for lane in range(group * self._size, (group + 1) * self._size):
            self._lanes.place(lane, setting.source, seed)
            self._fields[lane] = self._lanes.step_lane(lane, RESET)[0][:SHOP_WIDTH]
            # In these units, a named rule pays about 1 for a step.
            jobs_in_a_step = usual["work_in_process"] / (usual["flow_time"] or 1.0) * self._lanes.hold(lane)
            cost = yardstick_of(usual, objective) * (1 if objective == "makespan" else jobs_in_a_step)
            self._scales[lane] = self._lanes.reward_scale(lane) / cost

    def _seen(self) -> np.ndarray:
        return np.hstack([self._fields, 4 * self._against_the_group(self._fields)])

    def _against_the_group(self, values: np.ndarray) -> np.ndarray:
        grouped = values.reshape(-1, self._size, *values.shape[1:])
        return (grouped - grouped.mean(axis=1, keepdims=True)).reshape(values.shape)

    def close(self) -> None:
        pass

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [None] * self.num_envs

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        raise NotImplementedError

    def env_method(self, method_name: str, *arguments: Any, indices: Any = None, **keywords: Any) -> list[Any]:
        raise NotImplementedError

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False] * self.num_envs


class _Towers(nn.Module):
    """Only the critic sees the group."""

    def __init__(self, width: int, shown: np.ndarray) -> None:
        super().__init__()
        self.latent_dim_pi = self.latent_dim_vf = width
        self.shop, self.context, self.shown = nn.Linear(SHOP_WIDTH, width), nn.Linear(width, width), torch.tensor(shown)
        self.critic = nn.Sequential(nn.Linear(2 * SHOP_WIDTH, width), nn.ReLU(), nn.Linear(width, width), nn.ReLU())

    def forward(self, seen: Tensor) -> tuple[Tensor, Tensor]:
        return self.forward_actor(seen), self.forward_critic(seen)

    def forward_actor(self, seen: Tensor) -> Tensor:
        return self.context(self.shop(seen[:, :SHOP_WIDTH] * self.shown).relu()).relu()

    def forward_critic(self, seen: Tensor) -> Tensor:
        return self.critic(seen)


class _Policy(ActorCriticPolicy):
    def __init__(self, *arguments: Any, towers: tuple[int, np.ndarray], **keywords: Any) -> None:
        self._towers = towers
        super().__init__(*arguments, **keywords)

    def _build_mlp_extractor(self) -> None:
        self.mlp_extractor = _Towers(*self._towers)  # type: ignore[assignment]


class SelectorLearner:
    def __init__(self, settings: TrainingSettings, first: Agent | None) -> None:
        self._settings, self._shown = settings, LiveLayout(1).shown(settings.hide)[0]
        towers = {"towers": (settings.width, self._shown)}
        self._model = PPO(_Policy, _Groups(settings), policy_kwargs=towers, **ppo_settings(settings))
        self._policy: Any = self._model.policy
        layers: dict[str, Any] = {
            "shop": self._policy.mlp_extractor.shop,
            "context": self._policy.mlp_extractor.context,
        }
        self._layers = nn.ModuleDict(layers | {"score": self._policy.action_net})
        if first:
            self._layers.load_state_dict({name: torch.tensor(array) for name, array in first.weights.items()})

    def begin(self, steps: int, logger: Any) -> None:
        begin_ppo(self._model, self._settings, steps, logger)

    def improve(self, steps: int, left: float) -> int:
        return ppo_update(self._model, self._settings, left)

    def agent(self) -> LiveAgent:
        settings, arrays = (
            self._settings,
            {name: each.numpy().copy() for name, each in self._layers.state_dict().items()},
        )
        arrays["shop.weight"] *= self._shown
        return LiveAgent(
            arrays, None, tuple(dict.fromkeys(settings.objectives)), pairs=settings.pairs, hold=settings.hold
        )

    def validation(self) -> LiveValidation:
        return LiveValidation(self._settings)

    def state(self) -> dict[str, np.ndarray]:
        return torch_state(self._policy, self._policy.optimizer)

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        restore_torch(self._policy, self._policy.optimizer, arrays)
