"""Cheap lower bounds on the makespan."""

import heapq
import math
from collections import Counter

from jsagv_env import Instance

from .tasks import Tasks


def lower_bound(shop: Instance) -> float:
    """No schedule of the ``shop`` is shorter: the greatest of the bounds by jobs, by machines and by the fleet."""
    tasks = Tasks.of(shop)
    return tasks.grid.times(bound_in_ticks(tasks, tasks.grid.exact))


def bound_in_ticks(tasks: Tasks, whole_ticks: bool) -> float:
    jobs = max(head + task.duration for head, task in zip(tasks.heads, tasks.all, strict=True))
    machines = max(_one_machine(tasks, operations) for operations in tasks.by_machine.values())
    bound = max(jobs, machines, _fleet(tasks))
    # Without a grid, sums in another order may come out a little lower.
    return float(math.ceil(bound)) if whole_ticks else bound * (1 - 1e-12)


def _one_machine(tasks: Tasks, operations: list[int]) -> float:
    """Jackson's schedule: the machine alone, free to interrupt, always on the job with the longest tail."""
    coming = sorted(((tasks.heads[n], tasks.tails[n], tasks.all[n].duration) for n in operations), reverse=True)
    waiting: list[tuple[float, float]] = []
    now = bound = 0.0
    while coming or waiting:
        now = now if waiting else max(now, coming[-1][0])
        while coming and coming[-1][0] <= now:
            _, tail, duration = coming.pop()
            heapq.heappush(waiting, (-tail, duration))
        minus_tail, left = heapq.heappop(waiting)
        if coming and now + left > coming[-1][0]:
            heapq.heappush(waiting, (minus_tail, now + left - coming[-1][0]))
            now = coming[-1][0]
        else:
            now += left
            bound = max(bound, now - minus_tail)
    return bound


def _fleet(tasks: Tasks) -> float:
    """All loaded runs, and an empty one for each pick-up at a station beyond the AGVs that come there loaded."""
    trips = [tasks.all[number] for number in tasks.trips]
    drops = Counter(trip.station for trip in trips)
    shortfall = Counter(trip.origin for trip in trips) - drops - Counter({tasks.source: tasks.shop.agvs})
    driving = sum(trip.duration for trip in trips)
    for station, runs in shortfall.items():
        driving += runs * min(tasks.travel.item(drop, station) for drop in drops if drop != station)
    return driving / tasks.shop.agvs + min(tasks.tails[number] for number in tasks.trips)
