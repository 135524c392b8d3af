"""Updates that learn from a teacher's schedules, under a loss that ignores the order of the moves."""

import numpy as np
import torch

from jsagv_env import OBJECTIVES, Instance
from jsagv_env.engine import DISTINCT

from .envs import TrainingEnv
from .lessons import Lessons, Teacher
from .policy import NEVER, ScorerPolicy
from .settings import TrainingSettings


class Imitation:
    """The agent plays the agreeing moves by its own odds. ``stray_share`` is that of the last steps that had none."""

    def __init__(self, policy: ScorerPolicy, env: TrainingEnv, settings: TrainingSettings, teacher: Teacher) -> None:
        self._policy, self._env, self._settings, self._teacher = policy, env, settings, teacher
        sizes = env.envs.core.state_sizes
        self._lessons = Lessons(env.batch, sizes.jobs, sizes.route, sizes.agvs)
        self._shops: list[Instance | None] = [None] * settings.envs
        self._seen, self.stray_share = env.reset(), 0.0

    def improve(self, number: int, left: float) -> None:
        """The update with that ``number``, when the share ``left`` of the run is to come."""
        settings, rng = self._settings, np.random.default_rng([self._settings.seed, number])
        observations, right = map(np.concatenate, zip(*(self._step() for _ in range(settings.rollout)), strict=True))
        taught = np.flatnonzero(right.any(axis=1))
        self.stray_share = 1 - len(taught) / len(right)
        for _ in range(settings.epochs if len(taught) else 0):
            for part in np.array_split(rng.permutation(taught), max(1, len(taught) // settings.batch_size)):
                table = self._policy.judge(torch.as_tensor(observations[part]))[0]
                loss = -table.masked_fill(~torch.as_tensor(right[part]), NEVER).logsumexp(1).mean()
                self._policy.descend(loss, settings.learning_rate * left, number)

    def _step(self) -> tuple[np.ndarray, np.ndarray]:
        batch, seen = self._env.batch, self._seen
        for lane, known in enumerate(self._shops):
            if (shop := batch.instance(lane)) is not known:
                objective = OBJECTIVES[batch.standing().objective[lane]]
                moves = self._settings.imitation * shop.operation_count
                self._lessons.set(lane, self._teacher(shop, objective, moves, self._settings.seed))
                self._shops[lane] = shop
        right = self._lessons.agreeing() & (self._policy.layout.split(seen)[1][..., DISTINCT] != 0)
        with torch.no_grad():
            table = self._policy.judge(torch.as_tensor(seen))[0]
        allowed = torch.as_tensor(right | ~right.any(axis=1, keepdims=True))
        actions = torch.multinomial(table.masked_fill(~allowed, NEVER).softmax(1), 1)[:, 0].numpy()
        self._lessons.note(actions)
        self._seen = self._env.step(actions)[0]  # type: ignore[assignment]
        return seen, right
