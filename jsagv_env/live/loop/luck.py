"""Hooks for what goes wrong: times that vary, and failures, which are drawn as they come."""

import numpy as np

from ...compiled import index, inline, int64
from ...timing import draw_factors, draw_repair, draw_uptime, failing_unit, worked_between
from .agvs import join_idle, leave_idle, run_agv
from .hooks import hook, tell
from .jobs import leave_queue, make_ready, unroute, wake
from .lists import set_timer
from .machines import run_machine
from .tables import CALLING, CHANGING, CLOSED, FIRST_STATION_TIMER, IDLE, KEPT, QUEUED, WORKING, Run


@inline
def factor(r: Run, number: int, part: int, attempt: int) -> float:
    """For a ``part`` of the visit with that ``number``."""
    visit = r.visits[index(number)]
    return draw_factors(np.uint64(r.jobs[index(visit.slot)].seed), r.scenario[0], visit.stop, attempt)[part]


@hook
def draw_factor(r: Run, number: int) -> float:
    return factor(r, number // 3, number % 3, 0)


@inline
def time_next_change(r: Run, resource: int) -> None:
    """Draw the next failure of a ``resource``, or the end of the present one. The AGVs come before the stations."""
    shop, seed, unit = r.shop[0], np.uint64(r.clock[0].seed), failing_unit(resource, len(r.agvs))
    if resource < len(r.agvs):
        down, failures = r.agvs[index(resource)].down, r.agvs[index(resource)].failures
        uptime, repair = shop.agv_uptime, shop.agv_repair
    else:
        station = r.stations[index(resource - len(r.agvs))]
        down, failures = station.down, station.failures
        uptime, repair = shop.machine_uptime if station.is_machine else 0.0, shop.machine_repair
    if uptime:
        time = draw_repair(seed, unit, failures, repair) if down else draw_uptime(seed, unit, failures, uptime)
        set_timer(r, shop.first_failure_timer + resource, r.clock[0].now + time)


@hook
def draw_failures(r: Run, _: int) -> float:
    """For all resources, from now on."""
    for resource in range(len(r.agvs) + len(r.stations)):
        if resource >= len(r.agvs) or not r.agvs[resource].doomed:
            time_next_change(r, resource)
    return 0.0


@inline
def _log_outage(r: Run, resource: int, start: float) -> None:
    log = r.log[0]
    if log.kept:
        entry = r.outages[index(log.outages)]
        entry.resource, entry.start, entry.end = resource, start, r.clock[0].now
        log.outages += 1


@inline
def _stop_agv(r: Run, number: int) -> None:
    agv = r.agvs[index(number)]
    agv.down, agv.doomed, agv.down_since = 1, 0, r.clock[0].now
    if agv.state == IDLE:
        leave_idle(r, number)
    elif agv.state != CLOSED:
        set_timer(r, r.shop[0].first_agv_timer + number, np.inf)


@inline
def _repair_agv(r: Run, number: int) -> None:
    agv = r.agvs[index(number)]
    _log_outage(r, number, agv.down_since)
    agv.down, lost = 0, r.clock[0].now - agv.down_since
    agv.failures += 1
    if agv.state == IDLE:
        join_idle(r, number)
    elif agv.state != CLOSED:
        if agv.pickup > agv.down_since:
            agv.pickup += lost
        agv.lifted += lost
        agv.arrive += lost
        agv.expected += lost
        run_agv(r, number)


@inline
def note_progress(r: Run, number: int) -> None:
    """Take what a machine has worked so far off what it has left."""
    station, limits, now = r.stations[index(number)], r.addresses[0].limits, r.clock[0].now
    worked = worked_between(limits, number, None, station.since, now) if limits else now - station.since
    station.left, station.planned = max(0.0, station.left - worked), max(0.0, station.planned - worked)
    station.since = now


@inline
def _let_go(r: Run, number: int) -> None:
    """Of the job that a machine was kept for. The changeover for it counts as not made."""
    station = r.stations[index(number)]
    slot = r.visits[index(station.visit)].slot
    unroute(r, slot)
    make_ready(r, slot)
    tell(r, r.addresses[0].leave_place, number)
    station.state, station.tooling = IDLE, station.tooling_before
    station.planned = station.expected = station.awaited = station.ahead = 0.0
    tell(r, r.addresses[0].count_in_use, number)


@inline
def _stop_machine(r: Run, number: int) -> None:
    station = r.stations[index(number)]
    if station.state == CHANGING or station.state == WORKING:
        note_progress(r, number)
        set_timer(r, FIRST_STATION_TIMER + number, np.inf)
    if station.state == CHANGING or station.state == KEPT:
        if r.jobs[index(r.visits[index(station.visit)].slot)].state == CALLING:
            _let_go(r, number)
    station.down, station.down_since = 1, r.clock[0].now
    for place in range(station.queued - 1, -1, -1):
        queued = int64(r.queues[index(number), place])
        visit = r.visits[index(queued)]
        job = r.jobs[index(visit.slot)]
        if job.state == QUEUED and visit.options > 1:
            leave_queue(r, queued, place)
            job.visit = queued - visit.option
            make_ready(r, visit.slot)


@inline
def _repair_machine(r: Run, number: int) -> None:
    station = r.stations[index(number)]
    _log_outage(r, len(r.agvs) + number, station.down_since)
    station.down = 0
    station.failures += 1
    if station.state == CHANGING or station.state == WORKING:
        run_machine(r, number)
    wake(r, number)


@hook
def fail(r: Run, resource: int) -> float:
    """A ``resource`` fails, or is repaired."""
    if resource >= len(r.agvs):
        number = resource - len(r.agvs)
        if r.stations[index(number)].down:
            _repair_machine(r, number)
        else:
            _stop_machine(r, number)
    elif r.agvs[index(resource)].down:
        _repair_agv(r, resource)
    elif r.addresses[0].roads and r.agvs[index(resource)].state != IDLE:
        r.agvs[index(resource)].doomed = 1  # others count on its times
        return 0.0
    else:
        _stop_agv(r, resource)
    time_next_change(r, resource)
    return 0.0
