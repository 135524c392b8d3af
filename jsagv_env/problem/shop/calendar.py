"""Dates for a shop's times, which count working time alone."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from typing import Any

from .. import size_caps
from ..errors import InputError, label, shown, unknown
from ..json_fields import items, record
from ..spans import merged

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
_MOST_OVERTIME, _LONGEST_OVERTIME = 1000, 366  # spans; days
Span = tuple[datetime, datetime]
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
    overtime
        Further spans in which it runs, each as its beginning and its end.
    """

    start: datetime
    shifts: str | None = None
    holidays: Sequence[date] = ()
    overtime: Sequence[Span] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", _moment(self.start, "the start"))
        object.__setattr__(self, "overtime", _overtime(self.overtime))
        object.__setattr__(self, "holidays", tuple(sorted(set(map(_day, items(self.holidays, "the holidays"))))))
        self.week  # noqa: B018  (bad shifts fail now)

    @classmethod
    def of(cls, given: Any) -> "Calendar":
        """Make a calendar from its form in JSON. If ``given`` is a calendar already, return it."""
        return (
            given
            if isinstance(given, cls)
            else cls(**record(given, "the calendar", ("start",), ("shifts", "holidays", "overtime")))
        )

    def to_dict(self) -> dict[str, Any]:
        """The calendar in the form that it has in a shop's JSON."""
        fields = {
            "start": _written(self.start),
            "shifts": self.shifts,
            "holidays": [day.isoformat() for day in self.holidays],
            "overtime": [list(map(_written, span)) for span in self.overtime],
        }
        return {key: value for key, value in fields.items() if value}

    def seconds_until(self, moment: datetime) -> float:
        """The working time from the start to a ``moment``; negative before the start."""
        return self._worked(moment) - self._worked(self.start)

    def moment(self, seconds: float, ending: bool = False) -> datetime:
        """The date after so many ``seconds`` of work.

        Where the clock stops, two dates have the same working time. With ``ending`` you get the earlier one.
        """
        worked, ending = round(self._worked(self.start) + seconds, 3), ending and seconds != 0
        for first, last, usually in self._extras:
            into, length = round(worked - usually, 3), (last - first).total_seconds()
            if into < 0 or (ending and not into):
                break
            if into < length or (ending and into == length):
                return first + timedelta(seconds=into)
            worked -= length
        return self._usual_moment(worked, ending)

    @property
    def ever_stops(self) -> bool:
        """Whether working time can differ from the time on the wall clock."""
        return self.week != [(0, _WEEK)] or bool(self.holidays)

    def stops(self, first: datetime, last: datetime) -> list[Span]:
        """The spans from ``first`` to ``last`` in which the clock stands still."""
        return self._still(first, last, self._worked)

    def _still(self, first: datetime, last: datetime, worked: Callable[[datetime], float]) -> list[Span]:
        offsets = {*range(0, _WEEK, _DAY), *(edge for span in self.week for edge in span)}
        weeks = range((first - self._monday).days // 7, (last - self._monday).days // 7 + 1)
        edges = {self._monday + timedelta(weeks=week, seconds=offset) for week in weeks for offset in offsets}
        edges |= {first, last, *(edge for span in self.overtime for edge in span)}
        inside = [(edge, worked(edge)) for edge in sorted(edges) if first <= edge <= last]
        return merged((begin, end) for (begin, before), (end, after) in pairwise(inside) if before == after)

    @cached_property
    def _extras(self) -> list[tuple[datetime, datetime, float]]:
        """The parts of the overtime that lie outside the usual hours, each with the usual working time until then."""
        spans = [span for first, last in self.overtime for span in self._still(first, last, self._usually_worked)]
        return [(first, last, self._usually_worked(first)) for first, last in spans]

    def _usual_moment(self, worked: float, ending: bool) -> datetime:
        totals, (places, lost), find = self._totals, self._holidays, bisect_left if ending else bisect_right
        weeks, rest = divmod(worked + lost[find(places, worked)], totals[-1])
        if ending and not rest:
            weeks, rest = weeks - 1, totals[-1]
        span = find(totals, rest) - 1
        try:
            return self._monday + timedelta(weeks=weeks, seconds=self.week[span][0] + rest - totals[span])
        except OverflowError:
            return datetime.max if worked > 0 else datetime.min

    @cached_property
    def week(self) -> list[tuple[int, int]]:
        """The spans of work, in seconds from Monday 00:00."""
        if self.shifts is None:
            return [(0, _WEEK)]
        try:
            return _in_one_week(_parse(label(self.shifts, "they")))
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
    def _holidays(self) -> tuple[list[float], list[float]]:
        """The working time at each holiday; and the shifts' time that is lost before each, and after the last."""
        places, lost = list[float](), [0.0]
        for day in self.holidays:
            begin, end = (self._in_shifts(datetime.combine(day, time()) + timedelta(days)) for days in (0, 1))
            places.append(begin - lost[-1])
            lost.append(lost[-1] + end - begin)
        return places, lost

    def _worked(self, moment: datetime) -> float:
        extra = sum((min(moment, last) - first).total_seconds() for first, last, _ in self._extras if first < moment)
        return self._usually_worked(moment) + extra

    def _usually_worked(self, moment: datetime) -> float:
        (places, lost), before = self._holidays, bisect_left(self.holidays, moment.date())
        if before < len(self.holidays) and self.holidays[before] == moment.date():
            return places[before]
        return self._in_shifts(moment) - lost[before]

    def _in_shifts(self, moment: datetime) -> float:
        weeks, rest = divmod((moment - self._monday).total_seconds(), _WEEK)
        return weeks * self._totals[-1] + sum(max(0.0, min(rest, end) - begin) for begin, end in self.week)


def shifts_text(week: Iterable[tuple[int, int]]) -> str | None:
    """The ``shifts`` of a calendar that works at all of these times of the ``week``."""
    spans, days = _in_one_week(list(week)), list[str]()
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


def _written(moment: datetime) -> str:
    return moment.isoformat(timespec="auto" if moment.second or moment.microsecond else "minutes")


def _moment(given: Any, what: str) -> datetime:
    try:
        moment = given if isinstance(given, datetime) else datetime.fromisoformat(str(given))
    except ValueError:
        raise InputError(f"{what} must look like 2026-03-06T12:00, not {shown(given)}") from None
    return moment.replace(tzinfo=None)


def _overtime(given: Any) -> tuple[Span, ...]:
    spans = []
    size_caps.at_most(len(items(given, "the overtime")), _MOST_OVERTIME, "spans of overtime")
    for span in given:
        if len(items(span, "a span of overtime")) != 2:
            raise InputError(f"a span of overtime must be its beginning and its end, not {shown(span)}")
        first, last = (_moment(each, "a time of overtime") for each in span)
        if not first <= last or (last - first).days > _LONGEST_OVERTIME or last.year == date.max.year:
            raise InputError(f"overtime that begins at {_written(first)} must end within {_LONGEST_OVERTIME} days")
        spans.append((first, last))
    return tuple(merged(spans))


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


def _in_one_week(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    within = [(begin, min(end, _WEEK)) for begin, end in spans] + [(0, end - _WEEK) for _, end in spans if end > _WEEK]
    return merged(within)
