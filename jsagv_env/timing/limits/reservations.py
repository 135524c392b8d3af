"""Who holds a track, a junction or a plug, and when.

Each keeps its latest reservations in order of time. Those that all AGVs have left behind are forgotten. If that is not
enough, the two oldest become one, so an AGV that lags far behind the others may wait longer than it must.
"""

from typing import Any

import numpy as np

from ...compiled import index, inline, int64, record_type

RESERVATION = record_type("start end", "agv")
NOBODY = -1
CLOSE = 1 + 1e-14  # two times that differ by less than this factor are one


def kept_reservations(agvs: int) -> int:
    return max(48, 3 * agvs)


@inline
def first_gap(state: Any, resource: int, agv: int, time: float, length: float) -> tuple[float, float, int]:
    """The first time from which a ``resource`` is free for an ``agv`` for that ``length``.

    Also when another AGV takes it next, and the number of that reservation.
    """
    taken, count = state.reservations[index(resource)], int64(state.counts[index(resource)])
    number = count
    while number and taken[index(number - 1)].end > time * CLOSE:
        number -= 1
    while number < count:
        other = taken[index(number)]
        if other.agv != agv:
            if time + length <= other.start * CLOSE:
                return time, other.start, number
            time = max(time, other.end)
        number += 1
    return time, np.inf, number


@inline
def reserve(state: Any, resource: int, agv: int, start: float, end: float) -> None:
    totals, taken = state.totals[0], state.reservations[index(resource)]
    count, gone = int64(state.counts[index(resource)]), 0
    while gone < count and taken[index(gone)].end <= totals.past:
        gone += 1
    count -= gone
    for number in range(count if gone else 0):
        taken[index(number)] = taken[index(number + gone)]
    place = count
    while place and taken[index(place - 1)].start > start:
        taken[index(place)], place = taken[index(place - 1)], place - 1
    new = taken[index(place)]
    new.start, new.end, new.agv = start, end, agv
    if count == totals.kept:
        taken[1].start, taken[1].end, taken[1].agv = taken[0].start, max(taken[0].end, taken[1].end), NOBODY
        for number in range(count):
            taken[index(number)] = taken[index(number + 1)]
    state.counts[index(resource)] = min(count + 1, totals.kept)
