"""One shop, one method, one checked result."""

import dataclasses
import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from jsagv_baselines import follow_plan
from jsagv_baselines.plans.goal import expect_fit
from jsagv_env import Improvement, Instance, Result, RuleSet, Scenario, Schedule, load_instance, load_schedule
from jsagv_env.compiled import clock
from jsagv_env.formats.files import PathLike
from jsagv_env.problem.errors import real, whole
from jsagv_env.problem.scenario import get_scenario
from jsagv_env.problem.schedules.measures import objective_number

from .abilities import Ability, expect_able
from .conditions import Conditions, checked
from .registry import Method, get_method


def solve(
    shop: Instance | PathLike,
    method: Any = "best-rule",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    rules: RuleSet | str | None = None,
    scenario: Scenario | str | None = None,
    objective: str = "makespan",
    solver: str = "cp-sat",
    iterations: int | None = None,
    threads: int | None = None,
    initial: Schedule | PathLike | None = None,
    progress: Callable[[Improvement], object] | None = None,
) -> Result:
    """Schedule a shop with any method. The schedule in the result has passed ``check``.

    Parameters
    ----------
    shop
        An ``Instance``, a name or a path.
    method
        A name, a training run's folder, an ``Agent``, a ``Policy``, or a function or model that acts in one.
    time_limit
        In seconds. It makes an agent search; "auto" takes 5 by default, "search" 10 and "milp" 60.
    seed
        Fixes random choices, and a scenario's luck.
    rules
        The rule set of "best-rule", of a callable, and of a pair of your own rules. By default the paper's; for
        "best-rule", "flexible" where the shop has a choice, and "weighted" for tardiness and flow time.
    scenario
        What goes wrong. The schedule is then what happened.
    objective
        "makespan", "tardiness" or "flow_time".
    solver
        For "milp": "cp-sat", "highs", "scip" or "gurobi".
    iterations
        How many changes "search" tries, in place of a time limit.
    threads
        For "auto", "search" and "milp"; by default all cores.
    initial
        A schedule, or its file, from which those three methods start. The result is never worse.
    progress
        Called with each ``Improvement``, perhaps from another thread.
    """
    conditions = checked_conditions(time_limit, seed, scenario, objective, solver)
    chosen = get_method(method, rules)
    schedule = load_schedule(initial) if isinstance(initial, str | os.PathLike) else initial
    conditions = conditions._replace(iterations=iterations, threads=threads, initial=schedule, progress=progress)
    expect_able(chosen.name, chosen.abilities, conditions)
    shop = load_instance(shop)
    if schedule is not None:
        expect_fit(shop, schedule)
    return next(run_method(chosen, shop, conditions, [seed]))


def checked_conditions(
    time_limit: float | None, seed: int, scenario: Scenario | str | None, objective: str, solver: str
) -> Conditions:
    objective_number(objective)
    if solver != Conditions().solver:
        from jsagv_baselines.milp import available_solver

        available_solver(solver)
    return Conditions(
        None if time_limit is None else real(time_limit, "the time limit", positive=True),
        whole(seed, "the seed"),
        None if scenario is None else get_scenario(scenario),
        objective,
        solver,
    )


def run_method(method: Method, shop: Instance, conditions: Conditions, seeds: Sequence[int]) -> Iterator[Result]:
    """A result for each seed. Under a scenario, a method that plans ahead does so once."""
    conditions = conditions._replace(time_limit=method.time_limit or conditions.time_limit)
    plan: Result | None = None
    for seed in seeds:
        started = clock()
        if Ability.EVENTS not in method.abilities and conditions.scenario is not None:
            plan = plan or method.run(shop, conditions)
            followed = follow_plan(shop, plan.schedule, conditions.scenario, seed)
            note = f"a fixed plan with makespan {plan.makespan:g}"
            result = Result(shop, method.name, followed, seconds=plan.seconds, note=note, interrupted=plan.interrupted)
        else:
            result = method.run(shop, conditions._replace(seed=seed))
            result = dataclasses.replace(result, method=method.name, seconds=clock() - started)
        result = dataclasses.replace(result, objective=conditions.objective)
        yield checked(
            result
            if result.history
            else dataclasses.replace(result, history=(Improvement(result.seconds, result.value, result.bound),))
        )
