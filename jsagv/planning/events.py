"""What a replan is told: orders that come or go, breakdowns, overruns, pins, a frozen zone and overtime."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any, NamedTuple

from jsagv_env import InputError, Instance, Job, Pause, Schedule
from jsagv_env.formats.account import note
from jsagv_env.formats.files import about
from jsagv_env.formats.moments import Moment, Span, read_moment, shown_moment
from jsagv_env.formats.readers import JobLabel, Pinning, with_pins
from jsagv_env.problem.errors import listed, shown
from jsagv_env.problem.schedules.measures import releases_and_ends, true_duration
from jsagv_env.problem.schedules.schedule import Breakdown, Entry, Resource
from jsagv_env.problem.shop.overtime import Overtime, Stretch
from jsagv_env.problem.timegrid import tidy
from jsagv_env.timing import outages_of, timed_span, working_time

from .in_place.reading import Extension, read_pins
from .naming import jobs_named, orders_of, resource_named


class News(NamedTuple):
    """As ``replan`` takes them, with the ``labels`` by which pins name their steps."""

    add: Sequence[Job] = ()
    down: Sequence[tuple[str, Span]] = ()
    ends: Sequence[tuple[str, Moment]] = ()
    cancel: Sequence[str] = ()
    pins: Sequence[tuple[str, Any]] = ()
    freeze: Moment | None = None
    labels: Mapping[str, JobLabel] = MappingProxyType({})


class Events(NamedTuple):
    now: float
    shop: Instance  # with the added jobs, the pauses that lie ahead, the pins and the overtime
    added: range
    down: dict[Resource, float]  # until when each starts nothing
    pauses: list[Pause]
    ends: dict[int, float]  # by job
    cancelled: list[int]
    changed: dict[Entry, Entry]  # begun operations that end at another time
    pins: Pinning = MappingProxyType({})  # the new ones
    freeze: float | None = None  # the end of the frozen zone
    overtime: Sequence[Overtime] = ()
    stretch: Stretch = Stretch()  # from the old plan's clock

    @classmethod
    def none(cls, shop: Instance, now: float) -> "Events":
        return cls(now, shop, range(0), {}, [], {}, [], {})

    @property
    def any(self) -> bool:
        return bool(self.added or self.down or self.pauses or self.ends or self.cancelled or self.pins or self.overtime)


def pairs_of(given: Mapping[str, Any] | Sequence[tuple[str, Any]] | None) -> list[tuple[str, Any]]:
    return list(given.items() if isinstance(given, Mapping) else given or ())


def read_events(shop: Instance, schedule: Schedule, now: Moment, news: News, extension: Extension) -> Events:
    """All times of the ``news`` count on the clock of the ``extension``, which agrees with the old one until now."""
    time, stopped, pauses = checked_now(shop, schedule, now), dict[Resource, float](), list[Pause]()
    longer = extension.shop
    for name, span in news.down:
        resource = resource_named(shop, name)
        with about(f"the end of {name}'s breakdown"):
            first, until = _span(longer, span, time)
        if first is None:
            stopped[resource] = max(until, stopped.get(resource, until))
        elif isinstance(resource, str):
            pauses.append(Pause(resource, first, until))
        else:
            raise InputError(f"only a machine can be down from a later time; for {name}, give just the end")
    whole = _with_jobs(longer, news.add)
    whole = whole.replace(pauses=[*whole.pauses, *pauses]) if pauses else whole
    pins = read_pins(whole, schedule, time, news.pins, news.labels)
    whole, finishing = with_pins(whole, pins), {}
    for name, end in news.ends:
        with about(f"the end of {name}'s operation"):
            finishing[_job_at_work(shop, schedule, name, time)] = _later(longer, end, time)
    with about("the end of the frozen zone"):
        freeze = None if news.freeze is None else _later(longer, news.freeze, time)
    changed = _changed_ends(shop, whole, schedule, time, finishing, pauses, extension)
    cancelled = _cancelled(shop, whole, schedule, time, news.cancel)
    added = range(len(shop.jobs), len(whole.jobs))
    return Events(time, whole, added, stopped, pauses, finishing, cancelled, changed, pins, freeze, *extension[1:])


def checked_now(shop: Instance, schedule: Schedule, now: Moment) -> float:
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


def stretched(breakdowns: Sequence[Breakdown], stretch: Stretch) -> list[Breakdown]:
    """What is down stays so in any overtime before its end."""
    return [
        replace(each, start=stretch(each.start, True), end=stretch(each.end, each.start == each.end))
        for each in breakdowns
    ]


def _changed_ends(
    shop: Instance,
    whole: Instance,
    schedule: Schedule,
    now: float,
    ends: Mapping[int, float],
    pauses: Sequence[Pause],
    extension: Extension,
) -> dict[Entry, Entry]:
    outages, changed = outages_of(stretched(schedule.breakdowns, extension.stretch)), dict[Entry, Entry]()
    begun = sorted((op for op in schedule.operations if op.start < now), key=lambda op: (op.start, op.end))
    lasts = {op.machine: op for op in begun}
    for op in lasts.values():
        is_paused = any(pause.machine == op.machine and pause.start < op.end for pause in pauses)
        if is_paused or (extension.overtime and op.end > now):
            end = tidy(timed_span(whole, op.machine, outages.get(op.machine), op.start, true_duration(shop, op))[1])
            changed[op] = replace(op, end=end if extension.overtime else max(op.end, end))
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
        needing = orders_of(whole, others)
        note("left out", f"orders that need a cancelled one: {needing}", matters=True)
    return jobs + others
