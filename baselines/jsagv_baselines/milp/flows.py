"""A bound for shops whose AGVs are the bottleneck: an integer program that chooses machines, and leaves out time.

The fleet's time holds the loaded runs, a flow of empty runs that brings an AGV to each pick-up, and for each AGV what
the job of its last trip still has to do. The idea is that of Albrecht et al. (2026).
"""

import math
from collections import defaultdict
from itertools import product
from typing import Any, NamedTuple

from ortools.math_opt.python import mathopt

from jsagv_env.compiled import Deadline

from ..bounds import bound_in_ticks
from ..plans.tasks import Tasks
from .solvers import bound_of, longest_ticks, run_solver

MOST_WAYS = 20_000
_FARTHEST = 100  # times the quick bound: a longer run, even one that nobody needs, spoils the scale


class Flows(NamedTuple):
    bound: float  # on the makespan, in ticks
    stations: list[int] | None  # by stop, in the best solution
    quick_bound: float  # which needs no solver, and is never above the other


def way_count(tasks: Tasks) -> int:
    """The size of the program."""
    return sum(len(stop.origins) * len(stop.stations) for stop in tasks.shop.stops) + len(tasks.travel) ** 2


def by_flows(tasks: Tasks, deadline: Deadline, seed: int = 0) -> Flows:
    """For a shop without batteries, whose empty runs all go the direct way."""
    least, longest = bound_in_ticks(tasks, tasks.grid.exact), longest_ticks("scip")
    # The solver's tolerances hold only for numbers of a modest size.
    tick = None if tasks.grid.exact and least <= longest else (least or 1.0) / longest
    whole = tasks if tick is None else tasks.rounded_down(tick)
    if whole.travel.max() > _FARTHEST * longest or not deadline.left():
        return Flows(least, None, least)
    program = _Program(whole)
    outcome = run_solver(program.model, "scip", deadline.left(), seed, 1, deadline, lambda _: None)
    bound, stations = least, None
    if (dual := bound_of(outcome)) is not None:
        bound = max(least, math.ceil(dual * (1 - 1e-6)) * (tick or 1.0))
    if outcome and outcome.has_primal_feasible_solution():
        values = outcome.variable_values()
        stations = [max(uses, key=lambda station: values[uses[station]]) for uses in program.uses]
    return Flows(bound, stations, least)


class _Program:
    def __init__(self, tasks: Tasks) -> None:
        self.tasks, self.model = tasks, mathopt.Model()
        self.makespan = self.model.add_variable(lb=0)
        self.uses: list[dict[int, Any]] = []  # by stop and station
        self.fleet_time, self.last_trips = list[Any](), list[Any]()
        # By station: the AGVs that become free there, less those that are needed there.
        self.spare: dict[int, list[Any]] = defaultdict(list)
        self.needed: dict[int, list[Any]] = defaultdict(list)
        self.loads: dict[int, list[Any]] = defaultdict(list)
        self.margins: dict[int, tuple[float, float]] = defaultdict(lambda: (math.inf, math.inf))
        stops = defaultdict(list)
        for number, task in enumerate(tasks.all):
            stops[task.leg].append(number)
        for leg in range(len(tasks.shop.stops)):
            self._add_stop(leg, stops[leg])
        self._add_fleet()
        for station, loads in self.loads.items():
            # A machine that may stay unused has no margin that must hold.
            sole = any(len(tasks.all[n].options) == 1 for n in tasks.by_machine[station])
            self._require(self.makespan >= mathopt.fast_sum(loads) + (sum(self.margins[station]) if sole else 0.0))
        self.model.minimize(self.makespan)

    def _require(self, row: Any) -> None:
        self.model.add_linear_constraint(row)

    def _add_stop(self, leg: int, numbers: list[int]) -> None:
        tasks, model, stop = self.tasks, self.model, self.tasks.shop.stops[leg]
        uses = {station: model.add_binary_variable() for station in stop.stations}
        comes = self.uses[-1] if leg and tasks.shop.stops[leg - 1].job == stop.job else {stop.origins[0]: 1}
        ways = {pair: model.add_variable(lb=0, ub=1) for pair in product(comes, uses)}
        for origin, there in comes.items():
            self._require(mathopt.fast_sum(ways[origin, station] for station in uses) == there)
        operations = [n for n in numbers if not tasks.all[n].is_trip]
        for station, used in uses.items():
            self._require(mathopt.fast_sum(ways[origin, station] for origin in comes) == used)
            work = sum(dict(tasks.all[n].options)[station] for n in operations)
            if operations:
                self.loads[station].append(work * used)
                head, tail = self.margins[station]
                self.margins[station] = min(head, tasks.heads[operations[0]]), min(tail, tasks.tails[operations[-1]])
            trips = {origin: ways[origin, station] for origin in comes if origin != station}
            for origin, made in trips.items():
                self.fleet_time.append(tasks.loaded(origin, station) * made)
                self.needed[origin].append(made)
            if trips:
                last = model.add_variable(lb=0, ub=1)
                self._require(last <= mathopt.fast_sum(trips.values()))
                self.spare[station] += [*trips.values(), -last]
                self.last_trips.append(last)
                self.fleet_time.append((work + tasks.tails[numbers[-1]]) * last)
        self.uses.append(uses)

    def _add_fleet(self) -> None:
        tasks, working = self.tasks, []
        for at, free in tasks.agv_starts:
            working.append(self.model.add_variable(lb=0, ub=1))
            self.spare[at].append(working[-1])
            self.fleet_time.append(free * working[-1])
        # An AGV that makes no trip wastes all its time.
        self.fleet_time.append(bound_in_ticks(tasks, False) * (len(working) - mathopt.fast_sum(working)))
        self._require(mathopt.fast_sum(working) == mathopt.fast_sum(self.last_trips))
        runs = {pair: self.model.add_variable(lb=0) for pair in product(self.spare, self.needed)}
        for origin, spare in self.spare.items():
            self._require(mathopt.fast_sum(runs[origin, goal] for goal in self.needed) == mathopt.fast_sum(spare))
        for goal, needed in self.needed.items():
            self._require(mathopt.fast_sum(runs[origin, goal] for origin in self.spare) == mathopt.fast_sum(needed))
        self.fleet_time += [tasks.travel.item(*pair) * count for pair, count in runs.items()]
        self._require(len(working) * self.makespan >= mathopt.fast_sum(self.fleet_time))
