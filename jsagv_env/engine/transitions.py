"""How an episode begins, and what a move does to it."""

import numpy as np

from ..compiled import block, call_address, index, inline, lent, row, select
from ..timing import changeover_between, ready_after_wait, set_up
from .limits.tables import delays_of
from .moves import move_of
from .tables import NONE, Episode, Record


@inline
def clear(e: Episode) -> None:
    """The shop as it starts, with no job known yet."""
    lane = e.lane
    lane.live = lane.logged = lane.steps = lane.steps_left = lane.known = lane.machines = lane.done = lane.illegal = 0
    lane.makespan = lane.loaded_total = lane.work_total = lane.loaded_left = lane.work_left = 0.0
    lane.empty_travel = lane.loaded_travel = lane.carried = lane.worked = 0.0
    for number in range(e.shop.agvs):
        agv, opening = e.agvs[number], e.openings[number]
        agv.free, agv.at, agv.down, agv.level = opening.free, opening.at, 0, 0.0
    for number in range(e.shop.stations):
        station, opening = e.stations[number], e.openings[e.shop.agvs + number]
        station.free, station.tooling = opening.free, opening.tooling
        station.work_left, station.sole_work, station.least_tail = 0.0, 0.0, np.inf
        station.visits_left = station.used = station.down = station.jobs_here = 0
    for number in range(e.shop.jobs):
        e.jobs[number].known = e.jobs[number].options = 0
    for number in range(e.shop.blocks):
        block(e.offers, number).open = 0
    set_clock(e)


@inline
def changeover_for(e: Episode, station: int, tooling: int) -> float:
    """What a ``station`` needs now before an operation with that ``tooling``."""
    shop, before = e.shop, e.stations[index(station)].tooling
    places, shapes = shop.changeover_places, shop.changeover_shapes
    return changeover_between(shop.limits, e.changeovers, places, shapes, station, before, tooling)


@inline
def _aim(e: Episode, job_number: int, first_visit: int) -> None:
    """Open a job's offers for the stop that begins with that visit, if any, and close its others."""
    job = e.jobs[index(job_number)]
    options = e.visits[index(first_visit)].options if first_visit != NONE else 0
    for number in range(job.first_offer + options, job.first_offer + job.options):
        row(e.offers, number).open = 0
    job.next = e.visits[index(first_visit)].operation if options else e.orders[index(job_number)].operations
    job.options, job.trips_left, job.time_left, job.calls = options, 0, np.inf, 0
    for option in range(options):
        offer, visit = row(e.offers, job.first_offer + option), e.visits[index(first_visit + option)]
        stays, station = visit.station == job.at, e.stations[index(visit.station)]
        offer.open, offer.stays = 1, stays
        offer.number = job.first_offer + option
        offer.job = job_number
        offer.option = option
        offer.visit = first_visit + option
        offer.at, offer.station, offer.to_machine, offer.family = job.at, visit.station, visit.to_machine, job.family
        offer.ready, offer.due, offer.weight = job.ready, job.due, job.weight
        offer.loaded = 0.0 if stays else e.travel[index(job.at), index(visit.station)] + e.shop.handling
        offer.duration, offer.tail, offer.work_left = visit.duration, visit.tail, visit.work_left
        offer.changeover = changeover_for(e, visit.station, visit.tooling) if visit.to_machine else 0.0
        offer.release = set_up(None, 0, None, station.free, offer.changeover) if visit.to_machine else job.ready
        offer.trips_left, job.trips_left = visit.trips_left, max(job.trips_left, visit.trips_left)
        job.time_left = min(job.time_left, offer.loaded + offer.duration + offer.tail)
        job.calls |= not stays


@inline
def _book(e: Episode, first_visit: int, sign: int) -> None:
    """Add a stop to the work that is left, or with a ``sign`` of -1 take it off."""
    lane, first = e.lane, e.visits[index(first_visit)]
    lane.steps_left += sign
    lane.loaded_left += sign * first.least_loaded
    lane.work_left += sign * first.least_work
    if not first.to_machine:
        return
    for number in range(first_visit, first_visit + first.options):
        visit = e.visits[index(number)]
        station = e.stations[index(visit.station)]
        station.work_left += sign * visit.expected
        if first.options == 1:
            station.sole_work += sign * visit.expected
            station.visits_left += sign


@inline
def admit(e: Episode, number: int, release: float) -> None:
    """Make a job known. Every total grows here, so none can tell of jobs still to come."""
    lane, job, order = e.lane, e.jobs[number], e.orders[number]
    job.known, job.awaits, job.release, job.ready = 1, 0, release, release
    job.due, job.weight = max(order.due, release + order.allowance), order.weight
    job.at, job.family, job.first_offer = order.at, order.family, order.first_offer
    e.stations[index(job.at)].jobs_here += 1
    _aim(e, number, order.first_visit)
    for visit_number in range(order.first_visit, order.first_visit + order.visits):
        visit = e.visits[index(visit_number)]
        if not visit.option:
            _book(e, visit_number, 1)
            lane.loaded_total += visit.least_loaded
            lane.work_total += visit.least_work
        if visit.to_machine:
            station = e.stations[index(visit.station)]
            lane.machines += 1 - station.used
            station.used, station.least_tail = 1, min(station.least_tail, visit.tail)
    position = lane.live
    while position and e.live[position - 1] > number:
        e.live[position] = e.live[position - 1]
        position -= 1
    e.live[position] = number
    lane.live += 1
    lane.known += 1
    lane.steps += order.stops
    unit = (lane.loaded_total + lane.work_total) / (2 * lane.steps)
    lane.unit = unit if unit > 0 else 1.0


@inline
def commit(e: Episode, offer_number: int, agv_number: int) -> None:
    """Carry a job to a station, unless it stays, and append its work there."""
    lane, offer = e.lane, row(e.offers, offer_number)
    if e.shop.roads and not offer.stays:
        lane.chosen_offer, lane.chosen_agv = offer_number, agv_number
        call_address(e.space.drive, lent(e))
    job, visit, move = e.jobs[index(offer.job)], e.visits[index(offer.visit)], move_of(e, offer, agv_number)
    entry = e.log[index(lane.logged)]
    entry.visit, entry.agv, entry.origin = offer.visit, move.agv, job.at
    entry.depart, entry.pickup, entry.arrive = move.agv_free, move.pickup, move.arrive
    entry.start, entry.end = move.start, move.end
    if e.shop.limits:
        delays = row(delays_of(e.space, e.number), offer_number)
        entry.changeover_start, entry.changeover_end = delays.changeover_start, delays.release
    lane.logged += 1
    ready = ready_after_wait(move.end, visit.wait)
    lane.makespan = max(lane.makespan, ready)
    lane.worked += move.duration
    if not offer.stays:
        agv = e.agvs[index(agv_number)]
        agv.free, agv.at = move.arrive, visit.station
        lane.empty_travel += move.empty
        lane.loaded_travel += move.loaded - e.shop.handling
        lane.carried += move.loaded
    first_visit = offer.visit - visit.option
    _book(e, first_visit, -1)
    if visit.joins:
        _book(e, first_visit + visit.options, -1)
    if visit.to_machine:
        _occupy(e, visit.station, move.end, visit.tooling)

    e.stations[index(job.at)].jobs_here -= 1
    job.at, job.ready = visit.station, ready
    _aim(e, visit.job, visit.following)
    if job.options:
        e.stations[index(job.at)].jobs_here += 1
    else:
        lane.live -= 1
        for position in range(lane.live):
            if e.live[position] >= visit.job:
                e.live[position] = e.live[position + 1]
    set_clock(e)


@inline
def _occupy(e: Episode, number: int, until: float, tooling: int) -> None:
    station: Record = e.stations[index(number)]
    changed = e.shop.changeover_shapes and station.tooling != tooling
    station.free, station.tooling = until, tooling
    for position in range(e.lane.live if changed else 0):
        job = e.jobs[index(e.live[index(position)])]
        for offer_number in range(job.first_offer, job.first_offer + job.options):
            offer = row(e.offers, offer_number)
            if offer.station == number:
                offer.changeover = changeover_for(e, number, e.visits[index(offer.visit)].tooling)
    for block_number in range(e.shop.blocks):
        offers = block(e.offers, block_number)
        offers.release = select(
            offers.station == number, set_up(None, 0, None, until, offers.changeover), offers.release
        )


@inline
def renew_offers(e: Episode) -> None:
    """After the times of jobs or stations were set anew."""
    for position in range(e.lane.live):
        job = e.jobs[index(e.live[index(position)])]
        for number in range(job.first_offer, job.first_offer + job.options):
            offer = row(e.offers, number)
            offer.ready = job.ready
            free = e.stations[index(offer.station)].free
            offer.release = set_up(None, 0, None, free, offer.changeover) if offer.to_machine else job.ready
    set_clock(e)


@inline
def set_clock(e: Episode) -> None:
    clock = np.inf
    for number in range(e.shop.agvs):
        clock = min(clock, e.agvs[index(number)].free)
    e.lane.clock = clock
