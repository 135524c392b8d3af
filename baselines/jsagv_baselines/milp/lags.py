"""A bound for shops whose machines are the bottleneck: the optimum with an AGV waiting for every trip."""

import math
from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from jsagv_env.compiled import Deadline, run_interruptibly

from ..plans.tasks import Tasks


def by_lags(tasks: Tasks, least: float, known: float, deadline: Deadline, seed: int, threads: int) -> float:
    """A bound from ``least`` up to a ``known`` makespan, in ticks. It leaves out changeovers and limits but waits."""
    if not tasks.grid.exact or least >= known or known > 2**40:
        return least
    solver, model = cp_model.CpSolver(), _model(tasks, math.floor(least), math.ceil(known))
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = deadline.left(), seed % 2**31
    solver.parameters.num_workers, solver.parameters.num_full_subsolvers = max(2, threads), max(2, threads)
    # These raise the bound, where the others would look for schedules.
    solver.parameters.subsolvers.extend(["objective_lb_search_no_lp", "no_lp"])
    solver.parameters.catch_sigint_signal, solver.parameters.use_lns = False, False

    def stop() -> None:
        deadline.interrupt()
        solver.stop_search()

    try:
        (status,), _ = run_interruptibly([lambda: solver.solve(model)], stop)
    except RuntimeError:
        return least
    # The known schedule is a solution, so any other status is a failure.
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
        return least
    bound = solver.best_objective_bound
    return max(least, math.ceil(bound - 1e-6)) if math.isfinite(bound) else least


def _model(tasks: Tasks, least: int, most: int) -> cp_model.CpModel:
    model, shop = cp_model.CpModel(), tasks.shop
    makespan = model.new_int_var(least, most, "makespan")
    intervals = {station: list[Any]() for station in tasks.by_machine}
    for job, (first, last) in enumerate(zip(tasks.firsts, tasks.lasts, strict=True)):
        ready: Any = int(tasks.releases[job])
        places: dict[int, Any] = {tasks.places[job]: True}
        for number in (n for n in range(first, last + 1) if not tasks.all[n].is_trip):
            task = tasks.all[number]
            start = model.new_int_var(int(tasks.heads[number]), most, "")
            end = model.new_int_var(0, most - int(tasks.tails[number]), "")
            uses = {station: model.new_bool_var("") if len(task.options) > 1 else True for station, _ in task.options}
            model.add_exactly_one(uses.values())
            model.add(end >= start + int(task.duration))
            for station, work in task.options:
                intervals[station].append(
                    model.new_optional_fixed_size_interval_var(start, int(work), uses[station], "")
                )
                model.add(end == start + int(work)).only_enforce_if(uses[station])
            _add_lag(model, tasks, ready, start, places, uses)
            ready, places = end + int(task.wait), uses
        _add_lag(
            model, tasks, ready, makespan, places, {shop.station_number[shop.sink]: True} if shop.return_trip else {}
        )
    for own in intervals.values():
        model.add_no_overlap(own)
    model.minimize(makespan)
    return model


def _add_lag(model: cp_model.CpModel, tasks: Tasks, ready: Any, start: Any, origins: Any, goals: Any) -> None:
    lags = {pair: int(tasks.loaded(*pair)) for pair in product(origins, goals)}
    least = min(lags.values(), default=0)
    model.add(start >= ready + least)
    for (origin, goal), lag in lags.items():
        if lag > least:
            model.add(start >= ready + lag).only_enforce_if([origins[origin], goals[goal]])
