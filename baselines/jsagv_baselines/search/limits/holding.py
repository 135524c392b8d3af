"""The search for a plan that holds still."""

import math
from collections.abc import Sequence

import numpy as np

from jsagv_env import Instance, Schedule
from jsagv_env.compiled import Deadline
from jsagv_env.problem.schedules.result import closing_seconds

from ...plans.goal import Goal
from ...plans.holding import HOLD, Holding
from ...plans.plan import Plan, plan_of, timetable
from ...plans.tasks import Tasks
from ..sums.cooling import ListAnnealer, Listing
from ..team import Team
from .cooling import COOL, HOT, Found, ReplayAnnealer, better
from .strategy import keeps_up, suits_the_list
from .tables import new_tables

_TRIAL, _MAKING_WAY = 0.15, 0.1  # shares of the time: for each start, and to build the one that makes way
# The same on the list: for each try, for the best try from the first start, and for the best of all if AGVs keep up.
_LIST_TRIAL, _LIST_MENDING, _LIST = 0.04, 0.2, 0.44
_LIST_TRIES = 4  # from the first start. Its first few moves decide where new work goes, and are seldom undone.
_ROUNDS = 6  # more would find nothing new on a small shop


def held_still(
    shop: Instance,
    objective: str,
    holding: Holding,
    starts: Sequence[Schedule],
    deadline: Deadline,
    seed: int,
    threads: int,
    vary: float = 0.0,
) -> Schedule | None:
    """The best that the annealing makes of the ``starts``; ``None`` if it can replay none of them.

    If times ``vary``, it keeps slack on a large shop.
    """
    tasks = Tasks.of(shop)
    tick, holds = tasks.grid.times(1.0), holding.by_task(tasks)
    team = Team(tasks, Goal.of(shop, objective), deadline.unheard().sparing(closing_seconds(shop)), seed, None, threads)
    team.bound = -1.0, 0.0
    space, price = new_tables(tasks, team.goal, holds=True), holding.price if holding.slots else 0.0
    space.walk.steps[list(HOLD.names or ())] = holds
    space.walk.state[["move_price", "tolerance"]] = price / tick, holding.tolerance / tick or 1e-9
    annealer = ReplayAnnealer(team, space)
    found = [annealer.judged(_held(tasks, schedule, holds, holding.tolerance)) for schedule in starts]
    found = [each for each in found if math.isfinite(each.value[0])]
    if not found:
        return None
    if suits_the_list(team) and (listed := _on_the_list(annealer, ListAnnealer(team, vary, holding), found)):
        return timetable(tasks, annealer.improve(better(listed, *found), team.left(), COOL).plan)
    found += _making_way(annealer, found[0].plan)
    whole = min(team.left(), _ROUNDS * annealer.round)
    best = better(*(annealer.improve(each, _TRIAL * whole, COOL) for each in found))
    return timetable(tasks, annealer.improve(best, whole * (1 - _TRIAL * len(found)), HOT).plan)


def _on_the_list(annealer: ReplayAnnealer, lists: ListAnnealer, starts: Sequence[Found]) -> Found | None:
    """``None`` if the AGVs do not keep up with it."""
    whole = annealer.team.left()

    def try_from(start: Found) -> Listing:
        return lists.improve(lists.listing_of(start.plan), _LIST_TRIAL * whole, COOL)

    mended = min((try_from(starts[0]) for _ in range(_LIST_TRIES)), key=lambda each: each.total)
    trials = [lists.improve(mended, _LIST_MENDING * whole), *map(try_from, starts[1:])]
    trial = min(trials, key=lambda each: each.total)
    tried = annealer.dispatched(*lists.plan_of(trial))
    if not keeps_up(annealer, lists.sum_of(trial), tried) and tried.value > better(*starts).value:
        return None
    return better(tried, annealer.dispatched(*lists.plan_of(lists.improve(trial, _LIST * whole))))


def _making_way(annealer: ReplayAnnealer, plan: Plan) -> list[Found]:
    """The rest of each job that cannot keep its slot comes last, so that it holds up no other."""
    tasks, walk, found = annealer.team.tasks, annealer.spaces[0].walk, list[Found]()
    steps, until, gone = walk.steps, (1 - _MAKING_WAY) * annealer.team.left(), set[int]()
    current = annealer.judged(plan)
    while math.isfinite(current.value[0]) and annealer.team.left() > until:
        found = [current] if gone else []
        late = (steps["planned"] >= 0) & (steps["start"] - steps["planned"] > walk.state["tolerance"])
        first = next((task for task in current.plan.order if late[task] and task not in gone), None)
        if first is None:
            break
        jobs = {tasks.all[first].job}
        gone.update(range(first - (first > 0 and tasks.all[first - 1].is_trip), tasks.lasts[tasks.all[first].job] + 1))
        for job in tasks.shop.link_order:
            if jobs.intersection(tasks.shop.links[job]):
                jobs.add(job)
                gone.update(range(tasks.firsts[job], tasks.lasts[job] + 1))
        current = annealer.judged(plan._replace(order=sorted(plan.order, key=gone.__contains__)))
    return found


def _held(tasks: Tasks, schedule: Schedule, holds: np.ndarray, tolerance: float) -> Plan:
    """Each operation is held as close to its slot as the ``schedule`` has it."""
    starts, earliest = {(op.job, op.index): op.start for op in schedule.operations}, np.zeros(len(holds))
    for number, planned in enumerate(tasks.grid.times(holds["planned"]).tolist()):
        if planned >= 0:
            times = planned, planned - tolerance, 0.0
            earliest[number] = max(0.0, next(t for t in times if t <= starts[tasks.all[number][:2]] + 1e-9 * tolerance))
    return plan_of(tasks, schedule)._replace(earliest=earliest.tolist())
