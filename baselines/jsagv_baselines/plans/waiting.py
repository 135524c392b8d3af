"""What each entry of a schedule waits for: in its job, in its links, on its resource, and for its place."""

import heapq
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from jsagv_env import Instance, Schedule
from jsagv_env.problem.schedules.occupancy import Stay, stays
from jsagv_env.problem.schedules.schedule import Entry, Resource, Trip
from jsagv_env.timing import ends, is_instant, resource_of, takes_job

_NOBODY = -1


class Waits(NamedTuple):
    """Entries go by their place in an order. A list has, for each of them, those that it waits for."""

    in_job: list[list[int]]  # or for a job's first entry, in its links
    on_resource: list[list[int]]
    for_place: list[list[int]]  # in an exchange, these go round in a circle

    def of(self, entry: int) -> list[int]:
        return self.in_job[entry] + self.on_resource[entry] + self.for_place[entry]


def waits_between(shop: Instance, schedule: Schedule, order: Sequence[Entry], places_by_time: bool = False) -> Waits:
    """For the entries of a ``schedule``, in an ``order`` in which each machine and AGV takes its own.

    Places are handed on in that order too, where the times allow it.
    """
    waits = Waits([[] for _ in order], [[] for _ in order], [[] for _ in order])
    routes = routes_in(shop, order)
    for route, links in zip(routes, shop.links, strict=True):
        for earlier, later in pairwise(route):
            waits.in_job[later].append(earlier)
        if route:
            waits.in_job[route[0]] += [routes[link][-1] for link in links if routes[link]]
    lasts, any_order = dict[Resource, int](), bool(shop.limits) and is_instant(shop)
    for number, entry in enumerate(order):
        if (resource := resource_of(entry)) in lasts and not (any_order and isinstance(entry, Trip)):
            waits.on_resource[number].append(lasts[resource])
        lasts[resource] = number
    for machine, turns in _turns_at_buffers(shop, schedule, order, routes).items():
        handed_on = list(_handed_on(shop, machine, sorted(turns, key=_by_time if places_by_time else _by_order)))
        if any(leaving.time > coming.time * (1 + 1e-11) for coming, leaving in handed_on):
            handed_on = list(_handed_on(shop, machine, sorted(turns, key=_by_time)))
        for coming, leaving in handed_on:
            if _NOBODY not in (coming.entry, leaving.entry):
                waits.for_place[coming.entry].append(leaving.entry)
    return waits


def routes_in(shop: Instance, order: Sequence[Entry]) -> list[list[int]]:
    """For each job, the places of its entries in the ``order``, along its route."""
    routes: list[list[int]] = [[] for _ in shop.jobs]
    for number, entry in enumerate(order):
        routes[entry.job].append(number)
    keys = [(entry.index, not isinstance(entry, Trip), takes_job(entry), ends(entry)) for entry in order]
    return [sorted(route, key=keys.__getitem__) for route in routes]


class _Turn(NamedTuple):
    """A job comes to a machine, or leaves it."""

    time: float
    entry: int
    comes: bool


def _by_order(turn: _Turn) -> tuple[int, bool]:
    return turn.entry, not turn.comes


def _by_time(turn: _Turn) -> tuple[bool, float, int]:
    """All comers first: each then gets the place that is the next to become free."""
    return not turn.comes, turn.time, turn.entry


def _turns_at_buffers(
    shop: Instance, schedule: Schedule, order: Sequence[Entry], routes: list[list[int]]
) -> dict[str, list[_Turn]]:
    if not shop.places:
        return {}
    turns: dict[str, list[_Turn]] = {machine: [] for machine in shop.places}
    numbers = {entry: number for number, entry in enumerate(order) if isinstance(entry, Trip)}

    def leaver(stay: Stay) -> int:
        if stay.fetched:
            return numbers[stay.fetched]
        return routes[stay.job][-1] if routes[stay.job] else _NOBODY

    for stay in stays(shop, schedule):
        if stay.machine in turns:
            comer = numbers[stay.brought] if stay.brought else _NOBODY
            turns[stay.machine] += [_Turn(stay.start, comer, True), _Turn(stay.end, leaver(stay), False)]
    return turns


def _handed_on(shop: Instance, machine: str, turns: list[_Turn]) -> Iterator[tuple[_Turn, _Turn]]:
    """Each comer, with the leaver whose place it takes. Of the free places, that is the one that was left first."""
    times = [*sorted(shop.leaving(machine), reverse=True), *[0.0] * shop.places[machine]][: shop.places[machine]]
    free, waiting = sorted(_Turn(time, _NOBODY, False) for time in times), deque[_Turn]()
    for turn in turns:
        if turn.comes:
            waiting.append(turn)
        else:
            heapq.heappush(free, turn)
        if waiting and free:
            yield waiting.popleft(), heapq.heappop(free)
