"""From routings and orders to jobs."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any

from ....problem import limits
from ....problem.calendar import Calendar
from ....problem.errors import InputError, listed, unknown
from ....problem.parts import Choice, Job, Operation
from ....problem.timegrid import tidy
from ...account import note, rows_named
from ..cells.amounts import Amount, TimeBase
from ..cells.sheet import Row
from ..cells.vocabulary import fold
from ..parts import JobLabel
from .routing import Route, Work, job_values
from .table import Table

# What a row's place is called in a message.
Place = Callable[[Row], str]


def read_orders(
    table: Table, routes: Sequence[Route], base: TimeBase, dates: str | None, known: Sequence[Route] = ()
) -> list[Route]:
    """A route for each order, in the table's order. They share the steps of their parts, which may be ``known``."""
    sheet, key = table.sheet, table.heading.key
    if "job" in table.columns:
        table.unused("order", matters=False)
    by_name, rows = {fold(route.name): route for route in routes}, list(table.rows())
    by_part = {fold(route.part): route for route in reversed([*routes, *known]) if route.part} | by_name
    if not rows:
        raise sheet.error(table.heading.row, "there are no orders below this heading")
    limits.at_most(len(rows), limits.JOBS, "jobs")
    repeats, numbers = Counter(fold(row.at(key)) for row in rows), Counter[str]()
    orders: dict[str, Route] = {}
    for row in rows:
        sheet.expect_no_spill(row, bool(row.at(len(table.heading.row.cells))))
        name, part = str(row.at(key)), table.at(row, "part")
        if not name:
            raise sheet.error(row, "the order is empty")
        # An order with a routing of its own goes along that.
        own = by_name.get(fold(name))
        route = own if own and own.part and fold(own.part) == fold(part) else by_part.get(fold(part)) or own
        if route is None:
            parts = [each.part or each.name for each in (*routes, *known)]
            raise sheet.error(row, f"order {name} has no routing: {unknown('part', part or name, parts)}")
        if repeats[fold(name)] > 1:
            numbers[fold(name)] += 1
            name = f"{name} #{numbers[fold(name)]}" if table.columns.get("part") == key else f"{name} {part}".strip()
        if fold(name) in orders:
            raise sheet.error(
                row, f"order {row.at(key)} stands twice; it is also in row {orders[fold(name)].row.number}"
            )
        values = route.values | job_values(table, row, base, dates)
        if "quantity" in table.columns and not table.at(row, "quantity"):
            raise sheet.error(row, f"the quantity of order {name} is empty")
        spelt = route.name if fold(route.name) == fold(part) else route.part or str(part) or None
        orders[fold(name)] = replace(route, name=name, row=row, part=spelt, values=values)
    used = {id(order.steps) for order in orders.values()}
    if idle := [route.name for route in routes if id(route.steps) not in used]:
        note("left out", f"{sheet.where}no order asks for the routing of {listed(idle)}")
    return list(orders.values())


def routes_of(jobs: Sequence[Job], unit: str | None) -> list[Route]:
    """Jobs that are whole already, as the routings of orders."""
    nowhere = Row(0, [])
    return [
        Route(job.name, nowhere, waits={n: Amount(wait, unit) for n, wait in enumerate(job.waits)}, steps={
            index: [Work(nowhere, machine, [Amount(duration, unit)], None, None) for machine, duration in step.options]
            for index, step in enumerate(job.operations)
        })
        for job in jobs
    ]  # fmt: skip


class JobMaker:
    """``whole_names`` are never parted at a slash, and ``groups`` has the machines that a name stands for."""

    def __init__(
        self,
        base: TimeBase,
        calendar: Calendar | None,
        whole_names: set[str],
        groups: Mapping[str, list[str]],
        place: Place,
    ) -> None:
        self.base, self.calendar, self.whole_names, self.groups, self.place = base, calendar, whole_names, groups, place
        self.first_use: dict[str, str] = {}
        self._spelling = {fold(name): name for group in groups.values() for name in group}
        self._machines: dict[str, list[str]] = {}
        self._parted: list[str] = []
        self._zeros: list[int] = []

    def jobs(self, routes: Sequence[Route], families: bool) -> tuple[list[Job], dict[str, JobLabel]]:
        """With ``families``, a job's is its part."""
        limits.at_most(len(routes), limits.JOBS, "jobs")
        limits.at_most(sum(len(route.steps) for route in routes), limits.OPERATIONS, "operations")
        options = {
            id(r.steps): sum(len(self._named(w)) for step in r.steps.values() for w in step)
            for r in {id(r.steps): r for r in routes}.values()
        }
        limits.at_most(sum(options[id(route.steps)] for route in routes), limits.OPTIONS, "options")
        jobs, labels, spellings = [], {}, dict[str, str]()
        for route in routes:
            steps, values = sorted(route.steps), route.values
            family = values.get("family") or (route.part if families else None)
            jobs.append(
                Job(
                    route.name,
                    [self._step(route, step) for step in steps],
                    max(0.0, self._moment(values.get("release", Amount()), ending=False)),
                    self._moment(values["due"], ending=True) if "due" in values else None,
                    values.get("weight", 1.0),
                    family and spellings.setdefault(fold(family), family),
                    waits=[self.base(route.waits[step]) if step in route.waits else 0.0 for step in steps],
                )
            )
            names = tuple(route.labels.get(step, "") for step in steps)
            labels[route.name] = JobLabel(route.part, values.get("quantity"), names if all(names) else ())
        if self._parted:
            note("read", f"{listed(self._parted)}: a choice of machines")
        if self._zeros:
            note("assumed", f"no time is taken in {rows_named(self._zeros)}, but the jobs are carried there")
        return jobs, labels

    def _named(self, work: Work) -> list[str]:
        cell = work.machine
        if cell not in self._machines:
            parts = (
                [cell]
                if fold(cell) in self.whole_names
                else [part.strip() for part in re.split(r"[/／]", cell) if part.strip()]
            )
            self._parted += [cell] * (len(parts) > 1)
            names = [
                self._spelling.setdefault(fold(name), str(name))
                for part in parts
                for name in self.groups.get(fold(part), [part])
            ]
            self._machines[cell] = names
            for name in names:
                self.first_use.setdefault(name, self.place(work.row))
            limits.at_most(len(self.first_use), limits.STATIONS, "stations")
        return self._machines[cell]

    def _step(self, route: Route, step: float) -> Operation | Choice:
        options: dict[str, tuple[Work, float]] = {}
        for work in route.steps[step]:
            times = list(map(self.base, work.fixed))
            if work.per_piece:
                quantity = work.quantity or route.values.get("quantity", 1.0)
                times.append(self.base(Amount(quantity * work.per_piece.value, work.per_piece.unit)))
            duration = times[0] if len(times) == 1 and not work.per_piece else tidy(sum(times))
            self._zeros += [work.row.number] * (not duration)
            for machine in self._named(work):
                if machine in options:
                    raise InputError(
                        f"{self.place(work.row)}: job {route.name} has step {step:g} twice on {machine}; "
                        f"it is also in row {options[machine][0].row.number}"
                    )
                options[machine] = work, duration
        found = [Operation(machine, duration) for machine, (_, duration) in options.items()]
        return Choice(found) if len(found) > 1 else found[0]

    def _moment(self, given: Any, ending: bool) -> float:
        if isinstance(given, Amount):
            return self.base(given)
        assert self.calendar and isinstance(given, datetime)
        if ending and given.time() == time():
            given += timedelta(days=1)
        return tidy(self.calendar.seconds_until(given) / self.base.seconds)
