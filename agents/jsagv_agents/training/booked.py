"""How agents that book ahead learn: by PPO, by a lookahead, or by imitation."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
from stable_baselines3 import PPO

from jsagv_env import InputError
from jsagv_env.envs.observations import ObservationLayout
from jsagv_env.envs.supply import ShopSupply

from ..agent import Agent
from ..network import widened
from ..storage import rule_names
from .checkpoint import restore_torch, torch_state
from .envs import TrainingEnv, sized_shops
from .imitation import Imitation
from .lessons import Teacher
from .lookahead import improve
from .policy import CandidateBuffer, ScorerPolicy
from .ppo import begin_ppo, ppo_settings, ppo_update
from .settings import TrainingSettings
from .validation import Validation


def suited(settings: TrainingSettings, agent: Agent) -> TrainingSettings:
    """An agent that is fine-tuned may gain fields, but keeps those that it has."""
    lacks_fields = agent.dynamic and settings.scenario is None and not settings.plant_fields
    if lacks_fields or rule_names(agent.rules) != rule_names(settings.rule_set):
        kind = "dynamic" if agent.dynamic else "static"
        raise InputError(f"{settings.start_from} was made for another action space or observation: a {kind} one")
    settings = dataclasses.replace(settings, shortlist=settings.shortlist or agent.shortlist)
    settings = dataclasses.replace(settings, plant_fields=settings.plant_fields or agent.plant)
    if agent.wide and agent.rules is None and not settings.shortlist:
        needed = ShopSupply(sized_shops(settings), settings.shop_options).largest().options
        return dataclasses.replace(settings, max_options=max(2, settings.max_options or needed))
    return settings


class BookedLearner:
    def __init__(self, settings: TrainingSettings, first: Agent | None, teacher: Teacher | None) -> None:
        self._settings, self._teacher, self._env = settings, teacher, TrainingEnv(settings)
        self._layout = layout = self._env.envs.layout
        model: Any = PPO(
            ScorerPolicy,
            self._env,
            rollout_buffer_class=CandidateBuffer,
            rollout_buffer_kwargs={"layout": layout},
            policy_kwargs={"layout": layout, "width": settings.width, "low_precision": settings.bfloat16},
            **ppo_settings(settings),
        )
        self.model, self._policy = model, model.policy
        if first:
            old = ObservationLayout(1, first.dynamic, first.wide, first.plant)
            self._policy.load_arrays(widened(first.weights, old, layout))
        self._policy.hide(settings.hide)

    def begin(self, steps: int, logger: Any) -> None:
        begin_ppo(self.model, self._settings, steps, logger)
        self._imitation = None
        if self._teacher and self._settings.imitation:
            self._imitation = Imitation(self._policy, self._env, self._settings, self._teacher)

    def improve(self, steps: int, left: float) -> int:
        update = self._settings.envs * self._settings.rollout
        if self._imitation:
            self._imitation.improve(steps // update, left)
            self.model.logger.record("imitation/stray_share", self._imitation.stray_share)
        elif self._settings.lookahead:
            improve(self._policy, self._env.envs.core, self._settings, steps // update, left)
        else:
            ppo_update(self.model, self._settings, left)
        return update

    def agent(self) -> Agent:
        layout, settings = self._layout, self._settings
        kind = {"wide": layout.wide, "shortlist": settings.shortlist, "plant": layout.plant}
        return Agent(self._policy.arrays(), settings.rule_set, settings.objectives, layout.dynamic, **kind)

    def validation(self) -> Validation:
        return Validation(self._settings, self._layout.wide)

    def state(self) -> dict[str, np.ndarray]:
        return torch_state(self._policy.layers, self._policy.optimizer)

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        restore_torch(self._policy.layers, self._policy.optimizer, arrays)
