"""The literature's job files: OR-Library, Taillard, and .fjs with one machine for each operation."""

import io
import re

from ...problem import limits
from ...problem.errors import InputError, shown
from ...problem.instance import Job, Operation
from ...shops.floors import machine_names
from .parts import Routing
from .table import Row, Table, is_number

# For each job, its row and its pairs of machine and duration.
_Routes = list[tuple[Row, list[tuple[str, str]]]]


def numeric_rows(text: str) -> Table:
    """The lines of numbers. Other lines may stand before the first, or be comments or the words of Taillard's files."""
    rows: list[tuple[int, list[str]]] = []
    count = 0
    for number, line in enumerate(io.StringIO(text), 1):
        cells = line.partition("#")[0].replace(";", " ").split(maxsplit=4 * limits.OPERATIONS) if len(line) > 1 else []
        if len(cells) == 1 and "," in cells[0]:
            cells = cells[0].strip(",").split(",", 4 * limits.OPERATIONS)
        if not cells or not any(cells):
            continue
        count += len(cells)
        if count > 4 * limits.OPERATIONS:
            raise limits.too_much_data()
        if all(map(is_number, cells)) or (rows and is_number(cells[0])):
            rows.append((number, cells))
        elif rows and not re.fullmatch(r"(times|machines|[+=-]+|eof|end.*):?", line.strip(" \t\n,;"), re.IGNORECASE):
            raise InputError(f"row {number}: expected numbers, not {shown(line.strip())}; a file holds one instance")
    return Table(rows, " ")


def read_classic(table: Table, flexible: bool) -> Routing:
    top, *rows = table.rows
    if len(top.cells) < 2:
        raise table.error(top, "the first row must give the numbers of jobs and of machines")
    jobs, machines = (
        _count(table, top, top.cells[n], f"the number of {what}") for n, what in enumerate(("jobs", "machines"))
    )
    limits.at_most(jobs, limits.JOBS, "jobs")
    limits.at_most(machines + 1, limits.STATIONS, "stations")
    if not (jobs and machines):
        raise table.error(top, "the shop has no jobs or no machines; a job file begins with the numbers of both")
    taillard = len(rows) == 2 * jobs and not flexible and (len(rows[0].cells) == machines)
    if len(rows) != jobs and not taillard:
        raise table.error(top, f"this row announces {jobs} jobs, but {len(rows)} rows follow")
    if taillard:
        routes = _taillard(table, rows, machines)
    elif flexible or (len(top.cells) == 3 and all(_is_fjs(row) for row in rows)):
        routes, flexible = [(row, _fjs_route(table, row)) for row in rows], True
    else:
        routes = [(row, _pairs(table, row)) for row in rows]
    return _routing(table, routes, machines, usual_first=int(taillard or flexible))


def _count(table: Table, row: Row, cell: str, what: str) -> int:
    value = table.number(row, cell, what)
    if not value.is_integer():
        raise table.error(row, f"{what} must be a whole number, not {cell}")
    return int(value)


def _pairs(table: Table, row: Row) -> list[tuple[str, str]]:
    if len(row.cells) % 2:
        raise table.error(row, "the row must hold pairs of a machine and a duration, but has an odd count of numbers")
    return list(zip(row.cells[::2], row.cells[1::2], strict=True))


def _taillard(table: Table, rows: list[Row], machines: int) -> _Routes:
    for row in rows:
        if len(row.cells) != machines:
            raise table.error(row, f"the row has {len(row.cells)} numbers, for {machines} machines")
    times, orders = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    for row in times:
        for cell in row.cells:
            table.number(row, cell, "the duration")
    return [(order, list(zip(order.cells, time.cells, strict=True))) for time, order in zip(times, orders, strict=True)]


def _is_fjs(row: Row) -> bool:
    return row.cells[0] == str((len(row.cells) - 1) // 3) and set(row.cells[1::3]) == {"1"}


def _fjs_route(table: Table, row: Row) -> list[tuple[str, str]]:
    count = _count(table, row, row.cells[0], "the number of operations")
    for index, choices in enumerate(row.cells[1 : 1 + 3 * count : 3], 1):
        if _count(table, row, choices, "the number of machines") != 1:
            raise table.error(
                row,
                f"operation {index} offers {choices} machines, as in a flexible job shop; jsagv needs exactly one",
            )
    if len(row.cells) != 1 + 3 * count or not count:
        raise table.error(row, f"{count} operations need {1 + 3 * count} numbers, but the row has {len(row.cells)}")
    return list(zip(row.cells[2::3], row.cells[3::3], strict=True))


def _routing(table: Table, routes: _Routes, machines: int, usual_first: int) -> Routing:
    limits.at_most(sum(len(route) for _, route in routes), limits.OPERATIONS, "operations")
    numbers = [[_count(table, row, machine, "a machine") for machine, _ in route] for row, route in routes]
    used = {number for route in numbers for number in route}
    # Files count from 0 or from 1; where the numbers do not show which, the format's custom holds.
    first = usual_first if (0 in used) == (machines in used) else int(machines in used)
    names, jobs = machine_names(machines), list[Job]()
    for (row, route), route_numbers in zip(routes, numbers, strict=True):
        operations = []
        for number, (_, duration) in zip(route_numbers, route, strict=True):
            if not 0 <= number - first < machines:
                raise table.error(row, f"unknown machine {number}: they run from {first} to {machines - 1 + first}")
            operations.append(Operation(names[number - first], table.number(row, duration, "the duration")))
        jobs.append(Job(f"J{len(jobs) + 1}", operations))
    return Routing(jobs, numbered=names)
