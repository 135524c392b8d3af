"""Changes to the wanted order. Each notes the positions that it touches. The replay then mends what a limit forbids."""

import math
from typing import Any

from jsagv_env.compiled import index, inline, int64
from jsagv_env.timing import ANY_AGV, Replay, Run, is_full, limits_at

from ..chance import chance, draw
from .driving import change_way, recharge
from .holds import loosen
from .judging import resource_of
from .resources import share_a_resource
from .tables import (
    GIVE_WAY,
    JOIN_RUN,
    LOOSEN,
    NONE,
    OTHER_AGV,
    OTHER_MACHINE,
    OTHER_WAY,
    OVERTAKE,
    REINSERT,
    SHIFT_RUN,
    TRADE_JOBS,
    TRADE_RUNS,
    Walk,
)

_WHOLE_PLAN = 60  # up to so many tasks, every move works out all charges anew


@inline
def _job_of(w: Walk, run: Run, task: int) -> Any:
    return index(run.tasks[index(task)].job)


@inline
def _touch(w: Walk, low: int, high: int) -> None:
    state = w.state[0]
    state.low, state.high = min(state.low, low), max(state.high, high)


@inline
def _free_agv(w: Walk, run: Run, task: int) -> None:
    if w.steps[index(task)].is_trip and w.state[0].fleet:
        run.tasks[index(task)].agv = ANY_AGV


@inline
def _are_mates(w: Walk, run: Run, task: int, other: int) -> bool:
    """Whether the ``other`` is an operation with the same tooling on the same machine."""
    if w.steps[index(other)].is_trip or w.steps[index(other)].station != w.steps[index(task)].station:
        return False
    return run.tasks[index(other)].tooling == run.tasks[index(task)].tooling


@inline
def _slide(
    w: Walk, run: Run, agvs: int, task: int, goal: int, keep_orders: bool, free_agvs: bool, whole_run: bool
) -> None:
    """Move a ``task`` to the position ``goal``, with those of its job on the way.

    To ``keep_orders``, each of those also takes along what lies beyond it on its own machine or AGV. With its
    ``whole_run``, so do the operations that have the same tooling on its machine.
    """
    state, origin = w.state[0], int64(w.steps[index(task)].position)
    state.stamp += 1
    way, count, kept = 1 if goal > origin else -1, 0, origin
    for position in range(origin, goal + way, way):
        other = w.order[index(position)]
        job, number = w.jobs[_job_of(w, run, other)], resource_of(w, w.steps[index(other)], agvs)
        tied = number != NONE and w.resources[index(number)].mark == state.stamp
        is_mate = other == task or (whole_run and _are_mates(w, run, task, other))
        if is_mate or job.mark == state.stamp or tied:
            job.mark, w.moved[index(count)], count = state.stamp, other, count + 1
            if keep_orders and number != NONE and not is_mate:
                w.resources[index(number)].mark = state.stamp
            if free_agvs:
                _free_agv(w, run, other)
            if way < 0 and state.holds and (is_mate or free_agvs):
                run.tasks[index(other)].earliest = 0.0
        else:
            run.wanted[index(kept)], kept = other, kept + way
    for place in range(count):
        run.wanted[index(kept + way * place)] = w.moved[index(place)]
    _touch(w, min(origin, goal), max(origin, goal) + 1)


@inline
def _overtake(w: Walk, run: Run, agvs: int) -> None:
    """A task that waits goes before the one that it waits for."""
    wait = w.waits[index(draw(w, w.state[0].waits))]
    task, blocker = int64(wait.task), int64(wait.blocker)
    step, first = w.steps[index(task)], w.jobs[_job_of(w, run, blocker)].first
    same = resource_of(w, step, agvs) == resource_of(w, w.steps[index(blocker)], agvs)
    same |= not step.is_trip and share_a_resource(step, w.steps[index(blocker)])
    in_traffic = (
        w.state[0].traffic and step.is_trip and w.steps[index(blocker)].is_trip and draw(w, 1 + w.state[0].buffers) == 0
    )
    if not (same or in_traffic) or (step.is_trip and not w.state[0].fleet):
        # It waits for a place, so it must come before the other job comes.
        blocker -= blocker > first
        while blocker > first and not (
            w.steps[index(blocker)].is_trip and w.steps[index(blocker)].origin != step.station
        ):
            blocker -= 1
    early, late = w.steps[index(blocker)].position, step.position
    if early < late:
        keep_orders, free_agvs = draw(w, 3) > 0, draw(w, 2) > 0
        if draw(w, 2):
            _slide(w, run, agvs, task, early, keep_orders, free_agvs, False)
        else:
            _slide(w, run, agvs, blocker, late, keep_orders, free_agvs, False)


@inline
def _pick(w: Walk) -> int:
    """A task, and often one that decides the objective."""
    if w.state[0].waits and draw(w, 2):
        wait = w.waits[index(draw(w, w.state[0].waits))]
        return wait.task if draw(w, 2) else wait.blocker
    return draw(w, len(w.order))


@inline
def _some_passes(w: Walk) -> int:
    return 1 + int64(-1.2 * math.log(chance(w)))


@inline
def _shift(w: Walk, run: Run, agvs: int, task: int) -> None:
    """Past one or a few neighbours on its resource."""
    step, way = w.steps[index(task)], 2 * draw(w, 2) - 1
    own, goal, position = resource_of(w, step, agvs), NONE, step.position + way
    passes = _some_passes(w)
    by_resource = w.state[0].resources != 0 and draw(w, 2) > 0
    while passes and 0 <= position < len(w.order):
        other = w.steps[index(w.order[index(position)])]
        rival = resource_of(w, other, agvs) == own if own != NONE else other.is_trip and other.station == step.station
        if (rival or (by_resource and share_a_resource(step, other))) and _job_of(
            w, run, w.order[index(position)]
        ) != _job_of(w, run, task):
            goal, passes = position, passes - 1
        position += way
    if goal != NONE:
        _slide(w, run, agvs, task, goal, draw(w, 2) > 0, draw(w, 2) > 0, False)


@inline
def _along(w: Walk, task: int, station: int, way: int) -> int:
    """The next operation on a ``station`` from a ``task`` on, forwards or back; or NONE."""
    position = w.steps[index(task)].position + way
    while 0 <= position < len(w.order):
        other = w.steps[index(w.order[index(position)])]
        if other.station == station and not other.is_trip:
            return w.order[index(position)]
        position += way
    return NONE


@inline
def _end_of_run(w: Walk, run: Run, task: int, way: int) -> int:
    other = _along(w, task, w.steps[index(task)].station, way)
    while other != NONE and _are_mates(w, run, task, other):
        task, other = int64(other), _along(w, other, w.steps[index(task)].station, way)
    return task


@inline
def _shift_run(w: Walk, run: Run, agvs: int, task: int) -> None:
    """Operations that share a set-up go past one or a few other such runs."""
    way, station = 2 * draw(w, 2) - 1, w.steps[index(task)].station
    goal = near = _end_of_run(w, run, task, way)
    for _ in range(_some_passes(w)):
        other = _along(w, goal, station, way)
        if other != NONE:
            goal = _end_of_run(w, run, other, way)
    if goal != near:
        first = _end_of_run(w, run, task, -way) if draw(w, 4) else task
        _slide(w, run, agvs, first, w.steps[index(goal)].position, draw(w, 3) == 0, draw(w, 2) > 0, True)


@inline
def _join_run(w: Walk, run: Run, agvs: int, task: int) -> int:
    """An operation, or its run, goes to the next that has its tooling. Returns it if that changes its machine."""
    step, way, apart = w.steps[index(task)], 2 * draw(w, 2) - 1, False
    for position in range(step.position + way, len(w.order) if way > 0 else -1, way):
        other = w.order[index(position)]
        mate = w.steps[index(other)]
        if mate.is_trip:
            continue
        if run.tasks[index(other)].tooling != run.tasks[index(task)].tooling:
            apart |= mate.station == step.station
        elif mate.station == step.station and apart:
            first = _end_of_run(w, run, task, -way) if draw(w, 2) else task
            _slide(w, run, agvs, first, position, draw(w, 3) == 0, draw(w, 2) > 0, True)
            break
        elif mate.station != step.station:
            for option in range(step.options):
                if w.options[index(step.first_option + option)].station == mate.station:
                    _change_machine(w, run, agvs, task, option, position)
                    return task
    return NONE


@inline
def _reinsert(w: Walk, replay: Replay, run: Run, number: int) -> None:
    """Take a job out, and let it begin at another time. It then goes on whenever its next machine has a place."""
    state, job, agvs = w.state[0], w.jobs[index(number)], replay.settings[0].agvs
    limits, count = limits_at(replay.settings[0].limits), len(w.order)
    began, length = w.steps[index(job.first)].start, w.steps[index(job.first)].tail
    time = (state.makespan - 0.7 * length) * (1.1 * chance(w) - 0.1)
    if draw(w, 2):
        time = began + (state.pace + length * chance(w)) * (2 * chance(w) - 1)
    hurry, lingering = 0.4 + 0.7 * chance(w), state.pace * 2 * chance(w) * chance(w)
    if not draw(w, 2):
        lingering = 0.0
    for station in range(len(replay.travel)):
        w.resources[index(agvs + station)].held = 0
    for other in range(len(w.jobs)):
        w.resources[index(agvs + w.steps[index(w.jobs[other].first)].origin)].held += other != number
    task, filled = int64(job.first), 0
    for position in range(count + 1):
        other = w.order[index(min(position, count - 1))]
        step = w.steps[index(other)]
        while task <= job.last and (position == count or step.key >= time):
            own = w.steps[index(task)]
            held = w.resources[index(agvs + own.station)].held
            if position < count and own.is_trip and own.origin != own.station and is_full(limits, own.station, held):
                time = max(time, step.key)
                break
            run.wanted[index(filled)], filled = task, filled + 1
            time += hurry * (
                own.end - own.start if own.is_trip else run.tasks[index(task)].work + run.tasks[index(task)].wait
            )
            time += 0.0 if own.is_trip else lingering * chance(w)
            _free_agv(w, run, task)
            run.tasks[index(task)].earliest = 0.0
            task += 1
        if position < count and _job_of(w, run, other) != number:
            run.wanted[index(filled)], filled = other, filled + 1
            w.resources[index(agvs + step.origin)].held -= step.is_trip
            w.resources[index(agvs + step.station)].held += step.is_trip - run.tasks[index(other)].finishes
    _touch_changes(w, run)
    _touch(w, w.steps[index(job.first)].position, w.steps[index(job.last)].position + 1)


@inline
def _touch_changes(w: Walk, run: Run) -> None:
    for position in range(len(w.order)):
        if run.wanted[position] != w.order[position]:
            _touch(w, position, position + 1)


@inline
def _trade_jobs(w: Walk, run: Run, first: int, second: int) -> None:
    """Each takes the other's places in the order."""
    for one, other in ((first, second), (second, first)):
        w.jobs[index(one)].mark = w.jobs[index(other)].first
    filled = 0
    for task in w.order:
        number = _job_of(w, run, task)
        if number == first or number == second:
            own, other = w.jobs[number], w.jobs[index(first + second - number)]
            until = other.first + (task - own.first + 1) * (other.last - other.first + 1) // (own.last - own.first + 1)
            for taken in range(own.mark, until):
                run.wanted[index(filled)], filled = taken, filled + 1
                _free_agv(w, run, taken)
            own.mark = until
        else:
            run.wanted[index(filled)], filled = task, filled + 1
    for number in (first, second):
        job = w.jobs[index(number)]
        job.mark = 0
        _touch(w, w.steps[index(job.first)].position, w.steps[index(job.last)].position + 1)


@inline
def _trade_runs(w: Walk, run: Run, agvs: int, task: int) -> None:
    """Two AGVs trade their trips from this one on: all, or a few."""
    own, low = w.steps[index(task)].agv, w.steps[index(task)].position
    other = (own + 1 + draw(w, agvs - 1)) % agvs
    left = len(w.order) if draw(w, 2) else 2 + draw(w, 5)
    for position in range(low, len(w.order)):
        given = run.tasks[index(w.order[index(position)])]
        if left and (given.agv == own or given.agv == other):
            given.agv, left = own + other - given.agv, left - 1
            _touch(w, low, position + 1)


@inline
def set_option(w: Walk, run: Run, task: int, option: int) -> None:
    step, given = w.steps[index(task)], run.tasks[index(task)]
    chosen = w.options[index(step.first_option + option)]
    step.option, given.station, given.work = option, chosen.station, chosen.duration
    run.tasks[index(task - 1)].station = chosen.station  # an operation with a choice has a trip before it


@inline
def _other_machine(w: Walk, run: Run, agvs: int, task: int) -> None:
    step, goal = w.steps[index(task)], NONE
    option = (step.option + 1 + draw(w, step.options - 1)) % step.options
    if draw(w, 2):
        distance = int64(len(w.order) * w.state[0].pace / (w.state[0].makespan + 1) * 3 * (chance(w) - 0.6))
        goal = max(0, min(len(w.order) - 1, step.position + distance))
    _change_machine(w, run, agvs, task, option, goal)


@inline
def _change_machine(w: Walk, run: Run, agvs: int, task: int, option: int, goal: int) -> None:
    """And go to the position ``goal``, unless that is NONE."""
    job = w.jobs[_job_of(w, run, task)]
    run.tasks[index(task)].earliest = 0.0
    set_option(w, run, task, option)
    if goal != NONE:
        _slide(w, run, agvs, task, goal, False, True, False)
    for near in range(task - 1, min(task + 1, job.last) + 1):
        _free_agv(w, run, near)
        _touch(w, w.steps[index(near)].position, w.steps[index(near)].position + 1)


@inline
def _change_driving(w: Walk, replay: Replay, run: Run, kind: int, task: int) -> None:
    step = w.steps[index(task)]
    if not step.is_trip:
        return
    if kind == GIVE_WAY:
        way, passes = 2 * draw(w, 2) - 1, 1 + draw(w, 3)
        position = step.position + way
        while passes and 0 <= position < len(w.order):
            other = w.steps[index(w.order[index(position)])]
            passes -= other.is_trip and other.agv != step.agv
            position += way
        _slide(w, run, replay.settings[0].agvs, task, position - way, True, False, False)
        return
    if kind == OTHER_WAY:
        change_way(w, task)
    else:
        recharge(w, replay, task)
    _touch(w, step.position, step.position + 1)


@inline
def _loosen(w: Walk, run: Run, task: int) -> None:
    first, last = loosen(w, run, task)
    _touch(w, w.steps[index(first)].position, w.steps[index(last)].position + 1)


@inline
def look_back(w: Walk) -> None:
    """A move changes what an AGV needs, so the charges before it may be worked out anew."""
    state = w.state[0]
    if len(w.order) <= _WHOLE_PLAN:
        state.low = 0
    elif not draw(w, 3):
        state.low = draw(w, state.low + 1)


@inline
def propose(w: Walk, replay: Replay, run: Run) -> int:
    """Returns the operation whose machine was changed, or NONE."""
    state, agvs, kind, lot = w.state[0], replay.settings[0].agvs, 0, chance(w)
    state.low, state.high = len(w.order), 0
    while w.odds[kind] < lot:
        kind += 1
    task = _pick(w)
    step, job = w.steps[index(task)], run.tasks[index(task)].job
    if kind == OVERTAKE and state.waits:
        _overtake(w, run, agvs)
    elif kind == REINSERT:
        _reinsert(w, replay, run, job)
    elif kind == TRADE_JOBS and len(w.jobs) > 1:
        _trade_jobs(w, run, job, (job + 1 + draw(w, len(w.jobs) - 1)) % len(w.jobs))
    elif kind == LOOSEN:
        _loosen(w, run, task)
    elif kind >= GIVE_WAY:
        task -= not step.is_trip and task > w.jobs[index(job)].first
        _change_driving(w, replay, run, kind, task)
    elif kind == SHIFT_RUN or kind == JOIN_RUN:
        task += step.is_trip and not run.tasks[index(task)].finishes
        if w.steps[index(task)].is_trip:
            return NONE
        if kind == JOIN_RUN:
            return _join_run(w, run, agvs, task)
        _shift_run(w, run, agvs, task)
    elif kind == OTHER_MACHINE:
        task += step.is_trip and not run.tasks[index(task)].finishes
        if w.steps[index(task)].options > 1:
            _other_machine(w, run, agvs, task)
            return task
    elif kind == OTHER_AGV or kind == TRADE_RUNS:
        task -= not step.is_trip and task > w.jobs[index(job)].first
        step = w.steps[index(task)]
        if step.is_trip and kind == TRADE_RUNS:
            _trade_runs(w, run, agvs, task)
        elif step.is_trip:
            run.tasks[index(task)].agv = (step.agv + 1 + draw(w, agvs - 1)) % agvs
            _touch(w, step.position, step.position + 1)
    else:
        task += step.is_trip and not (state.fleet or state.buffers or run.tasks[index(task)].finishes)
        _shift(w, run, agvs, task)
    if state.fleet and state.high and kind < OTHER_AGV and not draw(w, 4):
        state.high = len(w.order) if draw(w, 2) else min(len(w.order), state.high + draw(w, 30))
        for position in range(state.low, state.high):
            _free_agv(w, run, w.order[index(position)])
    return NONE
