"""What a changed order costs, and what is noted of a plan once it is taken."""

from typing import Any

import numpy as np

from jsagv_env.compiled import by_reference, copy_rows, index, inline, int64, outlined
from jsagv_env.timing import STUCK, Replay, Run, copy_state, limits_at, links_of, place_wanted, state_in

from ..chance import chance, draw
from .dispatching import call_up
from .driving import assign_driving
from .holds import hold_again, holding_cost, is_moved, late_for_its_pin
from .resources import holder_for, keep_behind_holders
from .tables import NONE, Checkpoints, Walk

_TIES = 1e-3  # of a move's price, for each tolerance by which the mean job ends sooner


@inline
def _save(replay: Replay, run: Run, kept: Checkpoints, number: int) -> None:
    copy_rows(kept.jobs[number], replay.jobs, len(replay.jobs))
    copy_rows(kept.resources[number], replay.resources, len(replay.resources))
    copy_rows(kept.progress[number], replay.progress, len(replay.progress))
    copy_state(state_in(kept.states, number, 0), by_reference(run.state))


@inline
def _restore(replay: Replay, run: Run, kept: Checkpoints, number: int) -> None:
    copy_rows(replay.jobs, kept.jobs[number], len(replay.jobs))
    copy_rows(replay.resources, kept.resources[number], len(replay.resources))
    copy_rows(replay.progress, kept.progress[number], len(replay.progress))
    copy_state(by_reference(run.state), state_in(kept.states, number, 0))


@inline
def replayed(w: Walk, replay: Replay, run: Run, kept: Checkpoints, longest: float, unchanged: int) -> tuple[int, int]:
    """Time the wanted order from the last checkpoint before its change, unless some path grows beyond the ``longest``.

    Trips before the position ``unchanged`` charge as they did. Returns the first position that was timed,
    and how many tasks are placed.
    """
    state = w.state[0]
    number = state.checkpoints - 1
    while kept.positions[number] > state.low:
        number -= 1
    _restore(replay, run, kept, number)
    first = placed = kept.positions[number]
    if state.battery or state.traffic:
        assign_driving(w, replay, run, first, unchanged)
    for position in range(first, len(run.wanted)):
        if position == placed and kept.positions[state.checkpoints - 1] + state.stride <= position <= state.low:
            _save(replay, run, kept, state.checkpoints)
            kept.positions[state.checkpoints], state.checkpoints = position, state.checkpoints + 1
        if state.dispatching:
            call_up(w, replay, run, position)
        placed, task = place_wanted(replay, run, position, placed), index(run.wanted[index(position)])
        rest = w.steps[task].path if position >= state.high else w.steps[task].tail
        if placed == STUCK or run.tasks[task].end + rest > longest:
            state.effort += (position - first) * state.cost
            return first, STUCK
    state.effort += (placed - first) * state.cost
    return first, placed


@inline
def measure(w: Walk, replay: Replay, run: Run, first: int) -> tuple[float, float, float]:
    """The energy, the objective's sum and the makespan of a replay that began at the position ``first``.

    For a plan that holds still, the sum is the objective and the price of the moves.
    """
    state, total, makespan, flow = w.state[0], 0.0, 0.0, 0.0
    for number in range(len(w.jobs)):
        job, finish = w.jobs[number], replay.progress[number].finish
        total, makespan, flow = total + job.weight * max(0.0, finish - job.due), max(makespan, finish), flow + finish
    for agv in range(replay.settings[0].agvs if state.fleet else 0):
        flow += state.driving_price * replay.resources[agv].free
    energy = state.sum_price * total + state.span_price * makespan + state.flow_price * flow
    if state.holds:
        price = holding_cost(w, run, first)
        energy += price * (state.sum_price if state.sums else state.span_price)
        total = (
            (total if state.sums else makespan)
            + price
            + _TIES * state.move_price * flow / len(w.jobs) / state.tolerance
        )
    return energy, total, makespan


@inline
def resource_of(w: Walk, step: Any, agvs: int) -> int:
    """NONE for a trip that needs no AGV's time."""
    if not step.is_trip:
        return agvs + step.station
    return step.agv if w.state[0].fleet and step.origin != step.station else NONE


@inline
def _has_places(replay: Replay, station: int) -> bool:
    return limits_at(replay.settings[0].limits).stations[index(station)].places > 0


@inline
def _duration(w: Walk, replay: Replay, step: Any) -> float:
    """Without the waits in traffic."""
    if w.state[0].traffic and step.is_trip and step.origin != step.station:
        return replay.travel[index(step.origin), index(step.station)] + replay.settings[0].handling
    return step.end - step.start


@inline
def _note_right_of_way(w: Walk, replay: Replay, task: int, ready: float) -> None:
    """Trips take tracks and plugs in their order, so that must stay."""
    state, step = w.state[0], w.steps[index(task)]
    if state.last_trip != NONE:
        before = w.steps[index(state.last_trip)]
        step.key = max(step.key, before.key)
        step.rival = state.last_trip if before.agv != step.agv else before.rival
    held_up = state.traffic and step.end > (ready + _duration(w, replay, step)) * (1 + 1e-12)
    step.is_held_up, state.last_trip = held_up and state.last_trip != NONE and step.rival != NONE, task


@inline
def _note_cause(w: Walk, replay: Replay, run: Run, task: int, position: int) -> None:
    """Of the tasks before it, the one that lets it start last. Also its key, which is at least that of any of these."""
    step, job, agvs = w.steps[index(task)], w.jobs[index(run.tasks[index(task)].job)], replay.settings[0].agvs
    step.cause, step.key, ready = NONE, max(step.start, job.key), 0.0
    if task != job.first:
        step.cause, ready = task - 1, w.steps[index(task - 1)].end + run.tasks[index(task - 1)].wait
    else:
        for link in links_of(limits_at(replay.settings[0].limits), run.tasks[index(task)].job):
            other = w.jobs[index(link)]
            step.key = max(step.key, other.key)
            step.cause, ready = (
                (int64(other.last), other.finish) if other.finish >= ready else (int64(step.cause), ready)
            )
    number, step.ready, step.free = resource_of(w, step, agvs), ready, 0.0
    if number != NONE and w.resources[index(number)].last != NONE:
        before = w.steps[index(w.resources[index(number)].last)]
        free = before.end + (replay.travel[index(before.station), index(step.origin)] if step.is_trip else 0.0)
        changes = not step.is_trip and replay.settings[0].changeover_shapes != 0 and step.start > ready
        step.key, step.free = max(step.key, before.key), free
        if free > ready or changes:
            step.cause, ready = w.resources[index(number)].last, free
    if (w.state[0].battery or w.state[0].traffic) and step.is_trip and step.origin != step.station:
        _note_right_of_way(w, replay, task, ready)
    moves, ends_here = step.is_trip and step.origin != step.station, run.tasks[index(task)].finishes != 0
    if w.state[0].buffers and (moves or ends_here):
        origin, goal = w.resources[index(agvs + step.origin)], w.resources[index(agvs + step.station)]
        step.key = max(step.key, max(origin.key, goal.key))
        if moves and _has_places(replay, step.station):
            goal.key, goal.comer = step.key, task if step.start > ready else NONE
            if step.start > ready and goal.leaver != NONE:
                step.cause = goal.leaver
        if _has_places(replay, step.origin):
            origin.key, origin.leaver = step.key, task
            if origin.comer != NONE and w.steps[index(origin.comer)].end > step.start and step.is_trip:
                w.steps[index(origin.comer)].cause = task  # an exchange
    if step.uses or step.setup_uses:
        keep_behind_holders(w, step, position)
    job.key = step.key
    if number != NONE:
        w.resources[index(number)].last = task


@inline
def _note_path(w: Walk, replay: Replay, run: Run, task: int) -> None:
    """After those of all later tasks."""
    step, given, agvs = w.steps[index(task)], run.tasks[index(task)], replay.settings[0].agvs
    job, number = w.jobs[index(given.job)], resource_of(w, step, agvs)
    step.path = max(step.tail, given.wait + job.path)
    duration = _duration(w, replay, step)
    if number != NONE:
        resource = w.resources[index(number)]
        if resource.last != NONE:
            after = w.steps[index(resource.last)]
            empty = replay.travel[index(step.station), index(after.origin)] if step.is_trip else 0.0
            step.path = max(step.path, empty + resource.path)
    if step.is_trip and step.origin != step.station and w.state[0].buffers:
        limits = limits_at(replay.settings[0].limits)
        if limits.stations[index(step.origin)].places == 1:
            step.path = max(step.path, w.resources[index(agvs + step.origin)].place_path - duration)
        w.resources[index(agvs + step.station)].place_path = step.path
    job.path = step.path + duration
    if number != NONE:
        w.resources[index(number)].last, w.resources[index(number)].path = task, job.path


@inline
def _clear_scratch(w: Walk) -> None:
    w.state[0].last_trip = NONE
    for number in range(len(w.resources)):
        resource = w.resources[number]
        resource.last = resource.comer = resource.leaver = NONE
        resource.key = resource.path = resource.place_path = 0.0
    for number in range(len(w.jobs)):
        w.jobs[number].key = w.jobs[number].path = 0.0


@outlined
def take(w: Walk, replay: Replay, run: Run, kept: Checkpoints, first: int) -> None:
    """The replay from the position ``first`` on becomes the plan, sorted by time as far as that changes nothing."""
    state, count = w.state[0], len(w.order)
    changed = state.low
    for position in range(count - 1, first - 1, -1):
        task = run.placed[index(position)]
        changed = min(changed, position) if task != w.order[index(position)] else changed
        step, given, w.order[index(position)] = w.steps[index(task)], run.tasks[index(task)], task
        step.start, step.end, step.origin, step.station = given.start, given.end, given.origin, given.station
        step.agv = given.agv = max(given.agv, 0) if step.is_trip else NONE
        step.setting_up, step.set_up = given.depart, given.set_up
        hold_again(step, given)
        step.charger, step.charge_to, step.rival, step.is_held_up = given.charger, given.charge_to, NONE, 0
    _clear_scratch(w)
    for number in range(len(w.jobs)):
        w.jobs[number].finish = replay.progress[number].finish
    for position in range(count):
        task, place = w.order[index(position)], position
        _note_cause(w, replay, run, task, position)
        while place and w.steps[index(w.order[index(place - 1)])].key > w.steps[index(task)].key:
            w.order[index(place)], place = w.order[index(place - 1)], place - 1
        w.order[index(place)], changed = task, min(changed, place) if place < position else changed
    _clear_scratch(w)
    for position in range(count - 1, -1, -1):
        task = run.wanted[index(position)] = w.order[index(position)]
        w.steps[index(task)].position = position
        if not state.sums:
            _note_path(w, replay, run, task)
    while kept.positions[state.checkpoints - 1] > changed:
        state.checkpoints -= 1
    state.effort, state.waits = state.effort + count, 0


@inline
def list_waits(w: Walk, run: Run) -> None:
    """Along the causes of the last job's finish; for a sum, of a job that is drawn by its cost."""
    state, chosen, most = w.state[0], 0, -np.inf
    for number in range(len(w.jobs)):
        job = w.jobs[number]
        cost = job.weight * max(0.0, job.finish - job.due)
        score = job.finish + chance(w) * 1e-3 if not state.sums or not state.total else cost / chance(w)
        chosen, most = (number, score) if score > most else (chosen, most)
    task, state.waits = int64(w.jobs[chosen].last), 0
    if state.holds and draw(w, 2):  # or of an operation that is moved
        offset = draw(w, len(w.steps))
        for number in range(len(w.steps)):
            if is_moved(w, w.steps[index((offset + number) % len(w.steps))]):
                task = (offset + number) % len(w.steps)
                break
    late = late_for_its_pin(w, run) if state.holds else NONE
    if late != NONE and draw(w, 4):
        task = late
    for _ in range(len(w.order)):
        cause = blocker = int64(w.steps[index(task)].cause)
        if state.resources and not w.steps[index(task)].is_trip:
            giver, holder = holder_for(w, w.steps[index(task)])
            if giver != NONE:
                cause, blocker = giver, holder
        if cause == NONE:
            break
        if w.steps[index(task)].is_held_up and state.waits + 1 < len(w.waits):
            w.waits[index(state.waits)].task, w.waits[index(state.waits)].blocker = task, w.steps[index(task)].rival
            state.waits += 1
        if run.tasks[index(blocker)].job != run.tasks[index(task)].job and state.waits < len(w.waits):
            w.waits[index(state.waits)].task, w.waits[index(state.waits)].blocker = task, blocker
            state.waits += 1
        task = int64(cause)
