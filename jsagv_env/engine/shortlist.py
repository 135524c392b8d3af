"""The few moves that can matter now, so that a policy need not score every job with every option and AGV."""

import numpy as np

from ..compiled import anywhere, block, index, inline, row, select
from .limits.tables import is_closed
from .moves import moves_of
from .tables import NONE, Episode

# Of a move's key, against its start or its pick-up.
_EMPTY, _WAIT, _DETOUR, _TIME_LEFT, _SECOND_AGV = 0.5, 0.05, 0.5, 0.03, 0.5
# With the plant fields, in units and among many jobs: for urgency, and against a job's other options and AGVs.
_URGENCY, _OTHER_OPTION, _OTHER_AGV = 0.3, 0.4, 3.0


@inline
def note_twins(e: Episode) -> None:
    """An AGV in the same state as an earlier one makes no move of its own."""
    for number in range(e.shop.agvs):
        agv = e.agvs[number]
        agv.twin = 0
        for earlier in range(number):
            other = e.agvs[earlier]
            agv.twin |= (
                other.at == agv.at and other.free == agv.free and other.down == agv.down and other.level == agv.level
            )


@inline
def transport_share(e: Episode) -> float:
    """Near 1 where the AGVs have more left to do than any machine, and 0 without travel."""
    lane, shop, busiest = e.lane, e.shop, 1e-9 * e.lane.unit
    runs = shop.mean_travel * lane.steps_left
    for number in range(shop.stations):
        busiest = max(busiest, e.stations[index(number)].work_left)
    ratio = (max(lane.loaded_left, 0.5 * runs) + 0.4 * runs) / shop.agvs / busiest
    cube = ratio * ratio * ratio
    return cube / (1 + cube)


@inline
def _weigh_agvs(e: Episode) -> None:
    """Each offer's two best AGVs."""
    transport = 0.85 * transport_share(e)
    for number in range(e.shop.blocks):
        offers, noted = block(e.offers, number), block(e.assigned, number)
        if anywhere(offers.open != 0):
            best, second, least, next_least, earliest = 0, NONE, np.inf, np.inf, np.inf
            for agv in range(e.shop.agvs):
                if not e.agvs[index(agv)].twin:
                    move = moves_of(e, number, agv)
                    key = (1 - transport) * move.start + transport * (move.pickup + _EMPTY * move.waste)
                    key += _WAIT * (move.pickup + move.empty + _WAIT * move.waste) - _TIME_LEFT * move.time_left
                    second = select(key < least, best, select(key < next_least, agv, second))
                    best, next_least = select(key < least, agv, best), min(next_least, max(key, least))
                    least, earliest = min(least, key), min(earliest, move.start)
            noted.agv, noted.second_agv, noted.key, noted.second_key = best, second, least, next_least
            offers.earliest = earliest


@inline
def _enter(e: Episode, count: int, key: float, offer: int, agv: int) -> int:
    listed, place = e.candidates, min(count, len(e.candidates) - 1)
    if count == len(listed) and key >= listed[index(place)].key:
        return count
    while place and listed[index(place - 1)].key > key:
        listed[index(place)] = listed[index(place - 1)]
        place -= 1
    entry = listed[index(place)]
    entry.key, entry.offer, entry.agv = key, offer, agv
    return min(count + 1, len(listed))


@inline
def list_candidates(e: Episode) -> tuple[int, int]:
    """Returns their number, and that of all legal moves. Without the wide fields, only a job's earliest end counts."""
    _weigh_agvs(e)
    count = legal = 0
    driving = e.shop.mean_travel > 0 or e.shop.handling > 0
    crowd = e.lane.unit * e.lane.live / (e.lane.live + 20) if e.space.plant else 0.0
    second_agv = _SECOND_AGV * e.lane.unit + (_OTHER_AGV * crowd * (1 - transport_share(e)) if crowd else 0.0)
    for position in range(e.lane.live):
        job, soonest, best = e.jobs[index(e.live[index(position)])], np.inf, 0
        for number in range(job.first_offer, job.first_offer + job.options):
            offer = row(e.offers, number)
            end = offer.earliest + offer.duration + (offer.tail if e.space.wide else 0.0)
            end = np.inf if is_closed(e, number) else end
            soonest, best = min(soonest, end), number if end < soonest else best
        for number in range(job.first_offer, job.first_offer + job.options):
            offer, noted = row(e.offers, number), row(e.assigned, number)
            if (e.space.wide or number == best) and not is_closed(e, number):
                detour = _DETOUR * (offer.earliest + offer.duration + offer.tail - soonest) if e.space.wide else 0.0
                if crowd:
                    detour += crowd * ((0.0 if number == best else _OTHER_OPTION) - _URGENCY * noted.urgency)
                count = _enter(e, count, noted.key + detour, number, NONE if offer.stays else noted.agv)
                if driving and not offer.stays and noted.second_key < np.inf:
                    count = _enter(e, count, noted.second_key + detour + second_agv, number, noted.second_agv)
                legal += 1 if offer.stays else e.shop.agvs
    return count, legal
