"""A bound for a small shop with two AGVs, by dynamic programming: ``python benchmarks/two_agvs.py [SHOP]``.

It lists every way for the two AGVs to make all trips within the makespan, if no job ever waited for a machine. Ways
that reach the same point later are dropped, and so are those whose driving cannot fit any more. For EX74 with the
return trip no way ends by 160, which proves that 161 is optimal.
"""

import sys
from itertools import pairwise
from typing import NamedTuple

import numba
import numpy as np

from jsagv import solve
from jsagv_env import Instance, load_instance

NEVER = 10_000


class Routes(NamedTuple):
    """By job and by the number of its trips that are made: where it is, and the work that it had there."""

    places: np.ndarray
    works: np.ndarray
    tails: np.ndarray  # its least time from then on
    trips: np.ndarray  # by job
    strides: np.ndarray  # of a job's count in the number of a progress
    travel: np.ndarray


def routes_of(shop: Instance) -> Routes:
    assert shop.agvs == 2 and shop.max_options == 1 and shop.return_trip and not (shop.limits or any(shop.start))
    number, longest = shop.station_number, max(len(job.operations) for job in shop.jobs)
    travel = (shop.distances / shop.speed).astype(np.int64)
    assert (travel == shop.distances / shop.speed).all() and not shop.handling
    places, works, tails = np.zeros((3, len(shop.jobs), longest + 2), np.int64)
    for row, job in enumerate(shop.jobs):
        route = [shop.source, *(step.machine for step in job.operations), shop.sink]
        assert all(a != b for a, b in pairwise(route))
        places[row, : len(route)] = [number[name] for name in route]
        works[row, 1 : len(route) - 1] = [step.duration for step in job.operations]
        for made in reversed(range(len(route) - 1)):
            run = travel[places[row, made], places[row, made + 1]]
            tails[row, made] = run + works[row, made + 1] + tails[row, made + 1]
    trips = np.array([len(job.operations) + 1 for job in shop.jobs])
    return Routes(places, works, tails, trips, np.cumprod([1, *(trips + 1)]), travel)


@numba.njit
def least_driving(r: Routes) -> np.ndarray:
    """By progress and each AGV's state: the time that the two still need together.

    A state is a station; or beyond those a job that the AGV has just delivered, whose work it would have to wait for.
    """
    stations, jobs = len(r.travel), len(r.trips)
    states = stations + jobs
    least = np.full((r.strides[-1], states, states), NEVER, np.int16)
    least[-1] = 0
    for progress in range(r.strides[-1] - 2, -1, -1):
        made = progress // r.strides[:-1] % (r.trips + 1)
        for one in range(states):
            at = one if one < stations else r.places[one - stations, made[one - stations]]
            for job in np.flatnonzero(made < r.trips):
                origin, goal = r.places[job, made[job]], r.places[job, made[job] + 1]
                wait = r.works[job, made[job]] if one == stations + job else r.travel[at, origin]
                for other in range(states):
                    left = origin if other == stations + job else other
                    after = least[progress + r.strides[job], stations + job, left]
                    best = min(least[progress, one, other], wait + r.travel[origin, goal] + after)
                    least[progress, one, other] = least[progress, other, one] = best
    return least


@numba.njit
def extended(
    r: Routes, least: np.ndarray, labels: np.ndarray, keys: np.ndarray, limit: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each label with one more trip. A label holds when the two AGVs are free, and then when each job is ready."""
    stations, jobs = len(r.travel), len(r.trips)
    found, found_keys, count = np.empty((99, jobs + 2), np.uint8), np.empty(99, np.int64), 0
    new, made, states = np.zeros(jobs + 2, np.int64), np.zeros(jobs, np.int64), np.zeros(2, np.int64)
    for number in range(len(labels)):
        label, progress = labels[number], keys[number] // stations**2
        places = keys[number] // stations % stations, keys[number] % stations
        for job in range(jobs):
            made[job] = progress // r.strides[job] % (r.trips[job] + 1)
        for job in range(jobs):
            for agv in range(2 * (made[job] < r.trips[job])):
                origin, goal, other = r.places[job, made[job]], r.places[job, made[job] + 1], places[1 - agv]
                pickup = max(label[agv] + r.travel[places[agv], origin], label[2 + job])
                arrive, later = pickup + r.travel[origin, goal], progress + r.strides[job]
                # Trips are listed in the order of their pick-ups.
                new[0], new[1] = arrive, max(label[1 - agv], pickup - r.travel[other].max())
                fits, states[1] = True, other
                for each in range(jobs):
                    done = made[each] + (each == job)
                    ready, place = arrive + r.works[job, done] if each == job else label[2 + each], r.places[each, done]
                    reached = min(arrive + r.travel[goal, place], new[1] + r.travel[other, place])
                    new[2 + each] = max(ready, reached, pickup) if done < r.trips[each] else 0
                    fits &= max(new[2 + each] + r.tails[each, done], arrive) <= limit
                    if (
                        each != job
                        and done < r.trips[each]
                        and place == other
                        and ready >= new[1] + r.works[each, done]
                    ):
                        states[1] = stations + each
                if not fits or new[0] + new[1] + least[later, stations + job, states[1]] > 2 * limit:
                    continue
                if count == len(found):
                    found, found_keys = np.concatenate((found, found)), np.concatenate((found_keys, found_keys))
                if (goal, new[0]) > (other, new[1]):
                    new[0], new[1], goal, other = new[1], new[0], other, goal
                found[count], found_keys[count] = new, (later * stations + goal) * stations + other
                count += 1
    return found[:count], found_keys[:count]


@numba.njit
def undominated(labels: np.ndarray, keys: np.ndarray, order: np.ndarray) -> np.ndarray:
    """The ``order`` is by key, and then by the sum of a label's times."""
    kept, count, first = np.empty(len(order), np.int64), 0, 0
    for number in order:
        if count and keys[kept[count - 1]] != keys[number]:
            first = count
        for rival in kept[first:count]:
            no_later = True
            for column in range(labels.shape[1]):
                no_later &= labels[rival, column] <= labels[number, column]
            if no_later:
                break
        else:
            kept[count], count = number, count + 1
    return kept[:count]


def least_makespan(shop: Instance, limit: int) -> int:
    """Without waits for machines; or ``limit`` + 1 if it lies beyond."""
    r, source = routes_of(shop), shop.station_number[shop.source]
    assert limit < 256
    assert (r.travel <= (r.travel[:, :, None] + r.travel).min(axis=1)).all(), "no detour may be shorter"
    least = least_driving(r)
    labels, keys = np.zeros((1, len(shop.jobs) + 2), np.uint8), np.array([source * len(r.travel) + source])
    for _ in range(r.trips.sum()):
        labels, keys = extended(r, least, labels, keys, limit)
        kept = undominated(labels, keys, np.argsort(keys * 4096 + labels.sum(axis=1, dtype=np.int64)))
        labels, keys = labels[kept], keys[kept]
    return int(labels[:, :2].max(axis=1).min(initial=limit + 1))


if __name__ == "__main__":
    shop = load_instance(*sys.argv[1:] or ["EX74"])
    known = int(solve(shop, "auto", 2).makespan)
    print(f"{shop.name} has a schedule of {known}, and none that ends before {least_makespan(shop, known - 1)}.")
