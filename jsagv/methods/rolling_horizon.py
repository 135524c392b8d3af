"""The method named "replan": under a scenario, a new plan after each breakdown and each arrival."""

import math
from collections.abc import Sequence
from dataclasses import replace

from jsagv_baselines.plans.following import luck_of, true_timeline, what_happened
from jsagv_env import Instance, Result
from jsagv_env.engine import Luck
from jsagv_env.problem.schedules.measures import planned_duration
from jsagv_env.problem.schedules.schedule import EmptyRun, Resource, Trip
from jsagv_env.timing import Decision, Timeline, ends, takes_job

from .auto import run_search
from .conditions import Conditions
from .continuation import Continuation

_SECONDS = 0.1  # for each plan


def run_rolling_horizon(shop: Instance, c: Conditions) -> Result:
    c = c if c.iterations else c._replace(time_limit=c.time_limit or _SECONDS)
    if c.scenario is None or c.scenario.is_calm:
        return run_search(shop, c._replace(scenario=None))
    run, decisions, plans, interrupted = _TrueRun(shop, luck_of(shop, c.scenario, c.seed)), list[Decision](), 0, False
    for until in run.events():
        known = [job for job, time in enumerate(run.known_at) if time <= run.truth.now]
        rest = Continuation(run.expected(), known, c.objective)
        if rest.shop:
            plan = rest.schedule(decisions)
            assert plan  # only limits that are booked can end in a deadlock
            if not interrupted:
                found = run_search(
                    rest.shop, c._replace(scenario=None, objective=rest.objective, initial=plan, progress=None)
                )
                plan, plans, interrupted = found.schedule, plans + 1, found.interrupted
            decisions = run.follow(rest.decisions(plan), until)
        if not decisions and len(known) == len(shop.jobs):
            break
        run.truth.advance(until)
    return Result(
        shop, "replan", what_happened(run.truth), note=f"{plans} plans", interrupted=interrupted, objective=c.objective
    )


class _TrueRun:
    """What truly happens. The planner sees only ``expected``."""

    def __init__(self, shop: Instance, luck: Luck) -> None:
        self.shop, self.luck, self.truth = shop, luck, true_timeline(shop, luck)
        arrivals = {arrival.job: arrival.time for arrival in self.truth.arrivals}
        self.known_at = [arrivals.get(job, 0.0) for job in range(len(shop.jobs))]
        self._last_runs: dict[int, tuple[EmptyRun, float]] = {}  # by AGV, with their planned times

    def events(self) -> list[float]:
        return sorted({*(each.start for each in self.truth.breakdowns), *self.known_at, math.inf} - {0.0})

    def follow(self, decisions: Sequence[Decision], until: float) -> list[Decision]:
        """Do what begins before ``until``, and return the other decisions. A trip begins with its loading."""
        left, on_their_way = list[Decision](), set[int]()
        for entry in self.truth.copy().extend(decisions).entries[len(self.truth.entries) :]:
            if takes_job(entry) < until:
                self.truth.add(entry)
                continue
            left.append(Decision.of(entry))
            if isinstance(entry, Trip) and entry.depart < until and entry.agv not in on_their_way:
                on_their_way.add(entry.agv)
                self._finish_empty_run(entry)
        return left

    def expected(self) -> Timeline:
        """With planned times for what has not ended, and the mean repair time for what is down."""
        truth, now, shop = self.truth, self.truth.now, self.shop
        past = [
            replace(each, end=now + self.luck.mean_repair(each.agv is not None)) if each.end > now else each
            for each in truth.breakdowns
            if each.start <= now
        ]
        line = Timeline(shop, now, past, [each for each in truth.arrivals if each.time <= now], prepared=truth.prepared)

        def expected_end(resource: Resource, start: float, planned: float) -> float:
            return max(line.span(resource, start, planned)[1], line.span(resource, now, 0.0)[0])

        for entry in truth.entries:
            if ends(entry) <= now:
                line.add(entry)
            elif isinstance(entry, Trip):
                planned = shop.loaded_time(entry.origin, entry.destination)
                line.add(replace(entry, arrive=expected_end(entry.agv, entry.pickup, planned)))
            else:
                line.add(replace(entry, end=expected_end(entry.machine, entry.start, planned_duration(shop, entry))))
        for agv, (run, planned) in self._last_runs.items():
            if truth.agv_position(agv) == (run.destination, run.arrive):
                line.add(run if run.arrive <= now else replace(run, arrive=expected_end(agv, run.depart, planned)))
        return line

    def _finish_empty_run(self, trip: Trip) -> None:
        place = self.truth.agv_position(trip.agv)[0]
        if place != trip.origin:
            planned = self.shop.empty_time(place, trip.origin)
            arrive = self.truth.span(trip.agv, trip.depart, planned * trip.empty_factor)[1]
            run = EmptyRun(trip.agv, trip.origin, trip.depart, arrive, trip.empty_factor)
            self.truth.add(run)
            self._last_runs[trip.agv] = run, planned
