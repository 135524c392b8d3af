"""Overtime. Where the clock stood still it now runs, so all later times grow and keep their dates."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from .. import size_caps
from ..floor.pauses import Pause, Span
from ..floor.working_days import WorkingDays
from ..spans import merged, without
from ..timegrid import tidy
from ..units import SECONDS
from .instance import Instance
from .jobs import Job
from .start import Start


class Overtime(NamedTuple):
    """A ``machine`` also works from ``start`` to ``end``."""

    machine: str
    start: datetime
    end: datetime


class Stretch(NamedTuple):
    """From a clock to a longer one. Each of the ``gaps`` is a time on the old clock, and how much comes in there."""

    gaps: Sequence[tuple[float, float]] = ()

    def __call__(self, time: float, ending: bool = False) -> float:
        """At a gap, an ``ending`` and the time 0 lie before it, and all else after."""
        before = ending or not time
        added = sum(length for at, length in self.gaps if at < time or (at == time and not before))
        return tidy(time + added) if added else time

    def back(self, time: float) -> float:
        """From the longer clock. No time passes in a gap."""
        return time - sum(max(0.0, min(time, end) - start) for start, end in self.spans)

    @property
    def spans(self) -> list[Span]:
        """The gaps on the longer clock."""
        return merged((self(at, ending=True), self(at, ending=True) + self._length_at(at)) for at, _ in self.gaps)

    def _length_at(self, time: float) -> float:
        return sum(length for at, length in self.gaps if at == time)


def with_overtime(shop: Instance, overtime: Sequence[Overtime], day: float) -> tuple[Instance, Stretch]:
    """For a ``shop`` with a calendar. A working ``day`` is so long, unless the shop knows better."""
    assert shop.calendar and shop.time_unit
    old, unit = shop.calendar, SECONDS[shop.time_unit]
    hours = merged((max(each.start, old.start), each.end) for each in overtime)
    stops = [stop for span in hours for stop in old.stops(*span)]
    stretch = Stretch([(tidy(old.seconds_until(a) / unit), tidy((b - a).total_seconds() / unit)) for a, b in stops])
    new = replace(old, overtime=[*old.overtime, *stops])

    own: dict[str, list[Span]] = defaultdict(list)
    for machine, *span in overtime:
        start, end = (max(0.0, tidy(new.seconds_until(moment) / unit)) for moment in span)
        own[machine].append((start, end))
    last = max((old.seconds_until(end) / unit for _, end in hours), default=0.0)
    pauses = [
        pause
        for name in shop.inner_stations
        for pause in _stretched(name, (each for each in shop.pauses if each.machine == name), stretch, last, own[name])
    ]
    days = shop.working_days
    if stops:
        days = days or WorkingDays(day, ())
        days = days._replace(off=[pause[1:] for pause in _stretched("", days.pauses, stretch, last, [])])
    jobs = [_stretched_job(job, stretch) for job in shop.jobs]
    changes = {"jobs": jobs, "start": _stretched_start(shop.start, stretch), "pauses": pauses, "working_days": days}
    return shop.replace(calendar=new, **changes), stretch


def _stretched(machine: str, pauses: Iterable[Pause], stretch: Stretch, last: float, own: list[Span]) -> list[Pause]:
    """It stands still in all gaps but for its ``own`` overtime. Pauses repeat only beyond the ``last`` overtime."""
    if not (stretch.gaps or own):
        return list(pauses)
    once, repeating = list[Span](), list[Pause]()
    for _, start, end, every in pauses:
        turns = max(0, math.floor((last - start) / every) + 1) if every else 1
        size_caps.at_most(len(once) + turns, size_caps.PAUSES, "pauses before the end of the overtime")
        once += [(tidy(start + turn * (every or 0)), tidy(end + turn * (every or 0))) for turn in range(turns)]
        if every:
            start, end = tidy(start + turns * every), tidy(end + turns * every)
            repeating.append(Pause(machine, stretch(start), stretch(end), every))
    spans = [(stretch(start), stretch(end, ending=True)) for start, end in once]
    return [*(Pause(machine, *span) for span in without([*spans, *stretch.spans], own)), *repeating]


def _stretched_job(job: Job, stretch: Stretch) -> Job:
    pins = [pin and pin._replace(start=pin.start and stretch(pin.start)) for pin in job.pins]
    return job._replace(release=stretch(job.release), due=job.due and stretch(job.due, ending=True), pins=pins)


def _stretched_start(start: Start, stretch: Stretch) -> Start:
    agvs = [agv._replace(free=stretch(agv.free)) for agv in start.agvs]
    return Start(agvs, {name: each._replace(free=stretch(each.free)) for name, each in start.machines.items()})
