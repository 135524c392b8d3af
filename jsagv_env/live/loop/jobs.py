"""A job's way through the shop: it arrives, becomes ready, calls or joins a queue, and is finished."""

from ...compiled import index, inline, outlined
from .hooks import tell
from .lists import place_of, push
from .tables import CALLING, FINISHED, IDLE, NONE, OFFERED, OVER, QUEUED, READY, Run, in_units


@inline
def admit(r: Run, slot: int, work: float, operations: int) -> None:
    """A job with so much ``work`` has arrived. It is not ready yet."""
    shop, clock, totals, job = r.shop[0], r.clock[0], r.totals[0], r.jobs[index(slot)]
    job.measured = shop.first_measured <= clock.arrivals < shop.first_measured + shop.measured
    if clock.arrivals == shop.first_measured and clock.arrivals:
        totals.opened, totals.job_time_before, totals.worked, totals.driven = clock.now, totals.job_time, 0.0, 0.0
    totals.arrived_work += work
    totals.arrived_weight += job.weight
    totals.arrived_operations += operations
    place = clock.present
    while place and r.jobs[index(r.present[index(place - 1)])].number > job.number:
        r.present[index(place)] = r.present[index(place - 1)]
        place -= 1
    r.present[index(place)] = slot
    clock.present += 1
    clock.arrivals += 1


@inline
def make_ready(r: Run, slot: int) -> None:
    clock, job = r.clock[0], r.jobs[index(slot)]
    job.state, job.since = READY, clock.now
    clock.ready = push(r.ready, clock.ready, job.number, slot)


@inline
def wake(r: Run, number: int) -> None:
    """Let the station with that ``number`` choose in this moment, if it can."""
    station = r.stations[index(number)]
    if station.state == IDLE and station.queued and not station.awake:
        station.awake = 1
        r.clock[0].awake = push(r.awake, r.clock[0].awake, number, number)


@inline
def enter_queue(r: Run, number: int) -> None:
    """For the visit with that ``number``."""
    visit = r.visits[index(number)]
    station = r.stations[index(visit.station)]
    r.queues[index(visit.station), index(station.queued)] = number
    station.queued += 1
    station.queued_work += visit.duration
    wake(r, visit.station)


@inline
def leave_queue(r: Run, number: int, place: int) -> None:
    """For the visit with that ``number``, at that ``place`` of its queue."""
    visit = r.visits[index(number)]
    station = r.stations[index(visit.station)]
    station.queued -= 1
    r.queues[index(visit.station), index(place)] = r.queues[index(visit.station), index(station.queued)]
    station.queued_work -= visit.duration
    if not station.queued:
        station.queued_work = 0.0  # rounding errors must not add up


@inline
def join_queue(r: Run, number: int) -> None:
    job = r.jobs[index(r.visits[index(number)].slot)]
    job.state, job.visit, job.since = QUEUED, number, r.clock[0].now
    enter_queue(r, number)


@inline
def offer(r: Run, slot: int) -> None:
    """Under PULL, a job waits in the queue of each of its options."""
    job = r.jobs[index(slot)]
    job.state = OFFERED
    for number in range(job.visit, job.visit + r.visits[index(job.visit)].options):
        enter_queue(r, number)


@inline
def end_offer(r: Run, taken: int) -> None:
    """The job of the visit that was ``taken`` leaves the other queues."""
    first = taken - r.visits[index(taken)].option
    for number in range(first, first + r.visits[index(taken)].options):
        if number != taken:
            leave_queue(r, number, place_of(r.queues[index(r.visits[index(number)].station)], number))


@inline
def begin_call(r: Run, number: int) -> None:
    """The job of the visit with that ``number`` calls for an AGV."""
    clock, visit = r.clock[0], r.visits[index(number)]
    job = r.jobs[index(visit.slot)]
    job.state, job.visit = CALLING, number
    r.calls[index(clock.calls)] = number
    clock.calls += 1
    r.stations[index(visit.station)].coming_work += visit.duration


@inline
def end_call(r: Run, place: int) -> None:
    clock = r.clock[0]
    clock.calls -= 1
    r.calls[index(place)] = r.calls[index(clock.calls)]


@inline
def unroute(r: Run, slot: int) -> None:
    """A job that has called is to be routed anew. It keeps the time since which it has waited."""
    job = r.jobs[index(slot)]
    visit = r.visits[index(job.visit)]
    end_call(r, place_of(r.calls, job.visit))
    r.stations[index(visit.station)].coming_work -= visit.duration
    job.state, job.visit, job.pulled = READY, job.visit - visit.option, 0


@inline
def _measure(r: Run, slot: int) -> None:
    totals, job = r.totals[0], r.jobs[index(slot)]
    lateness = max(0.0, in_units(r, r.clock[0].now) - job.due)
    totals.late_cost += job.weight * lateness
    if job.measured:
        flow_time = in_units(r, r.clock[0].now - job.release)
        totals.flow_time += flow_time
        totals.tardiness += lateness
        totals.weighted_tardiness += job.weight * lateness
        totals.max_flow_time = max(totals.max_flow_time, flow_time)
        totals.max_tardiness = max(totals.max_tardiness, lateness)
        totals.tardy += lateness > 0
        totals.finished += 1
        if totals.finished == r.shop[0].measured:
            r.clock[0].status = OVER


@outlined
def _finish(r: Run, slot: int) -> None:
    clock, job = r.clock[0], r.jobs[index(slot)]
    job.state, job.since = FINISHED, clock.now
    _measure(r, slot)
    clock.present -= 1
    for place in range(place_of(r.present, slot), clock.present):
        r.present[index(place)] = r.present[index(place + 1)]
    if r.shop[0].is_stream:
        r.free_slots[index(clock.free_slots)] = slot
        clock.free_slots += 1
    tell(r, r.addresses[0].leave_place, job.at)
    tell(r, r.addresses[0].follow_links, slot)


@inline
def go_on(r: Run, slot: int) -> None:
    """After an operation and its wait, or at the sink."""
    if r.jobs[index(slot)].visit == NONE:
        _finish(r, slot)
    else:
        make_ready(r, slot)


@inline
def credit(r: Run, time: float) -> float:
    """How much of a ``time`` that has just ended lies in the measured span."""
    return min(time, r.clock[0].now - r.totals[0].opened)
