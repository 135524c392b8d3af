"""A trained agent: weights, and the action space that they were made for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from jsagv_env import RuleSet
from jsagv_env.envs.observations import ObservationLayout

from .network import Candidates, Network, candidates, eligible


@dataclass(frozen=True, eq=False)
class Agent:
    """A trained agent. Call it with an observation, or a batch of them, to get its likeliest action.

    Parameters
    ----------
    weights
        The network's arrays, by name.
    rules
        Its action space; ``None`` for direct actions.
    objectives
        Those that it was trained for.
    dynamic
        Whether it takes the observations of a dynamic environment.
    training
        How it was made.
    wide
        Whether its observations have the wide fields.
    shortlist
        Whether it chooses among the shortlisted moves alone.
    plant
        Whether its observations have the plant fields.
    """

    weights: Mapping[str, np.ndarray] = field(repr=False)
    rules: RuleSet | None
    objectives: tuple[str, ...] = ("makespan",)
    dynamic: bool = False
    training: Mapping[str, Any] = field(default_factory=dict, repr=False)
    wide: bool = False
    shortlist: bool = False
    plant: bool = False

    @cached_property
    def network(self) -> Network:
        """The policy and the values, which can guide ``beam_search``."""
        return Network(self.weights, self.wide, self.shortlist, self.plant)

    @property
    def width(self) -> int:
        """The width of the network's layers."""
        return len(self.weights["row.bias"])

    def log_probabilities(self, observations: np.ndarray) -> np.ndarray:
        """The logarithm of each action's probability, for a batch of ``observations``.

        It is minus infinity for an illegal action, and for one that repeats the move of an earlier action.
        """
        table = np.full((len(observations), self._layout(observations).actions), -np.inf, np.float32)
        batch = candidates(observations, self.dynamic, self.wide, self.shortlist, self.plant)
        if len(batch.owner):
            # Finished episodes have no rows.
            running, owner = np.unique(batch.owner, return_inverse=True)
            table[batch.owner, batch.action] = self.network(batch._replace(shops=batch.shops[running], owner=owner))[0]
        return table

    def __call__(self, observation: np.ndarray) -> Any:
        observation = np.asarray(observation, np.float32)
        if observation.ndim > 1:
            return self.log_probabilities(observation).argmax(axis=1)
        shop, rows = self._layout(observation).split(observation)
        (actions,) = eligible(rows, self.shortlist).nonzero()
        if len(actions) < 2:
            return int(actions.max(initial=0))
        moves = Candidates(shop[None], rows[actions], np.zeros(len(actions), int), actions)
        return int(actions[self.network(moves)[0].argmax()])

    def _layout(self, observations: np.ndarray) -> ObservationLayout:
        return ObservationLayout.fitting(
            observations.shape[-1], self.dynamic, self.rules and len(self.rules), self.wide, self.plant
        )
