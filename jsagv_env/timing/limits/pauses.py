"""Pauses: a machine does not work, and what it has begun goes on afterwards. One that repeats is never spelt out."""

from typing import Any

import numpy as np

from ...compiled import index, inline, kernel, outlined
from ...problem.shop.instance import Instance
from ...problem.timegrid import TimeGrid
from ..outages import NEVER, OUTAGE, next_outage, span
from .tables import limits_at


def pause_rows(shop: Instance, grid: TimeGrid, stations: np.ndarray) -> np.ndarray:
    """The ``pauses`` of its tables. Fills in the fields of the ``stations`` that lead to them."""
    spans: list[tuple[float, float]] = []
    rotas = {shop.station_number[name]: rota for name, rota in shop.rotas.items()}
    if shop.working_days:
        rotas[len(shop.stations)] = shop.days_off
    for station, (once, pattern, since, cycle) in rotas.items():
        own = stations[station]
        own["since"], own["cycle"] = grid.ticks(since), grid.ticks(cycle)
        own["first_pause"], own["first_repeat"] = len(spans), len(spans) + len(once) + 1
        spans += [*once, NEVER, *pattern, *[(start + cycle, end + cycle) for start, end in pattern[:1]]]
        own["last_pause"] = len(spans)
    return np.array(list(map(tuple, grid.ticks(np.array(spans)).tolist())), OUTAGE)


@inline
def _first_ending_after(pauses: np.ndarray, low: int, high: int, time: float) -> int:
    """Among the rows from ``low`` to ``high``; the last if there is none."""
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if pauses[index(middle)].end > time else (middle + 1, high)
    return low


@inline
def next_pause(limits: Any, station: int, time: float) -> tuple[float, float]:
    """The start and the end of the pause that lasts at a ``time``, or else of the next."""
    own, pauses = limits.stations[index(station)], limits.pauses
    if own.first_pause == own.last_pause:
        return np.inf, np.inf
    once = pauses[index(_first_ending_after(pauses, own.first_pause, own.first_repeat - 1, time))]
    if not own.cycle:
        return once.start, once.end
    begin = own.since + own.cycle * np.floor(max(0.0, time - own.since) / own.cycle)
    number = _first_ending_after(pauses, own.first_repeat, own.last_pause - 1, time - begin)
    while begin + pauses[index(number)].end <= time:  # only through rounding
        begin, number = (
            (begin, number + 1) if number + 1 < own.last_pause else (begin + own.cycle, own.first_repeat + 1)
        )
    repeat = pauses[index(number)]
    return (once.start, once.end) if once.start < begin + repeat.start else (begin + repeat.start, begin + repeat.end)


@inline
def _last_pause(limits: Any, station: int, time: float) -> tuple[float, float]:
    """The start and the end of the last pause that begins before a ``time``."""
    own, pauses = limits.stations[index(station)], limits.pauses
    start = end = -np.inf
    if own.first_pause < own.last_pause:
        number = _first_ending_after(pauses, own.first_pause, own.first_repeat - 1, time)
        number -= pauses[index(number)].start >= time
        if number >= own.first_pause:
            start, end = pauses[index(number)].start, pauses[index(number)].end
    if own.cycle:
        begin = own.since + own.cycle * np.floor((time - own.since) / own.cycle)
        number = _first_ending_after(pauses, own.first_repeat, own.last_pause - 1, time - begin)
        while begin + pauses[index(number)].start >= time:
            begin, number = (
                (begin, number - 1) if number > own.first_repeat else (begin - own.cycle, own.last_pause - 2)
            )
        if begin > own.since - own.cycle / 2 and begin + pauses[index(number)].end > end:
            start, end = begin + pauses[index(number)].start, begin + pauses[index(number)].end
    return start, end


@inline
def latest_start(address: int, station: int, time: float, work: float) -> float:
    """Of ``work`` that must end by a ``time``."""
    while work and 0 < time < 1e200:
        start, end = _last_pause(limits_at(address), station, time)
        if end <= time - work:
            break
        work, time = work - max(0.0, time - end), start
    return time - work


@inline
def _next_stop(address: int, station: int, outages: Any, time: float) -> tuple[float, float]:
    pause, outage = next_pause(limits_at(address), station, time), next_outage(outages, time)
    return outage if outage[0] < pause[0] else pause


@outlined
def walk(address: int, station: int, outages: Any, time: float, work: float) -> tuple[float, float]:
    start = np.inf
    while time < np.inf:
        stop, resume = _next_stop(address, station, outages, time)
        if stop > time:
            start = min(start, time)
            if time + work <= stop * (1 + 1e-15):
                return start, time + work
            work -= stop - time
        time = resume
    return start, time


@outlined
def worked_between(address: int, station: int, outages: Any, time: float, end: float) -> float:
    """How long a ``station`` works from a ``time`` to an ``end``."""
    worked = 0.0
    while time < end:
        stop, resume = _next_stop(address, station, outages, time)
        worked, time = worked + max(0.0, min(stop, end) - time), resume
    return worked


@inline
def working_span(limits: Any, station: int, outages: Any, earliest: Any, work: Any) -> tuple[Any, Any]:
    """The first and the last worked moment of ``work`` at a ``station``, around its pauses and its ``outages``.

    ``limits`` is their address, or ``None`` to leave pauses out. What takes no time need not wait for a pause's end.
    """
    if limits is None:
        return span(outages, earliest, work)
    if not limits or not work or not limits_at(limits).settings[0].pauses:
        return span(outages, earliest, work)
    return walk(limits, station, outages, earliest, work)


@kernel
def working_span_kernel(limits: int, station: int, outages: np.ndarray, earliest: float, work: float) -> Any:
    return working_span(limits, station, outages, earliest, work)
