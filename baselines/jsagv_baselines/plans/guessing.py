"""The decisions behind a schedule from elsewhere, which has only its times.

With buffers the guess may fail: in such a schedule, jobs can change their places in ways that no replay makes.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from jsagv_env import Instance, Schedule
from jsagv_env.problem.schedules.decisions import LEAVES_LATE, MAY_DETOUR, Decisions, Driving
from jsagv_env.problem.schedules.movements import Passage, battery_levels, end_of, passages
from jsagv_env.problem.schedules.schedule import Charge, Entry, Trip
from jsagv_env.timing import begins, ends, takes_job

from .waiting import routes_in, waits_between

_CLOSE = 1 + 1e-11


def guessed_decisions(shop: Instance, schedule: Schedule) -> Decisions:
    """The order is by time, except that an entry follows all that it waits for, and what has the right of way.

    Entries that take no time and share a moment keep the order of the schedule's lists.
    """
    entries: list[Entry] = [*schedule.trips, *schedule.operations]
    entries.sort(key=lambda entry: (takes_job(entry), ends(entry), begins(entry)))
    waits = waits_between(shop, schedule, entries, places_by_time=True)
    before = [waits.of(number) for number in range(len(entries))]
    for turns in _trips_in_turn(shop, schedule, entries):
        for first, second in pairwise(turns):
            before[second].append(first)
    # In a circle, a job's entries may come out of order.
    routes = [iter(route) for route in routes_in(shop, entries)]
    order = tuple(entries[next(routes[entries[number].job])] for number in _depth_first(before))
    return Decisions(order, _driving(shop, schedule) if shop.fleet_limits else {})


def _trips_in_turn(shop: Instance, schedule: Schedule, entries: Sequence[Entry]) -> Iterator[list[int]]:
    """Those that come to each buffer. And all as they took tracks and plugs, if their list can be that order."""
    if not shop.booked_limits:
        return
    numbers = {entry: number for number, entry in enumerate(entries) if isinstance(entry, Trip)}
    comers: dict[str, list[int]] = {machine: [] for machine in shop.places}
    for trip in sorted(schedule.trips, key=lambda trip: (trip.arrive, numbers[trip])):
        if trip.destination in comers:
            comers[trip.destination].append(numbers[trip])
    yield from comers.values()
    if shop.fleet_limits and _keeps_time(schedule.trips, "agv") and _keeps_time(schedule.trips, "job"):
        yield [numbers[trip] for trip in schedule.trips]


def _keeps_time(trips: Sequence[Trip], owner: str) -> bool:
    """Whether the list has the ``trips`` of each ``owner`` in order of time."""
    own = sorted(trips, key=lambda trip: getattr(trip, owner))
    return all(getattr(a, owner) != getattr(b, owner) or a.pickup <= b.pickup for a, b in pairwise(own))


def _depth_first(before: list[list[int]]) -> Iterator[int]:
    """Each number after those that come ``before`` it, as far as circles allow."""
    seen = [False] * len(before)
    for first in range(len(before)):
        if seen[first]:
            continue
        seen[first], stack = True, [(first, iter(before[first]))]
        while stack:
            number = next((each for each in stack[-1][1] if not seen[each]), None)
            if number is None:
                yield stack.pop()[0]
            else:
                seen[number] = True
                stack.append((number, iter(before[number])))


def _driving(shop: Instance, schedule: Schedule) -> dict[tuple[int, int], Driving]:
    found, chargers = {}, list(shop.plugs)
    levels = battery_levels(shop, schedule) if shop.battery else []
    coming, frees = [Driving()] * shop.agvs, [free for _, free in shop.agv_starts]
    for passage in passages(shop, schedule):
        task, agv = passage.task, passage.task.agv
        charger, charge_to, flags = coming[agv]
        if _is_detour(shop, passage):
            flags |= MAY_DETOUR
        if isinstance(task, Charge):
            charger, charge_to = chargers.index(task.station), levels[agv].after(task.end)
        elif not passage.loaded:
            charge_to -= shop.empty_time(passage.origin, passage.destination)
            if task.depart > frees[agv] * _CLOSE:
                flags |= LEAVES_LATE
        coming[agv], frees[agv] = Driving(charger, charge_to, flags), end_of(task)[1]
        if isinstance(task, Trip) and passage.loaded:
            found[task.job, task.index], coming[agv] = coming[agv], Driving()
    return found


def _is_detour(shop: Instance, passage: Passage) -> bool:
    shortest = shop.empty_time(passage.origin, passage.destination)
    return passage.driving > shortest * _CLOSE + 1e-14 * passage.task.depart
