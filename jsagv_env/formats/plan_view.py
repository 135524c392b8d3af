"""A schedule as a planner sees it: by order, and beside the plan that it replaces."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..problem.instance import Instance
from ..problem.measures import releases_and_ends
from ..problem.schedule import Schedule, ScheduledOperation
from ..timing import changeovers_in, outages_of, timed_span
from .readers import JobLabel


class Order(NamedTuple):
    name: str
    label: JobLabel
    release: float
    due: float | None
    end: float
    late: float  # 0 if it is in time
    moved: float | None  # how much later it ends than in the plan before; None if it was not in that


@dataclass(frozen=True)
class PlanView:
    """After a replan, all before ``now`` was fixed, and the jobs had their ``earlier_ends``.

    The ``warnings`` are those of reading the shop.
    """

    shop: Instance
    schedule: Schedule
    labels: Mapping[str, JobLabel] = field(default_factory=dict)
    now: float | None = None
    earlier_ends: Sequence[float] = ()
    warnings: Sequence[str] = ()

    @cached_property
    def orders(self) -> list[Order]:
        def beyond(time: float, mark: float) -> float:
            return 0.0 if math.isclose(time, mark, rel_tol=1e-12) else float(f"{time - mark:.12g}")

        releases, ends = releases_and_ends(self.shop, self.schedule)
        return [
            Order(
                job.name,
                self.labels.get(job.name, JobLabel(job.family)),
                release,
                job.due,
                end,
                0.0 if job.due is None else max(0.0, beyond(end, job.due)),
                beyond(end, self.earlier_ends[number]) if number < len(self.earlier_ends) else None,
            )
            for number, (job, release, end) in enumerate(zip(self.shop.jobs, releases, ends, strict=True))
        ]

    def step_name(self, job: int, index: int) -> str:
        """The planner's own, or else counted from 1; empty for the trip to the sink."""
        names = self.orders[job].label.steps
        return "" if index == len(self.shop.jobs[job].operations) else names[index] if names else str(index + 1)

    def changeovers(self) -> Iterator[tuple[ScheduledOperation, str, float, float]]:
        """As ``changeovers_in``; but one that has the time to begin at ``now`` is not shown in the past."""
        shop, outages = self.shop, outages_of(self.schedule.breakdowns)
        for op, before, start, end in changeovers_in(shop, self.schedule):
            if self.now is not None and start < self.now <= op.start:
                time = shop.changeover(op.machine, before, shop.jobs[op.job].kind)
                later = timed_span(shop, op.machine, outages.get(op.machine), self.now, time)
                start, end = later if later[1] <= op.start * (1 + 1e-12) else (start, end)
            yield op, before, start, end
