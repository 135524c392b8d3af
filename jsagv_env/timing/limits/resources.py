"""Resources: each has a profile of how much is in use, and work goes into the first gap that has room for it."""

from collections import Counter
from typing import Any

import numpy as np

from ...compiled import by_reference, call, index, inline, int64, kernel, outlined
from ...problem.floor.resources import all_uses
from ...problem.schedules.holds import Hold
from ...problem.shop.instance import Instance
from .pauses import working_span
from .reservations import CLOSE
from .state import CHANGE, PROFILE, LimitState
from .tables import limits_at

_STRIDE = 16  # changes that are passed at a time, on the way back to an early moment


def with_first_profiles(state: LimitState, shop: Instance) -> LimitState:
    """With room for all that can be booked: each use, each earlier hold, and a set-up under way on each machine."""
    if not shop.scarce_resources:
        return state
    holds = Counter(name for *_, uses in all_uses(shop) for name, _ in uses)
    holds.update(hold.resource for hold in shop.earlier_holds())
    sizes = [1 + 2 * (holds[name] + len(shop.machines)) * (name in shop.scarce_resources) for name in shop.resources]
    profiles = np.zeros(len(sizes), PROFILE)
    profiles["first"], profiles["count"] = np.cumsum(sizes) - sizes, 1
    changes = np.zeros(sum(sizes), CHANGE)
    changes["time"][profiles["first"]] = -np.inf
    return state._replace(profiles=profiles, changes=changes)


def book_hold(shop: Instance, state: LimitState, hold: Hold, start: float, end: float) -> None:
    """From Python, with its times in ticks."""
    if hold.resource in shop.scarce_resources:
        call(_book_hold, state, list(shop.resources).index(hold.resource), hold.amount, float(start), float(end))


@inline
def _change_at(state: Any, resource: int, time: float) -> int:
    """The row of the last change up to a ``time``. Most work is placed near the end."""
    profile, changes = state.profiles[index(resource)], state.changes
    row = int64(profile.first + profile.count - 1)
    while row - _STRIDE > profile.first and changes[index(row - _STRIDE)].time > time:
        row -= _STRIDE
    while changes[index(row)].time > time:
        row -= 1
    return row


@inline
def in_use_at(state: Any, resource: int, time: float) -> float:
    return state.changes[index(_change_at(state, resource, time))].in_use


@inline
def last_change(state: Any, resource: int) -> float:
    """From then on, nothing holds the ``resource``."""
    return max(0.0, state.changes[index(_change_at(state, resource, np.inf))].time)


@inline
def _first_room(state: Any, need: Any, start: float, end: float, work: float) -> float:
    """The ``start`` if there is room until the ``end``. Else the first time from which there is for the ``work``."""
    profile, changes = state.profiles[index(need.resource)], state.changes
    for row in range(_change_at(state, need.resource, start * CLOSE), profile.first + profile.count - 1):
        until = changes[index(row + 1)].time
        if changes[index(row)].in_use > need.room:
            start, end = until, until + work
        elif end <= until * CLOSE:
            break
    return start


@outlined
def span_in_a_gap(
    address: int, state: Any, needs: int, station: int, outages: Any, earliest: float, work: float
) -> tuple[float, float]:
    """As ``working_span``, for work that has some ``needs``."""
    limits = limits_at(address)
    start, end = working_span(address, station, outages, earliest, work)
    row = last = needs  # all from the last one that moved the start must agree to it
    while work and end < np.inf:
        need = limits.needs[index(row)]
        room = _first_room(state, need, start, end, work)
        if room > start:
            start, end = working_span(address, station, outages, room, work)
            last = row
            if start > room or end > room + work:  # a pause has made it longer
                continue
        row = needs if need.is_last else row + 1
        if row == last:
            break
    return start, end


@inline
def _split(state: Any, resource: int, time: float) -> int:
    """The row of a change at that ``time``, which is made if there is none."""
    profile, changes, row = state.profiles[index(resource)], state.changes, _change_at(state, resource, time)
    if changes[index(row)].time == time:
        return row
    for later in range(profile.first + profile.count, row, -1):
        changes[index(later)] = changes[index(later - 1)]
    changes[index(row + 1)].time = time
    profile.count += 1
    return row + 1


@inline
def _hold(state: Any, resource: int, amount: float, start: float, end: float) -> None:
    for row in range(_split(state, resource, start), _split(state, resource, end)):
        state.changes[index(row)].in_use += amount


@outlined
def hold(address: int, state: Any, needs: int, start: float, end: float) -> None:
    """Book some ``needs``."""
    while start < end < np.inf:
        need = limits_at(address).needs[index(needs)]
        _hold(state, need.resource, need.amount, start, end)
        if need.is_last:
            break
        needs += 1


@kernel
def _book_hold(state: LimitState, resource: int, amount: float, start: float, end: float) -> None:
    _hold(by_reference(state), resource, amount, start, end)
