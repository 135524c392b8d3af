"""The tables of machines and of changeovers."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from ....problem import size_caps
from ....problem.errors import InputError, listed
from ....problem.shop.calendar import Calendar
from ....problem.shop.changeovers import Changeover
from ....problem.shop.jobs import Job
from ...account import note
from ..cells.amounts import Amount, TimeBase, read_time, unit_in
from ..cells.sheet import Row, Sheet, is_blank
from ..cells.vocabulary import fold
from ..floors.charts import find_labelled_chart
from .table import Table

_ANY = ("*", "any", "all", "(any)", "(all)", "alle", "todos", "任意", "全部")
_MOST_EFFICIENCY = 5  # a larger number is a percentage


class Entry(NamedTuple):
    """A changeover as its table spells it."""

    place: str
    time: Amount
    machine: str | None
    before: str | None
    after: str | None


class MachineGroup(NamedTuple):
    """A row of the table of machines."""

    name: str
    machines: list[str]
    shifts: str | None = None
    buffer: int | None = None
    pools: Sequence[str] = ()  # the groups that it is in
    efficiency: float = 1.0


def read_machines(table: Table, rows: Iterable[Row]) -> dict[str, MachineGroup]:
    """Of those ``rows``, by folded name."""
    sheet, groups, total = table.sheet, dict[str, MachineGroup](), 0
    for row in rows:
        name = str(table.at(row, "machine") or table.at(row, "resource"))
        count = sheet.number(row, table.at(row, "count") or "1", "the count", signed=True)
        if not name or fold(name) in groups:
            raise sheet.error(row, f"{name} has a second row" if name else "the machine is empty")
        if count < 1 or not count.is_integer():
            raise sheet.error(row, f"the count of {name} must be a whole number of at least 1, not {count:g}")
        total += int(count)
        if total > size_caps.STATIONS or count > size_caps.OPTIONS_EACH:
            most = f"{size_caps.OPTIONS_EACH} of a kind and {size_caps.STATIONS} stations"
            raise sheet.error(row, f"too many machines: the limits are {most}")
        machines = [f"{name} {number + 1}" for number in range(int(count))] if count > 1 else [name]
        pools = [each.strip() for each in re.split("[,;，；]", table.at(row, "group")) if each.strip()]
        groups[fold(name)] = MachineGroup(
            name, machines, _shifts(table, row), _buffer(table, row), pools, _efficiency(table, row)
        )
    several = [f"{name} ({len(group)})" for name, group, *_ in groups.values() if len(group) > 1]
    if several:
        note("read", f"{sheet.where}groups of machines, which are numbered from 1: {listed(several)}")
    return groups


def members_of(rows: Mapping[str, MachineGroup]) -> dict[str, list[str]]:
    """The machines that each folded name stands for. A group's name goes before a machine's."""
    pools: dict[str, list[str]] = {}
    for row in rows.values():
        for pool in row.pools:
            pools.setdefault(fold(pool), []).extend(row.machines)
    return {key: row.machines for key, row in rows.items()} | pools


def _efficiency(table: Table, row: Row) -> float:
    """As 0.8, 80% or 80."""
    if not (cell := table.at(row, "efficiency")):
        return 1.0
    value = table.sheet.number(row, cell.removesuffix("%").strip() if "%" in cell else cell, "the efficiency")
    if not value:
        raise table.sheet.error(row, "the efficiency must be above 0")
    return value / 100 if "%" in cell or value > _MOST_EFFICIENCY else value


def _shifts(table: Table, row: Row) -> str | None:
    if cell := table.at(row, "shifts"):
        try:
            Calendar(datetime.min, cell)
        except InputError as error:
            raise table.sheet.error(row, f"{error}; --columns shifts= leaves that column out") from None
    return str(cell) or None


def _buffer(table: Table, row: Row) -> int | None:
    if not (cell := table.at(row, "buffer")):
        return None
    if not (places := table.sheet.number(row, cell, "the buffer")).is_integer():
        raise table.sheet.error(row, f"the buffer must be a whole number of orders, not {cell}")
    return int(places)


def read_changeovers(table: Table, base: TimeBase) -> list[Entry]:
    columns, entries = table.columns, []
    column = next(columns[role] for role in ("changeover", "setup", "duration") if role in columns)
    size_caps.at_most(len(table.heading.body), size_caps.CHANGEOVERS, "changeovers")
    for row in table.rows():
        table.sheet.expect_no_spill(row, bool(row.at(len(table.heading.row.cells))))
        value, unit = table.time(row, column, "the changeover's time")
        base.see(unit.time, table.place(column))
        cells = (
            table.at(row, "machine"),
            table.at(row, "before") or table.at(row, "from"),
            table.at(row, "after") or table.at(row, "to"),
        )
        machine, before, after = (None if not cell or fold(cell) in _ANY else str(cell) for cell in cells)
        entries.append(Entry(table.sheet.place(row), Amount(value, unit.time), machine, before, after))
    return entries


def read_changeover_matrix(sheet: Sheet, base: TimeBase, file: str) -> list[Entry] | None:
    """From the family of a row to that of a column, on every machine."""
    chart = find_labelled_chart(sheet)
    if chart is None:
        return None
    size_caps.at_most(len(chart.rows) * len(chart.columns), size_caps.CHANGEOVERS, "changeovers")
    usual = unit_in(chart.corner) if unit_in(chart.corner).time else unit_in(sheet.name)
    entries = []
    for before, row in zip(chart.names, chart.rows, strict=True):
        for after, cell in zip(chart.columns, row.cells, strict=False):
            if not is_blank(cell) and fold(before) != fold(after):
                value, unit = read_time(sheet, row, cell, usual, "the changeover's time")
                base.see(unit.time, f"{file}: {sheet.where}the matrix of changeovers")
                entries.append(Entry(sheet.place(row), Amount(value, unit.time), None, str(before), str(after)))
    note("read", f"{sheet.where}changeovers on every machine, from each row's family to each column's")
    return entries


def changeovers_of(
    entries: Sequence[Entry],
    jobs: Sequence[Job],
    groups: Mapping[str, list[str]],
    base: TimeBase,
    known: Collection[str] = (),
) -> list[Changeover]:
    """In the shop's own spellings. Some parts and machines are ``known``, although no job has them today."""
    families = {fold(job.kind): job.kind for job in jobs}
    machines = {fold(o.machine): o.machine for job in jobs for step in job.operations for o in step.options}
    found, idle, strangers = [], [], dict[str, None]()
    for place, time, machine, before, after in entries:
        strangers |= {
            name: None for name in (before, after) if name and fold(name) not in families and fold(name) not in known
        }
        ends = [name and families.get(fold(name), name) for name in (before, after)]
        parts = [machine] if machine is None or fold(machine) in machines else machine.split("/")
        names = [name for part in parts for name in (groups.get(fold(part), [part]) if part else [None])]
        used = [name and machines[fold(name)] for name in names if name is None or fold(name) in machines]
        found += [Changeover(base(time), name, *ends) for name in used]
        if not used and not any(fold(name or "") in known for name in names):
            idle.append(f"{machine} ({place})")
        size_caps.at_most(len(found), size_caps.CHANGEOVERS, "changeovers")
    if idle:
        note(
            "left out",
            f"the changeovers of machines that no job uses: {listed(idle)}",
            True,
            "changeovers of unknown machines",
        )
    if strangers:
        note(
            "assumed",
            f"the changeovers name families that no job has: {listed(list(strangers))}",
            True,
            "changeovers of unknown families",
        )
    return found
