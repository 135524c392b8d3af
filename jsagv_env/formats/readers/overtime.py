"""Overtime for a shop that is read already, with what its tables have said of days and dates."""

import math
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime

from ...problem.errors import listed
from ...problem.shop.instance import Instance
from ...problem.shop.jobs import Job
from ...problem.shop.overtime import Overtime, Stretch, with_overtime
from ...problem.spans import without
from ...problem.timegrid import tidy
from ...problem.units import SECONDS
from ..account import note
from .cells.vocabulary import fold
from .hours import working_day
from .parts import JobLabel
from .tables.absences import Downtime


def lengthened(
    shop: Instance, overtime: Sequence[Overtime], labels: Mapping[str, JobLabel]
) -> tuple[Instance, Stretch]:
    """Lead times in days do not run in the overtime, and a date that lies within it now counts exactly."""
    unit = SECONDS[shop.time_unit or ""]
    new, stretch = with_overtime(shop, overtime, working_day(shop, unit))
    clock = new.calendar
    assert clock

    def timed(moment: datetime) -> float:
        return tidy(clock.seconds_until(moment) / unit)

    def agrees(time: float, old: float) -> bool:
        return math.isclose(stretch.back(time), old, abs_tol=1 / unit)

    def dated(old: Job, job: Job, label: JobLabel) -> Job:
        """A date counts unless the job's own time says something else."""
        if label.release and agrees(max(0.0, timed(label.release)), old.release):
            job = job._replace(release=max(0.0, timed(label.release)))
        if label.deadline and old.due is not None and agrees(timed(label.deadline), old.due):
            job = job._replace(due=timed(label.deadline))
        return job._replace(day_waits=job.day_waits or label.in_days)

    if stretch.gaps and labels:
        pairs = zip(shop.jobs, new.jobs, strict=True)
        new = new.replace(jobs=[dated(old, job, labels.get(job.name, JobLabel())) for old, job in pairs])
    return new, stretch


def overtime_of(
    shop: Instance, rows: Sequence[Downtime], downtimes: Sequence[Downtime], members: Callable[[str], Sequence[str]]
) -> list[Overtime]:
    """From the ``rows`` of its table, which may name groups with ``members``. A downtime goes before it."""
    machines = {fold(name): name for name in shop.inner_stations}

    def named(row: Downtime) -> list[str]:
        names = [row.machine] if fold(row.machine) in machines else members(row.machine)
        return [machines[fold(name)] for name in names if fold(name) in machines]

    if strangers := [f"{row.machine} ({row.place})" for row in rows if not named(row)]:
        note("left out", f"the overtime of machines that no routing uses: {listed(strangers)}", matters=True)
    return [
        Overtime(machine, *span)
        for row in rows
        for machine in named(row)
        for span in without([(row.start, row.end)], ((d.start, d.end) for d in downtimes if machine in named(d)))
    ]
