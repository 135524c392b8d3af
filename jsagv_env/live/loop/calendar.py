"""Hooks for pauses, waits, links and half-done work."""

from ...compiled import index, inline
from ...timing import limits_at, links_of, ready_after_days, stack_at, state_in, walk, working_span
from .hooks import hook
from .jobs import make_ready
from .tables import FINISHED, LINKED, NONE, Run


@hook
def time_work(r: Run, number: int) -> float:
    """Returns when a machine is through what it has left, around its pauses."""
    station, limits, now = r.stations[index(number)], r.addresses[0].limits, r.clock[0].now
    start, end = working_span(limits, number, None, now, station.left)
    station.start = min(station.start, start)
    station.expected = working_span(limits, number, None, now, station.planned)[1]
    return end


@hook
def time_resume(r: Run, station: int) -> float:
    """Now, or the end of the pause that lasts now."""
    return walk(r.addresses[0].limits, station, None, r.clock[0].now, 0.0)[0]


@hook
def time_wait(r: Run, number: int) -> float:
    """The end of the wait after the visit with that ``number``."""
    visit = r.visits[index(number)]
    return ready_after_days(r.addresses[0].limits, r.clock[0].now, visit.wait, visit.in_days != 0)


@inline
def _awaits_links(r: Run, slot: int) -> bool:
    for link in links_of(limits_at(r.addresses[0].limits), slot):
        if r.jobs[index(link)].state != FINISHED:
            return True
    return False


@hook
def follow_links(r: Run, _: int) -> float:
    for slot in r.present[: r.clock[0].present]:
        if r.jobs[index(slot)].state == LINKED and not _awaits_links(r, slot):
            make_ready(r, slot)
    return 0.0


@hook
def note_begun(r: Run, number: int) -> float:
    """After the work of the visit with that ``number``."""
    visit = r.visits[index(number)]
    if not visit.operation and limits_at(r.addresses[0].limits).begun_at[index(visit.slot)] != NONE:
        state_in(stack_at(r.addresses[0].state), 0, 0).begun[index(visit.station)] -= 1
    return 0.0
