"""The replay for a shop with limits, where a task may have to wait for one that comes later in the list.

A job whose links are unfinished, or whose machine is full, first makes the jobs in its way go on. Trips that wait for
each other's places are an *exchange*, and are placed together.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import by_reference, index, inline, int64, kernel, outlined
from .changeovers import NONE
from .limits.batteries import Errand, is_short, outlook
from .limits.begun import is_kept
from .limits.buffers import change_places, first_pickup, is_full, leave, place_free
from .limits.driving import carry, fetch
from .limits.links import links_of, ready_after_links
from .limits.resources import hold, span_in_a_gap
from .limits.roads import roads_at
from .limits.state import LimitState
from .limits.tables import limits_at
from .limits.toolings import needs_of_setup, needs_of_work
from .limits.waits import ready_after_days
from .placing import place_operation
from .replay import DONE, Replay, book, coming_changeover, time_operation, time_trip

ANY_AGV = -2  # as a trip's AGV: the replay takes the one that picks the job up first
STUCK = -1  # as the number of placed tasks


class Run(NamedTuple):
    """A job's ``tasks`` are numbered in the order of its route."""

    tasks: np.ndarray
    wanted: np.ndarray  # their numbers, in the order that is asked for
    placed: np.ndarray  # the same, in the order in which they were placed
    waiting: np.ndarray  # room for a chain of jobs, each of which waits for the next
    state: LimitState


@inline
def _ready(replay: Replay, task: Any) -> float:
    """By its job alone; infinite while a link is unfinished."""
    settings = replay.settings[0]
    ready = max(max(replay.jobs[index(task.job)].free, task.earliest), max(task.pinned, settings.now))
    return ready_after_links(settings.limits, task.job, ready, replay.progress["finish"])


@inline
def _errand(replay: Replay, task: Any, number: int, ready: float) -> Errand:
    """An AGV that has an outage ahead of it stands still until that is over."""
    agv, outages = replay.resources[index(number)], replay.outages[index(number)]
    free = max(agv.free, replay.settings[0].now)
    for outage in outages:
        free = max(free, outage.end) if outage.start < np.inf else free
    places = int64(number), int64(agv.at), free, int64(task.origin), int64(task.station)
    return Errand(*places, ready, int64(task.charger), task.charge_to, int64(task.flags))


@inline
def _roads(replay: Replay) -> int:
    return limits_at(replay.settings[0].limits).settings[0].roads


@outlined
def _fetch(replay: Replay, run: Run, task: Any, ready: float, booking: bool) -> None:
    """In a shop with batteries or traffic, time a trip up to its pick-up, and its end as on empty tracks."""
    roads, state, errand = roads_at(_roads(replay)), by_reference(run.state), _errand(replay, task, task.agv, ready)
    if booking:
        state.totals[0].past = np.inf
        for agv in replay.resources[: replay.settings[0].agvs]:
            state.totals[0].past = min(state.totals[0].past, agv.free)
        task.depart, reach, task.charger, task.charge_to = fetch(roads, state, errand)
    else:
        task.depart, reach = errand.free, outlook(roads, state, errand).reach
    _pick_up(replay, task, max(reach, ready))


@inline
def _pick_up(replay: Replay, task: Any, time: float) -> None:
    task.start = time
    task.end = time + (replay.travel[index(task.origin), index(task.station)] + replay.settings[0].handling)


@outlined
def _carry(replay: Replay, run: Run, task: Any) -> None:
    if task.start < np.inf:
        task.end = carry(
            roads_at(_roads(replay)), by_reference(run.state), _errand(replay, task, task.agv, 0.0), task.start
        )


@inline
def _best_agv(replay: Replay, task: Any, ready: float, run: Run, first: int, stop: int) -> int:
    """The first to pick up, and then the last to be needed. The trips of a part of the chain keep their AGVs."""
    best, least, battery = NONE, (np.inf, np.inf), limits_at(replay.settings[0].limits).settings[0].battery
    for number in range(replay.settings[0].agvs):
        agv = replay.resources[index(number)]
        empty = replay.travel[index(agv.at), index(task.origin)]
        reach = agv.free + empty
        if battery and is_short(roads_at(_roads(replay)), run.state.levels[number], agv.at, task.origin, task.station):
            reach = outlook(
                roads_at(_roads(replay)), by_reference(run.state), _errand(replay, task, number, ready)
            ).reach
        key = max(reach, ready), empty - agv.free
        if key < least and not _is_taken(replay, run, first, stop, number):
            best, least = number, key
    return best


@inline
def _waiting_task(replay: Replay, run: Run, depth: int) -> Any:
    return index(replay.progress[index(run.waiting[index(depth)])].next)


@inline
def _is_taken(replay: Replay, run: Run, first: int, stop: int, agv: int) -> bool:
    taken = False
    for depth in range(first, stop):
        taken |= run.tasks[_waiting_task(replay, run, depth)].agv == agv
    return taken


@inline
def _time_trip(replay: Replay, run: Run, task: Any, ready: float, booking: bool) -> None:
    if _roads(replay):
        _fetch(replay, run, task, ready, booking)
    else:
        time_trip(replay, task, replay.resources[index(task.agv)].free, ready)
    if replay.settings[0].instant:
        task.depart = task.start


@inline
def _place_ready(replay: Replay, run: Run, task: Any) -> float:
    """The first pick-up that a trip's place allows."""
    limits = limits_at(replay.settings[0].limits)
    place = place_free(limits, by_reference(run.state), task.station)
    return first_pickup(limits, place, replay.travel[index(task.origin), index(task.station)])


@inline
def _setup_needs(replay: Replay, task: Any) -> int:
    """What the changeover for an operation has yet to book."""
    settings, prepared = replay.settings[0], replay.prepared[index(task.station)]
    machine = replay.resources[index(settings.agvs + task.station)]
    if not settings.changeover_shapes:
        return 0
    if prepared.is_held and prepared.tooling == task.tooling and machine.free <= prepared.since:
        return 0
    return needs_of_setup(limits_at(settings.limits), task.station, machine.tooling, task.tooling)


@inline
def _wait_for_resources(replay: Replay, run: Run, task: Any, ready: float) -> None:
    """For an operation that is timed without them."""
    address, state, station = replay.settings[0].limits, by_reference(run.state), int64(task.station)
    outages, work = replay.outages[index(replay.settings[0].agvs + station)], task.work * task.factor
    needs = _setup_needs(replay, task)
    if needs:
        free, changeover = coming_changeover(replay, task)
        task.depart, task.set_up = span_in_a_gap(address, state, int64(needs), station, outages, free, changeover)
        task.start, task.end = place_operation(address, station, outages, task.set_up, ready, work)
    needs = needs_of_work(limits_at(address), task.tooling)
    if needs:
        task.start, task.end = span_in_a_gap(address, state, int64(needs), station, outages, task.start, work)


@inline
def _hold_resources(replay: Replay, run: Run, task: Any) -> None:
    address, state = replay.settings[0].limits, by_reference(run.state)
    for_setup, for_work = _setup_needs(replay, task), needs_of_work(limits_at(address), task.tooling)
    if for_setup:
        hold(address, state, int64(for_setup), task.depart, task.set_up)
    if for_work:
        hold(address, state, int64(for_work), task.start, task.end)


@inline
def _time(replay: Replay, run: Run, task: Any, ready: float, booking: bool) -> None:
    if task.agv == NONE:
        time_operation(replay.settings[0].limits, replay, task, ready)
        if limits_at(replay.settings[0].limits).settings[0].resources:
            _wait_for_resources(replay, run, task, ready)
    elif task.origin == task.station:  # the job stays
        task.depart = task.start = task.end = ready
    else:
        ready = max(ready, _place_ready(replay, run, task))
        if task.agv == ANY_AGV:
            task.agv = _best_agv(replay, task, ready, run, 0, 0)
        _time_trip(replay, run, task, ready, booking)
        if booking and _roads(replay):
            _carry(replay, run, task)


@inline
def _book(replay: Replay, run: Run, task: Any) -> None:
    settings, state = replay.settings[0], by_reference(run.state)
    limits, job, progress = limits_at(settings.limits), replay.jobs[index(task.job)], replay.progress[index(task.job)]
    if task.agv == NONE:
        if limits.settings[0].resources:
            _hold_resources(replay, run, task)
        book(replay, task)
        job.free = ready_after_days(settings.limits, task.end, task.wait, task.in_days != 0)
        if task.resumes:
            state.begun[index(task.station)] -= 1
    elif task.station != job.at:
        change_places(limits, state, job.at, task.station, task.start + limits.settings[0].load_time * task.factor)
        free = replay.resources[index(task.agv)].free
        book(replay, task)
        replay.resources[index(task.agv)].free = free if settings.instant else task.end
    progress.next = task.following
    if task.finishes:
        progress.finish = job.free
        leave(limits, state, job.at, job.free)


@inline
def _is_blocked(replay: Replay, run: Run, task: Any) -> bool:
    limits = limits_at(replay.settings[0].limits)
    if task.agv == NONE:
        return is_kept(limits, by_reference(run.state), task.job, task.station)
    return task.station != task.origin and is_full(limits, task.station, run.state.held[index(task.station)])


@inline
def _depth_of(run: Run, height: int, job: int) -> int:
    for depth in range(height):
        if run.waiting[index(depth)] == job:
            return depth
    return NONE


@inline
def _can_exchange(replay: Replay, run: Run, first: int, height: int) -> bool:
    """Whether the jobs from ``first`` on all wait for places, and can be lifted at once."""
    for depth in range(first, height):
        if _ready(replay, run.tasks[_waiting_task(replay, run, depth)]) == np.inf:
            return False
    return replay.settings[0].instant != 0 or height - first <= replay.settings[0].agvs


@inline
def _job_in_the_way(replay: Replay, run: Run, position: int, height: int, task: Any) -> int:
    """An unfinished link, a half-done job, or the first in the list that can make room at a full machine. Else NONE."""
    for link in links_of(limits_at(replay.settings[0].limits), task.job):
        if replay.progress[index(link)].finish == np.inf:
            able = replay.progress[index(link)].next != DONE and _depth_of(run, height, link) == NONE
            return link if able else NONE
    for later in range(position, len(run.wanted)):
        number = run.wanted[index(later)]
        job = run.tasks[index(number)].job
        if task.agv == NONE:
            if (
                run.tasks[index(number)].resumes
                and run.tasks[index(number)].station == task.station
                and replay.progress[index(job)].next == number
            ):
                return job
        elif replay.jobs[index(job)].at == task.station and replay.progress[index(job)].next == number:
            depth = _depth_of(run, height, job)
            if depth == NONE or _can_exchange(replay, run, depth, height):
                return job
    return NONE


@outlined
def _exchange(replay: Replay, run: Run, first: int, height: int, placed: int) -> int:
    """Each trip of the chain from ``first`` on takes the place of the next, and the last that of the first."""
    limits = limits_at(replay.settings[0].limits)
    for depth in range(first, height):
        task = run.tasks[_waiting_task(replay, run, depth)]
        ready, others = _ready(replay, task), first if replay.settings[0].instant else depth
        if task.agv == ANY_AGV or _is_taken(replay, run, first, others, task.agv):
            task.agv = _best_agv(replay, task, ready, run, first, others)
        _time_trip(replay, run, task, ready, True)
        if task.start == np.inf:
            return STUCK
    delayed = True
    while delayed:
        delayed = False
        for depth in range(height - 1, first - 1, -1):
            task = run.tasks[_waiting_task(replay, run, depth)]
            leaver = run.tasks[_waiting_task(replay, run, depth + 1 if depth + 1 < height else first)]
            place = leaver.start + limits.settings[0].load_time * leaver.factor
            ready = first_pickup(limits, place, replay.travel[index(task.origin), index(task.station)])
            if ready > task.start * (1 + 1e-14):
                delayed = True
                if _roads(replay):
                    _pick_up(replay, task, ready)
                else:
                    _time_trip(replay, run, task, ready, True)
    for depth in range(first, height):
        run.placed[index(placed + depth - first)] = number = _waiting_task(replay, run, depth)
        if _roads(replay):
            _carry(replay, run, run.tasks[number])
        _book(replay, run, run.tasks[number])
    return placed + height - first


@inline
def place_wanted(replay: Replay, run: Run, position: int, placed: int) -> int:
    """Place the task at a ``position`` of the wanted order, after all that is in its way.

    Returns how many tasks are placed then, or STUCK.
    """
    number = run.wanted[index(position)]
    job, height = run.tasks[index(number)].job, 0
    while replay.progress[index(job)].next <= number:
        if not height:
            run.waiting[0], height = job, 1
        coming = _waiting_task(replay, run, height - 1)
        task = run.tasks[coming]
        task.origin, ready = replay.jobs[index(task.job)].at, _ready(replay, task)
        if task.given or (ready < np.inf and not _is_blocked(replay, run, task)):
            if not task.given:
                _time(replay, run, task, ready, True)
            if task.end == np.inf:  # no battery can make the trip
                return STUCK
            _book(replay, run, task)
            run.placed[index(placed)], placed, height = coming, placed + 1, height - 1
            continue
        other = _job_in_the_way(replay, run, position, height, task)
        if other == NONE:
            return STUCK
        depth = _depth_of(run, height, other)
        if depth == NONE:
            run.waiting[index(height)], height = other, height + 1
        else:
            placed, height = _exchange(replay, run, depth, height, placed), depth
            if placed == STUCK:
                return STUCK
    return placed


@kernel
def limited_replay(tables: Replay, lists: Run, booking: bool) -> bool:
    """As ``plain_replay``, and returns whether all was placed. Unless it is ``booking``, what is held up never ends."""
    replay, run, placed = by_reference(tables), by_reference(lists), 0
    for position in range(len(run.wanted)):
        task = run.tasks[position]
        if task.job == NONE:
            book(replay, task)
            run.placed[placed], placed = position, placed + 1
        elif booking:
            placed = place_wanted(replay, run, position, placed)
            if placed == STUCK:
                return False
        else:
            task.origin, ready = replay.jobs[index(task.job)].at, _ready(replay, task)
            task.depart = task.start = task.end = np.inf
            if ready < np.inf and not _is_blocked(replay, run, task):
                _time(replay, run, task, ready, False)
    return True
