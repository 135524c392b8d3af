"""Runs of the annealing: on a whole plan, or window by window on a large one."""

import math
from functools import reduce
from itertools import pairwise

import numpy as np

from jsagv_env.compiled import call

from ..cooling import cooling
from ..team import Budget, Team
from .annealing import anneal, begin_window, new_scratch
from .window import narrow
from .workspace import Solution, Workspace

# Temperatures count in mean task durations, and hold for a shop of 50 tasks.
_HOT, _COLD = 0.28, 0.1
_DRIVING_PRICE, _WORK_PRICE, _PATH_PRICE = 0.35, 0.6, 0.1
_TIE_PRICE = 0.05  # of the makespan beside a sum
_LARGEST_WHOLE, _WINDOW = 1500, 800  # tasks
_SWEEP = 3000  # moves for each task, in one sweep of windows
_SUM_PRICE = 0.4  # of a tick that a job of usual weight is late
_STRIDE = 10_000  # moves between looks at the clock


class Annealer:
    """Heat is a share of that at which a plan forgets where it came from."""

    def __init__(self, team: Team, space: Workspace) -> None:
        self.team, self.size = team, space.size
        self.spaces = [space, *(space.twin() for _ in range(team.members - 1))]
        self.tiny, self.in_windows = space.size < 30, space.size > _LARGEST_WHOLE
        # A round of more moves than this gains less than a fresh one.
        self.round = 3 * space.size**3 + 2000
        self.breaking_ties = False

    def improve(self, start: Solution, moves: float, heat: float) -> Solution:
        """With all members."""
        if self.in_windows:
            return self._sweep(start, moves, heat)

        def work(member: int, seed: tuple[int, ...], budget: Budget) -> Solution:
            self.spaces[member].seed(*seed)
            return self.rounds(self.spaces[member], start, budget, heat)

        return min(self.team.together(work, moves), key=lambda found: found.value)

    def rounds(self, space: Workspace, start: Solution, budget: Budget, heat: float) -> Solution:
        """Each cools from the same plan. A small shop gets many, a large one a single one."""
        best = start
        while (left := budget.left()) and not self.team.reaches_bound(best.value):
            # In a tiny shop one empty run can be a barrier of many mean durations.
            barrier = 10 if self.tiny and space.rng.random() < 0.5 else 1
            space.load(best if heat < 1 or self.breaking_ties else start)
            self._set_prices(space, start)
            self._cool(space, budget, left / max(1, left // self.round), heat * barrier)
            found = space.found()
            best = found if found.value <= best.value else best
        return best

    def _set_prices(self, space: Workspace, start: Solution) -> None:
        state, goal, shop = space.graph.state, self.team.goal, self.team.tasks.shop
        state["driving_price"] = _DRIVING_PRICE / shop.agvs
        state["work_price"] = _WORK_PRICE / max(1, len(shop.machines))
        state["path_price"], state["least_price"] = _PATH_PRICE, 1.0
        if goal.sums:
            weights = np.array(goal.weights)
            ends = start.ends[np.searchsorted(space.job_of, np.arange(len(weights)), "right") - 1]
            usual = weights[weights > 0].mean() if weights.any() else 1.0
            # A delay passes on to many of the late jobs, so the more there are, the less each one counts.
            late = math.sqrt(max(1, int(np.sum((ends > goal.dues) & (weights > 0)))))
            ties = self.breaking_ties or start.value[0] <= self.team.bound[0]
            state["sum_price"] = (3 if ties else _SUM_PRICE / late) / usual
            state["span_price"] = 1.0 if ties else _TIE_PRICE
            state["least_price"], state["path_price"] = 1.0 if ties else _SUM_PRICE / late, 0.0

    def _cool(self, space: Workspace, budget: Budget, moves: float, heat: float) -> None:
        state, scratch = space.graph.state, new_scratch()
        size, pace = (state["high"] - state["low"]).item(), state["pace"].item()
        # With few moves for its size, a plan could not recover from much heat.
        effort = min(1.0, moves / (30 * size**2))
        hot = pace * heat * _HOT * math.sqrt(effort)
        cold = min(hot / 3, pace * _COLD * math.sqrt(50 / size * effort))
        stride = max(1, int(min(moves / 30, _STRIDE)))
        for temperature in cooling(budget, moves, hot, cold):
            call(anneal, space.graph, scratch, space.best, temperature, stride)
            budget.tried += stride
            if size == self.size and self.team.report(space.best.value):
                break

    def _sweep(self, start: Solution, moves: float, heat: float) -> Solution:
        """Each member takes a stretch of the order, and the stretches are then joined."""
        best, floor = start, self.team.left() - moves
        while self.team.left() > max(0.0, floor + moves / 100) and not self.team.reaches_bound(best.value):
            base, members = best, self.team.members
            cuts = np.linspace(0, self.size, members + 1).astype(int).tolist()

            def work(member: int, seed: tuple[int, ...], budget: Budget, base: Solution = base) -> Solution:
                self.spaces[member].seed(*seed)
                return self._windows(self.spaces[member], base, cuts[member], cuts[member + 1], budget, heat)  # noqa: B023

            sweep = _SWEEP * self.size / members
            left = self.team.left() - floor
            parts = self.team.together(work, left / max(1, round(left / sweep)))
            whole = reduce(lambda so_far, n: _joined(base, so_far, parts[n], cuts[n]), range(1, members), parts[0])
            candidates = [self.spaces[0].evaluated(*each[1:4]) for each in (whole, *parts)]
            best = min(*candidates, base, key=lambda found: found.value)
            self.team.report(best.value)
        return best

    def _windows(self, space: Workspace, best: Solution, low: int, high: int, budget: Budget, heat: float) -> Solution:
        edges = [
            low,
            *range(low + int(space.rng.integers(_WINDOW // 2, _WINDOW * 3 // 2)), high - _WINDOW // 3, _WINDOW),
            high,
        ]
        for first, stop in reversed(list(pairwise(edges))):
            if not budget.left():
                break
            space.load(best)
            self._set_prices(space, best)
            call(narrow, space.graph, first, stop)
            call(begin_window, space.graph, space.best)
            self._cool(space, budget, budget.left() * (stop - first) / (stop - low) + 1, heat)
            found = space.found(sort=False)
            best = found if found.value <= best.value else best
        return best


def _joined(base: Solution, early: Solution, late: Solution, cut: int) -> Solution:
    """Both come from ``base``, changed before and after the position ``cut``. AGVs may have traded their rests."""
    later = base.order[cut:]
    agv, option = early.agv.copy(), early.option.copy()
    renamed = np.arange(max(each.agv.max() for each in (base, early, late)) + 1, dtype=np.uint32)
    moved = later[base.agv[later] != early.agv[later]]
    renamed[base.agv[moved]] = early.agv[moved]
    agv[later], option[later] = renamed[late.agv[later]], late.option[later]
    return early._replace(order=np.concatenate([early.order[:cut], late.order[cut:]]), agv=agv, option=option)
