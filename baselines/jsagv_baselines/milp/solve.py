"""From a heuristic schedule, through the model, to a result that says truly what is proven."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

from ortools.math_opt.python import mathopt

from jsagv_env import InputError, Instance, Result, Schedule, check, objective_value
from jsagv_env.compiled import Deadline, thread_count
from jsagv_env.formats.files import PathLike, write_text
from jsagv_env.problem.errors import real, whole

from ..bounds import bound_in_ticks
from ..plans.goal import Goal
from ..plans.plan import plan_of, timetable, tried_timetable
from ..plans.ranking import best_of, with_bound
from ..plans.tasks import QUICK_PAIRS, Tasks
from ..search.driver import first_schedule, improved, opening_seconds, search
from ..search.limits.relaxing import by_relaxing
from .bounding import with_flows, with_lags
from .model import Costs, ShopModel, horizon
from .mps import as_mps
from .solvers import SOLVERS as SOLVERS
from .solvers import available_solver, bound_of, longest_ticks, run_solver
from .variables import OutOfTime

DEFAULT_SECONDS = 60.0
MOST_PAIRS = 12_000
_FLOWS, _LAGS = 0.1, 0.15  # shares of the time, at most
_SOLVER_SHARE, _STOPPED = 0.92, "stopped before the proof"
_HANDOVER_SECONDS = 4e-5  # for each row: what a solver takes beyond its own time limit


def too_large(shop: Instance) -> bool:
    """Whether the MILP of a ``shop`` would be too large to be solved."""
    return Tasks.of(shop).pairs > MOST_PAIRS


def solve_milp(
    shop: Instance,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str = "cp-sat",
    threads: int | None = None,
    start: Result | None = None,
    *,
    objective: str = "makespan",
    initial: Schedule | None = None,
    watch: Deadline | None = None,
) -> Result:
    """Solve the MILP until the proof, the time limit or Ctrl-C, and return the best schedule with its bound.

    Parameters
    ----------
    shop
        What to schedule.
    time_limit
        In seconds; by default 60.
    seed
        For the opening search and the solver.
    solver
        A name in ``SOLVERS``.
    threads
        By default all cores.
    start
        A result to improve on, in place of the opening search.
    objective, initial, watch
        As in ``search``.
    """
    seconds = real(DEFAULT_SECONDS if time_limit is None else time_limit, "the time limit", positive=True)
    deadline, solver, threads = watch or Deadline(seconds), available_solver(solver), thread_count(threads)
    _refuse_large(shop)
    tasks, seed = Tasks.of(shop), whole(seed, "the seed")
    opening = deadline.part(min(deadline.left() / 5, opening_seconds(tasks)))
    best = start or search(shop, None, seed, None, threads, objective=objective, initial=initial, watch=opening)
    if best.objective != objective:
        best = Result(shop, "milp", best.schedule, objective=objective)
    if objective == "makespan" and best.status != "optimal" and tasks.pairs > QUICK_PAIRS:
        best = with_flows(best, deadline, _FLOWS * deadline.left(), seed, threads)[0]
        best = with_lags(best, deadline.part(_LAGS * deadline.left()), seed, threads)
    best = prove(
        tasks,
        dataclasses.replace(best, method="milp"),
        solver,
        deadline.part(_SOLVER_SHARE * deadline.left()),
        seed,
        threads,
    )
    if (best.note == _STOPPED or shop.limits) and best.status != "optimal" and deadline.left():
        # Where no proof came, the search is the likelier of the two to find something better.
        best = improved(best, deadline, seed + 1, None, threads)
        best = dataclasses.replace(best, note="") if best.status == "optimal" else best
    return dataclasses.replace(
        best, seconds=deadline.elapsed(), interrupted=deadline.interrupted, history=tuple(deadline.history)
    )


def export_milp(shop: Instance, path: PathLike, objective: str = "makespan") -> float:
    """Write the model of a ``shop`` and an ``objective`` to ``path`` as MPS, with no time rounded.

    Returns how long its unit of time is.
    """
    _refuse_large(shop)
    if shop.fleet_limits:
        raise InputError(f"the model of {shop.name} cannot hold its {' and '.join(shop.fleet_limits)}")
    tasks, goal = Tasks.of(shop), Goal.of(shop, objective)
    known = objective_value(shop, first_schedule(shop, objective, None), objective)
    if goal.sums:
        costs, budget = Costs(goal.weights, goal.dues), known / tasks.grid.times(1.0) * (1 + 1e-9)
        model = ShopModel(tasks, 0, horizon(tasks), False, False, costs=costs, budget=budget)
    else:
        most = float(tasks.grid.ticks(known)) * (1 if tasks.grid.exact else 1 + 1e-9)
        model = ShopModel(tasks, 0, most, whole_starts=False, whole_makespan=tasks.grid.exact)
    if model.left_out:
        why = ": they are too many, or off the grid of its times" if model.left_out == ["pauses"] else ""
        raise InputError(f"the model of {shop.name} cannot hold its {' and '.join(model.left_out)}{why}")
    write_text(path, as_mps(model.model))
    return tasks.grid.times(1)


def _refuse_large(shop: Instance) -> None:
    if too_large(shop):
        sizes = f"{len(Tasks.of(shop).trips)} trips, {shop.operation_count} operations"
        raise InputError(f"{shop.name} is too large for the MILP ({sizes}); use the method search")


def prove(tasks: Tasks, best: Result, solver: str, deadline: Deadline, seed: int, threads: int) -> Result:
    """``best``, with what the solver adds to it. Once a sum is proven, the time that is left goes to the makespan."""
    if tasks.shop.fleet_limits:
        return _bounded(tasks, best, solver, deadline, seed, threads)
    attempt = _Attempt(tasks, best, solver, deadline, seed, threads)
    deadline.note(best.value, best.bound)
    if best.status != "optimal":
        attempt.close_gap()
    if attempt.best.status == "optimal" and attempt.goal.sums:
        attempt.break_ties()
    deadline.note(attempt.best.value, attempt.best.bound)
    return attempt.best


def _bounded(tasks: Tasks, best: Result, solver: str, deadline: Deadline, seed: int, threads: int) -> Result:
    """The model holds neither batteries nor traffic. Its optimum is a bound, and its plan is worth a replay."""

    def solve(first: Result, part: Deadline) -> Result:
        opening = part.part(min(part.left() / 5, opening_seconds(tasks) / 10))
        return prove(
            Tasks.of(first.instance), improved(first, opening, seed, None, threads), solver, part, seed, threads
        )

    best = best if best.status == "optimal" else by_relaxing(best, deadline, solve)
    return dataclasses.replace(best, note="" if best.status == "optimal" else _only_a_bound(tasks.shop.fleet_limits))


def _only_a_bound(left_out: Sequence[str]) -> str:
    return f"the model leaves out the {' and '.join(left_out)}, so it gives only a bound"


class _Attempt:
    def __init__(self, tasks: Tasks, best: Result, solver: str, deadline: Deadline, seed: int, threads: int) -> None:
        self.tasks = tasks
        self.best = best
        self.solver = solver
        self.deadline = deadline
        self.seed = seed
        self.threads = threads
        self.goal, longest = Goal.of(tasks.shop, best.objective), longest_ticks(solver)
        span = horizon(tasks) if self.goal.sums else float(tasks.grid.ticks(best.makespan))
        # Times are rounded down to a coarser tick if they have none, or too fine a one.
        self.tick = None if tasks.grid.exact and span <= longest else (span or 1.0) / min(longest, 10**6)
        self.whole_tasks = tasks if self.tick is None else tasks.rounded_down(self.tick)
        self.costs: Costs | None = None
        self.left_out: list[str] = []  # the limits that the model could not hold
        self.unit, self.exact = tasks.grid.times(self.tick or 1.0), self.tick is None
        if self.goal.sums:
            self.costs = Costs.in_whole_numbers(self.goal, self.tick, best.value / tasks.grid.times(1.0), span, longest)
            self.unit, self.exact = tasks.grid.times(self.costs.unit), self.costs.exact

    def close_gap(self) -> None:
        # Only better schedules are of use, so a proof that the model has no solution closes the gap.
        known = self.best.value / self.unit
        most = round(known) - 1 if self.exact else math.ceil(known)
        if self.costs is None:
            bound = self._run(most, most)
        else:
            bound = self._run(horizon(self.whole_tasks), most, costs=self.costs, budget=most)
        if not self.exact:
            bound *= 1 - 1e-9
        elif bound == round(self.best.value / self.unit):
            bound = self.best.value / self.unit  # free of rounding errors
        self.best = with_bound(self.best, bound * self.unit)
        if self.best.status == "optimal":
            note = ""
        elif self.left_out:
            note = _only_a_bound(self.left_out)
        else:
            note = _STOPPED if self.exact else "times were rounded for the solver"
        self.best = dataclasses.replace(self.best, note=note)

    def break_ties(self) -> None:
        if self.exact:
            most, budget = float(self.tasks.grid.ticks(self.best.makespan)) - 1, round(self.best.value / self.unit)
            self._run(most, most, costs=self.costs, budget=budget, breaking_ties=True)

    def _schedules(self, model: ShopModel, values: Any) -> list[Schedule | None]:
        if not self.tasks.shop.limits:
            return [timetable(self.tasks, model.plan(values))]
        # With buffers, the model can exchange jobs in ways that the replay cannot.
        timed = model.schedule(values)
        return [
            tried_timetable(self.tasks, plan_of(self.tasks, timed)),
            None if check(self.tasks.shop, timed) else timed,
        ]

    def _run(self, longest: float, most: float, **options: Any) -> float:
        """Returns a bound on what is minimised, which is at ``most`` that in the model."""
        least, deadline = bound_in_ticks(self.whole_tasks, True), self.deadline
        on_makespan = self.costs is None or "breaking_ties" in options
        bound = least if on_makespan else 0.0
        if bound > most or least > longest:
            return most + 1
        try:
            model = ShopModel(self.whole_tasks, least, longest, self.solver == "cp-sat", deadline=deadline, **options)
            self.left_out = model.left_out
            seconds = deadline.left() - _HANDOVER_SECONDS * model.variables.rows
            if seconds <= 0:
                return bound

            def tell(values: Any) -> None:
                if self.exact and not model.left_out and "breaking_ties" not in options:
                    deadline.note(round(values[model.objective]) * self.unit)

            outcome = run_solver(model.model, self.solver, seconds, self.seed, self.threads, deadline, tell)
        except OutOfTime:
            return bound
        except KeyboardInterrupt:
            deadline.interrupt()
            return bound
        if outcome is None:
            return bound
        if outcome.has_primal_feasible_solution():
            self.best = best_of(self.best, self._schedules(model, outcome.variable_values()))
        if outcome.termination.reason == mathopt.TerminationReason.INFEASIBLE:
            return most + 1
        dual = bound_of(outcome)
        # The model holds no solution above ``most``, so it says nothing of those.
        return bound if dual is None else max(bound, min(most + 1, math.ceil(dual - 1e-3)))
