"""Which jobs are at each machine, and when."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..shop.instance import Instance
from ..timegrid import tidy_sum
from .measures import releases_and_ends
from .schedule import Schedule, Trip


class Stay(NamedTuple):
    """A job has a place at a machine, from the beginning of its unloading to the end of its loading."""

    job: int
    machine: str
    start: float
    end: float
    brought: Trip | None  # None for a job that starts there
    fetched: Trip | None  # None for a job that ends there


def stays(shop: Instance, schedule: Schedule) -> Iterator[Stay]:
    """Job by job. In a schedule that is not whole, a job's last stay ends with its last work."""
    ends, trips = releases_and_ends(shop, schedule)[1], [list[Trip]() for _ in shop.jobs]
    for each in schedule.cancelled:
        ends[each.job] = max(ends[each.job], each.time)
    for trip in sorted(schedule.trips, key=lambda trip: (trip.index, trip.pickup)):
        trips[trip.job].append(trip)
    for number, job in enumerate(shop.jobs):
        for brought, fetched in zip([None, *trips[number]], [*trips[number], None], strict=True):
            machine = brought.destination if brought else job.at
            if machine and machine not in (shop.source, shop.sink):
                start = brought.arrive - shop.unload_time * brought.loaded_factor if brought else 0.0
                end = fetched.pickup + shop.load_time * fetched.loaded_factor if fetched else ends[number]
                yield Stay(number, machine, start, end, brought, fetched)


def levels(found: Iterable[Stay]) -> dict[str, list[tuple[float, int]]]:
    """By machine: each time at which the number of its jobs changes, and the new number."""
    changes: dict[str, Counter[float]] = {}
    for stay in found:
        own = changes.setdefault(stay.machine, Counter())
        own[tidy_sum(stay.start)] += 1
        own[tidy_sum(stay.end)] -= 1
    times = {machine: sorted(time for time in own if own[time]) for machine, own in changes.items()}
    return {
        machine: list(zip(times[machine], accumulate(map(own.__getitem__, times[machine])), strict=True))
        for machine, own in changes.items()
    }


def places_needed(shop: Instance, schedule: Schedule) -> dict[str, int]:
    """For each machine of a ``shop``, the most jobs that a ``schedule`` has there at once, waiting or in work."""
    found = levels(stays(shop, schedule))
    return {name: max((count for _, count in found.get(name, ())), default=1) for name in shop.machines}


def blocked_spans(shop: Instance, schedule: Schedule) -> Iterator[tuple[str, float, float]]:
    """The times in which a machine can do nothing, since jobs that it is done with fill all its places."""
    ends: dict[int, list[tuple[int, float]]] = {}
    for op in schedule.operations if shop.places else ():
        ends.setdefault(op.job, []).append((op.index, op.end))
    done = []
    for stay in (stay for stay in stays(shop, schedule) if stay.machine in shop.places):
        first, stop = stay.brought.index if stay.brought else 0, stay.fetched.index if stay.fetched else math.inf
        done.append(
            stay._replace(start=max([stay.start, *(end for n, end in ends.get(stay.job, ()) if first <= n < stop)]))
        )
    for machine, steps in levels(done).items():
        for (start, count), (end, _) in pairwise(steps):
            if count == shop.places[machine]:
                yield machine, start, end
