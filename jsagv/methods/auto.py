"""The methods that plan ahead: the search, the MILP, and ``auto``, which spends its time on all that can help."""

import contextlib
import dataclasses
from collections.abc import Callable
from functools import partial

from jsagv_agents import load_agent
from jsagv_baselines import best_rule
from jsagv_baselines.plans.ranking import standing
from jsagv_baselines.plans.tasks import QUICK_PAIRS, Tasks
from jsagv_baselines.search.driver import DEFAULT_SECONDS, POLISH, checked_moves, improved, opening_seconds
from jsagv_baselines.search.limits.jams import out_of_a_jam
from jsagv_env import Instance, Result, time_shares
from jsagv_env.compiled import Deadline, run_interruptibly, thread_count, uncounted
from jsagv_env.engine import fleet_load
from jsagv_env.problem.errors import JamError
from jsagv_env.problem.schedules.result import closing_seconds

from .conditions import Conditions
from .policies import run_agent
from .shares import SHARES

AUTO_SECONDS = 5.0
# Sizes, in operations.
_TINY = 8  # the search alone finds the optimum at once
_SMALL = 60  # up to here a beam ends within _BEAM_SECONDS, and a single pass is not worth loading an agent
_PROVABLE = 150  # beyond this, even counting the model's rows is a waste
_FLOW_SIZES = 40, 1000  # below, the MILP itself proves more; above, the program takes too long to build
_LAG_SIZE = 600  # beyond this, the solver does not get past the quick bound
_BEAM_SIZE = 2000  # for each second, up to one: what a few passes of an agent get through
_QUICK_PAIRS_WITHOUT_FLEET = 500  # as QUICK_PAIRS; without AGVs, fewer pairs make as hard a model
# Times, in seconds.
_BEAM_SECONDS = 0.8
_LEAST_RULES_SECONDS = 0.005  # enough for all rules on a small shop
_LEAST_PROOF_SECONDS = 0.02  # what a solver takes to start
_LEAST_FLOW_SECONDS, _LEAST_LAG_SECONDS = 1.5, 8.0  # with less, loading their solvers costs the search too much
# The fleet.
_BUSY_SHARE = 0.75  # of their time: AGVs that are busy for more are taken for the bottleneck
_BUSY_FLEET = 1.0  # its load ÷ that of the busiest machine; below this, the tabu search beats any beam
_NEAR = 1.01  # a beam that is this close to the search in the trial overtakes it later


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
    best = _better(*[given] if given else [], _opening(shop, c, deadline))
    tasks = _provable(shop, deadline)
    if tasks is None:
        return _search_and_bound(best, c, deadline)
    best = _search(best, c, deadline.part(min(SHARES.before_proof * deadline.left(), opening_seconds(tasks))), None)
    if (best.status != "optimal" or c.objective != "makespan") and deadline.left():
        with uncounted():
            from jsagv_baselines.milp.solve import prove

        share = SHARES.relaxed_proof if shop.fleet_limits else SHARES.proof
        best = prove(tasks, best, c.solver, deadline.part(share * deadline.left()), c.seed, thread_count(c.threads))
    if best.status != "optimal":
        best = improved(best, deadline, c.seed + 1, None, thread_count(c.threads))
    return dataclasses.replace(best, note="", interrupted=deadline.interrupted, history=tuple(deadline.history))


def _provable(shop: Instance, deadline: Deadline) -> Tasks | None:
    """The shop's tasks, if a proof is in reach."""
    if shop.operation_count > _PROVABLE or not SHARES.proof or deadline.left() < _LEAST_PROOF_SECONDS:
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
    seconds = max(SHARES.rules * deadline.left(), _LEAST_RULES_SECONDS) if deadline.limited else None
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
    if (
        shop.operation_count > _SMALL
        and SHARES.agent
        and not clogs
        and deadline.sparing(2 * closing_seconds(shop)).left()
    ):
        part = deadline.part(SHARES.agent * deadline.left())
        best = _better(best, _agent(_agent_for(shop, c.objective), shop, c, part, search=False))
    return dataclasses.replace(best, note="")


def _agent_for(shop: Instance, objective: str) -> str:
    return "ppo-flex" if objective == "makespan" and not shop.limits else "ppo-plant"


def _agent(name: str, shop: Instance, c: Conditions, deadline: Deadline, search: bool) -> Result:
    result = run_agent(load_agent(name), shop, c._replace(scenario=None), deadline, search)
    return dataclasses.replace(result, note="", finished_by="")


def _search(first: Result, c: Conditions, deadline: Deadline, moves: int | None) -> Result:
    if moves is None and c.objective == "makespan":
        first = _with_flows(first, c, deadline)
        part = deadline.part(SHARES.beam_with_limits * deadline.left()) if first.instance.limits else deadline
        if part.left():
            with contextlib.suppress(JamError):  # no agent can start in a jam
                first = _with_beam(first, c, part)
    return improved(first, deadline, c.seed, moves, thread_count(c.threads))


def _fleet_share(result: Result) -> float:
    """Of the time in which the AGVs are busy."""
    return time_shares(result.instance, result.schedule).fleet.busy


def _with_flows(first: Result, c: Conditions, deadline: Deadline) -> Result:
    """Their bound, where the AGVs are the bottleneck."""
    size = first.instance.operation_count
    if not _FLOW_SIZES[0] < size <= _FLOW_SIZES[1] or deadline.left() < _LEAST_FLOW_SECONDS:
        return first
    if first.status == "optimal" or not SHARES.flows or _fleet_share(first) < _BUSY_SHARE:
        return first
    with uncounted():
        from jsagv_baselines.milp.bounding import with_flows

    return with_flows(first, deadline, SHARES.flows * deadline.left(), c.seed, thread_count(c.threads))[0]


def _search_and_bound(first: Result, c: Conditions, deadline: Deadline) -> Result:
    """After the search, a part of a long time goes to the bound for shops whose machines are the bottleneck."""
    wanted = c.objective == "makespan" and first.instance.operation_count <= _LAG_SIZE and SHARES.lags
    if not wanted or deadline.left() < _LEAST_LAG_SECONDS or _fleet_share(first) > _BUSY_SHARE:
        return _search(first, c, deadline, None)
    best = _search(first, c, deadline.part((1 - SHARES.lags) * deadline.left()), None)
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
        if not SHARES.small_beam:
            return first
        return _better(*_race(first, c, deadline.part(min(_BEAM_SECONDS, SHARES.small_beam * deadline.left()))))
    if size > _BEAM_SIZE * min(1.0, deadline.left()) or fleet_load(shop) < _BUSY_FLEET or not SHARES.beam_trial:
        return first
    searched, beam = _race(first, c, deadline.part(SHARES.beam_trial * deadline.left()))
    if searched.status == "optimal" or beam.makespan > _NEAR * searched.makespan:
        return _better(searched, beam)
    best = _better(*_race(searched, c, deadline.part(SHARES.wider_beam * deadline.left())), beam)
    return improved(best, deadline.part(SHARES.polish * deadline.left()), c.seed, None, thread_count(c.threads), POLISH)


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
