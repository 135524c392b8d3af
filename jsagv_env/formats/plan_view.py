"""A schedule as a planner sees it: by order, and beside the plan that it replaces."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cached_property
from typing import NamedTuple

from ..problem.schedules.changes import Slot, is_moved, tolerance_of
from ..problem.schedules.holds import Hold, holds_by_resource
from ..problem.schedules.measures import releases_and_ends, true_duration
from ..problem.schedules.schedule import Schedule, ScheduledOperation
from ..problem.schedules.shares import TimeShares, time_shares
from ..problem.shop.instance import Instance
from ..problem.timegrid import tidy_sum
from ..problem.units import SECONDS
from ..timing import TimedChangeover, changeovers_in, outages_of, timed_span
from .moments import date_of, read_moment, shown_date, shown_span, wall_span
from .readers import JobLabel, fold, step_name

_LIKELY = 0.8


class Order(NamedTuple):
    name: str
    label: JobLabel
    release: float
    due: float | None
    end: float
    late: float  # 0 if it is in time
    moved: float | None  # how much later it ends than in the plan before; None if it was not in that
    cancelled: bool = False
    job: int = 0  # of several loads, the one that is done last


class Downtime(NamedTuple):
    machine: str
    start: float
    end: float
    reason: str


class Chance(NamedTuple):
    on_time: float | None  # the share of the runs; None without a due date
    promise: float  # the end that holds nine times in ten


class Outlook(NamedTuple):
    """If times ``vary`` and the floor works in a ``way``, which the ``advice`` explains."""

    vary: float
    way: str
    advice: str
    mean: float  # of the objective
    in_sequence: float | None  # the same if the floor keeps its sequences instead
    chances: Mapping[str, Chance]  # by order


def _beyond(end: float, mark: float) -> float:
    return 0.0 if math.isclose(end, mark, rel_tol=1e-10) else tidy_sum(end - mark)


@dataclass(frozen=True)
class PlanView:
    """After a replan, all before ``now`` was fixed, and the jobs had their ``earlier_ends``.

    Their operations had the ``slots``, by job and index. The ``warnings`` are those of reading the shop, and
    the ``reasons`` are the downtimes of its ``Catalogue``.
    """

    shop: Instance
    schedule: Schedule
    labels: Mapping[str, JobLabel] = field(default_factory=dict)
    now: float | None = None
    earlier_ends: Sequence[float | None] = ()
    warnings: Sequence[str] = ()
    slots: Mapping[tuple[int, int], Slot] = field(default_factory=dict)
    outlook: Outlook | None = None
    reasons: Sequence[tuple[str, str, str, str]] = ()

    @cached_property
    def jobs(self) -> list[Order]:
        """Each as an order of its own."""
        releases, ends = releases_and_ends(self.shop, self.schedule)
        cancelled, earlier = {each.job for each in self.schedule.cancelled}, dict(enumerate(self.earlier_ends))
        return [
            Order(
                job.name,
                self.labels.get(job.name, JobLabel(job.family)),
                release,
                job.due,
                end,
                0.0 if job.due is None or number in cancelled else max(0.0, _beyond(end, job.due)),
                None
                if (before := earlier.get(number)) is None
                else 0.0
                if number in cancelled
                else _beyond(end, before),
                number in cancelled,
                number,
            )
            for number, (job, release, end) in enumerate(zip(self.shop.jobs, releases, ends, strict=True))
        ]

    @cached_property
    def orders(self) -> list[Order]:
        """One that travels in several loads is done when its last load is."""
        return [self._of_loads(name, [self.jobs[job] for job in jobs]) for name, jobs in self.shop.orders.items()]

    def _of_loads(self, name: str, loads: list[Order]) -> Order:
        going = [load for load in loads if not load.cancelled] or loads
        last = max(going, key=lambda load: load.end)
        if len(loads) == 1:
            return last._replace(name=name)
        quantities, earlier = (
            [load.label.quantity or 0.0 for load in going],
            [load.end - load.moved for load in going if load.moved is not None],
        )
        return last._replace(
            name=name,
            label=JobLabel(last.label.part, tidy_sum(sum(quantities)) or None, due=last.label.due),
            release=min(load.release for load in loads),
            moved=_beyond(last.end, max(earlier)) if earlier else None,
        )

    def due_date(self, order: Order) -> datetime | date | None:
        """As it was typed, so a day without a time stays one. ``None`` without a due time or a calendar."""
        if order.due is None or not self.shop.calendar:
            return None
        typed = order.label.deadline
        if typed and math.isclose(read_moment(self.shop, typed), order.due, rel_tol=1e-9, abs_tol=1e-9):
            return order.label.due
        return date_of(self.shop, order.due, ending=True)

    def deadline(self, order: Order) -> datetime | None:
        """The moment at which it is due. For a day, that is the end of its work, or else its last second."""
        due = self.due_date(order)
        if due is None or isinstance(due, datetime):
            return due
        work_ends = date_of(self.shop, order.due or 0.0, ending=True)
        return work_ends if work_ends and work_ends.date() == due else datetime.combine(due, time(23, 59, 59))

    def shown_due(self, order: Order) -> str:
        due = self.due_date(order)
        if due is None:
            return "" if order.due is None else shown_span(self.shop, order.due)
        return shown_date(due) if isinstance(due, datetime) else f"{due:%a %Y-%m-%d}"

    def lateness(self, order: Order, exact: bool = False) -> float:
        """On the wall clock. Unless it is ``exact``, it drops its seconds, as the dates beside it do."""
        deadline = self.deadline(order) if order.late else None
        if deadline is None:
            return order.late
        span, unit = max(0.0, wall_span(self.shop, deadline, order.end)), SECONDS[self.shop.time_unit or ""]
        minutes = round(span * unit) // 60
        return span if exact or not minutes else minutes * 60 / unit

    def delay(self, order: Order) -> float:
        """How much later it ends than in the plan before, on the wall clock. A shift too small to count is 0."""
        if order.moved is None or abs(order.moved) <= self.tolerance:
            return 0.0
        return wall_span(self.shop, order.end - order.moved, order.end)

    @cached_property
    def late_orders(self) -> list[Order]:
        """The latest first."""
        return sorted((order for order in self.orders if order.late), key=lambda order: -self.lateness(order))

    @cached_property
    def downtimes(self) -> list[Downtime]:
        """With a calendar, a pause that comes once may be a mere night, so only those with a known cause count."""
        shop = self.shop
        if not shop.calendar:
            return [Downtime(*pause[:3], "") for pause in shop.pauses if not pause.every and pause.start < pause.end]

        def timed(moment: str) -> float:
            return max(0.0, read_moment(shop, datetime.fromisoformat(moment)))

        machines = {fold(name): name for name in shop.machines}
        found = [
            Downtime(machines[fold(name)], timed(start), timed(end), reason)
            for name, start, end, reason in self.reasons
            if fold(name) in machines
        ]
        return [each for each in found if each.start < each.end]

    def chance(self, order: Order) -> Chance | None:
        return self.outlook.chances.get(order.name) if self.outlook else None

    @cached_property
    def at_risk(self) -> list[tuple[Order, Chance]]:
        """The orders that the plan has in time but that may well be late, the least likely first."""
        pairs = [(order, chance) for order in self.orders if not order.late and (chance := self.chance(order))]
        doubtful = [
            (order, chance) for order, chance in pairs if chance.on_time is not None and chance.on_time < _LIKELY
        ]
        return sorted(doubtful, key=lambda pair: pair[1].on_time or 0.0)

    @cached_property
    def holds(self) -> dict[str, list[Hold]]:
        """By resource and in order of time, for those that are used."""
        return holds_by_resource(self.shop, self.schedule)

    @cached_property
    def moved(self) -> list[ScheduledOperation]:
        """In order of time."""
        tolerance, slots = self.tolerance, self.slots
        moved = (op for op in self.schedule.operations if is_moved(op, slots.get((op.job, op.index)), tolerance))
        return sorted(moved, key=lambda op: op.start)

    @cached_property
    def tolerance(self) -> float:
        return tolerance_of(self.shop)

    @cached_property
    def shares(self) -> TimeShares:
        """Unlike in ``time_shares``, a routing's set-up counts as changing over."""
        shares = time_shares(self.shop, self.schedule)
        for op in self.schedule.operations:
            if share := self.setup(op) / (self.schedule.makespan or 1.0):
                own = shares.machines[op.machine]
                shares.machines[op.machine] = own._replace(
                    working=own.working - share, changeover=own.changeover + share
                )
        return shares

    @cached_property
    def busiest(self) -> list[str]:
        """The machines, by the share of the time in which they can work that they are busy."""
        shares = self.shares.machines
        return sorted(shares, key=lambda name: -shares[name].busy / max(1e-9, 1 - shares[name].unavailable))

    def step_name(self, job: int, index: int) -> str:
        return step_name(self.jobs[job].label, len(self.shop.jobs[job].operations), index)

    def description(self, job: int, index: int) -> str | None:
        texts = self.jobs[job].label.descriptions
        return texts[index] or None if index < len(texts) else None

    def setup(self, op: ScheduledOperation) -> float:
        """The part of its duration that its routing calls set-up. A step that has no other time is work."""
        if not (setups := self.jobs[op.job].label.setups):
            return 0.0
        machines = [machine for machine, _ in self.shop.jobs[op.job].operations[op.index].options]
        setup = setups[op.index][machines.index(op.machine)]
        return setup if setup < true_duration(self.shop, op) else 0.0

    def changeovers(self) -> Iterator[TimedChangeover]:
        """As ``changeovers_in``; but one that has the time to begin at ``now`` is not shown in the past."""
        shop, outages = self.shop, outages_of(self.schedule.breakdowns)
        for needed, start, end in changeovers_in(shop, self.schedule):
            op = needed.operation
            if self.now is not None and start < self.now <= op.start and not needed.uses:
                later = timed_span(shop, op.machine, outages.get(op.machine), self.now, needed.time)
                start, end = later if later[1] <= op.start * (1 + 1e-12) else (start, end)
            yield TimedChangeover(needed, start, end)
