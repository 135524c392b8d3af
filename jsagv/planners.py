"""The methods that plan ahead: the search, the MILP, and ``auto``, which spends its time on all that can help."""

import dataclasses
import math
import sys
from collections.abc import Callable
from functools import partial

from jsagv_agents import load_agent
from jsagv_baselines import best_rule
from jsagv_baselines.goal import expect_fit, standing
from jsagv_baselines.search.driver import DEFAULT_SECONDS, checked_moves, improved
from jsagv_baselines.tasks import Tasks
from jsagv_env import Instance, Result
from jsagv_env.engine import Watch, run_interruptibly, thread_count

from .runners import Conditions, run_agent

AUTO_SECONDS = 5.0
_AGENTS = {"makespan": "ppo-flex", "tardiness": "ppo-dynamic", "flow_time": "ppo-dynamic"}
# Shares of the time that is left.
_RULES, _AGENT, _BEAM, _BEFORE_PROOF, _PROOF = 0.05, 0.5, 0.9, 0.3, 0.7
# Up to so many operations an agent's beam rivals the search, for up to so many seconds; beyond, its pass is a start.
_SMALL, _BEAM_SECONDS = 60, 0.8
# The sizes of model that the solver tends to finish in seconds, with AGVs and without.
_PROVABLE, _PROVABLE_WITHOUT_FLEET = 1200, 500
_IMPORT_SECONDS = 1.0  # of the solvers


def run_search(shop: Instance, c: Conditions) -> Result:
    moves = checked_moves(c.time_limit, c.iterations)
    watch = c.watch(None if moves else DEFAULT_SECONDS)
    return _search(_given(shop, c) or _opening(shop, c, watch), c, watch, moves)


def run_milp(shop: Instance, c: Conditions) -> Result:
    from jsagv_baselines.milp.solve import DEFAULT_SECONDS, solve_milp

    watch = c.watch(DEFAULT_SECONDS)
    return solve_milp(shop, None, c.seed, c.solver, c.threads, objective=c.objective, initial=c.initial, watch=watch)


def run_auto(shop: Instance, c: Conditions) -> Result:
    watch, given = c.watch(AUTO_SECONDS), _given(shop, c)
    best = _better(*[given] if given else [], _opening(shop, c, watch))
    tasks = _provable(shop, watch)
    if tasks is None:
        return _search(best, c, watch, None)
    best = _search(best, c, watch.part(min(_BEFORE_PROOF * watch.left(), 1e-5 * len(tasks.all) ** 3 + 0.02)), None)
    if (best.status != "optimal" or c.objective != "makespan") and watch.left():
        from jsagv_baselines.milp.solve import prove

        best = prove(tasks, best, c.solver, watch.part(_PROOF * watch.left()), c.seed, thread_count(c.threads))
    if best.status != "optimal":
        best = improved(best, watch, c.seed + 1, None, thread_count(c.threads))
    return dataclasses.replace(best, note="", interrupted=watch.interrupted, history=tuple(watch.history))


def _provable(shop: Instance, watch: Watch) -> Tasks | None:
    """The shop's tasks, if a proof is in reach."""
    if shop.operation_count > 150 or ("jsagv_baselines.milp" not in sys.modules and watch.left() < 2 * _IMPORT_SECONDS):
        return None
    tasks = Tasks.of(shop)
    return tasks if tasks.pairs <= (_PROVABLE if tasks.needs_fleet else _PROVABLE_WITHOUT_FLEET) else None


def _given(shop: Instance, c: Conditions) -> Result | None:
    if c.initial is None:
        return None
    expect_fit(shop, c.initial)
    return Result(shop, "initial", dataclasses.replace(c.initial, instance=shop.name), objective=c.objective)


def _better(*results: Result) -> Result:
    return min(results, key=lambda result: standing(result.instance, result.schedule, result.objective))


def _opening(shop: Instance, c: Conditions, watch: Watch) -> Result:
    """The best rule, or an agent's pass if that is better."""
    best = best_rule(shop, None, c.objective, _RULES * watch.left() if watch.deadline < math.inf else None)
    watch.note(best.value)
    if best.interrupted:
        watch.interrupt()
    if shop.operation_count > _SMALL and watch.closing(shop).closing(shop).left():
        best = _better(best, _agent(shop, c, watch.part(_AGENT * watch.left()), search=False))
    return dataclasses.replace(best, note="")


def _agent(shop: Instance, c: Conditions, watch: Watch, search: bool) -> Result:
    return run_agent(load_agent(_AGENTS[c.objective]), shop, c._replace(scenario=None), watch, search)


def _search(first: Result, c: Conditions, watch: Watch, moves: int | None) -> Result:
    """On a small shop with travel, one thread begins with an agent's beam."""
    shop, threads, seed = first.instance, thread_count(c.threads), c.seed
    if moves is None and c.objective == "makespan" and 8 < shop.operation_count <= _SMALL and shop.distances.any():
        side_by_side = watch.part(min(_BEAM_SECONDS, _BEAM * watch.left()) / (1 if threads > 1 else 2))

        def search_meanwhile() -> Result:
            found = improved(first, side_by_side, seed + 2, None, max(1, threads - 1))
            if found.status == "optimal":
                side_by_side.end()
            return found

        works: list[Callable[[], Result]] = [
            partial(_agent, shop, c, side_by_side, search=True),
            *[search_meanwhile] * (threads > 1),
        ]
        beam, *searched = run_interruptibly(works, watch.interrupt)[0]
        first = dataclasses.replace(_better(*searched, first, beam), note="")
    return improved(first, watch, seed, moves, threads)
