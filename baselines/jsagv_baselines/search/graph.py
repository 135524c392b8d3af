"""A plan as a graph: each task is linked to its neighbours in its job and on its machine or AGV.

After the tasks come one *start* node for each AGV and machine, one for each job's release, and one *end* node.
"""

from typing import NamedTuple

import numpy as np

from jsagv_env.engine import index, inline, record_type

from ..plan import Plan
from ..tasks import Tasks

NODE = record_type("duration setup", "job_before job_after before after origin station position is_trip", "u4")


class Graph(NamedTuple):
    nodes: np.ndarray  # setup is the empty run from the node before
    travel: np.ndarray  # with one more station, at no distance from any, for the nodes that are no trips
    order: np.ndarray  # the tasks, each after its predecessors
    ends: np.ndarray  # by node: when it ends at the earliest
    tails: np.ndarray  # by node: the longest path from its start
    spare_ends: np.ndarray
    moved: np.ndarray  # room for repair_order
    marks: np.ndarray
    lasts: np.ndarray  # each job's last task
    agvs: int


def build_graph(tasks: Tasks, plan: Plan) -> Graph:
    count, agvs, nowhere = len(tasks.all), tasks.shop.agvs, len(tasks.travel)
    first_release = count + agvs + nowhere
    end = first_release + len(tasks.releases)
    nodes = np.zeros(end + 1, NODE)
    nodes["origin"] = nodes["station"] = nowhere
    nodes["station"][count : count + agvs] = tasks.source
    nodes["after"] = nodes["job_after"] = end
    job_last, resource_last = list(range(first_release, end)), list(range(count, first_release))
    for position, number in enumerate(plan.order):
        task = tasks.all[number]
        resource = plan.agv[number] if task.is_trip else agvs + task.station
        places = (task.origin, task.station) if task.is_trip else (nowhere, nowhere)
        links = job_last[task.job], end, resource_last[resource], end
        nodes[number] = task.duration, 0, *links, *places, position, task.is_trip
        nodes["job_after"][job_last[task.job]] = nodes["after"][resource_last[resource]] = number
        job_last[task.job] = resource_last[resource] = number
    travel = np.pad(tasks.travel, (0, 1))
    nodes["setup"][:count] = travel[nodes["station"][nodes["before"][:count]], nodes["origin"][:count]]
    ends = np.zeros(end + 1)
    ends[first_release:end] = tasks.releases
    order, lasts = np.array(plan.order, np.uint32), np.array(job_last, np.uint32)
    return Graph(
        nodes, travel, order, ends, np.zeros(end + 1), ends.copy(), order.copy(), np.zeros(end + 1, bool), lasts, agvs
    )


def read_plan(g: Graph, order: np.ndarray, before: np.ndarray) -> Plan:
    """From a copy of the order and of each task's ``before``."""
    count, previous = len(order), before.tolist()
    agv = [0] * count + list(range(len(g.nodes) - count))
    for number in order.tolist():
        agv[number] = agv[previous[number]]
    return Plan(order.tolist(), agv[:count])


@inline
def run_between(g: Graph, first: int, second: int) -> float:
    return g.travel[g.nodes[first].station, g.nodes[second].origin]


@inline
def update_ends(g: Graph, first: int) -> float:
    """For the tasks from that position on. Returns the makespan."""
    for position in range(first, len(g.order)):
        number = g.order[index(position)]
        node = g.nodes[number]
        g.ends[number] = max(g.ends[node.job_before], g.ends[node.before] + node.setup) + node.duration
    makespan = 0.0
    for number in g.lasts:
        makespan = max(makespan, g.ends[number])
    return makespan


@inline
def update_tails(g: Graph, last: int) -> None:
    """For the tasks up to that position."""
    for position in range(last, -1, -1):
        number = g.order[index(position)]
        node = g.nodes[number]
        g.tails[number] = max(g.tails[node.job_after], g.tails[node.after] + g.nodes[node.after].setup) + node.duration


@inline
def repair_order(g: Graph, first: int, second: int) -> bool:
    """Move ``second``, and what depends on it, behind ``first``. False if that closes a cycle."""
    low, high = g.nodes[second].position, g.nodes[first].position
    g.marks[second] = True
    g.moved[0], count, kept = second, 1, np.int64(low)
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
def sort_by_time(g: Graph) -> None:
    """Keeps tasks that are close in time close in the order. The sort is stable, so the order stays valid."""
    for position in range(1, len(g.order)):
        number, place = g.order[position], position
        while place and g.ends[g.order[index(place - 1)]] > g.ends[number]:
            g.order[index(place)] = g.order[index(place - 1)]
            place -= 1
        g.order[index(place)] = number
    for position in range(len(g.order)):
        g.nodes[g.order[position]].position = position
