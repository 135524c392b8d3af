"""The choice between an old plan that is mended and a new one, where each moved operation has a price."""

import dataclasses
from collections.abc import Mapping

from jsagv_baselines.plans.holding import Holding
from jsagv_baselines.search.limits.holding import held_still
from jsagv_env import Instance, Result, Schedule
from jsagv_env.compiled import Deadline, thread_count
from jsagv_env.problem.errors import real
from jsagv_env.problem.schedules.changes import Slot

from ..methods.auto import run_auto
from ..methods.conditions import Conditions

_FREE = 0.3  # of the time, for a plan that may move anything


def holding_of(
    shop: Instance, slots: Mapping[tuple[int, int], Slot], objective: str, move_cost: float | None
) -> Holding:
    return Holding.of(shop, slots, objective, None if move_cost is None else real(move_cost, "the move cost"))


def candidates(
    shop: Instance, mended: Schedule | None, holding: Holding, c: Conditions
) -> tuple[Result, Schedule | None]:
    """The best plan at any cost, with its bound; and one that holds still. They start from the ``mended`` one."""
    deadline = Deadline(c.time_limit)
    free = run_auto(shop, c._replace(time_limit=deadline.left() * (_FREE if holding.price else 1), initial=mended))
    if free.interrupted or not holding.price:
        return free, None
    starts, found = [mended, free.schedule] if mended else [free.schedule], None
    try:
        found = held_still(shop, c.objective, holding, starts, deadline, c.seed, thread_count(c.threads))
    except KeyboardInterrupt:
        deadline.interrupt()
    return dataclasses.replace(free, interrupted=deadline.interrupted), found
