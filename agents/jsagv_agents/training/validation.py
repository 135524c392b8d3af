"""How an agent is judged during training: against the best of the 12 pairs, on shops that stay fixed."""

from typing import Any

import numpy as np

from jsagv_env import RULE_SETS
from jsagv_env.engine import SHORTLIST, always, episodes, play
from jsagv_env.envs.supply import ShopSupply
from jsagv_env.problem.scenario import get_scenario

from ..agent import Agent
from .settings import TrainingSettings

# Longer than any seed of a run, so that no run trains on these shops.
_SEED = (2**40, 1)


class Validation:
    def __init__(self, settings: TrainingSettings, wide: bool) -> None:
        supply, rng = ShopSupply(settings.shops, settings.shop_options), np.random.default_rng(_SEED)
        count = settings.validation_shops
        shops = supply.shops[:count] or [supply.generate(rng) for _ in range(count)]
        scenario = None if settings.scenario is None else get_scenario(settings.scenario)
        if scenario is not None:
            shops *= max(1, min(20, count // len(shops)))
        shops.sort(key=lambda shop: -len(shop.stops))
        space: dict[str, Any] = {
            "wide": wide,
            "plant": settings.plant_fields,
            "shortlist": SHORTLIST * settings.shortlist,
        }
        space |= {"max_options": 1} if settings.max_options == 1 else {}
        self._cases = []
        for objective in settings.objectives:
            conditions = scenario, objective, range(_SEED[0], _SEED[0] + len(shops))
            pairs = episodes(shops, RULE_SETS["paper"], *conditions)
            best = np.max([play(pairs, always(action)) for action in range(pairs.actions)], axis=0)
            self._cases.append((episodes(shops, settings.rule_set, *conditions, **space), -best.sum()))

    def gap(self, agent: Agent) -> float:
        """In percent of the best pair's cost; below 0 the agent is the better. Each shop counts by its own scale."""
        gaps = [(-play(batch, agent).sum() - best) / (best or 1.0) for batch, best in self._cases]
        return 100 * float(np.mean(gaps))
