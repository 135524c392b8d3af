"""What would happen if an AGV took up an offer now. An offer here is a row, or a whole block."""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import block, gather, index, inline, row, select
from ..rules import Move
from ..timing import place_operation, place_trip
from .limits.tables import is_closed, times_of
from .tables import ILLEGAL, NONE, Episode, Record


@inline
def approach(offer: Record, agv: Record, travel: np.ndarray) -> tuple[Any, Any]:
    """When an AGV is free, and its empty run to the job."""
    stays = offer.stays != 0
    return select(stays, offer.ready, agv.free), select(stays, 0.0, gather(travel[index(agv.at)], offer.at))


class Times(NamedTuple):
    agv_free: Any
    empty: Any
    pickup: Any
    arrive: Any
    release: Any
    start: Any
    end: Any


@inline
def plain_times(offer: Record, agv_free: Any, empty: Any) -> Times:
    """In a shop without limits."""
    _, _, pickup, arrive = place_trip(None, agv_free, offer.ready, empty, offer.loaded)
    start, end = place_operation(None, 0, None, offer.release, arrive, offer.duration)
    return Times(agv_free, empty, pickup, arrive, offer.release, start, end)


@inline
def noted_times(noted: Record) -> Times:
    """In a shop with limits, whose times are worked out after each move."""
    return Times(noted.agv_free, noted.empty, noted.pickup, noted.arrive, noted.release, noted.start, noted.end)


@inline
def describe_move(offer: Record, agv: Any, times: Times, lane: Record, tick: float) -> Move:
    """Inlined, so only the fields that the caller reads are ever computed."""
    agv_free, empty, pickup, arrive, release, start, end = times
    return Move(
        job=offer.job,
        agv=select(offer.stays != 0, NONE, agv),
        agv_free=agv_free * tick,
        job_ready=offer.ready * tick,
        empty=empty * tick,
        pickup=pickup * tick,
        waste=(pickup - agv_free) * tick,
        loaded=offer.loaded * tick,
        arrive=arrive * tick,
        release=release * tick,
        start=start * tick,
        duration=offer.duration * tick,
        end=end * tick,
        work_left=offer.work_left * tick,
        time_left=(offer.loaded + offer.duration + offer.tail) * tick,
        trips_left=offer.trips_left,
        due=offer.due * tick,
        weight=offer.weight,
        now=lane.clock * tick,
        option=offer.option,
        machine=offer.station,
        changeover=offer.changeover * tick,
        pace=2 * lane.unit * tick,
    )


@inline
def move_of(e: Episode, offer: Record, agv: int) -> Move:
    """For a row of the offers."""
    if e.shop.limits:
        times = noted_times(row(times_of(e.space, e.number, agv), offer.number))
    else:
        times = plain_times(offer, *approach(offer, e.agvs[index(max(agv, 0))], e.travel))
    return describe_move(offer, agv, times, e.lane, 1.0)


@inline
def moves_of(e: Episode, number: int, agv: int) -> Move:
    """For the block of offers with that ``number``."""
    offers = block(e.offers, number)
    if e.shop.limits:
        times = noted_times(block(times_of(e.space, e.number, agv), number))
    else:
        times = plain_times(offers, *approach(offers, e.agvs[index(agv)], e.travel))
    return describe_move(offers, agv, times, e.lane, 1.0)


@inline
def earliest_ending(e: Episode, job: Record, agv: int) -> int:
    """The offer of a ``job`` that EET picks, if each goes with that ``agv``; ILLEGAL if all are closed."""
    best, least = ILLEGAL, (np.inf, np.inf)
    for number in range(job.first_offer, job.first_offer + job.options):
        move = move_of(e, row(e.offers, number), agv)
        if (move.end, move.loaded) < least and not is_closed(e, number):
            best, least = number, (move.end, move.loaded)
    return best
