"""An AGV sets off, fetches its job, and delivers it."""

from ...compiled import index, inline
from .hooks import ask, tell
from .jobs import credit, end_call, go_on, join_queue
from .lists import place_of, set_timer
from .machines import EMPTY_RUN, LOADED_RUN, begin_work, factor_of, loaded_time
from .tables import CARRYING, FETCHING, IDLE, KEPT, NONE, RIDING, TAKEN, Run


@inline
def join_idle(r: Run, number: int) -> None:
    r.idle[index(r.clock[0].idle)] = number
    r.clock[0].idle += 1


@inline
def leave_idle(r: Run, number: int) -> None:
    r.clock[0].idle -= 1
    r.idle[index(place_of(r.idle, number))] = r.idle[index(r.clock[0].idle)]


@inline
def run_agv(r: Run, number: int) -> None:
    """Set its timer for the next thing that happens on its task."""
    agv = r.agvs[index(number)]
    set_timer(r, r.shop[0].first_agv_timer + number, agv.lifted if agv.state == FETCHING else agv.arrive)


@inline
def set_off(r: Run, number: int, place: int) -> None:
    """The AGV with that ``number`` takes the call at that ``place``."""
    agv, now, called = r.agvs[index(number)], r.clock[0].now, r.calls[index(place)]
    visit = r.visits[index(called)]
    job = r.jobs[index(visit.slot)]
    end_call(r, place)
    leave_idle(r, number)
    job.state, agv.visit, agv.depart, agv.came_from = RIDING, called, now, agv.at
    if r.addresses[0].drive:
        ask(r, r.addresses[0].drive, number)
    else:
        empty, loaded = r.travel[index(agv.at), index(job.at)], loaded_time(r, job.at, visit.station)
        agv.empty_factor, agv.loaded_factor = factor_of(r, called, EMPTY_RUN), factor_of(r, called, LOADED_RUN)
        agv.pickup, agv.expected = now + empty * agv.empty_factor, now + empty + loaded
        agv.arrive = agv.pickup + loaded * agv.loaded_factor
    agv.at, agv.lifted = visit.station, agv.pickup + r.shop[0].load_time * agv.loaded_factor
    if job.pulled:
        r.stations[index(visit.station)].awaited = agv.expected
    else:
        tell(r, r.addresses[0].take_place, visit.station)
    # Only with buffers does anything depend on the end of loading.
    agv.state = FETCHING if r.shop[0].buffers else CARRYING
    run_agv(r, number)


@inline
def _log_trip(r: Run, number: int, origin: int) -> None:
    agv, log = r.agvs[index(number)], r.log[0]
    entry = r.trips[index(log.trips)]
    entry.visit, entry.agv, entry.origin = agv.visit, number, origin
    entry.depart, entry.pickup, entry.arrive = agv.depart, agv.pickup, agv.arrive
    entry.empty_factor, entry.loaded_factor = agv.empty_factor, agv.loaded_factor
    log.trips += 1


@inline
def _deliver(r: Run, number: int) -> None:
    agv = r.agvs[index(number)]
    visit = r.visits[index(agv.visit)]
    job, station = r.jobs[index(visit.slot)], r.stations[index(visit.station)]
    if r.log[0].kept:
        _log_trip(r, number, job.at)
    empty, loaded = r.travel[index(agv.came_from), index(job.at)], loaded_time(r, job.at, visit.station)
    r.totals[0].driven += credit(r, empty * agv.empty_factor + loaded * agv.loaded_factor)
    job.at = visit.station
    station.coming_work = max(0.0, station.coming_work - visit.duration)
    if not visit.operations_left:
        job.visit = NONE
        go_on(r, visit.slot)
    elif not job.pulled:
        join_queue(r, agv.visit)
    else:
        job.state, job.pulled, station.awaited = TAKEN, 0, 0.0
        if station.state == KEPT:
            begin_work(r, visit.station)


@inline
def on_agv_timer(r: Run, number: int) -> None:
    agv = r.agvs[index(number)]
    if agv.state == FETCHING:
        tell(r, r.addresses[0].leave_place, r.jobs[index(r.visits[index(agv.visit)].slot)].at)
        agv.state = CARRYING
        run_agv(r, number)
        return
    if agv.state == CARRYING:
        _deliver(r, number)
    agv.state = IDLE
    if agv.doomed:
        set_timer(r, r.shop[0].first_failure_timer + number, r.clock[0].now)
    if not agv.down:
        join_idle(r, number)
