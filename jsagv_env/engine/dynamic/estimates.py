"""What rules and observations may know in a shop where things go wrong."""

from ...compiled import index, inline
from ..state import renew_offers
from ..tables import NONE, Episode
from .tables import Futures


@inline
def _expected_end(f: Futures, resource: int, began: float, planned: float, available: float) -> float:
    """For something under way: its planned time, plus the outages so far and the expected repair."""
    end, number = began + planned, f.resources[index(resource)].next_outage - 1
    while number >= 0 and f.outages[index(resource), index(number)].end > began:
        outage = f.outages[index(resource), index(number)]
        end += (available if outage.end > f.fate.now else outage.end) - outage.start
        number -= 1
    return max(end, available)


@inline
def _expected_free(e: Episode, f: Futures, resource: int, entry: int) -> float:
    """When an AGV or a machine is free after an ``entry`` of the log, or before its first."""
    if entry == NONE:
        return e.openings[index(resource)].free
    progress = f.progress[index(entry)]
    return progress.expected_arrive if resource < e.shop.agvs else progress.expected_end


@inline
def _expected_ready(f: Futures, entry: int, release: float) -> float:
    return f.progress[index(entry)].expected_end if entry != NONE else release


@inline
def _is_down(f: Futures, resource: int) -> bool:
    state, outages = f.resources[index(resource)], f.outages[index(resource)]
    while outages[index(state.next_outage)].start <= f.fate.now:
        state.next_outage += 1
    return state.next_outage > 0 and outages[index(state.next_outage - 1)].end > f.fate.now


@inline
def estimate(e: Episode, f: Futures) -> None:
    """A true time is read only once it has passed."""
    now, agvs = f.fate.now, e.shop.agvs
    for number in range(agvs):
        e.agvs[number].down = _is_down(f, number)
    for number in range(e.shop.stations):
        e.stations[number].down = e.stations[number].used and _is_down(f, agvs + number)

    for number in range(f.fate.first_open, e.lane.logged):
        entry, progress = e.log[index(number)], f.progress[index(number)]
        visit = e.visits[index(entry.visit)]
        job = e.jobs[index(visit.job)]
        arrive, end = entry.arrive, entry.end
        if arrive > now and entry.agv == NONE:
            arrive = _expected_ready(f, progress.before_job, job.release)
        elif arrive > now:
            available = now + e.agvs[index(entry.agv)].down * f.fate.agv_repair
            if entry.pickup <= now:
                arrive = _expected_end(f, entry.agv, entry.pickup, progress.loaded, available)
            else:
                if progress.reach <= now:
                    arrive = available
                elif entry.depart <= now:
                    arrive = _expected_end(f, entry.agv, entry.depart, progress.empty, available)
                else:
                    arrive = max(_expected_free(e, f, entry.agv, progress.before_agv), available) + progress.empty
                if not progress.abandoned:
                    arrive = max(arrive, _expected_ready(f, progress.before_job, job.release)) + progress.loaded
        if end > now:
            end = arrive
            if visit.to_machine and not progress.abandoned:
                available = now + e.stations[index(visit.station)].down * f.fate.machine_repair
                if entry.start <= now:
                    end = _expected_end(f, agvs + visit.station, entry.start, visit.duration, available)
                else:
                    free = _expected_free(e, f, agvs + visit.station, progress.before_machine) + progress.changeover
                    end = max(arrive, free, available) + visit.duration
        elif number == f.fate.first_open:
            f.fate.first_open += 1
        progress.expected_arrive, progress.expected_end = arrive, end
        if not progress.abandoned:
            job.ready = end

    for number in range(agvs):
        agv, free = e.agvs[number], _expected_free(e, f, number, f.resources[number].last)
        agv.free = max(free, now + agv.down * f.fate.agv_repair)
    for number in range(e.shop.stations):
        station, free = e.stations[number], _expected_free(e, f, agvs + number, f.resources[agvs + number].last)
        station.free = max(free, now + f.fate.machine_repair) if station.down else free
    e.lane.makespan = 0.0
    for number in range(e.shop.jobs):
        if f.jobs[number].last != NONE:
            e.lane.makespan = max(e.lane.makespan, e.jobs[number].ready)
    renew_offers(e)
