"""The unit in which an agent's value head counts."""

from statistics import fmean

import numpy as np

from jsagv_env import OBJECTIVES, Instance
from jsagv_env.engine import Standing

MAKESPAN_UNITS = 2  # of the lane's own


def mean_weight(shop: Instance) -> float:
    """Of its jobs, and 1 if none has any."""
    return fmean(job.weight for job in shop.jobs) or 1.0


def value_unit(lanes: Standing, mean_weights: np.ndarray | float = 1.0) -> np.ndarray:
    """In ticks. The objectives that sum over jobs get a larger one, so that their noise drowns no other's signal."""
    weight = np.where(lanes.objective == OBJECTIVES.index("tardiness"), mean_weights, 1.0)
    return (
        MAKESPAN_UNITS
        * lanes.unit
        * np.where(lanes.objective == OBJECTIVES.index("makespan"), 1.0, weight * (4 + lanes.known / 2))
    )
