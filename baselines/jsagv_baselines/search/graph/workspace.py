"""A graph for one thread, and plans going in and out of it."""

import copy
from typing import NamedTuple

import numpy as np

from jsagv_env.compiled import by_reference, call, index, inline, kernel
from jsagv_env.problem.timegrid import tidy_sum
from jsagv_env.timing import addresses_for_pauses, in_ticks

from ...plans.goal import Goal
from ...plans.plan import Plan
from ...plans.tasks import Tasks
from .edits import choose_option, follow_job, join
from .tables import EXIT, NODE, OPERATION, OPTION, OTHER, OUTSIDE, SPARED, STATE, TRIP, Graph, update_ends, update_tails
from .window import NEVER, measure


class Solution(NamedTuple):
    """A plan for one kind of graph, by node. Its value is the sum, or 0, and the makespan."""

    value: tuple[float, float]
    order: np.ndarray  # by time
    agv: np.ndarray
    option: np.ndarray
    ends: np.ndarray


class Snapshot(NamedTuple):
    """The best that a kernel has seen."""

    value: np.ndarray
    order: np.ndarray
    before: np.ndarray
    option: np.ndarray


class Workspace:
    """For ``tasks`` and a ``goal``; without the ``fleet``, every trip finds an AGV waiting."""

    def __init__(self, tasks: Tasks, goal: Goal, fleet: bool) -> None:
        self.tasks, self.fleet = tasks, fleet
        self.numbers = np.array([n for n, task in enumerate(tasks.all) if fleet or not task.is_trip])
        self.size = len(self.numbers)
        self.job_of = np.array([task.job for task in tasks.all])[self.numbers]
        self.graph = _new_graph(tasks, goal, self.numbers, self.job_of, fleet)
        self.completions = self.graph.exits.copy()
        self.best = Snapshot(np.zeros(2), *np.zeros((3, self.size), np.uint32))

    def twin(self) -> "Workspace":
        twin = copy.copy(self)
        twin.graph, twin.best = Graph._make(map(np.copy, self.graph)), Snapshot._make(map(np.copy, self.best))
        return twin

    def seed(self, *numbers: int) -> np.random.Generator:
        self.rng = np.random.default_rng(numbers)
        self.graph.random[0] = self.rng.bit_generator.random_raw()
        return self.rng

    def load(self, solution: Solution) -> None:
        """With the whole plan as the window."""
        call(_load, self.graph, solution.order, solution.agv, solution.option, self.completions, self.best)

    def evaluated(self, order: np.ndarray, agv: np.ndarray, option: np.ndarray) -> Solution:
        order, agv, option = (np.array(part, np.uint32) for part in (order, agv, option))
        call(_load, self.graph, order, agv, option, self.completions, self.best)
        ends, (total, makespan) = self.graph.ends[: self.size].copy(), self.best.value.tolist()
        return Solution((tidy_sum(total), makespan), order[ends[order].argsort(kind="stable")], agv, option, ends)

    def found(self, sort: bool = True) -> Solution:
        """The snapshot. Unless it is to ``sort`` them, the tasks keep their positions."""
        order, agv = self.best.order.copy(), np.zeros(self.size, np.uint32)
        call(_name_agvs, self.graph, self.best, agv)
        solution = self.evaluated(order, agv, self.best.option)
        return solution if sort else solution._replace(order=order)

    def solution_of(self, plan: Plan) -> Solution:
        node = np.full(len(self.tasks.all), -1)
        node[self.numbers] = np.arange(self.size)
        order, option = node[plan.order], plan.option or [0] * len(node)
        return self.evaluated(order[order >= 0], np.array(plan.agv)[self.numbers], np.array(option)[self.numbers])

    def plan_of(self, solution: Solution) -> Plan:
        """Without the fleet, one AGV that is free from the start makes each trip as soon as its job is ready."""
        tasks = self.tasks
        agv, option = np.zeros((2, len(tasks.all)), int)
        option[self.numbers] = solution.option
        if self.fleet:
            return Plan(solution.order.tolist(), solution.agv.tolist(), option.tolist())
        agv[:] = np.argmin([free for _, free in tasks.agv_starts])
        order = [n for n in tasks.firsts if tasks.all[n].is_trip]
        times = [tasks.releases[tasks.all[n].job] for n in order]
        for n, end in zip(self.numbers[solution.order].tolist(), solution.ends[solution.order].tolist(), strict=True):
            leads_on = n != tasks.lasts[tasks.all[n].job] and tasks.all[n + 1].is_trip
            order += range(n, n + 1 + leads_on)
            times += [end, end + tasks.all[n].wait][: 1 + leads_on]
        return Plan(np.array(order)[np.argsort(times, kind="stable")].tolist(), agv.tolist(), option.tolist())


def _new_graph(tasks: Tasks, goal: Goal, numbers: np.ndarray, job_of: np.ndarray, fleet: bool) -> Graph:
    shop, ticks, chosen = tasks.shop, in_ticks(tasks.shop), [tasks.all[n] for n in numbers.tolist()]
    count, jobs, resources = len(chosen), len(shop.jobs), len(ticks.openings)
    releases = count + resources + np.arange(jobs)
    completions, end = releases + jobs, count + resources + 2 * jobs
    nodes, ends, tails = np.zeros(end + 1, NODE), np.zeros(end + 1), np.zeros(end + 1)
    nodes["kind"], nodes["position"], tails[end] = OTHER, OUTSIDE, NEVER
    nodes["before"] = nodes["after"] = nodes["job_before"] = nodes["job_after"] = end

    own, starts = nodes[:count], nodes[count : count + resources]
    own["kind"] = [TRIP if task.is_trip else OPERATION for task in chosen]
    own["options"] = [len(task.options) for task in chosen]
    own["first_option"] = own["options"].cumsum() - own["options"]
    own["tooling"] = tasks.toolings[numbers]
    own["job_before"][1:], own["job_after"] = np.arange(count - 1), np.arange(1, count + 1)
    firsts, lasts = (np.searchsorted(job_of, np.arange(jobs), side) for side in ("left", "right"))
    # Without the fleet, a job that lacks only its trip to the sink has no task: its completion follows its release.
    firsts, lasts = np.where(firsts < lasts, firsts, completions), np.where(firsts < lasts, lasts - 1, releases)
    nodes["job_before"][firsts], nodes["job_after"][lasts] = releases, completions
    nodes["job_after"][releases], nodes["job_before"][completions] = firsts, lasts
    nodes["station"][releases], nodes["station"][completions] = tasks.places, shop.station_number[shop.sink]
    starts["station"] = [*(at for at, _ in tasks.agv_starts), *range(len(shop.stations))]
    starts["tooling"] = ticks.openings["tooling"]
    ends[count : count + resources], ends[releases] = ticks.openings["free"], tasks.releases

    waits = np.zeros(end + 1)
    waits[:count] = [task.wait for task in chosen]
    nodes["lag"][own["job_after"]] = waits[:count]

    exits = np.zeros(2 * jobs + resources, EXIT)
    exits["node"][:jobs], exits["weight"][:jobs], exits["due"][:jobs] = completions, goal.weights, goal.dues
    state = np.zeros(1, STATE)
    given: dict[str, float] = {
        "tasks": count,
        "agvs": shop.agvs,
        "resources": resources,
        "jobs": jobs,
        "end": end,
        "fleet": fleet,
    }
    given |= {"sums": goal.sums, "returns": shop.return_trip, "sum_price": 1, "span_price": not goal.sums}
    given |= {
        "handling": ticks.handling,
        "changeover_places": len(ticks.changeovers),
        "changeover_shapes": ticks.changeover_shapes,
        "toolings": ticks.limits,
    }
    if "pauses" in shop.limits:
        given["limits"], (given["paused_end"], given["paused_start"]) = ticks.limits, addresses_for_pauses()
    for name, value in given.items():
        state[name] = value
    state["pace"] = sum(task.duration for task in chosen) / count or 1.0
    return Graph(
        state=state,
        random=np.zeros(1, np.uint64),
        nodes=nodes,
        waits=waits,
        options=np.array([(duration, station) for task in chosen for station, duration in task.options], OPTION),
        travel=np.array(tasks.travel),
        changeovers=ticks.changeovers,
        order=np.zeros(count, np.uint32),
        ends=ends,
        tails=tails,
        flows=np.zeros(end + 1),
        exits=exits,
        anchors=np.zeros(resources, np.uint32),
        old_ends=np.zeros(count),
        moved=np.zeros(count + 1, np.uint32),
        marks=np.zeros(end + 1, bool),
    )


@inline
def take_snapshot(g: Graph, best: Snapshot, total: float, makespan: float) -> None:
    state = g.state[0]
    best.value[0], best.value[1] = total, makespan
    for position in range(state.low, state.high):
        task = g.order[index(position)]
        best.order[index(position)] = task
        best.before[task] = g.nodes[task].before
        best.option[task] = g.nodes[task].option
    for number in range(state.exits):
        if g.exits[number].node < state.tasks:
            best.before[g.exits[number].node] = g.nodes[g.exits[number].node].before


@kernel
def _load(
    graph: Graph, order: np.ndarray, agv: np.ndarray, option: np.ndarray, exits: np.ndarray, best: Snapshot
) -> None:
    g = by_reference(graph)
    state, end = g.state[0], index(g.state[0].end)
    state.low, state.high, state.exits = 0, state.tasks, state.jobs
    for task in range(state.tasks):
        if g.nodes[task].kind == OPERATION:
            choose_option(g, task, option[task])
    for resource in range(state.resources):
        g.anchors[resource] = state.tasks + resource
        g.nodes[state.tasks + resource].after = end
    for position in range(state.tasks):
        task = g.order[position] = order[position]
        node = g.nodes[task]
        follow_job(g, task)
        node.position, node.before, node.after, node.setup = position, end, end, 0.0
        if node.kind != SPARED:
            resource = index(agv[task] if node.kind == TRIP else state.agvs + node.station)
            join(g, g.anchors[resource], task)
            g.anchors[resource] = task
    for resource in range(state.resources):
        g.anchors[resource] = state.tasks + resource
    for job in range(state.jobs):
        g.exits[job] = exits[job]
        g.tails[exits[job].node] = 0.0
        follow_job(g, exits[job].node)
    update_ends(g, 0, state.tasks)
    total, makespan = measure(g)
    update_tails(g, 0, state.tasks, makespan)
    take_snapshot(g, best, total, makespan)


@kernel
def _name_agvs(g: Graph, best: Snapshot, agv: np.ndarray) -> None:
    state = g.state[0]
    for task in best.order:
        before = best.before[task]
        if g.nodes[task].kind != OPERATION and before != state.end:
            agv[task] = agv[before] if before < state.tasks else before - state.tasks
