"""The model's variables for the tasks: when each starts, and where it is done. Times are in ticks."""

from collections.abc import Collection, Sequence
from itertools import pairwise, product
from typing import Any

from ortools.math_opt.python import mathopt

from jsagv_env.compiled import Deadline

from ..plans.tasks import Tasks

# A condition is a binary variable, one minus such, or 1 where it always holds.
Condition = Any


class OutOfTime(Exception):
    """The time limit came while the model was being built."""


class Variables:
    """Each job is finished by its entry in ``deadlines``. On ``paused_stations``, the caller ties ends to starts."""

    def __init__(
        self,
        tasks: Tasks,
        deadlines: Sequence[float],
        whole: bool,
        deadline: Deadline,
        paused_stations: Collection[int] = (),
    ) -> None:
        self.tasks, self.model, self.rows, self._deadline = tasks, mathopt.Model(name="jsagv"), 0, deadline
        self.earliest = tasks.heads
        self.latest_end = [deadlines[task.job] - tail for task, tail in zip(tasks.all, tasks.tails, strict=True)]
        self.latest = [end - task.duration for task, end in zip(tasks.all, self.latest_end, strict=True)]
        self.start = [self.time("start", n, self.earliest[n], self.latest[n], whole) for n in range(len(tasks.all))]
        self.uses = {
            n: self._one_of("uses", n, [s for s, _ in task.options]) for n, task in enumerate(tasks.all) if task.options
        }
        self.origins: dict[int, dict[int, Condition]] = {}
        self.goals: dict[int, dict[int, Condition]] = {}
        self.made: dict[int, Condition] = {}  # by trip: unless its job stays
        self.duration: list[Any] = []
        self.end: list[Any] = []
        for n, task in enumerate(tasks.all):
            cases = self._ways(n) if task.is_trip else [(time, self.uses[n][s]) for s, time in task.options]
            fixed = all(time == task.duration for time, _ in cases)
            paused = any(station in paused_stations for station, _ in task.options)
            self.duration.append(task.duration if fixed else mathopt.fast_sum(time * case for time, case in cases))
            self.end.append(self.start[n] + task.duration)
            if paused or not fixed:
                self.end[n] = self.time("end", n, self.earliest[n] + task.duration, self.latest_end[n], whole)
            if not paused and not fixed:
                self.require(self.end[n] == self.start[n] + self.duration[n])
        # Times cannot order tasks that take none, so these get ranks.
        instant = [
            n for n in range(len(tasks.all)) if (tasks.needs_fleet or tasks.shop.changes_over) and self._instant(n)
        ]
        self.rank = {n: self.model.add_integer_variable(lb=0, ub=len(instant), name=f"rank_{n}") for n in instant}
        for first, second in pairwise(range(len(tasks.all))):
            if tasks.all[first].job == tasks.all[second].job:
                self.require(self.start[second] >= self.end[first] + tasks.all[first].wait)
        for first, second in pairwise(instant):
            if tasks.all[first].job == tasks.all[second].job:
                self.require(self.rank[second] >= self.rank[first] + 1)

    def finish(self, job: int) -> Any:
        return self.end[self.tasks.lasts[job]] + self.tasks.all[self.tasks.lasts[job]].wait

    def time(self, name: str, number: int, low: float, high: float, whole: bool) -> Any:
        variable = self.model.add_variable(lb=low, ub=max(low, high), is_integer=whole, name=f"{name}_{number}")
        if high < low:
            self.require(variable <= high)
        return variable

    def binary(self, name: str, *numbers: int, possible: bool = True) -> Any:
        return self.model.add_integer_variable(lb=0, ub=int(possible), name="_".join([name, *map(str, numbers)]))

    def require(self, constraint: Any) -> None:
        self.rows += 1
        if not self.rows % 256 and not self._deadline.left():
            raise OutOfTime
        self.model.add_linear_constraint(constraint)

    def can_precede(self, first: int, second: int, gap: float) -> bool:
        tasks = self.tasks.all
        against_route = tasks[first].job == tasks[second].job and first > second
        return not against_route and self.earliest[first] + tasks[first].duration + gap <= self.latest[second]

    def after_start(self, first: int, second: int, distance: float, *conditions: Condition) -> None:
        """If all ``conditions`` hold, ``second`` starts that long after the start of ``first``."""
        self._not_before(second, self.start[first] + distance, self.latest[first] + distance, conditions)

    def after_end(self, first: int, second: int, gap: float, *conditions: Condition) -> None:
        self._not_before(second, self.end[first] + gap, self.latest_end[first] + gap, conditions)

    def after_time(self, task: int, time: float, *conditions: Condition) -> None:
        self._not_before(task, time, time, conditions)

    def ranks_before(self, first: int, second: int, *conditions: Condition) -> None:
        if first in self.rank and second in self.rank:
            self.require(self.rank[second] >= self.rank[first] + 1 - (len(self.rank) + 1) * failing(conditions))

    def _not_before(self, task: int, time: Any, at_most: float, conditions: Sequence[Condition]) -> None:
        """The big M is the least that the time windows allow."""
        big_m = at_most - self.earliest[task]
        if big_m > 0:
            self.require(self.start[task] >= time - big_m * failing(conditions))

    def _one_of(self, name: str, number: int, keys: Sequence[Any]) -> dict[Any, Condition]:
        if len(keys) == 1:
            return {keys[0]: 1}
        chosen = {key: self.binary(name, number, place) for place, key in enumerate(keys)}
        self.require(mathopt.fast_sum(chosen.values()) == 1)
        return chosen

    def _ways(self, n: int) -> list[tuple[float, Condition]]:
        """A trip's time for each pair of its ends."""
        tasks, stop = self.tasks, self.tasks.shop.stops[self.tasks.all[n].leg]
        origins = self.origins[n] = self.uses[n - 1] if len(stop.origins) > 1 else {stop.origins[0]: 1}
        goals = self.goals[n] = self.uses[n + 1] if len(stop.stations) > 1 else {stop.stations[0]: 1}
        self.made[n] = 1
        if not tasks.needs_fleet:
            return []
        ways = {(a, b): origins[a] if len(goals) == 1 else goals[b] for a, b in product(origins, goals)}
        if len(origins) > 1 and len(goals) > 1:
            ways = self._one_of("way", n, list(ways))
            for side, ends in enumerate((origins, goals)):
                for station, used in ends.items():
                    self.require(mathopt.fast_sum(way for key, way in ways.items() if key[side] == station) == used)
        if tasks.may_stay(n):
            self.made[n] = self.binary("made", n)
            self.require(self.made[n] + mathopt.fast_sum(way for (a, b), way in ways.items() if a == b) == 1)
        return [(tasks.loaded(*key), way) for key, way in ways.items()]

    def _instant(self, n: int) -> bool:
        if not self.tasks.all[n].is_trip:
            return not self.tasks.all[n].duration
        ways = product(self.origins[n], self.goals[n])
        return self.tasks.needs_fleet and any(a != b and not self.tasks.loaded(a, b) for a, b in ways)


def failing(conditions: Sequence[Condition]) -> Any:
    return mathopt.fast_sum(1 - condition for condition in conditions if not isinstance(condition, int))
