"""What of an old plan stays, in a shop with buffers, batteries or traffic.

There a trip that has begun cannot be put off, since others count on its place, its tracks and its plug.
"""

from collections.abc import Iterable, Mapping

from jsagv_baselines.plan import in_order, waits_between
from jsagv_env import Instance, Schedule
from jsagv_env.formats.account import note
from jsagv_env.formats.moments import shown_moment
from jsagv_env.problem.floor.movements import Task, empty_legs, end_of
from jsagv_env.problem.schedule import Charge, Drive, EmptyRun, Resource, Trip
from jsagv_env.timing import Decision, Entry, begins, ends, outages_of, paused, takes_job

from .fixing import Fixed, drive, opened_line, still_holding, stop


def fix_times(shop: Instance, schedule: Schedule, whole: Instance, now: float, down: Mapping[Resource, float]) -> Fixed:
    """What has begun stays as it is, with all that it waits for.

    If that needs something which is down, an AGV that has only set off just ends its empty run. For a job that is
    picked up already, the breakdown begins once its place is made.
    """
    entries, before = in_order(shop, schedule), waits_between(shop, schedule)
    after: dict[Entry, list[Entry]] = {entry: [] for entry in entries}
    for entry in entries:
        for earlier in before[entry]:
            after[earlier].append(entry)
    stopped = [each for each in entries if now <= begins(each) < down.get(Decision.of(each).resource, now)]
    held_up = _reached(stopped, after)
    kept = _reached((e for e in entries if takes_job(e) < now or (begins(e) < now and e not in held_up)), before)

    runs, outages = [run for run in schedule.empty_runs if run.depart < now], outages_of(schedule.breakdowns)
    charges, drives = _begun_charges(schedule, kept, now), list[Drive]()
    if shop.traffic:
        drives = _drives_to_a_bay(shop, schedule, [*(e for e in kept if isinstance(e, Trip)), *charges], runs, now)
    for trip, origin, goal in empty_legs(shop, schedule) if not shop.traffic else ():
        if isinstance(trip, Trip) and trip.depart < now and trip not in kept and origin != goal:
            there = paused(outages.get(trip.agv), trip.depart, shop.empty_time(origin, goal) * trip.empty_factor)[1]
            runs.append(EmptyRun(trip.agv, goal, trip.depart, min(there, trip.pickup), trip.empty_factor))
    runs.sort(key=lambda run: run.depart)
    busy: dict[Resource, float] = {}
    for resource, end in [
        *((Decision.of(e).resource, ends(e)) for e in kept),
        *((run.agv, run.arrive) for run in runs),
        *((charge.agv, charge.end) for charge in charges),
    ]:
        busy[resource] = max(busy.get(resource, now), end)

    line = opened_line(shop, schedule, whole, now, still_holding(schedule, down, busy, now))
    for entry in filter(kept.__contains__, in_order(shop, schedule, room=False)):
        runs = drive(line, runs, entry) if isinstance(entry, Trip) else runs
        line.add(entry)
    drive(line, runs, None)
    if shop.fleet_limits:
        line.add_movements(charges, drives)
    for resource, until in down.items():
        stop(line, resource, until, busy.get(resource, now))
    for resource in dict.fromkeys(Decision.of(entry).resource for entry in stopped if entry in kept):
        name, until_then = (
            resource if isinstance(resource, str) else f"AGV {resource}",
            shown_moment(shop, busy[resource]),
        )
        note("assumed", f"{name} works until {until_then}, to make room for a job that is on its way", matters=True)
    return Fixed(line, [entry for entry in entries if entry not in kept], all(begins(entry) < now for entry in kept))


def _begun_charges(schedule: Schedule, kept: set[Entry], now: float) -> list[Charge]:
    """And those that come before a trip that stays."""
    until = {e.agv: e.depart for e in sorted((e for e in kept if isinstance(e, Trip)), key=begins)}
    return [each for each in schedule.charges if each.depart < max(now, until.get(each.agv, now))]


def _drives_to_a_bay(
    shop: Instance, schedule: Schedule, kept: list[Task], runs: list[EmptyRun], now: float
) -> list[Drive]:
    """Those of the tasks that are ``kept``. An AGV that is on its way to another gets one more of the ``runs``."""
    found, stations, lasts = list[Drive](), set(shop.stations), list(shop.agv_starts)
    for task in sorted([*kept, *runs], key=lambda task: (task.depart, end_of(task)[1])):
        lasts[task.agv] = end_of(task)
    for agv, (place, free) in enumerate(lasts):
        own = sorted((each for each in schedule.drives if each.agv == agv), key=lambda each: (each.enter, each.leave))
        done = [n + 1 for n, each in enumerate(own) if each.destination == place and each.leave <= free * (1 + 1e-13)]
        count = through = max(done, default=0)
        while count < len(own) and (own[count].enter < now or own[count].origin not in stations):
            count += 1
        if count > through:
            runs.append(EmptyRun(agv, own[count - 1].destination, own[through].enter, own[count - 1].leave))
        found += own[:count]
    return found


def _reached(firsts: Iterable[Entry], neighbours: Mapping[Entry, list[Entry]]) -> set[Entry]:
    found, coming = set[Entry](), list(firsts)
    while coming:
        if (entry := coming.pop()) not in found:
            found.add(entry)
            coming += neighbours[entry]
    return found
