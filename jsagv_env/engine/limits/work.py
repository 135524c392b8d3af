"""When the changeover and the work of an offer happen, around pauses and in the resources' gaps."""

from ...compiled import block, index, inline, int64, row, select
from ...timing import (
    LimitState,
    hold,
    limits_at,
    needs_of_setup,
    needs_of_work,
    pinned_start,
    place_changeover,
    place_operation,
    span_in_a_gap,
)
from ..tables import NONE, Episode, Record
from .tables import delays_of, times_of


@inline
def time_changeover(e: Episode, state: LimitState, offer: Record, delays: Record) -> None:
    address, limits, station = e.shop.limits, limits_at(e.shop.limits), e.stations[index(offer.station)]
    delays.changeover_start, delays.release, delays.setup_needs = offer.release, offer.release, 0
    if not offer.changeover:
        return
    if limits.settings[0].resources:
        tooling = e.visits[index(offer.visit)].tooling
        delays.setup_needs = needs_of_setup(limits, offer.station, station.tooling, tooling)
    if delays.setup_needs:
        needs, number = int64(delays.setup_needs), int64(offer.station)
        span = span_in_a_gap(address, state, needs, number, None, station.free, offer.changeover)
    else:
        span = place_changeover(address, offer.station, None, station.free, offer.changeover)
    delays.changeover_start, delays.release = span


@inline
def pinned_start_of(e: Episode, offer: Record) -> float:
    return pinned_start(limits_at(e.shop.limits), offer.job, e.visits[index(offer.visit)].operation)


@inline
def time_work(e: Episode, state: LimitState, offer: Record, move: Record) -> None:
    """Of a ``move`` whose arrival and release are known."""
    address, limits, needs = e.shop.limits, limits_at(e.shop.limits), 0
    if limits.settings[0].resources:
        needs = needs_of_work(limits, e.visits[index(offer.visit)].tooling)
    ready = max(move.arrive, pinned_start_of(e, offer))
    if needs:
        earliest, number = max(move.release, ready), int64(offer.station)
        move.start, move.end = span_in_a_gap(address, state, int64(needs), number, None, earliest, offer.duration)
    else:
        move.start, move.end = place_operation(address, offer.station, None, move.release, ready, offer.duration)


@inline
def _hold(e: Episode, state: LimitState, needs: int, start: float, end: float) -> None:
    """The moves that were to work meanwhile are timed anew."""
    if not needs:
        return
    hold(e.shop.limits, state, int64(needs), start, end)
    for agv in range(e.shop.agvs):
        for number in range(e.shop.blocks):
            times = block(times_of(e.space, e.number, agv), number)
            times.known_visit = select((times.start < end) & (times.end > start), NONE, times.known_visit)


@inline
def hold_resources(e: Episode, state: LimitState, entry: Record) -> None:
    """For the ``entry`` of the last move."""
    visit = e.visits[index(entry.visit)]
    delays = row(delays_of(e.space, e.number), e.jobs[index(visit.job)].first_offer + visit.option)
    _hold(e, state, delays.setup_needs, entry.changeover_start, entry.changeover_end)
    _hold(e, state, needs_of_work(limits_at(e.shop.limits), visit.tooling), entry.start, entry.end)
