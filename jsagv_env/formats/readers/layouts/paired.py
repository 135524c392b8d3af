"""A routing on two sheets of one shape: one has each job's machines in order, and the other their times."""

from collections.abc import Sequence
from itertools import permutations

from ...account import note
from ..cells.amounts import unit_of
from ..cells.sheet import Row, Sheet, is_blank, is_number
from ..cells.vocabulary import fold, mentions, split_heading


def joined_pair(sheets: Sequence[Sheet]) -> list[Sheet]:
    """With a row for each operation in place of two such sheets, if there are any."""
    for machines, times in permutations([sheet for sheet in sheets if len(sheet.rows) > 1][:12], 2):
        if _is_pair(machines, times):
            note("read", f"the sheet {machines.name} has the machines of the operations in {times.name}")
            return [_joined(machines, times), *(sheet for sheet in sheets if sheet not in (machines, times))]
    return list(sheets)


def _filled(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if column and not is_blank(cell)]


def _is_pair(machines: Sheet, times: Sheet) -> bool:
    if len(machines.rows) != len(times.rows) or mentions(machines.name, "times_sheet"):
        return False
    (top, *body), (other_top, *other_body) = machines.rows, times.rows
    steps = [fold(cell) for cell in top.cells[1:]]
    if not steps or steps != [fold(cell) for cell in other_top.cells[1:]]:
        return False
    if not all(
        fold(a.at(0)) == fold(b.at(0)) and _filled(a) == _filled(b) for a, b in zip(body, other_body, strict=True)
    ):
        return False
    named = mentions(machines.name, "machines_sheet") or lists_machines(body, range(1, len(top.cells)))
    return named and all(is_number(row.at(column)) for row in other_body for column in _filled(row))


def lists_machines(body: Sequence[Row], columns: Sequence[int]) -> bool:
    """Whether each row has the numbers of all machines, in some order."""
    numbers = [[str(first + n) for n in range(len(columns))] for first in (0, 1)]
    return len(columns) > 2 and all({row.at(column) for column in columns} in map(set, numbers) for row in body)


def _joined(machines: Sheet, times: Sheet) -> Sheet:
    unit = split_heading(times.rows[0].at(0))[1]
    rows = [(times.rows[0].number, ["Job", "Machine", f"Duration ({unit})" if unit_of(unit) else "Duration"])]
    for names, own in zip(machines.rows[1:], times.rows[1:], strict=True):
        for column in _filled(names):
            machine = names.at(column)
            rows.append((own.number, [own.at(0), f"M{machine}" if machine.isdecimal() else machine, own.at(column)]))
    return Sheet(rows, times.delimiter, times.name)
