"""The neighbourhood. A move replaces one or two *chains* of neighbours on a resource, and keeps their outer nodes."""

from typing import Any, NamedTuple

import numpy as np

from jsagv_env.compiled import index, inline, int64

from ..chance import draw
from .tables import OUTSIDE, TRIP, Graph, end_of, repair_order, setup_between, start_of

LONGEST_CHAIN = 16
NEARBY = 8  # trips exchange with those that are up to this many tasks per AGV away in the order


class Chains(NamedTuple):
    nodes: np.ndarray  # two rows
    sizes: np.ndarray


def new_chains() -> Chains:
    return Chains(np.zeros((2, LONGEST_CHAIN), np.uint32), np.zeros(2, np.int64))


@inline
def _collect(g: Graph, old: Chains, row: int, anchor: Any, length: int) -> int:
    """The anchor, up to ``length`` tasks after it, and the next node. Returns the number of those tasks."""
    old.nodes[row, 0], node, count = anchor, g.nodes[anchor].after, 0
    while count < length and g.nodes[node].position < g.state[0].high:
        count += 1
        old.nodes[row, index(count)], node = node, g.nodes[node].after
    old.nodes[row, index(count + 1)], old.sizes[row] = node, count + 2
    return count


@inline
def propose_reorder(g: Graph, task: Any, old: Chains, new: Chains) -> bool:
    """Two neighbouring runs of tasks on one machine or AGV change places."""
    short, long = 1 + draw(g, 1 + draw(g, 3)), 1 + draw(g, 1 + draw(g, 7))
    count = _collect(g, old, 0, g.nodes[task].before, short + long)
    if count <= short:
        return False
    split = short if draw(g, 2) else count - short
    new.nodes[0, 0], new.nodes[0, index(count + 1)] = old.nodes[0, 0], old.nodes[0, index(count + 1)]
    for place in range(count):
        source = place + split
        if source >= count:
            source -= count
        new.nodes[0, index(1 + place)] = old.nodes[0, index(1 + source)]
    new.sizes[0], new.sizes[1], old.sizes[1] = count + 2, 0, 0
    return True


@inline
def nearby_trip(g: Graph, task: Any) -> Any:
    """A trip at about the time of a task; or the start of an AGV's list, the only way to one that has none yet."""
    state = g.state[0]
    reach = NEARBY * state.agvs
    position = min(g.nodes[task].position + draw(g, reach) - draw(g, reach), state.high - 1)
    while position >= state.low and g.nodes[g.order[index(position)]].kind != TRIP:
        position -= 1
    return g.order[index(position)] if position >= state.low and draw(g, 32) else g.anchors[index(draw(g, state.agvs))]


@inline
def propose_exchange(g: Graph, task: Any, old: Chains, new: Chains) -> None:
    """Two AGVs trade a few trips, or all that they have left."""
    other, whole_rest = nearby_trip(g, task), draw(g, 3) == 0
    _collect(g, old, 0, g.nodes[task].before, 0 if whole_rest else 1 + draw(g, 1 + draw(g, 3)))
    _collect(g, old, 1, other, 0 if whole_rest else draw(g, 2 + draw(g, 3)))
    for row in range(2):
        size = new.sizes[row] = old.sizes[1 - row]
        for place in range(1, size):
            new.nodes[row, index(place)] = old.nodes[1 - row, index(place)]
        new.nodes[row, 0] = old.nodes[row, 0]
        if not whole_rest:
            new.nodes[row, index(size - 1)] = old.nodes[row, index(old.sizes[row] - 1)]


@inline
def overlap(chains: Chains) -> bool:
    for first in range(chains.sizes[0] - 1):
        for second in range(chains.sizes[1] - 1):
            if chains.nodes[0, first] == chains.nodes[1, second]:
                return True
    return False


@inline
def estimate(g: Graph, chains: Chains) -> tuple[float, float]:
    """The longest path through the chains if nothing else shifted, and their setups."""
    longest, setups = -np.inf, 0.0
    for row in range(2):
        size = chains.sizes[row]
        if size:
            previous = chains.nodes[row, 0]
            time = g.ends[previous]
            for place in range(1, size - 1):
                number = chains.nodes[row, index(place)]
                node, setup = g.nodes[number], setup_between(g, previous, number)
                time = end_of(g, node, time, setup, g.ends[node.job_before] + node.lag)
                longest = max(longest, time + g.waits[number] + g.tails[node.job_after])
                setups, previous = setups + setup, number
            last = chains.nodes[row, index(size - 1)]
            setup = setup_between(g, previous, last)
            longest, setups = max(longest, time + setup + g.tails[last]), setups + setup
    return max(longest, 0.0), setups


@inline
def estimate_flow(g: Graph, chains: Chains) -> float:
    """For sums: the rise in energy to the first order, from the shifts of the tasks that follow the chains."""
    rise = 0.0
    for row in range(2):
        size = chains.sizes[row]
        if size:
            previous = chains.nodes[row, 0]
            time = g.ends[previous]
            for place in range(1, size - 1):
                number = chains.nodes[row, index(place)]
                node, following = g.nodes[number], g.nodes[g.nodes[number].job_after]
                time = end_of(g, node, time, setup_between(g, previous, number), g.ends[node.job_before] + node.lag)
                shift = max(time + following.lag, g.ends[following.before] + following.setup) - start_of(g, following)
                rise, previous = rise + g.flows[node.job_after] * shift, number
            last = chains.nodes[row, index(size - 1)]
            start = max(time + setup_between(g, previous, last), g.ends[g.nodes[last].job_before] + g.nodes[last].lag)
            rise += g.flows[last] * (start - start_of(g, g.nodes[last]))
    return rise


@inline
def link(g: Graph, chains: Chains) -> tuple[bool, int, int]:
    """Put the chains in place. Returns whether no cycle arose, and the range of positions that they touch."""
    low, high = int64(OUTSIDE), int64(0)
    for row in range(2):
        for place in range(chains.sizes[row]):
            number = chains.nodes[row, index(place)]
            if number < g.state[0].tasks:
                low, high = min(low, g.nodes[number].position), max(high, g.nodes[number].position)
            if place:
                previous = chains.nodes[row, index(place - 1)]
                g.nodes[previous].after, g.nodes[number].before = number, previous
                g.nodes[number].setup = setup_between(g, previous, number)
    for row in range(2):
        for place in range(1, chains.sizes[row]):
            if not repair_order(g, chains.nodes[row, index(place - 1)], chains.nodes[row, index(place)]):
                return False, low, high
    return True, low, high
