"""What rules and observations may know in a shop where things go wrong."""

from ...compiled import index, inline
from ...timing import (
    expected_end,
    place_operation,
    place_trip,
    ready_after_days,
    ready_after_links,
    set_up,
    worked_between,
    working_span,
)
from ..limits.tables import apply_limits
from ..tables import NONE, Episode, Record
from ..transitions import renew_offers
from .tables import DynamicTables


@inline
def _expected_free(e: Episode, d: DynamicTables, resource: int, entry: int) -> float:
    """When an AGV or a machine is free after an ``entry`` of the log, or before its first."""
    if entry == NONE:
        return e.openings[index(resource)].free
    progress = d.progress[index(entry)]
    return progress.expected_arrive if resource < e.shop.agvs else progress.expected_end


@inline
def _expected_ready(e: Episode, d: DynamicTables, entry: int, job: int) -> float:
    """When a ``job`` can go on after an ``entry`` of the log, or make its first move."""
    if entry != NONE:
        visit = e.visits[index(e.log[index(entry)].visit)]
        return ready_after_days(e.shop.limits, d.progress[index(entry)].expected_end, visit.wait, visit.in_days != 0)
    return ready_after_links(e.shop.limits, job, e.jobs[index(job)].release, e.jobs["ready"])


@inline
def _is_down(d: DynamicTables, resource: int) -> bool:
    state, outages = d.resources[index(resource)], d.outages[index(resource)]
    while outages[index(state.next_outage)].start <= d.simulation.now:
        state.next_outage += 1
    return state.next_outage > 0 and outages[index(state.next_outage - 1)].end > d.simulation.now


@inline
def _expected_arrival(e: Episode, d: DynamicTables, entry: Record, progress: Record, ready: float) -> float:
    """Of a trip that has not ended, whose job is expected to be ``ready`` then."""
    now, outages = d.simulation.now, d.outages[index(entry.agv)]
    available = now + d.simulation.agv_repair if e.agvs[index(entry.agv)].down else now
    if entry.pickup <= now:
        return expected_end(outages, entry.pickup, progress.loaded, now, available)
    free, empty = available, 0.0
    if entry.depart > now:
        free, empty = max(_expected_free(e, d, entry.agv, progress.before_agv), available), progress.empty
    elif progress.reach > now:
        free = expected_end(outages, entry.depart, progress.empty, now, available)
    trip = place_trip(None, free, max(ready, progress.pickup_after), empty, progress.loaded)
    return trip.reach if progress.abandoned else trip.arrive


@inline
def _expected_work_end(e: Episode, d: DynamicTables, entry: Record, progress: Record, arrive: float) -> float:
    """Of work on a machine that has not ended, whose job is expected to ``arrive`` then."""
    now, visit = d.simulation.now, e.visits[index(entry.visit)]
    resource, station, limits = e.shop.agvs + visit.station, visit.station, e.shop.limits
    outages = d.outages[index(resource)]
    available = now + d.simulation.machine_repair if e.stations[index(visit.station)].down else now
    if entry.start <= now:
        if not limits:
            return expected_end(outages, entry.start, visit.duration, now, available)
        left = visit.duration - worked_between(limits, station, outages, entry.start, now)
        return working_span(limits, station, None, available, max(0.0, left))[1]
    free = _expected_free(e, d, resource, progress.before_machine)
    release = set_up(limits, station, None, free, progress.changeover)
    return place_operation(limits, station, None, max(release, available), arrive, visit.duration)[1]


@inline
def estimate(e: Episode, d: DynamicTables) -> None:
    """A true time is read only once it has passed."""
    now, agvs = d.simulation.now, e.shop.agvs
    for number in range(agvs):
        e.agvs[number].down = _is_down(d, number)
    for number in range(e.shop.stations):
        e.stations[number].down = e.stations[number].used and _is_down(d, agvs + number)

    for number in range(d.simulation.first_open, e.lane.logged):
        entry, progress = e.log[index(number)], d.progress[index(number)]
        visit = e.visits[index(entry.visit)]
        job = e.jobs[index(visit.job)]
        arrive, end = entry.arrive, entry.end
        if arrive > now and not e.shop.is_booked_exactly:
            ready = 0.0 if progress.abandoned else _expected_ready(e, d, progress.before_job, visit.job)
            arrive = ready if entry.agv == NONE else _expected_arrival(e, d, entry, progress, ready)
        if end > now and not e.shop.is_booked_exactly:
            works = visit.to_machine and not progress.abandoned
            end = _expected_work_end(e, d, entry, progress, arrive) if works else arrive
        elif end <= now and number == d.simulation.first_open:
            d.simulation.first_open += 1
        progress.expected_arrive, progress.expected_end = arrive, end
        if not progress.abandoned:
            job.ready = ready_after_days(e.shop.limits, end, visit.wait, visit.in_days != 0)

    for number in range(agvs):
        agv, free = e.agvs[number], _expected_free(e, d, number, d.resources[number].last)
        agv.free = max(free, now + d.simulation.agv_repair if agv.down else now)
    for number in range(e.shop.stations):
        station, free = e.stations[number], _expected_free(e, d, agvs + number, d.resources[agvs + number].last)
        station.free = max(free, now + d.simulation.machine_repair) if station.down else free
    e.lane.makespan = 0.0
    for number in range(e.shop.jobs):
        if d.jobs[number].last != NONE:
            e.lane.makespan = max(e.lane.makespan, e.jobs[number].ready)
    renew_offers(e)
    apply_limits(e)
