"""The methods that make a schedule move by move: rules, random choices and agents."""

import dataclasses
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

import jsagv_baselines
from jsagv_agents import Agent, LiveAgent, uniform_guide
from jsagv_agents.beam import Guide, schedule_below
from jsagv_agents.live.scoring import Scoring
from jsagv_agents.passes import action_space, one_pass
from jsagv_agents.scorer import Scorer
from jsagv_env import SCENARIOS, Instance, LiveRules, Result, RuleSet, Scenario, objective_value
from jsagv_env.compiled import Deadline
from jsagv_env.engine import SHARE, Batch, episodes, pack
from jsagv_env.live.playing import Setting
from jsagv_env.live.readout import MEASURE_OF, measures_of
from jsagv_env.live.simulation import live_schedule, run_all
from jsagv_env.problem.schedules.result import closing_seconds
from jsagv_env.rules import default_rules, pair

from .conditions import Conditions
from .own_policy import Policy, run_own_policy


def run_pair(one: RuleSet, shop: Instance, c: Conditions) -> Result:
    if c.scenario is None:
        return jsagv_baselines.solve_pair(shop, one.names[0], one)
    return _play(_episode(shop, one, c), lambda _: 0, None, c, c._replace(time_limit=None).deadline())


def run_live(rules: LiveRules, shop: Instance, c: Conditions) -> Result:
    return Result(shop, rules.name, live_schedule(shop, rules, c.scenario, c.seed))


def run_live_agent(agent: LiveAgent, shop: Instance, c: Conditions) -> Result:
    player = live_player(agent, c.objective, c.scenario)
    if isinstance(player, Policy):
        return run_own_policy(player, None, shop, c)
    return Result(shop, "policy", live_schedule(shop, player, c.scenario, c.seed))


def live_player(agent: LiveAgent, objective: str, scenario: Scenario | None) -> Scoring | Policy:
    """A scorer plays inside the compiled loop, and a selector in its environment."""
    objective = agent.aim_for(objective)
    if agent.pairs:
        return Policy(agent, agent.pairs, partial(agent.make_env, "EX11", scenario=scenario, objective=objective))
    return Scoring.of(agent.weights, objective)


def run_best_live_rule(rules: Sequence[LiveRules], shop: Instance, c: Conditions) -> Result:
    values = run_all(Setting(shop, c.scenario), [(each, c.seed) for each in rules], measures_of, c.threads)
    best = rules[int(np.argmin([each[MEASURE_OF[c.objective]] for each in values]))]
    note = best.name + (", chosen in hindsight" if c.scenario else "")
    return dataclasses.replace(run_live(best, shop, c), note=note)


def run_best_rule(rules: RuleSet | None, shop: Instance, c: Conditions) -> Result:
    deadline = c.deadline().sparing(closing_seconds(shop))
    if c.scenario is None:
        return jsagv_baselines.best_rule(shop, rules, c.objective, c.time_limit and deadline.left())
    rules, results = rules or default_rules([shop], c.objective), dict[str, Result]()
    for name in rules.names:
        results[name] = run_pair(pair(name, rules), shop, c)
        if results[name].interrupted or deadline.left() < deadline.elapsed() / len(results):
            break
    best = min(results, key=lambda name: objective_value(shop, results[name].schedule, c.objective))
    interrupted = any(result.interrupted for result in results.values())
    return dataclasses.replace(results[best], note=f"{best}, chosen in hindsight", interrupted=interrupted)


def run_random(rules: RuleSet | None, shortlist: bool, shop: Instance, c: Conditions) -> Result:
    # A stream of its own, apart from the one that draws the luck.
    deadline, rng = c.deadline(), np.random.default_rng([c.seed, 1])
    batch = _episode(shop, rules, c, **action_space(shop, rules, shortlist, shortlist))
    shop_width, width = batch.widths

    def act(observation: np.ndarray) -> int:
        legal = np.flatnonzero(observation[shop_width + SHARE :: width])
        return int(legal[rng.integers(len(legal))])

    return _play(batch, act, uniform_guide, c, deadline, shortlist)


def run_agent(
    agent: Agent, shop: Instance, c: Conditions, deadline: Deadline | None = None, search: bool = True
) -> Result:
    """With a time limit, and if it may ``search``, a beam follows the greedy pass."""
    deadline, c = deadline or c.deadline(), c._replace(scenario=c.scenario or SCENARIOS["calm"]) if agent.dynamic else c
    batch = _episode(shop, agent.rules, c, **action_space(shop, agent.rules, agent.wide, agent.shortlist, agent.plant))
    return _play(batch, Scorer(agent.network.packed, batch).best, agent.network if search else None, c, deadline)


def _episode(shop: Instance, rules: RuleSet | None, c: Conditions, **space: Any) -> Batch:
    return episodes([shop], rules, c.scenario, c.objective, [c.seed], **space)


def _play(
    batch: Batch,
    act: Callable[[Any], int],
    guide: Guide | None,
    c: Conditions,
    deadline: Deadline,
    shortlist: bool = False,
) -> Result:
    """One pass, and with a guide the beam search in the time that is left."""
    shop = batch.instance(0)
    deadline = deadline.sparing(closing_seconds(shop))
    rule, better = one_pass(batch, act, c.objective, deadline), None
    if guide and deadline.limited and c.scenario is None and c.objective == "makespan":
        deadline.note(makespan := pack(shop).grid.times(batch.standing().makespan.item(0)))
        better = schedule_below(makespan, shop, batch.rules, guide, deadline, c.seed, shortlist=shortlist)
    return Result(
        shop,
        "policy",
        better or batch.schedule(0),
        note=f"finished by {rule}" if rule else "",
        interrupted=deadline.interrupted,
        objective=c.objective,
        history=tuple(deadline.history),
        finished_by="" if better else rule,
    )
