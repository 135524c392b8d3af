"""How rules are tried: side by side on the same luck, and never twice on one seed."""

from collections.abc import Callable, Sequence

import numpy as np

from jsagv_env import Instance, LiveRules
from jsagv_env.envs.yardstick import training_seed
from jsagv_env.live.playing import Setting
from jsagv_env.live.readout import MEASURE_OF, yardstick_of

from ..evaluation.simulation import Runner

UNSTABLE = 1e6  # what such a run costs


class Trials:
    def __init__(self, settings: Sequence[Setting], objective: str, runner: Runner, rng: np.random.Generator) -> None:
        self.settings, self.objective, self.runs = list(settings), objective, 0
        self._runner, self._rng, self._turn = runner, rng, 0
        # Without luck, one run on each shop tells all.
        self.is_certain = all(
            isinstance(each.source, Instance) and (each.scenario is None or each.scenario.is_calm) for each in settings
        )

    def measures(self, rules: Sequence[LiveRules], count: int) -> list[list[dict[str, float]]]:
        """By run and rule. The settings take turns."""
        count = min(count, len(self.settings)) if self.is_certain else count
        turns, self._turn = (self._turn + np.arange(count)) % len(self.settings), self._turn + count
        found = []
        for place, times in zip(*np.unique(turns, return_counts=True), strict=True):
            seeds = [training_seed(self._rng) for _ in range(times)]
            outcomes = self._runner(self.settings[place], [(each, seed) for each in rules for seed in seeds])
            found += [[outcome.measures for outcome in outcomes[first::times]] for first in range(times)]
        self.runs += count * len(rules)
        return found

    def costs(self, rules: Sequence[LiveRules], count: int) -> np.ndarray:
        """By rule, the sum over ``count`` runs, in each of which the best rule has about 1."""
        costs = np.zeros(len(rules))
        for run in self.measures(rules, count):
            values = np.array([each[MEASURE_OF[self.objective]] for each in run])
            best = run[int(values.argmin())]
            if not best["unstable"]:
                costs += np.minimum(1 + (values - values.min()) / yardstick_of(best, self.objective), UNSTABLE)
        return costs

    def race(
        self,
        rules: Sequence[LiveRules],
        rounds: Sequence[tuple[int, int]],
        handicap: Callable[[LiveRules], float] = lambda _: 1.0,
        has_time: Callable[[], bool] = lambda: True,
    ) -> list[LiveRules]:
        """The best first. Each of the ``rounds`` says how many rules are still in it, and how many runs each gets."""
        order, costs = np.arange(len(rules)), np.zeros(len(rules))
        handicaps = np.array([handicap(each) for each in rules])
        for places, count in rounds[:1] if self.is_certain and len(self.settings) == 1 else rounds:
            running = order[:places]
            costs[running] += self.costs([rules[each] for each in running.tolist()], count)
            order[:places] = running[np.argsort((costs[running] + 1e-9) * handicaps[running], kind="stable")]
            if not has_time():
                break
        return [rules[each] for each in order.tolist()]
