"""From shifts, downtimes and holidays to a shop's clock, and the pauses of its machines."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import product

from ...problem import size_caps
from ...problem.errors import InputError
from ...problem.floor.pauses import Pause
from ...problem.floor.working_days import WorkingDays
from ...problem.shop.calendar import Calendar, shifts_text
from ...problem.shop.instance import Instance
from ...problem.spans import merged
from ...problem.timegrid import tidy
from ..account import note
from .tables.absences import Downtime

_WEEK, _DAY = timedelta(weeks=1), 86_400
_NEAR = timedelta(days=730)  # up to the last holiday, each pause must be spelt out


def clock_of(usual: Calendar, shifts: Iterable[str | None], holidays: Sequence[date]) -> Calendar:
    """It runs while any of the machines' ``shifts`` does, where ``None`` stands for the ``usual`` ones."""
    near = [day for day in holidays if abs(day - usual.start.date()) <= _NEAR]
    if len(near) < len(holidays):
        note("left out", "holidays that lie more than two years from the start")
    weeks = [Calendar(usual.start, own or usual.shifts).week for own in dict.fromkeys(shifts)] or [usual.week]
    clock = replace(
        usual, shifts=shifts_text(span for week in weeks for span in week), holidays=[*usual.holidays, *near]
    )
    if clock.week == usual.week:
        return replace(clock, shifts=usual.shifts)
    note("read", f"the clock and the AGVs run while any machine works: {clock.shifts or 'at all hours'}")
    return clock


def pauses_of(
    clock: Calendar, unit: int, shifts: Mapping[str, str | None], downtimes: Sequence[Downtime]
) -> list[Pause]:
    """What each machine misses of the ``clock``, whose ``unit`` lasts so many seconds."""

    def timed(moment: datetime) -> float:
        return max(0.0, tidy(clock.seconds_until(moment) / unit))

    # A machine with the clock's own shifts misses nothing. The pauses of any overtime are the shop's already.
    missed = {
        own: [] if own == clock.shifts else _missed(clock, Calendar(clock.start, own)) for own in set(shifts.values())
    }
    spans = {
        own: [(timed(a), timed(b), every and tidy(every / unit)) for a, b, every in each]
        for own, each in missed.items()
    }
    size_caps.at_most(sum(len(spans[own]) for own in shifts.values()), size_caps.PAUSES, "pauses")
    pauses = [Pause(machine, *span) for machine, own in shifts.items() for span in spans[own]]
    pauses += [Pause(each.machine, timed(each.start), timed(each.end)) for each in downtimes]
    return [pause for pause in pauses if pause.start < pause.end]


def working_days(clock: Calendar, shifts: str | None, unit: int) -> WorkingDays:
    """Those of the usual ``shifts``, as far as the ``clock`` runs in them."""
    pairs = product(clock.week, Calendar(clock.start, shifts).week)
    spans = merged((max(a[0], b[0]), min(a[1], b[1])) for a, b in pairs)
    if not spans:
        return working_days(clock, None, unit)
    # A night shift belongs to the day on which it begins.
    days = {begin // _DAY + later for begin, end in spans for later in range(math.ceil((end - begin) / _DAY))}
    length = tidy(sum(end - begin for begin, end in spans) / len(days) / unit)
    return WorkingDays(length, [pause[1:] for pause in pauses_of(clock, unit, {"": shifts}, ())])


def working_day(shop: Instance, unit: int) -> float:
    """How long a day of a lead time is in a ``shop`` that is read already; 0 without a calendar."""
    if shop.working_days:
        return shop.working_days.length
    return working_days(shop.calendar, None, unit).length if shop.calendar else 0.0


def _missed(clock: Calendar, own: Calendar) -> list[tuple[datetime, datetime, float | None]]:
    """The gaps between a machine's ``own`` shifts. They repeat from the week after the last holiday on."""
    edges = [0, *(edge for span in own.week for edge in span), int(_WEEK.total_seconds())]
    gaps = merged(zip(edges[::2], edges[1::2], strict=True))
    first, last = (_monday(day) for day in (clock.start.date(), max([clock.start.date(), *clock.holidays])))
    # The first week can repeat too, if the clock has not run in it before the start.
    regular = (
        last == first and not any(day >= first.date() for day in clock.holidays) and not clock.seconds_until(first)
    )
    weeks, every = 0 if regular else (last - first) // _WEEK + 1, sum(end - begin for begin, end in clock.week)
    return [
        (
            first + _WEEK * week + timedelta(seconds=begin),
            first + _WEEK * week + timedelta(seconds=end),
            every if week == weeks else None,
        )
        for week in range(weeks + 1)
        for begin, end in gaps
    ]


def _monday(day: date) -> datetime:
    return datetime.combine(day - timedelta(days=day.weekday()), time())


def started(calendar: Calendar | None, what: str) -> Calendar:
    if calendar is None:
        raise InputError(f'{what} need the plan\'s start, as in --start "2026-03-06 06:00"')
    return calendar
