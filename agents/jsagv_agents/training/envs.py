"""The environments as the trainer sees them."""

from statistics import fmean
from typing import Any

import numpy as np

from jsagv_env import OBJECTIVES
from jsagv_env.engine import RESET
from jsagv_env.envs import JobShopAGVVectorEnv
from jsagv_env.envs.sb3 import SB3VecEnv

from ..units import value_unit
from .groups import Groups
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
        self._settings = settings
        self._groups: Groups | None = None
        self.stages: list[np.ndarray] = []  # of the steps since the buffer last took them
        self._commitment, self._delay = settings.commitment, self.envs.layout.action_fields.index("agv_delay")

    def reset(self) -> np.ndarray:
        self._new, self._mean_weights = np.ones(self.num_envs, bool), np.ones(self.num_envs)
        self._seen, core, settings = super().reset(), self.envs.core, self._settings
        if settings.group > 1:
            objectives, core.draws = np.resize(settings.objectives, self.num_envs).tolist(), False
            self._groups = Groups(core.supply, objectives, settings.group, _REPEATS, self.envs.np_random_seed[0])
            self._deal(self._groups)
        return self._seen

    def _deal(self, groups: Groups) -> None:
        for lane in np.flatnonzero(self._new).tolist():
            shop, luck = groups.deal(lane)
            self.batch.place(lane, shop)
            self.batch.seed(lane, luck)
            self._seen[lane] = self.batch.step_lane(lane, RESET)[0]

    def step_async(self, actions: np.ndarray) -> None:
        delays = self.envs.layout.split(self._seen)[1][np.arange(self.num_envs), actions, self._delay]
        self._fines = self._commitment * delays.clip(0)
        super().step_async(actions)

    def step_wait(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        lanes = self.batch.standing()
        for lane in np.flatnonzero(self._new & (lanes.objective == OBJECTIVES.index("tardiness"))).tolist():
            self._mean_weights[lane] = fmean(job.weight for job in self.batch.instance(lane).jobs) or 1.0
        # The first reward also carries the opening forecast, which no action can change.
        opening, scale, unit = self._new * lanes.opening_cost, lanes.scale.copy(), value_unit(lanes, self._mean_weights)
        self._seen, rewards, self._new, infos = super().step_wait()
        if self._groups:
            self.stages.append(self._groups.advance())
            self._deal(self._groups)
        return self._seen, ((rewards * scale + opening) / unit - self._fines).astype(np.float32), self._new, infos
