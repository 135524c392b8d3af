"""Whether a move leaves the jobs a way out, if they move one at a time.

The shop as it stands is known to have one. Where every machine has at least two places, a move is safe unless it makes
a circular wait at once (Reveliotis, Lawley and Ferreira, 1997). Otherwise the question is NP-hard. Jobs that can get
out are then taken out, as in the banker's algorithm, and moves of the others are tried, within a budget.
They are always tried in one order, so a way out that was found is found again after its first move.
"""

from typing import NamedTuple

import numpy as np

from ...compiled import by_reference, index, inline, int64, outlined, row, spliced
from ...timing import limits_at, links_of
from ..tables import LANES_PER_GROUP, NONE, Episode
from .tables import can_be_served, lane_limits_at

_UNLIMITED = 2**40  # as a station's free places


class Look(NamedTuple):
    """The scratch of one look ahead."""

    probes: np.ndarray
    inside: np.ndarray
    rooms: np.ndarray
    trail: np.ndarray


@spliced
def look_of(e: Episode) -> Look:
    own, group = lane_limits_at(e.space.lane_limits), index(e.number // LANES_PER_GROUP)
    return by_reference(Look(own.probes[group], own.inside[group], own.rooms[group], own.trail[group]))


@inline
def _is_limited(look: Look, station: int) -> bool:
    return look.rooms[index(station)].free < _UNLIMITED // 2


@inline
def _insert(look: Look, count: int, job: int) -> int:
    """Into the list of so many, which stays sorted. Returns the place."""
    while count and look.inside[index(count - 1)] > job:
        look.inside[index(count)], count = look.inside[index(count - 1)], count - 1
    look.inside[index(count)] = job
    return count


@inline
def prepare(e: Episode, look: Look) -> tuple[int, bool]:
    """List the jobs that hold a place, and those that they wait for. Returns their number, and whether any waits."""
    limits, count, anchored = limits_at(e.shop.limits), 0, False
    for number in range(e.shop.stations):
        places = limits.stations[index(number)].places
        look.rooms[index(number)].free = places - e.stations[index(number)].jobs_here if places else _UNLIMITED
    for position in range(e.lane.live):
        number = e.live[index(position)]
        job, probe = e.jobs[index(number)], look.probes[index(number)]
        probe.at, probe.visit, probe.needed, probe.gone = job.at, row(e.offers, job.first_offer).visit, 0, 0
        look.inside[index(count)] = number
        holds = _is_limited(look, job.at)
        count, anchored = count + holds, anchored | (holds & (job.awaits > 0))
    place = 0
    while anchored and place < count:
        for link in links_of(limits, look.inside[index(place)]):
            probe = look.probes[index(link)]
            if e.jobs[index(link)].options and not probe.needed:
                probe.needed = 1
                if not _is_limited(look, probe.at):
                    look.inside[index(count)], count = link, count + 1
        place += 1
    for place in range(count * anchored):
        _insert(look, place, look.inside[index(place)])
    return count, anchored


@inline
def _awaits_links(e: Episode, look: Look, job: int) -> bool:
    if e.jobs[index(job)].awaits:
        for link in links_of(limits_at(e.shop.limits), job):
            if e.jobs[index(link)].options and not look.probes[index(link)].gone:
                return True
    return False


@inline
def _can_get_out(e: Episode, look: Look, job: int) -> bool:
    """While the others stand still. One that no job waits for is out at any station without a limit."""
    probe = look.probes[index(job)]
    visit, at = probe.visit, probe.at
    while visit != NONE:
        found = NONE
        for number in range(visit, visit + e.visits[index(visit)].options):
            station = e.visits[index(number)].station
            if not can_be_served(e, at, number):
                continue
            if not (probe.needed or _is_limited(look, station)):
                return not _awaits_links(e, look, job)
            found = number if look.rooms[index(station)].free > 0 or station == probe.at else found
        if found == NONE:
            return False
        visit, at = e.visits[index(found)].following, e.visits[index(found)].station
    return not _awaits_links(e, look, job)


@inline
def _could_go_on(e: Episode, look: Look, job: int, stamp: int) -> bool:
    """Whether a job will leave its machine once the stations with that ``stamp`` have room."""
    probe = look.probes[index(job)]
    visit = probe.visit
    while visit != NONE:
        stay = NONE
        for number in range(visit, visit + e.visits[index(visit)].options):
            station = e.visits[index(number)].station
            if not can_be_served(e, probe.at, number):
                continue
            if station == probe.at:
                stay = number
            elif look.rooms[index(station)].free > 0 or look.rooms[index(station)].stamp == stamp:
                return True
        if stay == NONE:
            return False
        visit = e.visits[index(stay)].following
    return True


@inline
def _waits_in_a_circle(e: Episode, look: Look, count: int, job: int) -> bool:
    """Whether the machine to which a ``job`` has just come is full for good."""
    own = look.rooms[index(look.probes[index(job)].at)]
    if own.free > 0 or _could_go_on(e, look, job, NONE):
        return False
    look.rooms[-1].stamp += 1  # the last row is no station's, and counts the tests
    stamp, changed = look.rooms[-1].stamp, True
    while changed:
        changed = False
        for other in look.inside[:count]:
            room = look.rooms[index(look.probes[index(other)].at)]
            is_stuck = room.free <= 0 and room.stamp != stamp and not look.probes[index(other)].gone
            if is_stuck and _could_go_on(e, look, other, stamp):
                room.stamp, changed = stamp, True
                if own.stamp == stamp:
                    return False
    return True


@inline
def _take_out(e: Episode, look: Look, count: int, depth: int) -> tuple[int, int]:
    """All jobs that can get out. Returns how many are left, and the effort."""
    left, before, effort = count, count + 1, 0
    while 0 < left < before:
        before, left = left, 0
        for job in look.inside[:count]:
            probe = look.probes[index(job)]
            if not probe.gone:
                effort += 1
                if _can_get_out(e, look, job):
                    probe.gone = depth
                    look.rooms[index(probe.at)].free += 1
                else:
                    left += 1
    return left, effort


@inline
def _move(e: Episode, look: Look, depth: int, place: int, option: int) -> None:
    probe, tried = look.probes[index(look.inside[index(place)])], look.trail[index(depth)]
    visit = e.visits[index(probe.visit + option)]
    tried.place, tried.option, tried.at, tried.visit = place, option, probe.at, probe.visit
    look.rooms[index(probe.at)].free += 1
    look.rooms[index(visit.station)].free -= 1
    probe.at, probe.visit = visit.station, visit.following


@inline
def _put_back(look: Look, count: int, depth: int) -> None:
    for job in look.inside[:count]:
        probe = look.probes[index(job)]
        look.rooms[index(probe.at)].free -= probe.gone == depth
        probe.gone *= probe.gone != depth


@inline
def _take_back(look: Look, depth: int) -> tuple[int, int]:
    """Returns the move that comes after the one at that ``depth``."""
    tried = look.trail[index(depth)]
    probe = look.probes[index(look.inside[index(tried.place)])]
    look.rooms[index(probe.at)].free += 1
    look.rooms[index(tried.at)].free -= 1
    probe.at, probe.visit = tried.at, tried.visit
    return int64(tried.place), tried.option + 1


@inline
def _next_move(e: Episode, look: Look, count: int, place: int, option: int) -> tuple[int, int]:
    while place < count:
        job = look.inside[index(place)]
        probe = look.probes[index(job)]
        options = 0 if probe.gone or _awaits_links(e, look, job) else e.visits[index(probe.visit)].options
        for number in range(option, options):
            station = e.visits[index(probe.visit + number)].station
            has_room = look.rooms[index(station)].free > 0 or station == probe.at
            if has_room and can_be_served(e, probe.at, probe.visit + number):
                return place, number
        place, option = place + 1, 0
    return NONE, 0


@outlined
def find_way_out(e: Episode, look: Look, count: int, budget: int) -> tuple[bool, int]:
    """Depth first. Returns whether there is one, and what is left of the ``budget``."""
    left, effort = _take_out(e, look, count, 1)
    depth, place, option, budget = 1, 0, 0, budget - effort
    while left and budget > 0:
        place, option = _next_move(e, look, count, place, option)
        if place == NONE and depth == 1:
            break
        if place == NONE:
            _put_back(look, count, depth)
            depth -= 1
            place, option = _take_back(look, depth)
            continue
        _move(e, look, depth, place, option)
        if _waits_in_a_circle(e, look, count, look.inside[index(place)]):
            (place, option), budget = _take_back(look, depth), budget - 1
            continue
        left, effort = _take_out(e, look, count, depth + 1)
        depth, place, option, budget = depth + 1, 0, 0, budget - effort
    while depth:
        _put_back(look, count, depth)
        depth -= 1
        if depth:
            _take_back(look, depth)
    return left == 0, budget


@inline
def is_safe(e: Episode, look: Look, count: int, hard: bool, job: int, option: int, budget: int) -> tuple[bool, int]:
    """For a move to a machine that has a place. Returns the answer, and what is left of the ``budget``.

    The question is ``hard`` if some machine has only one place, or holds a job that waits for its links.
    """
    probe = look.probes[index(job)]
    visit = e.visits[index(probe.visit + option)]
    if not _is_limited(look, visit.station) or (not hard and look.rooms[index(visit.station)].free > 1):
        return True, budget
    enters = not (probe.needed or _is_limited(look, probe.at))
    place, count = _insert(look, count, job) if enters else 0, count + enters
    while look.inside[index(place)] != job:
        place += 1
    _move(e, look, 0, place, option)
    safe = hard and _can_get_out(e, look, job)
    if not safe and (budget > 0 or not hard) and not _waits_in_a_circle(e, look, count, job):
        safe, budget = find_way_out(e, look, count, budget) if hard else (True, budget)
    _take_back(look, 0)
    for later in range(place + 1, count * enters):
        look.inside[index(later - 1)] = look.inside[index(later)]
    return safe, budget
