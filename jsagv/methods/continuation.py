"""Between a plan that is under way and the ``Remainder`` that a method solves for it."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

import numpy as np

from jsagv_baselines.plans.decisions import decisions_of, to_replay
from jsagv_baselines.plans.holding import Holding
from jsagv_env import AgvStart, Job, Operation, Result, Schedule, Start, objective_value
from jsagv_env.problem.floor.limit import Past
from jsagv_env.problem.floor.table import BY_ARGUMENT, BY_JOB_FIELD, LIMITS
from jsagv_env.problem.schedules.changes import Slot
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.problem.shop.remainder import Remainder
from jsagv_env.problem.timegrid import tidy
from jsagv_env.timing import Decision, Timeline

T = TypeVar("T")


class Continuation:
    """For the ``known`` jobs on a ``line``, whose ``now`` becomes time 0. ``shop`` is ``None`` if nothing is left.

    A job that was brought to a machine works there, unless it is among those that may be ``carried_on``.
    """

    def __init__(self, line: Timeline, known: Iterable[int], objective: str, carried_on: Collection[int] = ()) -> None:
        self._line, self._carried_on, whole = line, carried_on, line.shop
        finishes = {job: line.job_position(job)[1] for job in range(len(whole.jobs)) if not line.next_decisions(job)}
        departures = {name: line.departures(name) for name in whole.places}
        self._past = Past(line.now, line.schedule(), list(line.done), finishes, departures, line.holds())
        self._since, self._done = self._past.since, self._past.done
        able = set(known)
        for job in whole.link_order:
            if not able.issuperset(whole.links[job]):
                able.discard(job)
        self.jobs = sorted(able - finishes.keys())
        self._dues = whole.due_dates(line.releases) if objective == "tardiness" else [math.inf] * len(whole.jobs)
        dated = any(math.isfinite(self._dues[job]) for job in self.jobs)
        self.objective = "makespan" if objective == "tardiness" and not dated else objective
        self.shop = self._remainder() if self.jobs else None

    def decisions(self, schedule: Schedule, held: bool = False) -> list[Decision]:
        """Those for the whole shop that a ``schedule`` of the remainder stands for; if ``held``, with its starts."""
        assert self.shop
        return [
            each._replace(
                job=self.jobs[each.job],
                operation=self._done[self.jobs[each.job]] + each.operation,
                earliest=tidy(self._past.now + each.earliest) if held and each.agv is None else 0.0,
            )
            for each in to_replay(decisions_of(self.shop, schedule), no_sooner=held)
        ]

    def in_whole(self, job: int, index: int) -> tuple[int, int]:
        """The job and the index of an operation of the remainder."""
        return self.jobs[job], self._done[self.jobs[job]] + index

    def schedule(self, decisions: Iterable[Decision]) -> Schedule | None:
        """For the remainder: the ``decisions`` for the whole shop in their order, and then whatever they lack.

        ``None`` if they end in a deadlock.
        """
        assert self.shop
        numbers = {job: number for number, job in enumerate(self.jobs)}
        own = (
            each._replace(
                job=numbers[each.job],
                operation=each.operation - self._done[each.job],
                earliest=max(0.0, self._since(each.earliest)),
            )
            for each in decisions
        )
        line = Timeline(self.shop).tried(own, then=range(len(self.jobs)))
        return line.schedule() if line else None

    def holding(self, whole: Holding) -> Holding:
        """For the remainder."""
        slots = self._open(whole.slots)
        return whole._replace(
            slots={
                key: Slot(each.machine, self._since(each.start), self._since(each.end)) for key, each in slots.items()
            },
            falls_from=whole.falls_from and self._since(whole.falls_from),
            pins={key: max(0.0, self._since(start)) for key, start in self._open(whole.pins).items()},
        )

    def _open(self, by_operation: Mapping[tuple[int, int], T]) -> dict[tuple[int, int], T]:
        numbers = {job: number for number, job in enumerate(self.jobs)}
        return {
            (numbers[job], index - self._done[job]): value
            for (job, index), value in by_operation.items()
            if job in numbers and index >= self._done[job]
        }

    def bound(self, result: Result, whole: Schedule, objective: str) -> float | None:
        """For the whole shop, where the remainder's ``result`` gave the schedule ``whole``."""
        assert self.shop
        value = objective_value(self._line.shop, whole, objective)
        ends, planned = releases_and_ends(self._line.shop, whole)[1], releases_and_ends(self.shop, result.schedule)[1]
        if self.shop.limits and not np.allclose(np.take(ends, self.jobs), np.add(planned, self._line.now), 1e-10, 0):
            return None  # the replay did not give the result's times back
        # The remainder knows nothing of the outages that lie ahead.
        if result.bound is None or any(
            each.start > self._line.available(each.resource) for each in self._line.breakdowns
        ):
            return None
        if self._line.setups_under_way():  # it takes them as made, though the whole shop may give one up
            return None
        if result.status == "optimal" or objective != self.objective:
            return value
        bound = self._line.now + result.bound if objective == "makespan" else value - result.value + result.bound
        return bound

    def _job(self, number: int) -> Job:
        line, job, due = self._line, self._line.shop.jobs[number], self._dues[number]
        operations, (place, ready) = list(job.operations[line.done[number] :]), line.job_position(number)
        if line.delivered[number] and number not in self._carried_on:
            operations[0] = Operation(place, dict(operations[0].options)[place])
        release, due_since = max(0.0, self._since(ready)), self._since(due) if math.isfinite(due) else None
        rest = job._replace(operations=tuple(operations), release=release, due=due_since, at=place)
        for limit in BY_JOB_FIELD.values():
            rest = limit.rest_of_job(line.shop, number, rest, self._past)
        return rest

    def _remainder(self) -> Remainder:
        line, whole, past = self._line, self._line.shop, self._past
        agvs = [
            AgvStart(line.agv_position(agv)[0], past.since(line.available(agv)), line.charge(agv))
            for agv in range(whole.agvs)
        ]
        machines = {name: start._replace(free=past.since(start.free)) for name, start in line.machine_starts().items()}
        under_way = {
            name: each._replace(done=past.since(past.now + each.done))
            for name, each in line.changeovers_under_way().items()
        }
        limits = {argument: limit.rest(whole, past) for argument, limit in BY_ARGUMENT.items()}
        earlier = {name: LIMITS[name].still_held(whole, past) for name in whole.limits}
        jobs = tuple(map(self._job, self.jobs))
        return Remainder(whole, under_way, jobs=jobs, start=Start(agvs, machines), earlier=earlier, **limits)
