"""From a run's tables to its measures and its schedule."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..problem.errors import InputError
from ..problem.schedules.changeovers import to_be_listed
from ..problem.schedules.measures import releases_and_ends
from ..problem.schedules.schedule import Breakdown, Schedule, ScheduledChangeover, ScheduledOperation, Trip
from ..timing import LimitState, in_ticks, movements_of
from .loop.tables import OVER, UNSTABLE
from .playing import Play

MEANS = ("flow_time", "tardiness", "weighted_tardiness", "tardy_share")
MEASURES = (*MEANS, "max_flow_time", "max_tardiness", "work_in_process", "machine_utilisation", "agv_utilisation")
MEASURE_OF = {"makespan": "makespan", "flow_time": "flow_time", "tardiness": "weighted_tardiness"}  # by objective


def measures_of(play: Play) -> dict[str, float]:
    """Of a run that is over or unstable."""
    tables = play.tables
    totals = dict(zip(tables.totals.dtype.names or (), tables.totals.item(), strict=True))
    now, status = tables.clock[["now", "status"]].item()
    span, count = now - totals["opened"] or 1.0, totals["finished"] or 1
    found = {name: totals[name] / count for name in MEANS[:3]}
    found |= {"tardy_share": totals["tardy"] / count}
    found |= {name: totals[name] for name in ("max_flow_time", "max_tardiness")}
    found["work_in_process"] = (totals["job_time"] - totals["job_time_before"]) / span
    if status == UNSTABLE:
        found = dict.fromkeys(found, np.inf)
    found["machine_utilisation"] = totals["worked"] / len(play.packed.shop.machines) / span
    found["agv_utilisation"] = totals["driven"] / len(tables.agvs) / span
    if not tables.shop["is_stream"].item():
        found["makespan"] = in_ticks(play.packed.shop).grid.times(now)
    return found | {"unstable": status == UNSTABLE}


def finishes_of(play: Play) -> np.ndarray:
    """By job of a shop whose run is over."""
    return in_ticks(play.packed.shop).grid.times(play.tables.jobs["since"])


def yardstick_of(measures: Mapping[str, float], objective: str) -> float:
    """What a difference in the ``objective`` is set against. A tardiness near 0 would make any difference huge."""
    floor = 0.02 * measures["flow_time"] if objective == "tardiness" else 0.0
    return measures[MEASURE_OF[objective]] + floor or 1.0


def jobs_over_time(play: Play) -> tuple[float, np.ndarray]:
    """The length of an interval, and the mean number of jobs in the shop in each interval so far."""
    interval, count = play.tables.totals[["interval", "samples"]].item()
    means = np.diff(play.tables.samples[:count], prepend=0.0) / interval
    return in_ticks(play.packed.shop).grid.times(interval), means


def schedule_of(play: Play) -> Schedule:
    """Of all that is finished."""
    tables, shop, log = play.tables, play.packed.shop, play.tables.log[0]
    if not log["kept"]:
        raise InputError("a stream keeps no schedule; play stream.instance(seed) for one")
    times, names = in_ticks(shop).grid.times, shop.stations
    visits = tables.visits[["slot", "operation", "station"]].tolist()
    operations, spans, late, frees = [], {}, [], in_ticks(shop).openings["free"][shop.agvs :].tolist()
    for start, end, factor, began, set_up, visit in tables.operations[: log["operations"]].tolist():
        job, index, station = visits[visit]
        operations.append(ScheduledOperation(job, index, names[station], times(start), times(end), factor))
        if began < set_up:
            spans[job, index] = times(began), times(set_up)
        if frees[station] < began < set_up:
            late.append(ScheduledChangeover(job, index, *spans[job, index]))
        frees[station] = end
    changeovers = dict.fromkeys([*late, *to_be_listed(shop, operations, spans)])
    trips = []
    for depart, pickup, arrive, empty, loaded, visit, agv, origin in tables.trips[: log["trips"]].tolist():
        job, index, station = visits[visit]
        moments = times(depart), times(pickup), times(arrive)
        trips.append(Trip(job, index, agv, names[origin], names[station], *moments, empty, loaded))
    now = times(tables.clock["now"].item())
    lists = {"breakdowns": _breakdowns(play), "changeovers": tuple(changeovers), **_movements(play, now)}
    found = Schedule(shop.name, now, tuple(operations), tuple(trips), **lists)
    if tables.clock["status"].item() == OVER:
        return found
    worked = {op.job for op in operations} | {trip.job for trip in trips}
    ends = [end for job, end in enumerate(releases_and_ends(shop, found)[1]) if job in worked]
    return replace(found, makespan=max(ends, default=0.0))


def _breakdowns(play: Play) -> tuple[Breakdown, ...]:
    tables, shop = play.tables, play.packed.shop
    outages, now = tables.outages[: tables.log["outages"].item()].tolist(), tables.clock["now"].item()
    resources = [*tables.agvs[["down", "down_since"]].tolist(), *tables.stations[["down", "down_since"]].tolist()]
    outages += [(since, now, resource) for resource, (down, since) in enumerate(resources) if down]
    owners: list[dict[str, Any]] = [{"agv": agv} for agv in range(shop.agvs)]
    owners += [{"machine": name} for name in shop.stations]
    times = in_ticks(shop).grid.times
    return tuple(Breakdown(times(start), times(end), **owners[resource]) for start, end, resource in outages)


def _movements(play: Play, now: float) -> dict[str, Any]:
    shop = play.packed.shop
    if not (play.limit_state and shop.fleet_limits):
        return {}
    state = LimitState._make(table[0] for table in play.limit_state)
    charges, drives = movements_of(shop, state, in_ticks(shop).grid.times)
    if play.tables.clock["status"].item() == OVER:
        # An AGV that is on its way to a charger when the last job is finished must still come to a bay.
        return {"charges": tuple(charges), "drives": tuple(drives)}
    return {
        "charges": tuple(each for each in charges if each.end <= now),
        "drives": tuple(each for each in drives if each.leave <= now),
    }
