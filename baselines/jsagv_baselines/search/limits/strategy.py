"""How the budget is spent on a shop with limits.

The search's graph holds only the limits that delay by the clock. Its plans are replayed under all limits, and the
annealing on the replay goes on from the best.
"""

import math

import numpy as np

from jsagv_env.problem.errors import JamError
from jsagv_env.problem.floor.table import LIMITS

from ...plans.goal import Goal
from ...plans.plan import Plan, plan_of
from ...plans.tasks import Tasks
from ..priorities import by_priorities
from ..strategy import LEAST_LISTED, improve
from ..sums.cooling import ListAnnealer
from ..sums.tables import fits
from ..team import Team
from .cooling import COOL, HOT, Found, ReplayAnnealer, better
from .pacing import paced

# Shares of the budget: to try an approach, for the search over priorities, and at most for pacing.
_TRIAL, _PRIORITIES, _PACING = 0.06, 0.2, 0.4
# For the graph: if a trial pays; if it holds the whole shop; and if its tabu search can then do all the work.
_GRAPH, _WHOLE_GRAPH, _TABU = 0.3, 0.55, 0.93
_WARM = 0.55  # the heat of the list's trial
_POLISH, _POLISH_MOVES = 0.24, 3000  # the share for the replay after the list; with loads, the most for each task
_KEEPING_UP, _FEW_LATE = 0.3, 0.2  # what the AGVs may add to the list's sum, or to that of jobs so many tasks late
_OPENING_MOVES = 200  # for each task: what it takes to prepare the graph
_NEAR = 1.03  # more heat gains more from more time


def improve_within_limits(team: Team, start: Plan, heat: float | None) -> Plan:
    annealer, whole = ReplayAnnealer(team), team.left()
    best = annealer.judged(start)
    if team.report(best.value):
        return best.plan
    if heat is not None:
        return _anneal(annealer, best) if team.tasks.shop.fleet_limits else annealer.improve(best, whole, COOL).plan
    if all(LIMITS[name].only_delays or LIMITS[name].of_fleet for name in team.tasks.shop.limits):
        share = _WHOLE_GRAPH if team.tasks.needs_fleet or team.goal.sums else _TABU
        share = min(share, 3 * annealer.round / whole) if team.tasks.shop.fleet_limits and whole else share
        best = better(best, _on_the_graph(annealer, best.plan, share * whole))
    elif listed := _on_the_list(annealer, best):
        if team.tasks.shop.has_loads:  # much annealing on the replay would part them again
            return annealer.improve(listed, team.left(), COOL).plan
        best = listed
    else:
        if team.tasks.shop.places and (schedule := paced(team, _PACING * whole)):
            best = better(best, annealer.judged(plan_of(team.tasks, schedule)))
        trial = _on_the_graph(annealer, best.plan, _TRIAL * whole)
        if trial.value < best.value:
            share = _WHOLE_GRAPH if team.goal.sums and not team.tasks.shop.places else _GRAPH
            best = better(trial, _on_the_graph(annealer, trial.plan, share * whole))
        elif team.goal.sums:
            best = better(best, *_by_priorities(annealer, _PRIORITIES * whole))
    team.report(best.value)
    return _anneal(annealer, best)


def _anneal(annealer: ReplayAnnealer, best: Found) -> Plan:
    """At the heat that does better in a trial."""
    team = annealer.team
    cool, hot = (annealer.improve(best, _TRIAL * team.left(), heat) for heat in (COOL, HOT))
    aim = 0 if team.goal.sums else 1
    heat = HOT if annealer.last_reached[aim] <= _NEAR * cool.value[aim] else COOL
    return annealer.improve(better(cool, hot), team.left(), heat).plan


def _on_the_graph(annealer: ReplayAnnealer, start: Plan, moves: float) -> Found:
    """In place of its links, a job is released when those could be finished at the earliest."""
    team, tasks = annealer.team, annealer.team.tasks
    if moves < _OPENING_MOVES * len(tasks.all):
        return annealer.judged(start)
    heads = tasks.grid.times(np.array(tasks.heads)[tasks.firsts]).tolist()
    jobs = [job._replace(release=head) if job.after else job for job, head in zip(tasks.shop.jobs, heads, strict=True)]
    shop = tasks.shop.replace(jobs=tuple(jobs))
    shop = shop.without_limits(name for name, limit in LIMITS.items() if not limit.only_delays)
    inner = team.for_other(Tasks.of(shop), Goal.of(shop, team.goal.objective), moves)
    return annealer.judged(improve(inner, start) if inner.left() else start)


def _on_the_list(annealer: ReplayAnnealer, start: Found) -> Found | None:
    """For a sum on a large shop. The list holds links and resources too, and goes on if the AGVs keep up with it."""
    team, tasks, whole = annealer.team, annealer.team.tasks, annealer.team.left()
    if not suits_the_list(team):
        return None
    lists = ListAnnealer(team)
    trial = lists.improve(lists.listing_of(start.plan), _TRIAL * whole, _WARM)
    tried = annealer.dispatched(*lists.plan_of(trial))
    if not keeps_up(annealer, trial.total, tried) and tried.value > start.value:
        return None
    rest = min(_POLISH * whole, _POLISH_MOVES * len(tasks.all) if team.tasks.shop.has_loads else math.inf)
    found = annealer.dispatched(*lists.plan_of(lists.improve(trial, team.left() - rest)))
    found = annealer.improve(better(found, tried), rest / 4, COOL)
    return better(found, start)


def suits_the_list(team: Team) -> bool:
    shop = team.tasks.shop
    return team.goal.sums and shop.operation_count >= LEAST_LISTED and fits(team.tasks) and not shop.places


def keeps_up(annealer: ReplayAnnealer, total: float, dispatched: Found) -> bool:
    """Whether the AGVs add little to the ``total`` of a list."""
    late = max(total, _FEW_LATE * annealer.pace * sum(annealer.team.goal.weights))
    return dispatched.value[0] - total <= _KEEPING_UP * late


def _by_priorities(annealer: ReplayAnnealer, moves: float) -> list[Found]:
    try:
        schedule = by_priorities(annealer.team, moves)
    except JamError:  # no rule can start in a jam
        return []
    return [annealer.judged(plan_of(annealer.team.tasks, schedule))] if schedule else []
