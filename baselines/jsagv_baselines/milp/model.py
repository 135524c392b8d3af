"""The mixed-integer model, as docs/methods.md sets it out. Its times are in ticks."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ortools.math_opt.python import mathopt

from jsagv_env import Schedule
from jsagv_env.compiled import Deadline
from jsagv_env.problem.floor.table import BY_JOB_FIELD
from jsagv_env.problem.schedules.changeovers import needed_changeovers, to_be_listed
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.problem.schedules.movements import empty_legs
from jsagv_env.problem.schedules.schedule import ScheduledOperation, Trip
from jsagv_env.problem.timegrid import find_grid
from jsagv_env.timing import Timeline

from ..plans.goal import Goal
from ..plans.plan import Plan, decisions_in
from ..plans.tasks import Tasks
from .limits import WorkedTime, add_begun_work, add_buffers, add_links, paused_windows
from .resources import add_resources, scarce_uses
from .sequences import add_fleet, add_machines
from .variables import Variables


class Costs(NamedTuple):
    """A sum as the model counts it: weight × (``parts`` × end − due) where that is above 0, in steps of ``unit``."""

    weights: list[float]
    dues: list[float]
    parts: float = 1.0  # of a tick
    unit: float = 1.0
    exact: bool = True

    @classmethod
    def in_whole_numbers(cls, goal: Goal, tick: float | None, value: float, horizon: float, longest: float) -> "Costs":
        """If they would pass ``longest``, weights are rounded down and dues up, which keeps a bound valid."""
        weights, dues = np.array(goal.weights), np.array(goal.dues) / (tick or 1.0)
        by_weight, by_due = find_grid(weights), find_grid(np.append(np.abs(dues), 1.0))
        unit = by_weight.times(1.0) / by_due.denominator
        if by_weight.exact and by_due.exact and max(value / unit, horizon * by_due.denominator) <= longest and not tick:
            return cls(by_weight.ticks(weights).tolist(), by_due.ticks(dues).tolist(), by_due.denominator, unit)
        unit = max(weights.max() / 1000, value / (tick or 1.0) / longest) or 1.0
        return cls(np.floor(weights / unit).tolist(), np.ceil(dues).tolist(), 1.0, unit * (tick or 1.0), False)


class ShopModel:
    """Its solutions are the schedules with a makespan from ``least`` to ``most``, and ``costs`` up to ``budget``.

    It minimises those costs if there are any, unless it is ``breaking_ties``, and else the makespan.
    """

    def __init__(
        self,
        tasks: Tasks,
        least: float,
        most: float,
        whole_starts: bool,
        whole_makespan: bool = True,
        *,
        costs: Costs | None = None,
        budget: float = math.inf,
        breaking_ties: bool = False,
        deadline: Deadline | None = None,
    ) -> None:
        deadlines = (
            [most] * len(tasks.lasts) if costs is None else _deadlines(tasks, costs, budget, most, whole_makespan)
        )
        windows, shop = paused_windows(tasks, max(deadlines)), tasks.shop
        self.tasks, self.variables = tasks, Variables(tasks, deadlines, whole_starts, deadline or Deadline(), windows)
        # With a shorter trip a job may have to wait longer for its place, so rounded times cannot heed buffers.
        has_buffers = bool(shop.places) and tasks.tick is None
        has_resources = bool(shop.scarce_resources) and (tasks.grid.exact or tasks.tick is not None)
        held = {
            "waits": True,
            "links": True,
            "begun work": True,
            "pauses": len(windows) == len(shop.rotas),
            "buffers": has_buffers,
            "set-ups": True,
            "pins": True,  # in the tasks' heads
            "resources": has_resources and not _rests_with_resources(tasks),
        }
        self.left_out = [name for name in shop.limits if not held.get(name)]
        v = self.variables
        self.model = v.model
        self.makespan = self.model.add_variable(lb=least, ub=most, is_integer=whole_makespan, name="makespan")
        self.objective: Any = self.makespan
        for job in range(len(tasks.lasts)):
            v.require(self.makespan >= v.finish(job))
        if costs is not None:
            total = self._add_costs(costs, budget, whole_makespan)
            self.objective = self.makespan if breaking_ties else total
        self.model.minimize(self.objective)
        self._order_twins(costs)
        neighbours = add_machines(v, self.makespan, WorkedTime(v, windows, max(deadlines)))
        self._setups = add_resources(v, neighbours, max(deadlines), whole_starts) if has_resources else {}
        add_links(v)
        add_begun_work(v, max(deadlines))
        if has_buffers:
            add_buffers(v, max(deadlines))
        self.carries = add_fleet(v, self.makespan) if tasks.needs_fleet else {}

    def plan(self, values: Mapping[Any, float]) -> Plan:
        v, tasks = self.variables, self.tasks

        def value(expression: Any) -> int:
            return round(mathopt.evaluate_expression(expression, values))

        def chosen(conditions: Mapping[int, Any]) -> int:
            return int(np.argmax([value(condition) for condition in conditions.values()]))

        moments = [(value(v.start[n]), value(v.duration[n]), value(v.rank.get(n, 0))) for n in range(len(tasks.all))]
        for n in tasks.trips:
            # A trip that takes no AGV's time comes as soon as its job is ready.
            if not (tasks.needs_fleet and value(v.made[n])):
                first = tasks.all[n].operation == 0
                ready = tasks.releases[tasks.all[n].job] if first else sum(moments[n - 1][:2])
                moments[n] = moments[n - 1] if not first and not moments[n - 1][1] else (round(ready), 0, -1)
        agvs = [int(np.argmin([free for _, free in tasks.agv_starts]))] * len(tasks.all)
        for n, carriers in self.carries.items():
            agvs[n] = list(carriers)[chosen(carriers)]
        options = [chosen(v.uses[n]) if n in v.uses else 0 for n in range(len(tasks.all))]
        return Plan(sorted(range(len(tasks.all)), key=moments.__getitem__), agvs, options)

    def schedule(self, values: Mapping[Any, float]) -> Schedule:
        """With the solution's own times. With limits, the order of the tasks alone may not give them back."""
        v, tasks, plan, shop = self.variables, self.tasks, self.plan(values), self.tasks.shop
        tick, line = tasks.grid.times(tasks.tick or 1.0), Timeline(shop)
        starts = [math.floor(values[start] + 1e-4) * tick for start in v.start]
        places, operations, trips = [job.at or shop.source for job in shop.jobs], [], []
        for job, index, station, agv, *_ in decisions_in(tasks, plan):
            start = starts[tasks.numbers[job, index, agv is not None]]
            if agv is None:
                work = shop.jobs[job].duration_on(index, station)
                operations.append(ScheduledOperation(job, index, station, *line.span(station, start, work)))
            else:
                arrive = start + shop.loaded_time(places[job], station)
                trips.append(Trip(job, index, agv, places[job], station, start, start, arrive))
            places[job] = station
        found = Schedule(shop.name, 0.0, tuple(operations), tuple(trips))
        departs = {run: max(0.0, run.depart - shop.empty_time(*way)) for run, *way in empty_legs(shop, found)}
        trips = [replace(trip, depart=departs[trip]) for trip in trips]
        spans = {}
        for op, _, free, time, _ in needed_changeovers(shop, operations if shop.resources else ()):
            begin = self._setups.get(tasks.numbers[op.job, op.index, False])
            earliest = free if begin is None else max(free, math.floor(values[begin] + 1e-4) * tick)
            spans[op.job, op.index] = line.span(op.machine, earliest, time)
        listed, makespan = to_be_listed(shop, operations, spans), max(releases_and_ends(shop, found)[1])
        return replace(found, makespan=makespan, trips=tuple(trips), changeovers=listed)

    def _add_costs(self, costs: Costs, budget: float, whole: bool) -> Any:
        v, terms = self.variables, []
        for job, (last, weight, due) in enumerate(zip(self.tasks.lasts, costs.weights, costs.dues, strict=True)):
            if weight:
                late = v.time(
                    "late", job, 0, max(0.0, costs.parts * (v.latest_end[last] + self.tasks.tails[last]) - due), whole
                )
                v.require(late >= costs.parts * v.finish(job) - due)
                terms.append(weight * late)
        total = self.model.add_variable(lb=0, ub=budget, is_integer=whole, name="cost")
        v.require(total == mathopt.fast_sum(terms))
        return total

    def _order_twins(self, costs: Costs | None) -> None:
        """Identical jobs begin in the order of their numbers."""
        twins: dict[Any, list[int]] = {}
        shop, firsts = self.tasks.shop, self.tasks.firsts
        awaited = {link for links in shop.links for link in links}
        for number, job in enumerate(shop.jobs):
            stakes = costs and (costs.weights[number], costs.dues[number])
            key = job.operations, job.release, job.at, job.kind if shop.changeovers else None, stakes
            limits = *(getattr(job, field) for field in BY_JOB_FIELD), number if number in awaited else None
            twins.setdefault((key, limits), []).append(firsts[number])
        for group in twins.values():
            for first, second in pairwise(group):
                self.variables.require(self.variables.start[first] <= self.variables.start[second])


def _rests_with_resources(tasks: Tasks) -> bool:
    """Whether a set-up may hold some through a pause, which the model does not heed."""
    return any(
        scarce_uses(tasks, tasks.tooling(n).setup_on(name))
        for name in tasks.shop.rotas
        for n in tasks.by_machine[tasks.shop.station_number[name]]
    )


def horizon(tasks: Tasks) -> float:
    """No schedule without needless waiting ends later."""
    longest_run = float(tasks.travel.max())
    changeover = float(tasks.ticks(tasks.shop.longest_changeover))
    first = max(*tasks.releases, *(free for _, free in tasks.agv_starts), *(free for free, _ in tasks.machine_starts))
    total = max(first, *(task.pinned for task in tasks.all)) + sum(
        2 * longest_run + tasks.handling
        if task.is_trip
        else changeover + task.wait + max(time for _, time in task.options)
        for task in tasks.all
    )
    for name, rota in tasks.shop.rotas.items():
        # Each changeover and each operation may first have to wait for a whole cycle's pauses.
        station, tick = tasks.shop.station_number[name], tasks.grid.times(tasks.tick or 1.0)
        works = [changeover + dict(tasks.all[n].options)[station] for n in tasks.by_machine[station]]
        paused = (1 - rota.working_share) * (sum(works) / rota.working_share + 2 * len(works) * rota.cycle / tick)
        total += math.ceil(paused + sum(end - start + rota.cycle for start, end in rota.once) / tick)
    earlier = [time for name in tasks.shop.places for time in tasks.shop.leaving(name)]
    return total + float(tasks.ticks(max([0.0, *earlier, *(hold.end for hold in tasks.shop.earlier_holds())])))


def _deadlines(tasks: Tasks, costs: Costs, budget: float, most: float, whole: bool) -> list[float]:
    """A job may use up what the others, at their earliest, leave of the budget."""
    jobs = list(zip(costs.weights, costs.dues, tasks.finishes, strict=True))
    own = [weight * max(0.0, costs.parts * end - due) for weight, due, end in jobs]
    spare = budget - sum(own)
    latest = [
        min(most, (due + (spare + cost) / weight) / costs.parts) if weight else most
        for (weight, due, _), cost in zip(jobs, own, strict=True)
    ]
    return [math.floor(time + 1e-9) for time in latest] if whole else latest
