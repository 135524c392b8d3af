"""For Python: when work that outages and pauses interrupt begins and ends."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..compiled import call
from ..problem.schedules.changeovers import Needed, needed_changeovers
from ..problem.schedules.schedule import Resource, Schedule
from ..problem.shop.instance import Instance
from .limits.pauses import working_span_kernel
from .outages import NEVER, OUTAGE, outages_of, paused, worked
from .ticks import in_ticks

_NO_OUTAGES = np.array([NEVER], OUTAGE)


def span_on(
    shop: Instance, resource: Resource, outages: np.ndarray | None, earliest: float, work: float
) -> tuple[float, float]:
    """For a machine or an AGV of a ``shop``. All times are in ticks."""
    if not isinstance(resource, str) or resource not in shop.rotas:
        return paused(outages, earliest, work)
    outages, limits = _NO_OUTAGES if outages is None else outages, in_ticks(shop).limits
    return call(working_span_kernel, limits, shop.station_number[resource], outages, float(earliest), float(work))


def timed_span(
    shop: Instance, machine: str, outages: np.ndarray | None, earliest: float, work: float
) -> tuple[float, float]:
    """The same for a ``machine``, in the shop's own unit."""
    if machine not in shop.rotas:
        return paused(outages, earliest, work)
    tick = in_ticks(shop).grid.times(1.0)
    scaled = None if outages is None else (outages.view(float) / tick).view(OUTAGE)
    start, end = span_on(shop, machine, scaled, *(float(f"{time / tick:.14g}") for time in (earliest, work)))
    return start * tick, end * tick


class TimedChangeover(NamedTuple):
    needed: Needed
    start: float
    end: float


def changeovers_in(shop: Instance, schedule: Schedule) -> Iterator[TimedChangeover]:
    """One that is not listed begins as soon as its machine is free, and stands still while that is down or paused."""
    outages = outages_of(schedule.breakdowns)
    listed = {(each.job, each.index): (each.start, each.end) for each in schedule.changeovers}
    for needed in needed_changeovers(shop, schedule.operations):
        op = needed.operation
        span = listed.get((op.job, op.index))
        yield TimedChangeover(
            needed, *span or timed_span(shop, op.machine, outages.get(op.machine), needed.free, needed.time)
        )


def working_time(shop: Instance, machine: str, outages: np.ndarray | None, start: float, end: float) -> float:
    """Of a ``machine`` from ``start`` to ``end``, in the shop's own unit."""
    time, rota = worked(outages, start, end), shop.rotas.get(machine)
    if rota:
        edges = np.clip([start, *np.ravel([] if outages is None else outages.tolist()), end], start, end).tolist()
        time -= sum(rota.paused_until(b) - rota.paused_until(a) for a, b in zip(edges[::2], edges[1::2], strict=True))
    return time
