"""What of an old plan stays, once it is ``now``."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from jsagv_baselines.plans.plan import in_order
from jsagv_env import Instance, Schedule
from jsagv_env.problem.schedules.movements import empty_legs
from jsagv_env.problem.schedules.schedule import Arrival, Breakdown, Cancellation, EmptyRun, Resource, Trip
from jsagv_env.timing import Decision, Entry, Timeline, begins, ends, outages_of, paused, takes_job

from .events import Events


class Fixed(NamedTuple):
    line: Timeline  # with what stays
    open: list[Entry]  # the old plan's other entries, in their order
    only_begun: bool  # whether nothing stays but what has begun


def fix(shop: Instance, schedule: Schedule, events: Events) -> Fixed:
    """An AGV may have set off for a job whose last operation has not begun. Its trip stays, and so does all that it
    waits for; only where that is down is the job picked up later.
    """
    whole, now, down = events.shop, events.now, events.down
    entries = [events.changed.get(entry, entry) for entry in in_order(shop, of_old_jobs(shop, schedule))]
    last_begun = {Decision.of(entry).resource: n for n, entry in enumerate(entries) if begins(entry) < now}
    busy = {resource: max(now, ends(entries[n])) for resource, n in last_begun.items()}
    line = opened_line(shop, schedule, whole, now, still_holding(schedule, down, busy, now))
    for resource in down.keys() - last_begun.keys():
        stop(line, resource, down[resource])
    needed, in_the_way = _waited_for(shop, entries, now)
    last_needed = {Decision.of(entries[n]).resource: n for n in sorted(needed | in_the_way)}
    left, loosened = list[Entry](), set[int]()
    runs = sorted((run for run in schedule.empty_runs if run.depart < now), key=lambda run: run.depart)
    for number, entry in enumerate(entries):
        decision = Decision.of(entry)
        if isinstance(entry, Trip):
            runs = drive(line, runs, entry)
        if number in needed:
            stranded = decision.agv in down and begins(entry) >= now
            line.add(_kept(line, entry, [a for a in range(shop.agvs * stranded) if last_needed.get(a, 0) <= number]))
        elif number in in_the_way and entry.job not in loosened and _in_time(line.timed(decision)[0], entry):
            line.add(_kept(line, entry, []))
        else:
            left.append(entry)
            loosened.add(entry.job)
        if last_begun.get(decision.resource) == number:
            until = down.get(decision.resource, now)
            stop(line, decision.resource, until, ends(line.entries[-1]))
    drive(line, runs, None)
    for cancellation in schedule.cancelled:
        line.cancel(cancellation)
    return Fixed(line, left, all(begins(entry) < now for entry in line.entries))


def without_idle_departures(schedule: Schedule, events: Events) -> Schedule:
    """Without any travel no AGV is ever on its way, and a replay under limits counts on that."""
    shop = events.shop
    if not shop.limits or shop.fleet_limits or shop.handling or shop.distances.any():
        return schedule
    trips = (dataclasses.replace(t, depart=t.pickup) if t.pickup >= events.now else t for t in schedule.trips)
    return dataclasses.replace(schedule, trips=tuple(trips))


def without_cancelled(shop: Instance, schedule: Schedule, events: Events) -> Schedule:
    """Without what the cancelled jobs have not begun. An AGV that has set off for one ends its empty run."""
    now, gone = events.now, set(events.cancelled)
    runs, outages = list(schedule.empty_runs), outages_of(schedule.breakdowns)
    for trip, origin, goal in empty_legs(shop, schedule) if gone and not shop.traffic else ():
        if isinstance(trip, Trip) and trip.job in gone and trip.depart < now <= trip.pickup and origin != goal:
            runs.append(empty_run_of(shop, trip, origin, outages))
    return dataclasses.replace(
        schedule,
        operations=tuple(op for op in schedule.operations if op.job not in gone or op.start < now),
        trips=tuple(trip for trip in schedule.trips if trip.job not in gone or trip.pickup < now),
        empty_runs=tuple(runs),
        cancelled=(*schedule.cancelled, *(Cancellation(job, now) for job in events.cancelled)),
    )


def of_old_jobs(shop: Instance, schedule: Schedule) -> Schedule:
    """An added job may be cancelled at once, if it needs one that is."""
    return dataclasses.replace(
        schedule, cancelled=tuple(each for each in schedule.cancelled if each.job < len(shop.jobs))
    )


def empty_run_of(shop: Instance, trip: Trip, origin: str, outages: Mapping[Resource, Any]) -> EmptyRun:
    there = paused(outages.get(trip.agv), trip.depart, shop.empty_time(origin, trip.origin) * trip.empty_factor)[1]
    return EmptyRun(trip.agv, trip.origin, trip.depart, min(there, trip.pickup), trip.empty_factor)


def opened_line(
    shop: Instance, schedule: Schedule, whole: Instance, now: float, outages: Iterable[Breakdown]
) -> Timeline:
    """Without entries. It knows the added jobs, and what the machines were changing over to."""
    added = [Arrival(n, now) for n in range(len(shop.jobs), len(whole.jobs)) if whole.jobs[n].release < now]
    coming = sorted((op for op in schedule.operations if op.start >= now), key=lambda op: (op.start, op.end))
    prepared = {op.machine: shop.jobs[op.job].kind for op in reversed(coming)}
    return Timeline(whole, now, outages, [*schedule.arrivals, *added], prepared=prepared, punctual=True)


def still_holding(
    schedule: Schedule, down: Mapping[Resource, float], busy: Mapping[Resource, float], now: float
) -> Iterator[Breakdown]:
    """What is said now of a machine or an AGV replaces what was expected of it."""
    for outage in schedule.breakdowns:
        end = min(outage.end, busy.get(outage.resource, now)) if outage.resource in down else outage.end
        if outage.start < end:
            yield dataclasses.replace(outage, end=end)


def stop(line: Timeline, resource: Resource, until: float, busy: float = 0.0) -> None:
    if (start := max(line.now, busy)) < until:
        outage = (
            Breakdown(start, until, resource) if isinstance(resource, str) else Breakdown(start, until, agv=resource)
        )
        line.set_breakdowns([*line.breakdowns, outage])


def drive(line: Timeline, runs: list[EmptyRun], trip: Trip | None) -> list[EmptyRun]:
    """Add the ``runs`` that come before a ``trip`` of their AGV, or all, and return the others."""
    later = [run for run in runs if trip and (run.agv != trip.agv or run.arrive > trip.depart)]
    for run in runs:
        if run not in later:
            line.add(run)
    return later


def _waited_for(shop: Instance, entries: Sequence[Entry], now: float) -> tuple[set[int], set[int]]:
    """By number: what has begun, with what its jobs and their links do earlier; and what else comes before those."""
    needed, in_the_way, jobs = set[int](), set[int](), set[int]()
    other_jobs, resources = set[int](), set[Resource]()
    for number, entry in reversed(list(enumerate(entries))):
        if begins(entry) < now or entry.job in jobs:
            needed.add(number)
            jobs.update([entry.job, *shop.links[entry.job]])
        elif entry.job in other_jobs or Decision.of(entry).resource in resources:
            in_the_way.add(number)
            other_jobs.update([entry.job, *shop.links[entry.job]])
        else:
            continue
        resources.add(Decision.of(entry).resource)
    return needed, in_the_way


def _in_time(new: Entry, old: Entry) -> bool:
    return ends(new) <= ends(old) or math.isclose(ends(new), ends(old), rel_tol=1e-13)


def _kept(line: Timeline, entry: Entry, other_agvs: Sequence[int]) -> Entry:
    """As it was, if that can still be; else as soon after as it can."""
    decision = Decision.of(entry, takes_job(entry))
    ready = max(line.job_position(job)[1] for job in (entry.job, *line.shop.links[entry.job]))
    if begins(entry) >= line.now:
        return min(line.timed(decision, *(decision._replace(agv=agv) for agv in other_agvs)), key=ends)
    if not isinstance(entry, Trip) or ready <= entry.pickup or math.isclose(ready, entry.pickup, rel_tol=1e-13):
        return entry
    # The AGV waits at the machine. If it was to stand still after this trip, it now does so later.
    carrying = line.shop.loaded_time(entry.origin, entry.destination) * entry.loaded_factor
    outages = [
        dataclasses.replace(each, start=max(each.start, ready + carrying))
        if each.agv == entry.agv and each.start >= entry.arrive
        else each
        for each in line.breakdowns
    ]
    line.set_breakdowns(each for each in outages if each.start < each.end)
    pickup, arrive = line.span(entry.agv, ready, carrying)
    return dataclasses.replace(entry, pickup=pickup, arrive=arrive)
