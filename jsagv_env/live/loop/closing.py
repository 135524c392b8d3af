"""Hooks that close candidates: for full buffers, for fear of a deadlock, batteries, resources, pins and begun work."""

from typing import Any

from ...compiled import index, inline, outlined, spliced
from ...timing import (
    Guard,
    add_job,
    add_links,
    find_way_out,
    is_full,
    is_kept,
    is_safe,
    is_served,
    is_short,
    leave,
    limits_at,
    open_guard,
    pinned_start,
    place_free,
    roads_at,
    stack_at,
    state_in,
)
from .hooks import hook
from .jobs import unroute, wake
from .lists import push, set_timer, timer_time
from .machines import changeover_for
from .moments import AFTER_A_MOVE, BEFORE_TIME_GOES_ON
from .resources import has_its_resources
from .tables import (
    CALLING,
    CLOSING_TIMER,
    FINISHED,
    LINKED,
    NONE,
    QUEUED,
    READY,
    RIDING,
    ROUTING,
    SEQUENCING,
    TAKEN,
    TRANSPORT,
    UNKNOWN,
    WAITING,
    Run,
)

# In looks at a job's route: for one move, and for the start.
_MOVE_BUDGET, _START_BUDGET = 1000, 20_000_000


@spliced
def state_of(r: Run) -> Any:
    return state_in(stack_at(r.addresses[0].state), 0, 0)


@spliced
def _guard_of(r: Run) -> Guard:
    return Guard(r.addresses[0].limits, r.visits, r.probes, r.inside, r.rooms, r.trail)


@inline
def _is_there(r: Run, slot: int) -> bool:
    """A job of a shop holds its first place even before its release."""
    state = r.jobs[index(slot)].state
    return state != FINISHED and (state != UNKNOWN or not r.shop[0].is_stream)


@inline
def _look_out(r: Run) -> None:
    """Show the guard where each job is once its settled move is made. One that has no visit left leaves by itself."""
    guard, lookout, count = _guard_of(r), r.lookout[0], 0
    lookout.moving = 0
    open_guard(guard, r.nobody)
    for slot in range(len(r.jobs)):
        job = r.jobs[slot]
        if not _is_there(r, slot):
            continue
        at, visit = job.at, job.visit
        if job.pulled or job.state == RIDING or job.state == QUEUED or job.state == TAKEN:
            at, visit, lookout.moving = r.visits[index(visit)].station, r.visits[index(visit)].following, 1
        elif job.state == WAITING:
            lookout.moving = 1
        else:
            visit -= r.visits[index(visit)].option
        if visit != NONE:
            guard.rooms[index(at)].free -= 1
            count = add_job(guard, count, slot, at, visit, job.state == UNKNOWN or job.state == LINKED)
    lookout.count, lookout.hard = add_links(guard, count)


@hook
def has_way_out(r: Run, _: int) -> float:
    _look_out(r)
    return find_way_out(_guard_of(r), r.lookout[0].count, _START_BUDGET)[0]


@inline
def _lies_ahead(r: Run, time: float) -> bool:
    """If so, the choices are made anew then."""
    if time <= r.clock[0].now:
        return False
    set_timer(r, CLOSING_TIMER, min(time, timer_time(r, CLOSING_TIMER)))
    return True


@inline
def _has_place(r: Run, station: int) -> bool:
    limits, state = limits_at(r.addresses[0].limits), state_of(r)
    if is_full(limits, station, state.held[index(station)]):
        return False
    return not _lies_ahead(r, place_free(limits, state, station))  # a job of earlier work may still be there


@outlined
def _is_open(r: Run, number: int) -> bool:
    """Whether its job may make the visit with that ``number`` now."""
    visit, lookout = r.visits[index(number)], r.lookout[0]
    at = r.jobs[index(visit.slot)].at
    if not is_served(r.addresses[0].limits, at, visit.station, number):
        return False
    if not r.shop[0].buffers:
        return True
    if at != visit.station and not _has_place(r, visit.station):
        return False
    if lookout.count == NONE:
        _look_out(r)
    budget = _MOVE_BUDGET * lookout.scale
    safe, left = is_safe(_guard_of(r), lookout.count, lookout.hard != 0, visit.slot, visit.option, budget)
    lookout.found |= safe
    lookout.doubted |= not safe and left <= 0
    return safe


@inline
def _comes_too_soon(r: Run, number: int) -> bool:
    """Whether the visit with that ``number`` would start before its pin, if its machine took it now."""
    visit, limits = r.visits[index(number)], limits_at(r.addresses[0].limits)
    time = pinned_start(limits, visit.slot, visit.operation)
    if time <= r.clock[0].now:
        return False
    return _lies_ahead(r, time - changeover_for(r, visit.station, visit.tooling))


@inline
def _may_be_chosen(r: Run, stage: int, number: int, agv: int) -> bool:
    visit, limits = r.visits[index(number)], limits_at(r.addresses[0].limits)
    job = r.jobs[index(visit.slot)]
    if stage == SEQUENCING and is_kept(limits, state_of(r), visit.slot, visit.station):
        return False
    if stage == SEQUENCING and len(r.in_use) and not has_its_resources(r, number):
        return False
    if stage == SEQUENCING and _comes_too_soon(r, number):
        return False
    if stage != TRANSPORT:
        return job.state == QUEUED or _is_open(r, number)
    if not limits.settings[0].battery:
        return True
    level, at = state_of(r).levels[index(agv)], r.agvs[index(agv)].at
    return not is_short(roads_at(r.addresses[0].roads), level, at, job.at, visit.station)


@hook
def close(r: Run, stage: int) -> float:
    """Take the closed ones out of the candidates of a ``stage``."""
    clock, kept = r.clock[0], 0
    for place in range(clock.candidates):
        if _may_be_chosen(r, stage, r.candidates[place].visit, r.candidates[place].agv):
            r.candidates[index(kept)] = r.candidates[place]
            kept += 1
    clock.candidates = kept
    return 0.0


@inline
def _route_anew(r: Run, all_callers: bool) -> None:
    """The jobs without an open option; and ``all_callers``, or else those whose move is closed now."""
    clock = r.clock[0]
    clock.ready = 0
    for place in range(clock.present - 1, -1, -1):
        slot = r.present[place]
        job = r.jobs[index(slot)]
        if job.state == CALLING and not job.pulled and (all_callers or not _is_open(r, job.visit)):
            unroute(r, slot)
        if job.state == READY:
            clock.ready = push(r.ready, clock.ready, job.number, slot)


@hook
def open_pass(r: Run, reason: int) -> float:
    """Whatever happens may open or close moves. Returns whether the moment needs another pass."""
    clock, lookout = r.clock[0], r.lookout[0]
    if reason == BEFORE_TIME_GOES_ON:
        if lookout.doubted and not (lookout.found or lookout.moving):
            lookout.scale *= 8
            return 1.0
        lookout.scale = 1
        return 0.0
    lookout.count = NONE
    if reason != AFTER_A_MOVE:
        lookout.found = lookout.doubted = 0
        for station in range(len(r.stations)):
            wake(r, station)
    if r.shop[0].buffers and clock.stage != SEQUENCING:
        _route_anew(r, reason != AFTER_A_MOVE)
        clock.stage = ROUTING
    return 0.0


@hook
def take_place(r: Run, station: int) -> float:
    if limits_at(r.addresses[0].limits).stations[index(station)].places:
        state_of(r).held[index(station)] += 1
    return 0.0


@hook
def leave_place(r: Run, station: int) -> float:
    limits = limits_at(r.addresses[0].limits)
    if limits.stations[index(station)].places:
        leave(limits, state_of(r), station, r.clock[0].now)
    return 0.0
