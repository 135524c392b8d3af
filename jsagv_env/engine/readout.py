"""From the engine's log to a ``Schedule``."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..instance import Instance
from ..schedule import Arrival, Breakdown, EmptyRun, Schedule, ScheduledOperation, Trip
from .future import Futures, finish, working_again
from .packing import pack
from .tables import Tables


def read_schedule(shop: Instance, t: Tables, futures: Futures | None, lane: int) -> Schedule:
    log = t.log[lane, : t.lanes["logged"][lane]]
    if futures is None:
        return planned_schedule(shop, log)
    now = np.inf if t.lanes["done"][lane] else futures.fate["now"][lane]
    past = log["end"] <= now
    abandoned = futures.progress["abandoned"][lane, : len(log)] == 1
    return true_schedule(shop, log[past & ~abandoned], log[past & abandoned], futures, lane, now)


def planned_schedule(shop: Instance, log: np.ndarray) -> Schedule:
    """``log`` has each AGV's trips in their order."""
    return Schedule(shop.name, *_timeline(shop, log, None, lambda _, start, work: (start, start + work)))


def true_schedule(
    shop: Instance, log: np.ndarray, abandoned: np.ndarray, futures: Futures, lane: int, now: float = np.inf
) -> Schedule:
    times, factors, outages = pack(shop).grid.times, futures.factors[lane], futures.outages[lane]

    def run(station: int, earliest: float, work: float) -> tuple[float, float]:
        start = working_again(outages[shop.agvs + station], earliest)
        return start, finish(outages[shop.agvs + station], start, work)

    makespan, operations, trips = _timeline(shop, log, factors, run)
    empty_runs = tuple(
        EmptyRun(agv, shop.stations[shop.legs[visit].origin], times(depart), times(arrive), factors["empty"][visit].item())
        for visit, agv, depart, arrive in abandoned[["visit", "agv", "depart", "arrive"]].tolist()
    )
    resources: dict[int, dict[str, Any]] = {agv: {"agv": agv} for agv in range(shop.agvs)}
    resources |= {shop.agvs + shop.station_number[name]: {"machine": name} for name in shop.machines}
    last = max(log["end"].max(initial=0.0), abandoned["end"].max(initial=0.0))
    breakdowns = tuple(
        Breakdown(times(start), times(min(end, now)), **who)
        for resource, who in resources.items()
        for start, end in outages[resource].tolist()
        if start < last
    )
    known = futures.jobs["known_at"][lane, : len(shop.jobs)].tolist()
    arrivals = tuple(Arrival(job, times(time)) for job, time in enumerate(known) if 0 < time <= now)
    return Schedule(shop.name, makespan, operations, trips, empty_runs, breakdowns, arrivals)


def _timeline(
    shop: Instance,
    log: np.ndarray,
    factors: np.ndarray | None,
    run: Callable[[int, float, float], tuple[float, float]],
) -> tuple[float, tuple[ScheduledOperation, ...], tuple[Trip, ...]]:
    grid, names = pack(shop).grid, shop.stations
    times = grid.times
    luck = [(1.0, 1.0, 1.0)] * len(log) if factors is None else factors[log["visit"]].tolist()
    operations, trips = [], []
    for (depart, pickup, arrive, start, end, visit, agv), (empty, loaded, work) in zip(log.tolist(), luck, strict=True):
        job, first, origin, station, durations = shop.legs[visit]
        moments = times(depart), times(pickup), times(arrive)
        trips.append(Trip(job, first, agv, names[origin], names[station], *moments, empty, loaded))
        for index, duration in enumerate(durations, first):
            finished = end
            if len(durations) > 1:
                start, finished = run(station, start, float(grid.ticks(duration)) * work)
                finished = end if index == first + len(durations) - 1 else finished
            operations.append(ScheduledOperation(job, index, names[station], times(start), times(finished), work))
            start = finished
    return times(float(log["end"].max(initial=0.0))), tuple(operations), tuple(trips)


def outcomes(t: Tables, futures: Futures | None, lanes: np.ndarray, batch_units: np.ndarray) -> dict[str, np.ndarray]:
    """The figures of finished episodes, from the lanes' totals; ``measures`` defines them."""
    lane = t.lanes[lanes]
    agvs, units = t.shops["agvs"][lane["slot"]], batch_units[lane["slot"]]
    span = np.where(lane["makespan"] > 0, lane["makespan"], 1.0)
    loaded, work = (lane["loaded_total"], lane["work_total"])
    objectives = {"makespan": lane["makespan"]}
    if futures is not None:
        fate = futures.fate[lanes]
        loaded, work = fate["true_loaded"], fate["true_work"]
        objectives |= {"tardiness": fate["tardiness"], "flow_time": fate["flow_time"]}
    length = units["numerator"] / units["denominator"] * units["speed"]
    return {name: ticks * units["numerator"] / units["denominator"] for name, ticks in objectives.items()} | {
        "agv_utilisation": loaded / agvs / span,
        "empty_distance": lane["empty_travel"] * length / agvs,
        "total_distance": (lane["empty_travel"] + lane["loaded_total"]) * length,
        "machine_utilisation": work / lane["machines"] / span,
    }
