"""Runs of the annealing on the list. After each stage of the cooling, all members go on from the best of them."""

import math
from typing import NamedTuple

import numpy as np

from jsagv_env.compiled import call
from jsagv_env.timing import ANY_AGV

from ...plans.plan import Plan
from ..cooling import cooling
from ..team import Budget, Team
from .annealing import anneal_list
from .tables import Sequence, new_sequence

# How often each kind of move is tried, in their order.
_ODDS = 1, 0.5, 2, 1.5, 1, 1, 1.5, 2, 0.7
# Temperatures count in the cost of a usual job that is one mean operation late, and grow with the jobs' mean cost.
_HOT, _COLD, _LEAST_COST, _MOST_COST = 1.2, 0.04, 0.2, 1.5
_HASTE_PRICE, _SETUP_PRICE = 0.003, 0.1  # guide the moves that leave the sum alone
_PARTING_PRICE = 0.05  # in the same unit as the temperatures
_STAGES, _STRIDE = 12, 500
_OPERATIONS_A_MOVE = 30  # a move takes as long as the graph's annealing needs for one, for every so many operations


class Listing(NamedTuple):
    total: float  # the objective's sum
    rows: np.ndarray  # the order of the operations, and the option of each


class ListAnnealer:
    """Each trip counts as so many ticks longer as the ``margin`` says."""

    def __init__(self, team: Team, margin: float = 0.0) -> None:
        first, weights = new_sequence(team.tasks, team.goal), np.array(team.goal.weights)
        usual, pace = weights[weights > 0].mean() if weights.any() else 1.0, first.state["pace"].item()
        first.state[["haste_price", "setup_price", "gap"]] = _HASTE_PRICE, _SETUP_PRICE * usual, 1e-6 * pace
        first.state["margin"], shop = margin, team.tasks.shop
        first.state["parting_price"] = _PARTING_PRICE * usual * pace if len(shop.orders) < len(shop.jobs) else 0.0
        # With set-ups, a list that reaches the bound may still be worth tidying.
        self._enough = -math.inf if "set-ups" in shop.limits else team.bound[0]
        first.odds[:] = np.cumsum(_ODDS) / sum(_ODDS)
        self.team, self._unit = team, usual * pace
        self.spaces = [first, *(first.twin() for _ in range(team.members - 1))]
        self._numbers = np.delete(np.arange(len(team.tasks.all)), team.tasks.trips)  # of the operations' tasks

    def listing_of(self, plan: Plan) -> Listing:
        order = np.argsort(np.argsort(plan.order)[self._numbers])
        rows = np.array([order, np.array(plan.option or [0] * len(plan.order))[self._numbers]])
        return Listing(self._loaded(rows).state["total"].item(), rows)

    def plan_of(self, listing: Listing) -> tuple[Plan, np.ndarray]:
        """With each task's time. A trip comes just when it is needed, and takes whichever AGV suits the replay."""
        space, tasks = self._loaded(listing.rows), self.team.tasks
        places, is_first = space.places, np.isin(np.arange(len(space.places)), space.jobs["first"])
        options, times = np.zeros(len(tasks.all), int), np.zeros(len(tasks.all))
        options[self._numbers] = space.operations["option"]
        # The times around each operation, of which those that are no trip's are then written over.
        runs = space.operations["lag"] - np.where(is_first, 0.0, np.roll(places["wait"], 1))
        after = np.where(is_first, -np.inf, np.roll(places["key"], 1))
        times[self._numbers - 1] = np.maximum(places["key"] - runs, after)
        times[tasks.lasts] = np.maximum(places["end"] + places["wait"], places["key"])[space.jobs["last"]]
        times[self._numbers] = places["key"]
        return Plan(np.argsort(times, kind="stable").tolist(), [ANY_AGV] * len(times), options.tolist()), times

    def _loaded(self, rows: np.ndarray) -> Sequence:
        self.spaces[0].best[:] = rows
        call(anneal_list, self.spaces[0], 0.0, 0)
        return self.spaces[0]

    def improve(self, start: Listing, moves: float, heat: float = 1.0) -> Listing:
        if moves <= 0:  # a stall of the machine can use up a share before it begins
            return start
        team, jobs, floor = self.team, len(self.team.goal.weights), self.team.left() - moves
        state, best = start.rows, start
        for stage in range(_STAGES):
            cost = min(_MOST_COST, _LEAST_COST + (best.total - team.bound[0]) / jobs / self._unit)
            scale = self._unit * cost * math.sqrt(min(1.0, moves / (40 * state.shape[1] ** 2)))
            hot, cold = heat * scale * _HOT, scale * _COLD
            first, last = (hot * (cold / hot) ** (each / _STAGES) for each in (stage, stage + 1))
            state, found = self._stage(state, (first, last), (team.left() - floor) / (_STAGES - stage))
            best = min(found, best, key=lambda each: each.total)
            if best.total <= self._enough or not team.left():
                break
        return best

    def _stage(self, start: np.ndarray, heats: tuple[float, float], moves: float) -> tuple[np.ndarray, Listing]:
        """Returns the list of the member that ends lowest, and the best that any has seen."""

        def work(member: int, seed: tuple[int, ...], budget: Budget) -> Sequence:
            space, stride = self.spaces[member], max(1, min(_STRIDE, 250_000 // start.shape[1]))
            space.random[0], space.best[:] = np.random.default_rng(seed).bit_generator.random_raw(), start
            call(anneal_list, space, 0.0, 0)
            for temperature in cooling(budget, budget.moves, *heats):
                if not budget.left() or space.state["best_total"] <= self._enough:
                    break
                call(anneal_list, space, temperature, stride)
                budget.tried += stride * (1 + start.shape[1] / _OPERATIONS_A_MOVE)
            return space

        spaces = self.team.together(work, moves)
        lowest, best = (min(spaces, key=lambda space: space.state[key].item()) for key in ("energy", "best_total"))
        found = Listing(best.state["best_total"].item(), best.best.copy())
        return np.array([lowest.order, lowest.operations["option"]]), found
