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
from jsagv_env.engine import Watch, fleet_load, run_interruptibly, thread_count

from .runners import Conditions, run_agent

AUTO_SECONDS = 5.0
# Shares of the time that is left.
_RULES, _AGENT, _SECOND_AGENT, _BEFORE_PROOF, _PROOF = 0.05, 0.5, 0.3, 0.3, 0.7
_BEAM, _TRIAL, _WIDER_BEAM, _POLISH = 0.9, 0.1, 0.6, 0.6
# Between these numbers of operations an agent's beam always gets a thread, for up to so many seconds.
_TINY, _SMALL, _BEAM_SECONDS = 8, 60, 0.8
# A larger shop tries it if a second is enough for a few passes, and its fleet is this busy beside its machines.
_BEAM_OPERATIONS, _BUSY_FLEET = 2000, 1.0
_NEAR = 1.01  # a beam gains more from more time than the search does
# The sizes of model that the solver tends to finish in seconds, with AGVs and without.
_PROVABLE, _PROVABLE_WITHOUT_FLEET = 1200, 500
_LEAST_RULES_SECONDS = 0.005  # enough for all rules on a small shop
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
    seconds = max(_RULES * watch.left(), _LEAST_RULES_SECONDS) if watch.deadline < math.inf else None
    best = best_rule(shop, None, c.objective, seconds)
    watch.note(best.value)
    if best.interrupted:
        watch.interrupt()
    if shop.operation_count > _SMALL and watch.closing(shop).closing(shop).left():
        began, agent = watch.elapsed(), "ppo-flex" if c.objective == "makespan" else "ppo-dynamic-direct"
        best = _better(best, _agent(agent, shop, c, watch.part(_AGENT * watch.left()), search=False))
        # Without a choice of machines, the older agent is often the better start.
        if agent == "ppo-flex" and shop.max_options == 1 and watch.elapsed() - began < _SECOND_AGENT * watch.left():
            best = _better(best, _agent("ppo-direct", shop, c, watch.part(_AGENT * watch.left()), search=False))
    return dataclasses.replace(best, note="")


def _agent(name: str, shop: Instance, c: Conditions, watch: Watch, search: bool) -> Result:
    return dataclasses.replace(run_agent(load_agent(name), shop, c._replace(scenario=None), watch, search), note="")


def _search(first: Result, c: Conditions, watch: Watch, moves: int | None) -> Result:
    if moves is None and c.objective == "makespan":
        first = _with_beam(first, c, watch)
    return improved(first, watch, c.seed, moves, thread_count(c.threads))


def _with_beam(first: Result, c: Conditions, watch: Watch) -> Result:
    """An agent's beam beats the search on small shops in little time, and on many where the AGVs are the bottleneck."""
    shop, size = first.instance, first.instance.operation_count
    if size <= _TINY or not shop.distances.any():
        return first
    if size <= _SMALL:
        return _better(*_race(first, c, watch.part(min(_BEAM_SECONDS, _BEAM * watch.left()))))
    if size > _BEAM_OPERATIONS * min(1.0, watch.left()) or fleet_load(shop) < _BUSY_FLEET:
        return first
    searched, beam = _race(first, c, watch.part(_TRIAL * watch.left()))
    if searched.status == "optimal" or beam.makespan > _NEAR * searched.makespan:
        return _better(searched, beam)
    best = _better(*_race(searched, c, watch.part(_WIDER_BEAM * watch.left())), beam)
    return improved(best, watch.part(_POLISH * watch.left()), c.seed, None, thread_count(c.threads), polish=True)


def _race(first: Result, c: Conditions, watch: Watch) -> tuple[Result, Result]:
    """What the search makes of ``first``, and the agent's beam, which gets one thread."""
    threads, beam = thread_count(c.threads), partial(_agent, "ppo-flex", first.instance, c, search=True)

    def search() -> Result:
        found = improved(first, watch, c.seed + 2, None, max(1, threads - 1))
        if found.status == "optimal":
            watch.end()
        return found

    if threads == 1:
        found = beam(watch.part(watch.left() / 2))
        return search(), found
    works: list[Callable[[], Result]] = [search, partial(beam, watch)]
    searched, found = run_interruptibly(works, watch.interrupt)[0]
    return searched, found
