"""From shifts, downtimes and holidays to a shop's clock, and the pauses of its machines."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from ...problem import size_caps
from ...problem.errors import InputError
from ...problem.floor.pauses import Pause, merged
from ...problem.shop.calendar import Calendar, shifts_text
from ...problem.timegrid import tidy
from ..account import note
from .tables.absences import Downtime

_WEEK = timedelta(weeks=1)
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

    missed = {own: _missed(clock, Calendar(clock.start, own)) for own in set(shifts.values())}
    spans = {
        own: [(timed(a), timed(b), every and tidy(every / unit)) for a, b, every in each]
        for own, each in missed.items()
    }
    size_caps.at_most(sum(len(spans[own]) for own in shifts.values()), size_caps.PAUSES, "pauses")
    pauses = [Pause(machine, *span) for machine, own in shifts.items() for span in spans[own]]
    pauses += [Pause(each.machine, timed(each.start), timed(each.end)) for each in downtimes]
    return [pause for pause in pauses if pause.start < pause.end]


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
