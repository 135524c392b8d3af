"""The tabu search for the makespan, on a graph without the fleet.

Its moves take an operation of one critical path to either end of its block, a block's end into the block (N7 of
Zhang, Li, Guan and Rao, 2007), or an operation to another machine. Each is judged from heads and tails.
"""

from typing import Any, NamedTuple

import numpy as np

from jsagv_env.compiled import by_reference, index, inline, int64, kernel, record_type

from ..chance import draw
from .edits import choose_option, follow_job, order_around, put_after, take_out
from .tables import (
    OUTSIDE,
    Graph,
    changeover_on,
    end_of,
    loaded_run,
    repair_order,
    sort_by_time,
    start_of,
    update_ends,
    update_tails,
)
from .window import measure
from .workspace import Snapshot, take_snapshot

_FARTHEST = 40  # places that an operation moves within a block
_SORT_EVERY = 64
_JUST_BELOW = 1 - 1e-9  # so that with pauses a tail tells by how much a task must come sooner for any gain
# The best move so far puts a task after an anchor, with an option. Of equals, and of forbidden ones, one is drawn.
_PICK = record_type("value", "task anchor option ties", "i8")
_RUN = record_type("work_price", "iteration improved tenure spread", "i8")
_ALLOWED, _FORBIDDEN = range(2)


class Memory(NamedTuple):
    run: np.ndarray  # one row
    until: np.ndarray  # by a hash of two nodes: before this iteration, the first may not come before the second again
    path: np.ndarray
    picks: np.ndarray


def new_memory(tasks: int) -> Memory:
    return Memory(np.zeros(1, _RUN), np.zeros(2**13, np.int32), np.zeros(tasks, np.uint32), np.zeros(2, _PICK))


@inline
def _slot(m: Memory, first: Any, second: Any) -> Any:
    return index((int64(first) * 40503 + int64(second) * 977) & (len(m.until) - 1))


@inline
def _critical_path(g: Graph, m: Memory, makespan: float) -> int:
    """From its last task to its first; returns their number. Where there are several paths, chance decides."""
    task, ties, size = index(0), 0, 0
    for number in range(g.state[0].exits):
        node = g.nodes[g.exits[number].node]
        if start_of(g, node) >= makespan:
            ties += 1
            task = node.job_before if draw(g, ties) == 0 else task
    while task < g.state[0].tasks:
        m.path[index(size)], node = task, g.nodes[task]
        size += 1
        by_job, by_machine = g.ends[node.job_before] + node.lag, g.ends[node.before] + node.setup
        task = node.job_before if by_job > by_machine or (by_job == by_machine and draw(g, 2)) else node.before
    return size


@inline
def _offer(g: Graph, m: Memory, value: float, allowed: bool, task: Any, anchor: Any, option: int) -> None:
    pick = m.picks[_ALLOWED if allowed else _FORBIDDEN]
    if allowed and value < pick.value:
        pick.value, pick.ties = value, 0
    if not allowed or value == pick.value:
        pick.ties += 1
        if pick.ties == 1 or draw(g, pick.ties) == 0:
            pick.task, pick.anchor, pick.option = task, anchor, option


@inline
def _append(g: Graph, previous: Any, task: Any, time: float, longest: float) -> tuple[float, float]:
    node = g.nodes[task]
    time = end_of(g, node, time, changeover_on(g, node.station, previous, task), g.ends[node.job_before] + node.lag)
    return time, max(longest, time + g.nodes[node.job_after].lag + g.tails[node.job_after])


@inline
def _weigh_shift(g: Graph, m: Memory, early: int, late: int, forwards: bool, record: float) -> None:
    """Of two places on the path, the earlier task goes behind the later, or the later before the earlier."""
    first, last = m.path[index(early)], m.path[index(late)]
    # A path between the job's neighbour and the other end would close a cycle.
    if forwards:
        neighbour = g.nodes[first].job_after
        safe = neighbour != last and g.tails[last] > g.tails[neighbour] - g.nodes[neighbour].duration
    else:
        neighbour = g.nodes[last].job_before
        safe = neighbour != first and g.ends[first] > g.ends[neighbour] - g.nodes[neighbour].duration
    if not (safe or neighbour >= g.state[0].tasks):
        return
    previous, following, moved = g.nodes[first].before, g.nodes[last].after, first if forwards else last
    time, longest, until = g.ends[previous], 0.0, 0
    if not forwards:
        (time, longest), previous = _append(g, previous, moved, time, longest), moved
    for place in range(early - forwards, late - forwards, -1):
        task = m.path[index(place)]
        (time, longest), previous = _append(g, previous, task, time, longest), task
        until = max(until, m.until[_slot(m, task, moved) if forwards else _slot(m, moved, task)])
    if forwards:
        (time, longest), previous = _append(g, previous, moved, time, longest), moved
    node = g.nodes[moved]
    value = max(longest, time + changeover_on(g, node.station, previous, following) + g.tails[following])
    allowed = until <= m.run[0].iteration or value < record
    _offer(g, m, value, allowed, moved, last if forwards else g.nodes[first].before, node.option)


@inline
def _weigh_block(g: Graph, m: Memory, early: int, late: int, record: float) -> None:
    """The path is stored backwards, so ``early`` is above ``late``."""
    for place in range(early, late - 1, -1):
        if 0 < place - late <= _FARTHEST:
            _weigh_shift(g, m, place, late, True, record)
            if place - late > 1:
                _weigh_shift(g, m, place, late, False, record)
        if place > late and 0 < early - place <= _FARTHEST:
            _weigh_shift(g, m, early, place, True, record)
            if early - place > 1:
                _weigh_shift(g, m, early, place, False, record)
        if g.state[0].changeover_shapes and late + 1 < place < early:
            _weigh_shift(g, m, place, place - 1, True, record)


@inline
def _weigh_machines(g: Graph, m: Memory, task: Any, record: float) -> None:
    """The best place on each other machine."""
    state, node = g.state[0], g.nodes[task]
    before, after = g.nodes[node.job_before], g.nodes[node.job_after]
    earlier_start, later_tail = g.ends[node.job_before] - before.duration, g.tails[node.job_after] - after.duration
    for option in range(node.options):
        if option == node.option:
            continue
        chosen = g.options[index(node.first_option + option)]
        station, start = chosen.station, index(state.tasks + state.agvs + chosen.station)
        inward = loaded_run(g, before.station, station)
        onward = loaded_run(g, station, after.station) if node.job_after < state.tasks or state.returns else 0.0
        inward, onward = inward + g.waits[node.job_before], onward + g.waits[task]
        arrive, rest = g.ends[node.job_before] + inward, onward + g.tails[node.job_after]
        anchor, best, least = start, start, np.inf
        while anchor == start or (anchor != node.job_after and g.tails[anchor] > later_tail):
            following = g.nodes[anchor].after
            if following == state.end or (following != node.job_before and g.ends[following] > earlier_start):
                begin = max(arrive, g.ends[anchor] + changeover_on(g, station, anchor, task))
                value = begin + max(rest, changeover_on(g, station, task, following) + g.tails[following])
                if value < least:
                    best, least = anchor, value
                if following == state.end or g.tails[following] <= rest:
                    break
            anchor = following
        if least < np.inf:
            value = least + chosen.duration
            extra = chosen.duration - node.duration + inward - node.lag + onward - after.lag
            allowed = m.until[_slot(m, task, start)] <= m.run[0].iteration or value < record
            _offer(g, m, value + m.run[0].work_price * extra, allowed, task, best, option)


@inline
def _forbid_return(g: Graph, m: Memory, task: Any, anchor: Any, option: int) -> None:
    run, node, state = m.run[0], g.nodes[task], g.state[0]
    until = run.iteration + run.tenure + draw(g, run.spread)
    if option != node.option:
        m.until[_slot(m, task, state.tasks + state.agvs + node.station)] = until + run.tenure
    elif node.position < g.nodes[anchor].position < OUTSIDE:
        while anchor != task:
            m.until[_slot(m, task, anchor)], anchor = until, g.nodes[anchor].before
    else:
        passed = g.nodes[anchor].after
        while passed != task:
            m.until[_slot(m, passed, task)], passed = until, g.nodes[passed].after


@inline
def _shift(g: Graph, task: Any, anchor: Any, option: int) -> None:
    take_out(g, task)
    choose_option(g, task, option)
    put_after(g, task, anchor)
    follow_job(g, task)
    follow_job(g, g.nodes[task].job_after)


@kernel
def tabu_search(graph: Graph, m: Memory, best: Snapshot, iterations: int) -> None:
    g = by_reference(graph)
    run, tasks = m.run[0], g.state[0].tasks
    makespan = measure(g)[1]
    update_tails(g, 0, tasks, best.value[1] * _JUST_BELOW)
    for _ in range(iterations):
        run.iteration += 1
        m.picks[_ALLOWED].value, m.picks[_ALLOWED].ties, m.picks[_FORBIDDEN].ties = np.inf, 0, 0
        size, late = _critical_path(g, m, makespan), 0
        for place in range(size):
            task = m.path[index(place)]
            if g.nodes[task].options > 1:
                _weigh_machines(g, m, task, best.value[1])
            if place + 1 == size or m.path[index(place + 1)] != g.nodes[task].before:
                _weigh_block(g, m, place, late, best.value[1])
                late = place + 1
        pick = m.picks[_ALLOWED if m.picks[_ALLOWED].ties else _FORBIDDEN]
        if not pick.ties:
            continue
        task, anchor = index(pick.task), index(pick.anchor)
        node = g.nodes[task]
        old_anchor, old_option = node.before, node.option
        _forbid_return(g, m, task, anchor, pick.option)
        _shift(g, task, anchor, pick.option)
        low = int64(min(node.position, g.nodes[node.after].position))
        high = int64(max(node.position, g.nodes[anchor].position if anchor < tasks else 0))
        if not order_around(g, task):
            _shift(g, task, old_anchor, old_option)
            order_around(g, task)
            repair_order(g, anchor, g.nodes[anchor].after)
            continue
        update_ends(g, low, tasks)
        makespan = measure(g)[1]
        if makespan < best.value[1]:
            run.improved, high = run.iteration, tasks - 1 if g.state[0].paused_end else high
            take_snapshot(g, best, 0.0, makespan)
        update_tails(g, 0, high + 1, best.value[1] * _JUST_BELOW)
        if run.iteration % _SORT_EVERY == 0:
            sort_by_time(g, 0, tasks)
