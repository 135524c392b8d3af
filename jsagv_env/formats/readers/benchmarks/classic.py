"""The literature's job files: OR-Library, Taillard, flexible and flow shops, perhaps with a matrix behind them."""

import io
import re
from collections.abc import Callable
from typing import NamedTuple

from ....problem import size_caps
from ....problem.errors import InputError, shown
from ....problem.shop.instance import Job, Operation
from ....problem.shop.jobs import Choice
from ....shops.floors import machine_names
from ...account import Note, note, pass_on, recording, settle
from ..cells.sheet import Row, Sheet, is_number
from ..floors.charts import unlabelled_matrix
from ..parts import FloorPlan, ReadOptions, Routing
from .unread import unread_format

FORMATS = ("orlib", "taillard", "flexible", "flowshop")
_NO_SIZES = "this row looks like a job, but the first must give the numbers of jobs and of machines"
_MOST_NUMBERS = 2 * size_caps.OPTIONS + 2 * size_caps.OPERATIONS + size_caps.STATIONS**2
# For each job, its row; and for each of its operations, the options as a machine's number and a duration.
_Routes = list[tuple[Row, list[list[tuple[int, float]]]]]


class _Sizes(NamedTuple):
    jobs: int
    machines: int


def numeric_rows(text: str) -> Sheet:
    """The lines of numbers. Other lines may stand before the first, or be comments or the words of Taillard's files."""
    rows: list[tuple[int, list[str]]] = []
    count = 0
    for number, line in enumerate(io.StringIO(text), 1):
        cells = line.partition("#")[0].replace(";", " ").split(maxsplit=_MOST_NUMBERS) if len(line) > 1 else []
        if len(cells) == 1 and "," in cells[0]:
            cells = cells[0].strip(",").split(",", _MOST_NUMBERS)
        while len(cells) > 2 and cells[-1] == "-1":  # some files end each job so
            cells.pop()
        if not cells or not any(cells):
            continue
        count += len(cells)
        if count > _MOST_NUMBERS:
            raise size_caps.too_much_data()
        if (rows and is_number(cells[0])) or all(map(is_number, cells)):
            rows.append((number, cells))
        elif rows and not re.fullmatch(
            r"((processing )?times ?|machines|[+=-]+|[+ ]*eof[+ ]*|end.*):?", line.strip(" \t\n,;"), re.IGNORECASE
        ):
            raise InputError(f"row {number}: expected numbers, not {shown(line.strip())}")
    return Sheet(rows, " ")


def read_classic(sheet: Sheet, options: ReadOptions, hint: str | None = None) -> tuple[Routing, FloorPlan | None]:
    """In the format of the options; else in whichever fits, where a ``hint`` from the file's name or words leads."""
    top, *rows = sheet.rows
    sizes = _sizes(sheet, top)
    chosen = options.format or hint
    readings: dict[str, tuple[Routing, list[Row], list[Note]]] = {}
    errors: dict[str, InputError] = {}
    for name in [chosen] if chosen else _likeliest_first(top, rows, sizes):
        try:
            routes, rest = _READERS[name](sheet, rows, sizes)
            if name in ("orlib", "flexible") and _is_job(top, routes, sizes):
                raise sheet.error(top, _NO_SIZES)
            with recording() as doubts:
                readings[name] = _routing(sheet, routes, sizes.machines, name, options.first_machine), rest, doubts
        except InputError as error:
            errors[name] = error
    if (
        not readings
        and not chosen
        and len(rows) == sizes.jobs == sizes.machines
        and {len(row.cells) for row in rows} == {sizes.jobs}
    ):
        return read_classic(sheet, options, "flowshop")
    if not readings and (other := unread_format(top, rows[: sizes.jobs])):
        raise InputError(f"this looks like {other}, which is not read")
    if not readings and len(top.cells) > 3 and _unlike_sizes(top, rows, sizes):
        raise sheet.error(top, _NO_SIZES)
    if not readings:
        raise next(iter(errors.values()))
    name, (routing, rest, doubts) = next(iter(readings.items()))
    note("read", f"jobs in the format {name}{', and a matrix behind them' if rest else ''}")
    pass_on(doubts)
    settle("format", name)
    if name == "flowshop" and sizes.jobs == sizes.machines and not options.format:
        note("assumed", "each row was taken for a machine, and each column for a job", True, "rows as machines")
    # A third number on the first row is the flexible format's own.
    rivals = [other for other, (jobs, *_) in readings.items() if jobs.jobs != routing.jobs]
    if rivals and not (name == "flexible" and len(top.cells) == 3):
        text = f"the numbers fit two formats, and were read as {name}; --format {rivals[0]} reads them the other way"
        note("assumed", text, matters=True)
    return routing, FloorPlan(None, unlabelled_matrix(sheet, rest)) if rest else None


def _sizes(sheet: Sheet, top: Row) -> _Sizes:
    if len(top.cells) < 2:
        raise sheet.error(top, "the first row must give the numbers of jobs and of machines")
    sizes = _Sizes(
        *(_count(sheet, top, top.cells[n], f"the number of {what}") for n, what in enumerate(_Sizes._fields))
    )
    size_caps.at_most(sizes.jobs, size_caps.JOBS, "jobs")
    size_caps.at_most(sizes.machines + 1, size_caps.STATIONS, "stations")
    if not all(sizes) and len(top.cells) > 3:
        raise sheet.error(top, _NO_SIZES)
    if not all(sizes):
        raise sheet.error(top, "the shop has no jobs or no machines; a job file begins with the numbers of both")
    return sizes


def _unlike_sizes(top: Row, rows: list[Row], sizes: _Sizes) -> bool:
    return len(rows) not in (sizes.jobs, 2 * sizes.jobs) or all(len(row.cells) == len(top.cells) for row in rows)


def _is_job(top: Row, routes: _Routes, sizes: _Sizes) -> bool:
    """Some files put bounds behind the sizes; but then the sizes fit, and the row is unlike a job's."""
    used = {number for _, route in routes for step in route for number, _ in step}
    return len(top.cells) > 3 and (
        len(used) != sizes.machines or any(len(row.cells) == len(top.cells) for row, _ in routes)
    )


def _likeliest_first(top: Row, rows: list[Row], sizes: _Sizes) -> list[str]:
    if len(rows) == sizes.machines != sizes.jobs and all(len(row.cells) == sizes.jobs for row in rows):
        return ["flowshop"]
    if len(rows) == 2 * sizes.jobs and max(len(row.cells) for row in rows) == sizes.machines:
        return ["taillard", "flexible"]
    # In the OR-Library, every job visits every machine once.
    visiting = sum(len(set(row.cells[::2])) == sizes.machines == len(row.cells) / 2 for row in rows)
    counted = sum(_counts_fit(row.cells) for row in rows[: sizes.jobs])
    flexible = counted > visiting or (counted == visiting > 0 and len(top.cells) == 3)
    return ["flexible", "orlib"] if flexible and 2 * counted >= min(len(rows), sizes.jobs) else ["orlib", "flexible"]


def _counts_fit(cells: list[str]) -> bool:
    position, left = 1, int(cells[0]) if cells[0].isdecimal() and len(cells[0]) < 9 else 0
    while left and position < len(cells) and cells[position].isdecimal() and len(cells[position]) < 9:
        position, left = position + 1 + 2 * int(cells[position]), left - 1
    return position == len(cells) > 1 and not left


def _count(sheet: Sheet, row: Row, cell: str, what: str) -> int:
    value = sheet.number(row, cell, what)
    if not value.is_integer():
        raise sheet.error(row, f"{what} must be a whole number, not {cell}")
    return int(value)


def _options(sheet: Sheet, row: Row, cells: list[str]) -> list[tuple[int, float]]:
    pairs = zip(cells[::2], cells[1::2], strict=True)
    return [
        (_count(sheet, row, machine, "a machine"), sheet.number(row, time, "the duration")) for machine, time in pairs
    ]


def _job_rows(sheet: Sheet, rows: list[Row], sizes: _Sizes, count: int) -> tuple[list[Row], list[Row]]:
    """Those of the jobs, and those of a matrix with the depot."""
    rest = rows[count:]
    if len(rows) < count or (rest and len(rest) != len(rest[-1].cells)):
        more = f" and a matrix of {sizes.machines + 1} rows may follow" if rest else ""
        raise sheet.error(sheet.rows[0], f"this row announces {sizes.jobs} jobs{more}, but {len(rows)} rows follow")
    return rows[:count], rest


def _orlib(sheet: Sheet, rows: list[Row], sizes: _Sizes) -> tuple[_Routes, list[Row]]:
    rows, rest = _job_rows(sheet, rows, sizes, sizes.jobs)
    for row in rows:
        if len(row.cells) % 2:
            raise sheet.error(
                row, "the row must hold pairs of a machine and a duration, but has an odd count of numbers"
            )
    size_caps.at_most(sum(len(row.cells) for row in rows) / 2, size_caps.OPERATIONS, "operations")
    return [(row, [[option] for option in _options(sheet, row, row.cells)]) for row in rows], rest


def _taillard(sheet: Sheet, rows: list[Row], sizes: _Sizes) -> tuple[_Routes, list[Row]]:
    rows, rest = _job_rows(sheet, rows, sizes, 2 * sizes.jobs)
    size_caps.at_most(sizes.jobs * sizes.machines, size_caps.OPERATIONS, "operations")
    routes: _Routes = []
    for times, order in zip(rows[: sizes.jobs], rows[sizes.jobs :], strict=True):
        # A short job's rows are filled up with -1, or its machines with 0.
        cells = [cell for cell in times.cells if cell != "-1"]
        if not len(cells) <= len(order.cells) <= sizes.machines or set(order.cells[len(cells) :]) - {"0", "-1"}:
            row = times if len(times.cells) != sizes.machines else order
            raise sheet.error(row, f"the row has {len(row.cells)} numbers, for {sizes.machines} machines")
        steps = zip(order.cells, cells, strict=False)
        route = [[(_count(sheet, order, m, "a machine"), sheet.number(times, t, "the duration"))] for m, t in steps]
        routes.append((order, route))
    return routes, rest


def _flowshop(sheet: Sheet, rows: list[Row], sizes: _Sizes) -> tuple[_Routes, list[Row]]:
    """A row for each machine, which all jobs visit from the top down."""
    if len(rows) != sizes.machines or any(len(row.cells) != sizes.jobs for row in rows):
        raise sheet.error(sheet.rows[0], f"a flow shop of this size has {sizes.machines} rows of {sizes.jobs} times")
    size_caps.at_most(sizes.jobs * sizes.machines, size_caps.OPERATIONS, "operations")
    times = [[sheet.number(row, cell, "the duration") for cell in row.cells] for row in rows]
    return [(rows[0], [[step] for step in enumerate(job, 1)]) for job in zip(*times, strict=True)], []


def _flexible(sheet: Sheet, rows: list[Row], sizes: _Sizes) -> tuple[_Routes, list[Row]]:
    operations = sum(int(row.cells[0]) for row in rows[: sizes.jobs] if _counts_fit(row.cells))
    setups = rows[sizes.jobs :]
    if len(setups) == operations * sizes.machines > 0 and all(len(row.cells) == operations for row in setups):
        raise sheet.error(
            setups[0], "set-up times between operations follow the jobs, and this form of them is not read"
        )
    rows, rest = _job_rows(sheet, rows, sizes, sizes.jobs)
    counts = [_count(sheet, row, row.cells[0], "the number of operations") for row in rows]
    size_caps.at_most(sum(map(min, counts, (len(row.cells) for row in rows))), size_caps.OPERATIONS, "operations")
    routes: _Routes = []
    for row, count in zip(rows, counts, strict=True):
        route, position = list[list[tuple[int, float]]](), 1
        while len(route) < count and position < len(row.cells):
            first = position + 1
            position = first + 2 * _count(sheet, row, row.cells[position], "the number of machines")
            if position == first:
                raise sheet.error(row, f"operation {len(route) + 1} has no option; it needs at least one machine")
            if position <= len(row.cells):
                route.append(_options(sheet, row, row.cells[first:position]))
        if len(route) < count or not count:
            raise sheet.error(row, f"the row announces {count} operations, but ends after {len(route)}")
        if position < len(row.cells):
            raise sheet.error(row, f"{count} operations need {position} numbers, but the row has {len(row.cells)}")
        routes.append((row, route))
    return routes, rest


_READERS: dict[str, Callable[[Sheet, list[Row], _Sizes], tuple[_Routes, list[Row]]]] = {
    "orlib": _orlib,
    "taillard": _taillard,
    "flexible": _flexible,
    "flowshop": _flowshop,
}


def _routing(sheet: Sheet, routes: _Routes, machines: int, form: str, first: int | None) -> Routing:
    used = {number for _, route in routes for step in route for number, _ in step}
    if first is None:
        # Files count from 0 or from 1; where the numbers do not show which, the format's custom holds.
        first = int(form != "orlib") if (0 in used) == (machines in used) else int(machines in used)
        if 0 not in used and machines not in used:
            text = f"machines were counted from {first}, though they might from {1 - first}; --first-machine settles it"
            note("assumed", text, matters=True)
    settle("first_machine", first)
    names, jobs = machine_names(machines), list[Job]()
    for row, route in routes:
        steps: list[Operation | Choice] = []
        for step in route:
            for number, _ in step:
                if not 0 <= number - first < machines:
                    raise sheet.error(row, f"unknown machine {number}: they run from {first} to {machines - 1 + first}")
            if len(dict(step)) < len(step):
                raise sheet.error(row, f"operation {len(steps) + 1} has one machine twice among its options")
            options = tuple(Operation(names[number - first], time) for number, time in step)
            steps.append(Choice(options) if len(options) > 1 else options[0])
        jobs.append(Job(f"J{len(jobs) + 1}", steps))
    return Routing(jobs, numbered=names)
