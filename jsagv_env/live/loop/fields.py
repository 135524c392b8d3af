"""The fields of a candidate, in the shop's own unit."""

import numpy as np

from ...compiled import index, inline
from ..rules import FIELDS
from .hooks import ask
from .machines import changeover_for, loaded_time, time_until_idle
from .tables import NONE, OFFERED, QUEUED, Run, in_units

PT, NPT, WKR, NOR, WAITS, DUE, W, RELEASE, JOB, NOW, SINCE, SLACK = range(12)
WIQ, NIQ, FREE, SETUP, WAY, WINQ, NINQ, NFREE, LOADED, EMPTY, CHARGE, PLANNED, AS_PLANNED = range(12, len(FIELDS))
FIELD_NUMBERS = {name: globals()[name] for name in FIELDS}
NWAY = len(FIELDS)  # WAY at the next machine, which only observations have


@inline
def pace(r: Run) -> float:
    """The mean duration of the operations that have arrived so far, so that it gives nothing of the future away."""
    totals = r.totals[0]
    if not totals.arrived_work:
        return 1.0
    return in_units(r, totals.arrived_work / totals.arrived_operations)


@inline
def _own_visit(r: Run, number: int, station: int) -> int:
    """The visit, if any, by which the job of the visit with that ``number`` waits in the queue of a ``station``."""
    visit = r.visits[index(number)]
    job = r.jobs[index(visit.slot)]
    if job.state == QUEUED and visit.station == station:
        return number
    if job.state == OFFERED:
        for other in range(job.visit, job.visit + visit.options):
            if r.visits[index(other)].station == station:
                return other
    return NONE


@inline
def at_next_machine(r: Run, field: int, number: int) -> float:
    """WINQ, NINQ, NWAY or NFREE; times are in ticks."""
    visit, least = r.visits[index(number)], np.inf
    if visit.operations_left < 2:
        return 0.0
    for option in range(visit.following, visit.following + r.visits[index(visit.following)].options):
        machine = r.visits[index(option)].station
        station, own = r.stations[index(machine)], _own_visit(r, number, machine)
        if field == WINQ:
            value = station.queued_work - (0.0 if own == NONE else r.visits[index(own)].duration)
        elif field == NINQ:
            value = station.queued - (own != NONE)
        elif field == NWAY:
            value = station.coming_work
        else:
            value = time_until_idle(r, machine)
        least = min(least, value)
    return least


@inline
def field_of(r: Run, field: int, number: int, agv: int) -> float:
    """For the visit with that ``number``, and in transport an ``agv``."""
    visit = r.visits[index(number)]
    job, station = r.jobs[index(visit.slot)], r.stations[index(visit.station)]
    if field == PT:
        ticks = visit.duration
    elif field == NPT:
        ticks = visit.next_duration
    elif field == WKR:
        ticks = visit.duration + visit.work_after
    elif field == NOR:
        return visit.operations_left
    elif field == WAITS:
        ticks = visit.waits_left
    elif field == DUE:
        return job.due
    elif field == W:
        return job.weight
    elif field == RELEASE:
        ticks = job.release
    elif field == JOB:
        return job.number
    elif field == NOW:
        ticks = r.clock[0].now
    elif field == SINCE:
        ticks = job.since
    elif field == SLACK:
        return job.due - in_units(r, r.clock[0].now) - in_units(r, visit.duration + visit.work_after)
    elif field == WIQ:
        ticks = station.queued_work
    elif field == NIQ:
        return station.queued
    elif field == FREE:
        ticks = time_until_idle(r, visit.station)
    elif field == SETUP:
        ticks = changeover_for(r, visit.station, visit.tooling) if visit.operations_left else 0.0
    elif field == WAY:
        ticks = station.coming_work
    elif field == WINQ:
        ticks = at_next_machine(r, WINQ, number)
    elif field == NINQ:
        return at_next_machine(r, NINQ, number)
    elif field == NFREE:
        ticks = at_next_machine(r, NFREE, number)
    elif field == LOADED:
        ticks = loaded_time(r, job.at, visit.station)
    elif field == EMPTY:
        ticks = 0.0 if agv == NONE else r.travel[index(r.agvs[index(agv)].at), index(job.at)]
    elif field == CHARGE:
        return 1.0 if agv == NONE or not r.addresses[0].level else ask(r, r.addresses[0].level, agv)
    elif field == PLANNED:
        return r.planned[index(number)].start if len(r.planned) else 0.0
    else:
        return r.planned[index(number)].as_planned if len(r.planned) else 0.0
    return in_units(r, ticks)
