"""The choice between an old plan that is mended and a new one, where moves and missed pins have a price."""

import dataclasses
from collections.abc import Mapping

from jsagv_baselines.plans.holding import Holding
from jsagv_baselines.search.limits.holding import held_still
from jsagv_env import Instance, Result, Schedule
from jsagv_env.compiled import Deadline, thread_count
from jsagv_env.problem.errors import real
from jsagv_env.problem.schedules.changes import Slot

from ..methods.conditions import Conditions
from .chances.choosing import steadiest_first, steady_plan

_FREE = 0.3  # of the time, for a plan that may move anything
_LEAST_FOR_PINS = 0.02  # seconds


def holding_of(
    shop: Instance, slots: Mapping[tuple[int, int], Slot], objective: str, move_cost: float | None, now: float = 0.0
) -> Holding:
    return Holding.of(shop, slots, objective, None if move_cost is None else real(move_cost, "the move cost"), now)


def candidates(
    shop: Instance, mended: Schedule | None, holding: Holding, c: Conditions, vary: float
) -> tuple[Result, list[Schedule]]:
    """The best plan at any cost, with its bound; and the plans that were found, the preferred one first.

    They start from the ``mended`` one.
    """
    deadline = Deadline(c.time_limit)
    limit = deadline.left()
    seconds = limit * (_FREE if holding.matters else 1)
    free = steady_plan(shop, c._replace(time_limit=seconds, initial=mended), vary)
    plans = [free.schedule]
    if free.interrupted or not holding.matters:
        return free, plans
    if holding.pins:  # they are a promise, so a first part that ran over takes nothing from them
        deadline = Deadline(max(deadline.left(), limit - seconds, _LEAST_FOR_PINS))
    try:
        starts, slack = [mended, *plans] if mended else plans, vary if c.objective == "tardiness" else 0.0
        if held := held_still(shop, c.objective, holding, starts, deadline, c.seed, thread_count(c.threads), slack):
            plans = steadiest_first(shop, [held, *plans], c.objective, vary, holding)
    except KeyboardInterrupt:
        deadline.interrupt()
    return dataclasses.replace(free, interrupted=deadline.interrupted), plans
