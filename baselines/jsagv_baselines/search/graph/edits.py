"""The small changes that moves are made of. Each adds what it costs in driving or in work to the state's effort."""

from typing import Any

from jsagv_env.compiled import index, inline

from .tables import OPERATION, SPARED, TRIP, Graph, loaded_run, repair_order, setup_between


@inline
def _charge(g: Graph, node: Any, time: float) -> None:
    state = g.state[0]
    state.effort += time * (state.work_price if node.kind == OPERATION else state.driving_price)


@inline
def join(g: Graph, first: Any, second: Any) -> None:
    node, setup = g.nodes[second], setup_between(g, first, second)
    _charge(g, node, setup - node.setup)
    g.nodes[first].after, node.before, node.setup = second, first, setup


@inline
def take_out(g: Graph, task: Any) -> None:
    node, end = g.nodes[task], index(g.state[0].end)
    if node.before != end:
        join(g, node.before, node.after)
        _charge(g, node, -node.setup)
        node.before, node.after, node.setup = end, end, 0.0


@inline
def put_after(g: Graph, task: Any, anchor: Any) -> None:
    following = g.nodes[anchor].after
    join(g, anchor, task)
    join(g, task, following)


@inline
def choose_option(g: Graph, task: Any, option: int) -> None:
    node = g.nodes[task]
    chosen = g.options[index(node.first_option + option)]
    _charge(g, node, chosen.duration - node.duration)
    node.option, node.duration, node.origin, node.station = option, chosen.duration, chosen.station, chosen.station


@inline
def follow_job(g: Graph, task: Any) -> None:
    """Fit a trip, or without the fleet a lag, to the stations of its job's neighbours."""
    node = g.nodes[task]
    origin = g.nodes[node.job_before].station
    if not g.state[0].fleet:
        node.lag = loaded_run(g, origin, node.station) if node.kind == OPERATION or g.state[0].returns else 0.0
        node.lag += g.waits[node.job_before]
    elif node.kind in (TRIP, SPARED):
        node.origin, node.station = origin, g.nodes[node.job_after].station
        duration = loaded_run(g, origin, node.station)
        _charge(g, node, duration - node.duration)
        node.duration, node.kind = duration, TRIP if origin != node.station else SPARED


@inline
def order_around(g: Graph, task: Any) -> bool:
    """Repair the order for a task's links on its resource. False if there is a cycle."""
    node = g.nodes[task]
    return repair_order(g, node.before, task) and repair_order(g, task, node.after)
