"""An ``Instance`` as the engine's rows."""

import weakref
from typing import NamedTuple

import numpy as np

from ..problem.instance import Instance
from ..problem.timegrid import TimeGrid, find_grid
from .tables import ORDER, SHOP, VISIT


class Packed(NamedTuple):
    grid: TimeGrid
    shop: np.ndarray
    orders: np.ndarray
    visits: np.ndarray  # in the order of Instance.legs
    travel: np.ndarray


_packed: dict[int, Packed] = {}


def pack(instance: Instance) -> Packed:
    """The time grid of an ``instance``, and its rows for the tables."""
    # Kept by identity: hashing a shop's content would cost more than packing it.
    key = id(instance)
    if key not in _packed:
        _packed[key] = _pack(instance)
        weakref.finalize(instance, _packed.pop, key, None)
    return _packed[key]


def _pack(instance: Instance) -> Packed:
    legs, jobs = instance.legs, instance.jobs
    # Validation has shown that no schedule needs a run that has no path.
    travel = np.nan_to_num(instance.distances, posinf=0.0) / instance.speed
    releases = [job.release for job in jobs]
    durations = [duration for leg in legs for duration in leg.durations]
    grid = find_grid(np.concatenate([travel.ravel(), durations, releases]))
    travel = grid.ticks(travel)

    times, ticks = travel.tolist(), grid.ticks(np.array(durations)).tolist()
    rows = []
    job, tail, work_left, trips_left = -1, 0.0, 0.0, 0
    for leg in reversed(legs):
        if leg.job != job:
            job, tail, work_left, trips_left = leg.job, 0.0, 0.0, 0
        loaded, work = times[leg.origin][leg.destination], sum([ticks.pop() for _ in leg.durations])
        work_left += work
        trips_left += 1
        rows.append((loaded, work, tail, work_left, job, leg.origin, leg.destination, bool(leg.durations), trips_left))
        tail += loaded + work
    visits = np.array(rows[::-1], VISIT)

    orders = np.zeros(len(jobs), ORDER)
    orders["visits"] = np.bincount(visits["job"])
    orders["first_visit"] = orders["visits"].cumsum() - orders["visits"]
    orders["release"] = grid.ticks(np.array(releases))
    orders["weight"] = [job.weight for job in jobs]
    dues = np.array(instance.due_dates([0.0] * len(jobs))) / grid.times(1.0)
    dated = any(job.due is not None for job in jobs)
    orders["due"], orders["allowance"] = (dues, -np.inf) if dated else (-np.inf, dues)

    stations = len(travel)
    mean_travel = travel.sum() / (stations * (stations - 1))
    mean_step = (visits["loaded"].sum() + visits["duration"].sum()) / len(visits)
    source = instance.station_number[instance.source]
    units = (grid.times(1.0), grid.numerator, grid.denominator, instance.speed)
    sizes = (len(jobs), instance.agvs, stations, len(visits))
    shop = np.array((*units, mean_travel, mean_step, *sizes, source, instance.return_trip), SHOP)
    return Packed(grid, shop, orders, visits, travel)
