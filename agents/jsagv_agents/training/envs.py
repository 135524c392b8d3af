"""The environments as the trainer sees them."""

import copy
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from jsagv_env import OBJECTIVES, InputError, InputWarning, Instance
from jsagv_env.envs import JobShopAGVVectorEnv
from jsagv_env.envs.sb3 import SB3VecEnv
from jsagv_env.problem.errors import shown
from jsagv_env.shops.generator import drawn

from ..units import mean_weight, value_unit
from .settings import Reward, TrainingSettings

# Episodes on each generated shop, which keeps the generator a small part of the run time.
_REPEATS = 12
_SAMPLE = 500  # shops


class _Sized:
    """A ``generator`` of one's own, with the sizes that a direct action space needs, as a sample shows them."""

    def __init__(self, generator: Callable[[np.random.Generator], Instance]) -> None:
        self._generator, rng = generator, np.random.default_rng(0)
        sizes = [_size(drawn(generator, rng)) for _ in range(_SAMPLE)]
        self.max_jobs, self.max_agvs, self.max_options = self._room = np.max(sizes, axis=0).tolist()

    def __call__(self, rng: np.random.Generator) -> Instance:
        for _ in range(_SAMPLE):
            shop = drawn(self._generator, rng)
            if np.less_equal(_size(shop), self._room).all():
                return shop
            warnings.warn(
                f"training leaves out the shops that are larger than any of the generator's first {_SAMPLE}. "
                "To keep them, give the generator the attributes max_jobs, max_agvs and max_options",
                InputWarning,
                stacklevel=1,
            )
        return shop


def _size(shop: Instance) -> tuple[int, int, int]:
    return len(shop.jobs), shop.agvs, shop.max_options


def sized_shops(settings: TrainingSettings) -> Any:
    unsized = callable(settings.shops) and not hasattr(settings.shops, "max_jobs")
    return _Sized(settings.shops) if unsized and settings.rule_set is None else settings.shops


class _Watched(JobShopAGVVectorEnv):
    """Keeps the state that a step has left, before any lane begins anew."""

    last_state: dict[str, np.ndarray] | None = None

    def _restart(self, *arguments: Any) -> dict[str, Any]:
        self.last_state = copy.deepcopy(self.state())
        return super()._restart(*arguments)


class TrainingEnv(SB3VecEnv):
    """Pays the change in expected cost in units of one trip or operation, so that all shop sizes look alike."""

    envs: _Watched

    def __init__(self, settings: TrainingSettings) -> None:
        self._own_reward = settings.reward if callable(settings.reward) else None
        super().__init__(
            (_Watched if self._own_reward else JobShopAGVVectorEnv)(
                settings.envs,
                sized_shops(settings),
                settings.rule_set,
                settings.scenario,
                reward="dense" if self._own_reward else settings.reward,
                repeats=_REPEATS,
                max_options=settings.max_options,
                shortlist=settings.shortlist,
                plant_fields=settings.plant_fields,
                **settings.shop_options,
            )
        )
        self.batch = self.envs.core.batch
        self.batch.parallel &= settings.threads > 1
        self.batch.aim_at(settings.objectives)
        self._commitment, self._delay = settings.commitment, self.envs.layout.action_fields.index("agv_delay")

    def reset(self) -> np.ndarray:
        self._new, self._mean_weights = np.ones(self.num_envs, bool), np.ones(self.num_envs)
        self._seen = super().reset()
        return self._seen

    def step_async(self, actions: np.ndarray) -> None:
        delays = self.envs.layout.split(self._seen)[1][np.arange(self.num_envs), actions, self._delay]
        self._fines = self._commitment * delays.clip(0)
        super().step_async(actions)

    def step_wait(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        rewards, infos = self._step_with(self._own_reward) if self._own_reward else self._step_in_units()
        return self._seen, (rewards - self._fines).astype(np.float32), self._new, infos

    def _step_in_units(self) -> tuple[np.ndarray, list[dict[str, Any]]]:
        lanes, was_new = self.batch.standing(), self._new
        for lane in np.flatnonzero(was_new & (lanes.objective == OBJECTIVES.index("tardiness"))).tolist():
            self._mean_weights[lane] = mean_weight(self.batch.instance(lane))
        opening, scale, unit = lanes.opening_cost.copy(), lanes.scale.copy(), value_unit(lanes, self._mean_weights)
        self._seen, rewards, self._new, infos = super().step_wait()
        # An episode's first reward also carries the opening forecast, which no action can change.
        is_first = was_new if self.batch.dense else self._new
        return (rewards * scale + is_first * opening) / unit, infos

    def _step_with(self, reward: Reward) -> tuple[np.ndarray, list[dict[str, Any]]]:
        before, self.envs.last_state = copy.deepcopy(self.envs.state()), None
        self._seen, _, self._new, infos = super().step_wait()
        rewards = np.asarray(reward(before, self.envs.last_state or self.envs.state()), float)
        if rewards.shape not in ((self.num_envs,), (self.num_envs, 1)) or not np.isfinite(rewards).all():
            raise InputError(
                f"the reward function must give a finite number for each of the {self.num_envs} environments, "
                f"not {shown(rewards.tolist())}"
            )
        return rewards.ravel(), infos
