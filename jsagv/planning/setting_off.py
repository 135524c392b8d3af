"""In a finished plan with batteries or traffic, AGVs set off for their jobs as late as they can. No job is moved."""

from bisect import bisect_left, insort
from collections import defaultdict
from dataclasses import replace
from typing import Any

from jsagv_baselines.plans.decisions import decisions_of, with_decisions
from jsagv_env import Instance, Schedule
from jsagv_env.problem.schedules.decisions import Decisions
from jsagv_env.problem.schedules.movements import passages
from jsagv_env.problem.schedules.schedule import Trip
from jsagv_env.problem.timegrid import tidy
from jsagv_env.timing import tracks_taken

Taken = dict[int, list[tuple[float, float, int]]]  # by resource: from when, until when, and by which AGV


def setting_off_late(shop: Instance, schedule: Schedule, now: float = 0.0) -> Schedule:
    """Each empty run that has not begun by ``now`` is put off as a whole, the latest first."""
    taken: Taken = defaultdict(list)
    for start, end, agv, resource in sorted(tracks_taken(shop, schedule.drives)):
        taken[resource].append((start, end, agv))
    changed: dict[int, Any] = {}
    order, driving = decisions_of(shop, schedule)
    for passage in reversed(list(passages(shop, schedule))):
        trip, drives = passage.task, passage.drives
        if passage.loaded or not isinstance(trip, Trip) or trip.depart < now:
            continue
        delay = trip.pickup - (drives[-1].leave if drives else trip.depart)
        if delay > 1e-12 * trip.pickup and drives and shop.traffic:
            delay = _put_off(taken, list(tracks_taken(shop, drives)), delay)
        if delay <= 1e-12 * trip.pickup:
            continue
        for drive in drives if shop.traffic else ():
            enter, leave = (min(trip.pickup, tidy(time + delay)) for time in (drive.enter, drive.leave))
            changed[id(drive)] = replace(drive, enter=enter, leave=leave)
        depart = (drives[0].enter if drives else trip.depart) + delay
        changed[id(trip)] = replace(trip, depart=min(trip.pickup, tidy(depart)))
    # The driving stays as it was decided, since only that gives all jobs their times back.
    drives_now = tuple(changed.get(id(each), each) for each in schedule.drives)
    decisions = Decisions(tuple(changed.get(id(each), each) for each in order), driving)
    return with_decisions(replace(schedule, drives=drives_now), decisions)


def _put_off(taken: Taken, uses: list[tuple[float, float, int, int]], delay: float) -> float:
    """By the longest time up to the ``delay`` for which all that the run ``uses`` is free."""
    close, before = 1e-14 * (uses[-1][1] + delay), float("inf")
    while 0 < delay < before:
        before = delay
        for start, end, agv, resource in uses:
            others = taken[resource]
            number = bisect_left(others, (end + delay - close,)) - 1
            while number >= 0 and (others[number][2] == agv or others[number][0] == others[number][1]):
                number -= 1
            if start < end and number >= 0 and others[number][1] > start + delay + close:
                delay = others[number][0] - end
    if delay <= 1000 * close:
        return 0.0
    for start, end, agv, resource in uses:
        del taken[resource][bisect_left(taken[resource], (start, end, agv))]
    for start, end, agv, resource in uses:
        insort(taken[resource], (start + delay, end + delay, agv))
    return delay
