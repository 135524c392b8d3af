"""Whole episodes on the engine, for methods that need no Gymnasium around it."""

from collections.abc import Callable, Sequence

import numpy as np

from .engine.batch import Batch
from .engine.stepping import OBSERVE
from .instance import Instance
from .measures import objective_number
from .rules import RuleSet
from .scenario import Scenario

# From a batch of observations to an action for each.
BatchPolicy = Callable[[np.ndarray], np.ndarray]


def luck(seed: int) -> int:
    """What fixes the disturbances of the episode that follows ``env.reset(seed=seed)`` on one shop."""
    return int(np.random.default_rng(seed).bit_generator.random_raw())


def episodes(
    shops: Sequence[Instance],
    rules: RuleSet | None,
    scenario: Scenario | None = None,
    objective: str = "makespan",
    seeds: Sequence[int] = (),
) -> Batch:
    """One lane for each shop. Under a scenario, each has its seed."""
    batch = Batch.of(shops, rules, scenario=scenario)
    batch.tables.lanes["objective"] = objective_number(objective)
    if batch.futures is not None:
        batch.futures.seeds[:] = [luck(seed) for seed in seeds]
    return batch


def play(batch: Batch, policy: BatchPolicy) -> np.ndarray:
    """Play each lane to its end, and return the sums of rewards. It is quickest with the longest shops first."""
    observations = batch.reset()
    returns, done = np.zeros(len(observations)), np.zeros(len(observations), bool)
    while not done.all():
        count = np.flatnonzero(~done)[-1] + 1
        observations, rewards, done = batch.step(np.where(done[:count], OBSERVE, policy(observations[:count])))
        returns[:count] += rewards
    return returns


def always(action: int) -> BatchPolicy:
    return lambda observations: np.full(len(observations), action)
