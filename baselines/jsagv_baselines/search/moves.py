"""The neighbourhood. A move replaces one or two *chains* of neighbours on a resource, and keeps their outer nodes."""

from typing import Any, NamedTuple

import numpy as np

from jsagv_env.engine import index, inline

from .graph import Graph, repair_order, run_between

LONGEST_CHAIN = 16
_NEARBY = 8  # trips exchange with those that are up to this many tasks per AGV away in the order


class Chains(NamedTuple):
    nodes: np.ndarray  # two rows
    sizes: np.ndarray


def new_chains() -> Chains:
    return Chains(np.zeros((2, LONGEST_CHAIN), np.uint32), np.zeros(2, np.int64))


@inline
def draw(state: np.ndarray, below: int) -> int:
    """From a 64-bit linear congruential generator, of which only the high half is used."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((state[0] >> np.uint64(32)) * np.uint64(below)) >> np.uint64(32))  # type: ignore[return-value]


@inline
def _collect(g: Graph, old: Chains, row: int, anchor: Any, length: int) -> int:
    """The anchor, up to ``length`` tasks after it, and the next node. Returns the number of those tasks."""
    old.nodes[row, 0], node, count = anchor, g.nodes[anchor].after, 0
    while count < length and node < len(g.order):
        count += 1
        old.nodes[row, index(count)], node = node, g.nodes[node].after
    old.nodes[row, index(count + 1)], old.sizes[row] = node, count + 2
    return count


@inline
def propose_reorder(g: Graph, state: np.ndarray, task: Any, old: Chains, new: Chains) -> bool:
    """Two neighbouring runs of tasks on one machine or AGV change places."""
    short, long = 1 + draw(state, 1 + draw(state, 3)), 1 + draw(state, 1 + draw(state, 7))
    count = _collect(g, old, 0, g.nodes[task].before, short + long)
    if count <= short:
        return False
    split = short if draw(state, 2) else count - short
    new.nodes[0, 0], new.nodes[0, index(count + 1)] = old.nodes[0, 0], old.nodes[0, index(count + 1)]
    for place in range(count):
        source = place + split
        new.nodes[0, index(1 + place)] = old.nodes[0, index(1 + source - count * (source >= count))]
    new.sizes[0], new.sizes[1], old.sizes[1] = count + 2, 0, 0
    return True


@inline
def propose_exchange(g: Graph, state: np.ndarray, task: Any, old: Chains, new: Chains) -> bool:
    """Two AGVs trade a few trips, or all that they have left."""
    reach = _NEARBY * g.agvs
    position = g.nodes[task].position + draw(state, reach) - draw(state, reach)
    position = min(position, len(g.order) - 1)
    while position >= 0 and not g.nodes[g.order[index(position)]].is_trip:
        position -= 1
    # The start of an AGV's list is the only way to one that has no trips yet.
    other = g.order[index(position)] if position >= 0 and draw(state, 32) else index(len(g.order) + draw(state, g.agvs))
    whole_rest = draw(state, 3) == 0
    _collect(g, old, 0, g.nodes[task].before, 0 if whole_rest else 1 + draw(state, 1 + draw(state, 3)))
    _collect(g, old, 1, other, 0 if whole_rest else draw(state, 2 + draw(state, 3)))
    for row in range(2):
        size = new.sizes[row] = old.sizes[1 - row]
        for place in range(1, size):
            new.nodes[row, index(place)] = old.nodes[1 - row, index(place)]
        new.nodes[row, 0] = old.nodes[row, 0]
        if not whole_rest:
            new.nodes[row, index(size - 1)] = old.nodes[row, index(old.sizes[row] - 1)]
    return True


@inline
def overlap(chains: Chains) -> bool:
    for first in range(chains.sizes[0] - 1):
        for second in range(chains.sizes[1] - 1):
            if chains.nodes[0, first] == chains.nodes[1, second]:
                return True
    return False


@inline
def estimate(g: Graph, chains: Chains) -> tuple[float, float]:
    """The longest path through the chains if nothing else shifted, and their empty travel."""
    longest = empty = 0.0
    for row in range(2):
        size = chains.sizes[row]
        if size:
            previous = chains.nodes[row, 0]
            time = g.ends[previous]
            for place in range(1, size - 1):
                number = chains.nodes[row, index(place)]
                node, run = g.nodes[number], run_between(g, previous, number)
                time = max(time + run, g.ends[node.job_before]) + node.duration
                longest, empty, previous = max(longest, time + g.tails[node.job_after]), empty + run, number
            last = chains.nodes[row, index(size - 1)]
            run = run_between(g, previous, last)
            longest, empty = max(longest, time + run + g.tails[last]), empty + run
    return longest, empty


@inline
def link(g: Graph, chains: Chains) -> tuple[bool, int, int]:
    """Put the chains in place. Returns whether no cycle arose, and the range of positions that they touch."""
    count = len(g.order)
    low, high = count, 0
    for row in range(2):
        for place in range(chains.sizes[row]):
            number = chains.nodes[row, index(place)]
            if number < count:
                low, high = min(low, g.nodes[number].position), max(high, g.nodes[number].position)
            if place:
                previous = chains.nodes[row, index(place - 1)]
                g.nodes[previous].after, g.nodes[number].before = number, previous
                g.nodes[number].setup = run_between(g, previous, number)
    for row in range(2):
        for place in range(1, chains.sizes[row]):
            first, second = chains.nodes[row, index(place - 1)], chains.nodes[row, index(place)]
            backwards = max(first, second) < count and g.nodes[first].position >= g.nodes[second].position
            if backwards and not repair_order(g, first, second):
                return False, low, high
    return True, low, high
