"""The shop where things go wrong.

The log holds each decided move with its *true* times, which follow from the moves before it. Rules and
observations read only the jobs', machines' and AGVs' records, which hold *estimates* from what has
happened up to now.
"""

import numpy as np

from ...compiled import ROWS, anywhere, block, index, inline, row
from ...timing import (
    limits_at,
    links_of,
    place_changeover,
    place_operation,
    place_trip,
    ready_after_days,
    ready_after_links,
    span,
)
from ..limits.tables import apply_limits, delays_of, is_closed
from ..rewards import FLOW_TIME, TARDINESS, cost
from ..tables import NONE, Episode, Record
from ..transitions import admit, clear, commit
from .estimates import estimate
from .tables import DynamicTables


@inline
def restart(e: Episode, d: DynamicTables) -> None:
    """An empty log, with the jobs that are known by now."""
    clear(e)
    d.simulation.first_open = 0
    for resource in range(e.shop.agvs + e.shop.stations):
        d.resources[resource].last = NONE
    for number in range(e.shop.jobs):
        d.jobs[number].last = NONE
    _admit_arrivals(e, d)


@inline
def _admit_arrivals(e: Episode, d: DynamicTables) -> float:
    """Returns the time of the next arrival."""
    following = np.inf
    if e.lane.known < e.shop.jobs:
        for number in range(e.shop.jobs):
            if d.jobs[number].known_at > d.simulation.now:
                following = min(following, d.jobs[number].known_at)
            elif not e.jobs[number].known:
                admit(e, number, d.jobs[number].release)
    return following


@inline
def _true_free(e: Episode, d: DynamicTables, resource: int) -> float:
    """When an AGV or a machine is through its queue."""
    last = d.resources[index(resource)].last
    if last == NONE:
        return e.openings[index(resource)].free
    return e.log[index(last)].arrive if resource < e.shop.agvs else e.log[index(last)].end


@inline
def _true_end(e: Episode, entry: int) -> float:
    """Of an entry of the log, with its wait."""
    visit = e.visits[index(e.log[index(entry)].visit)]
    return ready_after_days(e.shop.limits, e.log[index(entry)].end, visit.wait, visit.in_days != 0)


@inline
def _true_ready(e: Episode, d: DynamicTables, job: int) -> float:
    own = d.jobs[index(job)]
    if own.last != NONE:
        return own.true_ready
    return ready_after_links(e.shop.limits, job, own.release, d.jobs["true_ready"])


@inline
def _queue_run(e: Episode, d: DynamicTables, agv: int, origin: int, depart_after: float) -> float:
    """Put the coming entry at the end of an AGV's queue, and return when that could set off for it."""
    progress, vehicle, free = d.progress[index(e.lane.logged)], d.resources[index(agv)], _true_free(e, d, agv)
    progress.empty, progress.depart_after = e.travel[index(e.agvs[index(agv)].at), index(origin)], depart_after
    progress.before_agv, vehicle.last = vehicle.last, e.lane.logged
    return max(free, depart_after)


@inline
def append(e: Episode, d: DynamicTables, offer_number: int, agv: int, begin_after: float, start_after: float) -> None:
    """Put a move at the end of its queues, with its true times."""
    number, offer = e.lane.logged, row(e.offers, offer_number)
    entry, progress, visit = e.log[index(number)], d.progress[index(number)], e.visits[index(offer.visit)]
    factors, job, ready = d.factors[index(visit.stop)], d.jobs[index(visit.job)], _true_ready(e, d, visit.job)
    progress.loaded, progress.changeover, progress.abandoned = offer.loaded, offer.changeover, 0
    progress.before_job, job.last = job.last, number
    depart = pickup = arrive = ready
    if offer.stays:
        start_after = max(start_after, begin_after)
        progress.depart_after = 0.0
    else:
        free = _queue_run(e, d, agv, offer.at, begin_after)
        empty, loaded = progress.empty * factors.empty, offer.loaded * factors.loaded
        progress.pickup_after = row(delays_of(e.space, e.number), offer_number).pickup if e.shop.limits else 0.0
        ready = max(ready, progress.pickup_after)
        depart, progress.reach, pickup, arrive = place_trip(d.outages[index(agv)], free, ready, empty, loaded)
    progress.start_after = start_after

    start = end = began = release = arrive
    if visit.to_machine:
        resource, limits = e.shop.agvs + visit.station, e.shop.limits
        machine, outages = d.resources[index(resource)], d.outages[index(resource)]
        began, release = place_changeover(limits, visit.station, outages, _true_free(e, d, resource), offer.changeover)
        start, end = place_operation(
            limits, visit.station, outages, release, max(arrive, start_after), true_work(d, visit)
        )
        progress.before_machine, machine.last = machine.last, number
    commit(e, offer_number, agv)
    if not e.shop.is_booked_exactly:
        entry.depart, entry.pickup, entry.arrive, entry.start, entry.end = depart, pickup, arrive, start, end
        entry.changeover_start, entry.changeover_end = began, release
    job.true_ready = _true_end(e, number)


@inline
def true_work(d: DynamicTables, visit: Record) -> float:
    own = (visit.duration - visit.joined) * d.factors[index(visit.stop)].work
    return own + visit.joined * d.factors[index(visit.stop + visit.joins)].work


@inline
def _abandon(e: Episode, d: DynamicTables, visit: int, agv: int, origin: int, depart_after: float) -> None:
    """An empty run to a job, with no trip after it."""
    entry, progress = e.log[index(e.lane.logged)], d.progress[index(e.lane.logged)]
    free, factor = _queue_run(e, d, agv, origin, depart_after), d.factors[index(e.visits[index(visit)].stop)].empty
    entry.depart, progress.reach = span(d.outages[index(agv)], free, progress.empty * factor)
    entry.pickup = entry.arrive = entry.start = entry.end = progress.reach
    entry.visit, entry.agv, entry.origin, progress.abandoned = visit, agv, origin, 1
    e.lane.logged += 1
    e.lane.empty_travel += progress.empty
    e.agvs[index(agv)].at = origin


@inline
def _is_withdrawn(e: Episode, d: DynamicTables, job: int) -> bool:
    """Its own moves, or those of a job that it waits for."""
    withdrawn = d.jobs[index(job)].withdrawn != 0
    if e.shop.limits:
        for link in links_of(limits_at(e.shop.limits), job):
            withdrawn |= d.jobs[index(link)].withdrawn != 0
    return withdrawn


@inline
def requeue(e: Episode, d: DynamicTables, broken: int) -> None:
    """Time the log again, without the trips that a ``broken`` AGV has not picked up and their jobs' later moves."""
    now, count = d.simulation.now, e.lane.logged
    for number in range(e.shop.jobs):
        d.jobs[number].withdrawn = 0
    restart(e, d)
    for number in range(count):
        entry, progress = e.log[number], d.progress[number]
        visit, abandoned = e.visits[entry.visit], progress.abandoned
        if not abandoned and (_is_withdrawn(e, d, visit.job) or (entry.agv == broken and entry.pickup > now)):
            d.jobs[visit.job].withdrawn = 1
            if entry.agv == NONE or entry.depart >= now or e.agvs[entry.agv].at == entry.origin:
                continue
            abandoned = 1
        # What has not begun cannot begin in the past, though the queue before it is now shorter.
        depart_after = now if entry.depart >= now else progress.depart_after
        start_after = now if entry.start > now else progress.start_after
        if abandoned:
            _abandon(e, d, entry.visit, entry.agv, entry.origin, depart_after)
        else:
            append(e, d, e.jobs[visit.job].first_offer + visit.option, entry.agv, depart_after, start_after)


@inline
def _first_stay(e: Episode, d: DynamicTables) -> float:
    """When some job could first go on where it is, with no AGV."""
    first = np.inf
    for number in range(e.shop.blocks):
        offers = block(e.offers, number)
        if anywhere((offers.open != 0) & (offers.stays != 0)):
            for offer_number in range(number * ROWS, (number + 1) * ROWS):
                offer = row(e.offers, offer_number)
                if offer.open and offer.stays and not is_closed(e, offer_number):
                    free = _true_free(e, d, e.shop.agvs + offer.station)
                    first = min(first, max(_true_ready(e, d, offer.job), free))
    return max(first, d.simulation.now)


@inline
def run_clock(e: Episode, d: DynamicTables) -> None:
    """Go on until a working AGV has nothing to do and a known job has a stop left, or a job could stay."""
    while True:
        arrival = _admit_arrivals(e, d)
        earliest = d.simulation.now if e.lane.live else arrival
        if e.shop.limits:
            apply_limits(e)
            earliest = d.simulation.now if e.lane.choosable else np.inf
        decision, failure, broken = _first_stay(e, d), np.inf, 0
        for agv in range(e.shop.agvs):
            vehicle, idle = d.resources[agv], _true_free(e, d, agv)
            if earliest < np.inf:
                decision = min(decision, span(d.outages[agv], max(earliest, idle), 0.0)[0])
            if d.outages[agv, vehicle.next_outage].start < failure:
                failure, broken = d.outages[agv, vehicle.next_outage].start, agv
        if arrival < min(decision, failure) and (e.shop.placed_jobs or e.shop.limits):
            d.simulation.now = arrival  # the new job may need no AGV, or be the first that can move
            continue
        if failure == np.inf or failure > decision:
            break
        d.simulation.now = failure
        d.resources[broken].next_outage += 1
        last = d.resources[broken].last
        while last != NONE and d.progress[last].abandoned:
            last = d.progress[last].before_agv
        if last != NONE and e.log[last].pickup > failure:
            requeue(e, d, broken)
    if decision == np.inf:
        e.lane.done = 1
        decision = 0.0
        for number in range(e.lane.logged):
            if not d.progress[number].abandoned:
                decision = max(decision, _true_end(e, number))
    d.simulation.now = decision
    _admit_arrivals(e, d)
    estimate(e, d)
    if e.lane.done:
        _sum_up(e, d)


@inline
def _sum_up(e: Episode, d: DynamicTables) -> None:
    totals = d.simulation
    totals.tardiness, totals.flow_time = cost(e, TARDINESS), cost(e, FLOW_TIME)
    totals.true_loaded = totals.true_work = 0.0
    for number in range(e.lane.logged):
        visit, progress = e.visits[e.log[number].visit], d.progress[number]
        if not progress.abandoned:
            totals.true_loaded += progress.loaded * d.factors[visit.stop].loaded
            totals.true_work += true_work(d, visit)
