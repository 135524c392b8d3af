"""From the engine's log to a ``Schedule``, and from its tables to an episode's figures."""

from dataclasses import replace

import numpy as np

from ..compiled import call
from ..problem.schedules.changeovers import to_be_listed
from ..problem.schedules.decisions import NO_CHARGER, Decisions, Driving
from ..problem.schedules.measures import fleet_metrics
from ..problem.schedules.movements import AgvTimes
from ..problem.schedules.schedule import Charge, Drive, EmptyRun, Entry, Schedule, ScheduledOperation, Trip
from ..problem.shop.instance import Instance
from ..timing import in_ticks, movements_of, retrace, written_down
from .dynamic.luck import Luck
from .memory import Memory
from .packing import pack
from .tables import NONE


def read_schedule(shop: Instance, memory: Memory, lane: int) -> Schedule:
    t, dynamic, limits, _ = memory
    log, luck = t.log[lane, : t.lanes["logged"][lane]], Luck(shop, dynamic, lane)
    times, now = pack(shop).grid.times, np.inf
    if dynamic is not None and not t.lanes["done"][lane]:
        now = dynamic.simulation["now"][lane].item()
    if limits and shop.fleet_limits:
        driven = log["agv"] != NONE
        trips = limits.trips[lane, : len(log)][driven]
        charges, drives = _movements(shop, trips)
        return replace(
            _schedule_of(shop, log[log["end"] <= now], luck, _charging(shop, log["visit"][driven], trips)),
            charges=tuple(each for each in charges if each.end <= times(now)),
            drives=tuple(each for each in drives if each.leave <= times(now)),
        )
    if dynamic is None:
        return _schedule_of(shop, log, luck, {})
    past, stops = log["end"] <= now, pack(shop).visits["stop"]
    abandoned = dynamic.progress["abandoned"][lane, : len(log)] == 1
    runs = log[past & abandoned][["depart", "arrive", "visit", "agv", "origin"]]
    return replace(
        _schedule_of(shop, log[past & ~abandoned], luck, {}),
        empty_runs=tuple(
            EmptyRun(agv, shop.stations[origin], times(depart), times(arrive), luck.factors[stops[visit]][0])
            for depart, arrive, visit, agv, origin in runs.tolist()
        ),
        breakdowns=luck.breakdowns(min(now, log["end"].max(initial=0.0)), now),
        arrivals=luck.arrivals(now),
    )


def _movements(shop: Instance, trips: np.ndarray) -> tuple[list[Charge], list[Drive]]:
    ticks = in_ticks(shop)
    state = written_down(ticks.first_state, len(trips), lambda state: call(retrace, ticks.roads, state, trips))
    return movements_of(shop, state, ticks.grid.times)


def _charging(shop: Instance, visits: np.ndarray, trips: np.ndarray) -> dict[tuple[int, int], Driving]:
    """By the job and the index of each of the ``trips`` whose AGV charged first."""
    keys, times = pack(shop).visits[visits][["job", "operation"]].tolist(), pack(shop).grid.times
    return {
        key: Driving(charger, times(level))
        for key, (charger, level) in zip(keys, trips[["charger", "charged_to"]].tolist(), strict=True)
        if charger != NO_CHARGER
    }


def _schedule_of(shop: Instance, log: np.ndarray, luck: Luck, driving: dict[tuple[int, int], Driving]) -> Schedule:
    grid, names = pack(shop).grid, shop.stations
    times = grid.times
    operations, trips, order = list[ScheduledOperation](), list[Trip](), list[Entry]()
    spans: dict[tuple[int, int], tuple[float, float]] = {}
    visits = pack(shop).visits[log["visit"]][["stop", "option", "station", "joins"]].tolist()
    for (depart, pickup, arrive, start, end, *changeover, _, agv, origin), (stop, option, station, joins) in zip(
        log.tolist(), visits, strict=True
    ):
        (job, first, _, _, durations), (empty, loaded, work) = shop.stops[stop], luck.factors[stop]
        if agv != NONE:
            moments = times(depart), times(pickup), times(arrive)
            trips.append(Trip(job, first, agv, names[origin], names[station], *moments, empty, loaded))
            order.append(trips[-1])
        if shop.resources:
            spans[job, first] = times(changeover[0]), times(changeover[1])
        parts = [(duration, work) for duration in durations[option]]
        if joins:
            parts += [(duration, luck.factors[stop + 1][2]) for duration in shop.stops[stop + 1].durations[0]]
        for index, (duration, factor) in enumerate(parts, first):
            finished = end
            if len(parts) > 1:
                start, finished = luck.on_machine(station, start, float(grid.ticks(duration)) * factor)
                start, finished = (min(start, end), end if index == first + len(parts) - 1 else min(finished, end))
            operations.append(ScheduledOperation(job, index, names[station], times(start), times(finished), factor))
            order.append(operations[-1])
            start = finished
    ends = log["end"] + pack(shop).visits["wait"][log["visit"]]
    makespan = times(float(ends.max(initial=0.0)))
    if shop.working_days:
        makespan = max([makespan, *(shop.ready_after(op.job, op.index, op.end) for op in operations)])
    listed, decisions = to_be_listed(shop, operations, spans), Decisions(tuple(order), driving)
    return Schedule(shop.name, makespan, tuple(operations), tuple(trips), changeovers=listed, decisions=decisions)


def outcomes(memory: Memory, lanes: np.ndarray) -> dict[str, np.ndarray]:
    """The figures of finished episodes, from the lanes' totals; ``measures`` defines them."""
    t, dynamic, _, states = memory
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
    if states and (driven := shops["roads"] != 0).any():
        total = AgvTimes._make(states.totals[name][lanes, 0] for name in AgvTimes._fields)
        exact = fleet_metrics(total, loaded - lane["loaded_travel"], agvs, span, length)
        found |= {name: np.where(driven, values, found.get(name, 0.0)) for name, values in exact.items()}
    return found
