"""From a heuristic schedule, through the model, to a result that says truly what is proven."""

import dataclasses
import datetime
import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.math_opt.io.python import mps_converter
from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from jsagv_env import InputError, Instance, Result
from jsagv_env.cores import thread_count
from jsagv_env.errors import real, unknown, whole
from jsagv_env.files import PathLike, write_text

from ..bounds import bound_in_ticks
from ..pairs import best_rule
from ..plan import timetable
from ..search import search
from ..tasks import Tasks
from .model import ShopModel

SOLVERS = {
    "cp-sat": mathopt.SolverType.CP_SAT,
    "highs": mathopt.SolverType.HIGHS,
    "scip": mathopt.SolverType.GSCIP,
    "gurobi": mathopt.SolverType.GUROBI,
}
DEFAULT_SECONDS = 60.0
MOST_PAIRS = 12_000
_SOLVER_SHARE, _STOPPED = 0.92, "stopped before the proof"
# Beyond so many ticks, a floating-point solver's tolerance times a big M could reach a tick.
_LONGEST_EXACT, _LONGEST_FLOATING = 10**9, 10**5


def too_large(shop: Instance) -> bool:
    """The model grows with the pairs of operations on a machine, and with the pairs of trips times the AGVs."""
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
    """The best schedule and bound at the proof, the time limit or Ctrl-C. ``start`` replaces the opening search."""
    seconds = real(DEFAULT_SECONDS if time_limit is None else time_limit, "the time limit", positive=True)
    started, solver = time.perf_counter(), available_solver(solver)
    _refuse_large(shop)
    tasks = Tasks.of(shop)
    best = start or search(
        shop, min(seconds / 5, 1e-5 * len(tasks.all) ** 3 + 0.01), whole(seed, "the seed"), threads=threads
    )
    best = dataclasses.replace(best, method="milp")
    if best.status != "optimal" and not best.interrupted:
        best = _improve(tasks, best, solver, started + _SOLVER_SHARE * seconds, seed, thread_count(threads))
    left = started + seconds - time.perf_counter()
    if best.note == _STOPPED and not best.interrupted and left > 0:
        # Where no proof came, the search is the likelier of the two to find something better.
        last = search(shop, left, seed + 1, threads=threads)
        best = dataclasses.replace(best, interrupted=last.interrupted)
        best = dataclasses.replace(best, schedule=last.schedule) if last.makespan < best.makespan else best
        if tasks.grid.exact and best.makespan == best.bound:
            best = dataclasses.replace(best, status="optimal", note="")
    return dataclasses.replace(best, seconds=time.perf_counter() - started)


def export_milp(shop: Instance, path: PathLike) -> float:
    """Write the model as MPS. Returns the time that one unit of its objective stands for."""
    _refuse_large(shop)
    tasks = Tasks.of(shop)
    most = float(tasks.grid.ticks(best_rule(shop).makespan))
    whole_tasks, tick = _in_whole_ticks(tasks, most, _LONGEST_EXACT)
    model = ShopModel(whole_tasks, 0, math.ceil(most / (tick or 1)), whole_starts=False).model
    write_text(path, mps_converter.model_proto_to_mps(model.export_model()))
    return tasks.grid.times(tick or 1)


def _refuse_large(shop: Instance) -> None:
    if too_large(shop):
        sizes = f"{len(shop.legs)} trips, {shop.operation_count} operations"
        raise InputError(f"{shop.name} is too large for the MILP ({sizes}); use the method search")


def available_solver(solver: str) -> str:
    name = {"cpsat": "cp-sat", "cp_sat": "cp-sat"}.get(str(solver).lower(), str(solver).lower())
    if name not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    if name == "gurobi":
        try:
            mathopt.solve(mathopt.Model(), SOLVERS[name])
        except Exception:  # what MathOpt raises here differs between versions
            raise InputError(
                "the solver gurobi is not installed or has no licence; use cp-sat, highs or scip"
            ) from None
    return name


def _in_whole_ticks(tasks: Tasks, makespan: float, longest: int) -> tuple[Tasks, float | None]:
    """The tasks as they are, or rounded down to a coarser tick, which is then returned too."""
    if tasks.grid.exact and makespan <= longest:
        return tasks, None
    tick = (makespan or 1.0) / min(longest, 10**6)
    return tasks.rounded_down(tick), tick


def _improve(tasks: Tasks, best: Result, solver: str, deadline: float, seed: int, threads: int) -> Result:
    known = float(tasks.grid.ticks(best.makespan))
    whole_tasks, tick = _in_whole_ticks(tasks, known, _LONGEST_EXACT if solver == "cp-sat" else _LONGEST_FLOATING)
    # Only better schedules are of use, so a proof that the model has no solution closes the gap.
    most = known - 1 if tick is None else math.ceil(known / tick)
    bound, outcome, interrupted = bound_in_ticks(whole_tasks, True), None, False
    try:
        if bound <= most:
            model = ShopModel(whole_tasks, bound, most, whole_starts=solver == "cp-sat")
            outcome, interrupted = _run(model.model, solver, deadline - time.perf_counter(), seed, threads)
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


def _run(model: mathopt.Model, solver: str, seconds: float, seed: int, threads: int) -> tuple[Any, bool]:
    """The solver works in a thread, so that this one can hear Ctrl-C. Returns its outcome, and whether that came."""
    parameters = mathopt.SolveParameters(
        time_limit=datetime.timedelta(seconds=min(max(seconds, 0.001), 1e9)),
        random_seed=seed % 2**31,
        relative_gap_tolerance=0.0,
        absolute_gap_tolerance=0.0,
        # HiGHS takes its threads from a setting of the whole process.
        threads=None if solver == "highs" else threads if solver != "scip" else 1,
    )
    _tune_cp_sat(parameters.cp_sat, threads)
    interrupter = SolveInterrupter()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(mathopt.solve, model, SOLVERS[solver], params=parameters, interrupter=interrupter)
        try:
            while wait([running], timeout=0.2).not_done:
                pass
        except KeyboardInterrupt:
            interrupter.interrupt()
            return running.result(), True
    return running.result(), False


def _tune_cp_sat(parameters: Any, threads: int) -> None:
    parameters.mip_max_bound, parameters.catch_sigint_signal = 10.0 * _LONGEST_EXACT, False
    # Big-M rows make a weak linear relaxation, so the few threads of a small machine all search without it.
    parameters.new_linear_propagation = False
    if threads <= 4:
        parameters.linearization_level = 0
        parameters.num_full_subsolvers = threads
        parameters.subsolvers.extend(["no_lp", "quick_restart_no_lp"])
