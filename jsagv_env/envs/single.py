"""The single environments. docs/environments.md describes them in full."""

from typing import Any

import gymnasium
import numpy as np

from ..engine.stepping import RESET
from ..instance import Instance
from ..rules import RuleSet, get_rules
from ..scenario import Scenario, get_scenario
from ..schedule import Schedule
from .core import METADATA, Core, checked_action


class _ShopEnv(gymnasium.Env[np.ndarray, Any]):
    metadata = METADATA

    def __init__(self, core: Core) -> None:
        self.core, self.layout, self.action_names = core, core.layout, core.action_names
        self.observation_space, self.action_space = core.observation_space, core.action_space
        self.render_mode = core.render_mode
        self._begun = self._running = False

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        super().reset(seed=seed)
        self.core.draw(0, self.np_random, reseeded=seed is not None)
        self._begun = self._running = True
        return self.core.batch.step_lane(0, RESET)[0], {}

    def step(self, action: Any) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        observation, reward, done = self.core.batch.step_lane(0, self._checked(action))
        if not done:
            return observation, reward, False, False, {}
        self._running = False
        outcome = self.core.batch.outcomes(np.zeros(1, int))
        return observation, reward, True, False, {name: values.item() for name, values in outcome.items()}

    def render(self) -> Any:
        self._expect_reset()
        return self.core.render(0)

    def action_masks(self) -> np.ndarray:
        """Which actions are legal now."""
        return self.core.masks()[0]

    def schedule(self) -> Schedule:
        """The schedule so far."""
        self._expect_reset()
        return self.core.batch.schedule(0)

    @property
    def instance(self) -> Instance:
        """The shop of this episode."""
        if not self.core.batch.instances:
            self._expect_reset()
        return self.core.batch.instance(0)

    @property
    def reward_scale(self) -> float:
        """This episode's rewards sum to minus its objective, divided by this."""
        self._expect_reset()
        return self.core.batch.reward_scale(0)

    def _checked(self, action: Any) -> int:
        if not self._running:
            self._expect_reset()
            raise gymnasium.error.ResetNeeded("the episode is over; call reset() before the next step")
        return checked_action(action, self.layout.actions)

    def _expect_reset(self) -> None:
        if not self._begun:
            raise gymnasium.error.ResetNeeded("call reset() first")


class JobShopAGVEnv(_ShopEnv):
    """``JobShopAGV-v0``: each step carries one job to its next station.

    Actions: a pair of rules from ``rules``; one gives each job an AGV, the other picks the job.
    Observations: the shop's state, then what each pair would do now; ``layout`` names the fields.
    Rewards: they sum to -makespan / ``reward_scale``; ``reward="sparse"`` pays it all at the end.
    Termination: when every trip is scheduled. The last info has the makespan and the metrics.
    """

    def __init__(self, instance: Any = "EX11", rules: RuleSet | str = "paper", **options: Any) -> None:
        super().__init__(Core(1, instance, get_rules(rules), scenario=None, **options))


class JobShopAGVDirectEnv(_ShopEnv):
    """``JobShopAGVDirect-v0``: the agent names the job and the AGV itself.

    Actions: ``job * max_agvs + agv``; see ``action_masks``. An illegal one falls to the next unfinished
        job and to its AGV number modulo the fleet, and sets ``info["illegal_action"]``.
    Observations: the shop's state, then a row for each action, all zero where it is illegal.
    Rewards: as in ``JobShopAGVEnv``.
    Termination: as in ``JobShopAGVEnv``.
    """

    def __init__(self, instance: Any = "EX11", **options: Any) -> None:
        super().__init__(Core(1, instance, None, scenario=None, **options))

    def step(self, action: Any) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        observation, reward, done, truncated, info = super().step(action)
        info["illegal_action"] = bool(self.core.batch.tables.lanes["illegal"][0])
        return observation, reward, done, truncated, info


class JobShopAGVDynamicEnv(_ShopEnv):
    """``JobShopAGVDynamic-v0``: times vary, AGVs and machines fail, and jobs arrive, as ``scenario`` says.

    Actions: a pair of rules, as in ``JobShopAGVEnv``. The rules see estimates, never the future.
    Observations: those of ``JobShopAGVEnv``, with fields for due dates and breakdowns.
    Rewards: they sum to -objective / ``reward_scale``.
    Termination: when every job is done. The last info also has the tardiness and the flow time.
    """

    def __init__(
        self,
        instance: Any = "EX11",
        rules: RuleSet | str = "paper",
        scenario: Scenario | str = "mixed",
        objective: str = "makespan",
        **options: Any,
    ) -> None:
        super().__init__(
            Core(1, instance, get_rules(rules), scenario=get_scenario(scenario), objective=objective, **options)
        )
