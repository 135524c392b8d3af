"""The workbook for the floor: the orders, and a list for each machine and AGV."""

from typing import Any

from ..problem.floor.movements import empty_legs, end_of, goal_of
from ..problem.json_fields import plain
from ..problem.schedule import Charge, EmptyRun, Trip
from .files import PathLike
from .moments import date_of
from .plan_view import PlanView
from .xlsx_writer import write_workbook

Row = dict[str, Any]
_MOST_WARNINGS = 5
_MOST_SHEETS = 200  # beyond that, all machines share one and all AGVs another


def write_dispatch(view: PlanView, path: PathLike) -> None:
    lists = _Lists(view)
    machines, agvs = lists.machines(), lists.agvs()
    if len(machines) + len(agvs) > _MOST_SHEETS:
        machines, agvs = (
            {f"{kind}s": [{kind: name} | row for name, rows in each.items() for row in rows]}
            for kind, each in (("Machine", machines), ("AGV", agvs))
        )
    sheets: dict[str, list[list[Any]]] = {}
    for name, rows in [("Orders", lists.orders()), *machines.items(), *agvs.items()]:
        # A column that no row fills is left out.
        header = [key for key in (rows[0] if rows else ()) if any(row[key] is not None for row in rows)]
        table = [header or ["Nothing to do"], *([row[key] for key in header] for row in rows)]
        sheets[f"{name} (2)" if name in sheets else name] = table
    more = len(view.warnings) - _MOST_WARNINGS
    write_workbook(
        path, sheets, [*view.warnings[:_MOST_WARNINGS], *[f"{more} more stand on the plan's page"] * (more > 0)]
    )


class _Lists:
    def __init__(self, view: PlanView) -> None:
        self.view, self.shop = view, view.shop
        self.unit = f" ({self.shop.time_unit})" if self.shop.time_unit else ""

    def orders(self) -> list[Row]:
        return [
            self._order(job)
            | {
                "Release": self._time(order.release) if order.release else None,
                "Due": None if order.due is None else self._time(order.due, ending=True),
                "Done": self._time(order.end, ending=True),
                f"Late{self.unit}": None if order.due is None else plain(order.late),
                f"Later than before{self.unit}": None if order.moved is None else plain(order.moved),
            }
            for job, order in enumerate(self.view.orders)
        ]

    def machines(self) -> dict[str, list[Row]]:
        lists: dict[str, list[Row]] = {name: [] for name in self.shop.machines}
        changeovers = {op: (before, start) for op, before, start, _ in self.view.changeovers()}
        for op in sorted(self.view.schedule.operations, key=lambda op: (op.start, op.end)):
            before, start = changeovers.get(op, (None, 0.0))
            lists[op.machine].append(
                {"No.": len(lists[op.machine]) + 1}
                | self._order(op.job)
                | {
                    "Step": self._step(op.job, op.index),
                    "Change over from": before,
                    "Change over at": before and self._time(start),
                    "Start": self._time(op.start),
                    "End": self._time(op.end, ending=op.end > op.start),
                    "State": self._state(op.start, op.end),
                }
            )
        return lists

    def agvs(self) -> dict[str, list[Row]]:
        lists: list[list[Row]] = [[] for _ in range(self.shop.agvs)]
        for task, _, _ in empty_legs(self.shop, self.view.schedule):
            if not isinstance(task, EmptyRun):
                lists[task.agv].append({"No.": len(lists[task.agv]) + 1} | self._errand(task))
        return {f"AGV {agv}": rows for agv, rows in enumerate(lists)}

    def _errand(self, task: Trip | Charge) -> Row:
        trip, charge = (task, None) if isinstance(task, Trip) else (None, task)
        (_, there), (station, end) = goal_of(task), end_of(task)
        return (
            {"Task": ("Carry" if trip else "Charge") if self.shop.battery else None}
            | (self._order(trip.job) if trip else dict.fromkeys(self._order(0)))
            | {
                "For step": trip and self._step(trip.job, trip.index),
                "From": trip and trip.origin,
                "To": station,
                "Set off": self._time(task.depart),
                "Pick up": trip and self._time(there),
                "Arrive": trip and self._time(end, ending=end > there),
                "Plug in": charge and self._time(there),
                "Unplug": charge and self._time(end, ending=True),
                "State": self._state(task.depart, end),
            }
        )

    def _order(self, job: int) -> Row:
        name, (part, quantity, *_) = self.view.orders[job][:2]
        return {"Order": name, "Part": part, "Quantity": quantity and plain(quantity)}

    def _step(self, job: int, index: int) -> str | int | None:
        """A number, unless that would lose a leading zero."""
        name = self.view.step_name(job, index)
        return int(name) if name.isascii() and name.isdecimal() and name[0] != "0" and len(name) < 10 else name or None

    def _time(self, time: float, ending: bool = False) -> Any:
        return date_of(self.shop, time, ending) or plain(time)

    def _state(self, start: float, end: float) -> str | None:
        now = self.view.now
        return None if now is None or start >= now else "done" if end <= now else "under way"
