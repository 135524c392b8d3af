"""The tables of downtimes and of holidays. Overtime has the same form as downtimes."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from ....problem import size_caps
from ....problem.errors import shown
from ....problem.shop.calendar import Calendar
from ....problem.units import SECONDS
from ..cells.amounts import clock_parts, unit_in
from ..cells.sheet import Row, is_number
from .table import Table

_DAY, _LONGEST = timedelta(days=1), timedelta(days=366)


class Downtime(NamedTuple):
    place: str
    machine: str
    start: datetime
    end: datetime
    reason: str = ""


def read_downtimes(table: Table, calendar: Calendar, order: str | None, unit: str | None, what: str) -> list[Downtime]:
    """A day without a time counts as a whole. A duration without a unit is in the given one, if any."""
    size_caps.at_most(len(table.heading.body), size_caps.PAUSES, "downtimes")
    found, start = [], calendar.start
    for row in table.rows():
        if not (machine := table.at(row, "machine")):
            advice = (
                "; for the whole shop, list the day among the holidays" if table.heading.kind == "downtimes" else ""
            )
            raise table.sheet.error(row, f"the machine is empty{advice}")
        day = _moment(table, row, "date", None, start, order)
        first = _on_the_clock(table, row, "since", calendar) or _moment(table, row, "since", day, start, order) or day
        if first is None:
            raise table.sheet.error(row, f"{what} has no beginning")
        if last := _on_the_clock(table, row, "until", calendar):
            found.append(_downtime(table, row, machine, first, last, what))
            continue
        last = _moment(table, row, "until", first, start, order)
        if last is None and table.at(row, "duration"):
            value, own = table.time(row, table.columns["duration"], "the duration")
            if not (own.time or unit):
                raise table.sheet.error(row, "the duration has no unit; put one into its heading, as in Duration (h)")
            last = first + timedelta(seconds=min(value * SECONDS[own.time or unit or ""], 1e9))
        elif last is None:
            table.doubt(row, f"{table.heading.kind} without an end", f"{what} has no end, so it lasts until midnight")
            last = datetime.combine(first.date(), time()) + _DAY
        elif not table.has_time_of_day(row, "until"):
            last += _DAY
            if first.time() != time() and last - first > _DAY and table.sheet.delimiter is None:
                table.doubt(
                    row, f"{table.heading.kind} until midnight", "a last date whose cell is at midnight counts whole"
                )
        elif (
            last <= first
            and last.date() == first.date()
            and (clock_parts(table.at(row, "until")) or last.time() == time())
        ):
            last += _DAY  # through the night
        found.append(_downtime(table, row, machine, first, last, what))
    return found


def _downtime(table: Table, row: Row, machine: str, first: datetime, last: datetime, what: str) -> Downtime:
    if last < first:
        raise table.sheet.error(row, f"{what} ends at {last:%Y-%m-%d %H:%M}, before it begins")
    return Downtime(table.sheet.place(row), str(machine), first, last, str(table.at(row, "reason")))


def _on_the_clock(table: Table, row: Row, role: str, calendar: Calendar) -> datetime | None:
    """For a number under a heading with a unit, which counts from the plan's start."""
    if not is_number(table.at(row, role)) or not unit_in(table.name(table.columns[role])).time:
        return None
    value, unit = table.time(row, table.columns[role], f"the cell under {table.name(table.columns[role])}")
    return calendar.moment(value * SECONDS[unit.time or ""])


def read_holidays(table: Table, start: datetime, order: str | None) -> list[date]:
    found = set[date]()
    for row in table.rows():
        first = _moment(table, row, "since", None, start, order) or _moment(table, row, "date", None, start, order)
        if first is None:
            raise table.sheet.error(row, "the holiday has no date")
        last = _moment(table, row, "until", None, start, order) or first
        if not first <= last <= first + _LONGEST:
            raise table.sheet.error(row, "the last day must lie within a year after the first")
        if first.time() != time() or last.time() != time():
            table.doubt(row, "holidays with a time of day", "a holiday is a whole day, whatever time it has")
        found.update(first.date() + _DAY * days for days in range((last.date() - first.date()).days + 1))
    return sorted(found)


def _moment(
    table: Table, row: Row, role: str, day: datetime | None, start: datetime, order: str | None
) -> datetime | None:
    """A time of day alone lies on that ``day``."""
    if not (cell := table.at(row, role)):
        return None
    what = f"the cell under {table.name(table.columns[role])}"
    if day and (clock := clock_parts(cell)):
        return datetime.combine(day.date(), time()) + timedelta(hours=clock[0], minutes=clock[1])
    if (moment := table.date(row, role, start, order, what)) is None:
        raise table.sheet.error(row, f"{what} must be a date such as 2026-03-06 08:00, not {shown(cell)}")
    return moment
