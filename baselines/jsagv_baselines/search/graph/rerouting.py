"""The annealing's move that gives an operation another machine, with the trips to and from it."""

from typing import Any

import numpy as np

from jsagv_env.compiled import index, inline, int64, record_type

from ..chance import chance, draw
from .edits import choose_option, follow_job, order_around, put_after, take_out
from .moves import nearby_trip
from .tables import OPERATION, OUTSIDE, SPARED, TRIP, Graph, changeover_on, loaded_run, repair_order

_LONGEST_RUN = 3  # of a job's operations that change together, so that the job can go on staying
# A task that is changed: its new option, and what undoes the change.
CHANGE = record_type("", "task option old_option old_before new_before", "u4")
MOST_CHANGES = 2 * _LONGEST_RUN + 1


@inline
def _inside(g: Graph, task: Any) -> bool:
    """In the window, or no task."""
    position = g.nodes[task].position
    return g.state[0].low <= position < g.state[0].high or position == OUTSIDE


@inline
def _note(g: Graph, change: Any, task: Any, option: int) -> None:
    node = g.nodes[task]
    change.task, change.option, change.old_option = task, option, node.option
    change.old_before = node.before


@inline
def _option_on(g: Graph, task: Any, station: int) -> int:
    node = g.nodes[task]
    for option in range(node.options):
        if g.options[index(node.first_option + option)].station == station:
            return option
    return -1


@inline
def plan_rerouting(g: Graph, task: Any, changes: np.ndarray) -> tuple[int, int, float]:
    """List the tasks that change, in route order. Returns their number or 0, the new station and the work there."""
    node, fleet, count, work = g.nodes[task], g.state[0].fleet, 0, 0.0
    option = (node.option + 1 + draw(g, node.options - 1)) % node.options
    station = g.options[index(node.first_option + option)].station
    if fleet:
        _note(g, changes[0], node.job_before, 0)
        count = 1
    for _ in range(1 + draw(g, _LONGEST_RUN)):
        _note(g, changes[count], task, option)
        work += g.options[index(g.nodes[task].first_option + option)].duration
        count, task = count + 1, g.nodes[task].job_after
        if fleet and task < g.state[0].tasks:
            _note(g, changes[count], task, 0)
            count, task = count + 1, g.nodes[task].job_after
        option = _option_on(g, task, station)
        if option < 0 or g.nodes[task].station != node.station:
            break
    inside = _inside(g, changes[0].task) and _inside(g, changes[count - 1].task)
    return count * inside, station, work


@inline
def best_slot(
    g: Graph, changes: np.ndarray, count: int, station: int, work: float, noise: float
) -> tuple[Any, float, float]:
    """Where on the new machine: the node before, the end of the work, and the longest path through it."""
    state = g.state[0]
    task, first, last = changes[state.fleet].task, g.nodes[changes[0].task], g.nodes[changes[count - 1].task]
    arrive = g.ends[first.job_before] + loaded_run(g, g.nodes[first.job_before].station, station)
    rest = g.tails[last.job_after] + (loaded_run(g, station, last.station) if last.kind != OPERATION else 0.0)
    position = int64(g.nodes[task].position)
    while position >= state.low:
        node = g.nodes[g.order[index(position)]]
        if node.station == station and node.kind == OPERATION:
            break
        position -= 1
    anchor = g.order[index(position)] if position >= state.low else g.anchors[index(state.agvs + station)]
    for _ in range(3):
        if state.low <= g.nodes[anchor].position < state.high and g.ends[anchor] > arrive:
            anchor = g.nodes[anchor].before
    best, best_end, longest, least = anchor, 0.0, np.inf, np.inf
    for _ in range(6):
        following = g.nodes[anchor].after
        end = max(arrive, g.ends[anchor] + changeover_on(g, station, anchor, task)) + work
        path = end + max(rest, changeover_on(g, station, task, following) + g.tails[following])
        score = path + noise * chance(g)
        if score < least:
            best, best_end, longest, least = anchor, end, path, score
        if g.nodes[following].position >= state.high:
            break
        anchor = following
    return best, best_end, longest


@inline
def _best_carrier(g: Graph, trip: Any, ready: float, rest: float, first_try: Any, noise: float) -> Any:
    """Of a few nodes on AGVs, the best for a trip to follow."""
    node, state = g.nodes[trip], g.state[0]
    best, least, anchor = first_try, np.inf, first_try
    for _ in range(3 + min(state.agvs, 6)):
        if anchor == state.end or (anchor < state.tasks and g.nodes[anchor].before == state.end):
            anchor = g.anchors[index(draw(g, state.agvs))]
        following = g.nodes[g.nodes[anchor].after]
        empty = g.travel[index(g.nodes[anchor].station), index(node.origin)]
        onward = g.travel[index(node.station), index(following.origin)] if following.kind == TRIP else 0.0
        path = max(g.ends[anchor] + empty, ready) + max(rest, onward + g.tails[g.nodes[anchor].after])
        score = path + state.driving_price * (empty + onward - following.setup) + noise * chance(g)
        if score < least:
            best, least = anchor, score
        anchor = nearby_trip(g, trip)
    return best


@inline
def reroute(g: Graph, changes: np.ndarray, count: int, anchor: Any, end: float, noise: float) -> tuple[bool, int, int]:
    """Returns whether no cycle arose, and the range of positions that the changes touch."""
    state = g.state[0]
    low, high = int64(OUTSIDE), int64(0)
    for number in range(count):
        change = changes[number]
        _note(g, change, change.task, change.option)
        take_out(g, change.task)
    for number in range(count):
        if g.nodes[changes[number].task].kind == OPERATION:
            choose_option(g, changes[number].task, changes[number].option)
            put_after(g, changes[number].task, anchor)
            anchor = changes[number].task
    for number in range(count):
        task = changes[number].task
        node = g.nodes[task]
        follow_job(g, task)
        if node.kind == TRIP:
            ready = g.ends[node.job_before] if number == 0 else end
            put_after(
                g, task, _best_carrier(g, task, ready, g.tails[node.job_after], changes[number].old_before, noise)
            )
    for number in range(count):
        change = changes[number]
        node = g.nodes[change.task]
        low = min(low, min(node.position, g.nodes[node.after].position))
        high = max(high, max(node.position, g.nodes[node.before].position if node.before < state.tasks else 0))
    return _reorder(g, changes, count), low, high


@inline
def _reorder(g: Graph, changes: np.ndarray, count: int) -> bool:
    for number in range(count):
        if not order_around(g, changes[number].task):
            return False
    return True


@inline
def undo_rerouting(g: Graph, changes: np.ndarray, count: int) -> None:
    for number in range(count):
        changes[number].new_before = g.nodes[changes[number].task].before
        take_out(g, changes[number].task)
        if g.nodes[changes[number].task].kind == OPERATION:
            choose_option(g, changes[number].task, changes[number].old_option)
    for number in range(count - 1, -1, -1):
        change = changes[number]
        follow_job(g, change.task)
        if g.nodes[change.task].kind != SPARED:
            put_after(g, change.task, change.old_before)
    _reorder(g, changes, count)
    # A repair that met a cycle may have turned round the two between which a task was put.
    for number in range(count):
        repair_order(g, changes[number].new_before, g.nodes[changes[number].new_before].after)
