"""The metrics and objectives of a feasible schedule."""

from collections.abc import Iterator

from .errors import unknown
from .instance import Instance
from .schedule import EmptyRun, Schedule, Trip

OBJECTIVES = ("makespan", "tardiness", "flow_time")


def objective_number(objective: str) -> int:
    if objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    return OBJECTIVES.index(objective)


def empty_legs(shop: Instance, schedule: Schedule) -> Iterator[tuple[Trip | EmptyRun, str, str]]:
    """Each AGV's runs in order of time, with the stations between which it drove empty."""
    place = [shop.source] * shop.agvs
    runs: list[Trip | EmptyRun] = [*schedule.trips, *schedule.empty_runs]
    for run in sorted(runs, key=lambda run: (run.depart, run.arrive)):
        yield run, place[run.agv], run.origin if isinstance(run, Trip) else run.destination
        place[run.agv] = run.destination


def metrics(shop: Instance, schedule: Schedule) -> dict[str, float]:
    """Of a ``schedule`` for a ``shop``: mean utilisations (0 to 1), the empty distance per AGV, and the total one."""
    empty = sum(shop.distance(origin, destination) for _, origin, destination in empty_legs(shop, schedule))
    loaded = [shop.distance(trip.origin, trip.destination) for trip in schedule.trips]
    carrying = sum(length * trip.loaded_factor for length, trip in zip(loaded, schedule.trips, strict=True))
    work = sum(shop.jobs[op.job].operations[op.index].duration * op.factor for op in schedule.operations)
    span = schedule.makespan or 1.0
    return {
        "agv_utilisation": carrying / shop.speed / shop.agvs / span,
        "empty_distance": empty / shop.agvs,
        "total_distance": empty + sum(loaded),
        "machine_utilisation": work / len(shop.machines) / span,
    }


def objective_value(shop: Instance, schedule: Schedule, objective: str = "makespan") -> float:
    """What a ``schedule`` for a ``shop`` costs.

    The ``objective`` is "makespan"; "tardiness", the sum of weight × time past the due date; or "flow_time", the sum
    of the times from release to completion.
    """
    if not objective_number(objective):
        return schedule.makespan
    releases = [job.release for job in shop.jobs]
    for arrival in schedule.arrivals:
        releases[arrival.job] = max(releases[arrival.job], arrival.time)
    done = list(releases)
    for job, time in [(op.job, op.end) for op in schedule.operations] + [(t.job, t.arrive) for t in schedule.trips]:
        done[job] = max(done[job], time)
    if objective == "flow_time":
        return sum(done) - sum(releases)
    dues = shop.due_dates(releases)
    return sum(job.weight * max(0.0, end - due) for job, end, due in zip(shop.jobs, done, dues, strict=True))
