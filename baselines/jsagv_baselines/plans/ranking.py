"""Which of two schedules is the better, and when a bound proves that none is."""

import dataclasses
import math
from collections.abc import Iterable

from jsagv_env import Instance, Result, Schedule, objective_value
from jsagv_env.problem.timegrid import tidy_sum
from jsagv_env.timing import in_ticks

from .holding import Holding

ROUNDING = 1e-11  # relative; what the sum of many times may be off by


def standing(shop: Instance, schedule: Schedule, objective: str, holding: Holding | None = None) -> tuple[float, float]:
    """The objective without its rounding errors, and then the makespan. A ``holding`` adds its prices."""
    price = holding.cost(schedule) if holding else 0.0
    return tidy_sum(objective_value(shop, schedule, objective) + price), schedule.makespan


def best_of(result: Result, others: Iterable[Schedule | None], holding: Holding | None = None) -> Result:
    """The ``result``, with the best of its own schedule and the ``others``. Its own wins a tie."""
    schedules = [result.schedule, *filter(None, others)]
    best = min(schedules, key=lambda each: standing(result.instance, each, result.objective, holding))
    return result if best is result.schedule else dataclasses.replace(result, schedule=best)


def with_bound(result: Result, bound: float | None) -> Result:
    """The ``result`` with the higher of this ``bound`` and its own, and "optimal" if that reaches its value.

    A bound above the value of a schedule is wrong, and so it proves nothing.
    """
    value, grid = result.value, in_ticks(result.instance).grid
    close = ROUNDING * value
    if grid.exact and result.objective == "makespan":
        close = min(close, grid.times(0.5))
    given = [each for each in (bound, result.bound) if each is not None and math.isfinite(each)]
    best = max([0.0, *(each for each in given if each <= value + close)])
    if best >= value - close:
        return dataclasses.replace(result, status="optimal", bound=value)
    return dataclasses.replace(result, status="feasible", bound=best)
