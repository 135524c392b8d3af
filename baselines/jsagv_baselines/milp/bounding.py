"""The bounds that need a solver, and the choice of machines that one of them brings."""

import dataclasses
from collections.abc import Sequence

from jsagv_env import Instance, Operation, Result
from jsagv_env.compiled import Deadline, uncounted

from ..plans.ranking import with_bound
from ..plans.tasks import Tasks
from ..search.driver import first_schedule, improved
from .flows import MOST_WAYS, by_flows, way_count

_SCOUTING = 0.05  # of the time that is left, for the shop whose machines are chosen
_CLEARLY = 1.03  # times the quick bound


def with_flows(best: Result, whole: Deadline, seconds: float, seed: int, threads: int) -> tuple[Result, bool]:
    """``best`` with the bound that the flows give in so many ``seconds``.

    Their choice of machines is searched for a little of the ``whole`` time. Also says whether that gave a better plan.
    """
    shop, tasks = best.instance, Tasks.of(best.instance)
    if shop.battery or not tasks.needs_fleet or way_count(tasks) > MOST_WAYS:
        return best, False
    bound, stations, quick_bound = by_flows(tasks, whole.part(seconds), seed)
    best = _with_bound(best, tasks, bound, whole)
    if stations is None or shop.max_options == 1 or shop.limits or best.status == "optimal":
        return best, False
    if bound < _CLEARLY * quick_bound:  # busy as the AGVs are, the machines decide
        return best, False
    chosen, part = _with_machines(shop, stations), whole.unheard().part(_SCOUTING * whole.left())
    first = Result(chosen, best.method, first_schedule(chosen, "makespan", part.left() / 5))
    found = improved(first, part, seed, None, threads).schedule
    if found.makespan >= best.makespan:
        return best, False
    return _with_bound(dataclasses.replace(best, schedule=found), tasks, bound, whole), True


def with_lags(best: Result, deadline: Deadline, seed: int, threads: int) -> Result:
    with uncounted():
        from .lags import by_lags  # its solver loads pandas

    tasks = Tasks.of(best.instance)
    least, known = (tasks.grid.unrounded(time) for time in (best.bound or 0.0, best.makespan))
    return _with_bound(best, tasks, by_lags(tasks, least, known, deadline, seed, threads), deadline)


def _with_bound(best: Result, tasks: Tasks, ticks: float, deadline: Deadline) -> Result:
    best = with_bound(best, tasks.grid.times(ticks))
    deadline.note(best.makespan, best.bound)
    return best


def _with_machines(shop: Instance, stations: Sequence[int]) -> Instance:
    """Each stop has only the station that is given for it."""
    machines = {
        (stop.job, stop.operation + later): shop.stations[station]
        for stop, station in zip(shop.stops, stations, strict=True)
        for later in range(len(stop.durations[0]))
    }
    jobs = []
    for number, job in enumerate(shop.jobs):
        chosen = [(machines[number, index], dict(step.options)) for index, step in enumerate(job.operations)]
        jobs.append(job._replace(operations=[Operation(machine, times[machine]) for machine, times in chosen]))
    return shop.replace(jobs=jobs)
