"""What would happen if an AGV took up an offer now. An offer here is a row, or a whole block."""

from typing import Any

import numpy as np

from ..compiled import gather, index, inline, row, select
from ..rules import Move
from ..timing import place_operation, place_trip
from .tables import NONE, Episode, Record


@inline
def approach(offer: Record, agv: Record, travel: np.ndarray) -> tuple[Any, Any]:
    """When an AGV is free, and its empty run to the job."""
    stays = offer.stays != 0
    return select(stays, offer.ready, agv.free), select(stays, 0.0, gather(travel[index(agv.at)], offer.at))


@inline
def describe_move(offer: Record, agv: Any, agv_free: Any, empty: Any, lane: Record, tick: float) -> Move:
    """Inlined, so only the fields that the caller reads are ever computed."""
    _, _, pickup, arrive = place_trip(None, agv_free, offer.ready, empty, offer.loaded)
    start, end = place_operation(None, offer.release, arrive, offer.duration)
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
        release=offer.release * tick,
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
    free, empty = approach(offer, e.agvs[index(max(agv, 0))], e.travel)
    return describe_move(offer, agv, free, empty, e.lane, 1.0)


@inline
def earliest_ending(e: Episode, job: Record, agv: int) -> int:
    """The offer of a ``job`` that EET picks, if each goes with that ``agv``."""
    best, least = 0, (np.inf, np.inf)
    for number in range(job.first_offer, job.first_offer + job.options):
        move = move_of(e, row(e.offers, number), agv)
        if (move.end, move.loaded) < least:
            best, least = number, (move.end, move.loaded)
    return best
