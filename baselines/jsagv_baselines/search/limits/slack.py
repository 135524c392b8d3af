"""The search for plans that have slack, and so keep their dates when times vary."""

import math

from jsagv_env import Instance, Schedule
from jsagv_env.compiled import Deadline
from jsagv_env.problem.schedules.result import closing_seconds

from ...plans.goal import Goal
from ...plans.plan import plan_of, timetable
from ...plans.tasks import Tasks
from ..sums.cooling import ListAnnealer
from ..sums.tables import fits
from ..team import Team
from .cooling import COOL, ReplayAnnealer
from .strategy import keeps_up

_TRIAL, _POLISH = 0.04, 0.05  # shares of the time
_WARM = 0.55  # the heat of the trial
_MOST_MOVES = 3000  # for each pair of operations; more would find nothing new on a small shop


def with_slack(
    shop: Instance, start: Schedule, vary: float, deadline: Deadline, seed: int, threads: int
) -> list[Schedule]:
    """A few plans with little tardiness, also when work takes longer.

    It ends early if the AGVs do not keep up with the list, and leaves the rest of the time to the caller.
    """
    tasks = Tasks.of(shop)
    if not fits(tasks):
        return []
    team = Team(
        tasks, Goal.of(shop, "tardiness"), deadline.unheard().sparing(closing_seconds(shop)), seed, None, threads
    )
    team.bound = team.bound[0], 0.0  # reaching it is no reason to stop
    annealer, lists = ReplayAnnealer(team), ListAnnealer(team, vary)
    whole = min(team.left(), _MOST_MOVES * shop.operation_count**2)
    trial = lists.improve(lists.listing_of(plan_of(tasks, start)), _TRIAL * whole, _WARM)
    found = [annealer.dispatched(*lists.plan_of(trial))]
    if keeps_up(annealer, lists.sum_of(trial), found[0]):
        listing = lists.improve(trial, min(whole, team.left()) - _POLISH * whole)
        found = [annealer.dispatched(*lists.plan_of(listing))]
    if math.isinf(found[0].value[0]):
        return []
    polished = annealer.improve(found[0], _POLISH * whole, COOL)
    if polished.value[0] < found[0].value[0]:
        found.append(polished)
    return [timetable(tasks, each.plan) for each in found]
