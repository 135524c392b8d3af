"""The metrics and objectives of a feasible schedule."""

from typing import Any

from ..errors import unknown
from ..shop.instance import Instance
from .movements import AgvTimes, agv_times, empty_legs
from .schedule import Schedule, ScheduledOperation

OBJECTIVES = ("makespan", "tardiness", "flow_time")


def objective_number(objective: str) -> int:
    if objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    return OBJECTIVES.index(objective)


def planned_duration(shop: Instance, op: ScheduledOperation) -> float:
    options = shop.jobs[op.job].operations[op.index].options
    return next((duration for machine, duration in options if machine == op.machine), options[0].duration)


def true_duration(shop: Instance, op: ScheduledOperation) -> float:
    return planned_duration(shop, op) * op.factor + op.overrun


def metrics(shop: Instance, schedule: Schedule) -> dict[str, float]:
    """The metrics of a ``schedule`` for a ``shop``, by name.

    They are the mean utilisation of the AGVs and of the machines, from 0 to 1, the empty distance for each AGV, and the
    total distance. With batteries or traffic, they include the shares of the time in which the mean AGV is held up and
    charges.
    """
    empty = sum(shop.distance(origin, destination) for _, origin, destination in empty_legs(shop, schedule))
    loaded = [shop.distance(trip.origin, trip.destination) for trip in schedule.trips]
    carrying = sum(length * trip.loaded_factor for length, trip in zip(loaded, schedule.trips, strict=True))
    handling = shop.handling * sum(trip.loaded_factor for trip in schedule.trips)
    work = sum(true_duration(shop, op) for op in schedule.operations)
    span = schedule.makespan or 1.0
    found = {
        "agv_utilisation": (carrying / shop.speed + handling) / shop.agvs / span,
        "empty_distance": empty / shop.agvs,
        "total_distance": empty + sum(loaded),
        "machine_utilisation": work / len(shop.machines) / span,
    }
    if shop.fleet_limits:
        total = AgvTimes(*map(sum, zip(*agv_times(shop, schedule), strict=True)))
        found |= fleet_metrics(total, handling, shop.agvs, span, shop.speed)
    return found


def fleet_metrics(total: AgvTimes, handling: Any, agvs: Any, span: Any, speed: Any) -> dict[str, Any]:
    """From the times of all AGVs together, which may be arrays."""
    return {
        "agv_utilisation": (total.loaded + handling) / agvs / span,
        "empty_distance": total.empty * speed / agvs,
        "total_distance": (total.empty + total.loaded) * speed,
        "agv_waiting": total.waiting / agvs / span,
        "agv_charging": total.charging / agvs / span,
    }


def releases_and_ends(shop: Instance, schedule: Schedule) -> tuple[list[float], list[float]]:
    """By job: when it was released or arrived, and when it is finished."""
    releases = [job.release for job in shop.jobs]
    for arrival in schedule.arrivals:
        releases[arrival.job] = max(releases[arrival.job], arrival.time)
    done = list(releases)
    worked = [(op.job, shop.ready_after(op.job, op.index, op.end)) for op in schedule.operations]
    for job, time in worked + [(trip.job, trip.arrive) for trip in schedule.trips]:
        done[job] = max(done[job], time)
    return releases, done


def objective_value(shop: Instance, schedule: Schedule, objective: str = "makespan") -> float:
    """What a ``schedule`` for a ``shop`` costs.

    The ``objective`` is "makespan"; "tardiness", the sum of weight × time past the due date; or "flow_time", the sum
    of the times from release to completion.
    """
    if not objective_number(objective):
        return schedule.makespan
    releases, done = releases_and_ends(shop, schedule)
    dues = shop.due_dates(releases) if objective == "tardiness" else releases
    for each in schedule.cancelled:
        done[each.job] = min(dues[each.job], releases[each.job])
    if objective == "flow_time":
        return sum(done) - sum(releases)
    return sum(job.weight * max(0.0, end - due) for job, end, due in zip(shop.jobs, done, dues, strict=True))
