"""From the engine's log to a ``Schedule``, and from its tables to an episode's figures."""

from functools import lru_cache

import numpy as np

from ..problem.instance import Instance
from ..problem.schedule import Arrival, EmptyRun, Schedule, ScheduledOperation, Trip
from .future import Futures
from .luck import Luck
from .packing import pack
from .tables import Tables


def read_schedule(shop: Instance, t: Tables, futures: Futures | None, lane: int) -> Schedule:
    log, luck = t.log[lane, : t.lanes["logged"][lane]], Luck(shop, futures, lane)
    if futures is None:
        return Schedule(shop.name, *_timeline(shop, log, luck))
    times, now = pack(shop).grid.times, np.inf if t.lanes["done"][lane] else futures.fate["now"][lane].item()
    past = log["end"] <= now
    abandoned = futures.progress["abandoned"][lane, : len(log)] == 1
    empty_runs = tuple(
        EmptyRun(agv, shop.stations[shop.legs[visit].origin], times(depart), times(arrive), luck.factors[visit][0])
        for visit, agv, depart, arrive in log[past & abandoned][["visit", "agv", "depart", "arrive"]].tolist()
    )
    known = futures.jobs["known_at"][lane, : len(shop.jobs)].tolist()
    arrivals = tuple(Arrival(job, times(time)) for job, time in enumerate(known) if 0 < time <= now)
    breakdowns = luck.breakdowns(min(now, log["end"].max(initial=0.0)), now)
    return Schedule(shop.name, *_timeline(shop, log[past & ~abandoned], luck), empty_runs, breakdowns, arrivals)


def _timeline(
    shop: Instance, log: np.ndarray, luck: Luck
) -> tuple[float, tuple[ScheduledOperation, ...], tuple[Trip, ...]]:
    grid, names = pack(shop).grid, shop.stations
    times = grid.times
    operations, trips = [], []
    for depart, pickup, arrive, start, end, visit, agv in log.tolist():
        job, first, origin, station, durations = shop.legs[visit]
        empty, loaded, work = luck.factors[visit]
        moments = times(depart), times(pickup), times(arrive)
        trips.append(Trip(job, first, agv, names[origin], names[station], *moments, empty, loaded))
        for index, duration in enumerate(durations, first):
            finished = end
            if len(durations) > 1:
                start, finished = luck.on_machine(station, start, float(grid.ticks(duration)) * work)
                start, finished = (min(start, end), end if index == first + len(durations) - 1 else min(finished, end))
            operations.append(ScheduledOperation(job, index, names[station], times(start), times(finished), work))
            start = finished
    return times(float(log["end"].max(initial=0.0))), tuple(operations), tuple(trips)


def outcomes(t: Tables, futures: Futures | None, lanes: np.ndarray) -> dict[str, np.ndarray]:
    """The figures of finished episodes, from the lanes' totals; ``measures`` defines them."""
    lane = t.lanes[lanes]
    shops = t.shops[lane["slot"]]
    agvs = shops["agvs"]
    span = np.where(lane["makespan"] > 0, lane["makespan"], 1.0)
    loaded, work = (lane["loaded_total"], lane["work_total"])
    objectives = {"makespan": lane["makespan"]}
    if futures is not None:
        fate = futures.fate[lanes]
        loaded, work = fate["true_loaded"], fate["true_work"]
        objectives |= {"tardiness": fate["tardiness"], "flow_time": fate["flow_time"]}
    length = shops["numerator"] / shops["denominator"] * shops["speed"]
    return {name: ticks * shops["numerator"] / shops["denominator"] for name, ticks in objectives.items()} | {
        "agv_utilisation": loaded / agvs / span,
        "empty_distance": lane["empty_travel"] * length / agvs,
        "total_distance": (lane["empty_travel"] + lane["loaded_total"]) * length,
        "machine_utilisation": work / lane["machines"] / span,
    }


def state_keys(t: Tables, count: int) -> np.ndarray:
    """A number for each of the first lanes, which is equal where they differ only in the numbering of the AGVs."""
    jobs, agvs = t.jobs[:count], t.agvs[:count]
    job_salt, station_salt = _salt(t.jobs.shape[1], 0), _salt(t.stations.shape[1], 1)
    keys = (jobs["ready"] + np.pi * jobs["trips_left"]) @ job_salt + t.stations["free"][:count] @ station_salt
    keys += (agvs["free"] * station_salt[agvs["at"]] * np.e + agvs["at"] ** 1.5).sum(axis=1)
    return keys.round(7)


@lru_cache
def _salt(size: int, seed: int) -> np.ndarray:
    return np.random.default_rng(seed).random(size)
