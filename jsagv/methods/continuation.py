"""Between a plan that is under way and the ``Remainder`` that a method solves for it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from jsagv_baselines.plans.plan import as_decisions, in_order
from jsagv_env import AgvStart, Job, MachineStart, Operation, Pause, Result, Schedule, Start, objective_value
from jsagv_env.problem.schedules.changes import Slot
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.problem.shop.remainder import Remainder
from jsagv_env.problem.timegrid import tidy
from jsagv_env.timing import Decision, Timeline


class Continuation:
    """For the ``known`` jobs on a ``line``, whose ``now`` becomes time 0. ``shop`` is ``None`` if nothing is left.

    To ``carry_on`` lets a job that waits at a machine which is down go to another of its options.
    """

    def __init__(self, line: Timeline, known: Iterable[int], objective: str, carry_on: bool = False) -> None:
        self._carry_on = carry_on
        self._line, self._done, whole = line, list(line.done), line.shop
        able = set(known)
        for job in whole.link_order:
            able -= {job} if not able.issuperset(whole.links[job]) else set()
        self.jobs = [job for job in sorted(able) if line.next_decisions(job)]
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
                earliest=tidy(self._line.now + each.earliest) if held and each.agv is None else 0.0,
            )
            for each in as_decisions(self.shop, schedule, in_order(self.shop, schedule), held)
        ]

    def schedule(self, decisions: Iterable[Decision]) -> Schedule:
        """For the remainder: the ``decisions`` for the whole shop in their order, and then whatever they lack."""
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
        return Timeline(self.shop).extend(own).finish(range(len(self.jobs))).schedule()

    def slots(self, slots: Mapping[tuple[int, int], Slot]) -> dict[tuple[int, int], Slot]:
        """For the remainder, from those of the whole shop."""
        numbers = {job: number for number, job in enumerate(self.jobs)}
        return {
            (numbers[job], index - self._done[job]): Slot(slot.machine, self._since(slot.start), self._since(slot.end))
            for (job, index), slot in slots.items()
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
        if result.status == "optimal" or objective != self.objective:
            return value
        bound = self._line.now + result.bound if objective == "makespan" else value - result.value + result.bound
        return min(value, bound)

    def _since(self, time: float) -> float:
        """Without the digits that the subtraction spoils."""
        scale = max(abs(time), self._line.now)
        return round(time - self._line.now, 12 - math.ceil(math.log10(scale))) if scale else 0.0

    def _job(self, number: int) -> Job:
        line, job, due = self._line, self._line.shop.jobs[number], self._dues[number]
        operations, (place, ready) = list(job.operations[line.done[number] :]), line.job_position(number)
        if line.delivered[number] and not (self._carry_on and self._is_down(place, ready)):
            operations[0] = Operation(place, dict(operations[0].options)[place])
        links = line.shop.links[number]
        after = tuple(line.shop.jobs[link].name for link in links if line.next_decisions(link))
        ready = max([ready, *(line.job_position(link)[1] for link in links if not line.next_decisions(link))])
        job = job._replace(waits=job.waits[line.done[number] :], after=after)
        release, due_since = max(0.0, self._since(ready)), self._since(due) if math.isfinite(due) else None
        return job._replace(operations=tuple(operations), release=release, due=due_since, at=place)

    def _is_down(self, machine: str, since: float) -> bool:
        """Now or later, and after a job is there ``since`` then."""
        line = self._line
        ends = [each.end for each in line.breakdowns if each.machine == machine]
        ends += [pause.end for pause in line.shop.pauses if pause.machine == machine and not pause.every]
        return max(ends, default=0.0) > max(since, line.now)

    def _remainder(self) -> Remainder:
        line, whole, now = self._line, self._line.shop, self._line.now
        agvs = [
            AgvStart(line.agv_position(agv)[0], self._since(line.available(agv)), line.charge(agv))
            for agv in range(whole.agvs)
        ]
        machines = {
            name: MachineStart(self._since(line.available(name)), line.families.get(name)) for name in whole.machines
        }
        under_way = {
            name: each._replace(done=self._since(now + each.done))
            for name, each in line.changeovers_under_way().items()
        }
        departures = {
            name: [self._since(time) for time in line.departures(name) if time > now] for name in whole.places
        }
        limits: dict[str, Any] = {
            "departures": departures,
            "pauses": tuple(filter(None, map(self._pause, whole.pauses))),
        }
        since = self._since
        charges = [replace(c, start=since(c.start), end=since(c.end)) for c in line.charges if c.end > now]
        drives = [
            replace(d, enter=since(d.enter), leave=since(d.leave))
            for d in line.drives
            if d.leave + whole.clearance > now
        ]
        limits["movements"] = charges, drives
        return Remainder(whole, under_way, jobs=tuple(map(self._job, self.jobs)), start=Start(agvs, machines), **limits)

    def _pause(self, pause: Pause) -> Pause | None:
        """Its first time that is not over. It may have begun already."""
        now, every = self._line.now, pause.every or 0.0
        shift = every * max(0, math.floor((now - pause.end) / every) + 1) if every else 0.0
        start, end = self._since(pause.start + shift), self._since(pause.end + shift)
        return pause._replace(start=start if every else max(0.0, start), end=end) if end > 0 or every else None
