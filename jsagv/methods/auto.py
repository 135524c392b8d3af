"""The methods that plan ahead: the search, the MILP, and ``auto``, which spends its time on all that can help."""

import contextlib
import dataclasses
from collections.abc import Callable
from functools import partial

from jsagv_agents import load_agent
from jsagv_baselines import best_rule
from jsagv_baselines.plans.goal import standing
from jsagv_baselines.plans.tasks import QUICK_PAIRS, Tasks
from jsagv_baselines.search.driver import DEFAULT_SECONDS, POLISH, REHEAT, checked_moves, improved
from jsagv_baselines.search.limits.jams import out_of_a_jam
from jsagv_baselines.search.limits.relaxing import by_relaxing
from jsagv_env import Instance, Result, time_shares
from jsagv_env.compiled import Deadline, run_interruptibly, thread_count, uncounted
from jsagv_env.engine import fleet_load
from jsagv_env.problem.errors import JamError
from jsagv_env.problem.schedules.result import closing_seconds

from .conditions import Conditions
from .policies import run_agent

AUTO_SECONDS = 5.0
# Shares of the time that is left.
_RULES, _AGENT, _SECOND_AGENT, _BEFORE_PROOF, _PROOF = 0.05, 0.5, 0.3, 0.3, 0.7
_BOUND, _FREE_AGVS = 0.35, 0.6  # for the MILP where it gives only a bound; for a shop without batteries and traffic
_BEAM, _TRIAL, _WIDER_BEAM, _POLISH = 0.9, 0.1, 0.6, 0.6
# Between these numbers of operations an agent's beam always gets a thread, for up to so many seconds.
_TINY, _SMALL, _BEAM_SECONDS = 8, 60, 0.8
# A larger shop tries it if a second is enough for a few passes, and its fleet is this busy beside its machines.
_BEAM_OPERATIONS, _BUSY_FLEET = 2000, 1.0
_BEAM_WITH_LIMITS = 0.3
_NEAR = 1.01  # a beam gains more from more time than the search does
_QUICK_PAIRS_WITHOUT_FLEET = 500
_FLOWS, _LAGS, _FIRST_ROUND = 0.1, 0.1, 0.7
_BUSY_SHARE = 0.75  # of their time: AGVs that are busy for more are taken for the bottleneck
_FLOW_SIZES, _LEAST_FLOW_SECONDS = (40, 1000), 1.5  # in operations
_LAG_OPERATIONS, _LEAST_LAG_SECONDS = 600, 8.0
_LEAST_RULES_SECONDS = 0.005  # enough for all rules on a small shop
_LEAST_PROOF_SECONDS = 0.02


def run_search(shop: Instance, c: Conditions) -> Result:
    moves = checked_moves(c.time_limit, c.iterations)
    deadline = c.deadline(None if moves else DEFAULT_SECONDS)
    return _search(_given(shop, c) or _opening(shop, c, deadline), c, deadline, moves)


def run_milp(shop: Instance, c: Conditions) -> Result:
    with uncounted():
        from jsagv_baselines.milp.solve import DEFAULT_SECONDS, solve_milp

    deadline = c.deadline(DEFAULT_SECONDS)
    return solve_milp(shop, None, c.seed, c.solver, c.threads, objective=c.objective, initial=c.initial, watch=deadline)


def run_auto(shop: Instance, c: Conditions) -> Result:
    deadline, given = c.deadline(AUTO_SECONDS), _given(shop, c)
    if shop.fleet_limits and not shop.places:
        return _from_free_agvs(_better(*[given] if given else [], _best_rule(shop, c, deadline)), c, deadline)
    return _auto(shop, given, c, deadline)


def _from_free_agvs(first: Result, c: Conditions, deadline: Deadline) -> Result:
    """Batteries and traffic seldom change which plans are good, and all tools are quicker without them."""
    part = deadline.part(_FREE_AGVS * deadline.sparing(2 * closing_seconds(first.instance)).left())
    if part.left() > closing_seconds(first.instance):
        first = by_relaxing(first, part, lambda start, time: _auto(start.instance, start, c, time))
    return improved(dataclasses.replace(first, note=""), deadline, c.seed, None, thread_count(c.threads), POLISH)


def _auto(shop: Instance, given: Result | None, c: Conditions, deadline: Deadline) -> Result:
    best = _better(*[given] if given else [], _opening(shop, c, deadline))
    tasks = _provable(shop, deadline)
    if tasks is None:
        return _search_and_bound(best, c, deadline)
    best = _search(
        best, c, deadline.part(min(_BEFORE_PROOF * deadline.left(), 1e-5 * len(tasks.all) ** 3 + 0.02)), None
    )
    if (best.status != "optimal" or c.objective != "makespan") and deadline.left():
        with uncounted():
            from jsagv_baselines.milp.solve import prove

        share = _BOUND if shop.fleet_limits else _PROOF
        best = prove(tasks, best, c.solver, deadline.part(share * deadline.left()), c.seed, thread_count(c.threads))
    if best.status != "optimal":
        best = improved(best, deadline, c.seed + 1, None, thread_count(c.threads))
    return dataclasses.replace(best, note="", interrupted=deadline.interrupted, history=tuple(deadline.history))


def _provable(shop: Instance, deadline: Deadline) -> Tasks | None:
    """The shop's tasks, if a proof is in reach."""
    if shop.operation_count > 150 or deadline.left() < _LEAST_PROOF_SECONDS:
        return None
    tasks = Tasks.of(shop)
    return tasks if tasks.pairs <= (QUICK_PAIRS if tasks.needs_fleet else _QUICK_PAIRS_WITHOUT_FLEET) else None


def _given(shop: Instance, c: Conditions) -> Result | None:
    if c.initial is None:
        return None
    return Result(shop, "initial", dataclasses.replace(c.initial, instance=shop.name), objective=c.objective)


def _better(*results: Result) -> Result:
    return min(results, key=lambda result: standing(result.instance, result.schedule, result.objective))


def _best_rule(shop: Instance, c: Conditions, deadline: Deadline) -> Result:
    seconds = max(_RULES * deadline.left(), _LEAST_RULES_SECONDS) if deadline.limited else None
    best = best_rule(shop, None, c.objective, seconds)
    deadline.note(best.value)
    if best.interrupted:
        deadline.interrupt()
    return best


def _opening(shop: Instance, c: Conditions, deadline: Deadline) -> Result:
    """The best rule, or an agent's pass if that is better."""
    try:
        best = _best_rule(shop, c, deadline)
    except JamError:
        return _given(shop, c) or Result(shop, "search", out_of_a_jam(shop), objective=c.objective)
    clogs = len(shop.jobs) > 2 * sum(shop.places.values()) > 0  # no agent has learnt to hold jobs back
    if shop.operation_count > _SMALL and not clogs and deadline.sparing(2 * closing_seconds(shop)).left():
        began, agent = deadline.elapsed(), _agent_for(shop, c.objective)
        best = _better(best, _agent(agent, shop, c, deadline.part(_AGENT * deadline.left()), search=False))
        # Without a choice of machines, the older agent is often the better start.
        is_quick = deadline.elapsed() - began < _SECOND_AGENT * deadline.left()
        if agent == "ppo-flex" and shop.max_options == 1 and is_quick:
            best = _better(best, _agent("ppo-direct", shop, c, deadline.part(_AGENT * deadline.left()), search=False))
    return dataclasses.replace(best, note="")


def _agent_for(shop: Instance, objective: str) -> str:
    return "ppo-flex" if objective == "makespan" and not shop.limits else "ppo-plant"


def _agent(name: str, shop: Instance, c: Conditions, deadline: Deadline, search: bool) -> Result:
    result = run_agent(load_agent(name), shop, c._replace(scenario=None), deadline, search)
    return dataclasses.replace(result, note="", finished_by="")


def _search(first: Result, c: Conditions, deadline: Deadline, moves: int | None) -> Result:
    if moves is None and c.objective == "makespan":
        first, rerouted = _with_flows(first, c, deadline)
        if rerouted:
            return _reheated(first, c, deadline)
        with contextlib.suppress(JamError):
            first = _with_beam(
                first, c, deadline.part(_BEAM_WITH_LIMITS * deadline.left()) if first.instance.limits else deadline
            )
    return improved(first, deadline, c.seed, moves, thread_count(c.threads))


def _fleet_share(result: Result) -> float:
    """Of the time in which the AGVs are busy."""
    return time_shares(result.instance, result.schedule).fleet.busy


def _with_flows(first: Result, c: Conditions, deadline: Deadline) -> tuple[Result, bool]:
    """Where the AGVs are the bottleneck. Also says whether the plan now has the machines that the flows chose."""
    size = first.instance.operation_count
    if not _FLOW_SIZES[0] < size <= _FLOW_SIZES[1] or deadline.left() < _LEAST_FLOW_SECONDS:
        return first, False
    if first.status == "optimal" or _fleet_share(first) < _BUSY_SHARE:
        return first, False
    with uncounted():
        from jsagv_baselines.milp.bounding import with_flows

    return with_flows(first, deadline, _FLOWS * deadline.left(), c.seed, thread_count(c.threads))


def _reheated(first: Result, c: Conditions, deadline: Deadline) -> Result:
    """In rounds that each begin from the best of all cores, and are cooler than the one before."""
    for turn, heat in enumerate((REHEAT, (REHEAT + POLISH) / 2)):
        part = deadline.part((1 if turn else _FIRST_ROUND) * deadline.left())
        first = improved(first, part, c.seed + turn, None, thread_count(c.threads), heat)
    return dataclasses.replace(first, seconds=deadline.elapsed())


def _search_and_bound(first: Result, c: Conditions, deadline: Deadline) -> Result:
    """After the search, a part of a long time goes to the bound for shops whose machines are the bottleneck."""
    wanted = c.objective == "makespan" and first.instance.operation_count <= _LAG_OPERATIONS
    if not wanted or deadline.left() < _LEAST_LAG_SECONDS or _fleet_share(first) > _BUSY_SHARE:
        return _search(first, c, deadline, None)
    best = _search(first, c, deadline.part((1 - _LAGS) * deadline.left()), None)
    if best.status != "optimal" and deadline.left():
        with uncounted():
            from jsagv_baselines.milp.bounding import with_lags

        best = with_lags(best, deadline.sparing(closing_seconds(best.instance)), c.seed, thread_count(c.threads))
    return dataclasses.replace(best, interrupted=deadline.interrupted, history=tuple(deadline.history))


def _with_beam(first: Result, c: Conditions, deadline: Deadline) -> Result:
    """An agent's beam beats the search on small shops in little time, and on many where the AGVs are the bottleneck."""
    shop, size = first.instance, first.instance.operation_count
    if size <= _TINY or not shop.distances.any() or shop.fleet_limits:
        return first
    if size <= _SMALL:
        return _better(*_race(first, c, deadline.part(min(_BEAM_SECONDS, _BEAM * deadline.left()))))
    if size > _BEAM_OPERATIONS * min(1.0, deadline.left()) or fleet_load(shop) < _BUSY_FLEET:
        return first
    searched, beam = _race(first, c, deadline.part(_TRIAL * deadline.left()))
    if searched.status == "optimal" or beam.makespan > _NEAR * searched.makespan:
        return _better(searched, beam)
    best = _better(*_race(searched, c, deadline.part(_WIDER_BEAM * deadline.left())), beam)
    return improved(best, deadline.part(_POLISH * deadline.left()), c.seed, None, thread_count(c.threads), POLISH)


def _race(first: Result, c: Conditions, deadline: Deadline) -> tuple[Result, Result]:
    """What the search makes of ``first``, and the agent's beam, which gets one thread."""
    name = _agent_for(first.instance, c.objective)
    threads, beam = thread_count(c.threads), partial(_agent, name, first.instance, c, search=True)

    def search() -> Result:
        found = improved(first, deadline, c.seed + 2, None, max(1, threads - 1))
        if found.status == "optimal":
            deadline.end()
        return found

    if threads == 1:
        found = beam(deadline.part(deadline.left() / 2))
        return search(), found
    works: list[Callable[[], Result]] = [search, partial(beam, deadline)]
    searched, found = run_interruptibly(works, deadline.interrupt)[0]
    return searched, found
