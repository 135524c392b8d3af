"""The energy of a plan, measured at the exits of a window of its order. The widest window is the whole plan."""

from typing import Any

import numpy as np

from jsagv_env.compiled import by_reference, index, inline, kernel

from .tables import OUTSIDE, Graph, start_of, update_tails

NEVER = -1e300  # as a tail


@inline
def measure(g: Graph) -> tuple[float, float]:
    """The sum and the makespan."""
    total, makespan = 0.0, 0.0
    for number in range(g.state[0].exits):
        way_out = g.exits[number]
        start = start_of(g, g.nodes[way_out.node])
        total += way_out.weight * max(0.0, start - way_out.due)
        makespan = max(makespan, start + way_out.tail)
    return total, makespan


@inline
def held_by_job(g: Graph, node: Any) -> bool:
    return g.ends[node.job_before] + node.lag >= g.ends[node.before] + node.setup


@inline
def update_flows(g: Graph, makespan: float) -> None:
    """For sums. Tails then count back from each exit's latest harmless start, so a path above 0 does harm."""
    state = g.state[0]
    span_price = state.span_price
    for number in range(state.exits):
        way_out = g.exits[number]
        start = start_of(g, g.nodes[way_out.node])
        latest = max(start, way_out.due) if way_out.weight else np.inf
        g.tails[way_out.node] = max(NEVER, -min(latest, makespan - way_out.tail))
        g.flows[way_out.node] = state.sum_price * way_out.weight if start > way_out.due else 0.0
        if start + way_out.tail >= makespan:
            g.flows[way_out.node] += span_price
            span_price = 0.0
    update_tails(g, state.low, state.high, 0.0)
    for position in range(state.high - 1, state.low - 1, -1):
        task = g.order[index(position)]
        node = g.nodes[task]
        by_job, by_resource = held_by_job(g, g.nodes[node.job_after]), not held_by_job(g, g.nodes[node.after])
        g.flows[task] = g.flows[node.job_after] * by_job + g.flows[node.after] * by_resource


@kernel
def narrow(graph: Graph, low: int, high: int) -> None:
    """From the whole plan to a window of it. For sums, what lies past it counts only to the first order."""
    g = by_reference(graph)
    state = g.state[0]
    count = kept = 0
    if state.sums:
        update_flows(g, measure(g)[1])
    for number in range(state.exits):
        way_out = g.exits[number]
        if low <= g.nodes[g.nodes[way_out.node].job_before].position < high:
            g.exits[kept] = way_out
            g.exits[kept].tail = NEVER if state.sums else 0.0
            kept += 1
    for position in range(high, state.tasks):
        task = g.order[position]
        node = g.nodes[task]
        on_resource = g.nodes[node.before].position
        first_past = node.before != state.end and (on_resource < high or on_resource == OUTSIDE)
        if first_past or low <= g.nodes[node.job_before].position < high:
            way_out = g.exits[kept + count]
            way_out.node, way_out.tail, way_out.due, way_out.weight = task, g.tails[task], 0.0, 0.0
            count += 1
            if state.sums:
                holder = g.nodes[node.job_before if held_by_job(g, node) else node.before]
                way_out.due = -g.tails[task]
                if g.flows[task] > 0 and low <= holder.position < high:
                    way_out.due -= state.pace
                way_out.tail, way_out.weight = NEVER, max(g.flows[task], state.least_price) / state.sum_price
    for position in range(high, state.tasks):
        g.ends[g.order[position]] = 0.0
    for resource in range(state.resources):
        while g.nodes[g.nodes[g.anchors[resource]].after].position < low:
            g.anchors[resource] = g.nodes[g.anchors[resource]].after
    state.low, state.high, state.exits = low, high, kept + count
