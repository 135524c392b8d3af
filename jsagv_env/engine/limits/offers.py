"""After each move: which offers the limits close, and the times of all."""

from functools import cache

import numpy as np

from ...compiled import (
    ROWS,
    address_of_callback,
    anywhere,
    bits_of,
    block,
    call_address,
    index,
    inline,
    lowest_bit,
    row,
    select,
)
from ...timing import (
    LimitState,
    add_job,
    add_links,
    change_places,
    copy_state,
    find_way_out,
    first_pickup,
    is_full,
    is_kept,
    is_safe,
    is_served,
    leave,
    limits_at,
    links_of,
    open_guard,
    place_free,
    place_operation,
    place_trip,
    ready_after_days,
    ready_after_links,
    stack_at,
    state_in,
)
from ..moves import approach
from ..tables import NONE, Episode, Record, example_episode
from .tables import delays_of, guard_of, state_of, times_of
from .work import hold_resources, pinned_start_of, time_changeover, time_work

# In looks at a job's route: for one move, for all moves of a step, and for the start.
_MOVE_BUDGET, _STEP_BUDGET, _START_BUDGET = 1000, 4000, 20_000_000
# Why an offer is closed.
_HELD_UP = 1  # by its links, a machine that is full or kept, or the batteries
_UNSAFE = 2  # for fear of a deadlock


@inline
def _begin(e: Episode, state: LimitState) -> None:
    copy_state(state, state_in(stack_at(limits_at(e.shop.limits).settings[0].first_state), 0, 0))
    for number in range(e.shop.blocks):
        for agv in range(e.shop.agvs):
            block(times_of(e.space, e.number, agv), number).known_visit = NONE


@inline
def _book(e: Episode, state: LimitState) -> None:
    """Note the last move in the ``state``."""
    limits, entry = limits_at(e.shop.limits), e.log[index(e.lane.logged - 1)]
    visit = e.visits[index(entry.visit)]
    if entry.agv != NONE:
        change_places(limits, state, entry.origin, visit.station, entry.pickup + limits.settings[0].load_time)
    if limits.settings[0].resources:
        hold_resources(e, state, entry)
    ready = ready_after_days(e.shop.limits, entry.end, visit.wait, visit.in_days != 0)
    if visit.in_days:  # the step has counted the wait plainly
        e.lane.makespan = max(e.lane.makespan, ready)
        _set_ready(e, e.jobs[index(visit.job)], max(ready, e.jobs[index(visit.job)].ready))
    if visit.following == NONE:
        leave(limits, state, visit.station, ready)


@inline
def _set_ready(e: Episode, job: Record, ready: float) -> None:
    job.ready = ready
    for offer in range(job.first_offer, job.first_offer + job.options):
        row(e.offers, offer).ready = ready


@inline
def _count_begun(e: Episode, state: LimitState) -> None:
    """Anew at each step, since a breakdown takes moves back."""
    begun_at = limits_at(e.shop.limits).begun_at
    for station in range(e.shop.stations):
        state.begun[station] = 0
    for job in range(len(begun_at)):
        if begun_at[job] != NONE and not (e.jobs[job].known and e.jobs[job].next):
            state.begun[index(begun_at[job])] += 1


@inline
def _follow_links(e: Episode, number: int, job: Record) -> None:
    """For a job that has not begun."""
    job.awaits = 0
    for link in links_of(limits_at(e.shop.limits), number):
        if e.jobs[index(link)].options or not e.jobs[index(link)].known:
            job.awaits += 1
    _set_ready(
        e, job, job.release if job.awaits else ready_after_links(e.shop.limits, number, job.release, e.jobs["ready"])
    )


@inline
def _delay(e: Episode, state: LimitState, offer: Record, delays: Record) -> None:
    """Whether an offer is closed, and when the limits let its trip and its work begin."""
    limits = limits_at(e.shop.limits)
    delays.pickup, delays.closed = 0.0, _HELD_UP if e.jobs[index(offer.job)].awaits else 0
    if is_kept(limits, state, offer.job, offer.station) or not is_served(
        e.shop.limits, offer.at, offer.station, offer.visit
    ):
        delays.closed = _HELD_UP
    elif not offer.stays:
        if is_full(limits, offer.station, state.held[index(offer.station)]):
            delays.closed = _HELD_UP
        else:
            place = place_free(limits, state, offer.station)
            delays.pickup = max(0.0, first_pickup(limits, place, offer.loaded - e.shop.handling))
    time_changeover(e, state, offer, delays)
    delays.earliest = max(delays.release, pinned_start_of(e, offer))


@inline
def _close_deadlocks(e: Episode, state: LimitState, delays: np.ndarray) -> int:
    """Returns how many offers stay open. Unless the shop is stuck from its start, there is one."""
    guard, count = guard_of(e), 0
    open_guard(guard, state.held)
    for number in e.live[: e.lane.live]:
        job = e.jobs[index(number)]
        count = add_job(guard, count, number, job.at, row(e.offers, job.first_offer).visit, job.awaits > 0)
    count, hard = add_links(guard, count)
    scale, found = 1, 0
    if not e.lane.logged and count and not find_way_out(guard, count, _START_BUDGET)[0]:
        return 0
    while not found:
        budget = _STEP_BUDGET * scale
        for turn in range(2):  # those that hold a place come first, as the budget may run out
            for number in e.live[: e.lane.live]:
                job = e.jobs[index(number)]
                holds = limits_at(e.shop.limits).stations[index(job.at)].places > 0
                for option in range(job.options if holds != (turn == 1) else 0):
                    own = row(delays, job.first_offer + option)
                    if own.closed != _HELD_UP:
                        share = min(budget, _MOVE_BUDGET * scale)
                        safe, left = is_safe(guard, count, hard, number, option, share)
                        own.closed, found, budget = 0 if safe else _UNSAFE, found + safe, budget - (share - left)
        scale *= 8
    return found


@inline
def _time_moves(e: Episode, state: LimitState, agv: int, delays: np.ndarray) -> None:
    times, settings = times_of(e.space, e.number, agv), limits_at(e.shop.limits).settings[0]
    for number in range(e.shop.blocks):
        offers, own, held = block(e.offers, number), block(times, number), block(delays, number)
        if not anywhere(offers.open != 0):
            continue
        free, empty = approach(offers, e.agvs[index(agv)], e.travel)
        _, _, pickup, arrive = place_trip(None, free, max(offers.ready, held.pickup), empty, offers.loaded)
        own.agv_free, own.empty, own.pickup, own.arrive, own.release = free, empty, pickup, arrive, held.release
        begin, end = place_operation(None, 0, None, held.earliest, arrive, offers.duration)
        if not (settings.pauses or settings.resources):
            own.start, own.end = begin, end
            continue
        # A move that could begin later than it was known to, but no later than it starts, keeps its times.
        is_new = (begin < own.known_begin) | (begin > own.start) | (own.known_visit != offers.visit)
        changed = bits_of((offers.open != 0) & is_new)
        own.known_begin, own.known_visit = begin, select(offers.open != 0, offers.visit, NONE)
        while changed:
            place, changed = number * ROWS + lowest_bit(changed), changed & (changed - 1)
            time_work(e, state, row(e.offers, place), row(times, place))


def _apply_limits(e: Episode) -> int:
    limits, lane = limits_at(e.shop.limits), e.lane
    state, delays = state_of(e), delays_of(e.space, e.number)
    if not lane.logged:
        _begin(e, state)
    elif lane.applied < lane.logged:
        _book(e, state)
    lane.choosable, lane.applied = 0, lane.logged
    if len(limits.begun_at):
        _count_begun(e, state)
    for number in e.live[: lane.live]:
        job = e.jobs[index(number)]
        if len(limits.links) and not job.next:
            _follow_links(e, number, job)
        for offer in range(job.first_offer, job.first_offer + job.options):
            _delay(e, state, row(e.offers, offer), row(delays, offer))
            lane.choosable += not row(delays, offer).closed
    if limits.settings[0].buffers and lane.choosable:
        lane.choosable = _close_deadlocks(e, state, delays)
    for agv in range(e.shop.agvs):
        _time_moves(e, state, agv, delays)
    if e.shop.roads:
        lane.chosen_agv = NONE
        call_address(e.space.drive, e)
    return 0


@cache
def address_of_limits() -> int:
    return address_of_callback(_apply_limits, example_episode(), "limits")
