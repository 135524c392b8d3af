"""The annealing kernel."""

import math
from typing import Any, NamedTuple

import numpy as np

from jsagv_env.compiled import by_reference, index, inline, kernel

from ..chance import chance, draw
from .moves import Chains, estimate, estimate_flow, link, new_chains, overlap, propose_exchange, propose_reorder
from .rerouting import CHANGE, MOST_CHANGES, best_slot, plan_rerouting, reroute, undo_rerouting
from .tables import OPERATION, SPARED, TRIP, Graph, own_end, sort_by_time, start_of, update_tails
from .window import measure, update_flows
from .workspace import Snapshot, take_snapshot

_SORT_EVERY = 128  # accepted moves
_HOPELESS = 12  # temperatures
_DOUBT = 24  # for sums, one move in this many is tried whatever its estimate


class Scratch(NamedTuple):
    old: Chains
    new: Chains
    changes: np.ndarray


def new_scratch() -> Scratch:
    return Scratch(new_chains(), new_chains(), np.zeros(MOST_CHANGES, CHANGE))


@inline
def _longest_path(g: Graph, task: Any) -> float:
    return g.ends[task] + g.tails[task] - g.nodes[task].duration


@inline
def _pick_task(g: Graph) -> Any:
    """Of two tasks, the one nearer to a critical path. Trips have more moves, so they are picked more often."""
    low, width = g.state[0].low, g.state[0].high - g.state[0].low
    first, second = g.order[index(low + draw(g, width))], g.order[index(low + draw(g, width))]
    task = first if _longest_path(g, first) >= _longest_path(g, second) else second
    node = g.nodes[task]
    if node.kind == SPARED:
        return node.job_after if g.nodes[node.job_after].position < low + width else task
    trip = g.nodes[node.job_before]
    return node.job_before if trip.kind == TRIP and trip.position >= low and draw(g, 2) else task


@inline
def _try_ends(g: Graph, low: int, high: int, limit: float) -> int:
    """Update the ends from ``low`` on. Past ``high`` the tails still hold, so a path above the limit stops it there."""
    for position in range(low, g.state[0].high):
        task = g.order[index(position)]
        node = g.nodes[task]
        start = start_of(g, node)
        if start + g.tails[task] > limit and position > high:
            return position
        g.old_ends[index(position)], g.ends[task] = g.ends[task], own_end(g, node)
    return g.state[0].high


@kernel
def anneal(graph: Graph, scratch: Scratch, best: Snapshot, temperature: float, moves: int) -> None:
    """Try that many moves. Most are turned down on an estimate, in constant time."""
    g = by_reference(graph)
    state, (old, new, changes), accepted = g.state[0], scratch, 0
    total, makespan = measure(g)
    if state.sums:
        update_flows(g, makespan)
    for _ in range(moves):
        task = _pick_task(g)
        node, count = g.nodes[task], 0
        # Paths are judged against the makespan; for sums, against 0.
        critical = 0.0 if state.sums else makespan
        hopeless = critical + _HOPELESS * temperature / state.least_price
        if node.kind == OPERATION and node.options > 1 and draw(g, 2):
            count, station, work = plan_rerouting(g, task, changes)
            if not count:
                continue
            anchor, end, path = best_slot(g, changes, count, station, work, 2 * state.pace * chance(g))
            if path > hopeless and not (state.sums and g.flows[task]):
                continue
            state.effort = 0.0
            feasible, low, high = reroute(g, changes, count, anchor, end, state.pace * chance(g))
            allowance = -temperature * math.log(chance(g)) - state.effort
        else:
            if node.kind == TRIP and state.agvs > 1 and draw(g, 4):
                propose_exchange(g, task, old, new)
            elif node.kind == SPARED or not propose_reorder(g, task, old, new):
                continue
            path, setups = estimate(g, new)
            if path > hopeless and not state.sums:
                continue
            # Most moves leave the energy alone. Prices on setups and on the paths through the move still guide them.
            old_path, old_setups = estimate(g, old)
            allowance = -temperature * math.log(chance(g)) - state.path_price * (path - old_path)
            allowance -= (state.driving_price if node.kind == TRIP else state.work_price) * (setups - old_setups)
            if state.sums:
                rise = estimate_flow(g, new) + state.least_price * path / 2 if draw(g, _DOUBT) else -np.inf
            else:
                # The makespan can fall only if the move breaks a critical path.
                rise = (path if old_path >= makespan * (1 - 1e-12) else max(path, makespan)) - makespan
            if rise > allowance or overlap(old):
                continue
            feasible, low, high = link(g, new)

        low = reached = max(low, state.low)
        if feasible:
            reached = _try_ends(g, low, high, np.inf if state.sums else makespan + allowance)
            new_total, new_makespan = measure(g) if reached == state.high else (np.inf, np.inf)
            if state.sum_price * (new_total - total) + state.span_price * (new_makespan - makespan) <= allowance:
                total, makespan, accepted = new_total, new_makespan, accepted + 1
                if state.sums:
                    update_flows(g, makespan)
                else:
                    update_tails(g, state.low, state.high if state.paused_end else min(high + 1, state.high), makespan)
                if accepted % _SORT_EVERY == 0:
                    sort_by_time(g, state.low, state.high)
                if (total, makespan) < (best.value[0], best.value[1]):
                    take_snapshot(g, best, total, makespan)
                continue
        for position in range(low, reached):
            g.ends[g.order[index(position)]] = g.old_ends[index(position)]
        if count:
            undo_rerouting(g, changes, count)
        else:
            link(g, old)
    if (total, makespan) <= (best.value[0], best.value[1]):
        take_snapshot(g, best, total, makespan)


@kernel
def begin_window(graph: Graph, best: Snapshot) -> None:
    best.value[0], best.value[1] = measure(by_reference(graph))
