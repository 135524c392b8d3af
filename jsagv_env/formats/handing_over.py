"""A plan as three flat tables, for an ERP system or a fleet manager."""

from datetime import datetime
from pathlib import Path
from typing import Any

from ..problem.json_fields import plain
from ..problem.schedules.movements import empty_legs, end_of, goal_of
from ..problem.schedules.schedule import Charge, Trip
from ..problem.shop.orders import load_number, order_name
from ..problem.units import SECONDS
from .files import write_csv
from .moments import date_of
from .plan_view import Order, PlanView

TABLES = "orders.csv", "operations.csv", "trips.csv"
_HEADINGS = (
    "order part quantity due start done late_hours chance promise status",
    "order load step description machine start end moved",
    "agv kind order load step from to depart pickup arrive",
)
Row = list[Any]


def write_tables(view: PlanView, folder: Path) -> None:
    tables = _Tables(view)
    for name, heading, rows in zip(
        TABLES, _HEADINGS, (tables.orders(), tables.operations(), tables.trips()), strict=True
    ):
        write_csv(folder / name, heading.split(), rows)


class _Tables:
    def __init__(self, view: PlanView) -> None:
        self.view, self.shop = view, view.shop
        self.operations_in_order = sorted(view.schedule.operations, key=lambda op: (op.start, op.end))
        self.starts = {order_name(self.shop.jobs[op.job].name): op.start for op in reversed(self.operations_in_order)}

    def orders(self) -> list[Row]:
        return list(map(self._order, self.view.orders))

    def _order(self, order: Order) -> Row:
        chance, start, (part, quantity, _) = self.view.chance(order), self.starts.get(order.name), order.label
        late = self.view.lateness(order, exact=True) * SECONDS[self.shop.time_unit or "h"] / SECONDS["h"]
        return [
            order.name,
            part,
            quantity and plain(quantity),
            None if order.due is None else _written(self.view.deadline(order), order.due),
            None if start is None else self._time(start),
            None if order.cancelled else self._time(order.end, ending=True),
            plain(round(late, 4)),
            None if not chance or chance.on_time is None else plain(round(chance.on_time, 3)),
            chance and self._time(chance.promise, ending=True),
            "cancelled" if order.cancelled else "planned",
        ]

    def operations(self) -> list[Row]:
        view, moved = self.view, set(self.view.moved)
        return [
            [
                *self._step(op.job, op.index),
                view.description(op.job, op.index),
                op.machine,
                self._time(op.start),
                self._time(op.end, ending=op.end > op.start),
                int(op in moved),
            ]
            for op in self.operations_in_order
        ]

    def trips(self) -> list[Row]:
        """A charge is picked up when it is plugged in, and arrives when it is unplugged."""
        rows = []
        for task, origin, _ in sorted(empty_legs(self.shop, self.view.schedule), key=lambda leg: leg[0].depart):
            (_, there), (station, end) = goal_of(task), end_of(task)
            times = self._time(task.depart), self._time(there), self._time(end, ending=end > there)
            if isinstance(task, Trip):
                rows.append([task.agv, "trip", *self._step(task.job, task.index), task.origin, station, *times])
            elif isinstance(task, Charge):
                rows.append([task.agv, "charge", None, None, None, origin, station, *times])
        return rows

    def _step(self, job: int, index: int) -> Row:
        name = self.shop.jobs[job].name
        return [order_name(name), load_number(name), self.view.step_name(job, index)]

    def _time(self, time: float, ending: bool = False) -> str | float:
        return _written(date_of(self.shop, time, ending), time)


def _written(date: datetime | None, time: float) -> str | float:
    return date.isoformat(timespec="seconds") if date else plain(time)
