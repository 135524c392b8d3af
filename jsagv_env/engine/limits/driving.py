"""Batteries and traffic in the step. Offers assume empty tracks, and the chosen move is then driven."""

from functools import cache

from ...compiled import address_of_callback, index, inline, row
from ...timing import is_short, make_step_trip, outlook, roads_at, step_errand
from ..tables import NONE, Episode, Record, example_episode
from .tables import delays_of, lane_limits_at, state_of, times_of
from .work import time_work


@inline
def _retime(e: Episode, offer: Record, move: Record, pickup: float, arrive: float) -> None:
    move.pickup, move.arrive, move.known_visit = pickup, arrive, NONE
    time_work(e, state_of(e), offer, move)


@inline
def _add_charges(e: Episode, number: int) -> None:
    """To the times of an AGV's moves, where it needs one first."""
    roads, state, agv = roads_at(e.shop.roads), state_of(e), e.agvs[index(number)]
    agv.level = state.levels[index(number)]
    for live in e.live[: e.lane.live]:
        job = e.jobs[index(live)]
        for place in range(job.first_offer, job.first_offer + job.options):
            offer, held = row(e.offers, place), row(delays_of(e.space, e.number), place)
            if not (offer.stays or held.closed) and is_short(roads, agv.level, agv.at, offer.at, offer.station):
                ready, move = max(offer.ready, held.pickup), row(times_of(e.space, e.number, number), place)
                found = outlook(roads, state, step_errand(number, agv.at, agv.free, offer.at, offer.station, ready))
                move.empty, pickup = found.empty, max(found.reach, ready)
                _retime(e, offer, move, pickup, pickup + offer.loaded)


@inline
def _drive(e: Episode) -> None:
    """The chosen move gets its true times."""
    place, number = e.lane.chosen_offer, e.lane.chosen_agv
    offer, agv, move = row(e.offers, place), e.agvs[index(number)], row(times_of(e.space, e.number, number), place)
    trip = lane_limits_at(e.space.lane_limits).trips[index(e.number), index(e.lane.logged)]
    trip.past = e.lane.clock
    trip.free = agv.free
    trip.ready = max(offer.ready, row(delays_of(e.space, e.number), place).pickup)
    trip.agv, trip.at, trip.origin, trip.destination = number, agv.at, offer.at, offer.station
    move.agv_free, pickup, arrive = make_step_trip(roads_at(e.shop.roads), state_of(e), trip)
    _retime(e, offer, move, pickup, arrive)


def _drive_or_charge(e: Episode) -> int:
    """With a chosen move, before that is made; without, once the offers have their other times."""
    if e.lane.chosen_agv != NONE:
        _drive(e)
        return 0
    if roads_at(e.shop.roads).settings[0].battery:
        for agv in range(e.shop.agvs):
            _add_charges(e, agv)
    return 0


@cache
def address_of_driving() -> int:
    return address_of_callback(_drive_or_charge, example_episode(), "fleet")
