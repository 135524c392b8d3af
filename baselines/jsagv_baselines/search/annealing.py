"""The annealing kernel."""

import math
from typing import NamedTuple

import numpy as np

from jsagv_env.engine.jit import inline, kernel
from jsagv_env.engine.tables import index

from .graph import Graph, sort_by_time, update_ends, update_tails
from .moves import Chains, draw, estimate, link, overlap, propose_exchange, propose_reorder

_SORT_EVERY = 128  # accepted moves


class Best(NamedTuple):
    makespan: np.ndarray  # one entry
    order: np.ndarray
    before: np.ndarray


class Climate(NamedTuple):
    temperature: float
    empty_weight: float  # the price of a tick of empty travel
    slack_weight: float  # the price of lengthening a path that is not critical
    tries: int


@inline
def _pick_task(g: Graph, state: np.ndarray, makespan: float, tries: int) -> int:
    """Of a few tasks, the one nearest to a critical path."""
    chosen, longest = 0, -1.0
    for _ in range(tries):
        number = draw(state, len(g.order))
        path = g.ends[index(number)] + g.tails[index(number)] - g.nodes[index(number)].duration
        chosen, longest = (number if path > longest else chosen), max(longest, path)
    return index(chosen)


@kernel
def anneal(g: Graph, state: np.ndarray, old: Chains, new: Chains, best: Best, climate: Climate, moves: int) -> None:
    """Try that many moves. Most are turned down on an estimate, in constant time."""
    count, accepted = len(g.order), 0
    makespan = update_ends(g, 0)
    update_tails(g, count - 1)
    for _ in range(moves):
        task = _pick_task(g, state, makespan, climate.tries)
        if g.nodes[task].is_trip and g.agvs > 1 and draw(state, 4):
            propose_exchange(g, state, task, old, new)
        elif not propose_reorder(g, state, task, old, new):
            continue
        path, empty = estimate(g, new)
        if path > makespan + 12 * climate.temperature:
            continue
        old_path, old_empty = estimate(g, old)
        allowance = -climate.temperature * math.log((draw(state, 2**30) + 1) / 2**30)
        allowance -= climate.empty_weight * (empty - old_empty) + climate.slack_weight * (path - old_path)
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
