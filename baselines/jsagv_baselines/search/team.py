"""Threads that share one search, and the budget that they spend: seconds, or moves."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from jsagv_env.compiled import Deadline, clock, run_interruptibly

from ..bounds import bound_in_ticks, sum_bound
from ..plans.goal import Goal
from ..plans.ranking import ROUNDING
from ..plans.tasks import Tasks

T = TypeVar("T")
MOVES_A_SECOND = 5e6  # of one thread; a rough figure, by which seconds and moves are compared
_COUNTED_MEMBERS = 2  # where moves are counted, so that the result does not depend on the number of threads


class Budget:
    """One member's allowance, from when it is made."""

    def __init__(self, team: "Team", moves: float) -> None:
        self.team, self.moves, self.tried, self._began = team, moves, 0.0, clock()

    def spent(self) -> float:
        """The share of it; 1 once the search is over."""
        team = self.team
        if team.finished or not team.deadline.left():
            return 1.0
        used = self.tried if team.counted else (clock() - self._began) * MOVES_A_SECOND
        return min(1.0, used / self.moves) if self.moves > 0 else 1.0

    def left(self) -> float:
        return (1 - self.spent()) * self.moves


class Team:
    """With ``iterations`` the budget is that many moves, and else the time on the ``deadline``."""

    def __init__(
        self, tasks: Tasks, goal: Goal, deadline: Deadline, seed: int, iterations: int | None, threads: int
    ) -> None:
        self.tasks, self.goal, self.deadline, self.seed, self.threads = tasks, goal, deadline, seed, threads
        self.counted, self.finished = iterations is not None, False
        self.members = _COUNTED_MEMBERS if self.counted else threads
        self.bound = sum_bound(tasks, goal) if goal.sums else 0.0, bound_in_ticks(tasks, tasks.grid.exact)
        self._moves, self._meetings = (iterations or 0) / self.members, itertools.count()
        self.note: Callable[[float], None] = lambda value: deadline.note(tasks.grid.times(value))

    def left(self) -> float:
        """For each member, in moves."""
        if self.finished or not self.deadline.left():
            return 0.0
        return max(0.0, self._moves) if self.counted else self.deadline.left() * MOVES_A_SECOND

    def for_other(self, tasks: Tasks, goal: Goal, moves: float) -> "Team":
        """One that spends so many of each member's ``moves`` on another shop, and reports to nobody."""
        self._moves -= moves
        deadline = self.deadline.part(math.inf if self.counted else moves / MOVES_A_SECOND)
        iterations = math.ceil(moves * self.members) if self.counted else None
        other = Team(tasks, goal, deadline, self.seed, iterations, self.threads)
        other.note = lambda value: None
        return other

    def reaches_bound(self, value: Sequence[float] | np.ndarray) -> bool:
        return value[0] <= self.bound[0] * (1 + ROUNDING) and value[1] <= self.bound[1]

    def report(self, value: Sequence[float] | np.ndarray) -> bool:
        """Tell of a whole plan's value. Returns whether none can be better."""
        self.note(float(value[0 if self.goal.sums else 1]))
        self.finished |= self.reaches_bound(value) and not self.counted
        return self.reaches_bound(value)

    def together(self, work: Callable[[int, tuple[int, ...], Budget], T], moves: float) -> list[T]:
        """Each member does the ``work``, given its number, its seed and a budget of that many ``moves``."""
        meeting, budgets = next(self._meetings), list[Budget]()
        moves = min(moves, self.left())

        def in_turn(first: int) -> list[tuple[int, T]]:
            found = []
            for member in range(first, self.members, self.threads):
                budgets.append(budget := Budget(self, moves))
                found.append((member, work(member, (self.seed, meeting, member), budget)))
            return found

        works = [lambda first=first: in_turn(first) for first in range(min(self.threads, self.members))]
        parts = dict(itertools.chain(*run_interruptibly(works, self.deadline.interrupt)[0]))
        self._moves -= max(1, math.ceil(max(budget.tried for budget in budgets)))
        return [parts[member] for member in range(self.members)]
