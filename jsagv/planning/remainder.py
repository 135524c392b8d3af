"""What is left to do, as a shop of its own that any method can solve."""

import math
from collections.abc import Iterable

import numpy as np

from jsagv_env import AgvStart, Changeover, Instance, Job, MachineStart, Operation, Result, Schedule, Start
from jsagv_env.problem import limits
from jsagv_env.problem.schedule import Resource

from .timeline import Step, Timeline, in_order


class Remainder:
    """Of the ``known`` jobs on a ``line``, whose ``now`` becomes time 0. ``shop`` is ``None`` if nothing is left.

    A job that lacks only the trip to the sink gets an operation of no length, at a twin of the machine where it is.
    """

    def __init__(self, line: Timeline, known: Iterable[int], objective: str) -> None:
        self._line, whole = line, line.shop
        self.jobs = [job for job in known if line.next_steps(job)]
        self._done = list(line.done)
        self._leaving = {job for job in self.jobs if line.done[job] == len(whole.jobs[job].operations)}
        self._mark = next("'" * n for n in range(1, 999) if not any("'" * n in name for name in self._names()))
        places = sorted({line.places[job] for job in self._leaving})
        self._twins = {place: f"{number}{self._mark}" for number, place in enumerate(places)}
        self._dues = whole.due_dates(line.releases) if objective == "tardiness" else [math.inf] * len(whole.jobs)
        dated = any(math.isfinite(self._dues[job]) for job in self.jobs)
        self.objective = "makespan" if objective == "tardiness" and not dated else objective
        self.exact = True  # whether it has the same schedules as the line
        self.shop = self._shop() if self.jobs and len(whole.stations) + len(places) <= limits.STATIONS else None

    def steps(self, schedule: Schedule) -> list[Step]:
        """Those of the whole shop that a ``schedule`` for the remainder stands for."""
        assert self.shop
        found = []
        for step in map(Step.of, in_order(self.shop, schedule)):
            job = self.jobs[step.job]
            if job not in self._leaving:
                found.append(step._replace(job=job, operation=self._done[job] + step.operation))
            elif step.agv is not None:
                found.append(step._replace(job=job, operation=self._done[job]))
        return found

    def schedule(self, steps: Iterable[Step]) -> Schedule:
        """For the remainder: the ``steps`` of the whole shop in their order, and then whatever they lack."""
        assert self.shop
        line, numbers = Timeline(self.shop, punctual=False), {job: number for number, job in enumerate(self.jobs)}
        for job in sorted(self._leaving, key=self._line.ready.__getitem__):
            line.add(line.timed(line.next_steps(numbers[job])[0]))
        for step in steps:
            index = step.operation - self._done[step.job] + (step.job in self._leaving)
            line.add(line.timed(step._replace(job=numbers[step.job], operation=index)))
        line.finish(range(len(self.jobs)))
        return line.schedule()

    def bound(self, result: Result, value: float, objective: str) -> float | None:
        """For the whole shop, where the remainder's ``result`` gave a schedule of that ``value``."""
        if result.bound is None or not self.exact:
            return None
        if result.status == "optimal" or objective != self.objective:
            return value
        return min(
            value, self._line.now + result.bound if objective == "makespan" else value - result.value + result.bound
        )

    def _names(self) -> list[str]:
        whole = self._line.shop
        return [
            *whole.stations,
            *(job.kind for job in whole.jobs),
            *(state.family or "" for state in whole.start.machines.values()),
        ]

    def _since(self, time: float) -> float:
        """Without the digits that the subtraction spoils."""
        scale = max(abs(time), self._line.now)
        return round(time - self._line.now, 12 - math.ceil(math.log10(scale))) if scale else 0.0

    def _free(self, resource: Resource, time: float) -> float:
        return self._since(self._line.span(resource, max(time, self._line.now), 0.0)[0])

    def _job(self, number: int) -> Job:
        line, job, due = self._line, self._line.shop.jobs[number], self._dues[number]
        operations, place, family = list(job.operations[line.done[number] :]), line.places[number], job.kind
        if number in self._leaving:
            place, family = self._twins[place], self._mark
            operations = [Operation(place, 0.0)]
        elif line.delivered[number]:
            operations[0] = Operation(place, dict(operations[0].options)[place])
        release = max(0.0, self._since(line.ready[number]))
        return Job(
            job.name, operations, release, self._since(due) if math.isfinite(due) else None, job.weight, family, place
        )

    def _shop(self) -> Instance:
        line, whole, jobs = self._line, self._line.shop, list(map(self._job, self.jobs))
        rows = [whole.station_number[name] for name in (*whole.stations, *self._twins)]
        families: dict[str, set[str]] = {}
        for job in jobs:
            for machine, _ in (option for step in job.operations for option in step.options):
                families.setdefault(machine, set()).add(job.kind)
        machines, changeovers = {}, list(whole.changeovers)
        for name, (free, family) in line.machines.items():
            machines[name] = MachineStart(self._free(name, free), family)
            if name in line.prepared and free < line.now and changeovers and name in families:
                # A family of its own stands for a changeover that is partly done.
                own = [
                    Changeover(
                        max(0.0, self._since(line.set_up(name, after)) - machines[name].free), name, self._mark, after
                    )
                    for after in sorted(families[name])
                ]
                if len(own) + len(changeovers) <= limits.CHANGEOVERS:
                    machines[name], changeovers = machines[name]._replace(family=self._mark), own + changeovers
                else:
                    self.exact = False
        agvs = [AgvStart(place, self._free(agv, free)) for agv, (place, free) in enumerate(line.agvs)]
        return whole.replace(
            stations=[*whole.stations, *self._twins.values()],
            distances=whole.distances[np.ix_(rows, rows)],
            positions=None,
            jobs=jobs,
            changeovers=changeovers,
            start=Start(agvs, machines),
        )
