"""The shop where things go wrong.

The log holds each decided move with its *true* times, which follow from the moves before it. Rules and
observations read only the jobs', machines' and AGVs' records, which hold *estimates* from what has
happened up to now.
"""

import numpy as np

from .future import Futures, finish, working_again
from .jit import index, inline
from .state import FLOW_TIME, TARDINESS, admit, clear, commit, cost, set_clock
from .tables import Episode

_NONE = -1


@inline
def restart(e: Episode, f: Futures) -> None:
    """An empty log, with the jobs that are known by now."""
    clear(e)
    f.fate.first_open = 0
    for resource in range(e.shop.agvs + e.shop.stations):
        f.resources[resource].last = _NONE
    for number in range(e.shop.jobs):
        f.jobs[number].last = _NONE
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
def append(e: Episode, f: Futures, job: int, agv: int, depart_after: float, start_after: float, abandoned: int) -> None:
    """Put a move at the end of its queues, and work out its true times."""
    number = e.lane.logged
    entry, progress = e.log[index(number)], f.progress[index(number)]
    progress.depart_after, progress.start_after, progress.abandoned = depart_after, start_after, abandoned
    # An abandoned entry still holds the visit that it set off for.
    visit_number = entry.visit if abandoned else e.jobs[index(job)].visit
    visit, factors = e.visits[index(visit_number)], f.factors[index(visit_number)]
    vehicle, outages = f.resources[index(agv)], f.outages[index(agv)]
    progress.empty = e.travel[index(e.agvs[index(agv)].at), index(visit.origin)]
    progress.before_agv, vehicle.last = vehicle.last, number
    free = e.log[index(progress.before_agv)].arrive if progress.before_agv != _NONE else 0.0
    depart = working_again(outages, max(free, depart_after))
    progress.reach = finish(outages, depart, progress.empty * factors.empty)
    if abandoned:
        e.lane.logged += 1
        e.lane.empty_travel += progress.empty
        e.agvs[index(agv)].at = visit.origin
        entry.agv, entry.depart = agv, depart
        entry.pickup = entry.arrive = entry.start = entry.end = progress.reach
        return

    commit(e, job, agv)
    fate = f.jobs[index(job)]
    progress.before_job, fate.last = fate.last, number
    ready = e.log[index(progress.before_job)].end if progress.before_job != _NONE else fate.release
    entry.depart, entry.pickup = depart, working_again(outages, max(progress.reach, ready))
    entry.arrive = entry.start = entry.end = finish(outages, entry.pickup, visit.loaded * factors.loaded)
    if visit.to_machine:
        resource = index(e.shop.agvs + visit.station)
        machine, outages = f.resources[resource], f.outages[resource]
        progress.before_machine, machine.last = machine.last, number
        free = e.log[index(progress.before_machine)].end if progress.before_machine != _NONE else 0.0
        entry.start = working_again(outages, max(entry.arrive, free, start_after))
        entry.end = finish(outages, entry.start, visit.duration * factors.work)


@inline
def _withdraw(e: Episode, f: Futures, broken: int) -> None:
    """Take back the trips that a broken AGV has not picked up, and their jobs' later trips."""
    now, count = f.fate.now, e.lane.logged
    for number in range(e.shop.jobs):
        f.jobs[number].withdrawn = 0
    restart(e, f)
    for number in range(count):
        entry, progress = e.log[number], f.progress[number]
        job, abandoned = e.visits[entry.visit].job, progress.abandoned
        if not abandoned and (f.jobs[job].withdrawn or (entry.agv == broken and entry.pickup > now)):
            f.jobs[job].withdrawn = 1
            if entry.depart >= now or _stood_there(e, entry.agv, entry.visit):
                continue
            abandoned = 1
        # What has not begun cannot begin in the past, though the queue before it is now shorter.
        depart_after = now if entry.depart >= now else progress.depart_after
        start_after = now if entry.start > now else progress.start_after
        e.log[e.lane.logged].visit = entry.visit
        append(e, f, job, entry.agv, depart_after, start_after, abandoned)


@inline
def _stood_there(e: Episode, agv: int, visit: int) -> bool:
    return e.agvs[agv].at == e.visits[visit].origin


@inline
def run_clock(e: Episode, f: Futures) -> None:
    """Go on until a working AGV has nothing to do and a known job has a trip left, or to the end."""
    while True:
        arrival = _admit_arrivals(e, f)
        earliest = f.fate.now if e.lane.live else arrival
        decision, failure, broken = np.inf, np.inf, 0
        for agv in range(e.shop.agvs):
            vehicle = f.resources[agv]
            idle = e.log[index(vehicle.last)].arrive if vehicle.last != _NONE else 0.0
            if earliest < np.inf:
                decision = min(decision, working_again(f.outages[agv], max(earliest, idle)))
            if f.outages[agv, vehicle.next_outage].start < failure:
                failure, broken = f.outages[agv, vehicle.next_outage].start, agv
        if failure == np.inf or failure > decision:
            break
        f.fate.now = failure
        f.resources[broken].next_outage += 1
        last = f.resources[broken].last
        while last != _NONE and f.progress[last].abandoned:
            last = f.progress[last].before_agv
        if last != _NONE and e.log[last].pickup > failure:
            _withdraw(e, f, broken)
    if decision == np.inf:
        e.lane.done = 1
        decision = 0.0
        for number in range(e.lane.logged):
            if not f.progress[number].abandoned:
                decision = max(decision, e.log[number].end)
    f.fate.now = decision
    _admit_arrivals(e, f)
    _estimate(e, f)
    if e.lane.done:
        _close_books(e, f)


@inline
def _close_books(e: Episode, f: Futures) -> None:
    fate = f.fate
    fate.tardiness, fate.flow_time = cost(e, TARDINESS), cost(e, FLOW_TIME)
    fate.true_loaded = fate.true_work = 0.0
    for visit in range(e.shop.visits):
        fate.true_loaded += e.visits[visit].loaded * f.factors[visit].loaded
        fate.true_work += e.visits[visit].duration * f.factors[visit].work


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
def _is_down(f: Futures, resource: int) -> bool:
    state, outages = f.resources[index(resource)], f.outages[index(resource)]
    while outages[index(state.next_outage)].start <= f.fate.now:
        state.next_outage += 1
    return state.next_outage > 0 and outages[index(state.next_outage - 1)].end > f.fate.now


@inline
def _estimate(e: Episode, f: Futures) -> None:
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
        if arrive > now:
            available = now + e.agvs[index(entry.agv)].down * f.fate.agv_repair
            if entry.pickup <= now:
                arrive = _expected_end(f, entry.agv, entry.pickup, visit.loaded, available)
            else:
                if progress.reach <= now:
                    arrive = available
                elif entry.depart <= now:
                    arrive = _expected_end(f, entry.agv, entry.depart, progress.empty, available)
                else:
                    before = progress.before_agv
                    free = f.progress[index(before)].expected_arrive if before != _NONE else 0.0
                    arrive = max(free, available) + progress.empty
                if not progress.abandoned:
                    before = progress.before_job
                    ready = f.progress[index(before)].expected_end if before != _NONE else job.release
                    arrive = max(arrive, ready) + visit.loaded
        if end > now:
            end = arrive
            if visit.to_machine and not progress.abandoned:
                available = now + e.stations[index(visit.station)].down * f.fate.machine_repair
                if entry.start <= now:
                    end = _expected_end(f, agvs + visit.station, entry.start, visit.duration, available)
                else:
                    before = progress.before_machine
                    free = f.progress[index(before)].expected_end if before != _NONE else 0.0
                    end = max(arrive, free, available) + visit.duration
        elif number == f.fate.first_open:
            f.fate.first_open += 1
        progress.expected_arrive, progress.expected_end = arrive, end
        if not progress.abandoned:
            job.ready = end

    for number in range(agvs):
        agv, last = e.agvs[number], f.resources[number].last
        free = f.progress[index(last)].expected_arrive if last != _NONE else 0.0
        agv.free = max(free, now + agv.down * f.fate.agv_repair)
    for number in range(e.shop.stations):
        station, last = e.stations[number], f.resources[agvs + number].last
        free = f.progress[index(last)].expected_end if last != _NONE else 0.0
        station.free = max(free, now + f.fate.machine_repair) if station.down else free
    e.lane.makespan = 0.0
    for number in range(e.shop.jobs):
        if f.jobs[number].last != _NONE:
            e.lane.makespan = max(e.lane.makespan, e.jobs[number].ready)
    set_clock(e)
