"""The loop: time jumps from one moment to the next, and each goes through its stages."""

import numpy as np

from ...compiled import index, inline, int64
from .agvs import on_agv_timer, set_off
from .hooks import ask, hook, tell
from .interpreter import best_candidate
from .jobs import begin_call, go_on, join_queue, offer
from .lists import set_timer
from .machines import on_station_timer, take
from .tables import (
    ARRIVAL_TIMER,
    CHOICE,
    EVENTS,
    FIRST_STATION_TIMER,
    LOW_BATTERIES,
    NEEDS_ROOM,
    NEXT_MOMENT,
    NONE,
    RESTING,
    ROUTING,
    RUNNING,
    SEQUENCING,
    SHORT_BATTERIES,
    STUCK,
    TRANSPORT,
    Run,
)

# Why ``open_pass`` is called.
NEW_PASS, AFTER_A_MOVE, BEFORE_TIME_GOES_ON = range(3)


@inline
def _take_effect(r: Run, timer: int) -> None:
    shop = r.shop[0]
    set_timer(r, timer, np.inf)
    if timer >= shop.first_wait_timer:
        go_on(r, timer - shop.first_wait_timer)
    elif timer >= shop.first_failure_timer:
        ask(r, r.addresses[0].fail, timer - shop.first_failure_timer)
    elif timer >= shop.first_agv_timer:
        on_agv_timer(r, timer - shop.first_agv_timer)
    elif timer >= FIRST_STATION_TIMER:
        on_station_timer(r, timer - FIRST_STATION_TIMER)
    elif timer == ARRIVAL_TIMER:
        ask(r, r.addresses[0].arrive, 0)


@inline
def _let_time_pass(r: Run, time: float) -> None:
    clock, totals = r.clock[0], r.totals[0]
    while totals.next_sample <= time:
        r.samples[index(totals.samples)] = totals.job_time + clock.present * (totals.next_sample - clock.now)
        totals.samples += 1
        if totals.samples == len(r.samples):  # every other one is kept, so that any run fits
            totals.samples, totals.interval = len(r.samples) // 2, 2 * totals.interval
            for number in range(totals.samples):
                r.samples[index(number)] = r.samples[index(2 * number + 1)]
        totals.next_sample = (totals.samples + 1) * totals.interval
    totals.job_time += clock.present * (time - clock.now)
    clock.now = time


@inline
def _list(r: Run, visit: int, agv: int, place: int) -> None:
    clock = r.clock[0]
    candidate = r.candidates[index(clock.candidates)]
    candidate.visit, candidate.agv, candidate.place = visit, agv, place
    clock.candidates += 1


@inline
def _action_holds(r: Run) -> bool:
    clock = r.clock[0]
    return clock.now < clock.held_until or clock.now == clock.acted_at


@inline
def _list_options(r: Run) -> None:
    """Of the ready job with the lowest number, which stays on top until it is routed."""
    clock = r.clock[0]
    slot = r.ready[index(clock.ready - 1)].member
    first = r.jobs[index(slot)].visit
    options = r.visits[index(first)].options
    for visit in range(first, first + options):
        _list(r, visit, NONE, 0)
    tell(r, r.addresses[0].close, ROUTING)
    if options > 1 and r.actions[index(clock.action)].pulls:
        if clock.candidates < 2 or clock.direct or _action_holds(r):
            offer(r, slot)
            clock.candidates = 0
    if not clock.candidates:
        clock.ready -= 1


@inline
def _list_pairs(r: Run) -> None:
    for place in range(r.clock[0].calls):
        for agv in r.idle[: r.clock[0].idle]:
            _list(r, r.calls[index(place)], agv, place)
    if r.clock[0].candidates:
        tell(r, r.addresses[0].close, TRANSPORT)


@inline
def _list_queue(r: Run) -> None:
    """Of the awake station with the lowest number, which stays on top until it has chosen."""
    clock = r.clock[0]
    number = r.awake[index(clock.awake - 1)].member
    station = r.stations[index(number)]
    resumes = ask(r, r.addresses[0].time_resume, number) if r.addresses[0].time_resume else clock.now
    if resumes > clock.now:
        set_timer(r, FIRST_STATION_TIMER + number, resumes)
    elif not station.down:
        for place in range(station.queued):
            _list(r, r.queues[index(number), index(place)], NONE, place)
        tell(r, r.addresses[0].close, SEQUENCING)
    if not clock.candidates:
        station.awake = 0
        clock.awake -= 1


@inline
def _go_to_next_moment(r: Run) -> None:
    clock, time = r.clock[0], r.timers[1].time
    clock.stage = EVENTS
    if r.addresses[0].open_pass and ask(r, r.addresses[0].open_pass, BEFORE_TIME_GOES_ON):
        return
    clock.moments_left -= 1
    if time == np.inf:
        clock.status = STUCK
        return
    _let_time_pass(r, time)
    if clock.moments_left <= 0:
        clock.status = RESTING


@inline
def _work_through_stage(r: Run) -> None:
    """One event, or one look for candidates. A stage that has nothing left gives way to the next."""
    clock = r.clock[0]
    if clock.stage == EVENTS:
        if r.timers[1].time <= clock.now:
            _take_effect(r, int64(r.timers[1].number))
            return
        tell(r, r.addresses[0].open_pass, NEW_PASS)
        clock.stage, clock.pulled = ROUTING, 0
    if clock.stage == ROUTING:
        if clock.ready:
            _list_options(r)
            return
        clock.stage = LOW_BATTERIES
    if clock.stage == LOW_BATTERIES:
        if r.addresses[0].charge and ask(r, r.addresses[0].charge, LOW_BATTERIES):
            return
        clock.stage = TRANSPORT
    if clock.stage == TRANSPORT:
        _list_pairs(r)
        if clock.candidates:
            return
        clock.stage = SHORT_BATTERIES
    if clock.stage == SHORT_BATTERIES:
        if r.addresses[0].charge and ask(r, r.addresses[0].charge, SHORT_BATTERIES):
            return
        clock.stage = SEQUENCING
        if r.timers[1].time <= clock.now:
            clock.stage = EVENTS
    if clock.stage == SEQUENCING:
        if clock.awake:
            _list_queue(r)
            return
        clock.stage = EVENTS if clock.pulled or r.timers[1].time <= clock.now else NEXT_MOMENT
    if clock.stage == NEXT_MOMENT:
        _go_to_next_moment(r)


@inline
def _carry_out(r: Run, chosen: int) -> None:
    clock, candidate = r.clock[0], r.candidates[index(chosen)]
    visit = r.visits[index(candidate.visit)]
    clock.candidates, clock.chosen = 0, NONE
    if clock.stage == TRANSPORT:
        set_off(r, candidate.agv, candidate.place)
    elif clock.stage == SEQUENCING:
        r.stations[index(visit.station)].awake = 0
        clock.awake -= 1
        clock.pulled |= take(r, candidate.visit, candidate.place)
    else:
        clock.ready -= 1
        if r.jobs[index(visit.slot)].at != visit.station:
            begin_call(r, candidate.visit)
            return
        join_queue(r, candidate.visit)
    tell(r, r.addresses[0].open_pass, AFTER_A_MOVE)


@inline
def program_of(r: Run, number: int) -> int:
    """The one that the action with that ``number`` has for the choice at hand."""
    action, stage = r.actions[index(number)], r.clock[0].stage
    if stage == SEQUENCING:
        return action.sequencing
    return action.transport if stage == TRANSPORT else action.routing


@hook
def advance(r: Run, moments: int) -> float:
    """Until a choice needs an answer, the run is over, or so many ``moments`` have passed. Returns the status."""
    clock, log = r.clock[0], r.log[0]
    clock.status, clock.moments_left = RUNNING, moments
    while clock.status == RUNNING:
        if log.kept and (log.full or log.trips == len(r.trips) or log.outages == len(r.outages)):
            clock.status = NEEDS_ROOM
        elif not clock.candidates:
            _work_through_stage(r)
        else:
            chosen = 0 if clock.candidates == 1 else clock.chosen
            if chosen == NONE and r.addresses[0].choose:
                chosen = int64(ask(r, r.addresses[0].choose, r.addresses[0].chooser))
            if chosen == NONE and _action_holds(r):
                chosen = best_candidate(r, program_of(r, clock.action), 0)
            if chosen == NONE:
                clock.status = CHOICE
            else:
                _carry_out(r, chosen)
    return clock.status
