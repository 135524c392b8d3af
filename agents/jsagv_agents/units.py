"""The unit in which an agent's value head counts."""

import numpy as np

from jsagv_env.engine.state import MAKESPAN


def value_unit(lanes: np.ndarray) -> np.ndarray:
    """In ticks. The objectives that sum over jobs get a larger one."""
    return 2 * lanes["unit"] * np.where(lanes["objective"] == MAKESPAN, 1.0, 1 + lanes["known"] / 2)
