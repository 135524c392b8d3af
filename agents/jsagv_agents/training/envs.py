"""The environments as the trainer sees them."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from jsagv_env import OBJECTIVES, InputWarning, Instance
from jsagv_env.envs import JobShopAGVVectorEnv
from jsagv_env.envs.sb3 import SB3VecEnv
from jsagv_env.shops.generator import drawn

from ..units import mean_weight, value_unit
from .settings import TrainingSettings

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


class TrainingEnv(SB3VecEnv):
    """Pays the change in expected cost in units of one trip or operation, so that all shop sizes look alike."""

    envs: JobShopAGVVectorEnv

    def __init__(self, settings: TrainingSettings) -> None:
        super().__init__(
            JobShopAGVVectorEnv(
                settings.envs,
                sized_shops(settings),
                settings.rule_set,
                settings.scenario,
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
        lanes = self.batch.standing()
        for lane in np.flatnonzero(self._new & (lanes.objective == OBJECTIVES.index("tardiness"))).tolist():
            self._mean_weights[lane] = mean_weight(self.batch.instance(lane))
        # The first reward also carries the opening forecast, which no action can change.
        opening, scale, unit = self._new * lanes.opening_cost, lanes.scale.copy(), value_unit(lanes, self._mean_weights)
        self._seen, rewards, self._new, infos = super().step_wait()
        return self._seen, ((rewards * scale + opening) / unit - self._fines).astype(np.float32), self._new, infos
