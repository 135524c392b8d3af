"""With buffers, a trip may begin before the one that makes room for it. The replay wants them the other way round."""

import itertools
from collections.abc import Iterable, Iterator

from jsagv_env import Schedule
from jsagv_env.problem.schedules.occupancy import Stay, stays

from .tasks import Tasks

_NOBODY = -1


def making_room(tasks: Tasks, schedule: Schedule, order: list[int], turns: list[int]) -> list[int]:
    """The ``order`` of the tasks, but with each trip after the task that makes room for it, outside an exchange.

    Some trips also take their ``turns``.
    """
    before = predecessors(tasks, schedule, order)
    for first, second in itertools.pairwise(turns):
        before[second].append(first)
    # In a circle, a job's tasks may come out of order.
    routes = [itertools.count(first) for first in tasks.firsts]
    return [next(routes[tasks.all[n].job]) for n in _depth_first(order, before)]


def predecessors(tasks: Tasks, schedule: Schedule, order: list[int]) -> list[list[int]]:
    """By task: those that it waits for in its job, on its resource and for its place. ``order`` is by time."""
    given: dict[object, object] = {(op.job, op.index, False): op.machine for op in schedule.operations}
    given |= {(trip.job, trip.index, True): trip.agv for trip in schedule.trips if tasks.needs_fleet}
    resources = [given.get((task.job, task.operation, task.is_trip)) for task in tasks.all]
    before: list[list[int]] = [[] for _ in tasks.all]
    lasts: dict[object, int] = {}
    for n in order:
        job = tasks.all[n].job
        before[n] += [n - 1] if n != tasks.firsts[job] else [tasks.lasts[link] for link in tasks.shop.links[job]]
        if resources[n] is not None:
            before[n].append(lasts.get(resources[n], _NOBODY))
            lasts[resources[n]] = n
    for comer, others in _waits_for_places(tasks, schedule):
        before[comer] += others
    return [[n for n in own if n != _NOBODY] for own in before]


def _waits_for_places(tasks: Tasks, schedule: Schedule) -> Iterator[tuple[int, list[int]]]:
    """Each trip to a buffer, with the trip that comes there before it and the task that frees its place."""
    shop, numbers = tasks.shop, tasks.numbers
    by_machine: dict[str, list[Stay]] = {name: [] for name in shop.stations}
    for stay in sorted(stays(shop, schedule), key=lambda stay: (stay.start, bool(stay.brought), stay.end)):
        by_machine[stay.machine].append(stay)
    for machine, places in shop.places.items():
        own, earlier = by_machine[machine], [(time, _NOBODY) for time in shop.leaving(machine)]
        ends = [(s.end, numbers[s.job, s.fetched.index, True] if s.fetched else tasks.lasts[s.job]) for s in own]
        leavers = [*[_NOBODY] * (places - len(earlier)), *(n for _, n in sorted(earlier + ends, key=lambda e: e[0]))]
        comers = [numbers[stay.job, stay.brought.index, True] if stay.brought else _NOBODY for stay in own]
        for comer, previous, leaver in zip(comers, [_NOBODY, *comers], leavers, strict=False):
            if comer != _NOBODY:
                yield comer, [previous, leaver]


def _depth_first(order: Iterable[int], before: list[list[int]]) -> Iterator[int]:
    """Each after those that come ``before`` it, as far as circles allow."""
    seen = set[int]()
    for first in order:
        stack = [(first, iter(before[first]))] * (first not in seen)
        seen.add(first)
        while stack:
            n = next((each for each in stack[-1][1] if each not in seen), None)
            if n is None:
                yield stack.pop()[0]
            else:
                seen.add(n)
                stack.append((n, iter(before[n])))
