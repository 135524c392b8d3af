"""How each kind of method makes a schedule."""

import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import jsagv_baselines
from jsagv_agents import Agent, beam_search, uniform_guide
from jsagv_agents.beam import Guide
from jsagv_env import SCENARIOS, Instance, Result, RuleSet, Scenario, check, objective_value
from jsagv_env.engine import RESET, SHARE, clock, episodes
from jsagv_env.envs.core import checked_action
from jsagv_env.envs.observations import ObservationLayout
from jsagv_env.rules import pair


class Conditions(NamedTuple):
    time_limit: float | None = None
    seed: int = 0
    scenario: Scenario | None = None
    objective: str = "makespan"
    solver: str = "cp-sat"
    iterations: int | None = None
    threads: int | None = None


def checked(result: Result) -> Result:
    if violations := check(result.instance, result.schedule):
        raise RuntimeError(f"{result.method} made an infeasible schedule for {result.instance.name}: {violations[0]}")
    return result


def run_policy(act: Callable[[Any], Any], rules: RuleSet | None, shop: Instance, c: Conditions) -> Result:
    """One episode, with the observations and the luck that the environment gives after ``reset(seed=c.seed)``."""
    batch = episodes([shop], rules, c.scenario, c.objective, [c.seed])
    observation, _, done = batch.step_lane(0, RESET)
    while not done:
        observation, _, done = batch.step_lane(0, checked_action(act(observation), batch.actions))
    return Result(shop, "policy", batch.schedule(0))


def run_pair(one: RuleSet, shop: Instance, c: Conditions) -> Result:
    if c.scenario is None:
        return jsagv_baselines.solve_pair(shop, one.names[0], one)
    return run_policy(lambda _: 0, one, shop, c)


def run_best_rule(rules: RuleSet, shop: Instance, c: Conditions) -> Result:
    if c.scenario is None and c.objective == "makespan":
        return jsagv_baselines.best_rule(shop, rules)
    results = {name: run_pair(pair(name, rules), shop, c) for name in rules.names}
    best = min(results, key=lambda name: objective_value(shop, results[name].schedule, c.objective))
    return dataclasses.replace(results[best], note=best if c.scenario is None else f"{best}, chosen in hindsight")


def run_search(shop: Instance, c: Conditions) -> Result:
    return jsagv_baselines.search(shop, c.time_limit, c.seed, c.iterations, c.threads)


def run_milp(shop: Instance, c: Conditions) -> Result:
    from jsagv_baselines.milp import solve_milp

    return solve_milp(shop, c.time_limit, c.seed, c.solver, c.threads)


def run_random(rules: RuleSet | None, shop: Instance, c: Conditions) -> Result:
    # A stream of its own, apart from the one that draws the luck.
    rng = np.random.default_rng([c.seed, 1])

    def act(observation: np.ndarray) -> Any:
        rows = ObservationLayout.fitting(len(observation), c.scenario is not None).split(observation)[1]
        legal = np.flatnonzero(rows[:, SHARE])
        return legal[rng.integers(len(legal))]

    return _improved(act, uniform_guide, rules, shop, c)


def run_agent(agent: Agent, shop: Instance, c: Conditions) -> Result:
    if agent.dynamic:
        return run_policy(agent, agent.rules, shop, c._replace(scenario=c.scenario or SCENARIOS["calm"]))
    if c.scenario is not None:
        layout = ObservationLayout(len(agent.rules or ()), dynamic=True)
        return run_policy(lambda observation: agent(layout.static_part(observation[None])[0]), agent.rules, shop, c)
    return _improved(agent, agent.network, agent.rules, shop, c)


def _improved(act: Callable[[Any], Any], guide: Guide, rules: RuleSet | None, shop: Instance, c: Conditions) -> Result:
    """One pass, and then the beam search in the time that is left."""
    searching = c.time_limit is not None and c.scenario is None and c.objective == "makespan"
    started = clock()
    result = run_policy(act, rules, shop, c)
    if not searching or c.time_limit is None:
        return result
    left = c.time_limit - (clock() - started)
    return dataclasses.replace(result, schedule=beam_search(shop, rules, guide, result.schedule, left, c.seed))
