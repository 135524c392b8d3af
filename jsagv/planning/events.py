"""What a replan is told: added orders, machines and AGVs that are down, overruns and cancelled orders."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from jsagv_env import InputError, Instance, Job, Pause, Schedule
from jsagv_env.formats.account import note
from jsagv_env.formats.files import about
from jsagv_env.formats.moments import read_moment, shown_moment
from jsagv_env.problem.errors import listed, shown, unknown
from jsagv_env.problem.schedules.measures import releases_and_ends, true_duration
from jsagv_env.problem.schedules.schedule import Entry, Resource
from jsagv_env.problem.shop.orders import orders_among
from jsagv_env.problem.timegrid import tidy
from jsagv_env.timing import outages_of, timed_span, working_time

Moment = float | datetime | str
Span = Moment | tuple[Moment, Moment]


class Events(NamedTuple):
    now: float
    shop: Instance  # with the added jobs, and the pauses that lie ahead
    added: range
    down: dict[Resource, float]  # until when each starts nothing
    pauses: list[Pause]
    ends: dict[int, float]  # by job
    cancelled: list[int]
    changed: dict[Entry, Entry]  # begun operations that end at another time

    @property
    def any(self) -> bool:
        return bool(self.added or self.down or self.pauses or self.ends or self.cancelled)

    def understood(self) -> list[str]:
        """A line for each, with dates if the shop has a calendar."""
        shop = self.shop
        lines = [
            f"{resource_name(each)} starts nothing before {shown_moment(shop, until)}."
            for each, until in self.down.items()
        ]
        lines += [
            f"{p.machine} stands still from {shown_moment(shop, p.start, True)} to {shown_moment(shop, p.end)}."
            for p in self.pauses
        ]
        lines += [
            f"The work on {shop.jobs[job].name} ends at {shown_moment(shop, end, True)}."
            for job, end in self.ends.items()
        ]
        if self.cancelled:
            lines.append(f"Cancelled: {_orders_of(shop, self.cancelled)}.")
        return lines


def _orders_of(shop: Instance, jobs: Sequence[int]) -> str:
    """A single load of several keeps its own name."""
    orders = orders_among(shop.jobs[job].name for job in jobs)
    return listed([name if len(own) > 1 else shop.jobs[jobs[own[0]]].name for name, own in orders.items()], 20)


def resource_name(resource: Resource) -> str:
    return resource if isinstance(resource, str) else f"AGV {resource}"


def read_events(
    shop: Instance,
    schedule: Schedule,
    now: Moment,
    add: Sequence[Job],
    down: Mapping[str, Span] | Sequence[tuple[str, Span]],
    ends: Mapping[str, Moment],
    cancel: Sequence[str],
) -> Events:
    time, stopped, pauses = _checked_now(shop, schedule, now), dict[Resource, float](), list[Pause]()
    for name, span in down.items() if isinstance(down, Mapping) else down:
        resource = _resource(shop, name)
        with about(f"the end of {name}'s breakdown"):
            first, until = _span(shop, span, time)
        if first is None:
            stopped[resource] = max(until, stopped.get(resource, until))
        elif isinstance(resource, str):
            pauses.append(Pause(resource, first, until))
        else:
            raise InputError(f"only a machine can be down from a later time; for {name}, give just the end")
    whole = _with_jobs(shop, add)
    whole = whole.replace(pauses=[*whole.pauses, *pauses]) if pauses else whole
    finishing = {}
    for name, end in ends.items():
        with about(f"the end of {name}'s operation"):
            finishing[_job_at_work(shop, schedule, name, time)] = _later(shop, end, time)
    changed = _changed_ends(shop, whole, schedule, time, finishing, pauses)
    cancelled = _cancelled(shop, whole, schedule, time, cancel)
    added = range(len(shop.jobs), len(whole.jobs))
    return Events(time, whole, added, stopped, pauses, finishing, cancelled, changed)


def _checked_now(shop: Instance, schedule: Schedule, now: Moment) -> float:
    with about("now"):
        time = read_moment(shop, now)
    if not 0 <= time <= schedule.makespan:
        first, last = shown_moment(shop, 0.0), shown_moment(shop, schedule.makespan, ending=True)
        raise InputError(f"now, {now}, lies outside the plan, which runs from {first} to {last}")
    return time


def _with_jobs(shop: Instance, add: Sequence[Job]) -> Instance:
    if isinstance(add, Job) or not isinstance(add, Sequence) or not all(isinstance(job, Job) for job in add):
        raise InputError(f"the added jobs must be a list of Job, not {shown(add)}")
    with about("the added jobs"):
        for job in add:
            if job.at in shop.buffers:
                raise InputError(f"job {job.name} cannot be at {job.at}, whose buffer the old plan may have filled")
        return shop.replace(jobs=[*shop.jobs, *(job._replace(begun=False) for job in add)]) if add else shop


def _plain(text: Any) -> str:
    return re.sub(r"\s", "", str(text)).casefold()


def _resource(shop: Instance, name: str) -> Resource:
    """Where a machine is called like an AGV, the words "machine" and "vehicle" tell them apart."""
    machines = [station for station in shop.stations if station not in (shop.source, shop.sink)]
    agvs = {f"AGV {agv}": agv for agv in range(shop.agvs)}
    alike = [each for each in machines if _plain(each) == _plain(name)]
    found = list[Resource]([name] if name in machines else alike[:1])
    found += [agv for each, agv in agvs.items() if _plain(each) == _plain(name)]
    if len(found) > 1:
        raise InputError(f'{name} is a machine and a vehicle; say "machine {found[0]}" or "vehicle {found[1]}"')
    found += [each for each in machines if _plain(f"machine {each}") == _plain(name)]
    found += [agv for agv in agvs.values() if f"vehicle{agv}" == _plain(name)]
    if not found:
        raise unknown("machine or AGV", name, [*agvs, *machines])
    return found[0]


def jobs_named(shop: Instance, name: str) -> tuple[int, ...]:
    """The loads of an order, or one job."""
    known = {job.name: (number,) for number, job in enumerate(shop.jobs)} | dict(shop.orders)
    found = known.get(name) or next((jobs for each, jobs in known.items() if _plain(each) == _plain(name)), None)
    if not found:
        raise unknown("order", name, shop.orders)
    return found


def _job_at_work(shop: Instance, schedule: Schedule, name: str, now: float) -> int:
    """Of an order's loads, the one that is on a machine; or else the one that was last."""
    jobs = jobs_named(shop, name)
    begun = [op for op in schedule.operations if op.job in jobs and op.start < now]
    if len(running := [shop.jobs[op.job].name for op in begun if op.end >= now]) > 1 < len(set(running)):
        raise InputError(f"{name} has several loads under way; name one of {listed(running)}")
    return max(begun, key=lambda op: op.end).job if begun else jobs[0]


def _later(shop: Instance, given: Moment, now: float, day: Moment | None = None) -> float:
    time = read_moment(shop, given, now, day)
    if time < now:
        raise InputError(f"{given} is before now, {shown_moment(shop, now)}")
    return time


def _span(shop: Instance, given: Span, now: float) -> tuple[float | None, float]:
    """What has passed of it plays no part."""
    parts = given.split("..") if isinstance(given, str) else given if isinstance(given, tuple | list) else [given]
    if len(parts) == 1:
        if isinstance(given, str) and re.search(r"[0-9]:[0-9]{2} ?[-–—] ?[0-9]", given) and "T" not in given:
            raise InputError(f"{shown(given)} holds two times; put two dots between them, as in 08:00..12:00")
        return None, _later(shop, parts[0], now)
    if len(parts) != 2:
        raise InputError(f"it must be one time, or two with two dots between them, not {shown(given)}")
    first, until = read_moment(shop, parts[0], now), _later(shop, parts[1], now, day=parts[0])
    if until < first:
        raise InputError(f"{parts[1]} is before its beginning, {shown_moment(shop, first)}")
    return max(first, now), until


def _changed_ends(
    shop: Instance, whole: Instance, schedule: Schedule, now: float, ends: Mapping[int, float], pauses: Sequence[Pause]
) -> dict[Entry, Entry]:
    outages, changed = outages_of(schedule.breakdowns), dict[Entry, Entry]()
    begun = sorted((op for op in schedule.operations if op.start < now), key=lambda op: (op.start, op.end))
    lasts = {op.machine: op for op in begun}
    for op in lasts.values():
        if any(pause.machine == op.machine and pause.start < op.end for pause in pauses):
            end = timed_span(whole, op.machine, outages.get(op.machine), op.start, true_duration(shop, op))[1]
            changed[op] = replace(op, end=max(op.end, tidy(end)))
    for job, end in ends.items():
        own = [op for op in begun if op.job == job][-1:]
        gone = any(
            trip.job == job and trip.pickup < now and trip.index > op.index for op in own for trip in schedule.trips
        )
        if not own or gone or lasts[own[0].machine] != own[0]:
            raise InputError(
                f"by the plan, {shop.jobs[job].name} has no operation under way at {shown_moment(shop, now)}; "
                "replan from a time at which it has"
            )
        op = own[0]
        work = working_time(whole, op.machine, outages.get(op.machine), op.start, end)
        changed[op] = replace(op, end=end, overrun=tidy(work - true_duration(shop, op) + op.overrun))
    return changed


def _cancelled(shop: Instance, whole: Instance, schedule: Schedule, now: float, names: Sequence[str]) -> list[int]:
    """With the jobs that need them."""
    if isinstance(names, str):
        raise InputError(f"the cancelled orders must be a list of names, not {shown(names)}")
    ends, earlier = releases_and_ends(shop, schedule)[1], {each.job for each in schedule.cancelled}
    jobs: list[int] = []
    for name in names:
        loads = [job for job in jobs_named(shop, name) if job not in earlier]
        if loads and now > 0 and (end := max(ends[job] for job in loads)) <= now:
            raise InputError(f"{name} is finished at {shown_moment(shop, end, ending=True)}, so it cannot be cancelled")
        jobs += [job for job in loads if job not in jobs and (ends[job] > now or not now)]
    gone, others = {*jobs, *earlier}, list[int]()
    for job in whole.link_order:
        if job not in gone and gone.intersection(whole.links[job]):
            gone.add(job)
            others.append(job)
    if others:
        needing = _orders_of(whole, others)
        note("left out", f"orders that need a cancelled one: {needing}", matters=True)
    return jobs + others
