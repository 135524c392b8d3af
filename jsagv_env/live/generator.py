"""Varied streams to train on."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..problem.shop.instance import Instance
from ..shops.plant import PlantGenerator
from .streams import Stream

_WEEKS = PlantGenerator((40, 120))
_LOADED_SHARE = 0.62  # of a busy AGV's driving; the rest are empty runs


def random_stream(rng: np.random.Generator) -> Stream:
    """With 5 to 16 machines. Some have options, weights, changeovers, batteries, buffers or traffic."""

    def one_of(values: Sequence[Any]) -> Any:
        return values[int(rng.integers(len(values)))]

    machines, most = int(rng.integers(5, 17)), int(rng.integers(4, 13))
    durations, options = (
        one_of([(1, 49), (1, 49), (1, 99), (10, 40), (5, 60)]),
        one_of([(1, 1)] * 4 + [(1, 2), (1, 3), (2, 3)]),
    )
    work, utilisation = sum(durations) / 2, rng.uniform(0.78, 0.96)
    given: dict[str, Any] = {
        "operations": (one_of([1, 2, 2, 3, most]), most),
        "due_factor": rng.uniform(1.8, 4.5) if options[1] > 1 else rng.uniform(2.5, 6.0),
        "weights": one_of([(1,), (1,), (1, 2, 2, 2, 4), (1, 2, 3, 5, 8)]),
        "warm_up": 10 * machines,
        "jobs": 80 * machines,
        "max_jobs": 40 * machines,
    }
    if rng.random() < 0.4:
        given |= {
            "families": int(rng.integers(2, 9)),
            "changeover": max(1, round(work * one_of([0.03, 0.05, 0.1, 0.25]))),
        }
        utilisation = min(utilisation, 0.99 / (1 + 0.6 * given["changeover"] / work))
    stream = Stream(machines, machines, utilisation, options=options, durations=durations, **given)
    if rng.random() < 0.12:
        return stream.replace(agvs=1, layout="none")
    busy, limit = rng.uniform(0.6, 0.92), rng.random()
    limits: dict[str, Any] = {}
    if limit < 0.15:
        limits, busy = {"battery": 20 * work, "charge_time": 3 * work}, 0.8 * busy
    elif limit < 0.19:
        limits, busy = {"traffic": True}, 0.7 * busy
    elif limit < 0.23:
        limits = {"buffer": 8, "utilisation": 0.8 * utilisation}
    needed = stream.mean_trips[1] / stream.mean_gap / _LOADED_SHARE / busy
    agvs = max(1, math.ceil(needed * rng.uniform(0.6, 1.3)))
    return stream.replace(agvs=agvs, speed=float(f"{stream.template.speed * needed / agvs:.2g}"), **limits)


def random_live(rng: np.random.Generator) -> Stream | Instance:
    """Mostly streams, and now and then a plant's week."""
    return _WEEKS(rng) if rng.random() < 0.15 else random_stream(rng)


LIVE_PRESETS: dict[str, Callable[[np.random.Generator], Stream | Instance]] = {
    "random-stream": random_stream,
    "random-live": random_live,
}
