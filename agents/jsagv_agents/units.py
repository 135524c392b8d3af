"""The unit in which an agent's value head counts."""

import numpy as np

from jsagv_env import OBJECTIVES
from jsagv_env.engine import Standing


def value_unit(lanes: Standing) -> np.ndarray:
    """In ticks. The objectives that sum over jobs get a larger one."""
    return 2 * lanes.unit * np.where(lanes.objective == OBJECTIVES.index("makespan"), 1.0, 1 + lanes.known / 2)
