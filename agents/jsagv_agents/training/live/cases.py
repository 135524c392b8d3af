"""The streams and shops that a live agent is trained and validated on."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from jsagv_env import InputError, LiveRules
from jsagv_env.envs.live_core import LiveSupply
from jsagv_env.envs.yardstick import VALIDATION_SEED, LiveYardstick, training_seed
from jsagv_env.live.playing import Setting
from jsagv_env.live.readout import measures_of
from jsagv_env.live.rules import LIVE, rule_list
from jsagv_env.live.simulation import run_all
from jsagv_env.live.streams import expect_objective
from jsagv_env.problem.scenario import get_scenario

from ...live.agent import LiveAgent
from ...live.scoring import Scoring
from ..settings import TrainingSettings

_PROBE = LiveRules("CRSPT")
_PROBES, _TRIES = 2, 50


class Case(NamedTuple):
    setting: Setting
    usual: dict[str, float]  # the measures of a good named rule


class Cases:
    def __init__(self, settings: TrainingSettings) -> None:
        self._supply, self._calm_share = LiveSupply(settings.shops, settings.shop_options), settings.calm_share
        self._scenario = None if settings.scenario is None else get_scenario(settings.scenario)
        for source, objective in product(self._supply.known, settings.objectives):
            expect_objective(source, objective)

    def setting(self, rng: np.random.Generator) -> Setting:
        return Setting(self._supply.draw(rng), None if rng.random() < self._calm_share else self._scenario)

    def draw(self, rng: np.random.Generator) -> Case:
        """One that a named rule keeps stable."""
        for _ in range(_TRIES):
            setting = self.setting(rng)
            runs = run_all(setting, [(_PROBE, training_seed(rng)) for _ in range(_PROBES)], measures_of, 1)
            if not any(run["unstable"] for run in runs):
                return Case(setting, {name: float(np.mean([run[name] for run in runs])) for name in runs[0]})
        raise InputError("the streams to train on are unstable; lower their utilisation, or give them more AGVs")


class LiveValidation(LiveYardstick):
    def __init__(self, settings: TrainingSettings) -> None:
        cases, rng = Cases(settings), np.random.default_rng(VALIDATION_SEED)
        drawn = [cases.setting(rng) for _ in range(settings.validation_shops)]
        super().__init__(drawn, settings.pairs or rule_list(LIVE), settings.objectives)

    def costs(self, agent: LiveAgent) -> list[float]:
        return [
            sum(
                self.cost_of(number, self._played(agent, number, objective), objective)
                for number in range(len(self.seeds))
            )
            for objective in self.objectives
        ]

    def _played(self, agent: LiveAgent, number: int, objective: str) -> dict[str, Any]:
        setting, seed = self.settings[number], self.seeds[number]
        if not agent.pairs:
            return run_all(setting, [(Scoring.of(agent.weights, objective), seed)], measures_of)[0]
        env = agent.make_env(setting.source, scenario=setting.scenario, objective=objective)
        (seen, info), terminated, truncated = env.reset(seed=seed), False, False
        while not (terminated or truncated):
            seen, _, terminated, truncated, info = env.step(agent(seen))
        return info
