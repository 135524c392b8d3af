"""Pins and overtime as a replan is told them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from jsagv_env import InputError, Instance, Pin, Schedule
from jsagv_env.formats.files import about
from jsagv_env.formats.moments import Moment, Span, read_date_or_time, read_moment, shown_date, shown_moment
from jsagv_env.formats.readers import JobLabel, Pinning, lengthened, option_named, step_name, steps_named
from jsagv_env.problem.errors import shown, unknown
from jsagv_env.problem.shop.overtime import Overtime, Stretch

from ..naming import jobs_named, machine_named

_NO_PIN = "none"


class Extension(NamedTuple):
    """A ``shop`` with its new ``overtime``, and the ``stretch`` from its old clock."""

    shop: Instance
    overtime: Sequence[Overtime] = ()
    stretch: Stretch = Stretch()


def read_overtime(
    shop: Instance, now: Moment, given: Iterable[tuple[str, Span]], labels: Mapping[str, JobLabel]
) -> Extension:
    """What has passed of it plays no part."""
    found = []
    for name, span in given:
        with about(f"the overtime of {name}"):
            if shop.calendar is None:
                raise InputError("the shop has no calendar, so it works at all times")
            today = read_date_or_time(shop, now, shop.calendar.start, ending=True)
            first, last = _hours(shop, span, today)
            if last <= today:
                raise InputError(f"it ends before now, {shown_date(today)}")
            found.append(Overtime(machine_named(shop, name), max(first, today), last))
    if not found:
        return Extension(shop)
    longer, stretch = lengthened(shop, found, labels)
    return Extension(longer, found, stretch)


def _hours(shop: Instance, span: Span, today: datetime) -> tuple[datetime, datetime]:
    parts: Any = span.split("..") if isinstance(span, str) else span
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(f"it must be two times with two dots between them, as in 06:00..14:00, not {shown(span)}")
    first = read_date_or_time(shop, parts[0], today)
    last = read_date_or_time(shop, parts[1], first)
    if _is_a_day(parts[1]) or (last < first and last.date() == first.date() and "-" not in str(parts[1])):
        last += timedelta(days=1)  # a last day counts whole, and a shift may run through the night
    if last <= first:
        raise InputError(f"{parts[1]} is not after its beginning, {shown_date(first)}")
    return first, last


def _is_a_day(given: Any) -> bool:
    return isinstance(given, str) and ":" not in given and given.count("-") + given.count(".") + given.count("/") > 1


def read_pins(
    shop: Instance, schedule: Schedule, now: float, given: Iterable[tuple[str, Any]], labels: Mapping[str, JobLabel]
) -> Pinning:
    """Each is named like "WO-1/20". Of an order's loads, it holds for those that have not begun that step."""
    begun, pins = {(op.job, op.index): op for op in schedule.operations if op.start < now}, {}
    for name, pin in given:
        with about(f"the pin of {name}"):
            places = _operations(shop, labels, name)
            if all(place in begun for place in places):
                raise InputError(f"that step has begun, at {shown_moment(shop, begun[places[0]].start)}")
            if {job for job, _ in places} <= {each.job for each in schedule.cancelled}:
                raise InputError("that order is cancelled")
            for job, index in (place for place in places if place not in begun):
                machine, start = _parts(shop, pin)
                time = None if start is None else read_moment(shop, start, now)
                if time is not None and time < now:
                    raise InputError(f"{start} is before now, {shown_moment(shop, now)}")
                pins[job, index] = Pin(machine and option_named(shop, job, index, machine), time)
    return pins


def _operations(shop: Instance, labels: Mapping[str, JobLabel], name: str) -> list[tuple[int, int]]:
    order, _, step = str(name).rpartition("/")
    if not order:
        raise InputError('name the order and its step, as in "WO-1/20"')
    jobs = jobs_named(shop, order.strip())
    if not (places := list(steps_named(shop, labels, jobs, step.strip()))):
        job = shop.jobs[jobs[-1]]
        count = len(job.operations)
        raise unknown("step", step, [step_name(labels.get(job.name), count, index) for index in range(count)])
    return places


def _parts(shop: Instance, pin: Any) -> tuple[str | None, Moment | None]:
    """From a ``Pin``, a time, or a text such as "VMC2@10:00", of which either half will do."""
    if pin is None or isinstance(pin, tuple):
        return Pin(*pin or ())
    if not isinstance(pin, str):
        return None, pin
    machine, sign, start = (part.strip() for part in pin.rpartition("@"))
    if pin.strip().casefold() in (name.casefold() for name in shop.stations):
        return pin.strip(), None
    if pin.strip().casefold() == _NO_PIN:
        return None, None
    if sign:
        return machine or None, start or None
    return (None, start) if start[:1] in "+0123456789" else (start, None)
