"""Among plans that are about equally good, the one that fares best when times vary."""

import contextlib
import dataclasses
from collections.abc import Sequence

import numpy as np

from jsagv_baselines.plans.holding import Holding
from jsagv_baselines.plans.ranking import standing, with_bound
from jsagv_baselines.search.driver import improved
from jsagv_baselines.search.limits.slack import with_slack
from jsagv_baselines.search.strategy import LEAST_LISTED
from jsagv_env import InputError, Instance, Result, Schedule
from jsagv_env.compiled import thread_count
from jsagv_env.problem.schedules.changes import tolerance_of

from ...methods.auto import AUTO_SECONDS, run_auto
from ...methods.conditions import Conditions
from .rehearsal import TRIAL_SEEDS, Rehearsal, with_own_agvs
from .risk import risk_of, varying

_EXACT, _EXACT_IF_SMALL = 0.12, 0.85  # of the time, for the plan that is best while times hold
_CLOSE, _CLOSE_TOLERANCES = 0.2, 2  # a plan whose value is no further above the best is about as good
_LEFT_OVER = 0.3  # of the time; with so much, the search for exact times goes on


def about_as_good(shop: Instance, value: float, best: float) -> bool:
    """A plan that keeps all dates has no equal but another that does."""
    return value <= best * (1 + _CLOSE) + _CLOSE_TOLERANCES * tolerance_of(shop) * (best > 0)


def steady_plan(shop: Instance, c: Conditions, vary: float) -> Result:
    """The result of ``auto``, or one with more slack. A proven optimum gives way only to another."""
    deadline, threads = c.deadline(AUTO_SECONDS), thread_count(c.threads)
    if not vary or c.objective != "tardiness":
        return dataclasses.replace(run_auto(shop, c), seconds=deadline.elapsed())
    is_listed = shop.operation_count >= LEAST_LISTED and not shop.places
    seconds = deadline.left() * (_EXACT if is_listed else _EXACT_IF_SMALL)
    exact, others = run_auto(shop, c._replace(time_limit=seconds)), list[Schedule]()
    deadline.history += exact.history
    if exact.interrupted:
        return exact
    try:
        others = with_slack(shop, exact.schedule, vary, deadline, c.seed, threads)
        for schedule in others:
            deadline.note(dataclasses.replace(exact, schedule=schedule).value)
        if exact.status != "optimal" and deadline.left() > _LEFT_OVER * deadline.elapsed():
            exact = improved(exact, deadline, c.seed + 1, None, threads)
        if exact.status == "optimal":
            least = standing(shop, exact.schedule, c.objective)
            others = [each for each in others if standing(shop, each, c.objective)[0] <= least[0]]
        chosen = steadiest_first(shop, [exact.schedule, *others], c.objective, vary)[0]
    except KeyboardInterrupt:
        deadline.interrupt()
        chosen = exact.schedule
    found = dataclasses.replace(exact, schedule=chosen, seconds=deadline.elapsed(), history=tuple(deadline.history))
    return with_bound(dataclasses.replace(found, interrupted=deadline.interrupted), None)


def steadiest_first(
    shop: Instance, plans: Sequence[Schedule], objective: str, vary: float, holding: Holding | None = None
) -> list[Schedule]:
    """Those that are about as good as the best, by their expected tardiness; then the others. Earlier ones win ties."""
    ranks = [standing(shop, plan, objective, holding) for plan in plans]
    ranked, best = sorted(range(len(plans)), key=ranks.__getitem__), min(ranks)[0]
    close = [number for number in ranked if about_as_good(shop, ranks[number][0], best)]
    if vary and objective == "tardiness" and len(close) > 1:
        # What each loses on exact times counts in full, and so does any price of its moves.
        close.sort(key=lambda number: ranks[number][0] + _expected_tardiness(shop, plans[number], vary))
    return [plans[number] for number in dict.fromkeys([*close, *ranked])]


def _expected_tardiness(shop: Instance, plan: Schedule, vary: float) -> float:
    """The mean of a floor that keeps its sequences and of one that works by the list, since it may do either."""
    ends = [np.transpose([run.finishes for run in with_own_agvs(shop, plan, varying(vary))])]
    with contextlib.suppress(InputError):  # no live rule can start in a jam
        ends.append(Rehearsal(shop, plan, 0.0).ends("list", varying(vary), TRIAL_SEEDS))
    return float(np.mean([risk_of(shop, plan, each).tardiness for each in ends]))
