"""Outages: a machine or an AGV stands still, and what it has begun goes on afterwards.

One resource's are an array of ``OUTAGE`` in order of time, of which the last never begins. ``None`` stands for a
resource that has none, and the code for them is then not compiled.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..compiled import call, index, inline, kernel, record_type
from ..problem.schedules.schedule import Breakdown, Resource

OUTAGE = record_type("start end")
NEVER = np.inf, np.inf


@inline
def _first_unfinished(outages: np.ndarray, time: float) -> int:
    low, high = 0, len(outages) - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if outages[index(middle)].end > time else (middle + 1, high)
    return low


@inline
def next_outage(outages: np.ndarray | None, time: float) -> tuple[float, float]:
    """The start and the end of the one that lasts at a ``time``, or else of the next."""
    if outages is None:
        return np.inf, np.inf
    outage = outages[index(_first_unfinished(outages, time))]
    return outage.start, outage.end


@inline
def span(outages: np.ndarray | None, earliest: Any, work: Any) -> tuple[Any, Any]:
    """When ``work`` starts and ends, if it starts at ``earliest`` or after the outage that lasts then."""
    if outages is None:
        return earliest, earliest + work
    if outages[0].start == np.inf:
        return earliest, earliest + work
    start, number = earliest, _first_unfinished(outages, earliest)
    while outages[index(number)].start <= start:
        start, number = outages[index(number)].end, number + 1
    end = start + work
    while outages[index(number)].start < end:
        end += outages[index(number)].end - outages[index(number)].start
        number += 1
    return start, end


@inline
def expected_end(outages: np.ndarray, began: float, planned: float, now: float, available: float) -> float:
    """Of begun work: its ``planned`` time, and the outages until ``now``. The last may end at ``available``."""
    end, number = began + planned, _first_unfinished(outages, began)
    while outages[index(number)].start <= now:
        outage = outages[index(number)]
        end += (available if outage.end > now else outage.end) - outage.start
        number += 1
    return max(end, available)


@inline
def undisturbed(outages: np.ndarray, start: float, end: float) -> bool:
    return outages[index(_first_unfinished(outages, start))].start >= end


@kernel
def _span(outages: np.ndarray, earliest: float, work: float) -> tuple[float, float]:
    return span(outages, earliest, work)


def paused(outages: np.ndarray | None, earliest: float, work: float) -> tuple[float, float]:
    """``span``, for Python."""
    return (earliest, earliest + work) if outages is None else call(_span, outages, float(earliest), float(work))


def worked(outages: np.ndarray | None, start: float, end: float) -> float:
    """The time from ``start`` to ``end`` that lies in no outage."""
    if outages is None:
        return end - start
    return end - start - float((np.minimum(end, outages["end"]) - np.maximum(start, outages["start"])).clip(0).sum())


def outages_of(breakdowns: Iterable[Breakdown]) -> dict[Resource, np.ndarray]:
    """By machine or AGV."""
    spans: dict[Resource, list[tuple[float, float]]] = {}
    for each in breakdowns:
        spans.setdefault(each.resource, []).append((each.start, each.end))
    return {resource: np.array([*sorted(own), NEVER], OUTAGE) for resource, own in spans.items()}
