"""The table of orders."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ....problem import size_caps
from ....problem.errors import listed, unknown
from ....problem.shop.jobs import Job
from ...account import note
from ..cells.amounts import Amount, TimeBase
from ..cells.sheet import Row
from ..cells.vocabulary import fold
from .routing import Route, Work
from .table import Table
from .values import OPEN, job_values, order_progress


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
    progress = {row.number: order_progress(table, row) for row in rows}
    size_caps.at_most(sum(each["status"] == OPEN for each in progress.values()), size_caps.JOBS, "jobs")
    repeats = Counter(fold(row.at(key)) for row in rows if progress[row.number]["status"] == OPEN)
    numbers, orders, others = Counter[str](), dict[str, Route](), list[Route]()
    for row in rows:
        sheet.expect_no_spill(row, bool(row.at(len(table.heading.row.cells))))
        name, part = str(row.at(key)), table.at(row, "part")
        if not name:
            raise sheet.error(row, "the order is empty")
        if progress[row.number]["status"] != OPEN:  # what else its row lacks does not matter
            others.append(Route(name, row, values=progress[row.number]))
            continue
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
        values = route.values | job_values(table, row, base, dates) | progress[row.number] | {"order": str(row.at(key))}
        if "quantity" in table.columns and not table.at(row, "quantity"):
            raise sheet.error(row, f"the quantity of order {name} is empty")
        spelt = route.name if fold(route.name) == fold(part) else route.part or str(part) or None
        orders[fold(name)] = replace(route, name=name, row=row, part=spelt, values=values, place=sheet.place(row))
    used = {id(order.steps) for order in orders.values()}
    if idle := [route.name for route in routes if id(route.steps) not in used]:
        note("left out", f"{sheet.where}no order asks for the routing of {listed(idle)}")
    return [*orders.values(), *others]


def routes_of(jobs: Sequence[Job], unit: str | None) -> list[Route]:
    """Jobs that are whole already, as the routings of orders."""
    nowhere = Row(0, [])
    return [
        Route(job.name, nowhere, waits={n: Amount(wait, unit) for n, wait in enumerate(job.waits)}, steps={
            index: [Work(nowhere, machine, Amount(duration, unit)) for machine, duration in step.options]
            for index, step in enumerate(job.operations)
        }, toolings={n: job.tooling(n) for n in range(len(job.operations)) if job.setups or job.uses})
        for job in jobs
    ]  # fmt: skip
