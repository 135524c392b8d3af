"""Many runs of the live shop."""

import dataclasses
import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from jsagv_agents import SHIPPED, Agent, LiveAgent
from jsagv_agents.live.scoring import Scoring
from jsagv_env import InputError, LiveRules, Scenario, Schedule
from jsagv_env.live.lanes import LiveLanes
from jsagv_env.live.playing import Play, Setting
from jsagv_env.live.rules import LIVE, LIVE_DIRECT, rule_list
from jsagv_env.live.simulation import Outcome, run_all
from jsagv_env.live.streams import STREAMS, expect_objective, is_stream, stream_or_shop
from jsagv_env.problem.errors import shown, whole
from jsagv_env.problem.scenario import get_scenario

from ..methods.conditions import Conditions
from ..methods.own_policy import Episode, Policy, can_act, checked_policy, make_env
from ..methods.policies import live_player
from ..methods.registry import entries_of, load_method_file
from ..methods.workers import executor, threads_per_task
from .runs import Runs

Player = LiveRules | Scoring | Policy
_TASKS_A_WORKER = 8  # so that none is left with much to do when the others are through
_CLUSTER_WORKERS = 32  # as a guess
Runner = Callable[[Setting, Sequence[tuple[Player, int]]], list[Outcome]]  # each run has its player and its seed


def simulate(
    stream: Any = "live-agv",
    rules: Any = LIVE,
    seeds: Iterable[int] | int = 10,
    scenario: Scenario | str | None = None,
    *,
    objective: str = "flow_time",
    warm_up: int | None = None,
    jobs: int | None = None,
    plan: Schedule | None = None,
    threads: int | None = None,
    workers: int = 1,
    dask: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Runs:
    """Play the live shop with each of some rules, on the same arrivals and luck.

    Parameters
    ----------
    stream
        A ``Stream``, a name in ``STREAMS``, or a shop as ``load_instance`` takes it.
    rules
        A list, or a dict by name, of ``LiveRules``, names such as "SPT+STT", sequencing expressions, agents and
        ``Policy`` objects. "live" stands for all named pairs.
    seeds
        The seeds, or how many from 0 on.
    scenario
        Adds noise and breakdowns.
    objective
        What agents and policies aim at, and the table is sorted by: "flow_time" or "tardiness".
    warm_up, jobs
        The first so many jobs are not measured, and the next so many are. By default as the stream says, and all
        jobs of a shop.
    plan
        A schedule of the shop, for the fields ``PLANNED`` and ``AS_PLANNED``.
    threads
        By default all cores.
    workers, dask
        As in ``evaluate``.
    progress
        Called with the number of finished runs, and of all; perhaps from another thread.
    **options
        Arguments of the stream, such as ``utilisation``, or options of ``load_instance``.
    """
    setting = setting_of(stream, scenario, warm_up, jobs, options)
    expect_objective(setting.source, objective)
    names, players = _players(rules, plan, objective, setting.scenario)
    seeds = checked_seeds(seeds)
    runs = list(itertools.product(players, seeds))
    for player in players if workers != 1 or dask else ():
        if isinstance(player, LiveRules):
            Play(setting, [player])  # a fault here would fail on every worker
    counter = itertools.count(1)

    def count() -> None:
        if progress:
            progress(next(counter), len(runs))

    with runner(objective, threads, workers, dask, count=count) as play:
        outcomes = play(setting, runs)
    rows = [outcomes[first : first + len(seeds)] for first in range(0, len(runs), len(seeds))]
    title = stream if isinstance(stream, str) and stream in STREAMS else setting.source.name
    return Runs(title, names, seeds, rows, objective)


def setting_of(stream: Any, scenario: Any, warm_up: int | None, jobs: int | None, options: dict[str, Any]) -> Setting:
    scenario = None if scenario is None else get_scenario(scenario)
    if is_stream(stream):
        return Setting(stream_or_shop(stream, warm_up=warm_up, jobs=jobs, **options), scenario)
    return Setting(stream_or_shop(stream, **options), scenario, warm_up or 0, jobs)


def checked_seeds(seeds: Iterable[int] | int) -> list[int]:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        seeds = range(whole(seeds, "the number of seeds", least=1))
    found = [whole(seed, "a seed") for seed in seeds]
    if not found:
        raise InputError("no seed was given")
    return found


def _players(
    rules: Any, plan: Schedule | None, objective: str, scenario: Scenario | None
) -> tuple[list[str], list[Player]]:
    names, players = list[str](), list[Player]()
    for name, given in entries_of(dict(rules) if isinstance(rules, Mapping) else rules):
        if isinstance(given, os.PathLike) or (isinstance(given, str) and (given in SHIPPED or os.path.exists(given))):
            name, given = name or os.fspath(given), load_method_file(given)
        if isinstance(given, Agent):
            if not isinstance(given, LiveAgent):
                raise InputError(
                    f"{name or 'this agent'} books ahead; the live shop's agents are ppo-live and live-direct"
                )
            players.append(live_player(given, objective, scenario))
            names.append(name or "agent")
            continue
        if isinstance(given, Policy) or can_act(given):
            players.append(policy := _live_policy(given if isinstance(given, Policy) else Policy(given)))
            names.append(name or getattr(policy.act, "__name__", type(policy.act).__name__))
            continue
        for each in (found := rule_list(given)):
            players.append(dataclasses.replace(each, plan=plan) if plan and not each.plan else each)
            names.append(name if name and len(found) == 1 else each.name)
    if not players:
        raise InputError("no rules were given")
    return names, players


def _live_policy(policy: Policy) -> Policy:
    """Here, the usual action spaces are those of the live shop."""
    if isinstance(policy.rules, str):
        policy = policy._replace(rules={"paper": LIVE, "direct": LIVE_DIRECT}.get(policy.rules, policy.rules))
    return checked_policy(policy)


@contextmanager
def runner(
    objective: str,
    threads: int | None,
    workers: int,
    dask: str | None,
    tasks_a_worker: int = _TASKS_A_WORKER,
    count: Callable[[], None] = lambda: None,
) -> Iterator[Runner]:
    """Gives a function that plays runs, here or on workers. It calls ``count`` after each."""
    if whole(workers, "workers", least=1) == 1 and not dask:
        yield lambda setting, runs: _play(setting, runs, objective, threads, count)
        return
    own_threads, tasks = (
        threads or threads_per_task(workers, dask),
        tasks_a_worker * (_CLUSTER_WORKERS if dask else workers),
    )

    def share_out(setting: Setting, runs: Sequence[tuple[Player, int]]) -> list[Outcome]:
        size, outcomes = -(-len(runs) // tasks), {}
        parts = {first: runs[first : first + size] for first in range(0, len(runs), size)}
        for entry in execute(
            [partial(_task, first, setting, part, objective, own_threads) for first, part in parts.items()]
        ):
            outcomes[entry["first"]] = entry["outcomes"]
            for _ in entry["outcomes"]:
                count()
        return [outcome for first in parts for outcome in outcomes[first]]

    with executor(workers, dask) as execute:
        yield share_out


def _task(first: int, *arguments: Any) -> dict[str, Any]:
    return {"first": first, "outcomes": _play(*arguments)}


def _play(
    setting: Setting,
    runs: Sequence[tuple[Player, int]],
    objective: str,
    threads: int | None,
    count: Callable[[], None] = lambda: None,
) -> list[Outcome]:
    compiled = [(player, seed) for player, seed in runs if not isinstance(player, Policy)]
    found = iter(run_all(setting, compiled, Outcome.of, threads, count) if compiled else ())
    outcomes = []
    for player, seed in runs:
        if isinstance(player, Policy):
            outcomes.append(_play_policy(player, setting, objective, seed))
            count()
        else:
            outcomes.append(next(found))
    return outcomes


def _play_policy(policy: Policy, setting: Setting, objective: str, seed: int) -> Outcome:
    conditions = Conditions(scenario=setting.scenario, objective=objective)
    with closing(make_env(policy, setting.source, conditions)) as env:
        lanes = env.unwrapped.core.batch  # type: ignore[attr-defined]
        if not isinstance(lanes, LiveLanes):
            raise InputError(f"simulate needs a policy for the live shop, not one for {shown(env.unwrapped)}")
        lanes.measured = setting.warm_up, setting.jobs
        episode = Episode(policy, env, setting.source, seed)
        while not episode.step():
            pass
        return Outcome.of(lanes.plays[0])
