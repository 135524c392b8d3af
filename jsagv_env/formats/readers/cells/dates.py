"""Dates as people write them."""

import re
import warnings
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache

from dateutil import parser

from ....problem.errors import InputError, shown
from .vocabulary import fold

ORDERS = ("dmy", "mdy")
_SERIAL_ZERO, _NEAR_DAYS = datetime(1899, 12, 30), 730
_EITHER_WAY = re.compile(r"([0-9]{1,2})([/-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?![0-9])")
_YEAR_FIRST = re.compile(
    r"[0-9]{4}[-/.] ?[0-9]{1,2}[-/.] ?[0-9]{1,2}|(?:199|20[0-9])[0-9][01][0-9][0-3][0-9](?:$|[ t][0-9])"
)
_NO_DATE = re.compile(
    r"^(?:9999|4712|2999|1900|1899|1753|0001)[-/.][0-9]+[-/.]|[-/.][0-9]+[-/.](?:9999|4712|2999|1900|1753|0001)$"
)
_DOTTED = re.compile(r"([0-9]{1,2})\. ?([0-9]{1,2})\. ?([0-9]{4}|[0-9]{2})(?![0-9]),?")
_NAMED_MONTH = re.compile(r"(?=.*[0-9].*[ ,/-][0-9]{2}).*\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b")
_WEEKDAY = re.compile(
    r"^(?:mo|di|mi|do|fr|sa|so|tu|we|th|su)[a-z]*\.?,? (?=[0-9]{1,4}[./-][0-9])| ?\(.\)| ?(?:星期|周).| uhr$"
)


def _plain(cell: str) -> str:
    text = re.sub(r"([0-9]{4}) ?年 ?([0-9]{1,2}) ?月 ?([0-9]{1,2}) ?[日号]?", r"\1-\2-\3 ", fold(cell[:60]))
    text = re.sub(r"([0-9]{1,2})[时時点](?:([0-9]{1,2})分?)?", lambda time: f"{time[1]}:{time[2] or '00'}", text)
    return _WEEKDAY.sub("", text).strip()


@lru_cache(maxsize=4096)
def is_date(cell: str) -> bool:
    """Whether it is meant as one. Eight digits count only if they are a real date."""
    text = _plain(cell)
    if text.isdecimal():
        return bool(_YEAR_FIRST.match(text)) and 0 < int(text[4:6]) <= 12 and 0 < int(text[6:]) <= 31
    return any(form.match(text) for form in (_YEAR_FIRST, _DOTTED, _EITHER_WAY, _NAMED_MONTH))


class EndOfDay(datetime):
    """The midnight after a day that was given without a time."""

    @classmethod
    def of(cls, day: datetime) -> "EndOfDay":
        end = day + timedelta(days=1)
        return cls(end.year, end.month, end.day)


def has_time_of_day(cell: str) -> bool:
    return bool(re.search(r"[0-9]:[0-9]{2}|[0-9] ?[ap]m\b|[0-9]{8}[ t][0-9]{4}", _plain(cell)))


def offset_of(cell: str) -> str | None:
    """From UTC, if the cell has one."""
    found = re.search(r":[0-9]{2}(?:\.[0-9]+)? ?(?:(z|utc|gmt)|([+-][0-9]{2}):?([0-9]{2})?)$", _plain(cell))
    return found and ("+0000" if found[1] else found[2] + (found[3] or "00"))


def serial_day(number: float, start: datetime | None, from_1904: bool = False) -> datetime | None:
    """A date that has lost its format: a spreadsheet's count of days, if that lies near the plan's ``start``."""
    zero = datetime(1904, 1, 1) if from_1904 else _SERIAL_ZERO
    if start is None or abs(number - (start - zero).days) > _NEAR_DAYS:
        return None
    return zero + timedelta(seconds=round(number * 86_400))


def stands_for_none(cell: str) -> bool:
    """Systems write no date as zeros, or as the first or the last that they know."""
    if len(cell) >= 8 and not cell.strip("0.-/: "):
        return True
    return (
        cell == "24:00:00.000" or bool(_NO_DATE.search(cell[:10]) and not cell[:10].isdecimal()) or cell == "99991231"
    )


def settled_order(cells: Iterable[str]) -> str | None:
    """Whether the day or the month comes first, if some of the dates shows it and none contradicts."""
    found = [match for cell in cells if (match := _EITHER_WAY.match(_plain(cell)))]
    orders = {
        order for match in found for order, day in zip(ORDERS, (match[1], match[3]), strict=True) if int(day) > 12
    }
    if len(orders) > 1:
        raise InputError("some dates have the day first and some the month; write them alike, as in 2026-03-06")
    return next(iter(orders), None)


@lru_cache(maxsize=4096)
def read_date(cell: str, order: str | None) -> datetime:
    text, day_first = _plain(cell), order == "dmy"
    if dotted := _DOTTED.match(text):
        text = f"{dotted[3].rjust(4, '_').replace('__', '20')}-{dotted[2]}-{dotted[1]} {text[dotted.end() :]}"
    elif either := _EITHER_WAY.match(text):
        day_first = (order or settled_order([cell])) == "dmy"
        if order is None and int(either[1]) != int(either[3]) and max(int(either[1]), int(either[3])) <= 12:
            raise InputError(f"{shown(cell)} may have the day or the month first; say which with --dates dmy or mdy")
        day, month = (either[1], either[3]) if day_first else (either[3], either[1])
        text = f"{either[4].rjust(4, '_').replace('__', '20')}-{month}-{day} {text[either.end() :]}"
    if re.search(
        r"[0-9]:[0-9]{2}(?<!t[0-9]{2}:[0-9]{2})(?<!t[0-9]{2}:[0-9]{2}:[0-9]{2}) ?[-–—] ?[0-9]{1,2}:[0-9]", text
    ):
        raise InputError(f"{shown(cell)} holds two times, but one is needed here")
    text, ends_the_day = re.subn(r"(?<=[ t])24:00(?=(:00(\.0*)?)?($|[ z+-]))", "00:00", text)
    try:
        with warnings.catch_warnings(action="ignore"):
            found = parser.parse(text.upper(), default=datetime(1, 1, 1), ignoretz=True)
    except (ValueError, OverflowError):
        found = datetime.min
    if not is_date(cell) or not 1900 < found.year < 9000:
        raise InputError(f"{shown(cell)} is no date; write it like 2026-03-06 or 2026-03-06 12:00")
    return found + timedelta(days=ends_the_day)
