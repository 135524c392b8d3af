"""A schedule without its times, and the way to and from the replay."""

import contextlib
import json
import math
import operator
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from jsagv_env import InputError, Instance, Scenario, Schedule
from jsagv_env.engine import Luck, episodes
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.problem.schedules.schedule import Trip
from jsagv_env.rules import pair
from jsagv_env.timing import Deadlock, Decision, Driving, Entry, Timeline, takes_job

from ..setting_off import setting_off_late
from .guessing import drivings_of, right_of_way
from .tasks import OPEN, Tasks
from .waiting import making_room, predecessors


class Plan(NamedTuple):
    """The ``order`` of the tasks, each trip's ``agv``, and each operation's ``option`` if the shop has a choice.

    With batteries or traffic, each trip also has its ``driving``. A plan that holds still has ``earliest`` starts.
    """

    order: list[int]  # all tasks, in an order in which every job, machine and AGV takes its own
    agv: list[int]  # by task; only trips' entries count
    option: list[int] | None = None  # by task; only operations' entries count
    driving: list[Driving] | None = None  # by task, in a shop with batteries or traffic
    earliest: list[float] | None = None  # by task: in the shop's unit, the time before which it is not to start


def plan_of(tasks: Tasks, schedule: Schedule, room: bool = True) -> Plan:
    """Entries that take no time and share a moment keep the order of the schedule's lists.

    The order is by time, except that a trip follows what makes ``room`` for it, or has the right of way.
    """
    spans, agvs, options = {}, [0] * len(tasks.all), [0] * len(tasks.all)
    for trip in _last_trips(schedule):
        n = tasks.numbers[trip.job, trip.index, True]
        spans[n], agvs[n] = (trip.pickup, trip.arrive), trip.agv
    for operation in schedule.operations:
        n = tasks.numbers[operation.job, operation.index, False]
        spans[n] = operation.start, operation.end
        if tasks.all[n].station == OPEN:
            options[n] = [station for station, _ in tasks.all[n].options].index(
                tasks.shop.station_number[operation.machine]
            )
    order, coming = list[int](), list(tasks.firsts)
    for (start, end), group in groupby(sorted(spans, key=spans.__getitem__), spans.__getitem__):
        for n in group if start < end else _in_route_order(tasks, list(group)):
            # With the trip before it, if the job stays.
            job = tasks.all[n].job
            order += range(coming[job], n + 1)
            coming[job] = max(coming[job], n + 1)
    turns = [
        tasks.numbers[trip.job, trip.index, True]
        for trip in right_of_way(tasks.shop, replace(schedule, trips=tuple(_last_trips(schedule))))
    ]
    order = making_room(tasks, schedule, order, turns) if (tasks.shop.places or turns) and room else order
    drivings = drivings_of(tasks.shop, schedule)
    return Plan(order, agvs, options, [drivings.get(task[:2], Driving()) for task in tasks.all] if drivings else None)


def _in_route_order(tasks: Tasks, group: list[int]) -> Iterator[int]:
    """Merges trips and operations so that each job takes its own in order."""
    queues = [deque(n for n in group if tasks.all[n].is_trip == is_trip) for is_trip in (True, False)]
    before = {n: first for first, n in pairwise(sorted(group)) if tasks.all[first].job == tasks.all[n].job}
    done: set[int | None] = {None}
    while waiting := [queue for queue in queues if queue]:
        n = next((queue for queue in waiting if before.get(queue[0]) in done), waiting[0]).popleft()
        done.add(n)
        yield n


def decisions_of(tasks: Tasks, plan: Plan) -> Iterator[Decision]:
    """In the plan's order, without the trips of jobs that stay."""
    names, place, options = tasks.shop.stations, list(tasks.places), plan.option or [0] * len(tasks.all)
    for number in plan.order:
        task = tasks.all[number]
        fed = number + task.is_trip
        station = tasks.all[fed].options[options[fed]][0] if task.station == OPEN else task.station
        if not task.is_trip or station != place[task.job]:
            agv, driving = (
                plan.agv[number] if task.is_trip else None,
                plan.driving[number] if plan.driving else Driving(),
            )
            yield Decision(
                task.job, task.operation, names[station], agv, plan.earliest[number] if plan.earliest else 0.0, driving
            )
        place[task.job] = station


def timetable(tasks: Tasks, plan: Plan) -> Schedule:
    """Every task as early as the plan's order lets it be."""
    return Timeline(tasks.shop).extend(decisions_of(tasks, plan)).schedule()


def in_order(shop: Instance, schedule: Schedule, room: bool = True) -> list[Entry]:
    """In the order of ``plan_of``. A trip after which its job was carried on has no task, and goes by its time."""
    tasks = Tasks.of(shop)
    entries = _entries(tasks, schedule)
    found = [entries[n] for n in plan_of(tasks, schedule, room).order if n in entries]
    for trip in reversed(_earlier_trips(schedule)):
        found.insert(next(n for n, entry in enumerate(found) if _comes_after(entry, trip)), trip)
    return found


def _comes_after(entry: Entry, trip: Trip) -> bool:
    return (
        takes_job(entry) > trip.pickup
        or (entry.job, entry.index) == (trip.job, trip.index)
        or (
            isinstance(entry, Trip)
            and entry.agv == trip.agv
            and (entry.depart, entry.arrive) > (trip.depart, trip.arrive)
        )
    )


def _last_trips(schedule: Schedule) -> list[Trip]:
    """For each operation, in the order of the list."""
    earlier = set(map(id, _earlier_trips(schedule)))
    return [trip for trip in schedule.trips if id(trip) not in earlier]


def _earlier_trips(schedule: Schedule) -> list[Trip]:
    """Those to a machine from which the job was then carried on, in order of time."""
    trips = sorted(schedule.trips, key=lambda trip: (trip.pickup, trip.arrive)) if schedule.records_replans else []
    lasts = {(trip.job, trip.index): trip for trip in trips}
    return [trip for trip in trips if lasts[trip.job, trip.index] is not trip]


def as_decisions(
    shop: Instance, schedule: Schedule, entries: Iterable[Entry], no_sooner: bool = False
) -> list[Decision]:
    """Those behind some ``entries`` of a ``schedule``, perhaps for ``no_sooner`` than they were planned."""
    drivings = drivings_of(shop, schedule)
    return [
        Decision.of(entry, takes_job(entry) * no_sooner)._replace(
            driving=drivings.get((entry.job, entry.index), Driving())
        )
        for entry in entries
    ]


def waits_between(shop: Instance, schedule: Schedule) -> dict[Entry, list[Entry]]:
    """For each entry, those that it waits for: in its job or its links, on its resource, and for its place."""
    tasks = Tasks.of(shop)
    entries = _entries(tasks, schedule)
    before = predecessors(tasks, schedule, plan_of(tasks, schedule, room=False).order)
    # A task without an entry is the trip of a job that stays.
    waits = {
        entry: [entries[m] for near in before[n] for m in ([near] if near in entries else before[near]) if m in entries]
        for n, entry in entries.items()
    }
    for trip in _earlier_trips(schedule):
        others = [e for e in waits if e.job == trip.job or (isinstance(e, Trip) and e.agv == trip.agv)]
        waits[trip] = [entry for entry in others if not _comes_after(entry, trip) or _is_earlier(entry, trip)]
        for entry in set(others) - set(waits[trip]):
            waits[entry].append(trip)
    return waits


def _is_earlier(entry: Entry, trip: Trip) -> bool:
    return isinstance(entry, Trip) and (entry.pickup, entry.arrive) < (trip.pickup, trip.arrive)


def _entries(tasks: Tasks, schedule: Schedule) -> dict[int, Entry]:
    entries: list[Entry] = [*schedule.operations, *_last_trips(schedule)]
    return {tasks.numbers[entry.job, entry.index, isinstance(entry, Trip)]: entry for entry in entries}


def punctual(shop: Instance, schedule: Schedule) -> Schedule:
    """The same plan, but AGVs set off no sooner than they must, which keeps them free for a change of plan."""
    if shop.fleet_limits:
        return setting_off_late(shop, schedule)
    with contextlib.suppress(Deadlock):
        found = Timeline(shop, punctual=True).extend(map(Decision.of, in_order(shop, schedule))).schedule()
        # With buffers, a replay cannot rebuild every schedule that a solver may find.
        if not shop.places or all(map(operator.le, *(releases_and_ends(shop, each)[1] for each in (found, schedule)))):
            return found
    return schedule


def luck_of(shop: Instance, scenario: Scenario, seed: int) -> Luck:
    """That of ``env.reset(seed=seed)``."""
    batch = episodes([shop], pair("JAT+EFR"), scenario, seeds=[seed])
    batch.reset()
    return batch.luck(0)


def true_timeline(shop: Instance, luck: Luck) -> Timeline:
    """One with that ``luck``. As in the dynamic environment, a changeover counts from when its machine is free."""
    prepared = dict.fromkeys(shop.machines)
    return Timeline(shop, 0.0, luck.breakdowns(math.inf), luck.arrivals(), prepared=prepared, factors=luck.factors)


def what_happened(line: Timeline) -> Schedule:
    """Without the breakdowns that come after the end."""
    schedule = line.schedule()
    return replace(schedule, breakdowns=tuple(each for each in line.breakdowns if each.start < schedule.makespan))


def follow_plan(shop: Instance, planned: Schedule, scenario: Scenario, seed: int) -> Schedule:
    """What happens under a scenario if every machine and AGV keeps its planned sequence, however late it runs.

    Parameters
    ----------
    shop, planned
        A shop, and a schedule for it.
    scenario
        What goes wrong. All jobs must be known at the start.
    seed
        Gives the luck of ``env.reset(seed=seed)``.
    """
    if scenario.arrival_share:
        raise InputError("a fixed plan needs a scenario in which all jobs are known at the start")
    line = true_timeline(shop, luck_of(shop, scenario, seed))
    return what_happened(line.extend(map(Decision.of, in_order(shop, planned))))


def pack_plan(shop: Instance, schedule: Schedule) -> dict[str, str]:
    """A schedule's compact form: the job of each task in order; and job by job, the AGVs and the options chosen.

    Where those might not give its times back, it is kept whole.
    """
    if shop.places or shop.fleet_limits:
        return {"schedule": json.dumps(schedule.to_dict())}
    tasks = Tasks.of(shop)
    order, agv, option, *_ = plan_of(tasks, schedule)
    parts = {
        "jobs": [tasks.all[n].job for n in order],
        "agvs": [agv[n] for n in tasks.trips],
        "options": [option[n] for n in _choices(tasks) if option],
    }
    return {name: " ".join(map(str, part)) for name, part in parts.items() if part or name != "options"}


def _choices(tasks: Tasks) -> list[int]:
    return [number for number, task in enumerate(tasks.all) if len(task.options) > 1]


def unpack_plan(shop: Instance, packed: dict[str, str]) -> Schedule:
    if "schedule" in packed:
        return replace(Schedule.from_dict(json.loads(packed["schedule"])), instance=shop.name)
    tasks = Tasks.of(shop)
    to_do: list[list[int]] = [[] for _ in shop.jobs]
    for number in reversed(range(len(tasks.all))):
        to_do[tasks.all[number].job].append(number)
    agv = dict(zip(tasks.trips, map(int, packed["agvs"].split()), strict=True))
    order = [to_do[int(job)].pop() for job in packed["jobs"].split()]
    option = dict(zip(_choices(tasks), map(int, packed.get("options", "").split()), strict=True))
    agvs, options = ([given.get(n, 0) for n in range(len(tasks.all))] for given in (agv, option))
    return timetable(tasks, Plan(order, agvs, options))
