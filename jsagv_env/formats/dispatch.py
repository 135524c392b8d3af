"""The workbook for the floor: the orders, and a list for each machine and AGV."""

from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from ..problem.json_fields import plain
from ..problem.schedules.measures import true_duration
from ..problem.schedules.movements import empty_legs, end_of, goal_of
from ..problem.schedules.schedule import Charge, EmptyRun, ScheduledOperation, Trip
from .files import PathLike
from .moments import date_of, shown_moment
from .plan_view import PlanView
from .xlsx_writer import write_workbook

Row = dict[str, Any]
_MOST_WARNINGS, _MOST_PAUSES = 5, 500  # of one machine
_MOST_SHEETS = 200  # beyond that, all machines share one and all AGVs another
_SIGN = "Done by (sign)"


def write_dispatch(view: PlanView, path: PathLike) -> None:
    lists = _Lists(view)
    machines, agvs = lists.machines(), lists.agvs()
    if len(machines) + len(agvs) > _MOST_SHEETS:
        machines, agvs = (
            {f"{kind}s": [{kind: name} | row for name, rows in each.items() for row in rows]}
            for kind, each in (("Machine", machines), ("AGV", agvs))
        )
    sheets, breaks = dict[str, list[list[Any]]](), dict[str, list[int]]()
    for name, rows in [("Orders", lists.orders()), *machines.items(), *agvs.items()]:
        # A column that no row fills is left out.
        keys = dict.fromkeys(key for row in sorted(rows[: _MOST_PAUSES + 1], key=len, reverse=True) for key in row)
        header = [key for key in keys if key == _SIGN or any(row.get(key) is not None for row in rows)]
        title = f"{name} (2)" if name in sheets else name
        sheets[title] = [header or ["Nothing to do"], *([row.get(key) for key in header] for row in rows)]
        breaks[title] = [number for number, (a, b) in enumerate(pairwise(map(_day, rows)), 2) if a != b]
    warnings = list(view.warnings[:_MOST_WARNINGS])
    if len(view.warnings) > _MOST_WARNINGS:
        warnings.append(f"{len(view.warnings) - _MOST_WARNINGS} more stand on the plan's page")
    start = f"from {shown_moment(view.shop, view.now or 0.0)}, " if view.shop.calendar or view.now else ""
    write_workbook(path, sheets, warnings, f"Plan {start}made {datetime.now():%Y-%m-%d %H:%M}", breaks)


def _day(row: Row) -> Any:
    moment = row.get("Start", row.get("Set off"))
    return moment.date() if isinstance(moment, datetime) else None


class _Lists:
    def __init__(self, view: PlanView) -> None:
        self.view, self.shop = view, view.shop
        self.unit = f" ({self.shop.time_unit})" if self.shop.time_unit else ""
        self._machines = {(op.job, op.index): op.machine for op in view.schedule.operations}

    def orders(self) -> list[Row]:
        return [
            self._order(job)
            | {
                "Release": self._time(order.release) if order.release else None,
                "Due": self._due(job),
                "Done": "cancelled" if order.cancelled else self._time(order.end, ending=True),
                f"Late{self.unit}": None if order.due is None else self._span(order.late),
                f"Later than before{self.unit}": None if order.moved is None else self._span(order.moved),
            }
            for job, order in enumerate(self.view.orders)
        ]

    def machines(self) -> dict[str, list[Row]]:
        operations: dict[str, list[ScheduledOperation]] = {name: [] for name in self.shop.machines}
        for op in sorted(self.view.schedule.operations, key=lambda op: (op.start, op.end)):
            operations[op.machine].append(op)
        changeovers = {op: (before, start) for op, before, start, _ in self.view.changeovers()}
        lists = {}
        for machine, own in operations.items():
            rows = [
                (op.start, {"No.": n} | self._work(op, *changeovers.get(op, (None, 0.0))))
                for n, op in enumerate(own, 1)
            ]
            lists[machine] = [row for _, row in sorted([*rows, *self._stops(machine, own)], key=lambda pair: pair[0])]
        return lists

    def _work(self, op: ScheduledOperation, family: str | None, changing: float) -> Row:
        shop, job, setup = self.shop, self.shop.jobs[op.job], self.view.setup(op)
        return self._order(op.job) | {
            "Step": self._step(op.job, op.index),
            "Operation": self.view.description(op.job, op.index),
            "Change over from": family,
            "Change over at": family and self._time(changing),
            "Start": self._time(op.start),
            "End": self._time(op.end, ending=op.end > op.start),
            f"Set-up{self.unit}": self._span(setup) or None,
            f"Run{self.unit}": self._span(true_duration(shop, op) - setup),
            f"Lead time{self.unit}": self._span(job.wait_after(op.index)) or None,
            "Comes from": self._machines.get((op.job, op.index - 1), job.at or shop.source),
            "Goes to": self._machines.get((op.job, op.index + 1), shop.sink if shop.return_trip else None),
            "Due": self._due(op.job),
            "State": self._state(op.start, op.end),
            _SIGN: None,
        }

    def _stops(self, machine: str, operations: list[ScheduledOperation]) -> list[tuple[float, Row]]:
        """Its breakdowns, and the pauses that hold up its work."""
        stops = [each for each in self.view.schedule.breakdowns if each.machine == machine and each.start < each.end]
        spans = [(each.start, each.end, "Down") for each in stops]
        rota, last = self.shop.rotas.get(machine), max((op.end for op in operations), default=0.0)
        works = any(op.end > op.start for op in operations)
        if rota and works and len(rota.pattern) * last <= 10 * _MOST_PAUSES * (rota.cycle or 1.0):
            pauses = [(start, end, "Pause") for start, end in rota.until(last) if end > operations[0].start]
            spans += pauses[:_MOST_PAUSES]
        return [
            (start, {"Operation": kind, "Start": self._time(start, ending=True), "End": self._time(end)})
            for start, end, kind in spans
        ]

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
                "Set off": self._time(task.depart, exact=True),
                "Pick up": trip and self._time(there, exact=True),
                "Arrive": trip and self._time(end, ending=end > there, exact=True),
                "Plug in": charge and self._time(there, exact=True),
                "Unplug": charge and self._time(end, ending=True, exact=True),
                "State": self._state(task.depart, end),
                _SIGN: None,
            }
        )

    def _order(self, job: int) -> Row:
        name, (part, quantity, _) = self.view.orders[job][:2]
        return {"Order": name, "Part": part, "Quantity": quantity and plain(quantity)}

    def _due(self, job: int) -> Any:
        due = self.view.orders[job].due
        return None if due is None else self._time(due, ending=True)

    def _step(self, job: int, index: int) -> str | int | None:
        """A number, unless that would lose a leading zero."""
        name = self.view.step_name(job, index)
        return int(name) if name.isascii() and name.isdecimal() and name[0] != "0" and len(name) < 10 else name or None

    def _span(self, time: float) -> float:
        """With as many digits as people read."""
        return plain(
            round(time, 1 if self.shop.time_unit in ("s", "min") else 2) if abs(time) >= 1 else float(f"{time:.3g}")
        )

    def _time(self, time: float, ending: bool = False, exact: bool = False) -> Any:
        """A date is to the minute, unless it is ``exact`` or the shop counts in seconds."""
        date = date_of(self.shop, time, ending)
        if date is None:
            return self._span(time)
        return date if exact or self.shop.time_unit == "s" else date - timedelta(seconds=date.second)

    def _state(self, start: float, end: float) -> str | None:
        now = self.view.now
        return None if now is None or start >= now else "done" if end <= now else "under way"
