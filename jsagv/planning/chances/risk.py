"""The risk of a plan: when its jobs are done if times vary."""

from dataclasses import dataclass

import numpy as np

from jsagv_baselines.plans.goal import expect_feasible
from jsagv_env import InputError, Instance, LiveRules, Scenario, Schedule, load_instance
from jsagv_env.formats.files import PathLike
from jsagv_env.formats.moments import Moment
from jsagv_env.problem.errors import real, whole
from jsagv_env.problem.scenario import get_scenario
from jsagv_env.problem.schedules.measures import releases_and_ends

from ..events import checked_now
from .rehearsal import Rehearsal

VARY, RUNS = 0.15, 200
_MOST_VARY, _MOST_VALUES = 2.0, 100_000_000
_ROUNDING = 1e-10  # relative; an end that is so little past its due time is in time


@dataclass(frozen=True, eq=False)
class Risk:
    """How a plan fares in many runs.

    Parameters
    ----------
    done
        When each job is finished, as an array of jobs × runs.
    tardiness
        By run: the sum of weight × time past the due date.
    on_time
        By job: the share of the runs in which it keeps its due date.
    """

    done: np.ndarray
    tardiness: np.ndarray
    on_time: np.ndarray


def risk(
    shop: Instance | PathLike,
    schedule: Schedule,
    vary: float = VARY,
    runs: int = RUNS,
    way: str | LiveRules = "sequence",
    seed: int = 0,
    *,
    scenario: Scenario | str | None = None,
    now: Moment | None = None,
) -> Risk:
    """Play a plan many times while its times vary, and see when each job is done.

    Parameters
    ----------
    shop, schedule
        The plan.
    vary
        The coefficient of variation of the operations' log-normal times.
    runs
        How often the plan is played.
    way
        How the floor works. With "sequence", each machine and AGV keeps its planned order whatever happens. With
        "list", a machine takes the waiting order that is planned first, and with "own-list" only among those that are
        planned for it. "foreman" and any live rules are ways too.
    seed
        Fixes the luck, which is the same for all ways and all plans of a shop.
    scenario
        What goes wrong, in place of ``vary``.
    now
        What has begun before then takes its planned time. By default it is 0, or the last event of a replan.
    """
    shop = load_instance(shop)
    expect_feasible(shop, schedule, "the schedule")
    chosen = varying(vary) if scenario is None else get_scenario(scenario)
    if whole(runs, "the number of runs", least=1) * len(shop.jobs) > _MOST_VALUES:
        raise InputError(f"{shop.name} can have at most {_MOST_VALUES // len(shop.jobs):,} runs, not {runs:,}")
    time = _last_event(schedule) if now is None else checked_now(shop, schedule, now)
    return risk_of(shop, schedule, Rehearsal(shop, schedule, time).ends(way, chosen, seeds_of(seed, runs)))


def checked_vary(vary: float) -> float:
    if real(vary, "vary") > _MOST_VARY:
        raise InputError(f"vary is a share of the planned time, as in 0.15, and at most {_MOST_VARY:g}, not {vary:g}")
    return float(vary)


def varying(vary: float) -> Scenario:
    return Scenario(processing_noise=checked_vary(vary))


def seeds_of(seed: int, runs: int) -> range:
    """No two seeds share a run. Those of 0 are the first seeds of ``simulate``."""
    first = whole(seed, "the seed") << 32
    return range(first, first + runs)


def risk_of(shop: Instance, schedule: Schedule, done: np.ndarray) -> Risk:
    dues = np.array(shop.due_dates(releases_and_ends(shop, schedule)[0]))
    dues[[each.job for each in schedule.cancelled]] = np.inf
    late = done - dues[:, None]
    late[late <= _ROUNDING * done] = 0.0
    return Risk(done, np.array([job.weight for job in shop.jobs]) @ late, (late == 0).mean(axis=1))


def _last_event(schedule: Schedule) -> float:
    """A time by which all has begun that the ``schedule`` records beyond its shop."""
    times = [each.time for each in schedule.arrivals] + [each.time for each in schedule.cancelled]
    times += [each.start for each in schedule.breakdowns]
    times += [np.nextafter(op.start, np.inf) for op in schedule.operations if op.overrun]
    seen = set()
    for trip in sorted(schedule.trips, key=lambda trip: -trip.pickup):
        if (trip.job, trip.index) in seen:  # it was carried on from there
            times.append(np.nextafter(trip.pickup, np.inf))
        seen.add((trip.job, trip.index))
    return float(max(times, default=0.0))
