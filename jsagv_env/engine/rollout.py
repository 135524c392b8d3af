"""Whole episodes on the engine, for methods that need no Gymnasium around it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..problem.scenario import Scenario
from ..problem.shop.instance import Instance
from ..rules import RuleSet, pair
from ..timing import luck_of_seed
from .batch import Batch
from .stepping import OBSERVE

# From a batch of observations to an action for each.
BatchPolicy = Callable[[np.ndarray], np.ndarray]


def episodes(
    shops: Sequence[Instance],
    rules: RuleSet | None,
    scenario: Scenario | None = None,
    objective: str = "makespan",
    seeds: Sequence[int] = (),
    **space: Any,
) -> Batch:
    """A lane on each of ``shops``, acting by ``rules`` for an ``objective``; a ``scenario`` needs their ``seeds``.

    ``space`` holds further arguments of ``Batch``.
    """
    batch = Batch.of(shops, rules, scenario=scenario, **space)
    batch.aim_at([objective])
    for lane, seed in enumerate(seeds if scenario else ()):
        batch.seed(lane, luck_of_seed(seed))
    return batch


def play(batch: Batch, policy: BatchPolicy) -> np.ndarray:
    """Play a ``batch`` to its end by a ``policy``, and return each lane's reward. Longest shops first is quickest."""
    observations = batch.reset()
    returns, done = np.zeros(len(observations)), np.zeros(len(observations), bool)
    while not done.all():
        count = np.flatnonzero(~done)[-1] + 1
        observations, rewards, done = batch.step(np.where(done[:count], OBSERVE, policy(observations[:count])))
        returns[:count] += rewards
    return returns


def always(action: int) -> BatchPolicy:
    """The policy that takes one ``action`` throughout."""
    return lambda observations: np.full(len(observations), action)


def pair_costs(
    shops: Sequence[Instance], rules: RuleSet, scenario: Scenario | None, objective: str, seeds: Sequence[int]
) -> tuple[np.ndarray, np.ndarray]:
    """For each pair of the ``rules`` and each of the ``shops``: the ``objective``, divided by the reward's scale.

    Also returns those scales. A ``scenario`` needs the shops' ``seeds``.
    """
    costs = np.empty((len(rules), len(shops)))
    for action, name in enumerate(rules.names):
        batch = episodes(shops, pair(name, rules), scenario, objective, seeds)
        costs[action] = -play(batch, always(0))
    return costs, np.array([batch.reward_scale(lane) for lane in range(len(shops))])
