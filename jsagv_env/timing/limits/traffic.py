"""Traffic: an AGV is driven round those that were placed before it.

The way is found by A* over safe intervals (Phillips and Likhachev, 2011). There always is one, since the AGV can wait
in its bay until all others have passed.
"""

from typing import Any

import numpy as np

from ...compiled import index, inline, int64, outlined
from .reservations import CLOSE, first_gap, reserve
from .roads import BAY

_UNSEEN, _OPEN, _CLOSED = range(3)
_SUMS = 1 + 1e-13  # two lengths that differ by less than this factor are one


@inline
def _open(state: Any, number: int, count: int, time: float, until: float, length: float, rest: float) -> int:
    """Returns how many labels are in the queue."""
    label = state.labels[index(number)]
    state.queue[index(count)] = number
    count += label.seen == _UNSEEN
    label.seen, label.time, label.until, label.length, label.estimate = _OPEN, time, until, length, time + rest
    return count


@inline
def _follow(roads: Any, state: Any, agv: int, parent: int, arc_number: int, rest: float, count: int) -> int:
    """Open a label for each time in which the AGV could be at the end of an arc."""
    label, arc, clearance = state.labels[index(parent)], roads.arcs[index(arc_number)], roads.settings[0].clearance
    junction, enter = roads.points[index(arc.point)].resource, label.time
    while True:
        taken, until, slot = np.inf, np.inf, 0
        if arc.time:
            enter, taken, _ = first_gap(state, arc.resource, agv, enter, arc.time)
        if enter > label.until * CLOSE:
            return count
        arrive = enter + arc.time
        if junction != BAY:
            free, until, slot = first_gap(state, junction, agv, arrive, clearance)
            if free > arrive:
                enter = max(enter, free - arc.time)
                continue
        number = arc.point * (state.totals[0].kept + 1) + slot
        child = state.labels[index(number)]
        if child.seen == _UNSEEN or (
            child.seen == _OPEN and (arrive, label.length + arc.time) < (child.time, child.length)
        ):
            count = _open(state, number, count, arrive, until - clearance, label.length + arc.time, rest)
            child.point, child.parent, child.arc, child.depth = arc.point, parent, arc_number, label.depth + 1
            child.enter, child.latest = enter, taken - arc.time
        if until == np.inf:
            return count
        enter = max(enter, state.reservations[index(junction), index(slot)].end - arc.time)


@inline
def _most_promising(state: Any, closed: int, count: int) -> int:
    """Take the open label that could reach the goal first, and among equals the one that has come furthest."""
    best, least = closed, (np.inf, 0.0)
    for place in range(closed, count):
        label = state.labels[index(state.queue[index(place)])]
        if (label.estimate, -label.length) < least:
            best, least = place, (label.estimate, -label.length)
    number = int64(state.queue[index(best)])
    state.queue[index(best)], state.queue[index(closed)] = state.queue[index(closed)], number
    state.labels[index(number)].seen = _CLOSED
    return number


@outlined
def _find_way(roads: Any, state: Any, agv: int, origin: int, goal: int, time: float, detour: float) -> int:
    """The label of the earliest arrival, on a way that is at most a ``detour`` longer than the shortest."""
    distances, number = roads.distances[index(goal)], origin * (state.totals[0].kept + 1)
    longest = (distances[index(origin)] + detour) * _SUMS
    count, closed = _open(state, number, 0, time, np.inf, 0.0, 0.0), 0
    label = state.labels[index(number)]
    label.point, label.depth = origin, 0
    while closed < count:
        number, closed = _most_promising(state, closed, count), closed + 1
        label = state.labels[index(number)]
        if label.point == goal:
            break
        for arc in range(roads.points[index(label.point)].first_arc, roads.points[index(label.point + 1)].first_arc):
            rest = distances[index(roads.arcs[index(arc)].point)]
            if label.length + roads.arcs[index(arc)].time + rest <= longest:
                count = _follow(roads, state, agv, number, arc, rest, count)
    for place in range(count):
        state.labels[index(state.queue[index(place)])].seen = _UNSEEN
    return number


@inline
def _book(roads: Any, state: Any, agv: int, number: int) -> None:
    """From the goal backwards. Each track is entered as late as it can be, so that the AGV waits in a bay if it can."""
    totals, leave, depth = state.totals[0], state.labels[index(number)].time, state.labels[index(number)].depth
    for _ in range(depth):
        label = state.labels[index(number)]
        parent, arc = state.labels[index(label.parent)], roads.arcs[index(label.arc)]
        latest = min(leave - arc.time, min(label.latest, parent.until))
        enter = latest if latest > label.enter * CLOSE else label.enter
        if arc.time:
            reserve(state, arc.resource, agv, enter, enter + arc.time)
        junction = roads.points[index(label.point)].resource
        if junction != BAY:
            reserve(state, junction, agv, enter + arc.time, leave + roads.settings[0].clearance)
        if totals.drives + depth <= len(state.drives):
            drive = state.drives[index(totals.drives + label.depth - 1)]
            drive.enter, drive.leave = enter, min(leave, enter + arc.time)
            drive.agv, drive.origin, drive.destination = agv, parent.point, label.point
        number, leave = int64(label.parent), enter
    totals.drives += depth


@inline
def arrival(roads: Any, state: Any, agv: int, origin: int, goal: int, time: float) -> float:
    """On a shortest way, if the AGV sets off at that ``time``."""
    return state.labels[index(_find_way(roads, state, int64(agv), int64(origin), int64(goal), time, 0.0))].time


@outlined
def drive(
    roads: Any, state: Any, agv: int, origin: int, goal: int, time: float, due: float, detour: float
) -> tuple[float, float]:
    """Returns the arrival and the driving. A ``detour`` is made only to be less late for the time ``due``."""
    number = _find_way(roads, state, agv, origin, goal, time, 0.0)
    direct = state.labels[index(number)].time
    if detour > 0 and direct > max(due, time + roads.travel[index(origin), index(goal)]) * _SUMS:
        number = _find_way(roads, state, agv, origin, goal, time, detour)
        label = state.labels[index(number)]
        if label.time * _SUMS >= direct or label.length <= roads.travel[index(origin), index(goal)] * _SUMS:
            number = _find_way(roads, state, agv, origin, goal, time, 0.0)
    _book(roads, state, agv, number)
    return state.labels[index(number)].time, state.labels[index(number)].length
