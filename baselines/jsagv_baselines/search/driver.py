"""The search as a method: from a first schedule to a result."""

import dataclasses

from jsagv_env import InputError, Instance, Result, Schedule
from jsagv_env.compiled import Deadline, thread_count
from jsagv_env.problem.errors import JamError, real, whole
from jsagv_env.problem.schedules.result import closing_seconds

from ..pairs import best_rule
from ..plans.goal import Goal, expect_fit
from ..plans.plan import Plan, plan_of, timetable, tried_timetable
from ..plans.ranking import best_of, with_bound
from ..plans.tasks import Tasks
from .limits.jams import out_of_a_jam
from .limits.strategy import improve_within_limits
from .strategy import POLISH as POLISH
from .strategy import improve
from .team import Team

DEFAULT_SECONDS = 10.0
_RULES_SHARE = 0.1  # of the time
# To prepare the search takes about this long for each operation.
_OPENING_SECONDS = 3e-5


def search(
    shop: Instance,
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    threads: int | None = None,
    *,
    objective: str = "makespan",
    initial: Schedule | None = None,
    watch: Deadline | None = None,
) -> Result:
    """Improve on a schedule until the time is up, the lower bound is reached, or Ctrl-C.

    Parameters
    ----------
    shop
        What to schedule.
    time_limit
        In seconds; by default 10.
    seed
        Fixes the random choices.
    iterations
        Changes to try, in place of a time limit. The seed then fixes the result on any number of threads.
    threads
        By default all cores.
    objective
        "makespan", "tardiness" or "flow_time". The makespan breaks ties.
    initial
        The schedule to start from; by default the best rule's. The result is never worse.
    watch
        In place of a time limit, the ``Deadline`` of a run of which this search is a part.
    """
    seconds = real(DEFAULT_SECONDS if time_limit is None else time_limit, "the time limit", positive=True)
    moves = checked_moves(time_limit, iterations)
    deadline = watch or Deadline(None if moves else seconds)
    if initial is None:
        initial = first_schedule(shop, objective, None if moves else _RULES_SHARE * deadline.left())
    else:
        expect_fit(shop, initial)
    first = Result(shop, "search", initial, objective=objective)
    return improved(first, deadline, whole(seed, "the seed"), moves, thread_count(threads))


def first_schedule(shop: Instance, objective: str, seconds: float | None) -> Schedule:
    """The best rule's, or where jobs must first exchange their places, some schedule in which they do."""
    try:
        return best_rule(shop, None, objective, seconds).schedule
    except JamError:
        return out_of_a_jam(shop)


def opening_seconds(tasks: Tasks) -> float:
    """How long the search takes on a small shop to find what is mostly the optimum, so that a solver can prove it."""
    return 1e-5 * len(tasks.all) ** 3 + 0.02


def checked_moves(time_limit: float | None, iterations: int | None) -> int | None:
    if iterations is not None and time_limit is not None:
        raise InputError("give a time limit or a number of iterations, not both")
    return None if iterations is None else whole(iterations, "the number of iterations", least=1)


def improved(
    first: Result, deadline: Deadline, seed: int, moves: int | None, threads: int, heat: float | None = None
) -> Result:
    """``first``, with what the search adds to it. With a ``heat``, it only anneals: at ``POLISH`` it stays near."""
    shop, objective, best = first.instance, first.objective, first
    deadline.note(first.value)
    opening = _OPENING_SECONDS * shop.operation_count * (2 if shop.limits else 1)
    try:
        if deadline.sparing(closing_seconds(shop)).left() > opening - 0.02:
            tasks = Tasks.of(shop)
            team = Team(tasks, Goal.of(shop, objective), deadline.sparing(closing_seconds(shop)), seed, moves, threads)
            bound = max(first.bound or 0.0, tasks.grid.times(team.bound[0 if team.goal.sums else 1]))
            deadline.note(bound=bound)
            if not team.goal.sums and (shop.fleet_limits or tasks.grid.exact):  # a solver may have given a better one
                team.bound = 0.0, max(team.bound[1], bound / tasks.grid.times(1.0) * (1 + 1e-12))
            if start := _start(tasks, first, deadline):
                plan = improve_within_limits(team, start, heat) if shop.limits else improve(team, start, heat)
                best = best_of(first, [timetable(tasks, plan)])
            best = with_bound(best, bound)
    except KeyboardInterrupt:
        deadline.interrupt()
    deadline.note(best.value, best.bound)
    return dataclasses.replace(
        best, seconds=deadline.elapsed(), interrupted=deadline.interrupted, history=tuple(deadline.history)
    )


def _start(tasks: Tasks, first: Result, deadline: Deadline) -> Plan | None:
    """The plan of the ``first`` schedule. Where that is a guess which fails, the search begins afresh."""
    plan = plan_of(tasks, first.schedule)
    if first.schedule.knows_its_decisions or not tasks.shop.booked_limits or tried_timetable(tasks, plan):
        return plan
    seconds = _RULES_SHARE * deadline.left() if deadline.limited else None
    try:
        return plan_of(tasks, first_schedule(tasks.shop, first.objective, seconds))
    except JamError:
        return None
