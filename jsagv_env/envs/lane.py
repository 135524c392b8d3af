"""One lane of episodes as a Gymnasium environment."""

import copy
import warnings
from typing import Any, Generic, TypeVar

import gymnasium
import numpy as np

from ..engine import RESET
from ..problem.errors import InputWarning, whole
from ..problem.schedules.measures import objective_value
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance
from .core import METADATA, OVER, RUNNING, UNSET, Core, checked_action
from .spec import PortableSpec

AnyCore = TypeVar("AnyCore", bound=Core)


class LaneEnv(PortableSpec, gymnasium.Env[Any, Any], Generic[AnyCore]):
    """The methods that all single environments share.

    Such an environment is the only ``lane`` of its ``core``. A vector environment has one of these for each lane.
    """

    metadata = copy.deepcopy(METADATA)

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls.metadata = copy.deepcopy(cls.metadata)

    def __init__(self, core: AnyCore, lane: int = 0) -> None:
        self.core, self.lane, self.layout, self.action_names = core, lane, core.layout, core.action_names
        self.observation_space, self.action_space = copy.copy(core.observation_space), copy.copy(core.action_space)
        self.render_mode = core.render_mode
        self.metadata = {name: copy.copy(value) for name, value in self.metadata.items()}
        self._all_legal = np.ones(core.batch.actions, np.int8) if core.all_legal else None

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        """Begin an episode, and return its first observation and info.

        Parameters
        ----------
        seed
            Fixes the shops and the luck of this and the following episodes.
        options
            ``{"instance": shop}`` plays that shop in this episode. It takes what the environment's ``instance`` does.
        """
        self.core.phases[self.lane] = UNSET
        self.core.batch.relink()
        self.prepare(seed, self.core.guests(options))
        observation = self.core.batch.step_lane(self.lane, RESET)[0]
        self.core.phases[self.lane], self.core.elapsed[self.lane] = RUNNING, 0
        return self.core.observed(observation, self.lane), {
            "action_mask": self.core.batch.legal(self.lane).astype(np.int8)
        }

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Take an ``action``. Returns the observation, the reward, the termination, the truncation and the info."""
        core, lane = self.core, self.lane
        if core.phases.item(lane) != RUNNING:
            self._expect_reset()
            raise gymnasium.error.ResetNeeded("the episode is over; call reset() before the next step")
        if type(action) is not int or not 0 <= action < core.batch.actions:
            action = checked_action(action, core.batch.actions)
        observation, reward, done = core.batch.step_lane(lane, action)
        info: dict[str, Any]
        if self._all_legal is not None:
            info = {"action_mask": self._all_legal.copy()}
        else:
            legal = core.batch.legal(lane).view(np.int8)
            info = {"action_mask": legal, "illegal_action": core.batch.was_illegal(lane)}
        if not done:
            return core.observed(observation, lane), reward, False, False, info
        core.phases[lane], truncated = OVER, bool(core.truncated(lane))
        info |= {name: values.item() for name, values in core.batch.outcomes(np.array([lane])).items()}
        return core.observed(observation, lane), reward, not truncated, truncated, info

    def render(self) -> Any:
        """The schedule so far as a Gantt chart, in text or in pixels as ``render_mode`` says."""
        self._expect_reset()
        return self.core.render(self.lane)

    def action_masks(self) -> np.ndarray:
        """Which actions are legal now, as booleans."""
        return self.core.batch.legal(self.lane)

    def schedule(self) -> Schedule:
        """The schedule so far."""
        self._expect_reset()
        return self.core.batch.schedule(self.lane)

    def state(self) -> dict[str, np.ndarray]:
        """How the shop stands, as plain arrays in its own units, whatever the observation."""
        self._expect_reset()
        return self.core.batch.states(self.lane)

    def moves(self) -> dict[str, np.ndarray]:
        """What each action would do now, as arrays by action. The job of an illegal action is -1."""
        self._expect_reset()
        return self.core.batch.moves(self.lane)

    def actions_for(self, schedule: Schedule) -> list[int]:
        """Just after a reset: the actions that follow a ``schedule`` as closely as the action space can.

        It warns if they end with a worse objective than the schedule has.
        """
        self._expect_reset()
        actions, twin, objective = self.core.actions_for(self, schedule), self.fork(), self.core.objective
        for action in actions:
            twin.step(action)
        wanted, reached = (objective_value(self.instance, each, objective) for each in (schedule, twin.schedule()))
        if reached > wanted * (1 + 1e-9):
            excess = f", {100 * (reached / wanted - 1):.1f}% above" if wanted else ", in place of"
            warnings.warn(
                f"these actions cannot follow the schedule of {self.instance.name}: they end with a "
                f"{objective.replace('_', ' ')} of {reached:g}{excess} its {wanted:g}",
                InputWarning,
                stacklevel=2,
            )
        return actions

    def fork(self, seed: int | None = None) -> "LaneEnv":
        """An independent copy, without wrappers. With a ``seed``, the luck that lies ahead is drawn anew."""
        self._expect_reset()
        twin = copy.copy(self)
        twin.core, twin.action_space = self.core.fork(), copy.deepcopy(self.action_space)
        if seed is None:
            twin._np_random = copy.deepcopy(self._np_random)
        else:
            gymnasium.Env.reset(twin, seed=whole(seed, "the seed"))
            twin.core.batch.redraw(self.lane, twin.np_random.bit_generator.random_raw())
        return twin

    @property
    def instance(self) -> Instance:
        """The shop of this episode; before the first, the first shop that was given."""
        if self.core.phases[self.lane] == UNSET and (first := self.core.first_shop()):
            return first
        self._expect_reset()
        return self.core.batch.instance(self.lane)

    @property
    def reward_scale(self) -> float:
        """This episode's rewards sum to minus its objective, divided by this."""
        self._expect_reset()
        return self.core.batch.reward_scale(self.lane)

    def prepare(self, seed: int | None, guests: Any) -> None:
        """A reset's part before the engine's: take a ``seed``, and draw a shop, of ``guests`` if any."""
        super().reset(seed=seed)
        self.core.draw(self.lane, self.np_random, seed is not None, guests)

    def _expect_reset(self) -> None:
        if self.core.phases[self.lane] == UNSET:
            raise gymnasium.error.ResetNeeded("call reset() first; one that raised an error does not count")
