"""The workbook for the floor: the orders, and a list for each machine, AGV and resource."""

from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from ..problem.json_fields import plain
from ..problem.schedules.holds import Hold
from ..problem.schedules.measures import true_duration
from ..problem.schedules.movements import empty_legs, end_of, goal_of
from ..problem.schedules.schedule import Charge, EmptyRun, ScheduledOperation, Trip
from ..timing import TimedChangeover
from .files import PathLike
from .moments import date_of, shown_moment
from .plan_view import Order, PlanView
from .xlsx_writer import write_workbook

Row = dict[str, Any]
_MOST_WARNINGS, _MOST_PAUSES = 5, 500  # of one machine
_MOST_SHEETS = 200  # beyond that, all machines share one, and so do the AGVs and the resources
_SIGN, _ADVICE = "Done by (sign)", "How to work"


def write_dispatch(view: PlanView, path: PathLike) -> None:
    lists = _Lists(view)
    kinds = {"Machine": lists.machines(), "AGV": lists.agvs(), "Resource": lists.resources()}
    named = [each for own in kinds.values() for each in own.items()]
    machine_sheets = len(kinds["Machine"])
    if len(named) > _MOST_SHEETS:
        machine_sheets = 1
        named = [
            (f"{kind}s", [{kind: name} | row for name, rows in own.items() for row in rows])
            for kind, own in kinds.items()
            if own
        ]
    sheets, breaks = dict[str, list[list[Any]]](), dict[str, list[int]]()
    for name, rows in [("Orders", lists.orders()), *named]:
        # A column that no row fills is left out.
        keys = dict.fromkeys(key for row in sorted(rows[: _MOST_PAUSES + 1], key=len, reverse=True) for key in row)
        header = [key for key in keys if key == _SIGN or any(row.get(key) is not None for row in rows)]
        title = f"{name} (2)" if name in sheets else name
        sheets[title] = [header or ["Nothing to do"], *([row.get(key) for key in header] for row in rows)]
        breaks[title] = [number for number, (a, b) in enumerate(pairwise(map(_day, rows)), 2) if a != b]
    warnings = list(view.warnings[:_MOST_WARNINGS])
    if len(view.warnings) > _MOST_WARNINGS:
        warnings.append(f"{len(view.warnings) - _MOST_WARNINGS} more stand on the plan's page")
    advice = {}
    if view.outlook:
        advice = dict.fromkeys(list(sheets)[1 : 1 + machine_sheets], view.outlook.advice)
        sheets[_ADVICE if _ADVICE not in sheets else f"{_ADVICE} (2)"] = [[view.outlook.advice]]
    start = f"from {shown_moment(view.shop, view.now or 0.0)}, " if view.shop.calendar or view.now else ""
    write_workbook(path, sheets, warnings, f"Plan {start}made {datetime.now():%Y-%m-%d %H:%M}", breaks, advice)


def _day(row: Row) -> Any:
    moment = row.get("Start", row.get("Set off"))
    return moment.date() if isinstance(moment, datetime) else None


def _names_of(order: Order) -> Row:
    part, quantity, _ = order.label
    return {"Order": order.name, "Part": part, "Quantity": quantity and plain(quantity)}


def _listed(uses: Any) -> str | None:
    """As a routing names them."""
    names = [name if n == 1 else f"{name} {n:.0%}" if n < 1 else f"{n:g} x {name}" for name, n in dict(uses).items()]
    return ", ".join(names) or None


class _Lists:
    def __init__(self, view: PlanView) -> None:
        self.view, self.shop = view, view.shop
        self.unit = f" ({self.shop.time_unit})" if self.shop.time_unit else ""
        self._machines = {(op.job, op.index): op.machine for op in view.schedule.operations}

    def orders(self) -> list[Row]:
        return [
            _names_of(order)
            | {
                "Loads": loads if (loads := len(self.shop.orders[order.name])) > 1 else None,
                "Release": self._time(order.release) if order.release else None,
                "Due": self._due(order.job),
                "Done": "cancelled" if order.cancelled else self._time(order.end, ending=True),
                f"Late{self.unit}": None if order.due is None else self._span(order.late),
                "Chance": (chance := self.view.chance(order)) and chance.on_time,
                "Nine times in ten": chance and self._time(chance.promise, ending=True),
                f"Later than before{self.unit}": None if order.moved is None else self._span(order.moved),
            }
            for order in self.view.orders
        ]

    def machines(self) -> dict[str, list[Row]]:
        operations: dict[str, list[ScheduledOperation]] = {name: [] for name in self.shop.machines}
        for op in sorted(self.view.schedule.operations, key=lambda op: (op.start, op.end)):
            operations[op.machine].append(op)
        changeovers = {each.needed.operation: each for each in self.view.changeovers()}
        lists = {}
        for machine, own in operations.items():
            rows = [(op.start, {"No.": n} | self._work(op, changeovers.get(op))) for n, op in enumerate(own, 1)]
            lists[machine] = [row for _, row in sorted([*rows, *self._stops(machine, own)], key=lambda pair: pair[0])]
        return lists

    def _work(self, op: ScheduledOperation, changeover: TimedChangeover | None) -> Row:
        shop, job, setup = self.shop, self.shop.jobs[op.job], self.view.setup(op)
        shared = changeover.needed.setup if changeover else None
        return self._order(op.job) | {
            "Step": self._step(op.job, op.index),
            "Operation": self.view.description(op.job, op.index),
            "Change over from": (changeover and changeover.needed.names(shop)[0]) or None,
            "Change over at": changeover and self._time(changeover.start),
            "Set-up by": shared and _listed(shared.uses),
            "Uses": _listed(job.tooling(op.index).uses),
            "Start": self._time(op.start),
            "End": self._time(op.end, ending=op.end > op.start),
            f"Set-up{self.unit}": self._span(shared.time if shared else setup) or None,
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

    def resources(self) -> dict[str, list[Row]]:
        return {
            name: [{"No.": number} | self._hold(hold) for number, hold in enumerate(holds, 1)]
            for name, holds in self.view.holds.items()
        }

    def _hold(self, hold: Hold) -> Row:
        return self._order(hold.job) | {
            "Step": self._step(hold.job, hold.index),
            "Operation": self.view.description(hold.job, hold.index),
            "Task": "Set up" if hold.for_setup else "Run",
            "At": hold.machine,
            "Amount": None if hold.amount == 1 else plain(hold.amount),
            "Start": self._time(hold.start),
            "End": self._time(hold.end, ending=True),
            "State": self._state(hold.start, hold.end),
            _SIGN: None,
        }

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
        return _names_of(self.view.jobs[job])

    def _due(self, job: int) -> Any:
        due = self.view.jobs[job].due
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
