"""The annealing kernel."""

import math
from typing import NamedTuple

import numpy as np

from jsagv_env.engine import index, inline, kernel

from .graph import Graph, sort_by_time, update_ends, update_tails
from .moves import Chains, draw, estimate, link, overlap, propose_exchange, propose_reorder

_SORT_EVERY = 128  # accepted moves
# Most moves leave the makespan alone. Prices on empty travel and on the paths through the move still guide them.
_EMPTY_PRICE, _PATH_PRICE = 0.35, 0.05


class Best(NamedTuple):
    makespan: np.ndarray  # one entry
    order: np.ndarray
    before: np.ndarray


@inline
def _pick_task(g: Graph, state: np.ndarray) -> int:
    """Of two tasks, the one nearer to a critical path. Trips have more moves, so they are picked more often."""
    first, second = index(draw(state, len(g.order))), index(draw(state, len(g.order)))
    task = first if _longest_path(g, first) >= _longest_path(g, second) else second
    return task if g.nodes[task].is_trip or draw(state, 2) else g.nodes[task].job_before


@inline
def _longest_path(g: Graph, task: int) -> float:
    return g.ends[task] + g.tails[task] - g.nodes[task].duration


@kernel
def anneal(g: Graph, state: np.ndarray, old: Chains, new: Chains, best: Best, temperature: float, moves: int) -> None:
    """Try that many moves. Most are turned down on an estimate, in constant time."""
    count, accepted = len(g.order), 0
    makespan = update_ends(g, 0)
    update_tails(g, count - 1)
    for _ in range(moves):
        task = _pick_task(g, state)
        if g.nodes[task].is_trip and g.agvs > 1 and draw(state, 4):
            propose_exchange(g, state, task, old, new)
        elif not propose_reorder(g, state, task, old, new):
            continue
        path, empty = estimate(g, new)
        if path > makespan + 12 * temperature:
            continue
        old_path, old_empty = estimate(g, old)
        allowance = -temperature * math.log((draw(state, 2**30) + 1) / 2**30)
        allowance -= _EMPTY_PRICE * (empty - old_empty) / g.agvs + _PATH_PRICE * (path - old_path)
        # The makespan can fall only if the move breaks a critical path.
        expected = path if old_path >= makespan * (1 - 1e-12) else max(path, makespan)
        if expected - makespan > allowance or overlap(old):
            continue

        feasible, low, high = link(g, new)
        if not feasible:
            link(g, old)
            continue
        for number in range(count):
            g.spare_ends[number] = g.ends[number]
        reached = update_ends(g, low)
        if reached - makespan > allowance:
            link(g, old)
            for number in range(count):
                g.ends[number] = g.spare_ends[number]
            continue
        makespan = reached
        update_tails(g, high)
        accepted += 1
        if accepted % _SORT_EVERY == 0:
            sort_by_time(g)
        if makespan < best.makespan[0]:
            best.makespan[0] = makespan
            for number in range(count):
                best.order[number], best.before[number] = g.order[number], g.nodes[number].before
