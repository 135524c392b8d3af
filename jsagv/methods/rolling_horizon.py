"""The method ``replan``: under a scenario, a new plan after each breakdown and each arrival."""

import dataclasses
import math
from collections.abc import Sequence

from jsagv_env import Instance, Result
from jsagv_env.engine import Luck, episodes
from jsagv_env.problem.measures import planned_duration
from jsagv_env.problem.schedule import EmptyRun, Resource, Trip
from jsagv_env.rules import pair

from ..planning.remainder import Remainder
from ..planning.timeline import Entry, Factors, Step, Timeline, ends, takes_job
from .auto import run_search
from .policies import Conditions

_SECONDS = 0.1  # for each plan


def run_replan(shop: Instance, c: Conditions) -> Result:
    c = c if c.iterations else c._replace(time_limit=c.time_limit or _SECONDS)
    if c.scenario is None:
        return run_search(shop, c)
    batch = episodes([shop], pair("JAT+EFR"), c.scenario, seeds=[c.seed])
    batch.reset()
    floor, steps, plans, interrupted = _Floor(shop, batch.luck(0)), list[Step](), 0, False
    for until in floor.events():
        known = [job for job, time in enumerate(floor.known_at) if time <= floor.truth.now]
        expected = floor.expected()
        remainder = Remainder(expected, known, c.objective)
        if remainder.shop and not interrupted:
            initial = remainder.schedule(steps)
            found = run_search(
                remainder.shop, c._replace(scenario=None, objective=remainder.objective, initial=initial, progress=None)
            )
            steps, plans, interrupted = remainder.steps(found.schedule), plans + 1, found.interrupted
        else:
            steps = _completed(expected, steps, known)
        steps = floor.follow(steps, until)
        if not steps and len(known) == len(shop.jobs):
            break
    happened = floor.truth.schedule()
    breakdowns = tuple(each for each in happened.breakdowns if each.start < happened.makespan)
    schedule = dataclasses.replace(happened, breakdowns=breakdowns)
    return Result(shop, "replan", schedule, note=f"{plans} plans", interrupted=interrupted, objective=c.objective)


def _completed(line: Timeline, steps: Sequence[Step], jobs: Sequence[int]) -> list[Step]:
    before = len(line.entries)
    line.extend(steps).finish(jobs)
    return list(map(Step.of, line.entries[before:]))


class _Floor:
    """What truly happens. The planner sees only ``expected``."""

    def __init__(self, shop: Instance, luck: Luck) -> None:
        self.shop, self.luck = shop, luck
        self.truth = Timeline(shop, 0.0, luck.breakdowns(math.inf), luck.arrivals(), punctual=False)
        # As in the dynamic environment, a changeover counts from when its machine is free.
        self.truth.prepared = dict.fromkeys(shop.machines)
        arrivals = {arrival.job: arrival.time for arrival in self.truth.arrivals}
        self.known_at = [arrivals.get(job, 0.0) for job in range(len(shop.jobs))]
        self._stops = {(stop.job, stop.operation): number for number, stop in enumerate(shop.stops)}

    def events(self) -> list[float]:
        failures = {outage.start for outages in self.truth.outages.values() for outage in outages}
        return sorted({*failures, *self.known_at, math.inf} - {0.0})

    def follow(self, steps: Sequence[Step], until: float) -> list[Step]:
        """Do what begins before ``until``, and return the other steps. A trip begins with its loading."""
        ahead, left, on_their_way = self.truth.copy(), list[Step](), set[int]()
        for step in steps:
            entry = ahead.timed(step, factors=self._factors(step))
            ahead.add(entry)
            if takes_job(entry) < until:
                self.truth.add(entry)
                continue
            left.append(step)
            if isinstance(entry, Trip) and entry.depart < until and entry.agv not in on_their_way:
                on_their_way.add(entry.agv)
                self._finish_empty_run(entry)
        self.truth.now = until
        return left

    def expected(self) -> Timeline:
        """With planned times for what has not ended, and the mean repair time for what is down."""
        truth, now, shop = self.truth, self.truth.now, self.shop
        past = [
            dataclasses.replace(each, end=now + self.luck.mean_repair(each.agv is not None)) if each.end > now else each
            for outages in truth.outages.values()
            for each in outages
            if each.start <= now
        ]
        line = Timeline(shop, now, past, [each for each in truth.arrivals if each.time <= now], punctual=False)
        line.prepared = truth.prepared
        for entry in truth.entries:
            line.add(entry if ends(entry) <= now else self._estimated(line, entry))
        for run in truth.empty_runs:
            if truth.agvs[run.agv] == (run.destination, run.arrive):
                # The run's planned time follows from its true one.
                planned = self._working(run.agv, run.depart, run.arrive) / run.empty_factor
                arrive = run.arrive if run.arrive <= now else self._expected_end(line, run.agv, run.depart, planned)
                line.agvs[run.agv] = run.destination, arrive
        return line

    def _estimated(self, line: Timeline, entry: Entry) -> Entry:
        shop = self.shop
        if isinstance(entry, Trip):
            planned = shop.loaded_time(entry.origin, entry.destination)
            return dataclasses.replace(entry, arrive=self._expected_end(line, entry.agv, entry.pickup, planned))
        end = self._expected_end(line, entry.machine, entry.start, planned_duration(shop, entry))
        return dataclasses.replace(entry, end=end)

    @staticmethod
    def _expected_end(line: Timeline, resource: Resource, start: float, work: float) -> float:
        return max(line.span(resource, start, work)[1], line.span(resource, line.now, 0.0)[0])

    def _working(self, agv: int, start: float, end: float) -> float:
        outages = self.truth.outages.get(agv, ())
        return end - start - sum(max(0.0, min(end, each.end) - max(start, each.start)) for each in outages)

    def _finish_empty_run(self, trip: Trip) -> None:
        place = self.truth.agvs[trip.agv][0]
        if place != trip.origin:
            time = self.shop.empty_time(place, trip.origin) * trip.empty_factor
            arrive = self.truth.span(trip.agv, trip.depart, time)[1]
            self.truth.add(EmptyRun(trip.agv, trip.origin, trip.depart, arrive, trip.empty_factor))

    def _factors(self, step: Step) -> Factors:
        """Operations that follow each other on one machine share a stop."""
        index = next(index for index in range(step.operation, -1, -1) if (step.job, index) in self._stops)
        return Factors(*self.luck.factors[self._stops[step.job, index]])
