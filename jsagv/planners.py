"""The methods that plan ahead: the search, the MILP, and ``auto``, which spends its time on all that can help."""

import dataclasses
import math
import sys

from jsagv_agents import load_agent
from jsagv_baselines import best_rule
from jsagv_baselines.goal import expect_fit, standing
from jsagv_baselines.search.driver import DEFAULT_SECONDS, checked_moves, improved
from jsagv_baselines.tasks import Tasks
from jsagv_env import Instance, Result
from jsagv_env.engine import Watch, thread_count

from .runners import Conditions, run_agent

AUTO_SECONDS = 5.0
# Shares of the time that is left.
_RULES, _AGENT, _BEAM, _BEFORE_PROOF, _PROOF = 0.05, 0.5, 0.12, 0.3, 0.7
# On fewer operations, the search forgets its start at once.
_WORTH_AN_AGENT = 60
# The sizes of model that the solver tends to finish in seconds, with AGVs and without.
_PROVABLE, _PROVABLE_WITHOUT_FLEET = 1200, 500
_IMPORT_SECONDS = 1.0  # of the solvers


def run_search(shop: Instance, c: Conditions) -> Result:
    moves = checked_moves(c.time_limit, c.iterations)
    watch = c.watch(None if moves else DEFAULT_SECONDS)
    first = _given(shop, c) or _opening(shop, c, watch)
    return improved(dataclasses.replace(first, note=""), watch, c.seed, moves, thread_count(c.threads))


def run_milp(shop: Instance, c: Conditions) -> Result:
    from jsagv_baselines.milp.solve import DEFAULT_SECONDS, solve_milp

    watch = c.watch(DEFAULT_SECONDS)
    return solve_milp(shop, None, c.seed, c.solver, c.threads, objective=c.objective, initial=c.initial, watch=watch)


def run_auto(shop: Instance, c: Conditions) -> Result:
    watch, threads = c.watch(AUTO_SECONDS), thread_count(c.threads)
    given = _given(shop, c)
    best = _better(*filter(None, [given]), _opening(shop, c, watch))
    if _is_provable(shop, watch):
        from jsagv_baselines.milp.solve import prove

        tasks = Tasks.of(shop)
        short = min(_BEFORE_PROOF * watch.left(), 1e-5 * len(tasks.all) ** 3 + 0.02)
        best = improved(best, watch.part(short), c.seed, None, threads)
        best = prove(tasks, best, c.solver, watch.part(_PROOF * watch.left()), c.seed, threads)
    if best.status != "optimal" or not _is_provable(shop, None):
        best = improved(best, watch, c.seed + 1, None, threads)
    return dataclasses.replace(best, note="", interrupted=watch.interrupted, history=tuple(watch.history))


def _is_provable(shop: Instance, watch: Watch | None) -> bool:
    if shop.operation_count > 150:
        return False
    if watch and "jsagv_baselines.milp" not in sys.modules and watch.left() < 2 * _IMPORT_SECONDS:
        return False
    tasks = Tasks.of(shop)
    return tasks.pairs <= (_PROVABLE if tasks.needs_fleet else _PROVABLE_WITHOUT_FLEET)


def _given(shop: Instance, c: Conditions) -> Result | None:
    if c.initial is None:
        return None
    expect_fit(shop, c.initial)
    return Result(shop, "initial", dataclasses.replace(c.initial, instance=shop.name), objective=c.objective)


def _better(*results: Result) -> Result:
    return min(results, key=lambda result: standing(result.instance, result.schedule, result.objective))


def _opening(shop: Instance, c: Conditions, watch: Watch) -> Result:
    """The better of the best rule and an agent, which searches too where the AGVs matter."""
    timed = watch.deadline < math.inf
    best = best_rule(shop, None, c.objective, _RULES * watch.left() if timed else None)
    watch.note(best.value)
    if best.interrupted:
        watch.interrupt()
    if shop.operation_count < _WORTH_AN_AGENT or not watch.closing(shop).closing(shop).left():
        return best
    agent, c = load_agent(_AGENTS[c.objective]), c._replace(scenario=None, time_limit=None)
    began = watch.elapsed()
    best = _better(best, run_agent(agent, shop, c, watch.part(_AGENT * watch.left()), search=False))
    watch.note(best.value)
    if timed and c.objective == "makespan" and shop.distances.any() and _BEAM * watch.left() > 10 * (watch.elapsed() - began):
        best = _better(best, run_agent(agent, shop, c, watch.part(_BEAM * watch.left())))
    return best


_AGENTS = {"makespan": "ppo-direct", "tardiness": "ppo-dynamic", "flow_time": "ppo-dynamic"}
