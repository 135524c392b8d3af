"""Pins: an operation never starts before its pinned time."""

from typing import Any

import numpy as np

from ...compiled import index, inline
from ...problem.shop.instance import Instance
from ...problem.timegrid import TimeGrid


def pin_rows(shop: Instance, grid: TimeGrid) -> np.ndarray:
    """The ``pinned`` of its tables."""
    if "pins" not in shop.limits:
        return np.zeros((0, 0))
    starts = np.zeros((len(shop.jobs), 1 + max(len(job.operations) for job in shop.jobs)))
    for number, job in enumerate(shop.jobs):
        starts[number, : len(job.pins)] = [job.pin(index).start or 0.0 for index in range(len(job.pins))]
    return grid.ticks(starts)


@inline
def pinned_start(limits: Any, job: int, operation: int) -> float:
    """0 for an operation that has none."""
    if not len(limits.pinned):
        return 0.0
    return limits.pinned[index(job), index(operation)]
