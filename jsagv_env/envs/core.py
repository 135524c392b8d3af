"""What the single and the vector environments share: their arguments, spaces, resets and final figures."""

import operator
from typing import Any

import numpy as np
from gymnasium import spaces

from ..engine import fields
from ..engine.batch import Batch
from ..errors import InputError, shown, unknown, whole
from ..instance import Instance
from ..measures import objective_number
from ..rules import RuleSet
from ..scenario import Scenario
from .supply import ShopSupply

METADATA: dict[str, Any] = {"render_modes": ["ansi", "rgb_array"], "render_fps": 4}


def checked_action(action: Any, count: int) -> int:
    try:
        number = operator.index(action)
    except TypeError:
        number = -1
    if not 0 <= number < count:
        raise InputError(f"the action must be a whole number from 0 to {count - 1}, not {shown(action)}")
    return number


class Core:
    """``rules=None`` is the direct action space, and a ``scenario`` makes the shop dynamic."""

    def __init__(
        self,
        lanes: int,
        instance: Any,
        rules: RuleSet | None,
        *,
        scenario: Scenario | None = None,
        objective: str = "makespan",
        reward: str = "dense",
        render_mode: str | None = None,
        repeats: int = 1,
        max_jobs: int | None = None,
        max_agvs: int | None = None,
        **shop_options: Any,
    ) -> None:
        if reward not in ("dense", "sparse"):
            raise unknown("reward", reward, ("dense", "sparse"))
        if render_mode is not None and render_mode not in METADATA["render_modes"]:
            raise unknown("render mode", render_mode, METADATA["render_modes"])
        if objective_number(objective) and scenario is None:
            raise InputError(
                f"only JobShopAGVDynamic-v0 has the objective {objective}; scenario='calm' makes it static"
            )
        self.objective, self.render_mode = objective, render_mode
        self.supply = ShopSupply(instance, shop_options)
        self.repeats = whole(repeats, "repeats", least=1)
        self._plays_left = [0] * lanes
        jobs, agvs = self.supply.largest()
        self.max_jobs = jobs if max_jobs is None else whole(max_jobs, "max_jobs", least=1)
        self.max_agvs = agvs if max_agvs is None else whole(max_agvs, "max_agvs", least=1)
        self.batch = Batch(
            lanes,
            rules,
            instances=[self._fitting(shop, rules) for shop in self.supply.shops],
            scenario=scenario,
            dense=reward == "dense",
            max_jobs=self.max_jobs,
            max_agvs=self.max_agvs,
            parallel=True,
        )
        self.batch.tables.lanes["objective"] = objective_number(objective)
        # With one shop and no luck, a reset draws nothing.
        self.draws = len(self.supply.shops) != 1 or scenario is not None
        self.layout = self.batch.layout
        self.observation_space = spaces.Box(-fields.LIMIT, fields.LIMIT, (self.layout.size,), np.float32)
        self.action_space: spaces.Discrete = spaces.Discrete(self.layout.actions)
        self.action_names = list(rules.names) if rules else self._direct_names()

    def draw(self, lane: int, rng: np.random.Generator, reseeded: bool = False) -> None:
        """Choose the shop and the luck of a lane's next episode."""
        if self.supply.generator is not None:
            if reseeded or not self._plays_left[lane]:
                self.batch.load(lane, self._fitting(self.supply.generate(rng), self.batch.rules))
                self.batch.tables.lanes["slot"][lane] = lane
                self._plays_left[lane] = self.repeats
            self._plays_left[lane] -= 1
        elif len(self.supply.shops) > 1:
            self.batch.tables.lanes["slot"][lane] = rng.integers(len(self.supply.shops))
        if self.batch.futures is not None:
            self.batch.futures.seeds[lane] = rng.bit_generator.random_raw()

    def masks(self) -> np.ndarray:
        """For each lane, which actions are legal."""
        t = self.batch.tables
        if self.batch.rules is not None:
            return np.ones((len(t.lanes), self.layout.actions), bool)
        unfinished = (t.jobs["trips_left"] > 0) & (np.arange(self.max_jobs) < t.lanes["known"][:, None])
        present = np.arange(self.max_agvs) < t.shops["agvs"][t.lanes["slot"]][:, None]
        return (unfinished[:, :, None] & present[:, None, :]).reshape(len(t.lanes), -1)

    def render(self, lane: int) -> str | np.ndarray | None:
        if self.render_mode is None:
            return None
        from .. import drawing

        draw = drawing.gantt_text if self.render_mode == "ansi" else drawing.gantt_pixels
        return draw(self.batch.instance(lane), self.batch.schedule(lane))

    def _fitting(self, shop: Instance, rules: RuleSet | None) -> Instance:
        if rules is None and (len(shop.jobs) > self.max_jobs or shop.agvs > self.max_agvs):
            raise InputError(
                f"{shop.name} has {len(shop.jobs)} jobs and {shop.agvs} AGVs, but the action space has room for "
                f"{self.max_jobs} and {self.max_agvs}; raise max_jobs and max_agvs"
            )
        return shop

    def _direct_names(self) -> list[str]:
        return [f"job {job}, AGV {agv}" for job in range(self.max_jobs) for agv in range(self.max_agvs)]
