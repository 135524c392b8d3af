"""Routing tables: a row for each operation, or a row for each job."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ....problem import size_caps
from ....problem.errors import listed, shown
from ....problem.shop.tooling import Tooling, Uses
from ...account import note
from ..cells.amounts import Amount, TimeBase, Unit, read_time, unit_in
from ..cells.sheet import Row, Sheet, is_blank, is_number, is_zero
from ..cells.vocabulary import bare, fold, mentions, words, yes_or_no
from ..guesses import (
    COLUMNS_ARE_MACHINES,
    RATE_IS_A_TIME,
    ROWS_ARE_JOBS,
    SETUP_IS_ALL,
    TIME_IS_PER_PIECE,
    TIME_IS_WHOLE,
    guessed,
)
from ..layouts.paired import lists_machines
from ..layouts.wide import Group, machine_in, without_units
from .columns import RESOURCE_ROLES, TIMES, USES, Choices, step_number, step_order
from .headings import JOB_VALUES, Heading
from .resources import uses_in
from .table import Table
from .values import OPEN, Priority, job_values, order_progress, pieces, status_of

_STOP = re.compile(r"[(（]([^()（）]*)[)）]")
_BETWEEN_STOPS = " ,;，；、->→–—|/"
_NEXT = 1e-6  # added to a step for another operation under the same number
_WHAT = {"duration": "the duration", "run": "the run time", "setup": "the set-up time"}


class Work(NamedTuple):
    """One row's offer for a step. Its machine may still stand for several."""

    row: Row
    machine: str
    whole: Amount | None  # the time for the lot, without the set-up
    per_piece: Amount | None = None
    setup: Amount | None = None
    quantity: float | None = None
    per_cycle: float = 0.0  # the pieces that are made together, and take as long however few they are
    uses: Uses = ()
    setup_by: Uses = ()


@dataclass
class Route:
    name: str
    row: Row
    part: str | None = None
    steps: dict[float, list[Work]] = field(default_factory=dict)
    labels: dict[float, str] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)  # as job_values gives them
    waits: dict[float, Amount] = field(default_factory=dict)  # by step, like all that follows
    day_waits: set[float] = field(default_factory=set)  # those that count working days
    descriptions: dict[float, str] = field(default_factory=dict)
    statuses: dict[float, str] = field(default_factory=dict)  # those that are not open
    completed: dict[float, float] = field(default_factory=dict)  # pieces
    toolings: dict[float, Tooling] = field(default_factory=dict)  # of a job that was whole already
    place: str = ""  # of its row, for messages


def routes_without_heading(sheet: Sheet) -> Heading | None:
    """Rows like ``Flange, Saw(12) Lathe(25.5)`` explain themselves, whatever stands above them."""
    for position, row in enumerate(sheet.rows[:3]):
        stop = _STOP.search(row.at(1))
        if stop and is_number(stop[1].strip()):
            return Heading("routes", Row(row.number, ["job", "route"]), sheet.rows[position:], {"job": 0, "route": 1})
    return None


class RoutingReader:
    """With ``ordered``, an orders table gives the quantities."""

    def __init__(
        self,
        table: Table,
        chosen: Choices,
        base: TimeBase,
        dates: str | None,
        ordered: bool,
        has_orders: bool,
        resources: Mapping[str, float],
    ) -> None:
        self.resources = resources
        self.table, self.sheet, self.base, self.dates = table, table.sheet, base, dates
        self.routes: dict[tuple[str, str], Route] = {}
        self._count, self._steps, self._last_step = 0, 0, 0.0
        self._last: Route | None = None
        self._seen: set[tuple[int, str | None]] = set()
        self._by_part = self._whole = self._found_per_piece = False
        self._has_values = bool(table.columns.keys() & set(JOB_VALUES))
        self._by_row = bool(table.columns.keys() & {"status", "hold", "completed"})
        self._assemblies: dict[str, Route] = {}  # by the name of a sub-assembly's job: the job that needs it
        self._ordered = has_orders
        self._choose_columns(chosen.in_table("routings"), ordered or "quantity" in table.columns)

    def read(self) -> list[Route]:
        table, kind = self.table, self.table.heading.kind
        needed = table.columns["route"] if kind == "routes" else table.groups[0].get("machine")
        self._refuse_early()
        rows = list(table.rows(needed))
        self._survey_parts(rows)
        for row in rows:
            (self._operation if kind == "operations" else self._whole_job)(row)
        if not self.routes:
            raise self.sheet.error(table.heading.row, "there are no jobs below this heading")
        if kind == "operations" and "step" not in table.columns:
            self._ask_about_steps(rows)
        if kind == "by machine":
            self._doubt_columns(rows)
        if self._by_part:
            self._name_by_part()
        if self._whole and not self._found_per_piece:
            guessed(TIME_IS_WHOLE, self.sheet.where, [table.name(table.groups[0]["duration"])])
        self._link_assemblies()
        return [route for route in self.routes.values() if route.steps]

    def _doubt_columns(self, rows: list[Row]) -> None:
        table, where = self.table, self.sheet.where
        columns = [group["named"] for group in table.groups]
        note("assumed", f"{where}jobs visit the machines from left to right, but not where a cell is empty or 0")
        if lists_machines(rows, columns):
            text = "each row looks like a route of machine numbers, but is read as times"
            note("assumed", f"{where}{text}; put the times on a second sheet", matters=True)
        guessed(COLUMNS_ARE_MACHINES, where, without_units(table.heading.row, rows, columns))
        # Under an empty corner, only their names or a time on every machine show that the rows are jobs.
        has_gaps = any(len(route.steps) < len(columns) for route in self.routes.values())
        names = [route.name for route in self.routes.values()]
        numbered = all(re.fullmatch(r"(j|job) ?[0-9]{1,2}", fold(name)) for name in names)
        if (
            not self.sheet.rows[0].at(0)
            and table.heading.row.number == self.sheet.rows[0].number
            and has_gaps
            and not numbered
        ):
            guessed(ROWS_ARE_JOBS, where, names[:1])

    def _link_assemblies(self) -> None:
        needed: dict[int, list[str]] = {}
        for name, whole in self._assemblies.items():
            needed.setdefault(id(whole), []).append(name)
        for route in self.routes.values():
            if own := needed.get(id(route)):
                route.values["needs"] = ",".join(filter(None, [route.values.get("needs"), *own]))
        if self._assemblies:
            text = f"each sub-assembly is a job that its order waits for: {listed(list(self._assemblies))}"
            note("assumed", self.sheet.where + text)

    def _refuse_early(self) -> None:
        """A count of the operations takes far less time than reading them."""
        heading, columns = self.table.heading, self.table.columns
        if heading.kind == "operations" and len(heading.body) > size_caps.OPERATIONS:
            key, machine, step, counted = heading.key, columns["machine"], columns.get("step"), set[object]()
            for row in heading.body:
                if row.at(machine):
                    counted.add(row.number if step is None else (fold(row.at(key)), row.at(step)))
                size_caps.at_most(len(counted), size_caps.OPERATIONS, "operations")

    def _choose_columns(self, chosen: Choices, counted: bool) -> None:
        table, first = self.table, self.table.groups[0] if self.table.groups else {}
        self._may_ask = "step" not in chosen.headings
        if "job" in table.columns:
            table.unused("order", matters=False)
        for role in () if self.resources else RESOURCE_ROLES:
            table.unused(role, matters=True)
        self._names_resources = bool(table.columns.keys() & RESOURCE_ROLES)
        if "duration" in first and "run" in first:
            # Beside a run time, a duration is the sum that an export has worked out.
            whole = "duration" in chosen.headings or not (counted or "run" in chosen.headings)
            for role in ("run", "setup") if whole else ("duration",):
                table.unused(role, matters=True)
        if not table.groups:
            return
        name = table.name(first.get("duration", first.get("run", 0)))
        unit = unit_in(name)
        per_piece = unit.pieces
        self._whole = counted and "duration" in first and not (per_piece or unit.lot or "duration" in chosen.headings)
        if not first.keys() & {"duration", "run"} and "setup" not in chosen.headings:
            guessed(SETUP_IS_ALL, self.sheet.where, [table.name(first["setup"])])
        if "run" in first and not counted:
            note("assumed", f"{self.sheet.where}there is no quantity, so {name} counts once", matters=True)
        elif "run" in first and not per_piece and "run" not in chosen.headings:
            self._doubt_run(name)
        if "duration" in first and "setup" in first:
            note("assumed", f"{self.sheet.where}{table.name(first['setup'])} comes on top of {name}")

    def _doubt_run(self, name: str) -> None:
        if mentions(name, "rate"):
            guessed(RATE_IS_A_TIME, self.sheet.where, [name])
        elif bare(name) in words("run_or_whole"):
            guessed(TIME_IS_PER_PIECE, self.sheet.where, [name])

    def _survey_parts(self, rows: list[Row]) -> None:
        """An order for several parts is a job for each. A part that changes along one route is just some material."""
        table, key = self.table, self.table.heading.key
        if table.columns.get("part", key) == key:
            return
        named = [
            (fold(row.at(key)), fold(part), table.at(row, "step"))
            for row in rows
            if (part := table.at(row, "part")) and row.at(key)
        ]
        if len({entry[:2] for entry in named}) > len({entry[0] for entry in named}):
            self._by_part = "job" not in table.columns and len({entry[::2] for entry in named}) < len(set(named))
            if not self._by_part:
                table.unused("part", matters=False)

    def _name_by_part(self) -> None:
        orders = Counter(order for order, _ in self.routes)
        shared = [route for (order, _), route in self.routes.items() if orders[order] > 1]
        names = listed(sorted({route.name for route in shared}))
        note("assumed", f"{self.sheet.where}an order for several parts is a job for each: {names}")
        for route in shared:
            route.name = f"{route.name} {route.part}"

    def _ask_about_steps(self, rows: list[Row]) -> None:
        table = self.table
        rows = [row for row in rows if row.at(table.groups[0]["machine"])]
        for column in table.others() if self._may_ask else ():
            if step_order(rows, table.heading.key, column) is False and not mentions(table.name(column), "harmless"):
                name = table.name(column)
                raise self.sheet.error(
                    table.heading.row,
                    f"{shown(name)} may hold the operation numbers, which would sort the rows anew; "
                    f'say --columns "step={name}", or --columns step= to keep the rows as they stand',
                )
        note("read", f"{self.sheet.where}each job's operations follow the rows from the top down")

    def _operation(self, row: Row) -> None:
        table, sheet, group = self.table, self.sheet, self.table.groups[0]
        sheet.expect_no_spill(row, is_number(row.at(len(table.heading.row.cells))))
        step, label = float(self._count), table.at(row, "step")
        if not (label or row.at(group["machine"])) and self._is_sum(row):
            table.skip(row)
            return
        if "step" in table.columns:
            step = sheet.number(row, step_number(label) or label, "the operation's number")
        # An empty job cell is what a merged cell leaves behind, if the steps go on.
        goes_on = step >= self._last_step and not row.at(table.heading.key)
        route = self._last if self._last and goes_on else self._route(row)
        values, self._last, self._last_step = self._take_values(route, row), route, step
        step = self._own_step(route, row, step)
        lead_time = self._lead_time(route, row, step)
        self._add(route, step, self._work(row, group, values.get("quantity"), lead_time))
        route.labels[step] = str(label).removesuffix(".0")  # as pandas writes a column with gaps
        if self._by_row:
            self._take_progress(route, row, step)

    def _own_step(self, route: Route, row: Row, step: float) -> float:
        """Rows of one step are a choice only if they do not name different operations."""
        if name := self.table.at(row, "description"):
            first = step
            while fold(route.descriptions.setdefault(step, str(name))) != fold(name):
                step += _NEXT
            if step != first:
                text = "rows with the same operation number have different descriptions, so they follow each other"
                self.table.doubt(row, "operations of one step", f"{text}; --columns description= makes them one")
        return step

    def _lead_time(self, route: Route, row: Row, step: float) -> bool:
        """Whether the row has one."""
        if not self.table.at(row, "lead_time"):
            return False
        column = self.table.columns["lead_time"]
        value, unit = self.table.time(row, column, "the lead time")
        if value:
            self.base.see_lead_time(unit.time, self.table.place(column))
            route.waits[step] = Amount(value, unit.time)
            if unit.time == "d":
                route.day_waits.add(step)
        return value > 0

    def _take_progress(self, route: Route, row: Row, step: float) -> None:
        if (status := status_of(self.table, row)) != OPEN:
            route.statuses[step] = status
        if self.table.at(row, "completed") and (
            count := pieces(self.table, row, "completed", "the completed quantity")
        ):
            if "current_step" in self.table.columns:
                route.values["completed"] = count
            else:
                route.completed[step] = count

    def _is_sum(self, row: Row) -> bool:
        """Whether a row without a step and a machine adds up those of the last job, or all."""
        column = next(self.table.groups[0][role] for role in TIMES if role in self.table.groups[0])
        if self._last is None or not is_number(row.at(column)):
            return False
        value = self.sheet.number(row, row.at(column), "the total")
        for routes in ([self._last], self.routes.values()):
            rows = [work.row for route in routes for step in route.steps.values() for work in step]
            if len(rows) > 1 and abs(
                sum(self.sheet.number(r, r.at(column), "") for r in rows if is_number(r.at(column))) - value
            ) < 1e-6 * (1 + value):
                return True
        return False

    def _whole_job(self, row: Row) -> None:
        table, route = self.table, self._route(row)
        if route.steps:
            raise self.sheet.error(row, f"job {route.name} already has a route, in row {route.row.number}")
        if table.heading.kind == "routes":
            self._stops(route, row)
        else:
            self.sheet.expect_no_spill(row, bool(row.at(len(table.heading.row.cells))))
        for group in table.groups:
            cells = [row.at(column) for column in group.values()]
            if not all(is_blank(cell) or is_zero(cell) for cell in cells):
                self._add(route, len(route.steps), self._work(row, group, None))
        if not route.steps:
            raise self.sheet.error(row, f"job {route.name} has no operations")
        self._take_values(route, row)
        route.values |= order_progress(table, row)

    def _stops(self, route: Route, row: Row) -> None:
        sheet, heading, first = self.sheet, self.table.heading.row, self.table.columns["route"]
        # A route may spill into further cells that have no heading of their own.
        last = first + 1
        while last < len(row.cells) and not heading.at(last):
            last += 1
        self.table.columns |= {f"route {n - first + 1}": n for n in range(first + 1, last)}
        text, position = (sheet.delimiter or " ").join(row.cells[first:last]).replace("\t", " "), 0
        for stop in _STOP.finditer(text):
            machine = text[position : stop.start()].strip()
            machine = machine.lstrip(_BETWEEN_STOPS) if position else machine
            if not is_number(stop[1].strip()) and _STOP.match(text[stop.end() : stop.end() + 40].lstrip()):
                continue  # part of a name, as in "Lathe (old)(12)"
            value, unit = read_time(sheet, row, stop[1].strip(), unit_in(heading.at(first)), "the duration")
            self._see(first, unit)
            amount = Amount(value / (unit.pieces or 1), unit.time)
            self._add(
                route,
                len(route.steps),
                Work(row, machine, None, amount) if unit.pieces else Work(row, machine, amount),
            )
            position = stop.end()
        if not position or text[position:].strip(_BETWEEN_STOPS):
            raise sheet.error(
                row, f"a route must look like Saw(12) Lathe(25.5), but has {shown(text[position:].strip())}"
            )

    def _route(self, row: Row) -> Route:
        name, part = row.at(self.table.heading.key), self.table.at(row, "part")
        if not name:
            raise self.sheet.error(row, "the job is empty")
        route = self._named(row, name, part)
        if (assembly := self.table.at(row, "assembly")) and not is_zero(assembly):
            if self._ordered:
                advice = "give it an order and a routing of its own, and name that order under Needs"
                raise self.sheet.error(row, f"this operation belongs to the sub-assembly {assembly}; {advice}")
            whole, route = route, self._named(row, f"{name}/{assembly}", part)
            self._assemblies[route.name] = whole
        route.part = route.part or str(part) or None
        return route

    def _named(self, row: Row, name: str, part: str) -> Route:
        key = fold(name), fold(part) if self._by_part else ""
        if key not in self.routes:
            self.routes[key] = Route(str(name), row, place=self.sheet.place(row))
        return self.routes[key]

    def _work(self, row: Row, group: Group, quantity: float | None, has_lead_time: bool = False) -> Work:
        table, times, per_cycle = self.table, dict[str, Amount](), 0.0
        roles = [role for role in TIMES if role in group]
        filled = [role for role in roles if not is_blank(row.at(group[role]))]
        for role in filled or roles[: not has_lead_time]:
            value, unit = table.time(row, group[role], _WHAT[role])
            self._see(group[role], unit)
            is_fixed = unit.lot or ("fixed" in table.columns and yes_or_no(table.at(row, "fixed")))
            if role == "setup" and unit.pieces:
                name = table.name(group[role])
                table.doubt(row, f"unit of {name}", f"{name} is per piece, but a set-up counts once")
            if role == "setup" or is_fixed or not (role == "run" or unit.pieces):
                times["setup" if role == "setup" else "whole"] = Amount(value, unit.time)
                continue
            if unit.rate and not value:
                raise self.sheet.error(row, "a rate must be above 0")
            per_cycle = self._count_in(row, "per_cycle", "the pieces of a cycle")
            base = per_cycle or self._count_in(row, "base", "the base quantity") or 1.0
            times["each"] = Amount((1 / value if unit.rate else value) / (unit.pieces or 1) / base, unit.time)
            self._found_per_piece = True
        for role in set(roles).difference(filled) if len(filled) < len(roles) and not has_lead_time else ():
            table.doubt(row, f"empty {table.name(group[role])}", f"{table.name(group[role])} is empty, and counts as 0")
        machine = row.at(group["machine"]) if "machine" in group else machine_in(table.name(group["named"]))
        work = Work(row, machine, times.get("whole"), times.get("each"), times.get("setup"), quantity, per_cycle)
        if not self._names_resources:
            return work
        uses, setup_by = (uses_in(table, row, each, self.resources) for each in (USES, ["setup_by"]))
        return work._replace(uses=uses, setup_by=setup_by)

    def _count_in(self, row: Row, role: str, what: str) -> float:
        return self.sheet.number(row, self.table.at(row, role) or "0", what) if role in self.table.columns else 0.0

    def _see(self, column: int, unit: Unit) -> None:
        if (column, unit.time) not in self._seen:
            self._seen.add((column, unit.time))
            self.base.see(unit.time, self.table.place(column))

    def _add(self, route: Route, step: float, work: Work) -> None:
        if not work.machine.strip("-–—/ "):
            raise self.sheet.error(work.row, f"the machine of job {route.name} is empty")
        self._count, self._steps = self._count + 1, self._steps + (step not in route.steps)
        route.steps.setdefault(step, []).append(work)
        size_caps.at_most(self._steps, size_caps.OPERATIONS, "operations")
        size_caps.at_most(self._count, size_caps.OPTIONS, "operations and options")

    def _take_values(self, route: Route, row: Row) -> dict[str, Any]:
        """A quantity may change from step to step; all else belongs to the job. The least load counts."""
        if not self._has_values:
            return {}
        values = job_values(self.table, row, self.base, self.dates)
        if "per_load" in values:
            values["per_load"] = route.values["per_load"] = min(
                values["per_load"], route.values.get("per_load", math.inf)
            )
        for role, value in values.items():
            if route.values.setdefault(role, value) != value and role != "quantity":
                here, above = _as_text(value), _as_text(route.values[role])
                what = "the due date" if role == "due" else f"the {role.replace('_', ' ')}"
                raise self.sheet.error(
                    row,
                    f"{what} of job {route.name} is {here} here and {above} above; "
                    f"--columns {role}= leaves that column out",
                )
        return values


def _as_text(value: Any) -> str:
    value = value.value if isinstance(value, Amount | Priority) else value
    return f"{value:g}" if isinstance(value, float) else str(value)
