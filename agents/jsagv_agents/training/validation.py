"""How an agent is judged during training."""

from typing import Any

from jsagv_env.engine import SHORTLIST, episodes, play
from jsagv_env.envs.supply import ShopSupply
from jsagv_env.envs.yardstick import Yardstick
from jsagv_env.problem.scenario import get_scenario

from ..agent import Agent
from .settings import TrainingSettings


class Validation(Yardstick):
    def __init__(self, settings: TrainingSettings, wide: bool) -> None:
        supply, rules = ShopSupply(settings.shops, settings.shop_options), settings.rule_set
        scenario = None if settings.scenario is None else get_scenario(settings.scenario)
        super().__init__(supply, settings.validation_shops, rules, scenario, settings.objectives)
        space: dict[str, Any] = {
            "wide": wide,
            "plant": settings.plant_fields,
            "shortlist": SHORTLIST * settings.shortlist,
        }
        space |= {"max_options": 1} if settings.max_options == 1 else {}
        self._batches = [
            episodes(self.shops, rules, scenario, each, self.seeds, **space) for each in settings.objectives
        ]

    def costs(self, agent: Agent) -> list[float]:
        return [-play(batch, agent).sum() for batch in self._batches]
