"""A sheet whose heading is known: its cells by role, and the account of its rows and columns."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import cached_property
from pathlib import Path

from ....problem.errors import InputError, counted, listed, plural
from ...account import EACH, doubt, note, rows_named, settle
from ..cells.amounts import Amount, TimeBase, Unit, clock_parts, length_unit, read_time, unit_in, unit_of, within
from ..cells.dates import (
    EndOfDay,
    has_time_of_day,
    is_date,
    offset_of,
    read_date,
    serial_day,
    settled_order,
    stands_for_none,
)
from ..cells.sheet import Row, Sheet, Stored, is_blank, is_number, is_total, is_zero
from ..cells.vocabulary import bare, fold, habit_of, mentions, rank, split_heading, words
from .columns import KEYS, MOST_COLUMNS, SEARCHED_ROWS, TIMES, cells_of, table_name
from .headings import Heading

_TIMED = (*TIMES, "changeover", "release", "due", "material", "lead_time", "since", "until")
_DATED = {"release": "the release", "due": "the due date", "material": "the material's date"}


class Table:
    """``unused`` takes roles out, so that the account lists their columns as left out."""

    def __init__(self, path: Path, sheet: Sheet, heading: Heading) -> None:
        self.path, self.sheet, self.heading = path, sheet, _with_row_of_units(heading)
        self.columns, self.groups = dict(heading.columns), [dict(group) for group in heading.groups]
        self._skipped: list[int] = []
        self._offsets: dict[str, int] = {}  # from UTC, each with a row that has it
        # Columns that are left out for a known reason, and whether that matters.
        self._habit, self._written = habit_of(tuple(heading.row.cells)), heading.row
        self._known = dict.fromkeys([*self._habit.harmless, *heading.unwanted], False)
        self._doubts: dict[tuple[str, str], list[int]] = {}  # by topic and text: the rows

    def name(self, column: int) -> str:
        return self.heading.row.at(column) or f"column {column + 1}"

    def place(self, column: int) -> str:
        return f"{self.path.name}: {self.sheet.where}the column {self.name(column)}"

    def at(self, row: Row, role: str) -> str:
        cell = row.at(self.columns.get(role))
        return "" if is_blank(cell) else cell

    def doubt(self, row: Row, topic: str, text: str) -> None:
        """Warn of a cell. The account names all rows of which the same is said."""
        self._doubts.setdefault((topic, text), []).append(row.number)

    def unused(self, role: str, matters: bool) -> None:
        for columns in (self.columns, *self.groups):
            if role in columns:
                self._known[columns.pop(role)] = matters

    def rows(self, needed: int | None = None) -> Iterator[Row]:
        """Without totals, footnotes, and rows with nothing in the columns that are read. A total lacks what is
        ``needed``.
        """
        used, body = self._used(), self.heading.body
        self.sheet.expect_values(body, used)
        last = max((row.number for row in body if sum(map(bool, row.cells)) > 1), default=10**9)
        for row in body:
            footnote = row.number > last and " " in next(filter(None, row.cells))
            lacking = needed is None or not row.at(needed) or is_total(row.at(needed))
            if footnote or not any(row.at(column) for column in used) or (lacking and _says_total(row, needed is None)):
                self.skip(row)
            else:
                yield row

    def skip(self, row: Row) -> None:
        self._skipped.append(row.number)

    def time(self, row: Row, column: int, what: str, signed: bool = False) -> tuple[float, Unit]:
        unit, (source, cell) = self._units[column], (self._unit_columns.get(column), row.at(column))
        if source is not None and not is_blank(word := row.at(source)):
            own = unit_of(self._habit.units.get(fold(word), word))
            if own is None or own.time is None:
                raise self.sheet.error(
                    row, f"{self.name(source)} must be a unit of time such as min, not {word[:30]!r}"
                )
            unit = within(own, unit)
        value, own = read_time(self.sheet, row, cell, unit, what, signed)
        if own is unit and source is None and (strange := self._strange_units.get(column)):
            self.doubt(
                row,
                f"unit of {self.name(column)}",
                f"{strange!r} in {self.name(column)} is no unit that is known, and is not heeded",
            )
        if not isinstance(cell, Stored) or own.per_unknown:
            self._doubt_form(row, column, unit, own)
        return value, own

    def _doubt_form(self, row: Row, column: int, unit: Unit, own: Unit) -> None:
        """Of a time whose ``own`` unit may not be the ``unit`` of its column."""
        name, clock = self.name(column), clock_parts(row.at(column))
        if own.per_unknown:
            self.doubt(
                row,
                f"unit of {name}",
                f"{name} is for an amount that is neither a piece nor a lot, which is not heeded",
            )
        elif len(clock) == 2 and unit.time is None:
            advice = f'"{name} (min)" as its heading makes them minutes and seconds'
            self.doubt(row, f"form of {name}", f"times like 45:30 in {name} are hours and minutes; {advice}")
        elif len(clock) == 2 and unit.time in ("min", "s") and column not in self._clear_clocks:
            self.doubt(row, f"form of {name}", f"times like 1:30 in {name} are minutes and seconds, and not hours")
        elif not clock and unit.time and (own.time != unit.time or (unit.pieces and own.pieces != unit.pieces)):
            self.doubt(row, f"unit of {name}", f"a cell of {name} has another unit than its column, and keeps its own")

    @cached_property
    def _clear_clocks(self) -> set[int]:
        """The columns whose heading or whose cells show what the two parts of 1:30 are."""
        clocks = {column: list(map(clock_parts, cells_of(self.heading.body, column))) for column in self._time_columns}
        return {c for c, own in clocks.items() if ":" in self.name(c) or (all(own) and max(own, default=[0])[0] > 24)}

    def has_time_of_day(self, row: Row, role: str) -> bool:
        """For a cell that holds a date."""
        cell = self.at(row, role)
        return has_time_of_day(cell) or (
            not is_date(cell) and is_number(cell) and self.sheet.number(row, cell, "") % 1 > 0
        )

    def date(self, row: Row, role: str, start: datetime | None, order: str | None, what: str) -> datetime | None:
        """If the cell holds one, perhaps as a spreadsheet's count of days near the ``start``."""
        cell = self.at(row, role)
        if is_date(cell):
            if offset := offset_of(cell):
                self._offsets.setdefault(offset, row.number)
            try:
                return read_date(cell, order or self._date_order)
            except InputError as error:
                raise self.sheet.error(row, f"{what}: {error}") from None
        if not is_number(cell) or self._units.get(self.columns[role], Unit()).time:
            return None
        day = serial_day(self.sheet.number(row, cell, what, signed=True), start, self.sheet.counts_from_1904)
        if day:
            name = self.name(self.columns[role])
            self.doubt(
                row, f"form of {name}", f"numbers in {name} that a spreadsheet would show as dates count as those"
            )
        return day

    def moment(self, row: Row, role: str, base: TimeBase, order: str | None) -> Amount | datetime | None:
        """A release or a due date. One that is due on a day without a time is due at its end."""
        cell, what = self.at(row, role), _DATED[role]
        if not cell or stands_for_none(cell):
            return None
        column, clock = self.columns[role], clock_parts(cell)
        try:
            if day := self.date(row, role, base.start, order, what):
                return EndOfDay.of(day) if role == "due" and not self.has_time_of_day(row, role) else day
            if clock and clock[:2] <= [24, 0] and base.start and not self._units[column].time:
                self.doubt(
                    row, f"form of {self.name(column)}", f"{what} is a time of day alone, so it lies on the first day"
                )
                return datetime.combine(base.start.date(), time()) + timedelta(hours=clock[0], minutes=clock[1])
            value, unit = self.time(row, column, what, signed=role == "due")
        except InputError as error:
            raise InputError(f"{error}; --columns {role}= leaves that column out") from None
        if unit.time is None and column in self._columns_of_dates:
            self.doubt(
                row, f"form of {self.name(column)}", f"{what} is a number among dates, and counts from the start"
            )
        base.see(unit.time, self.place(column), lenient=True)
        return Amount(value, unit.time)

    @cached_property
    def _columns_of_dates(self) -> set[int]:
        return {column for column in self._time_columns if any(map(is_date, cells_of(self.heading.body, column)))}

    def give_account(self, title: str) -> None:
        sheet, roles = self.sheet, {column: role for role, column in self.columns.items()}
        roles |= {column: role for group in self.groups for role, column in reversed(group.items())}
        self._settle_columns()
        roles = dict.fromkeys(sheet.operands, "part of a formula") | roles
        roles |= dict.fromkeys(self._unit_columns.values(), "unit")
        count = len(self.heading.body) - len(self._skipped)
        became = [
            f"{self.name(column)} as {role.replace('named', 'a machine').replace('_', ' ')}"
            for column, role in sorted(roles.items())
        ]
        note("read", f"{sheet.where}{title}, from {counted(count, 'row')}: {listed(became, 16)}")
        if above := [row.number for row in sheet.rows if row.number < self.heading.row.number]:
            crowded = any(
                sum(map(bool, row.cells)) > 2 and any(map(is_number, row.cells)) for row in sheet.rows[: len(above)]
            )
            if crowded:
                note("left out", f"{sheet.where}{rows_named(above)}, above the heading", True, "rows above the heading")
            else:
                note("read", f"{sheet.where}a title, in {rows_named(above)}")
        if skipped := sorted([*self._skipped, *(n for n in sheet.remarks if n > self.heading.row.number)]):
            note("left out", f"{sheet.where}{rows_named(skipped)}, with totals or remarks")
        if hidden := sorted({row.number for row in self.heading.body}.intersection(sheet.hidden_rows)):
            note(
                "assumed", f"{sheet.where}hidden rows count like the others: {rows_named(hidden)}", True, "hidden rows"
            )
        width = min(MOST_COLUMNS, max(len(row.cells) for row in (self.heading.row, *self.heading.body)))
        others = [
            c for c in range(width) if c not in roles and any(not is_blank(row.at(c)) for row in self.heading.body)
        ]
        if names := [self.name(column) for column in others if self._matters(column)]:
            doubt("left out", f"{sheet.where}the {plural(len(names), 'column')} {EACH}, which could matter", names)
        if names := [self.name(column) for column in others if not self._matters(column)]:
            note("left out", f"{sheet.where}the {plural(len(names), 'column')} {listed(names, 30)}")
        if len(self._offsets) > 1:
            text = f"dates have different offsets from UTC, as in {rows_named(self._offsets.values())}"
            note("assumed", f"{sheet.where}{text}; all count as local times", True, "offsets from UTC")
        for (topic, text), numbers in self._doubts.items():
            note("assumed", f"{sheet.where}{rows_named(numbers)}: {text}", matters=True, topic=topic)

    def _settle_columns(self) -> None:
        """For a table of settings that says the same."""
        names = list(map(fold, self._written.cells))
        is_written = any(row is self._written for row in self.sheet.rows[:SEARCHED_ROWS])
        for role, column in (
            self.columns.items() if is_written and not self.sheet.is_recast and self.heading.kind != "settings" else ()
        ):
            name = self._written.at(column)
            if name and names.count(fold(name)) == 1 and "=" not in name:
                settle("columns", f"{table_name(self.heading.kind)}.{role}={name}")

    def others(self) -> list[int]:
        """The columns with a heading that are not read."""
        return sorted(
            set(range(min(MOST_COLUMNS, len(self.heading.row.cells))))
            - self._used()
            - self._known.keys()
            - self.sheet.operands
        )

    def _used(self) -> set[int]:
        return {*self.columns.values(), *(column for group in self.groups for column in group.values())}

    def _matters(self, column: int) -> bool:
        if column in self._known:
            return self._known[column]
        name, unit = split_heading(self.name(column))
        if bare(unit) in words("mass") or bare(name) in words("harmless_whole") or self._counts_rows(column):
            return False
        if (
            all(is_zero(row.at(column)) or is_blank(row.at(column)) for row in self.heading.body)
            and rank(name, "step") is not None
        ):
            return False
        # Beside "Machine No.", "Machine name" tells nothing new.
        if any(bare(name).endswith(word) for word in words("name")) and any(
            rank(name, role) is not None for role in self.columns
        ):
            return False
        return not mentions(name, "harmless") or mentions(name, "telling") or bool(unit_in(self.name(column)).time)

    def _counts_rows(self, column: int) -> bool:
        cells = cells_of(self.heading.body, column)
        is_counter = bare(self.heading.row.at(column)) in ("", "row", "line", "unnamed0", *words("identifier"))
        return is_counter and any(cells == [str(first + n) for n in range(len(cells))] for first in (0, 1))

    @cached_property
    def _time_columns(self) -> dict[int, str]:
        return {c: role for columns in (self.columns, *self.groups) for role, c in columns.items() if role in _TIMED}

    @cached_property
    def _units(self) -> dict[int, Unit]:
        """By the headings, or else by the sheet's name."""
        units, usual = {column: unit_in(self.name(column)) for column in self._time_columns}, unit_in(self.sheet.name)
        return {column: unit if unit.time else within(usual, unit) for column, unit in units.items()}

    @cached_property
    def _strange_units(self) -> dict[int, str]:
        """What stands in a heading where a unit would, and is none."""
        texts = {c: split_heading(self.name(c))[1] for c, role in self._time_columns.items() if role not in _DATED}
        harmless = words("no_unit") | words("inner_table")
        return {c: text for c, text in texts.items() if text and not unit_of(text) and bare(text) not in harmless}

    @cached_property
    def _unit_columns(self) -> dict[int, int]:
        """For a column of times, that of its units: the one that bears its name, else the next, else the only one."""
        times = {
            column: role
            for column, role in self._time_columns.items()
            if role not in _DATED and "{" not in self.name(column)
        }
        units = [
            column
            for column in range(
                min(MOST_COLUMNS, max(len(row.cells) for row in (self.heading.row, *self.heading.body[:9])))
            )
            if column not in self._used()
            and (cells := cells_of(self.heading.body, column))
            and 2 * sum(bool((unit := unit_of(cell)) and unit.time) for cell in cells) >= len(cells)
            and (
                any(len(cell) > 1 for cell in cells)
                or re.search("unit|uom|einh|unid|单位|単位", bare(self.name(column)))
            )
        ]
        found = {}
        for column in times:
            own = bare(split_heading(self.name(column))[0]).removesuffix("time")
            named = [unit for unit in units if own and own in bare(self.name(unit))]
            beside = [unit for unit in units if unit == column + 1]
            only = units if len(units) == 1 and not self._units[column].time else []
            if chosen := named or beside or only:
                found[column] = chosen[0]
        return found

    @cached_property
    def _date_order(self) -> str | None:
        return settled_order(cell for row in self.heading.body for cell in row.cells if "/" in cell or "-" in cell)


def _with_row_of_units(heading: Heading) -> Heading:
    """Units in a row of their own below the heading become part of it."""
    below = heading.body[0].cells if heading.body else []
    units = {c: cell.strip("()[] ") for c, cell in enumerate(below) if not is_blank(cell)}
    known = [
        unit_of(unit) or length_unit(unit) or bare(unit) in words("mass") | words("piece") for unit in units.values()
    ]
    named = any(heading.columns.get(role) in units for role in (*KEYS, "machine", "station", "from"))
    if named or not any(known) or any(is_number(unit) or len(unit) > 16 for unit in units.values()):
        return heading
    cells = [
        f"{name} ({units[c]})" if c in units and not split_heading(name)[1] else name
        for c, name in enumerate(heading.row.cells)
    ]
    return heading._replace(row=Row(heading.row.number, cells), body=heading.body[1:])


def _says_total(row: Row, alone: bool) -> bool:
    """As in "Subtotal", "Flange total", or SAP's stars. A job may be called "Total A", but has a machine."""
    texts = [fold(cell) for cell in row.cells[:12] if cell and not is_number(cell)]
    if alone:
        return bool(texts) and is_total(texts[0])
    return any(
        not text.strip("*") or is_total(text) or is_total(text[-2:]) or any(map(is_total, text.split()))
        for text in texts
    )
