"""What of an old plan stays, in a shop with buffers, batteries or traffic.

There a trip that has begun cannot be put off, since others count on its place, its tracks and its plug.
"""

from collections.abc import Iterable, Iterator, Mapping

from jsagv_baselines.plans.plan import in_order, waits_between
from jsagv_env import InputError, Instance, Schedule
from jsagv_env.formats.account import note
from jsagv_env.formats.moments import shown_moment
from jsagv_env.problem.schedules.movements import Task, empty_legs, end_of
from jsagv_env.problem.schedules.schedule import Charge, Drive, EmptyRun, Resource, Trip
from jsagv_env.timing import Decision, Entry, begins, ends, outages_of, takes_job

from .events import Events
from .fixing import Fixed, drive, empty_run_of, of_old_jobs, opened_line, still_holding, stop


def fix_times(shop: Instance, schedule: Schedule, events: Events) -> Fixed:
    """What has begun stays as it is, with all that it waits for.

    If that needs something which is down, an AGV that has only set off just ends its empty run. For a job that is
    picked up already, the breakdown begins once its place is made.
    """
    whole, now, down = events.shop, events.now, events.down
    earlier = of_old_jobs(shop, schedule)
    entries, before = in_order(shop, earlier), waits_between(shop, earlier)
    after: dict[Entry, list[Entry]] = {entry: [] for entry in entries}
    for entry in entries:
        for awaited in before[entry]:
            after[awaited].append(entry)
    stopped = [each for each in entries if now <= begins(each) < down.get(Decision.of(each).resource, now)]
    delayed = [later for old, new in events.changed.items() if ends(new) > ends(old) for later in after[old]]
    delayed += [*_paused(shop, schedule, events), *_after_cancelled(shop, schedule, events)]
    held_up = _reached([*stopped, *delayed], after)
    kept = _reached((e for e in entries if takes_job(e) < now or (begins(e) < now and e not in held_up)), before)
    if conflicts := [entry for entry in delayed if entry in kept]:
        raise InputError(
            f"this would delay {shop.jobs[conflicts[0].job].name}, but an order that is already on its way counts "
            "on the place that it takes or leaves; replan from an earlier time"
        )

    runs, outages = [run for run in schedule.empty_runs if run.depart < now], outages_of(schedule.breakdowns)
    charges, drives = _begun_charges(schedule, kept, now), list[Drive]()
    if shop.traffic:
        drives = _drives_to_a_bay(shop, schedule, [*(e for e in kept if isinstance(e, Trip)), *charges], runs, now)
    for trip, origin, goal in empty_legs(shop, schedule) if not shop.traffic else ():
        if isinstance(trip, Trip) and trip.depart < now and trip not in kept and origin != goal:
            runs.append(empty_run_of(shop, trip, origin, outages))
    runs.sort(key=lambda run: run.depart)
    busy: dict[Resource, float] = {}
    for resource, end in [
        *((Decision.of(e).resource, ends(events.changed.get(e, e))) for e in kept),
        *((run.agv, run.arrive) for run in runs),
        *((charge.agv, charge.end) for charge in charges),
    ]:
        busy[resource] = max(busy.get(resource, now), end)

    line = opened_line(shop, schedule, whole, now, still_holding(schedule, down, busy, now))
    for entry in filter(kept.__contains__, in_order(shop, earlier, room=False)):
        runs = drive(line, runs, entry) if isinstance(entry, Trip) else runs
        line.add(events.changed.get(entry, entry))
    drive(line, runs, None)
    for cancellation in schedule.cancelled:
        line.cancel(cancellation)
    if shop.fleet_limits:
        line.add_movements(charges, drives)
    for resource, until in down.items():
        stop(line, resource, until, busy.get(resource, now))
    for resource in dict.fromkeys(Decision.of(entry).resource for entry in stopped if entry in kept):
        name = resource if isinstance(resource, str) else f"AGV {resource}"
        until_then = shown_moment(shop, busy[resource])
        note("assumed", f"{name} works until {until_then}, to make room for a job that is on its way", matters=True)
    return Fixed(line, [entry for entry in entries if entry not in kept], all(begins(entry) < now for entry in kept))


def _paused(shop: Instance, schedule: Schedule, events: Events) -> Iterator[Entry]:
    """The open operations that a new pause holds up, in their work or in their changeover."""
    for pause in events.pauses:
        free = 0.0
        for op in sorted((op for op in schedule.operations if op.machine == pause.machine), key=begins):
            if op.start >= events.now and pause.start < op.end and (free if shop.changeovers else op.start) < pause.end:
                yield op
            free = op.end


def _after_cancelled(shop: Instance, schedule: Schedule, events: Events) -> Iterator[Entry]:
    """The trips whose AGV now comes from elsewhere, or whose place a cancelled job keeps for longer."""
    longer = [old for old, new in events.changed.items() if old.job in events.cancelled and ends(new) > ends(old)]
    places = [(Decision.of(old).resource, ends(old)) for old in longer if Decision.of(old).resource in shop.places]
    for trip in schedule.trips:
        diverted = any(gone.agv == trip.agv and gone.arrive <= trip.depart for gone in events.dropped)
        if diverted or any(trip.destination == machine and trip.arrive >= end for machine, end in places):
            yield trip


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
