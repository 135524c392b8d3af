"""The environments as the trainer sees them."""

from typing import Any

import numpy as np

from jsagv_env import OBJECTIVES
from jsagv_env.envs import JobShopAGVVectorEnv
from jsagv_env.envs.sb3 import SB3VecEnv

from ..units import mean_weight, value_unit
from .settings import TrainingSettings

# Episodes on each generated shop, which keeps the generator a small part of the run time.
_REPEATS = 12


class TrainingEnv(SB3VecEnv):
    """Pays the change in expected cost in units of one trip or operation, so that all shop sizes look alike."""

    def __init__(self, settings: TrainingSettings) -> None:
        super().__init__(
            JobShopAGVVectorEnv(
                settings.envs,
                settings.shops,
                settings.rule_set,
                settings.scenario,
                repeats=_REPEATS,
                max_options=settings.max_options,
                shortlist=settings.shortlist,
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
