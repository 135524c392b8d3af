"""The deadlock guard: whether a move leaves the jobs a way out, if they move one at a time.

The shop as it stands is known to have one. Where every machine has at least two places, a move is safe unless it makes
a circular wait at once (Reveliotis, Lawley and Ferreira, 1997). Otherwise the question is NP-hard. Jobs that can get
out are then taken out, as in the banker's algorithm, and moves of the others are tried, within a budget.
They are always tried in one order, so a way out that was found is found again after its first move.
"""

from typing import NamedTuple

import numpy as np

from ...compiled import index, inline, int64, outlined, record_type
from .batteries import is_served
from .links import links_of
from .tables import limits_at

NONE = -1  # as a visit: the job has none left
_UNLIMITED = 2**40  # as a station's free places
# By job, as moves are tried.
PROBE = record_type(
    "",
    """at visit            # where it is, and where it goes next
    unfinished awaits   # as it truly stands: it has a visit left; it waits for its links
    needed gone         # some job on a machine waits for it; the depth at which it got out""",
)
ROOM = record_type("", "free stamp  # by station: its free places; the last test in which it could get one", "i8")
TRIED = record_type("", "place option at visit  # a job's place in the list, its option, and how it stood before")


class Guard(NamedTuple):
    """A shop's routes, and scratch for one look ahead. Call ``open_guard``, ``add_job`` and ``add_links`` first."""

    limits: int  # their address
    # A row for each option of each stop, with its ``station``, the ``options`` of its stop, and the first visit of the
    # ``following`` stop.
    visits: np.ndarray
    probes: np.ndarray
    inside: np.ndarray  # room for all jobs; it lists those that matter
    rooms: np.ndarray  # one more than the stations
    trail: np.ndarray  # one more than the stops


@inline
def _is_limited(guard: Guard, station: int) -> bool:
    return guard.rooms[index(station)].free < _UNLIMITED // 2


@inline
def _insert(guard: Guard, count: int, job: int) -> int:
    """Into the list of so many, which stays sorted. Returns the place."""
    while count and guard.inside[index(count - 1)] > job:
        guard.inside[index(count)], count = guard.inside[index(count - 1)], count - 1
    guard.inside[index(count)] = job
    return count


@inline
def open_guard(guard: Guard, held: np.ndarray) -> None:
    """For a shop whose stations have those jobs ``held``. Each unfinished job must be added next."""
    limits = limits_at(guard.limits)
    for number in range(len(limits.stations) - 1):
        places = limits.stations[index(number)].places
        guard.rooms[index(number)].free = places - held[index(number)] if places else _UNLIMITED
    for link in limits.links:
        guard.probes[index(link)].unfinished = 0


@inline
def add_job(guard: Guard, count: int, job: int, at: int, visit: int, awaits: bool) -> int:
    """One that is ``at`` a station, has that ``visit`` next, and perhaps ``awaits`` its links; in ascending order.

    Returns how many jobs are listed, of which there were ``count``.
    """
    probe = guard.probes[index(job)]
    probe.at, probe.visit, probe.awaits = at, visit, awaits
    probe.unfinished, probe.needed, probe.gone = 1, 0, 0
    if not _is_limited(guard, at):
        return count
    guard.inside[index(count)] = job
    return count + 1


@inline
def add_links(guard: Guard, count: int) -> tuple[int, bool]:
    """Also list the jobs that those on machines wait for. Returns how many there are, and whether the shop is hard.

    It is *hard* if some machine has only one place, or holds a job that waits for its links.
    """
    limits, anchored = limits_at(guard.limits), False
    if len(limits.links):
        for job in guard.inside[:count]:
            anchored |= guard.probes[index(job)].awaits != 0
    if not anchored:
        return count, limits.settings[0].blocking != 0
    place = 0
    while place < count:
        for link in links_of(limits, guard.inside[index(place)]):
            probe = guard.probes[index(link)]
            if probe.unfinished and not probe.needed:
                probe.needed = 1
                if not _is_limited(guard, probe.at):
                    guard.inside[index(count)], count = link, count + 1
        place += 1
    for place in range(count):
        _insert(guard, place, guard.inside[index(place)])
    return count, True


@inline
def _is_served(guard: Guard, origin: int, visit: int) -> bool:
    return is_served(guard.limits, origin, guard.visits[index(visit)].station, visit)


@inline
def _awaits_links(guard: Guard, job: int) -> bool:
    if guard.probes[index(job)].awaits:
        for link in links_of(limits_at(guard.limits), job):
            if guard.probes[index(link)].unfinished and not guard.probes[index(link)].gone:
                return True
    return False


@inline
def _can_get_out(guard: Guard, job: int) -> bool:
    """While the others stand still. One that no job waits for is out at any station without a limit."""
    probe = guard.probes[index(job)]
    visit, at = probe.visit, probe.at
    while visit != NONE:
        found = NONE
        for number in range(visit, visit + guard.visits[index(visit)].options):
            station = guard.visits[index(number)].station
            if not _is_served(guard, at, number):
                continue
            if not (probe.needed or _is_limited(guard, station)):
                return not _awaits_links(guard, job)
            found = number if guard.rooms[index(station)].free > 0 or station == probe.at else found
        if found == NONE:
            return False
        visit, at = guard.visits[index(found)].following, guard.visits[index(found)].station
    return not _awaits_links(guard, job)


@inline
def _could_go_on(guard: Guard, job: int, stamp: int) -> bool:
    """Whether a job will leave its machine once the stations with that ``stamp`` have room."""
    probe = guard.probes[index(job)]
    visit = probe.visit
    while visit != NONE:
        stay = NONE
        for number in range(visit, visit + guard.visits[index(visit)].options):
            station = guard.visits[index(number)].station
            if not _is_served(guard, probe.at, number):
                continue
            if station == probe.at:
                stay = number
            elif guard.rooms[index(station)].free > 0 or guard.rooms[index(station)].stamp == stamp:
                return True
        if stay == NONE:
            return False
        visit = guard.visits[index(stay)].following
    return True


@inline
def _waits_in_a_circle(guard: Guard, count: int, job: int) -> bool:
    """Whether the machine to which a ``job`` has just come is full for good."""
    own = guard.rooms[index(guard.probes[index(job)].at)]
    if own.free > 0 or _could_go_on(guard, job, NONE):
        return False
    guard.rooms[-1].stamp += 1  # the last row is no station's, and counts the tests
    stamp, changed = guard.rooms[-1].stamp, True
    while changed:
        changed = False
        for other in guard.inside[:count]:
            room = guard.rooms[index(guard.probes[index(other)].at)]
            is_stuck = room.free <= 0 and room.stamp != stamp and not guard.probes[index(other)].gone
            if is_stuck and _could_go_on(guard, other, stamp):
                room.stamp, changed = stamp, True
                if own.stamp == stamp:
                    return False
    return True


@inline
def _take_out(guard: Guard, count: int, depth: int) -> tuple[int, int]:
    """All jobs that can get out. Returns how many are left, and the effort."""
    left, before, effort = count, count + 1, 0
    while 0 < left < before:
        before, left = left, 0
        for job in guard.inside[:count]:
            probe = guard.probes[index(job)]
            if not probe.gone:
                effort += 1
                if _can_get_out(guard, job):
                    probe.gone = depth
                    guard.rooms[index(probe.at)].free += 1
                else:
                    left += 1
    return left, effort


@inline
def _move(guard: Guard, depth: int, place: int, option: int) -> None:
    probe, tried = guard.probes[index(guard.inside[index(place)])], guard.trail[index(depth)]
    visit = guard.visits[index(probe.visit + option)]
    tried.place, tried.option, tried.at, tried.visit = place, option, probe.at, probe.visit
    guard.rooms[index(probe.at)].free += 1
    guard.rooms[index(visit.station)].free -= 1
    probe.at, probe.visit = visit.station, visit.following


@inline
def _put_back(guard: Guard, count: int, depth: int) -> None:
    for job in guard.inside[:count]:
        probe = guard.probes[index(job)]
        if probe.gone == depth:
            guard.rooms[index(probe.at)].free -= 1
            probe.gone = 0


@inline
def _take_back(guard: Guard, depth: int) -> tuple[int, int]:
    """Returns the move that comes after the one at that ``depth``."""
    tried = guard.trail[index(depth)]
    probe = guard.probes[index(guard.inside[index(tried.place)])]
    guard.rooms[index(probe.at)].free += 1
    guard.rooms[index(tried.at)].free -= 1
    probe.at, probe.visit = tried.at, tried.visit
    return int64(tried.place), tried.option + 1


@inline
def _next_move(guard: Guard, count: int, place: int, option: int) -> tuple[int, int]:
    while place < count:
        job = guard.inside[index(place)]
        probe = guard.probes[index(job)]
        options = 0 if probe.gone or _awaits_links(guard, job) else guard.visits[index(probe.visit)].options
        for number in range(option, options):
            station = guard.visits[index(probe.visit + number)].station
            has_room = guard.rooms[index(station)].free > 0 or station == probe.at
            if has_room and _is_served(guard, probe.at, probe.visit + number):
                return place, number
        place, option = place + 1, 0
    return NONE, 0


@outlined
def find_way_out(guard: Guard, count: int, budget: int) -> tuple[bool, int]:
    """Depth first. Returns whether there is one, and what is left of the ``budget``."""
    left, effort = _take_out(guard, count, 1)
    depth, place, option, budget = 1, 0, 0, budget - effort
    while left and budget > 0:
        place, option = _next_move(guard, count, place, option)
        if place == NONE and depth == 1:
            break
        if place == NONE:
            _put_back(guard, count, depth)
            depth -= 1
            place, option = _take_back(guard, depth)
            continue
        _move(guard, depth, place, option)
        if _waits_in_a_circle(guard, count, guard.inside[index(place)]):
            (place, option), budget = _take_back(guard, depth), budget - 1
            continue
        left, effort = _take_out(guard, count, depth + 1)
        depth, place, option, budget = depth + 1, 0, 0, budget - effort
    while depth:
        _put_back(guard, count, depth)
        depth -= 1
        if depth:
            _take_back(guard, depth)
    return left == 0, budget


@inline
def is_safe(guard: Guard, count: int, hard: bool, job: int, option: int, budget: int) -> tuple[bool, int]:
    """For a move to a machine that has a place. Returns the answer, and what is left of the ``budget``."""
    probe = guard.probes[index(job)]
    visit = guard.visits[index(probe.visit + option)]
    if not _is_limited(guard, visit.station) or (not hard and guard.rooms[index(visit.station)].free > 1):
        return True, budget
    enters = not (probe.needed or _is_limited(guard, probe.at))
    place = 0
    if enters:
        place, count = _insert(guard, count, job), count + 1
    while guard.inside[index(place)] != job:
        place += 1
    _move(guard, 0, place, option)
    safe = hard and _can_get_out(guard, job)
    if not safe and (budget > 0 or not hard) and not _waits_in_a_circle(guard, count, job):
        safe, budget = find_way_out(guard, count, budget) if hard else (True, budget)
    _take_back(guard, 0)
    if enters:
        for later in range(place + 1, count):
            guard.inside[index(later - 1)] = guard.inside[index(later)]
    return safe, budget
