"""A trained agent for the live shop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from jsagv_env import OBJECTIVES, InputError, LiveRules
from jsagv_env.envs import JobShopAGVLiveDirectEnv, JobShopAGVLiveEnv
from jsagv_env.envs.live_core import LiveLayout
from jsagv_env.live.observing import ROW_WIDTH, SHOP_WIDTH

from ..agent import Agent
from .scoring import KINDS, scorer_shapes


def live_shapes(actions: int, objectives: Sequence[str], width: int) -> dict[str, tuple[int, int]]:
    """The outputs and inputs of each layer: of a selector among so many ``actions``, or with 0 of a scorer."""
    if actions:
        return {"shop": (width, SHOP_WIDTH), "context": (width, width), "score": (actions, width)}
    return {name: shape for objective in objectives for name, shape in scorer_shapes(objective, width).items()}


@dataclass(frozen=True, eq=False)
class LiveAgent(Agent):
    """A trained agent for the live shop. Call it with observations of ``make_env`` to get its actions.

    Parameters
    ----------
    weights, objectives, training
        As in ``Agent``. Its ``rules``, ``dynamic``, ``wide``, ``shortlist`` and ``plant`` mean nothing here.
    pairs
        The rules that a selector chooses among. Without any, it scores the candidates of each choice.
    hold
        For how many paces a selector's choice holds.
    """

    pairs: tuple[LiveRules, ...] = ()
    hold: float = 0.0

    @property
    def width(self) -> int:
        """The width of the network's layers."""
        return next(len(array) for name, array in self.weights.items() if name.endswith("shop.bias"))

    def aim_for(self, objective: str) -> str:
        """What it aims at when an ``objective`` is asked for. The flow time stands in for the makespan."""
        aim = "flow_time" if objective == "makespan" and objective not in self.objectives else objective
        if aim not in self.objectives:
            raise InputError(f"this agent was trained for {' and '.join(self.objectives)}, not for {objective}")
        return aim

    def make_env(self, instance: Any = "live-agv", **options: Any) -> Any:
        """The environment that it acts in, for an ``instance`` and with further ``options``."""
        if self.pairs:
            return JobShopAGVLiveEnv(instance, self.pairs, hold_paces=self.hold, **options)
        return JobShopAGVLiveDirectEnv(instance, **options)

    def log_probabilities(self, observations: np.ndarray) -> np.ndarray:
        """The logarithm of each action's probability, for a batch of ``observations``."""
        actions, rest = divmod(observations.shape[1] - SHOP_WIDTH, ROW_WIDTH)
        if rest or actions < 1 or len(self.pairs) not in (0, actions):
            raise InputError(
                f"an observation of {observations.shape[1]} values comes from another environment or rule set"
            )
        if self.pairs:
            hidden = _layer(self.weights, "shop", observations[:, :SHOP_WIDTH]).clip(0)
            scores = _layer(self.weights, "score", _layer(self.weights, "context", hidden).clip(0))
        else:
            scores = self._scores(observations, LiveLayout(actions))
        scores -= scores.max(axis=1, keepdims=True)
        return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))

    def __call__(self, observation: np.ndarray) -> Any:
        observation = np.asarray(observation, np.float32)
        actions = self.log_probabilities(np.atleast_2d(observation)).argmax(axis=1)
        return actions if observation.ndim > 1 else int(actions[0])

    def _scores(self, observations: np.ndarray, layout: LiveLayout) -> np.ndarray:
        """The twin of the compiled scorer. An episode that is over has no choice, and gets action 0."""
        (shops, rows), (shop, row) = layout.split(observations), layout.named(observations)
        scores = np.full(rows.shape[:2], -np.inf, np.float32)
        scores[:, 0], aims = 0.0, np.where(shop["aims_at_makespan"], 0, np.where(shop["aims_at_tardiness"], 1, 2))
        for objective in {OBJECTIVES[aim] for aim in aims.tolist()}:
            for kind in KINDS:
                own, name = (
                    (shop[kind] > 0) & (aims == OBJECTIVES.index(objective)),
                    f"{self.aim_for(objective)}.{kind}",
                )
                hidden = (
                    _layer(self.weights, f"{name}.row", rows[own])
                    + _layer(self.weights, f"{name}.shop", shops[own])[:, None]
                )
                scores[own] = np.where(
                    row["legal"][own], _layer(self.weights, f"{name}.score", hidden.clip(0))[..., 0], -np.inf
                )
        return scores


def _layer(weights: Mapping[str, np.ndarray], name: str, inputs: np.ndarray) -> np.ndarray:
    return inputs @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]
