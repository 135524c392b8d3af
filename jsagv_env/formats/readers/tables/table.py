"""A sheet whose heading is known: its cells by role, and the account of its rows and columns."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from pathlib import Path

from ....problem.errors import InputError, listed
from ...account import note, rows_named
from ..cells.amounts import Amount, TimeBase, Unit, length_unit, read_time, unit_of
from ..cells.dates import is_date, read_date, serial_day, settled_order
from ..cells.sheet import Row, Sheet, is_blank, is_number, is_total
from ..cells.vocabulary import bare, fold, mentions, rank, split_heading, words
from .columns import MOST_COLUMNS, TIMES, cells_of
from .headings import KEYS, Heading

_TIMED = (*TIMES, "changeover", "release", "due")


class Table:
    """``unused`` takes roles out, so that the account lists their columns as left out."""

    def __init__(self, path: Path, sheet: Sheet, heading: Heading) -> None:
        self.path, self.sheet, self.heading = path, sheet, _with_row_of_units(heading)
        self.columns, self.groups = dict(heading.columns), [dict(group) for group in heading.groups]
        self._skipped: list[int] = []
        self._known: dict[int, bool] = {}  # columns that are left out for a known reason, and whether that matters

    def name(self, column: int) -> str:
        return self.heading.row.at(column) or f"column {column + 1}"

    def place(self, column: int) -> str:
        return f"{self.path.name}: {self.sheet.where}the column {self.name(column)}"

    def at(self, row: Row, role: str) -> str:
        cell = row.at(self.columns.get(role))
        return "" if is_blank(cell) else cell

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
            own = unit_of(word)
            if own is None or own.time is None:
                raise self.sheet.error(
                    row, f"{self.name(source)} must be a unit of time such as min, not {word[:30]!r}"
                )
            unit = own if own.pieces else own._replace(pieces=unit.pieces)
        return read_time(self.sheet, row, cell, unit, what, signed)

    def moment(self, row: Row, role: str, base: TimeBase, order: str | None) -> Amount | datetime | None:
        """A release or a due date."""
        cell, what = self.at(row, role), {"release": "the release", "due": "the due date"}[role]
        if not cell or (len(cell) >= 8 and not cell.strip("0.-/: ")):  # SAP writes no date as 00.00.0000
            return None
        try:
            if is_date(cell):
                try:
                    return read_date(cell, order or self._date_order)
                except InputError as error:
                    raise self.sheet.error(row, f"{what}: {error}") from None
            value, unit = self.time(row, self.columns[role], what, signed=role == "due")
        except InputError as error:
            raise InputError(f"{error}; --columns {role}= leaves that column out") from None
        if unit.time is None and (day := serial_day(value, base.start)):
            text = f"numbers in {self.name(self.columns[role])} that a spreadsheet would show as dates count as those"
            note("assumed", self.sheet.where + text, matters=True)
            return day
        base.see(unit.time, self.place(self.columns[role]), lenient=True)
        return Amount(value, unit.time)

    def give_account(self, title: str) -> None:
        sheet, roles = self.sheet, {column: role for role, column in self.columns.items()}
        roles |= {column: role for group in self.groups for role, column in reversed(group.items())}
        roles |= dict.fromkeys(self._unit_columns.values(), "unit")
        count = len(self.heading.body) - len(self._skipped)
        became = [
            f"{self.name(column)} as {role.replace('named', 'a machine')}" for column, role in sorted(roles.items())
        ]
        note("read", f"{sheet.where}{title}, from {count:,} row{'s' * (count != 1)}: {listed(became, 16)}")
        if above := [row.number for row in sheet.rows if row.number < self.heading.row.number]:
            crowded = any(
                sum(map(bool, row.cells)) > 2 and any(map(is_number, row.cells)) for row in sheet.rows[: len(above)]
            )
            if crowded:
                note("left out", f"{sheet.where}{rows_named(above)}, above the heading", matters=True)
            else:
                note("read", f"{sheet.where}a title, in {rows_named(above)}")
        if skipped := sorted([*self._skipped, *(n for n in sheet.remarks if n > self.heading.row.number)]):
            note("left out", f"{sheet.where}{rows_named(skipped)}, with totals or remarks")
        if hidden := sorted({row.number for row in self.heading.body}.intersection(sheet.hidden_rows)):
            note("assumed", f"{sheet.where}hidden rows count like the others: {rows_named(hidden)}", matters=True)
        width = min(MOST_COLUMNS, max(len(row.cells) for row in (self.heading.row, *self.heading.body)))
        others = [
            c for c in range(width) if c not in roles and any(not is_blank(row.at(c)) for row in self.heading.body)
        ]
        for matters in (True, False):
            if names := [self.name(column) for column in others if self._matters(column) == matters]:
                note("left out", f"{sheet.where}the column{'s' * (len(names) > 1)} {listed(names, 30)}", matters)

    def others(self) -> list[int]:
        """The columns with a heading that are not read."""
        return sorted(set(range(min(MOST_COLUMNS, len(self.heading.row.cells)))) - self._used() - self._known.keys())

    def _used(self) -> set[int]:
        return {*self.columns.values(), *(column for group in self.groups for column in group.values())}

    def _matters(self, column: int) -> bool:
        if column in self._known:
            return self._known[column]
        name, cells = self.name(column), cells_of(self.heading.body, column)
        unit = split_heading(name)[1]
        if bare(unit) in words("mass") or (mentions(name, "harmless") and not unit_of(unit)):
            return False
        counts = any(rank(name, role) is not None for role in ("machine", "due", "release", "weight", *TIMES))
        numbered = any(bare(name).endswith(ending) for ending in words("identifier")) or name == "#"
        figures = 2 * sum(is_number(cell) or is_date(cell) for cell in cells) > len(cells)
        return mentions(name, "telling") or (counts and not bare(name).endswith("name")) or (figures and not numbered)

    @cached_property
    def _time_columns(self) -> dict[int, str]:
        return {c: role for columns in (self.columns, *self.groups) for role, c in columns.items() if role in _TIMED}

    @cached_property
    def _units(self) -> dict[int, Unit]:
        """By the headings, or else by the sheet's name."""
        of_name = unit_of(split_heading(self.sheet.name)[1]) or Unit()
        return {column: unit_of(split_heading(self.name(column))[1]) or of_name for column in self._time_columns}

    @cached_property
    def _unit_columns(self) -> dict[int, int]:
        """For a column of times, that of its units: the one that bears its name, else the next, else the only one."""
        times = {column: role for column, role in self._time_columns.items() if role not in ("release", "due")}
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
            if chosen := named or beside or units * (len(units) == 1 and not self._units[column].time):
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
