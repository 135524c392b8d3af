"""Live episodes side by side, as the environments step them."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiled import OBSERVE, call, share_out
from ..problem.scenario import Scenario
from ..problem.schedules.measures import OBJECTIVES, objective_number
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance
from . import stepping
from .loop.tables import CANDIDATE, CHOICE, OVER, RESTING, UNSTABLE
from .observing import MAKESPAN, ROW_WIDTH, SHOP_WIDTH
from .playing import Play, Setting
from .programs import ALL_FIELDS
from .readout import measures_of, schedule_of
from .rules import LiveRules
from .states import StateSizes, in_time, moves_of, state_of
from .streams import Stream, expect_objective


class LiveLanes:
    """An action is one of the ``rules``; or with ``candidates`` one of so many, which the first rules put in order."""

    def __init__(
        self,
        lanes: int,
        rules: Sequence[LiveRules],
        candidates: int | None,
        scenario: Scenario | None,
        objective: str,
        hold: float = 0.0,
        dense: bool = True,
        hold_paces: float = 0.0,
    ) -> None:
        self.rules, self.scenario, self.direct = rules, scenario, candidates is not None
        self._hold, self._hold_paces = hold, hold_paces
        self.actions = candidates or len(rules)
        self.width = SHOP_WIDTH + self.actions * ROW_WIDTH
        self.sizes = StateSizes(0, 0, 0)  # the least to which states are padded
        self.measured: tuple[int, int | None] = 0, None  # a shop's warm_up and jobs
        self.plays: list[Any] = [None] * lanes
        self._t = stepping.LaneTables(
            np.zeros(lanes, stepping.LANE),
            np.zeros((lanes, self.actions), CANDIDATE),
            np.zeros((lanes, 1 + 3 * len(rules)), np.int32),
        )
        for name, value in {"objective": objective_number(objective), "dense": dense}.items():
            self._t.lanes[name] = value
        self._masks = np.tri(self.actions + 1, self.actions, -1, bool) | (not self.direct)  # by count
        self._masks[0, 0] = True

    def place(self, lane: int, source: Stream | Instance, seed: int) -> None:
        """Begin a run. The command ``RESET`` then takes it to its first choice."""
        play, own = self.plays[lane], self._t.lanes[lane]
        expect_objective(source, OBJECTIVES[own["objective"]])
        setting = Setting(source, self.scenario, *self.measured, logged=True)
        if play is None or play.setting.source is not source or play.setting[1:] != setting[1:]:
            play = self.plays[lane] = Play(setting, self.rules, [ALL_FIELDS])
        play.begin(seed)
        play.tables.clock["held_until"], play.tables.clock["direct"] = -np.inf, self.direct
        # A step's reward is then near 1, whatever the shop's size and unit.
        scale = (in_time(play, play.packed.pace) or 1.0) * (
            1 if own["objective"] == MAKESPAN else len(play.packed.shop.machines)
        )
        own["hold"] = self._hold + self._hold_paces * in_time(play, play.packed.pace)
        own["run"], own["scale"], own["paid"], own["stepped"], own["illegal"] = play.address, scale, 0.0, 0, 0

    def step_lane(self, lane: int, command: int) -> tuple[np.ndarray, float, bool]:
        observation = np.empty(self.width, np.float32)
        reward, done, status = call(stepping.step_lane, self._t, lane, command, observation)
        if status > UNSTABLE:
            reward, done = self._resume(lane, observation)
        return observation, reward, done

    def step(self, commands: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        count = len(self.plays)
        results = observations, rewards, done = (
            np.empty((count, self.width), np.float32),
            np.empty(count),
            np.empty(count, bool),
        )
        share_out(stepping.step_lanes, (self._t, np.asarray(commands, np.int64), results), count)
        for lane in (self._t.lanes["status"] > UNSTABLE).nonzero()[0].tolist():
            rewards[lane], done[lane] = self._resume(lane, observations[lane])
        return results

    def finish(self, lane: int) -> str:
        """Let the first rules make all choices that are left. Returns their name."""
        play = self.plays[lane]
        play.tables.clock["action"], play.tables.clock["held_until"] = 0, np.inf
        while play.tables.clock["status"].item() != OVER and play.advance() == RESTING:
            pass
        return self.rules[0].name

    def aim_at(self, objectives: Sequence[str]) -> None:
        """One for each lane."""
        self._t.lanes["objective"] = [objective_number(objective) for objective in objectives]

    def hold(self, lane: int) -> float:
        """For how long an action holds; if only for its moment, about the time between two of those."""
        play = self.plays[lane]
        return self._t.lanes["hold"][lane].item() or in_time(play, play.packed.pace) / len(play.tables.stations)

    def flat(self, lane: int) -> np.ndarray:
        return self.step_lane(lane, OBSERVE)[0]

    def relink(self) -> None:
        """Expressions are data, so nothing can have changed."""

    def redraw(self, lane: int, seed: int) -> None:
        self.plays[lane].redraw(seed)

    def legal(self, lanes: int | slice = slice(None)) -> np.ndarray:
        return self._masks.take(self._t.lanes["count"][lanes], axis=0)

    def was_illegal(self, lanes: int | slice = slice(None)) -> Any:
        illegal = self._t.lanes["illegal"][lanes] != 0
        return illegal if isinstance(lanes, slice) else bool(illegal)

    def truncated(self, lanes: int | slice) -> Any:
        return np.array([play is not None and isinstance(play.setting.source, Stream) for play in self.plays])[lanes]

    def outcomes(self, lanes: np.ndarray) -> dict[str, np.ndarray]:
        found = [measures_of(self.plays[lane]) for lane in lanes.tolist()]
        return {name: np.array([each.get(name, np.nan) for each in found]) for name in max(found, key=len)}

    def states(self, lane: int | None = None) -> dict[str, np.ndarray]:
        plays = self.plays if lane is None else [self.plays[lane]]
        sizes = StateSizes._make(map(max, self.sizes, *(StateSizes.of(play.tables) for play in plays)))
        found = [state_of(play, sizes) for play in plays]
        return _stacked(found) if lane is None else found[0]

    def moves(self, lane: int | None = None) -> dict[str, np.ndarray]:
        if lane is None:
            return _stacked([self.moves(each) for each in range(len(self.plays))])
        own = self._t.lanes[lane]
        return moves_of(self.plays[lane], self._t.shown[lane], int(own["count"]) if own["status"] == CHOICE else 0)

    def instance(self, lane: int) -> Any:
        return self.plays[lane].setting.source

    def schedule(self, lane: int) -> Schedule:
        return schedule_of(self.plays[lane])

    def reward_scale(self, lane: int) -> float:
        return self._t.lanes["scale"][lane].item()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copy, too, gets runs of its own."""
        vars(self).update(state)
        self.plays = [copy.copy(play) for play in self.plays]
        self._t = stepping.LaneTables._make(table.copy() for table in self._t)
        self._t.lanes["run"] = [play.address if play else 0 for play in self.plays]

    def _resume(self, lane: int, observation: np.ndarray) -> tuple[float, bool]:
        play, status = self.plays[lane], self._t.lanes["status"][lane].item()
        while status > UNSTABLE:
            play.after(status)
            self._t.lanes["run"][lane] = play.address
            reward, done, status = call(stepping.step_lane, self._t, lane, stepping.RESUME, observation)
        return reward, done


def _stacked(found: list[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {name: np.stack([each[name] for each in found]) for name in found[0]}
