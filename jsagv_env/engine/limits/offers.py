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
from ...timing import first_pickup, is_full, leave, limits_at, links_of, place_free, place_operation, place_trip, set_up
from ..moves import approach
from ..tables import NONE, Episode, Record, example_episode
from .deadlocks import find_way_out, is_safe, look_of, prepare
from .tables import can_be_served, delays_of, lane_limits_at, times_of

# In looks at a job's route: for one move, for all moves of a step, and for the start.
_MOVE_BUDGET, _STEP_BUDGET, _START_BUDGET = 1000, 4000, 20_000_000
# Why an offer is closed.
_HELD_UP = 1  # by its links, a full machine or the batteries
_UNSAFE = 2  # for fear of a deadlock


@inline
def _begin(e: Episode, departures: np.ndarray) -> None:
    first = limits_at(e.shop.limits).departures
    for place in range(len(first)):
        departures[index(place)] = first[index(place)]
    for number in range(e.shop.blocks):
        for agv in range(e.shop.agvs):
            block(times_of(e.space, e.number, agv), number).known_visit = NONE


@inline
def _give_up_places(e: Episode, departures: np.ndarray) -> None:
    """Those that the last move leaves."""
    limits, entry = limits_at(e.shop.limits), e.log[index(e.lane.logged - 1)]
    visit = e.visits[index(entry.visit)]
    if entry.agv != NONE:
        leave(limits, departures, entry.origin, entry.pickup + limits.settings[0].load_time)
    if visit.following == NONE:
        leave(limits, departures, visit.station, entry.end + visit.wait)


@inline
def _follow_links(e: Episode, number: int, job: Record) -> None:
    """For a job that has not begun."""
    ready, job.awaits = job.release, 0
    for link in links_of(limits_at(e.shop.limits), number):
        other = e.jobs[index(link)]
        job.awaits += other.options > 0 or not other.known
        ready = max(ready, other.ready)
    job.ready = job.release if job.awaits else ready
    for offer in range(job.first_offer, job.first_offer + job.options):
        row(e.offers, offer).ready = job.ready


@inline
def _delay(e: Episode, departures: np.ndarray, offer: Record, delays: Record) -> None:
    limits, station = limits_at(e.shop.limits), e.stations[index(offer.station)]
    delays.pickup, delays.closed = 0.0, _HELD_UP * (e.jobs[index(offer.job)].awaits > 0)
    if not can_be_served(e, offer.at, offer.visit) or (
        not offer.stays and is_full(limits, offer.station, station.jobs_here)
    ):
        delays.closed = _HELD_UP
    elif not offer.stays:
        place = place_free(limits, departures, offer.station, station.jobs_here)
        delays.pickup = max(0.0, first_pickup(limits, place, offer.loaded - e.shop.handling))
    delays.release = offer.release
    if offer.changeover and limits.settings[0].pauses:
        delays.release = set_up(e.shop.limits, offer.station, None, station.free, offer.changeover)


@inline
def _close_deadlocks(e: Episode, delays: np.ndarray) -> int:
    """Returns how many offers stay open. Unless the shop is stuck from its start, there is one."""
    look = look_of(e)
    count, anchored = prepare(e, look)
    hard, scale, found = anchored or limits_at(e.shop.limits).settings[0].blocking != 0, 1, 0
    if not e.lane.logged and count and not find_way_out(e, look, count, _START_BUDGET)[0]:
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
                        safe, left = is_safe(e, look, count, hard, number, option, share)
                        own.closed, found, budget = 0 if safe else _UNSAFE, found + safe, budget - (share - left)
        scale *= 8
    return found


@inline
def _time_moves(e: Episode, agv: int, delays: np.ndarray) -> None:
    times, has_pauses = times_of(e.space, e.number, agv), limits_at(e.shop.limits).settings[0].pauses
    for number in range(e.shop.blocks):
        offers, own, held = block(e.offers, number), block(times, number), block(delays, number)
        if not anywhere(offers.open != 0):
            continue
        free, empty = approach(offers, e.agvs[index(agv)], e.travel)
        _, _, pickup, arrive = place_trip(None, free, max(offers.ready, held.pickup), empty, offers.loaded)
        own.agv_free, own.empty, own.pickup, own.arrive, own.release = free, empty, pickup, arrive, held.release
        begin, end = place_operation(None, 0, None, held.release, arrive, offers.duration)
        if not has_pauses:
            own.start, own.end = begin, end
            continue
        # Only the moves that have changed need a look at the pauses.
        changed = bits_of((offers.open != 0) & ((own.known_begin != begin) | (own.known_visit != offers.visit)))
        own.known_begin, own.known_visit = begin, select(offers.open != 0, offers.visit, NONE)
        while changed:
            place, changed = number * ROWS + lowest_bit(changed), changed & (changed - 1)
            offer, move = row(e.offers, place), row(times, place)
            move.start, move.end = place_operation(
                e.shop.limits, offer.station, None, move.release, move.arrive, offer.duration
            )


def _apply_limits(e: Episode) -> int:
    limits, lane = limits_at(e.shop.limits), e.lane
    departures, delays = lane_limits_at(e.space.lane_limits).departures[index(e.number)], delays_of(e.space, e.number)
    if not lane.logged:
        _begin(e, departures)
    elif limits.settings[0].buffers and lane.applied < lane.logged:
        _give_up_places(e, departures)
    lane.choosable, lane.applied = 0, lane.logged
    for number in e.live[: lane.live]:
        job = e.jobs[index(number)]
        if len(limits.links) and not job.next:
            _follow_links(e, number, job)
        for offer in range(job.first_offer, job.first_offer + job.options):
            _delay(e, departures, row(e.offers, offer), row(delays, offer))
            lane.choosable += not row(delays, offer).closed
    if limits.settings[0].buffers and lane.choosable:
        lane.choosable = _close_deadlocks(e, delays)
    for agv in range(e.shop.agvs):
        _time_moves(e, agv, delays)
    if e.shop.roads:
        lane.chosen_agv = NONE
        call_address(e.space.drive, e)
    return 0


@cache
def address_of_limits() -> int:
    return address_of_callback(_apply_limits, example_episode(), "limits")
