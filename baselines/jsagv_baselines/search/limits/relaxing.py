"""For a shop with batteries or traffic: one without, in which no plan is worse."""

from collections.abc import Callable

import numpy as np

from jsagv_env import Instance, Result
from jsagv_env.compiled import Deadline

from ...plans.plan import plan_of, tried_timetable
from ...plans.ranking import best_of, with_bound
from ...plans.tasks import Tasks
from .cooling import with_usual_charges


def with_free_agvs(shop: Instance, objective: str) -> Instance:
    """A run by way of a charger may be shorter than the given distance, and then counts so.

    Where a trip may last longer than it does here, its AGV serves as a buffer, so buffers are then left out too.
    """
    distances = shop.distances
    for charger in map(shop.station_number.__getitem__, shop.plugs if shop.tracks is None else ()):
        distances = np.minimum(distances, distances[:, charger, None] + distances[charger])
    shorter = {"distances": distances} if (distances < shop.distances).any() else {}
    if objective == "tardiness" and not shop.has_due_dates:  # those that are assumed depend on the distances
        dues = shop.due_dates([job.release for job in shop.jobs])
        shop = shop.replace(jobs=tuple(job._replace(due=due) for job, due in zip(shop.jobs, dues, strict=True)))
    return shop.without_limits(shop.booked_limits if shorter or shop.traffic else shop.fleet_limits).replace(**shorter)


def by_relaxing(best: Result, deadline: Deadline, solve: Callable[[Result, Deadline], Result]) -> Result:
    """``best``, with the bound that a method finds for its shop with free AGVs, and that plan if it replays well."""
    shop, objective, tasks = best.instance, best.objective, Tasks.of(best.instance)
    free = Tasks.of(with_free_agvs(shop, objective))
    start = tried_timetable(free, plan_of(tasks, best.schedule))
    if start is None:
        return best
    relaxed = solve(Result(free.shop, best.method, start, objective=objective), deadline.unheard())
    plan = plan_of(free, relaxed.schedule)
    found = tried_timetable(tasks, with_usual_charges(tasks, plan) if shop.battery else plan)
    best = with_bound(best_of(best, [found]), relaxed.bound)
    deadline.note(best.value, best.bound)
    return best
