"""The workbook for the floor: the orders, and a list for each machine, AGV and resource."""

import math
from bisect import bisect_left
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any

from ..problem.errors import InputError, whole
from ..problem.json_fields import plain
from ..problem.schedules.holds import Hold
from ..problem.schedules.measures import true_duration
from ..problem.schedules.movements import empty_legs, end_of, goal_of
from ..problem.schedules.schedule import Charge, EmptyRun, ScheduledOperation, Trip
from ..problem.shop.instance import Instance
from ..problem.spans import without
from ..problem.units import SECONDS
from ..timing import TimedChangeover
from .files import PathLike
from .moments import date_of, read_moment, shown_moment
from .plan_view import Order, PlanView
from .xlsx_writer import write_workbook

Row = dict[str, Any]
_MOST_WARNINGS, _MOST_PAUSES = 5, 500  # of one machine
_MOST_SHEETS = 200  # beyond that, all machines share one, and so do the AGVs and the resources
_PAGE = 45  # the rows that a printed page holds
_MOST_DAYS = 10_000
_SIGN, _ADVICE = "Done by (sign)", "How to work"


def write_dispatch(view: PlanView, path: PathLike, days: int | None = None) -> None:
    """The lists leave out what is finished, and end after so many ``days``."""
    lists = _Lists(view, end_of_days(view.shop, view.now or 0.0, days))
    kinds = {"Machine": lists.machines(), "AGV": lists.agvs(), "Resource": lists.resources()}
    named = [(name, kind, rows) for kind, own in kinds.items() for name, rows in own.items()]
    if len(named) > _MOST_SHEETS:
        named = [
            (f"{kind}s", kind, [{kind: name} | row for name, rows in own.items() for row in rows])
            for kind, own in kinds.items()
            if own
        ]
    sheets, breaks, footers = dict[str, list[list[Any]]](), dict[str, list[int]](), dict[str, str]()
    for name, kind, rows in [("Orders", "", lists.orders()), *named]:
        # A column that no row fills is left out.
        keys = dict.fromkeys(key for row in sorted(rows[: _MOST_PAUSES + 1], key=len, reverse=True) for key in row)
        header = [key for key in keys if key == _SIGN or any(row.get(key) is not None for row in rows)]
        title = f"{name} (2)" if name in sheets else name
        sheets[title] = [header or ["Nothing to do"], *([row.get(key) for key in header] for row in rows)]
        breaks[title] = _page_breaks(rows)
        if view.outlook and kind == "Machine":
            footers[title] = view.outlook.advice
    if view.outlook:
        sheets[f"{_ADVICE} (2)" if _ADVICE in sheets else _ADVICE] = [[view.outlook.advice]]
    warnings = list(view.warnings[:_MOST_WARNINGS])
    if len(view.warnings) > _MOST_WARNINGS:
        warnings.append(f"{len(view.warnings) - _MOST_WARNINGS} more stand on the plan's page")
    start = f"from {shown_moment(view.shop, view.now or 0.0)}, " if view.shop.calendar or view.now else ""
    write_workbook(path, sheets, warnings, f"Plan {start}made {datetime.now():%Y-%m-%d %H:%M}", breaks, footers)


def end_of_days(shop: Instance, now: float, days: int | None) -> float:
    """The day of ``now`` is the first, and a day without any work does not count."""
    if days is None:
        return math.inf
    if whole(days, "--days", least=1) > _MOST_DAYS:
        return math.inf
    if shop.time_unit is None:
        raise InputError("--days needs times with a unit; give one with --time-unit")
    for _ in range(days):
        today = date_of(shop, now)
        if today is None or today.year == datetime.max.year:
            now += SECONDS["d"] / SECONDS[shop.time_unit]
        else:
            now = read_moment(shop, datetime.combine(today.date(), datetime.min.time()) + timedelta(days=1))
    return now


def _page_breaks(rows: list[Row]) -> list[int]:
    """A day begins a new page, unless it fits on the one that is begun."""
    breaks, number, filled = [], 1, 0
    for _, day in groupby(rows, _day):
        count = len(list(day))
        if filled and filled + count > _PAGE and count <= _PAGE:
            breaks.append(number)
            filled = 0
        number, filled = number + count, (filled + count - 1) % _PAGE + 1
    return breaks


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
    """Of what ends after ``now`` and begins before ``until``."""

    def __init__(self, view: PlanView, until: float) -> None:
        self.view, self.shop, self.until = view, view.shop, until
        self.unit = f" ({self.shop.time_unit})" if self.shop.time_unit else ""
        self._machines = {(op.job, op.index): op.machine for op in view.schedule.operations}
        self._moved = set(view.moved)

    def orders(self) -> list[Row]:
        view = self.view
        return [
            _names_of(order)
            | {
                "Loads": loads if (loads := len(self.shop.orders[order.name])) > 1 else None,
                "Release": self._time(order.release) if order.release else None,
                "Due": self._due(order),
                "Done": "cancelled" if order.cancelled else self._time(order.end, ending=True),
                f"Late{self.unit}": None if order.due is None else self._span(view.lateness(order)),
                "Chance (%)": None if not chance or chance.on_time is None else round(100 * chance.on_time),
                "Promise": chance and self._time(chance.promise, ending=True),
                f"Later than before{self.unit}": None if order.moved is None else self._span(view.delay(order)),
            }
            for order, chance in zip(view.orders, map(view.chance, view.orders), strict=True)
            if order.cancelled or self._is_open(0.0, order.end)
        ]

    def machines(self) -> dict[str, list[Row]]:
        operations: dict[str, list[ScheduledOperation]] = {name: [] for name in self.shop.machines}
        changeovers = {each.needed.operation: each for each in self.view.changeovers()}
        for op in sorted(self.view.schedule.operations, key=lambda op: (op.start, op.end)):
            if self._is_open(changeovers[op].start if op in changeovers else op.start, op.end):
                operations[op.machine].append(op)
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
            "Due": self._due(self.view.jobs[op.job]),
            "State": self._state(op.start) or self._change(op),
            _SIGN: None,
        }

    def _change(self, op: ScheduledOperation) -> str | None:
        """Since the plan before."""
        slot = self.view.slots.get((op.job, op.index))
        if slot is None:
            return "new" if self.view.slots else None
        if op not in self._moved:
            return None
        when = date_of(self.shop, slot.start)
        if slot.machine != op.machine:
            return f"moved from {slot.machine}"
        return f"moved from {f'{when:%a %H:%M}' if when else self._span(slot.start)}"

    def _stops(self, machine: str, operations: list[ScheduledOperation]) -> list[tuple[float, Row]]:
        """Its breakdowns and downtimes, and the other pauses that interrupt an operation."""
        spans = [(each.start, each.end, "Down") for each in self.view.schedule.breakdowns if each.machine == machine]
        downtimes = [each for each in self.view.downtimes if each.machine == machine]
        spans += [(start, end, reason or "Pause") for _, start, end, reason in downtimes]
        rota, last = self.shop.rotas.get(machine), max((op.end for op in operations), default=0.0)
        if rota and len(rota.pattern) * last <= 10 * _MOST_PAUSES * (rota.cycle or 1.0):
            starts = [op.start for op in operations]
            pauses = [
                (start, end, "Pause")
                for start, end in without(rota.until(last), ((each.start, each.end) for each in downtimes))
                if (place := bisect_left(starts, start)) and operations[place - 1].end > start
            ]
            spans += pauses[:_MOST_PAUSES]
        return [
            (
                start,
                {
                    "Operation": kind,
                    "Start": self._time(start, ending=kind == "Pause"),
                    "End": self._time(end, ending=kind not in ("Pause", "Down")),
                },
            )
            for start, end, kind in spans
            if start < end and start < self.view.schedule.makespan and self._is_open(start, end)
        ]

    def resources(self) -> dict[str, list[Row]]:
        lists = {name: [h for h in holds if self._is_open(h.start, h.end)] for name, holds in self.view.holds.items()}
        return {name: [{"No.": n} | self._hold(hold) for n, hold in enumerate(own, 1)] for name, own in lists.items()}

    def _hold(self, hold: Hold) -> Row:
        return self._order(hold.job) | {
            "Step": self._step(hold.job, hold.index),
            "Operation": self.view.description(hold.job, hold.index),
            "Task": "Set up" if hold.for_setup else "Run",
            "At": hold.machine,
            "Amount": None if hold.amount == 1 else plain(hold.amount),
            "Start": self._time(hold.start),
            "End": self._time(hold.end, ending=True),
            "State": self._state(hold.start),
            _SIGN: None,
        }

    def agvs(self) -> dict[str, list[Row]]:
        lists: list[list[Row]] = [[] for _ in range(self.shop.agvs)]
        for task, _, _ in empty_legs(self.shop, self.view.schedule):
            if not isinstance(task, EmptyRun) and self._is_open(task.depart, end_of(task)[1]):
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
                "State": self._state(task.depart),
                _SIGN: None,
            }
        )

    def _order(self, job: int) -> Row:
        return _names_of(self.view.jobs[job])

    def _due(self, order: Order) -> Any:
        return None if order.due is None else self.view.due_date(order) or self._span(order.due)

    def _step(self, job: int, index: int) -> str | int | None:
        """A number, unless that would lose a leading zero."""
        name = self.view.step_name(job, index)
        return int(name) if name.isascii() and name.isdecimal() and name[0] != "0" and len(name) < 10 else name or None

    def _span(self, time: float) -> float:
        """With as many digits as people read."""
        if self.shop.time_unit in ("s", "min"):
            return plain(round(time, 1) + 0.0)  # no -0
        return plain(round(time, 2) if abs(time) >= 1 else float(f"{time:.3g}"))

    def _time(self, time: float, ending: bool = False, exact: bool = False) -> Any:
        """A date is to the minute, unless it is ``exact`` or the shop counts in seconds."""
        date = date_of(self.shop, time, ending)
        if date is None:
            return self._span(time)
        return date if exact or self.shop.time_unit == "s" else date - timedelta(seconds=date.second)

    def _is_open(self, start: float, end: float) -> bool:
        now = self.view.now or 0.0
        return (end > now or start >= now) and start < self.until

    def _state(self, start: float) -> str | None:
        return "under way" if start < (self.view.now or 0.0) else None
