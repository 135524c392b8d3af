"""Evolution strategies for the scorer of the live shop, after Salimans et al. (2017).

The weights are shaken one way and the opposite way, and both versions play a whole run with the same luck. Their
difference is a much cleaner signal than the reward of a single choice.
"""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from jsagv_env import Stream
from jsagv_env.envs.live_core import LiveLayout
from jsagv_env.live.readout import MEASURE_OF, measures_of
from jsagv_env.live.simulation import run_all

from ...agent import Agent
from ...live.agent import LiveAgent
from ...live.scoring import Scoring, scorer_shapes
from ...storage import array_shapes
from ..settings import TrainingSettings
from .cases import Case, Cases, LiveValidation, training_seed

_PAIRS = 8  # that play one case together
_POOL = 96  # cases, of which each update replaces one
_DECAYS = 0.9, 0.99  # of Adam's two moments
# At first one hidden unit prefers less of these fields, so that the shop is stable from the start.
_FIRST_RULES = {
    "routing": ("queue_work", "coming_work", "machine_free", "duration", "loaded"),
    "transport": ("empty",),
    "sequencing": ("duration",),
}


class _Weights:
    """Those for one objective, as one vector with Adam's moments."""

    def __init__(self, objective: str, settings: TrainingSettings, first: Agent | None) -> None:
        self.objective, self._shapes = objective, array_shapes(scorer_shapes(objective, settings.width))
        self._ends = np.cumsum([np.prod(shape) for shape in self._shapes.values()])
        self.state = np.zeros((3, self._ends[-1]), np.float32)
        self.values = self.state[0]
        self.values[:] = np.random.default_rng(settings.seed).normal(0, 0.1, len(self.values))
        arrays, layout = self.arrays(self.values), LiveLayout(1)
        for kind, fields in _FIRST_RULES.items():
            arrays[f"{objective}.{kind}.row.weight"][0, [layout.action_fields.index(name) for name in fields]] = 1.0
            arrays[f"{objective}.{kind}.row.bias"][0], arrays[f"{objective}.{kind}.score.weight"][0, 0] = 1.0, -1.0
        for name in arrays.keys() & first.weights.keys() if first else ():
            arrays[name][:] = first.weights[name]  # type: ignore[union-attr]
        self._free = np.ones_like(self.values)
        for part, shown in zip(("shop", "row"), layout.shown(settings.hide), strict=True):
            for kind in _FIRST_RULES:
                self.arrays(self._free)[f"{objective}.{kind}.{part}.weight"][:] = shown
        self.values *= self._free

    def arrays(self, vector: np.ndarray) -> dict[str, np.ndarray]:
        """Views of a ``vector``."""
        parts = np.split(vector, self._ends[:-1])
        return {name: part.reshape(shape) for (name, shape), part in zip(self._shapes.items(), parts, strict=True)}

    def directions(self, rng: np.random.Generator, case: Case) -> np.ndarray:
        """The routing's network is left alone where the case has no choice of machines."""
        free, source = self._free.copy(), case.setting.source
        options = (
            max(source.options[1], source.template.max_options) if isinstance(source, Stream) else source.max_options
        )
        for name, array in self.arrays(free).items():
            array *= options > 1 or ".routing." not in name
        return free * rng.standard_normal((_PAIRS, len(free)), np.float32)

    def descend(self, gradient: np.ndarray, rate: float, update: int) -> None:
        _, mean, square = self.state
        mean += (1 - _DECAYS[0]) * (gradient - mean)
        square += (1 - _DECAYS[1]) * (gradient**2 - square)
        self.values -= rate * mean / (1 - _DECAYS[0] ** update) / (np.sqrt(square / (1 - _DECAYS[1] ** update)) + 1e-8)


class Strategies:
    def __init__(self, settings: TrainingSettings, first: Agent | None) -> None:
        self._settings, self._cases, self._updates = settings, Cases(settings), 0
        self._weights = [_Weights(objective, settings, first) for objective in dict.fromkeys(settings.objectives)]

    def begin(self, steps: int, logger: Any) -> None:
        self._rng, self._pool = np.random.default_rng([self._settings.seed, steps]), list[Case]()

    def improve(self, steps: int, left: float) -> int:
        settings, rng, taken = self._settings, self._rng, 0
        count = -(-settings.envs // (2 * _PAIRS))
        new = [self._cases.draw(rng) for _ in range(count if len(self._pool) < _POOL else 1)]
        self._pool, self._updates = [*self._pool, *new][-_POOL:], self._updates + 1
        with ThreadPoolExecutor(settings.threads) as threads:
            gradients = []
            for weights in self._weights:
                cases = [self._pool[number] for number in rng.choice(len(self._pool), count, len(self._pool) < count)]
                gradients.append(threads.map(partial(self._gradient, weights), cases, rng.spawn(count)))
                taken += 2 * _PAIRS * sum(_jobs(case.setting.source) for case in cases)
            for weights, parts in zip(self._weights, gradients, strict=True):
                weights.descend(np.mean(list(parts), axis=0), settings.learning_rate * left, self._updates)
        return taken

    def _gradient(self, weights: _Weights, case: Case, rng: np.random.Generator) -> np.ndarray:
        directions, runs = weights.directions(rng, case), []
        for direction in self._settings.noise * directions:
            seed = training_seed(rng)
            for values in (weights.values + direction, weights.values - direction):
                runs.append((Scoring.of(weights.arrays(values), weights.objective), seed))
        costs = [each[MEASURE_OF[weights.objective]] for each in run_all(case.setting, runs, measures_of, 1)]
        one, other = np.minimum(costs, 1e100).reshape(-1, 2).T  # an unstable run costs infinity
        differences = (one - other) / (one + other + 1e-100)
        # Each case counts alike, however much its costs vary.
        return np.tanh(differences / (np.abs(differences).mean() + 1e-12) / 2) @ directions

    def agent(self) -> LiveAgent:
        arrays = {name: part for each in self._weights for name, part in each.arrays(each.values.copy()).items()}
        return LiveAgent(arrays, None, tuple(each.objective for each in self._weights))

    def validation(self) -> LiveValidation:
        return LiveValidation(self._settings)

    def state(self) -> dict[str, np.ndarray]:
        return {"updates": np.array(self._updates)} | {each.objective: each.state for each in self._weights}

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        self._updates = int(arrays["updates"])
        for each in self._weights:
            each.state[:] = arrays[each.objective]


def _jobs(source: Any) -> int:
    return source.warm_up + source.jobs if isinstance(source, Stream) else len(source.jobs)
