"""What the single and the vector environments need of the episodes that they play, whatever their kind."""

import copy
import operator
import warnings
from collections.abc import Mapping
from typing import Any, Protocol, Self

import numpy as np
from gymnasium import spaces

from ..problem.errors import InputError, shown, unknown
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance

METADATA: dict[str, Any] = {"render_modes": ["ansi", "rgb_array"], "render_fps": 4}
# A lane's phases. It is UNSET before its first reset, and from the start of any reset until that has succeeded.
UNSET, RUNNING, OVER = range(3)


def checked_action(action: Any, count: int) -> int:
    try:
        number = operator.index(action)
    except TypeError:
        number = -1
    if not 0 <= number < count:
        raise InputError(f"the action must be a whole number from 0 to {count - 1}, not {shown(action)}")
    return number


class Lanes(Protocol):
    """Episodes side by side. A command is an action, ``RESET`` or ``OBSERVE``. ``copy.copy`` gives independent ones."""

    actions: int

    def step_lane(self, lane: int, command: int) -> tuple[np.ndarray, float, bool]:
        """Returns the flat observation, the reward, and whether the episode is over."""

    def step(self, commands: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The same for all lanes."""

    def relink(self) -> None:
        """Called before a reset, in case the user's own rules have changed."""

    def redraw(self, lane: int, seed: int) -> None:
        """Draw the luck that lies ahead anew."""

    def legal(self, lanes: int | slice = ...) -> np.ndarray: ...
    def was_illegal(self, lanes: int | slice = ...) -> Any: ...
    def outcomes(self, lanes: np.ndarray) -> dict[str, np.ndarray]: ...
    def states(self, lane: int | None = None) -> dict[str, np.ndarray]: ...
    def moves(self, lane: int | None = None) -> dict[str, np.ndarray]: ...
    def instance(self, lane: int) -> Instance: ...
    def schedule(self, lane: int) -> Schedule: ...
    def reward_scale(self, lane: int) -> float: ...


class Core:
    """What the lanes of an environment share. A subclass makes the episodes and their spaces, and draws their shops."""

    batch: Lanes
    layout: Any  # names the fields of an observation
    observation_space: spaces.Space[Any]
    action_space: spaces.Discrete
    action_names: list[str]
    objective: str
    all_legal: bool  # whether every action always is
    draws = True  # whether a reset has anything to draw
    frame_inches: tuple[float, float] = 10.0, 5.0

    def __init__(self, lanes: int, render_mode: str | None) -> None:
        if render_mode is not None and render_mode not in METADATA["render_modes"]:
            raise unknown("render mode", render_mode, METADATA["render_modes"])
        self.render_mode, self.phases, self.elapsed = render_mode, np.full(lanes, UNSET, np.int8), np.zeros(lanes, int)

    def draw(self, lane: int, rng: np.random.Generator, reseeded: bool = False, guests: Any = None) -> None:
        """Choose the shop and the luck of a lane's next episode."""
        raise NotImplementedError

    def supply_of(self, instance: Any) -> Any:
        """What ``draw`` takes as its guests."""
        raise NotImplementedError

    def first_shop(self) -> Instance | None:
        """Of those that were given."""
        return None

    def observed(self, flat: np.ndarray, lane: int | None = None) -> Any:
        """What the agent gets for the ``flat`` row that a step has written for a ``lane``, or for all lanes."""
        return flat

    def truncated(self, lanes: Any) -> Any:
        """Whether the episodes that are over in some ``lanes`` were cut short, and have not terminated."""
        return False

    def actions_for(self, env: Any, schedule: Schedule) -> list[int]:
        raise InputError("this environment cannot follow a schedule")

    def yardstick(self, count: int) -> Any:
        """What a learning curve is measured against, on ``count`` shops."""
        raise NotImplementedError

    def guests(self, options: Mapping[str, Any] | None) -> Any:
        """The shops that a reset's options ask for, if any."""
        for name in options or ():
            if name not in ("instance", "reset_mask"):
                warnings.warn(f"reset() ignores an {unknown('option', name, ['instance'])}", stacklevel=3)
        if not options or options.get("instance") is None:
            return None
        self.draws = True
        return self.supply_of(options["instance"])

    def fork(self) -> Self:
        """An independent copy."""
        twin = copy.copy(self)
        twin.batch, twin.phases, twin.elapsed = copy.copy(self.batch), self.phases.copy(), self.elapsed.copy()
        return twin

    def render(self, lane: int) -> str | np.ndarray | None:
        if self.render_mode is None:
            return None
        from .. import drawing

        shop, schedule = self.batch.instance(lane), self.batch.schedule(lane)
        if self.render_mode == "ansi":
            return drawing.gantt_text(shop, schedule)
        return drawing.gantt_pixels(shop, schedule, self.frame_inches)
