"""The solvers behind MathOpt, and how each is run."""

import contextlib
import ctypes
import datetime
import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache, partial
from pathlib import Path
from typing import Any

import ortools
from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from jsagv_env import InputError
from jsagv_env.compiled import Deadline, run_interruptibly
from jsagv_env.problem.errors import unknown

SOLVERS = {
    "cp-sat": mathopt.SolverType.CP_SAT,
    "highs": mathopt.SolverType.HIGHS,
    "scip": mathopt.SolverType.GSCIP,
    "gurobi": mathopt.SolverType.GUROBI,
}
_REASON = mathopt.TerminationReason
_WITH_A_BOUND = _REASON.OPTIMAL, _REASON.FEASIBLE, _REASON.NO_SOLUTION_FOUND
# MathOpt raises the first two when a solver fails, and in some versions the third while it words that error.
_FAILURES = RuntimeError, ValueError, AttributeError


def available_solver(solver: str) -> str:
    """The name in ``SOLVERS`` of that ``solver``, if it can be used here."""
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


def longest_ticks(solver: str) -> int:
    """Beyond so many ticks, a floating-point solver's tolerance times a big M could reach a tick."""
    return 10**9 if solver == "cp-sat" else 10**5


def run_solver(
    model: mathopt.Model,
    solver: str,
    seconds: float,
    seed: int,
    threads: int,
    deadline: Deadline,
    tell: Callable[[Any], None],
) -> Any:
    """The solver's outcome, or ``None`` if it failed or was left behind. CP-SAT gives each new solution to ``tell``."""
    try:
        return _run(model, solver, seconds, seed, threads, deadline, tell)
    except _FAILURES:
        return None


def bound_of(outcome: Any) -> float | None:
    """The lower bound in an ``outcome``, if it is finite and the solver stands by it."""
    if outcome is None or outcome.termination.reason not in _WITH_A_BOUND:
        return None
    bound = outcome.termination.objective_bounds.dual_bound
    return bound if math.isfinite(bound) else None


def _run(
    model: mathopt.Model,
    solver: str,
    seconds: float,
    seed: int,
    threads: int,
    deadline: Deadline,
    tell: Callable[[Any], None],
) -> Any:
    parameters = mathopt.SolveParameters(
        time_limit=datetime.timedelta(seconds=min(max(seconds, 0.001), 1e9)),
        random_seed=seed % 2**31,
        relative_gap_tolerance=0.0,
        absolute_gap_tolerance=0.0,
        # HiGHS takes its threads from a setting of the whole process.
        threads=None if solver == "highs" else threads if solver != "scip" else 1,
        # That of HiGHS has declared a feasible model infeasible, which would count as a proof.
        presolve=mathopt.Emphasis.OFF if solver == "highs" else None,
    )
    _tune_cp_sat(parameters.cp_sat, threads)
    interrupter = SolveInterrupter()
    heard = interrupter if solver != "scip" or _hush_scip() else None
    solve = partial(mathopt.solve, model, SOLVERS[solver], params=parameters, interrupter=heard)
    if solver == "highs":
        return _run_deaf(solve, deadline)

    def on_solution(data: Any) -> Any:
        tell(data.solution)
        return mathopt.CallbackResult()

    if solver == "cp-sat":
        solve = partial(
            solve, callback_reg=mathopt.CallbackRegistration(events={mathopt.Event.MIP_SOLUTION}), cb=on_solution
        )
    (outcome,), interrupted = run_interruptibly([solve], interrupter.interrupt)
    if interrupted:
        deadline.interrupt()
    return outcome


def _run_deaf(solve: Callable[[], Any], deadline: Deadline) -> Any:
    """HiGHS hears no interrupt, so at Ctrl-C it is left to run out its time in a thread of its own."""
    outcome: Future[Any] = Future()

    def work() -> None:
        try:
            outcome.set_result(solve())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        while wait([outcome], timeout=0.2).not_done:
            pass
    except KeyboardInterrupt:
        deadline.interrupt()
        return None
    return outcome.result()


def _tune_cp_sat(parameters: Any, threads: int) -> None:
    parameters.mip_max_bound, parameters.catch_sigint_signal = 10.0 * longest_ticks("cp-sat"), False
    # Big-M rows make a weak linear relaxation, so the few threads of a small machine all search without it.
    parameters.new_linear_propagation = False
    if threads <= 4:
        parameters.linearization_level = 0
        parameters.num_full_subsolvers = threads
        parameters.subsolvers.extend(["no_lp", "quick_restart_no_lp"])


@cache
def _hush_scip() -> bool:
    """Given an interrupter, OR-Tools makes SCIP print a harmless ERROR. True failures still raise."""
    for library in Path(ortools.__file__).with_name(".libs").glob("*scip*"):
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(str(library)).SCIPmessageSetErrorPrinting(None, None)
            return True
    return False
