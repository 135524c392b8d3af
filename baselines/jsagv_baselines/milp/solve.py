"""From a heuristic schedule, through the model, to a result that says truly what is proven."""

import dataclasses
import math

from ortools.math_opt.python import mathopt

from jsagv_env import InputError, Instance, Result
from jsagv_env.engine import clock, thread_count
from jsagv_env.formats.files import PathLike, write_text
from jsagv_env.problem.errors import real, whole

from ..bounds import bound_in_ticks
from ..pairs import best_rule
from ..plan import timetable
from ..search import search
from ..tasks import Tasks
from .model import ShopModel
from .mps import as_mps
from .solvers import SOLVERS as SOLVERS
from .solvers import available_solver, longest_ticks, run_solver

DEFAULT_SECONDS = 60.0
MOST_PAIRS = 12_000
_SOLVER_SHARE, _STOPPED = 0.92, "stopped before the proof"


def too_large(shop: Instance) -> bool:
    """Whether a ``shop`` has too many pairs: those of operations on a machine, plus those of trips times the AGVs."""
    tasks = Tasks.of(shop)
    pairs = sum(math.comb(len(operations), 2) for operations in tasks.by_machine.values())
    trip_pairs = math.comb(len(tasks.trips), 2) if tasks.travel.any() else 0
    return pairs + trip_pairs * min(shop.agvs, len(tasks.trips)) > MOST_PAIRS


def solve_milp(
    shop: Instance,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str = "cp-sat",
    threads: int | None = None,
    start: Result | None = None,
) -> Result:
    """The best schedule and bound at the proof, the time limit or Ctrl-C.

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
    """
    seconds = real(DEFAULT_SECONDS if time_limit is None else time_limit, "the time limit", positive=True)
    started, solver = clock(), available_solver(solver)
    _refuse_large(shop)
    tasks = Tasks.of(shop)
    best = start or search(
        shop, min(seconds / 5, 1e-5 * len(tasks.all) ** 3 + 0.01), whole(seed, "the seed"), threads=threads
    )
    best = dataclasses.replace(best, method="milp")
    if best.status != "optimal" and not best.interrupted:
        best = _improve(tasks, best, solver, started + _SOLVER_SHARE * seconds, seed, thread_count(threads))
    left = started + seconds - clock()
    if best.note == _STOPPED and not best.interrupted and left > 0:
        # Where no proof came, the search is the likelier of the two to find something better.
        last = search(shop, left, seed + 1, threads=threads)
        best = dataclasses.replace(best, interrupted=last.interrupted)
        best = dataclasses.replace(best, schedule=last.schedule) if last.makespan < best.makespan else best
        if tasks.grid.exact and best.makespan == best.bound:
            best = dataclasses.replace(best, status="optimal", note="")
    return dataclasses.replace(best, seconds=clock() - started)


def export_milp(shop: Instance, path: PathLike) -> float:
    """Write the model of a ``shop`` to ``path`` as MPS, with no time rounded. Returns how long its unit of time is."""
    _refuse_large(shop)
    tasks = Tasks.of(shop)
    most = float(tasks.grid.ticks(best_rule(shop).makespan)) * (1 if tasks.grid.exact else 1 + 1e-9)
    model = ShopModel(tasks, 0, most, whole_starts=False, whole_makespan=tasks.grid.exact).model
    write_text(path, as_mps(model))
    return tasks.grid.times(1)


def _refuse_large(shop: Instance) -> None:
    if too_large(shop):
        sizes = f"{len(shop.legs)} trips, {shop.operation_count} operations"
        raise InputError(f"{shop.name} is too large for the MILP ({sizes}); use the method search")


def _in_whole_ticks(tasks: Tasks, makespan: float, longest: int) -> tuple[Tasks, float | None]:
    """The tasks as they are, or rounded down to a coarser tick, which is then returned too."""
    if tasks.grid.exact and makespan <= longest:
        return tasks, None
    tick = (makespan or 1.0) / min(longest, 10**6)
    return tasks.rounded_down(tick), tick


def _improve(tasks: Tasks, best: Result, solver: str, deadline: float, seed: int, threads: int) -> Result:
    known = float(tasks.grid.ticks(best.makespan))
    whole_tasks, tick = _in_whole_ticks(tasks, known, longest_ticks(solver))
    # Only better schedules are of use, so a proof that the model has no solution closes the gap.
    most = known - 1 if tick is None else math.ceil(known / tick)
    bound, outcome, interrupted = bound_in_ticks(whole_tasks, True), None, False
    try:
        if bound <= most:
            model = ShopModel(whole_tasks, bound, most, whole_starts=solver == "cp-sat")
            outcome, interrupted = run_solver(model.model, solver, deadline - clock(), seed, threads)
    except KeyboardInterrupt:
        interrupted = True
    if outcome is not None:
        if outcome.has_primal_feasible_solution():
            found = timetable(tasks, model.plan(outcome.variable_values()))
            best = dataclasses.replace(best, schedule=found) if found.makespan < best.makespan else best
        if outcome.termination.reason == mathopt.TerminationReason.INFEASIBLE:
            bound = most + 1
        elif math.isfinite(dual := outcome.termination.objective_bounds.dual_bound):
            bound = max(bound, min(most + 1, math.ceil(dual - 1e-3)))

    proven = tick is None and tasks.grid.times(bound) >= best.makespan
    note = "times were rounded for the solver" if tick else "" if proven else _STOPPED
    bound = max(best.bound or 0.0, tasks.grid.times(bound * (tick * (1 - 1e-12) if tick else 1)))
    return Result(
        tasks.shop,
        "milp",
        best.schedule,
        "optimal" if proven else "feasible",
        min(bound, best.makespan),
        0.0,
        note,
        interrupted,
    )
