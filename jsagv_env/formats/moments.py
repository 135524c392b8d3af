"""A shop's times as people write and read them: dates if it has a calendar."""

import re
from datetime import datetime, time, timedelta

from ..problem import size_caps
from ..problem.errors import InputError, real
from ..problem.shop.instance import Instance
from ..problem.timegrid import tidy, tidy_sum
from ..problem.units import SECONDS
from .readers.cells.amounts import given_time
from .readers.cells.dates import is_date, read_date

_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])")
Moment = float | datetime | str
Span = Moment | tuple[Moment, Moment]


def date_of(shop: Instance, moment: float, ending: bool = False) -> datetime | None:
    """To the second. At a pause, an ``ending`` lies before it and all else after."""
    return shop.calendar.moment(round(moment * SECONDS[shop.time_unit or ""]), ending) if shop.calendar else None


def shown_date(date: datetime) -> str:
    return f"{date:%a %Y-%m-%d %H:%M}"


def shown_moment(shop: Instance, moment: float, ending: bool = False) -> str:
    date = date_of(shop, moment, ending)
    return shown_span(shop, moment) if date is None else shown_date(date)


def shown_span(shop: Instance, span: float) -> str:
    """With a unit of time, in hours and minutes; the page's scripts do the same."""
    if shop.time_unit and shop.time_unit != "d" and abs(seconds := span * SECONDS[shop.time_unit]) >= 60:
        hours, minutes = divmod(int(abs(seconds) / 60 + 0.5), 60)
        text = " ".join(f"{count} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count)
        return f"-{text}" if span < 0 else text
    if shop.time_unit and shop.time_unit != "d" and span:
        return f"{seconds:.3g} s"
    rounded = round(span, 1 if abs(span) >= 1000 else 2) if abs(span) >= 1 else float(f"{span:.3g}")
    return f"{rounded:.12g} {shop.time_unit or ''}".strip()


def wall_span(shop: Instance, first: datetime | float, last: float, ending: bool = True) -> float:
    """From one moment to another on the wall clock, in the shop's unit. Both are an ``ending``, or neither."""
    until = date_of(shop, last, ending)
    if until is None:
        assert not isinstance(first, datetime)
        return tidy_sum(last - first)
    since = first if isinstance(first, datetime) else date_of(shop, first, ending) or until
    return (until - since).total_seconds() / SECONDS[shop.time_unit or ""]


def read_moment(shop: Instance, given: float | datetime | str, now: float | None = None, day: object = None) -> float:
    """From a number, a time with its unit, a date, or a time on the day of the plan's start.

    If ``day`` is a date, such a time lies on that; and if it would lie before ``now``, on the day of that.
    After a plus, a span counts from ``now``, on the wall clock.
    """
    calendar, unit = shop.calendar, shop.time_unit
    if isinstance(given, str) and now is not None and given.lstrip().startswith("+"):
        given_time(given.strip()[1:], "the time after a plus")
        span, moment = read_moment(shop, given.strip()[1:]), date_of(shop, now)
        if moment is None:
            return tidy(now + span)
        given = moment + timedelta(seconds=min(span * SECONDS[unit or ""], 1e10))
    day = read_date(day, None) if isinstance(day, str) and is_date(day) else day
    if isinstance(given, str) and calendar and (clock := _CLOCK.fullmatch(given.strip())):
        given = _on_the_day(day if isinstance(day, datetime) else calendar.start, clock)
        today = None if now is None or isinstance(day, datetime) else date_of(shop, now)
        if today and given < today:
            given = _on_the_day(today, clock)
    if isinstance(given, str) and is_date(given):
        given = read_date(given, None)
    if isinstance(given, datetime):
        if calendar is None:
            raise InputError("the shop has no calendar, so its times are numbers, not dates")
        return tidy(calendar.seconds_until(given.replace(tzinfo=None)) / SECONDS[unit or ""])
    if not isinstance(given, str) or given.lstrip().startswith("-"):
        return min(size_caps.TIME, real(_number(given), "the time", signed=True))
    amount = given_time(given, "the time")
    if amount.unit and unit is None:
        raise InputError(f"the shop's times have no unit, so give a bare number, not {given}")
    return tidy(amount.value * SECONDS[amount.unit] / SECONDS[unit or ""]) if amount.unit else amount.value


def read_date_or_time(shop: Instance, given: Moment, day: datetime, ending: bool = False) -> datetime:
    """The same as a date, also outside the shifts. A time of day lies on that ``day``."""
    if isinstance(given, str) and (clock := _CLOCK.fullmatch(given.strip())):
        return _on_the_day(day, clock)
    if isinstance(given, str) and is_date(given):
        given = read_date(given, None)
    if isinstance(given, datetime):
        return given.replace(tzinfo=None)
    return date_of(shop, read_moment(shop, given), ending) or day


def _on_the_day(day: datetime, clock: re.Match[str]) -> datetime:
    return datetime.combine(day.date(), time()) + timedelta(hours=int(clock[1]), minutes=int(clock[2]))


def _number(given: object) -> object:
    try:
        return float(given) if isinstance(given, str) else given
    except ValueError:
        return given
