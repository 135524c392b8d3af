"""What a policy is measured against while it learns: the best rule for each of some shops that stay fixed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..engine import pair_costs
from ..formats.curves import CurvePoint
from ..live.playing import Setting
from ..live.readout import MEASURE_OF, measures_of, yardstick_of
from ..live.rules import LiveRules
from ..live.simulation import run_all
from ..problem.errors import InputError
from ..problem.scenario import Scenario
from ..rules import RULE_SETS, RuleSet, default_rules
from .supply import ShopSupply

# Longer than any seed of a run, so that no run trains on these shops.
VALIDATION_SEED = (2**40, 1)


def training_seed(rng: np.random.Generator) -> int:
    """Far from any that a user would judge with, and from those of the validation."""
    return int(rng.integers(2**41, 2**62))


_UNSTABLE = 3.0  # what such a run counts for, in times the best rule's cost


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

    def cost(self, number: int, env: Any, info: Mapping[str, Any]) -> float:
        """Of the shop with that ``number``, which an ``env`` has just played."""
        return info[env.core.objective] / env.reward_scale

    def completed(self, old: CurvePoint) -> CurvePoint:
        """A point that has only the gap to the paper's pairs."""
        return old._replace(gap=_gap(self._paper * (1 + old.gap_to_best_of_12 / 100), self._own))


class LiveYardstick:
    """The same for the live shop. A setting that is unstable under all ``rules`` is left out."""

    def __init__(self, settings: Sequence[Setting], rules: Sequence[LiveRules], objectives: Sequence[str]) -> None:
        self.objectives, self.settings, self.seeds, self._best = objectives, list[Setting](), list[int](), list[Any]()
        for seed, setting in enumerate(settings, VALIDATION_SEED[0]):
            runs = run_all(setting, [(each, seed) for each in rules], measures_of)
            best = {name: min(run[name] for run in runs) for name in runs[0]}
            if not best["unstable"]:
                self.settings.append(setting)
                self.seeds.append(seed)
                self._best.append(best)
        if not self.settings:
            raise InputError("every validation run is unstable under all named rules; lower the utilisation")
        self.shops = [setting.source for setting in self.settings]

    def point(self, steps: int, seconds: float, costs: Sequence[float]) -> CurvePoint:
        best = [
            sum(self.cost_of(n, each, objective) for n, each in enumerate(self._best)) for objective in self.objectives
        ]
        return CurvePoint(steps, round(seconds, 1), np.nan, _gap(costs, np.array(best)))

    def cost(self, number: int, env: Any, info: Mapping[str, Any]) -> float:
        return self.cost_of(number, info, env.core.objective)

    def cost_of(self, number: int, measures: Mapping[str, Any], objective: str) -> float:
        return min(_UNSTABLE, measures[MEASURE_OF[objective]] / yardstick_of(self._best[number], objective))


def _gap(costs: Sequence[float] | np.ndarray, best: np.ndarray) -> float:
    return 100 * float(np.mean((costs - best) / np.where(best, best, 1.0)))
