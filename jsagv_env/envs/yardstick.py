"""What a policy is measured against while it learns: the best rule for each of some shops that stay fixed."""

from collections.abc import Sequence

import numpy as np

from ..engine import pair_costs
from ..formats.curves import CurvePoint
from ..problem.scenario import Scenario
from ..rules import RULE_SETS, RuleSet, default_rules
from .supply import ShopSupply

# Longer than any seed of a run, so that no run trains on these shops.
VALIDATION_SEED = (2**40, 1)


class Yardstick:
    """The rivals are the ``rules`` that are trained on, or for direct actions those of the method best-rule."""

    def __init__(
        self,
        supply: ShopSupply,
        count: int,
        rules: RuleSet | None,
        scenario: Scenario | None,
        objectives: Sequence[str],
    ) -> None:
        rng = np.random.default_rng(VALIDATION_SEED)
        self.shops = supply.shops[:count] or [supply.generate(rng) for _ in range(count)]
        if scenario is not None:
            self.shops *= max(1, min(20, count // len(self.shops)))
        self.shops.sort(key=lambda shop: -len(shop.stops))
        self.seeds = range(VALIDATION_SEED[0], VALIDATION_SEED[0] + len(self.shops))
        best: dict[tuple[RuleSet, str], float] = {}
        paper = [(RULE_SETS["paper"], objective) for objective in objectives]
        own = [(rules or default_rules(self.shops, objective), objective) for objective in objectives]
        for rivals, objective in {*paper, *own}:
            costs, _ = pair_costs(self.shops, rivals, scenario, objective, self.seeds)
            best[rivals, objective] = costs.min(axis=0).sum()
        self._paper, self._own = np.array([best[key] for key in paper]), np.array([best[key] for key in own])

    def point(self, steps: int, seconds: float, costs: Sequence[float]) -> CurvePoint:
        """From each objective's sum over the shops, in which each counts by its own ``reward_scale``."""
        return CurvePoint(steps, round(seconds, 1), _gap(costs, self._paper), _gap(costs, self._own))

    def completed(self, old: CurvePoint) -> CurvePoint:
        """A point that has only the gap to the paper's pairs."""
        return old._replace(gap=_gap(self._paper * (1 + old.gap_to_best_of_12 / 100), self._own))


def _gap(costs: Sequence[float] | np.ndarray, best: np.ndarray) -> float:
    return 100 * float(np.mean((costs - best) / np.where(best, best, 1.0)))
