"""From the engine's log to a ``Schedule``, and from its tables to an episode's figures."""

import numpy as np

from ..compiled import call
from ..problem.schedules.measures import fleet_metrics
from ..problem.schedules.movements import AgvTimes
from ..problem.schedules.schedule import Charge, Drive, EmptyRun, Schedule, ScheduledOperation, Trip
from ..problem.shop.instance import Instance
from ..timing import in_ticks, movements_of, new_fleet, retrace, written_down
from .dynamic.luck import Luck
from .dynamic.tables import DynamicTables
from .limits.tables import LaneLimits
from .packing import pack
from .tables import NONE, Tables


def read_schedule(
    shop: Instance, t: Tables, dynamic: DynamicTables | None, limits: LaneLimits | None, lane: int
) -> Schedule:
    log, luck = t.log[lane, : t.lanes["logged"][lane]], Luck(shop, dynamic, lane)
    times, now = pack(shop).grid.times, np.inf
    if dynamic is not None and not t.lanes["done"][lane]:
        now = dynamic.simulation["now"][lane].item()
    if limits and shop.fleet_limits:
        charges, drives = _movements(shop, limits.trips[lane, : len(log)][log["agv"] != NONE])
        charged = tuple(each for each in charges if each.end <= times(now))
        driven = tuple(each for each in drives if each.leave <= times(now))
        return Schedule(shop.name, *_timeline(shop, log[log["end"] <= now], luck), charges=charged, drives=driven)
    if dynamic is None:
        return Schedule(shop.name, *_timeline(shop, log, luck))
    past, stops = log["end"] <= now, pack(shop).visits["stop"]
    abandoned = dynamic.progress["abandoned"][lane, : len(log)] == 1
    empty_runs = tuple(
        EmptyRun(agv, shop.stations[origin], times(depart), times(arrive), luck.factors[stops[visit]][0])
        for depart, _, arrive, _, _, visit, agv, origin in log[past & abandoned].tolist()
    )
    arrivals = luck.arrivals(now)
    breakdowns = luck.breakdowns(min(now, log["end"].max(initial=0.0)), now)
    return Schedule(shop.name, *_timeline(shop, log[past & ~abandoned], luck), empty_runs, breakdowns, arrivals)


def _movements(shop: Instance, trips: np.ndarray) -> tuple[list[Charge], list[Drive]]:
    ticks, roads = in_ticks(shop), pack(shop).shop["roads"].item()
    fleet = written_down(new_fleet(ticks.road_tables), len(trips), lambda fleet: call(retrace, roads, fleet, trips))
    return movements_of(shop, fleet, ticks.grid.times)


def _timeline(
    shop: Instance, log: np.ndarray, luck: Luck
) -> tuple[float, tuple[ScheduledOperation, ...], tuple[Trip, ...]]:
    grid, names = pack(shop).grid, shop.stations
    times = grid.times
    operations, trips = [], []
    visits = pack(shop).visits[log["visit"]][["stop", "option", "station", "joins"]].tolist()
    for (depart, pickup, arrive, start, end, _, agv, origin), (stop, option, station, joins) in zip(
        log.tolist(), visits, strict=True
    ):
        (job, first, _, _, durations), (empty, loaded, work) = shop.stops[stop], luck.factors[stop]
        if agv != NONE:
            moments = times(depart), times(pickup), times(arrive)
            trips.append(Trip(job, first, agv, names[origin], names[station], *moments, empty, loaded))
        parts = [(duration, work) for duration in durations[option]]
        if joins:
            parts += [(duration, luck.factors[stop + 1][2]) for duration in shop.stops[stop + 1].durations[0]]
        for index, (duration, factor) in enumerate(parts, first):
            finished = end
            if len(parts) > 1:
                start, finished = luck.on_machine(station, start, float(grid.ticks(duration)) * factor)
                start, finished = (min(start, end), end if index == first + len(parts) - 1 else min(finished, end))
            operations.append(ScheduledOperation(job, index, names[station], times(start), times(finished), factor))
            start = finished
    ends = log["end"] + pack(shop).visits["wait"][log["visit"]]
    return times(float(ends.max(initial=0.0))), tuple(operations), tuple(trips)


def outcomes(
    t: Tables, dynamic: DynamicTables | None, limits: LaneLimits | None, lanes: np.ndarray
) -> dict[str, np.ndarray]:
    """The figures of finished episodes, from the lanes' totals; ``measures`` defines them."""
    lane = t.lanes[lanes]
    shops = t.shops[lane["slot"]]
    agvs = shops["agvs"]
    span = np.where(lane["makespan"] > 0, lane["makespan"], 1.0)
    loaded, work = lane["carried"], lane["worked"]
    objectives = {"makespan": lane["makespan"]}
    if dynamic is not None:
        simulation = dynamic.simulation[lanes]
        loaded, work = simulation["true_loaded"], simulation["true_work"]
        objectives |= {"tardiness": simulation["tardiness"], "flow_time": simulation["flow_time"]}
    length = shops["numerator"] / shops["denominator"] * shops["speed"]
    found = {name: ticks * shops["numerator"] / shops["denominator"] for name, ticks in objectives.items()} | {
        "agv_utilisation": loaded / agvs / span,
        "empty_distance": lane["empty_travel"] * length / agvs,
        "total_distance": (lane["empty_travel"] + lane["loaded_travel"]) * length,
        "machine_utilisation": work / lane["machines"] / span,
    }
    if limits and (driven := shops["roads"] != 0).any():
        total = AgvTimes._make(limits.totals[name][lanes, 0] for name in AgvTimes._fields)
        exact = fleet_metrics(total, loaded - lane["loaded_travel"], agvs, span, length)
        found |= {name: np.where(driven, values, found.get(name, 0.0)) for name, values in exact.items()}
    return found
