"""What a planner is told of the risk: the best way to work, and each order's chance then."""

import contextlib

import numpy as np

from jsagv_env import InputError, Instance, Schedule
from jsagv_env.formats.plan_view import Chance, Outlook
from jsagv_env.problem.schedules.measures import releases_and_ends

from .rehearsal import TRIAL_SEEDS, Rehearsal
from .risk import RUNS, risk_of, seeds_of, varying
from .ways import SEQUENCE, WAYS

SURE = 0.9  # the share of the runs in which a promised date holds
_OPERATIONS, _LEAST_RUNS = 1100, 20  # a larger shop gets fewer runs
_NO_BETTER = 0.03  # a way that gains less than this is not worth leaving the plan for
_SECONDS, _MOST_SHARE = 6e-4, 0.15  # for each operation; of a time limit


def outlook_seconds(shop: Instance, limit: float) -> float:
    """What to keep for it."""
    return min(_MOST_SHARE * limit, _SECONDS * shop.operation_count)


def outlook_of(
    shop: Instance, schedule: Schedule, now: float, objective: str, vary: float, seed: int
) -> Outlook | None:
    """``None`` without any variation, or if the schedule cannot be replayed."""
    if not vary:
        return None
    rehearsal, scenario = Rehearsal(shop, schedule, now), varying(vary)
    share = min(1, _OPERATIONS / shop.operation_count)
    trials, means = TRIAL_SEEDS[: max(4, round(share * len(TRIAL_SEEDS)))], dict[str, float]()
    for way in WAYS:
        if way != "foreman" or objective == "tardiness":
            with contextlib.suppress(InputError):  # no live rule can start in a jam
                means[way] = _mean(shop, schedule, rehearsal.ends(way, scenario, trials), objective)
    if not means:
        return None
    way = next(way for way in means if means[way] <= min(means.values()) * (1 + _NO_BETTER))
    done = rehearsal.ends(way, scenario, seeds_of(seed, max(_LEAST_RUNS, round(share * RUNS))))
    mean = _mean(shop, schedule, done, objective)
    in_sequence = None if way == SEQUENCE else means.get(SEQUENCE)
    return Outlook(vary, way, WAYS[way].advice, mean, in_sequence, _chances(shop, schedule, done))


def _mean(shop: Instance, schedule: Schedule, done: np.ndarray, objective: str) -> float:
    if objective == "tardiness":
        return float(risk_of(shop, schedule, done).tardiness.mean())
    if objective == "makespan":
        return float(done.max(axis=0).mean())
    flows = done.mean(axis=1) - releases_and_ends(shop, schedule)[0]
    return float(np.delete(flows, [each.job for each in schedule.cancelled]).sum())


def _chances(shop: Instance, schedule: Schedule, done: np.ndarray) -> dict[str, Chance]:
    """An order is done when its last load is. No date is promised that lies before the planned one."""
    planned, cancelled = np.array(releases_and_ends(shop, schedule)[1]), {each.job for each in schedule.cancelled}
    found = {}
    for name, loads in shop.orders.items():
        if jobs := [job for job in loads if job not in cancelled]:
            ends, due = done[jobs].max(axis=0), shop.jobs[jobs[0]].due
            on_time = None if due is None else float(np.mean(ends <= due + 1e-10 * ends))
            found[name] = Chance(on_time, float(max(planned[jobs].max(), np.quantile(ends, SURE, method="higher"))))
    return found
