"""What a search or an agent may read of each lane."""

from typing import NamedTuple

import numpy as np


class Standing(NamedTuple):
    """How each lane stands, with times in ticks.

    Parameters
    ----------
    done
        Not 0 where the episode is over.
    illegal
        Not 0 where the last direct action was illegal.
    steps, steps_left
        The trips of the known jobs, and those still to decide.
    known
        The number of jobs that have arrived.
    makespan, bound, forecast
        The latest end so far, a lower bound on the last, and an estimate of it.
    objective
        Its place in ``OBJECTIVES``.
    opening_cost
        The estimate of the objective at the start.
    scale
        What rewards are divided by.
    unit
        The mean time of a trip or an operation.
    """

    done: np.ndarray
    illegal: np.ndarray
    steps: np.ndarray
    steps_left: np.ndarray
    known: np.ndarray
    makespan: np.ndarray
    bound: np.ndarray
    forecast: np.ndarray
    objective: np.ndarray
    opening_cost: np.ndarray
    scale: np.ndarray
    unit: np.ndarray
