"""A machine takes a job, changes over, and works."""

import numpy as np

from ...compiled import index, inline, outlined
from ...timing import changeover_between
from .hooks import ask, tell
from .jobs import begin_call, credit, end_offer, go_on, leave_queue, wake
from .lists import set_timer
from .tables import (
    CHANGING,
    FIRST_STATION_TIMER,
    IDLE,
    KEPT,
    OFFERED,
    TAKEN,
    WAITING,
    WORKING,
    Run,
)

EMPTY_RUN, LOADED_RUN, WORK = range(3)  # what a factor is drawn for


@inline
def factor_of(r: Run, visit: int, part: int) -> float:
    """True time ÷ planned time for one ``part`` of a ``visit``."""
    if not r.addresses[0].draw_factor:
        return 1.0
    return ask(r, r.addresses[0].draw_factor, 3 * visit + part)


@inline
def changeover_for(r: Run, station: int, tooling: int) -> float:
    places, shapes, before = (
        r.shop[0].changeover_places,
        r.shop[0].changeover_shapes,
        r.stations[index(station)].tooling,
    )
    return changeover_between(r.addresses[0].limits, r.changeovers, places, shapes, station, before, tooling)


@inline
def loaded_time(r: Run, origin: int, station: int) -> float:
    if origin == station:
        return 0.0
    return r.travel[index(origin), index(station)] + r.shop[0].handling


@outlined
def time_until_idle(r: Run, number: int) -> float:
    """As far as the plan tells."""
    station, now = r.stations[index(number)], r.clock[0].now
    if station.down:
        return r.shop[0].machine_repair + station.planned + station.ahead
    if station.state == IDLE and r.addresses[0].time_resume:
        return ask(r, r.addresses[0].time_resume, number) - now
    return max(max(station.expected, station.awaited), now) - now + station.ahead


@inline
def run_machine(r: Run, number: int) -> None:
    """Begin or resume what it has left."""
    station, now = r.stations[index(number)], r.clock[0].now
    station.since = now
    if station.down:
        return
    if r.addresses[0].time_work:
        end = ask(r, r.addresses[0].time_work, number)
    else:
        station.start, station.expected = min(station.start, now), now + station.planned
        end = now + station.left
    set_timer(r, FIRST_STATION_TIMER + number, end)


@outlined
def begin_work(r: Run, number: int) -> None:
    """For a machine that is set up, and has its job."""
    station = r.stations[index(number)]
    station.state, station.start, station.factor = WORKING, np.inf, factor_of(r, station.visit, WORK)
    station.planned, station.left = station.ahead, station.ahead * station.factor
    station.ahead = station.awaited = 0.0
    run_machine(r, number)


@inline
def _end_changeover(r: Run, number: int) -> None:
    station = r.stations[index(number)]
    station.changeover_end = r.clock[0].now
    if r.jobs[index(r.visits[index(station.visit)].slot)].state == TAKEN:
        begin_work(r, number)
    else:
        station.state, station.planned, station.expected = KEPT, 0.0, 0.0


@inline
def take(r: Run, taken: int, place: int) -> bool:
    """A machine takes the visit at that ``place`` of its queue. Returns whether the job begins to call."""
    visit, now = r.visits[index(taken)], r.clock[0].now
    job, station = r.jobs[index(visit.slot)], r.stations[index(visit.station)]
    leave_queue(r, taken, place)
    if job.state == OFFERED:
        end_offer(r, taken)
    job.state, job.visit, job.pulled = TAKEN, taken, job.at != visit.station
    if job.pulled:
        job.since, station.awaited = now, now + loaded_time(r, job.at, visit.station)
        begin_call(r, taken)
        tell(r, r.addresses[0].take_place, visit.station)
    changeover = changeover_for(r, visit.station, visit.tooling)
    station.visit, station.ahead, station.changeover_start = taken, visit.duration, now
    station.tooling_before, station.tooling = station.tooling, visit.tooling
    if changeover:
        station.state, station.left, station.planned = CHANGING, changeover, changeover
        run_machine(r, visit.station)
    else:
        _end_changeover(r, visit.station)
    tell(r, r.addresses[0].count_in_use, visit.station)
    return job.pulled != 0


@inline
def _log_operation(r: Run, number: int) -> None:
    station, log = r.stations[index(number)], r.log[0]
    entry = r.operations[index(log.operations)]
    entry.visit, entry.start, entry.end, entry.factor = station.visit, station.start, r.clock[0].now, station.factor
    entry.changeover_start, entry.changeover_end = station.changeover_start, station.changeover_end
    log.operations += 1


@inline
def _end_work(r: Run, number: int) -> None:
    station = r.stations[index(number)]
    visit = r.visits[index(station.visit)]
    job = r.jobs[index(visit.slot)]
    if r.log[0].kept:
        _log_operation(r, number)
    r.totals[0].worked += credit(r, visit.duration * station.factor)
    tell(r, r.addresses[0].note_begun, station.visit)
    job.visit = visit.following
    if visit.wait:
        job.state = WAITING
        set_timer(r, r.shop[0].first_wait_timer + visit.slot, ask(r, r.addresses[0].time_wait, station.visit))
    else:
        go_on(r, visit.slot)


@inline
def on_station_timer(r: Run, number: int) -> None:
    station = r.stations[index(number)]
    if station.state == CHANGING:
        _end_changeover(r, number)
    else:
        if station.state == WORKING:
            _end_work(r, number)
        station.state, station.planned, station.expected = IDLE, 0.0, 0.0
        wake(r, number)
    tell(r, r.addresses[0].count_in_use, number)
