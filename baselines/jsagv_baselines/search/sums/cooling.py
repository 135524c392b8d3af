"""Runs of the annealing on the list. After each stage of the cooling, all members go on from the best of them."""

import copy
import math
from typing import NamedTuple

import numpy as np

from jsagv_env.compiled import call
from jsagv_env.timing import ANY_AGV

from ...plans.holding import Holding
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
_MARGIN = 1.5  # in mean trips. With resources, a little delay can cost a whole night.
_HOLDING_HOT, _HOLDING_COLD, _HOLDING_GUIDES = 0.12, 0.015, 0.1  # the first two in prices of a move
# A shadow's work is longer and its due times are sooner, by so many deviations of one operation and of a job's end.
_LONGER, _SOONER, _SHADOW_SHARE = 1.0, 1.0, 0.03
_STAGES, _STRIDE = 12, 500
_OPERATIONS_A_MOVE = 30  # a move takes as long as the graph's annealing needs for one, for every so many operations


class Listing(NamedTuple):
    total: float  # the objective's sum, with any prices and the share of any shadow
    rows: np.ndarray  # as the ``best`` of a Sequence


class _Space(NamedTuple):
    own: Sequence
    shadow: Sequence
    unlisted: float  # the least cost of the jobs that are not on the list

    def anneal(self, temperature: float, moves: int) -> None:
        call(anneal_list, self.own, self.shadow, temperature, moves)

    def load(self, rows: np.ndarray) -> Sequence:
        self.own.best[:] = rows
        self.anneal(0.0, 0)
        return self.own

    @property
    def energy(self) -> float:
        return (self.own.state["energy"] + self.shadow.state["share"] * self.shadow.state["energy"]).item()

    @property
    def best_total(self) -> float:
        return self.own.state["best_total"].item() + self.unlisted

    @property
    def best(self) -> Listing:
        return Listing(self.best_total, self.own.best.copy())


class ListAnnealer:
    """If the operations' times ``vary``, it prefers a list with slack. A ``holding`` adds its prices."""

    def __init__(self, team: Team, vary: float = 0.0, holding: Holding | None = None) -> None:
        tasks, shop, weights = team.tasks, team.tasks.shop, np.array(team.goal.weights)
        first, tick = new_sequence(tasks, team.goal, holding.by_task(tasks) if holding else None), tasks.grid.times(1.0)
        usual, pace = weights[weights > 0].mean() if weights.any() else 1.0, first.state["pace"].item()
        self._price = holding.price / tick if holding and holding.slots else 0.0
        guides = _HOLDING_GUIDES if self._price else 1.0
        first.state[["haste_price", "setup_price", "gap"]] = _HASTE_PRICE, _SETUP_PRICE * usual * guides, 1e-6 * pace
        first.state["parting_price"] = _PARTING_PRICE * usual * pace * guides if shop.has_loads else 0.0
        first.state["tolerance"] = holding.tolerance / tick if holding else 0.0
        if shop.scarce_resources and tasks.trips and not self._price:  # an old plan has no such margins
            first.state["margin"] = _MARGIN * np.mean([tasks.all[number].duration for number in tasks.trips])
        # With set-ups, a list that reaches the bound may still be worth tidying.
        self._enough = -math.inf if "set-ups" in shop.limits else team.bound[0]
        first.odds[:] = np.cumsum(_ODDS) / sum(_ODDS)
        self.team, self._unit = team, usual * pace
        self._listed = np.array([bool(job.operations) for job in shop.jobs])
        alone = np.array(team.goal.costs(tasks.finishes))
        space = _Space(first, _shadow_of(first, vary) if vary else first, alone[~self._listed].sum())
        self.spaces = [space, *(copy.deepcopy(space) for _ in range(team.members - 1))]
        self._numbers = np.delete(np.arange(len(tasks.all)), tasks.trips)  # of the operations' tasks

    def listing_of(self, plan: Plan) -> Listing:
        order = np.argsort(np.argsort(plan.order)[self._numbers])
        options, earliest = (np.array(each or [0] * len(plan.order)) for each in (plan.option, plan.earliest))
        self.spaces[0].load(rows := np.array([order, options[self._numbers], earliest[self._numbers] > 0]))
        return self.spaces[0].best._replace(rows=rows)

    def sum_of(self, listing: Listing) -> float:
        """Without the share of a shadow."""
        return self.spaces[0].load(listing.rows).state["total"].item() + self.spaces[0].unlisted

    def plan_of(self, listing: Listing) -> tuple[Plan, np.ndarray]:
        """With each task's time. A trip comes just when it is needed, and takes whichever AGV suits the replay."""
        space, tasks = self.spaces[0].load(listing.rows), self.team.tasks
        places, is_first = space.places, np.isin(np.arange(len(space.places)), space.jobs["first"])
        options, (times, earliest) = np.zeros(len(tasks.all), int), np.zeros((2, len(tasks.all)))
        options[self._numbers] = space.operations["option"]
        # The times around each operation, of which those that are no trip's are then written over.
        runs = space.operations["lag"] - np.where(is_first, 0.0, np.roll(places["wait"], 1))
        after = np.where(is_first, -np.inf, np.roll(places["key"], 1))
        times[self._numbers - 1] = np.maximum(places["key"] - runs, after)
        leaving = np.maximum(places["done"] + places["wait"], places["key"])[space.jobs["last"]]
        times[tasks.lasts] = np.where(self._listed, leaving, np.array(tasks.heads)[tasks.lasts])
        times[self._numbers] = places["key"]
        if self._price:
            waits = (space.held["waits"] != 0) & (space.held["planned_station"] == space.operations["station"])
            earliest[self._numbers] = tasks.grid.times(space.held["planned"].clip(0) * waits)
        order = np.argsort(times, kind="stable").tolist()
        return Plan(order, [ANY_AGV] * len(times), options.tolist(), None, earliest.tolist()), times

    def improve(self, start: Listing, moves: float, heat: float = 1.0) -> Listing:
        if moves <= 0:  # a stall of the machine can use up a share before it begins
            return start
        team, floor = self.team, self.team.left() - moves
        state, best = start.rows, start
        for stage in range(_STAGES):
            hot, cold = self._heats(best, moves, heat)
            first, last = (hot * (cold / hot) ** (each / _STAGES) for each in (stage, stage + 1))
            state, found = self._stage(state, (first, last), (team.left() - floor) / (_STAGES - stage))
            best = min(found, best, key=lambda each: each.total)
            if best.total <= self._enough or not team.left():
                break
        return best

    def _heats(self, best: Listing, moves: float, heat: float) -> tuple[float, float]:
        if self._price:
            return heat * self._price * _HOLDING_HOT, self._price * _HOLDING_COLD
        jobs, operations = len(self.team.goal.weights), best.rows.shape[1]
        cost = min(_MOST_COST, _LEAST_COST + (best.total - self.team.bound[0]) / jobs / self._unit)
        scale = self._unit * cost * math.sqrt(min(1.0, moves / (40 * operations**2)))
        return heat * scale * _HOT, scale * _COLD

    def _stage(self, start: np.ndarray, heats: tuple[float, float], moves: float) -> tuple[np.ndarray, Listing]:
        """Returns the list of the member that ends lowest, and the best that any has seen."""

        def work(member: int, seed: tuple[int, ...], budget: Budget) -> _Space:
            space, stride = self.spaces[member], max(1, min(_STRIDE, 250_000 // start.shape[1]))
            space.own.random[0] = np.random.default_rng(seed).bit_generator.random_raw()
            space.load(start)
            for temperature in cooling(budget, budget.moves, *heats):
                if not budget.left() or space.best_total <= self._enough:
                    break
                space.anneal(temperature, stride)
                budget.tried += stride * (1 + start.shape[1] / _OPERATIONS_A_MOVE)
            return space

        spaces = self.team.together(work, moves)
        lowest = min(spaces, key=lambda space: space.energy).own
        waits = lowest.held["waits"] if len(lowest.held) else start[2]
        best = min((space.best for space in spaces), key=lambda each: each.total)
        return np.array([lowest.order, lowest.operations["option"], waits]), best


def _shadow_of(own: Sequence, vary: float) -> Sequence:
    shadow, pace = own.shadow(1 + _LONGER * vary, _SHADOW_SHARE), own.state["pace"].item()
    # The deviations of so many operations, one after the other, add up to this.
    shadow.operations["due"] -= _SOONER * vary * np.sqrt(pace * shadow.operations["due"].clip(pace))
    return shadow
