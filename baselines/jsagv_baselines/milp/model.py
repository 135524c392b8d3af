"""The mixed-integer model, as docs/methods.md sets it out. Its times are in ticks."""

from collections.abc import Mapping
from itertools import combinations, pairwise, permutations
from typing import Any

import numpy as np
from ortools.math_opt.python import mathopt

from ..plan import Plan
from ..tasks import Tasks


class ShopModel:
    """Its solutions are the schedules with a makespan from ``least`` to ``most``."""

    def __init__(
        self, tasks: Tasks, least: float, most: float, whole_starts: bool, whole_makespan: bool = True
    ) -> None:
        self.tasks, self.model = tasks, mathopt.Model(name="jsagv")
        self.makespan = self.model.add_variable(lb=least, ub=most, is_integer=whole_makespan, name="makespan")
        self.model.minimize(self.makespan)
        self._earliest = tasks.heads
        self._latest = [most - tail - task.duration for task, tail in zip(tasks.all, tasks.tails, strict=True)]
        self.start = [
            self.model.add_variable(
                lb=self._earliest[n], ub=self._latest[n], is_integer=whole_starts, name=f"start_{n}"
            )
            for n in range(len(tasks.all))
        ]
        # Times cannot order tasks that take none, so these get ranks.
        instant = [n for n, task in enumerate(tasks.all) if not task.duration and tasks.travel.any()]
        self.rank = {n: self.model.add_integer_variable(lb=0, ub=len(instant), name=f"rank_{n}") for n in instant}
        self.carries: dict[int, list[Any]] = {}
        self._add_jobs()
        self._add_machines()
        if tasks.travel.any():
            self._add_fleet()

    def plan(self, values: Mapping[Any, float]) -> Plan:
        def moment(n: int) -> tuple[float, float, float]:
            rank = round(values[self.rank[n]]) if n in self.rank else 0
            return round(values[self.start[n]]), self.tasks.all[n].duration, rank

        agvs = [0] * len(self.start)
        for n, choices in self.carries.items():
            agvs[n] = int(np.argmax([values[choice] for choice in choices]))
        return Plan(sorted(range(len(self.start)), key=moment), agvs)

    def _require(self, condition: Any) -> None:
        self.model.add_linear_constraint(condition)

    def _binary(self, name: str, *numbers: int, possible: bool = True) -> Any:
        return self.model.add_integer_variable(lb=0, ub=int(possible), name="_".join([name, *map(str, numbers)]))

    def _can_precede(self, first: int, second: int, gap: float) -> bool:
        tasks = self.tasks.all
        against_route = tasks[first].job == tasks[second].job and first > second
        return not against_route and self._earliest[first] + tasks[first].duration + gap <= self._latest[second]

    def _precedes_if(self, chosen: Any, first: int, second: int, gap: float) -> None:
        """The big M is the least that the two time windows allow."""
        distance = self.tasks.all[first].duration + gap
        big_m = self._latest[first] + distance - self._earliest[second]
        if big_m > 0:
            self._require(self.start[second] >= self.start[first] + distance - big_m * (1 - chosen))

    def _add_jobs(self) -> None:
        tasks = self.tasks.all
        for n, task in enumerate(tasks):
            last = n + 1 == len(tasks) or tasks[n + 1].job != task.job
            self._require((self.makespan if last else self.start[n + 1]) >= self.start[n] + task.duration)
        for first, second in pairwise(self.rank):
            if tasks[first].job == tasks[second].job:
                self._require(self.rank[second] >= self.rank[first] + 1)
        # Identical jobs leave the source in the order of their numbers.
        twins: dict[Any, list[int]] = {}
        for n, task in enumerate(tasks):
            if task.is_trip and task.operation == 0:
                job = self.tasks.shop.jobs[task.job]
                twins.setdefault((job.operations, job.release), []).append(n)
        for firsts in twins.values():
            for first, second in pairwise(firsts):
                self._require(self.start[first] <= self.start[second])

    def _add_machines(self) -> None:
        tasks = self.tasks.all
        for operations in self.tasks.by_machine.values():
            for i, j in combinations(operations, 2):
                if tasks[i].job != tasks[j].job:
                    first = self._binary("machine_order", i, j)
                    self._precedes_if(first, i, j, 0)
                    self._precedes_if(1 - first, j, i, 0)

    def _add_fleet(self) -> None:
        tasks, trips, travel = self.tasks.all, self.tasks.trips, self.tasks.travel
        agvs = min(self.tasks.shop.agvs, len(trips))
        # AGVs are alike, so they are numbered by their first trips in this list.
        listed = sorted(trips, key=lambda n: (self._earliest[n], self._latest[n]))
        for place, n in enumerate(listed):
            self.carries[n] = [self._binary("carries", k, n, possible=k <= place) for k in range(agvs)]
            self._require(mathopt.fast_sum(self.carries[n]) == 1)
            for k in range(2, min(agvs, place + 1)):
                self._require(self.carries[n][k] <= mathopt.fast_sum(self.carries[m][k - 1] for m in listed[:place]))

        # With other trips between them, two trips of an AGV are still at least a shortest path apart.
        shortest = _shortest_paths(travel)
        before = {}
        for i, j in permutations(trips, 2):
            gap = shortest.item(tasks[i].station, tasks[j].origin)
            before[i, j] = self._binary("trip_order", i, j, possible=self._can_precede(i, j, gap))
            self._precedes_if(before[i, j], i, j, gap)
            if i in self.rank and j in self.rank:
                self._require(self.rank[j] >= self.rank[i] + 1 - (len(self.rank) + 1) * (1 - before[i, j]))
        for i, j in combinations(trips, 2):
            shared = before[i, j] + before[j, i]
            for one, other in zip(self.carries[i], self.carries[j], strict=True):
                self._require(shared >= one + other - 1)
                self._require(shared <= 1 + one - other)
                self._require(shared <= 1 - one + other)
        for n in trips:
            self._require(self.start[n] >= shortest.item(self.tasks.source, tasks[n].origin))
        runs = np.ix_([self.tasks.source, *(tasks[n].station for n in trips)], [tasks[n].origin for n in trips])
        if (travel[runs] > shortest[runs]).any():
            self._add_neighbours(before, agvs)

    def _add_neighbours(self, before: dict[tuple[int, int], Any], agvs: int) -> None:
        """Where a detour is shorter than the direct run, that run counts between neighbours alone."""
        tasks, trips, travel = self.tasks.all, self.tasks.trips, self.tasks.travel
        opens = {n: self._binary("first_trip", n) for n in trips}
        follows = {pair: self._binary("next_trip", *pair) for pair in before}
        driving = [tasks[n].duration for n in trips]
        for (i, j), chosen in follows.items():
            run = travel.item(tasks[i].station, tasks[j].origin)
            self._require(chosen <= before[i, j])
            self._precedes_if(chosen, i, j, run)
            driving.append(run * chosen)
        for n in trips:
            others = [m for m in trips if m != n]
            self._require(opens[n] + mathopt.fast_sum(follows[m, n] for m in others) == 1)
            self._require(mathopt.fast_sum(follows[n, m] for m in others) <= 1)
            self._require(self.start[n] >= travel.item(self.tasks.source, tasks[n].origin) * opens[n])
            for m in others:
                self._require(opens[n] + before[m, n] <= 1)
        self._require(mathopt.fast_sum(opens.values()) <= agvs)
        self._require(mathopt.fast_sum(driving) <= agvs * self.makespan)


def _shortest_paths(travel: np.ndarray) -> np.ndarray:
    shortest = travel
    for via in range(len(travel)):
        shortest = np.minimum(shortest, shortest[:, [via]] + shortest[[via]])
    return shortest
