"""What is open of a plan, played many times with other luck."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from jsagv_baselines.plans.decisions import decisions_of, to_replay
from jsagv_baselines.plans.following import luck_of
from jsagv_env import InputError, Instance, LiveRules, Scenario, Schedule
from jsagv_env.compiled import run_interruptibly, thread_count
from jsagv_env.live.playing import Setting
from jsagv_env.live.readout import finishes_of
from jsagv_env.live.simulation import run_all
from jsagv_env.problem import size_caps
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.problem.schedules.schedule import Breakdown
from jsagv_env.timing import Decision, Rehearsed, Timeline, factors_of

from ...methods.continuation import Continuation
from ..events import Events
from ..fixing import fix
from .ways import rules_of

TRIAL_SEEDS = range(2**31, 2**31 + 24)  # for choices, so that no risk is measured on the luck that chose its plan


def with_own_agvs(shop: Instance, plan: Schedule, scenario: Scenario) -> list[Rehearsed]:
    """The trial runs of a ``plan``'s machine sequences, in which no job waits for the trip of another."""
    free = shop.without_limits(shop.fleet_limits).replace(agvs=max(shop.agvs, min(len(shop.jobs), size_caps.AGVS)))
    decisions = [Decision.of(entry) for entry in decisions_of(shop, plan).order]
    rehearse = Timeline(free).rehearsal([d if d.agv is None else d._replace(agv=d.job % free.agvs) for d in decisions])
    return [rehearse(factors_of(scenario, seed, len(free.stops)), ()) for seed in TRIAL_SEEDS]


class Rehearsal:
    """What has begun before ``now`` takes its planned time. A seed gives all ways and all plans the same luck."""

    def __init__(self, shop: Instance, schedule: Schedule, now: float) -> None:
        self._planned_ends, self._now = np.array(releases_and_ends(shop, schedule)[1]), now
        self._shop: Instance | None = shop
        self._plan: Schedule | None = schedule
        self._jobs: Sequence[int] = range(len(shop.jobs))
        if now or schedule.disturbed:
            fixed = fix(shop, schedule, Events.none(shop, now))
            rest = Continuation(fixed.line, self._jobs, "tardiness", fixed.carried_on)
            self._shop, self._jobs = rest.shop, rest.jobs
            self._plan = rest.schedule(fixed.open) if rest.shop else None

    def ends(self, way: str | LiveRules, scenario: Scenario, seeds: Sequence[int]) -> np.ndarray:
        """By job and seed."""
        ends = np.repeat(self._planned_ends[:, None], len(seeds), axis=1)
        if self._shop is None:
            return ends
        if self._plan is None:
            raise InputError("what is open of this schedule cannot be replayed; replan it first")
        if rules := rules_of(way, self._plan):
            runs = run_all(Setting(self._shop, scenario), [(rules, seed) for seed in seeds], finishes_of)
        else:
            runs = _InSequence(self._shop, self._plan, scenario).finishes(seeds)
        ends[self._jobs] = self._now + np.transpose(runs)
        return ends


class _InSequence:
    """Each machine and AGV keeps its planned order, and begins each task as soon as it can."""

    def __init__(self, shop: Instance, plan: Schedule, scenario: Scenario) -> None:
        if scenario.arrival_share:
            raise InputError("the way sequence needs a scenario in which all jobs are known at the start")
        if shop.fleet_limits and (scenario.agv_failure_rate or scenario.agv_mtbf):
            limits = " and ".join(shop.fleet_limits)
            raise InputError(f'the way sequence cannot have AGVs fail in a shop with {limits}; use the way "list"')
        self.shop = shop
        # As in the live shop, driving takes its planned time where others count on that.
        self.scenario = replace(scenario, travel_noise=0.0) if shop.fleet_limits else scenario
        self._rehearse = Timeline(shop).rehearsal(to_replay(decisions_of(shop, plan)))

    def finishes(self, seeds: Sequence[int]) -> list[np.ndarray]:
        stopped, threads = list[bool](), min(thread_count(None), len(seeds))

        def work(part: Sequence[int]) -> list[np.ndarray]:
            return [self._run(seed) for seed in part if not stopped]

        size = math.ceil(len(seeds) / threads)
        works = [partial(work, seeds[first : first + size]) for first in range(0, len(seeds), size)]
        parts, interrupted = run_interruptibly(works, partial(stopped.append, True))
        if interrupted:
            raise KeyboardInterrupt
        return [run for part in parts for run in part]

    def _run(self, seed: int) -> np.ndarray:
        return self._rehearse(factors_of(self.scenario, seed, len(self.shop.stops)), self._breakdowns(seed)).finishes

    def _breakdowns(self, seed: int) -> Sequence[Breakdown]:
        if replace(self.scenario, processing_noise=0.0, travel_noise=0.0, releases="known").is_calm:
            return ()
        return luck_of(self._without_bookings, self.scenario, seed).breakdowns(math.inf)

    @cached_property
    def _without_bookings(self) -> Instance:
        """It has the same failures, and the dynamic engine can draw them."""
        return self.shop.without_limits(self.shop.booked_limits)
