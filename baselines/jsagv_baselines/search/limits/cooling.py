"""Runs of the annealing on the replay."""

import math
from typing import NamedTuple

import numpy as np

from jsagv_env import Instance, Schedule
from jsagv_env.compiled import call
from jsagv_env.timing import ANY_AGV

from ...plans.goal import Goal
from ...plans.plan import Plan, plan_of, timetable
from ...plans.tasks import Tasks
from ..cooling import cooling
from ..team import Budget, Team
from .annealing import anneal_on_replay
from .tables import (
    GIVE_WAY,
    JOIN_RUN,
    LOOSEN,
    OTHER_AGV,
    OTHER_MACHINE,
    OTHER_WAY,
    RECHARGE,
    SHIFT_RUN,
    TRADE_RUNS,
    Tables,
    new_tables,
)

COOL, HOT = 0.25, 1.0
# Temperatures count in mean task durations. A sum needs more heat than the makespan.
_HOT, _COLD, _SUM_HEAT = 0.5, 0.15, 4.0
_HOLDING_HOT, _HOLDING_COLD = 1.0, 0.12  # in prices of a move
_SUM_PRICE, _TIE_PRICE = 0.8, 0.05  # of a tick that a job of usual weight is late; of the makespan beside a sum
_FLOW_PRICE = 0.3  # of the mean time at which the jobs and the AGVs are through, which guides moves that gain nothing
# How often each kind of move is tried, in their order. Blocking needs whole jobs to be taken out and put back.
_ODDS, _BLOCKING_ODDS = (4, 2, 2, 0.5, 3, 2, 1, 1, 2, 2, 1.5, 3, 2), (0.5, 1, 6, 0.2, 1, 1, 0.7, 0.7, 2, 1, 1, 2, 2)
_TASKS_A_MOVE = 8  # that are timed while the graph's annealing tries one move
_STRIDE = 200_000  # tasks that are timed between looks at the clock


class Found(NamedTuple):
    value: tuple[float, float]  # the sum, or 0, and the makespan; infinite if the plan ends in a deadlock
    plan: Plan


def better(*found: Found) -> Found:
    return min(found, key=lambda each: each.value)


class ReplayAnnealer:
    """``last_reached`` is the best value at which a round of the last run has ended."""

    def __init__(self, team: Team, first: Tables | None = None) -> None:
        first = first or new_tables(team.tasks, team.goal)
        _set_prices(first, team)
        self.team, self.size, self.last_reached = team, len(team.tasks.all), (math.inf, math.inf)
        self.spaces = [first, *(first.twin() for _ in range(team.members - 1))]
        self.pace = first.walk.state["pace"].item()
        self.round = 0.6 * self.size**3 + 5000  # a round of more moves than this gains less than a fresh one

    def judged(self, plan: Plan) -> Found:
        space = self.spaces[0]
        space.load(plan)
        return Found(*space.best()) if call(anneal_on_replay, space, 0.0, 0) else Found((math.inf, math.inf), plan)

    def dispatched(self, plan: Plan, times: np.ndarray) -> Found:
        """For a ``plan`` that is sorted by the ``times`` at which its tasks were to begin."""
        space = self.spaces[0]
        space.walk.steps["key"], space.walk.state["dispatching"] = times, True
        try:
            return self.judged(plan)
        finally:
            space.walk.state["dispatching"] = False

    def improve(self, start: Found, moves: float, heat: float) -> Found:
        """With all members."""

        def work(member: int, seed: tuple[int, ...], budget: Budget) -> tuple[Found, tuple[float, float]]:
            space, best, reached = self.spaces[member], start, (math.inf, math.inf)
            space.walk.random[0] = np.random.default_rng(seed).bit_generator.random_raw()
            while (left := budget.left()) and not self.team.reaches_bound(best.value):
                space.load(best.plan)
                if not call(anneal_on_replay, space, 0.0, 0):
                    break
                self._cool(space, budget, left / max(1, left // self.round), heat)
                best = better(Found(*space.best()), best)
                reached = min(reached, space.standing())
            return best, reached

        found, reached = zip(*self.team.together(work, moves), strict=True)
        self.last_reached = min(reached)
        return better(*found)

    def _cool(self, space: Tables, budget: Budget, moves: float, heat: float) -> None:
        state = space.walk.state
        # With few moves for its size, a plan could not recover from much heat.
        effort = min(1.0, moves / (30 * self.size**2))
        scale = state["pace"].item() * heat * math.sqrt(effort)
        hot, cold = scale * _HOT * (_SUM_HEAT if self.team.goal.sums else 1), scale * _COLD
        if state["move_price"]:  # the price of a move is what such a walk must feel
            price = (state["move_price"] * state["sum_price" if self.team.goal.sums else "span_price"]).item()
            hot, cold = price * _HOLDING_HOT * heat, price * _HOLDING_COLD
        stride = max(1, int(min(moves * _TASKS_A_MOVE / 30, _STRIDE)))
        for temperature in cooling(budget, moves, hot, cold, quench=True):
            call(anneal_on_replay, space, temperature, stride)
            budget.tried += state["effort"].item() / _TASKS_A_MOVE
            if self.team.report(state[["best_total", "best_makespan"]].item()):
                break


def _set_prices(space: Tables, team: Team) -> None:
    shop, goal, state, weights = team.tasks.shop, team.goal, space.walk.state, np.array(team.goal.weights)
    blocking = sum(places == 1 for places in shop.places.values()) > len(shop.machines) / 2
    odds = np.array(_BLOCKING_ODDS if blocking else _ODDS)
    several, few_plugs = shop.agvs > 1, min(shop.plugs.values(), default=shop.agvs) < shop.agvs
    possible = {
        SHIFT_RUN: "set-ups" in shop.limits,
        JOIN_RUN: "set-ups" in shop.limits,
        OTHER_AGV: several and team.tasks.needs_fleet,
        TRADE_RUNS: several and team.tasks.needs_fleet,
        OTHER_MACHINE: shop.max_options > 1,
        GIVE_WAY: several and (shop.traffic or few_plugs),
        OTHER_WAY: several and shop.traffic,
        RECHARGE: shop.battery,
        LOOSEN: state["move_price"].item(),
    }
    odds[[kind for kind in possible if not possible[kind]]] = 0
    space.walk.odds[:] = odds.cumsum() / odds.cumsum()[-1]
    usual = weights[weights > 0].mean() if weights.any() else 1.0
    state["sum_price"] = _SUM_PRICE / usual / math.sqrt(len(weights)) if goal.sums else 0.0
    state["span_price"] = _TIE_PRICE * (0.05 if state["move_price"] else 1) if goal.sums else 1.0
    state["flow_price"] = _FLOW_PRICE / len(weights) * state["span_price"]
    state["driving_price"] = len(weights) / shop.agvs


def with_usual_charges(tasks: Tasks, plan: Plan) -> Plan:
    """AGVs charge in idle time, and only what they need, as in the annealing."""
    space = new_tables(tasks, Goal.of(tasks.shop, "makespan"))
    space.load(plan)
    return space.best()[1] if call(anneal_on_replay, space, 0.0, 0) else plan


def on_its_fleet(shop: Instance, schedule: Schedule) -> Schedule | None:
    """From a ``schedule`` for the same shop with other AGVs: its sequences, and for each trip the first AGV to come."""
    tasks = Tasks.of(shop)
    space = new_tables(tasks, Goal.of(shop, "makespan"))
    space.load(plan_of(tasks, schedule)._replace(agv=[ANY_AGV] * len(tasks.all), manner=None))
    return timetable(tasks, space.best()[1]) if call(anneal_on_replay, space, 0.0, 0) else None
