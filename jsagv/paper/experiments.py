"""The paper's experiments: the 12 pairs on ``small`` and ``large``, at speeds 1 and 2."""

import timeit
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from jsagv_baselines import pair_makespans
from jsagv_env import RULE_SETS, load_suite

from ..evaluation.references import Reference, compute_reference, shipped_references
from ..methods.solving import solve

RULES = RULE_SETS["paper"]
SPEEDS, LAYOUTS = (1, 2), "abcd"
MEASURES = ("makespan", "agv_utilisation", "empty_distance", "total_distance")


@dataclass(frozen=True)
class Experiment:
    """One suite at one speed."""

    names: list[str]
    references: list[Reference]
    measures: dict[str, np.ndarray]  # by shop and pair
    seconds: np.ndarray  # by shop, for all pairs together

    @property
    def gaps(self) -> np.ndarray:
        """In percent, by shop and pair."""
        return 100 * (self.measures["makespan"] / np.array([[found.makespan] for found in self.references]) - 1)

    def by_rules(self, measure: str) -> np.ndarray:
        """By shop, sequencing rule and AGV rule."""
        return self.measures[measure].reshape(-1, len(RULES.sequencing), len(RULES.agv))

    def by_sequencing(self, measure: str) -> np.ndarray:
        return self.by_rules(measure).mean(axis=(0, 2))


Experiments = dict[tuple[str, int], Experiment]


def run_experiments(resolve_seconds: float | None, progress: Callable[[int, int], None]) -> Experiments:
    """With ``resolve_seconds`` the references are solved again, each within that time."""
    suites = {(suite, speed): load_suite(suite, speed=speed) for suite in ("small", "large") for speed in SPEEDS}
    experiments, done = {}, 0
    for key, shops in suites.items():
        references, figures, seconds = [], [], []
        for shop in shops:
            stored = shipped_references()[shop.fingerprint]
            references.append(stored if resolve_seconds is None else compute_reference(shop, resolve_seconds))
            results = [solve(shop, name) for name in RULES.names]
            figures.append([result.metrics | {"makespan": result.makespan} for result in results])
            seconds.append(min(timeit.repeat(partial(pair_makespans, shop), number=1, repeat=5)))
            done += 1
            progress(done, sum(map(len, suites.values())))
        measures = {name: np.array([[pair[name] for pair in shop] for shop in figures]) for name in MEASURES}
        experiments[key] = Experiment([shop.name for shop in shops], references, measures, np.array(seconds))
    return experiments


def paper_name(name: str) -> str:
    """EX53 is the paper's layout c, job set 5."""
    return f"layout {LAYOUTS[int(name[-1]) - 1]}, job set {name[2:-1]}"
