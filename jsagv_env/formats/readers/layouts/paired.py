"""A routing on two sheets of one shape: one has each job's machines in order, and the other their times."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

from ....problem.errors import listed
from ...account import note, rows_named
from ..cells.amounts import unit_of
from ..cells.sheet import Row, Sheet, is_blank, is_number
from ..cells.vocabulary import fold, mentions, split_heading


class _Grid(NamedTuple):
    """A sheet's table, wherever it stands. Its rows are moved left, so that they begin with the job."""

    sheet: Sheet
    titles: list[int]  # the numbers of the rows above it
    top: Row
    body: list[Row]


def joined_pair(sheets: Sequence[Sheet]) -> list[Sheet]:
    """With a row for each operation in place of two such sheets, if there are any."""
    filled = [sheet for sheet in sheets if len(sheet.rows) > 1][:12]
    if len(filled) < 2:
        return list(sheets)
    for machines, times in permutations(map(_grid, filled), 2):
        columns = range(1, min(len(machines.top.cells), len(times.top.cells)))
        if _is_pair(machines, times, columns):
            note("read", f"the sheet {machines.sheet.name} has the machines of the operations in {times.sheet.name}")
            for grid in (machines, times):
                _give_account(grid, columns)
            others = [sheet for sheet in sheets if sheet not in (machines.sheet, times.sheet)]
            return [_joined(machines, times, columns), *others]
    return list(sheets)


def lists_machines(body: Sequence[Row], columns: Sequence[int]) -> bool:
    """Whether each row has the numbers of all machines, in some order."""
    numbers = [[str(first + n) for n in range(len(columns))] for first in (0, 1)]
    return len(columns) > 2 and all({row.at(column) for column in columns} in map(set, numbers) for row in body)


def _grid(sheet: Sheet) -> _Grid:
    head = sheet.rows[:10]
    width = max(len(row.cells) for row in head)
    above = next(number for number, row in enumerate(head) if len(row.cells) == width)
    left = min(next(column for column, cell in enumerate(row.cells) if cell) for row in sheet.rows[above:])
    top, *body = [Row(row.number, row.cells[left:]) for row in sheet.rows[above:]] if left else sheet.rows[above:]
    return _Grid(sheet, [row.number for row in head[:above]], top, body)


def _is_pair(machines: _Grid, times: _Grid, columns: range) -> bool:
    if not columns or not times.body or len(machines.body) != len(times.body):
        return False
    if any(fold(machines.top.at(column)) != fold(times.top.at(column)) for column in columns):
        return False
    if any(fold(a.at(0)) != fold(b.at(0)) for a, b in zip(machines.body, times.body, strict=True)):
        return False
    if mentions(machines.sheet.name, "times_sheet"):
        return False
    if not mentions(machines.sheet.name, "machines_sheet") and not lists_machines(machines.body, columns):
        return False
    cells = (row.at(column) for row in times.body for column in columns)
    return mentions(times.sheet.name, "times_sheet") or all(is_blank(cell) or is_number(cell) for cell in cells)


def _give_account(grid: _Grid, columns: range) -> None:
    if grid.titles:
        note("read", f"{grid.sheet.where}a title, in {rows_named(grid.titles)}")
    if extra := grid.top.cells[columns.stop :]:
        matters = not all(mentions(name, "harmless") for name in extra)
        note("left out", f"{grid.sheet.where}the columns {listed(extra)}, which the other sheet lacks", matters)


def _joined(machines: _Grid, times: _Grid, columns: range) -> Sheet:
    machines.sheet.expect_values(machines.body, columns)
    unit = split_heading(times.top.at(0))[1]
    rows = [(times.top.number, ["Job", "Machine", f"Duration ({unit})" if unit_of(unit) else "Duration"])]
    for names, own in zip(machines.body, times.body, strict=True):
        for column in columns:
            machine, time = names.at(column), own.at(column)
            if not is_blank(machine):
                rows.append((own.number, [own.at(0), f"M{machine}" if machine.isdecimal() else machine, time]))
            elif not is_blank(time) and time != "0":
                raise machines.sheet.error(
                    names, f"{machines.top.at(column)} of {own.at(0)} has a time, but no machine"
                )
    recast = Sheet(rows, times.sheet.delimiter, times.sheet.name)
    recast.is_recast = True
    return recast
