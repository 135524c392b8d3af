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
from jsagv_env.envs.yardstick import training_seed
from jsagv_env.live.readout import MEASURE_OF, measures_of
from jsagv_env.live.simulation import run_all

from ...agent import Agent
from ...live.agent import LiveAgent
from ...live.scoring import KINDS, Scoring, scorer_shapes
from ...storage import array_shapes
from ..settings import TrainingSettings
from .cases import Case, Cases, LiveValidation

_PAIRS = 8  # that play one case together
_POOL = 96  # cases, of which each update replaces one
_DECAYS = 0.9, 0.99  # of Adam's two moments
_CONTEXT_STEP = 0.4  # the shop's many fields only shift a unit, so their weights move less
_SEQUENCING_SHARE = 0.6  # of the cases; they shake nothing else, since the other choices would drown its signal
# The first hidden units, whose sum begins as about LWQ, STT, and HOLTHAUS or a weighted CRSPT. Less is better.
_FIRST_UNITS: dict[str, list[dict[str, float]]] = {
    "routing": [
        {"queue_work": 4, "coming_work": 1.5, "machine_free": 1.5, "duration": 1.5, "loaded": 1, "changeover": 1}
    ],
    "transport": [{"empty": 6}],
    "flow_time": [{"duration": 2.5, "changeover": 3, "next_queue_work": 1.5, "next_duration": 0.5}],
    "tardiness": [
        {"duration": 2, "changeover": 3, "weight": -2, "next_queue_work": 0.5, "legal": 4},
        {"critical_ratio": 3, "legal": -1.2},
    ],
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
        for kind in KINDS:
            rows, scores = (arrays[f"{objective}.{kind}.{part}.weight"] for part in ("row", "score"))
            rows *= 2
            scores *= 0.3
            units = _FIRST_UNITS.get(kind) or _FIRST_UNITS.get(objective, _FIRST_UNITS["flow_time"])
            for unit, fields in enumerate(units[: settings.width]):
                rows[unit], scores[0, unit] = [fields.get(name, 0.0) for name in layout.action_fields], -1.0
                arrays[f"{objective}.{kind}.shop.weight"][unit] = 0.0
        for name in arrays.keys() & first.weights.keys() if first else ():
            arrays[name][:] = first.weights[name]  # type: ignore[union-attr]
        self._steps = np.ones_like(self.values)  # how far each weight moves; one that is hidden stays 0
        shop, row = layout.shown([*settings.hide, *KINDS])  # each network knows its kind of choice
        for name, steps in self.arrays(self._steps).items():
            steps *= _CONTEXT_STEP * shop if name.endswith("shop.weight") else row if name.endswith("row.weight") else 1
        self.values *= self._steps > 0

    def arrays(self, vector: np.ndarray) -> dict[str, np.ndarray]:
        """Views of a ``vector``."""
        parts = np.split(vector, self._ends[:-1])
        return {name: part.reshape(shape) for (name, shape), part in zip(self._shapes.items(), parts, strict=True)}

    def directions(self, rng: np.random.Generator, case: Case) -> np.ndarray:
        """Each shakes the network for sequencing, or else those of the other choices that the case has."""
        others = ["transport"] * (case.usual["agv_utilisation"] > 0) + ["routing"] * (
            case.setting.source.max_options > 1
        )
        kinds = others if others and rng.random() > _SEQUENCING_SHARE else ["sequencing"]
        steps = self._steps.copy()
        for name, array in self.arrays(steps).items():
            array *= name.split(".")[1] in kinds
        return steps * rng.standard_normal((_PAIRS, len(steps)), np.float32)

    def descend(self, gradient: np.ndarray, rate: float, update: int) -> None:
        _, mean, square = self.state
        mean += (1 - _DECAYS[0]) * (gradient - mean)
        square += (1 - _DECAYS[1]) * (gradient**2 - square)
        self.values -= (
            rate
            * self._steps
            * mean
            / (1 - _DECAYS[0] ** update)
            / (np.sqrt(square / (1 - _DECAYS[1] ** update)) + 1e-8)
        )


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
