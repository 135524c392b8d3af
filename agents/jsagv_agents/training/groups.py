"""Groups of episodes on one shop with one luck. What they have in common says nothing about their actions."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from jsagv_env import Instance
from jsagv_env.envs.supply import ShopSupply

_STEP_BITS = 24
_SHORT = 30  # steps; episodes up to this length weigh alike


class Groups:
    """Deals each shop and luck to the next ``size`` lanes of one objective that begin an episode."""

    def __init__(self, supply: ShopSupply, objectives: list[str], size: int, repeats: int, seed: int) -> None:
        self._supply, self._size, self._repeats = supply, size, repeats
        self._rng, self._numbers = np.random.default_rng(seed), count()
        decks = {name: self._deck() for name in dict.fromkeys(objectives)}
        self._decks = [decks[name] for name in objectives]
        # By lane: its group's number, and below that the steps that it has taken.
        self._stages = np.zeros(len(objectives), np.int64)

    def deal(self, lane: int) -> tuple[Instance, int]:
        shop, luck, number = next(self._decks[lane])
        self._stages[lane] = number << _STEP_BITS
        return shop, luck

    def advance(self) -> np.ndarray:
        """A number for each lane's step, which the same step has in the others of its group."""
        self._stages += 1
        return self._stages.copy()

    def _deck(self) -> Iterator[tuple[Instance, int, int]]:
        while True:
            shop = self._supply.draw(self._rng)
            for _ in range(max(1, self._repeats // self._size)):
                yield from [(shop, self._rng.bit_generator.random_raw(), next(self._numbers))] * self._size


def group_means(values: np.ndarray, stages: np.ndarray) -> np.ndarray:
    """For each value, the mean of all that have its stage."""
    _, group, sizes = np.unique(stages.ravel(), return_inverse=True, return_counts=True)
    return (np.bincount(group, values.ravel()) / sizes)[group].reshape(values.shape).astype(values.dtype)


def standings(advantages: np.ndarray, stages: np.ndarray, starts: np.ndarray, objectives: int) -> np.ndarray:
    """By step and lane: how the episode, as far as the rollout holds it, has done beside the others of its group.

    All its steps count alike. A later step's own advantage would reward putting off the news of a breakdown.
    """
    steps, lanes = np.indices(advantages.shape)
    firsts = np.maximum.accumulate(steps * starts)
    episodes = firsts * advantages.shape[1] + lanes
    found = advantages[firsts, lanes]
    # No long episode shall drown the short ones, and no objective another. The lanes take those in turn.
    found = (found - group_means(found, stages)) / np.sqrt(np.bincount(episodes.ravel())[episodes].clip(_SHORT))
    for first in range(min(objectives, found.shape[1])):
        found[:, first::objectives] /= found[:, first::objectives].std() + 1e-8
    return found.astype(np.float32)
