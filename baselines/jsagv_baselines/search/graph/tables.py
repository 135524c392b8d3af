"""A plan as a graph: each task is linked to its neighbours in its job and on its machine or AGV.

After the tasks come a *start* node for each AGV and each station, a node for each job's release and one for its
completion, and one *end* node. A graph without the fleet has no nodes for trips: they are lags between operations.
"""

from typing import Any, NamedTuple

import numpy as np

from jsagv_env.compiled import call_with_numbers, index, inline, int64, record_type
from jsagv_env.timing import changeover_between

# A trip is SPARED while its job stays. It is then on no AGV: the end node stands before and after it.
OPERATION, TRIP, SPARED, OTHER = range(4)
OUTSIDE = 2**31  # the position of a node that is no task
NODE = record_type(
    "duration setup lag  # the empty run or the changeover from the node before; the wait after the job's task before",
    "job_before job_after before after position first_option  # its neighbours in its job and on its resource",
    "u4",
    "kind origin station tooling option options",
)
OPTION = record_type("duration", "station")
# A node just past the window. Its start counts towards the makespan with the tail, and towards the sum past its due.
EXIT = record_type("tail due weight", "node", "u4")
STATE = record_type(
    """handling pace                # the mean duration of a task
    sum_price span_price         # the energy is a price on the sum, and one on the makespan
    least_price                  # of a tick by which a job is late
    driving_price work_price path_price effort  # what guides moves that leave the energy alone; its sum for a move""",
    """tasks agvs resources jobs exits end  # how many there are; the end node
    low high                     # the window: moves keep to the positions from low up to high
    fleet sums returns           # whether trips are nodes; the objective is a sum; jobs go to the sink
    changeover_places changeover_shapes toolings  # the last is the address of the shop's limits
    limits paused_end paused_start  # for a shop with pauses, the addresses of their tables and their code; else 0""",
    "i8",
)


class Graph(NamedTuple):
    state: np.ndarray  # one row
    random: np.ndarray  # one word
    nodes: np.ndarray
    waits: np.ndarray  # by node: how long its job stays after it
    options: np.ndarray
    travel: np.ndarray
    changeovers: np.ndarray
    order: np.ndarray  # the tasks, each after its predecessors
    ends: np.ndarray  # by node: when it ends at the earliest
    tails: np.ndarray  # by node: the longest path from its start
    flows: np.ndarray  # by node: the rise in energy for each tick that it is delayed; kept only for sums
    exits: np.ndarray
    anchors: np.ndarray  # by resource: its last node before the window
    old_ends: np.ndarray  # by position: room to undo a move
    moved: np.ndarray  # room for repair_order
    marks: np.ndarray


@inline
def loaded_run(g: Graph, origin: int, station: int) -> float:
    return g.travel[index(origin), index(station)] + g.state[0].handling if origin != station else 0.0


@inline
def changeover_on(g: Graph, station: int, first: Any, second: Any) -> float:
    state = g.state[0]
    if not state.changeover_shapes or g.nodes[second].kind != OPERATION:
        return 0.0
    places, shapes, before, after = state.changeover_places, state.changeover_shapes, g.nodes[first], g.nodes[second]
    return changeover_between(state.toolings, g.changeovers, places, shapes, station, before.tooling, after.tooling)


@inline
def setup_between(g: Graph, first: Any, second: Any) -> float:
    node = g.nodes[second]
    if node.kind == TRIP:
        return g.travel[index(g.nodes[first].station), index(node.origin)]
    return changeover_on(g, node.station, first, second)


@inline
def start_of(g: Graph, node: Any) -> float:
    return max(g.ends[node.job_before] + node.lag, g.ends[node.before] + node.setup)


@inline
def end_of(g: Graph, node: Any, free: float, setup: float, ready: float) -> float:
    """Of a task whose resource is ``free`` then and needs a ``setup``, and whose job is ``ready`` then."""
    state = g.state[0]
    if state.paused_end and node.kind == OPERATION:
        return call_with_numbers(
            state.paused_end, (state.limits, int64(node.station), free, setup, ready, node.duration)
        )
    return max(free + setup, ready) + node.duration


@inline
def own_end(g: Graph, node: Any) -> float:
    """Where the task stands."""
    return end_of(g, node, g.ends[node.before], node.setup, g.ends[node.job_before] + node.lag)


@inline
def update_ends(g: Graph, first: int, stop: int) -> None:
    """For the positions from ``first`` up to ``stop``."""
    for position in range(first, stop):
        number = g.order[index(position)]
        g.ends[number] = own_end(g, g.nodes[number])


@inline
def update_tails(g: Graph, first: int, stop: int, horizon: float) -> None:
    """With pauses, a task takes as long as it would if the plan had to end at the ``horizon``."""
    state = g.state[0]
    for position in range(stop - 1, first - 1, -1):
        number = g.order[index(position)]
        node = g.nodes[number]
        by_job = g.tails[node.job_after] + g.nodes[node.job_after].lag
        rest = max(by_job, g.tails[node.after] + g.nodes[node.after].setup)
        g.tails[number] = rest + node.duration
        if state.paused_end and node.kind == OPERATION:
            asked = state.limits, int64(node.station), horizon - rest, node.duration
            g.tails[number] = horizon - call_with_numbers(state.paused_start, asked)


@inline
def repair_order(g: Graph, first: Any, second: Any) -> bool:
    """If need be, move ``second`` and what depends on it behind ``first``. False if that closes a cycle."""
    low, high = int64(g.nodes[second].position), int64(g.nodes[first].position)
    if high < low or high == OUTSIDE:
        return True
    g.marks[second] = True
    g.moved[0], count, kept = second, 1, low
    for position in range(low + 1, high + 1):
        number = g.order[index(position)]
        node = g.nodes[number]
        # Written both ways and counted one way, since a branch here could not be predicted.
        marked = g.marks[node.job_before] | g.marks[node.before]
        g.marks[number], g.moved[index(count)], g.order[index(kept)], node.position = (marked, number, number, kept)
        count += marked
        kept += 1 - marked
    cycle = g.marks[first]
    for offset in range(count):
        number = g.moved[index(offset)]
        g.marks[number], g.order[index(kept + offset)], g.nodes[number].position = (False, number, kept + offset)
    return not cycle


@inline
def sort_by_time(g: Graph, first: int, stop: int) -> None:
    """Keeps tasks that are close in time close in the order. The sort is stable, so the order stays valid."""
    for position in range(first + 1, stop):
        number, place = g.order[index(position)], position
        while place > first and g.ends[g.order[index(place - 1)]] > g.ends[number]:
            g.order[index(place)] = g.order[index(place - 1)]
            place -= 1
        g.order[index(place)] = number
    for position in range(first, stop):
        g.nodes[g.order[index(position)]].position = position
