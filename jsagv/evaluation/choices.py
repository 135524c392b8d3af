"""Which pair a rule selector picks in which situation."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from jsagv_agents import LiveAgent
from jsagv_env import SCENARIOS, InputError, Instance, RuleSet, Scenario, Stream
from jsagv_env.engine import LIMIT
from jsagv_env.envs.live_core import LiveCore
from jsagv_env.envs.observations import ObservationLayout
from jsagv_env.formats.files import PathLike, write_csv
from jsagv_env.live.streams import is_stream, stream_or_shop
from jsagv_env.problem.errors import whole

from ..methods.abilities import expect_able
from ..methods.conditions import Conditions
from ..methods.own_policy import Episode, Policy, make_env
from ..methods.policies import live_player
from ..methods.registry import Method, get_method
from ..methods.solving import checked_conditions
from .shops import load_shops


@dataclass(frozen=True, repr=False, eq=False)
class Choices:
    """The choices that a selector has made, as ``choices`` returns them.

    Parameters
    ----------
    pairs
        The names of the actions.
    columns
        A table with a row for each step, as arrays by heading: ``instance``, ``seed``, ``step``, the ``pair`` that was
        chosen, the number of different ``moves`` that the pairs offered, and the observation's shop fields,
        not squashed. Then each pair has a column, which is 1 where it offered the move that was made. In the live
        shop, that is only the pair that was chosen.
    """

    pairs: tuple[str, ...]
    columns: dict[str, np.ndarray]

    def agreement(self, where: Any = True) -> dict[str, float]:
        """For each pair, the share of the steps at which it offered the move that was made.

        Only steps with more than one move count, and only those that the mask ``where`` selects.
        """
        counted = (self.columns["moves"] > 1) & where
        return {pair: float(self.columns[pair][counted].mean()) if counted.any() else np.nan for pair in self.pairs}

    def plot(self) -> Any:
        """A matplotlib figure of the agreement against three of the shop's fields."""
        from .plots import choices_plot

        return choices_plot(self)

    def save(self, path: PathLike) -> None:
        """Write the table as CSV to a ``path``."""
        write_csv(path, list(self.columns), list(zip(*(each.tolist() for each in self.columns.values()), strict=True)))

    def __repr__(self) -> str:
        return f"<Choices among {len(self.pairs)} pairs at {len(self.columns['step'])} steps>"


def choices(
    method: Any,
    suite: Any = "small",
    *,
    rules: RuleSet | str | None = None,
    scenario: Scenario | str | None = None,
    objective: str = "makespan",
    seed: int = 0,
    seeds: int = 1,
    **shop_options: Any,
) -> Choices:
    """Play a policy that chooses among rules, and note each of its choices.

    Parameters
    ----------
    method
        An agent, its name or its run's folder, a ``Policy``, or a function or model that acts in one.
    suite, rules, scenario, objective, seed, seeds, **shop_options
        As in ``evaluate``. A live selector also takes a stream.
    """
    chosen = get_method(method, rules)
    conditions = checked_conditions(None, seed, scenario, objective, "cp-sat")
    expect_able(chosen.name, chosen.abilities, conditions)
    runs = range(seed, seed + whole(seeds, "the number of seeds", least=1))
    if is_stream(suite):
        if not chosen.is_live:
            raise InputError(f"{chosen.name} books ahead, so it cannot play a stream")
        stream = stream_or_shop(suite, **shop_options)
        return record_choices(chosen, [(stream.name, stream)], conditions, runs)
    shops, unread = load_shops(suite, shop_options)
    if unread:
        raise InputError(next(iter(unread.values())))
    return record_choices(chosen, shops.items(), conditions, runs)


def record_choices(
    method: Method, shops: Iterable[tuple[str, Instance | Stream]], c: Conditions, seeds: range
) -> Choices:
    policy, agent = method.policy, method.agent
    if isinstance(agent, LiveAgent):
        policy = player if isinstance(player := live_player(agent, c.objective, c.scenario), Policy) else None
    elif agent and agent.rules:
        policy = Policy(agent, agent.rules)
        c = c._replace(scenario=c.scenario or (SCENARIOS["calm"] if agent.dynamic else None))
        if c.scenario and not agent.dynamic:
            layout = ObservationLayout(len(agent.rules), True, agent.wide, agent.plant)
            policy = policy._replace(act=lambda observation: agent(layout.static_part(observation[None])[0]))
    if policy is None:
        raise InputError(f"{method.name} does not choose among rules")
    steps: list[dict[str, Any]] = []
    for name, shop in shops:
        for seed in seeds:
            with closing(make_env(policy, shop, c)) as env:
                episode = Episode(policy, env, shop, seed)
                if not episode.inner.core.all_legal:
                    raise InputError(f"{method.name} does not choose among rules")
                steps += ({"instance": name, "seed": seed} | step for step in _steps(episode))
    return Choices(
        tuple(episode.inner.action_names), {key: np.array([step[key] for step in steps]) for key in steps[0]}
    )


def _steps(episode: Episode) -> Iterable[dict[str, Any]]:
    """The environment's own action is noted, since a wrapper may change the policy's."""
    inner, steps, done = episode.inner, list[dict[str, Any]](), False
    step, is_live = inner.step, isinstance(inner.core, LiveCore)

    def noting(action: Any) -> Any:
        moves, squashed = inner.moves(), inner.layout.split(inner.core.batch.flat(inner.lane))[0].astype(float)
        outcome = step(action)
        offered = list(zip(*(moves[key].tolist() for key in ("job", "machine", "agv")), strict=True))
        if is_live:  # a pair also makes the choices that follow, so it is like no other
            offered = inner.action_names
        fields = zip(inner.layout.shop_fields, (squashed / (LIMIT - abs(squashed))).round(5).tolist(), strict=True)
        agreeing = {pair: int(move == offered[action]) for pair, move in zip(inner.action_names, offered, strict=True)}
        steps.append(
            {
                "step": len(steps),
                "pair": inner.action_names[action],
                "moves": len(set(offered)),
                **dict(fields),
                **agreeing,
            }
        )
        return outcome

    inner.step = noting
    try:
        while not done:
            done = episode.step()
    finally:
        del inner.step
    return steps
