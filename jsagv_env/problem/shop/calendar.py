"""Dates for a shop's times, which count working time alone."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import accumulate, groupby
from typing import Any

from ..errors import InputError, label, shown, unknown
from ..json_fields import items, record

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_OTHER_NAMES = (
    "montag lun lunes 周一 星期一 月",
    "di dienstag mar martes 周二 星期二 火",
    "mi mittwoch mié mie miércoles 周三 星期三 水",
    "do donnerstag jue jueves 周四 星期四 木",
    "freitag vie viernes 周五 星期五 金",
    "samstag sáb sab sábado 周六 星期六 土",
    "so sonntag dom domingo 周日 星期日 日",
)
_DAY, _WEEK = 86_400, 7 * 86_400
_HOURS = re.compile(r"([0-9]{1,2})(?:[:.]([0-9]{2}))?-([0-9]{1,2})(?:[:.]([0-9]{2}))?")


@dataclass(frozen=True)
class Calendar:
    """When time 0 is, and when the clock runs. Dates are local, with no change to summer time.

    Parameters
    ----------
    start
        Time 0, as a ``datetime`` or in ISO form.
    shifts
        The working hours, as in "Mon-Fri 06:00-14:00,14:00-22:00; Sat 06:00-12:00"; by default all hours.
    holidays
        Whole days on which the clock stops, as dates or in ISO form.
    """

    start: datetime
    shifts: str | None = None
    holidays: Sequence[date] = ()

    def __post_init__(self) -> None:
        try:
            start = self.start if isinstance(self.start, datetime) else datetime.fromisoformat(str(self.start))
        except ValueError:
            raise InputError(f"the start must look like 2026-03-06T12:00, not {shown(self.start)}") from None
        object.__setattr__(self, "start", start.replace(tzinfo=None))
        object.__setattr__(self, "holidays", tuple(sorted(set(map(_day, items(self.holidays, "the holidays"))))))
        self.week  # noqa: B018  (bad shifts fail now)

    @classmethod
    def of(cls, given: Any) -> "Calendar":
        """Make a calendar from its form in JSON. If ``given`` is a calendar already, return it."""
        return (
            given
            if isinstance(given, cls)
            else cls(**record(given, "the calendar", ("start",), ("shifts", "holidays")))
        )

    def to_dict(self) -> dict[str, Any]:
        """The calendar in the form that it has in a shop's JSON."""
        start = self.start.isoformat(timespec="auto" if self.start.second or self.start.microsecond else "minutes")
        holidays = {"holidays": [day.isoformat() for day in self.holidays]} if self.holidays else {}
        return {"start": start} | ({} if self.shifts is None else {"shifts": self.shifts}) | holidays

    def seconds_until(self, moment: datetime) -> float:
        """The working time from the start to a ``moment``; negative before the start."""
        return self._worked(moment) - self._worked(self.start)

    def moment(self, seconds: float, ending: bool = False) -> datetime:
        """The date after so many ``seconds`` of work.

        Where the clock stops, two dates have the same working time. With ``ending`` you get the earlier one.
        """
        totals, worked, (places, lost) = self._totals, round(self._worked(self.start) + seconds, 3), self._stops
        weeks, rest = divmod(
            worked + lost[(bisect_left if ending and seconds else bisect_right)(places, worked)], totals[-1]
        )
        if ending and seconds and not rest:
            weeks, rest = weeks - 1, totals[-1]
        span = (bisect_left if ending and seconds else bisect_right)(totals, rest) - 1
        try:
            return self._monday + timedelta(weeks=weeks, seconds=self.week[span][0] + rest - totals[span])
        except OverflowError:
            return datetime.max if seconds > 0 else datetime.min

    @cached_property
    def week(self) -> list[tuple[int, int]]:
        """The spans of work, in seconds from Monday 00:00."""
        if self.shifts is None:
            return [(0, _WEEK)]
        try:
            return _merged(_parse(label(self.shifts, "they")))
        except InputError as error:
            raise InputError(f"the shifts {shown(self.shifts)} cannot be read: {error}") from None

    @cached_property
    def _totals(self) -> list[int]:
        return list(accumulate((end - begin for begin, end in self.week), initial=0))

    @cached_property
    def _monday(self) -> datetime:
        day: date = self.start.date()
        return datetime.combine(day - timedelta(days=day.weekday()), time())

    @cached_property
    def _stops(self) -> tuple[list[float], list[float]]:
        """The working time at each holiday; and the shifts' time that is lost before each, and after the last."""
        places, lost = list[float](), [0.0]
        for day in self.holidays:
            begin, end = (self._in_shifts(datetime.combine(day, time()) + timedelta(days)) for days in (0, 1))
            places.append(begin - lost[-1])
            lost.append(lost[-1] + end - begin)
        return places, lost

    def _worked(self, moment: datetime) -> float:
        (places, lost), before = self._stops, bisect_left(self.holidays, moment.date())
        if before < len(self.holidays) and self.holidays[before] == moment.date():
            return places[before]
        return self._in_shifts(moment) - lost[before]

    def _in_shifts(self, moment: datetime) -> float:
        weeks, rest = divmod((moment - self._monday).total_seconds(), _WEEK)
        return weeks * self._totals[-1] + sum(max(0.0, min(rest, end) - begin) for begin, end in self.week)


def shifts_text(week: Iterable[tuple[int, int]]) -> str | None:
    """The ``shifts`` of a calendar that works at all of these times of the ``week``."""
    spans, days = _merged(list(week)), list[str]()
    for day in range(0, _WEEK, _DAY):
        own = [(max(begin - day, 0), min(end - day, _DAY)) for begin, end in spans]
        days.append(
            ",".join("-".join(f"{t // 3600:02}:{t // 60 % 60:02}" for t in span) for span in own if span[0] < span[1])
        )
    parts = []
    for hours, run in groupby(range(7), days.__getitem__):
        names = [_DAYS[day][:3].title() for day in run]
        if hours:
            parts.append(f"{'-'.join(dict.fromkeys((names[0], names[-1])))} {hours}")
    return None if spans == [(0, _WEEK)] else "; ".join(parts)


def _day(given: Any) -> date:
    try:
        day = given if isinstance(given, date) else date.fromisoformat(given)
    except (TypeError, ValueError):
        raise InputError(f"a holiday must look like 2026-12-25, not {shown(given)}") from None
    if day.year == date.max.year:
        raise InputError(f"the holiday {day} lies too far ahead")
    return day.date() if isinstance(day, datetime) else day


def _parse(text: str) -> list[tuple[int, int]]:
    spans = []
    for group in filter(str.strip, re.sub(r" ?[-–—~〜～至] ?", "-", " ".join(text.lower().split())).split(";")):
        days, hours = re.split(r"(?=[0-9]|$)", group, maxsplit=1)
        if not hours:
            raise InputError(f"{shown(days.strip())} has no hours; write them like Mon-Fri 06:00-14:00")
        for part in re.split(r"[, ]+", hours.strip(", ")):
            begin, end = _hours(part)
            spans += [(day * _DAY + begin, day * _DAY + end) for day in _days(days)]
    if not spans:
        raise InputError("they name no hours")
    return spans


def _days(text: str) -> list[int]:
    def number(name: str) -> int:
        for day, whole in enumerate(_DAYS):
            if (len(name) > 1 and whole.startswith(name)) or name.rstrip(".") in _OTHER_NAMES[day].split():
                return day
        raise unknown("day", name, [day[:3].title() for day in _DAYS])

    days: list[int] = []
    for part in re.findall(r"[^, :]+", text) or ["mon-sun"]:
        first, dash, last = part.partition("-")
        days += [(number(first) + n) % 7 for n in range((number(last if dash else first) - number(first)) % 7 + 1)]
    return days


def _hours(text: str) -> tuple[int, int]:
    """A shift that ends before it begins runs through the night."""
    match = _HOURS.fullmatch(text)
    if not match:
        raise InputError(f"hours must look like 06:00-14:00, not {shown(text)}; a semicolon comes before other days")
    hour, minute, end_hour, end_minute = (int(number or 0) for number in match.groups())
    begin, end = 3600 * hour + 60 * minute, 3600 * end_hour + 60 * end_minute
    if max(minute, end_minute) > 59 or begin >= _DAY or end > _DAY:
        raise InputError(f"{text} is no time of day")
    if begin == end:
        raise InputError(f"{text} ends when it begins; a whole day is 00:00-24:00")
    return begin, end + _DAY if end < begin else end


def _merged(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    within = [(begin, min(end, _WEEK)) for begin, end in spans] + [(0, end - _WEEK) for _, end in spans if end > _WEEK]
    merged: list[tuple[int, int]] = []
    for begin, end in sorted(within):
        if merged and begin <= merged[-1][1]:
            begin, end = merged[-1][0], max(end, merged.pop()[1])
        merged.append((begin, end))
    return merged
