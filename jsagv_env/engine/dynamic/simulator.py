"""The shop where things go wrong.

The log holds each decided move with its *true* times, which follow from the moves before it. Rules and
observations read only the jobs', machines' and AGVs' records, which hold *estimates* from what has
happened up to now.
"""

import numpy as np

from ...compiled import ROWS, anywhere, block, index, inline, row
from ..rewards import FLOW_TIME, TARDINESS, cost
from ..state import admit, clear, commit
from ..tables import NONE, Episode, Record
from .estimates import estimate
from .tables import Futures, finish, working_again


@inline
def restart(e: Episode, f: Futures) -> None:
    """An empty log, with the jobs that are known by now."""
    clear(e)
    f.fate.first_open = 0
    for resource in range(e.shop.agvs + e.shop.stations):
        f.resources[resource].last = NONE
    for number in range(e.shop.jobs):
        f.jobs[number].last = NONE
    _admit_arrivals(e, f)


@inline
def _admit_arrivals(e: Episode, f: Futures) -> float:
    """Returns the time of the next arrival."""
    following = np.inf
    if e.lane.known < e.shop.jobs:
        for number in range(e.shop.jobs):
            if f.jobs[number].known_at > f.fate.now:
                following = min(following, f.jobs[number].known_at)
            elif not e.jobs[number].known:
                admit(e, number, f.jobs[number].release)
    return following


@inline
def _true_free(e: Episode, f: Futures, resource: int) -> float:
    """When an AGV or a machine is through its queue."""
    last = f.resources[index(resource)].last
    if last == NONE:
        return e.openings[index(resource)].free
    return e.log[index(last)].arrive if resource < e.shop.agvs else e.log[index(last)].end


@inline
def _true_ready(e: Episode, f: Futures, job: int) -> float:
    fate = f.jobs[index(job)]
    return e.log[index(fate.last)].end if fate.last != NONE else fate.release


@inline
def _set_off(e: Episode, f: Futures, agv: int, origin: int, stop: int, depart_after: float) -> float:
    """Put the coming entry's empty run at the end of an AGV's queue, and return when it departs."""
    progress, vehicle, outages = f.progress[index(e.lane.logged)], f.resources[index(agv)], f.outages[index(agv)]
    depart = working_again(outages, max(_true_free(e, f, agv), depart_after))
    progress.empty, progress.depart_after = e.travel[index(e.agvs[index(agv)].at), index(origin)], depart_after
    progress.reach = finish(outages, depart, progress.empty * f.factors[index(stop)].empty)
    progress.before_agv, vehicle.last = vehicle.last, e.lane.logged
    return depart


@inline
def append(e: Episode, f: Futures, offer_number: int, agv: int, begin_after: float, start_after: float) -> None:
    """Put a move at the end of its queues, and work out its true times."""
    number, offer = e.lane.logged, row(e.offers, offer_number)
    entry, progress, visit = e.log[index(number)], f.progress[index(number)], e.visits[index(offer.visit)]
    factors, fate, ready = f.factors[index(visit.stop)], f.jobs[index(visit.job)], _true_ready(e, f, visit.job)
    progress.loaded, progress.changeover, progress.abandoned = offer.loaded, offer.changeover, 0
    progress.before_job, fate.last = fate.last, number
    depart = pickup = arrive = ready
    if offer.stays:
        start_after = max(start_after, begin_after)
        progress.depart_after = 0.0
    else:
        depart = _set_off(e, f, agv, offer.at, visit.stop, begin_after)
        pickup = working_again(f.outages[index(agv)], max(progress.reach, ready))
        arrive = finish(f.outages[index(agv)], pickup, offer.loaded * factors.loaded)
    progress.start_after = start_after
    start = end = arrive
    if visit.to_machine:
        resource = e.shop.agvs + visit.station
        machine, outages, free = f.resources[index(resource)], f.outages[index(resource)], _true_free(e, f, resource)
        progress.before_machine, machine.last = machine.last, number
        if offer.changeover:
            free = finish(outages, working_again(outages, free), offer.changeover)
        start = working_again(outages, max(arrive, free, start_after))
        end = finish(outages, start, _true_work(f, visit))
    commit(e, offer_number, agv)
    entry.depart, entry.pickup, entry.arrive, entry.start, entry.end = depart, pickup, arrive, start, end


@inline
def _true_work(f: Futures, visit: Record) -> float:
    own = (visit.duration - visit.joined) * f.factors[index(visit.stop)].work
    return own + visit.joined * f.factors[index(visit.stop + visit.joins)].work


@inline
def _abandon(e: Episode, f: Futures, visit: int, agv: int, origin: int, depart_after: float) -> None:
    """An empty run to a job, with no trip after it."""
    entry, progress = e.log[index(e.lane.logged)], f.progress[index(e.lane.logged)]
    entry.depart = _set_off(e, f, agv, origin, e.visits[index(visit)].stop, depart_after)
    entry.pickup = entry.arrive = entry.start = entry.end = progress.reach
    entry.visit, entry.agv, entry.origin, progress.abandoned = visit, agv, origin, 1
    e.lane.logged += 1
    e.lane.empty_travel += progress.empty
    e.agvs[index(agv)].at = origin


@inline
def _withdraw(e: Episode, f: Futures, broken: int) -> None:
    """Take back the trips that a broken AGV has not picked up, and their jobs' later moves."""
    now, count = f.fate.now, e.lane.logged
    for number in range(e.shop.jobs):
        f.jobs[number].withdrawn = 0
    restart(e, f)
    for number in range(count):
        entry, progress = e.log[number], f.progress[number]
        visit, abandoned = e.visits[entry.visit], progress.abandoned
        if not abandoned and (f.jobs[visit.job].withdrawn or (entry.agv == broken and entry.pickup > now)):
            f.jobs[visit.job].withdrawn = 1
            if entry.agv == NONE or entry.depart >= now or e.agvs[entry.agv].at == entry.origin:
                continue
            abandoned = 1
        # What has not begun cannot begin in the past, though the queue before it is now shorter.
        depart_after = now if entry.depart >= now else progress.depart_after
        start_after = now if entry.start > now else progress.start_after
        if abandoned:
            _abandon(e, f, entry.visit, entry.agv, entry.origin, depart_after)
        else:
            append(e, f, e.jobs[visit.job].first_offer + visit.option, entry.agv, depart_after, start_after)


@inline
def _first_stay(e: Episode, f: Futures) -> float:
    """When some job could first go on where it is, with no AGV."""
    first = np.inf
    for number in range(e.shop.blocks):
        offers = block(e.offers, number)
        if anywhere((offers.open != 0) & (offers.stays != 0)):
            for offer_number in range(number * ROWS, (number + 1) * ROWS):
                offer = row(e.offers, offer_number)
                if offer.open and offer.stays:
                    free = _true_free(e, f, e.shop.agvs + offer.station)
                    first = min(first, max(_true_ready(e, f, offer.job), free))
    return max(first, f.fate.now)


@inline
def run_clock(e: Episode, f: Futures) -> None:
    """Go on until a working AGV has nothing to do and a known job has a stop left, or a job could stay."""
    while True:
        arrival = _admit_arrivals(e, f)
        earliest = f.fate.now if e.lane.live else arrival
        decision, failure, broken = _first_stay(e, f), np.inf, 0
        for agv in range(e.shop.agvs):
            vehicle, idle = f.resources[agv], _true_free(e, f, agv)
            if earliest < np.inf:
                decision = min(decision, working_again(f.outages[agv], max(earliest, idle)))
            if f.outages[agv, vehicle.next_outage].start < failure:
                failure, broken = f.outages[agv, vehicle.next_outage].start, agv
        if arrival < min(decision, failure) and e.shop.placed_jobs:
            f.fate.now = arrival  # the new job may need no AGV
            continue
        if failure == np.inf or failure > decision:
            break
        f.fate.now = failure
        f.resources[broken].next_outage += 1
        last = f.resources[broken].last
        while last != NONE and f.progress[last].abandoned:
            last = f.progress[last].before_agv
        if last != NONE and e.log[last].pickup > failure:
            _withdraw(e, f, broken)
    if decision == np.inf:
        e.lane.done = 1
        decision = 0.0
        for number in range(e.lane.logged):
            if not f.progress[number].abandoned:
                decision = max(decision, e.log[number].end)
    f.fate.now = decision
    _admit_arrivals(e, f)
    estimate(e, f)
    if e.lane.done:
        _close_books(e, f)


@inline
def _close_books(e: Episode, f: Futures) -> None:
    fate = f.fate
    fate.tardiness, fate.flow_time = cost(e, TARDINESS), cost(e, FLOW_TIME)
    fate.true_loaded = fate.true_work = 0.0
    for number in range(e.lane.logged):
        visit, progress = e.visits[e.log[number].visit], f.progress[number]
        if not progress.abandoned:
            fate.true_loaded += progress.loaded * f.factors[visit.stop].loaded
            fate.true_work += _true_work(f, visit)
