"""The direct environment for several agents, in PettingZoo's turn-based form. Needs the extra ``[multiagent]``."""

from itertools import zip_longest
from typing import Any

import numpy as np
from gymnasium import spaces
from pettingzoo import AECEnv

from ..compiled import LIMIT
from ..problem.errors import InputError, flag
from ..problem.schedules.schedule import Schedule
from .core import METADATA, checked_action
from .lane import LaneEnv

_KEYS = {"job": "job", "machine": "option", "agv": "agv"}  # each agent's part of a move


class TurnBasedEnv(AECEnv):
    """The agents make each move of a direct ``env`` together, one after the other."""

    metadata = METADATA | {"name": "JobShopAGVAgents-v0", "is_parallelizable": False}
    agent_selection: str
    _open: np.ndarray  # the direct actions that agree with what has been chosen
    _chosen: list[int]

    def __init__(self, env: LaneEnv, padded: bool = False) -> None:
        if flag(padded, "padded") and not isinstance(env.observation_space, spaces.Box):
            raise InputError("padded=True needs the flat observation")
        self.env, self.render_mode, self._padded, core = env, env.render_mode, padded, env.core
        sizes = {"job": core.max_jobs, "machine": core.max_options, "agv": core.max_agvs}
        self.possible_agents = [name for name in sizes if name != "machine" or core.max_options > 1]
        self._sizes, most = [sizes[name] for name in self.possible_agents], max(sizes.values())
        self.action_spaces = {name: spaces.Discrete(most if padded else sizes[name]) for name in self.possible_agents}
        width = env.layout.size + len(self._sizes) + sum(self._sizes[:-1])
        self.state_space = spaces.Box(-LIMIT, LIMIT, (width,), np.float32)
        seen: dict[str, Any] = {"observation": self.state_space}
        if not padded:
            chosen = spaces.Box(-1, most, (len(self._sizes) - 1,), np.int64)
            seen = {"observation": env.observation_space, "chosen": chosen}
        self.observation_spaces = {
            name: spaces.Dict(**seen, action_mask=spaces.Box(0, 1, (int(actions.n),), np.int8))
            for name, actions in self.action_spaces.items()
        }

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        observation, _ = self.env.reset(seed=seed, options=options)
        shop, core = self.env.instance, self.env.core
        if len(shop.jobs) > core.max_jobs or shop.agvs > core.max_agvs or shop.max_options > core.max_options > 1:
            raise InputError(
                f"{shop.name} is too large for the agents' actions; raise max_jobs, max_options or max_agvs"
            )
        self.agents = list(self.possible_agents)
        self.rewards, self._cumulative_rewards = (dict.fromkeys(self.agents, 0.0) for _ in range(2))
        self.terminations, self.truncations = (dict.fromkeys(self.agents, False) for _ in range(2))
        self.infos: dict[str, dict[str, Any]] = {name: {} for name in self.agents}
        self._begin_move(observation)

    def observe(self, agent: str) -> dict[str, Any]:
        """With what the agents before have ``chosen`` for this move, and -1 for the others."""
        chosen, mask = np.full(len(self.possible_agents) - 1, -1), np.zeros(self.action_spaces[agent].n, np.int8)
        chosen[: len(self._chosen)] = self._chosen
        mask[self._parts(agent)] = agent == self.agent_selection
        if self._padded:
            return {"observation": self.state(), "action_mask": mask}
        return {"observation": self._observation, "chosen": chosen, "action_mask": mask}

    def state(self) -> np.ndarray:
        """The flat observation; then whose turn it is, and each choice but the last, as a 1 among zeros."""
        flat = self._observation if isinstance(self._observation, np.ndarray) else self.env.core.batch.flat(0)
        parts = [flat, np.arange(len(self._sizes)) == len(self._chosen)]
        for size, chosen in zip_longest(self._sizes[:-1], self._chosen, fillvalue=-1):
            parts.append(np.arange(size) == chosen)
        return np.concatenate(parts, dtype=np.float32)

    def step(self, action: Any) -> None:
        """An illegal ``action`` falls to the next legal one."""
        agent = self.agent_selection
        if self.terminations[agent] or self.truncations[agent]:
            return self._was_dead_step(action)
        wanted, parts = checked_action(action, int(self.action_spaces[agent].n)), self._parts(agent)
        part = int(parts[parts >= wanted].min() if parts.max() >= wanted else parts.min())
        self._open, self._chosen = self._open[parts == part], [*self._chosen, part]
        self._cumulative_rewards[agent], self.infos[agent] = 0.0, {"illegal_action": part != wanted}
        self._clear_rewards()
        if len(self._chosen) < len(self.possible_agents):
            self.agent_selection = self.possible_agents[len(self._chosen)]
            return None
        observation, reward, done, _, info = self.env.step(int(self._open[0]))
        figures = {key: value for key, value in info.items() if key not in ("action_mask", "illegal_action")}
        for name in self.agents:
            self.rewards[name], self.terminations[name], self.infos[name] = reward, done, self.infos[name] | figures
        self._accumulate_rewards()
        return self._begin_move(observation)

    def schedule(self) -> Schedule:
        return self.env.schedule()

    def render(self) -> Any:
        return self.env.render()

    def close(self) -> None:
        self.env.close()

    def _begin_move(self, observation: Any) -> None:
        self._observation, self._moves, self.agent_selection = observation, self.env.moves(), "job"
        self._open, self._chosen = np.flatnonzero(self._moves["job"] >= 0), list[int]()

    def _parts(self, agent: str) -> np.ndarray:
        """The agent's action in each move that is still open. A job that stays takes AGV 0."""
        return self._moves[_KEYS[agent]][self._open].clip(0)
