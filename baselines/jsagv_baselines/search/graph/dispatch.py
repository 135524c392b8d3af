"""From machine sequences to a whole plan: the trips are given out by simulation, the most urgent first."""

from typing import NamedTuple

import numpy as np

from jsagv_env.compiled import by_reference, call, index, inline, kernel

from .tables import TRIP, Graph, own_end
from .window import narrow
from .workspace import Solution, Workspace


class _Progress(NamedTuple):
    order: np.ndarray
    agv: np.ndarray
    waiting: np.ndarray  # the trips whose jobs have come so far
    stack: np.ndarray
    urgency: np.ndarray


def dispatched(relaxed: Workspace, solution: Solution, whole: Workspace, tries: int) -> Solution:
    """The best of several ``tries``, each with its own balance between urgency and empty runs."""
    option, ends = np.zeros(whole.size, np.uint32), np.zeros(whole.size)
    option[relaxed.numbers], ends[relaxed.numbers] = solution.option, solution.ends
    # Any order of the trips will do here; it only brings the machine sequences into the graph.
    rank = np.full(whole.size, -1.0)
    rank[relaxed.numbers[solution.order]] = np.arange(relaxed.size)
    for trip in whole.tasks.trips:
        rank[trip] = rank[trip - 1] + 0.5 if trip and whole.job_of[trip - 1] == whole.job_of[trip] else -1.0
    first = whole.evaluated(rank.argsort(kind="stable"), np.zeros(whole.size), option)
    relaxed.load(solution)
    if relaxed.graph.state["sums"]:
        call(narrow, relaxed.graph, 0, relaxed.size)  # tails then count back from the due dates
    urgency = whole.graph.nodes["duration"][: whole.size].copy()
    fed = relaxed.numbers > 0
    fed &= whole.graph.nodes["kind"][relaxed.numbers - 1] == TRIP
    urgency[relaxed.numbers[fed] - 1] += relaxed.graph.tails[: relaxed.size][fed]
    lasts = np.array(whole.tasks.lasts)
    to_sink = whole.graph.nodes["kind"][lasts] == TRIP
    urgency[lasts[to_sink]] += relaxed.graph.tails[relaxed.completions["node"][: len(lasts)]][to_sink]

    best = first
    for attempt in range(tries):
        progress = _Progress._make([*np.zeros((4, whole.size + 1), np.uint32), urgency])
        weights = (1.0, 0.5) if attempt == 0 else (3.0 ** whole.rng.uniform(-1.5, 1.5), 3 * whole.rng.random() ** 2)
        whole.load(first)
        call(_dispatch, whole.graph, progress, *weights)
        found = whole.evaluated(progress.order[:-1], progress.agv[:-1], option)
        best = found if found.value < best.value else best
    return best


@inline
def _release(g: Graph, p: _Progress, first: int, placed: int, waiting: int) -> tuple[int, int]:
    """Lay out every task that needs no AGV and waits for nothing more, from ``first`` on."""
    p.stack[0], height = first, 1
    while height:
        height -= 1
        task = p.stack[index(height)]
        node = g.nodes[task]
        if task >= g.state[0].tasks or g.ends[task] >= 0 or g.ends[node.job_before] < 0:
            continue
        if node.kind == TRIP:
            p.waiting[index(waiting)] = task
            waiting += 1
        elif g.ends[node.before] >= 0:
            g.ends[task], p.order[index(placed)] = own_end(g, node), task
            p.stack[index(height)], p.stack[index(height + 1)] = node.job_after, node.after
            height, placed = height + 2, placed + 1
    return placed, waiting


@kernel
def _dispatch(graph: Graph, p: _Progress, urgency_weight: float, empty_weight: float) -> None:
    """Spoils the graph's ends and anchors."""
    g = by_reference(graph)
    state, placed, waiting = g.state[0], 0, 0
    g.ends[: state.tasks] = -1.0
    for job in range(state.jobs):
        placed, waiting = _release(g, p, g.nodes[state.tasks + state.resources + job].job_after, placed, waiting)
    while waiting:
        best, best_agv, best_pickup, least = 0, 0, 0.0, np.inf
        for place in range(waiting):
            node = g.nodes[p.waiting[place]]
            ready, bonus = g.ends[node.job_before] + node.lag, urgency_weight * p.urgency[p.waiting[place]]
            for agv in range(state.agvs if ready - bonus < least else 0):
                last = g.anchors[agv]
                empty = g.travel[index(g.nodes[last].station), index(node.origin)]
                pickup = max(g.ends[last] + empty, ready)
                # Of AGVs that would be in time, the one that waits least.
                key = pickup + empty_weight * empty + 0.02 * (pickup - g.ends[last]) - bonus
                if key < least:
                    best, best_agv, best_pickup, least = place, agv, pickup, key
        trip = p.waiting[best]
        waiting -= 1
        p.waiting[best], p.order[placed], p.agv[trip] = p.waiting[waiting], trip, best_agv
        g.ends[trip], g.anchors[best_agv] = best_pickup + g.nodes[trip].duration, trip
        placed, waiting = _release(g, p, g.nodes[trip].job_after, placed + 1, waiting)
