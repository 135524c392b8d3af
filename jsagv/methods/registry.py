"""Methods by name. Each is a function from a shop and the conditions to a result."""

import glob
import hashlib
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from jsagv_agents import SHIPPED, Agent, LiveAgent, load_agent
from jsagv_env import RULE_SETS, InputError, Instance, LiveRules, Result, RuleSet
from jsagv_env.formats.files import PathLike
from jsagv_env.live.rules import LIVE, PAIRS, is_live_name, live_rules, rule_list, split_outside_brackets
from jsagv_env.live.rules_file import is_rules_file, load_rules
from jsagv_env.problem.errors import real, shown, unknown
from jsagv_env.rules import get_rules, pair

from . import auto, policies
from .abilities import ABILITIES, Ability
from .best_fixed import BEST_FIXED, best_of, screen
from .conditions import Conditions
from .own_policy import Policy, Room, can_act, checked_policy, is_live, run_own_policy
from .rolling_horizon import run_rolling_horizon

_RANDOM = {
    "random": RULE_SETS["paper"],
    "random-extended": RULE_SETS["extended"],
    "random-direct": None,
    "random-flex": None,
}
_PLANNERS = {"auto": auto.run_auto, "search": auto.run_search, "milp": auto.run_milp, "replan": run_rolling_horizon}
METHOD_NAMES = ("best-rule", BEST_FIXED, *_PLANNERS, *SHIPPED, *_RANDOM)


@dataclass(frozen=True)
class Method:
    name: str
    run: Callable[[Instance, Conditions], Result]
    abilities: Ability
    direct: bool = False
    time_limit: float | None = None
    agent: Agent | None = None
    policy: Policy | None = None  # a user's own
    rules: RuleSet | None = None  # those that it was given
    live: LiveRules | None = None
    training: str | None = None  # which run this is, of a method that was trained several times
    chosen: str | None = None  # for best-fixed, the rule that it stands for; "" until that is known

    @property
    def label(self) -> str:
        return self.name if self.training is None else f"{self.name}, run {self.training}"

    @property
    def is_live(self) -> bool:
        return bool(self.live or isinstance(self.agent, LiveAgent) or (self.policy and is_live(self.policy)))

    def standing_for(self, rule: str) -> "Method":
        """best-fixed, once its ``rule`` is known."""
        return replace(_by_name(rule, None), name=self.name, chosen=rule)

    def identity(self) -> str:
        """The name, and for an agent a digest of its weights."""
        if self.training is not None:
            return replace(self, name=self.label, training=None).identity()
        if self.live and (self.live.name != self.name or self.live != live_rules(self.name)):
            return f"{self.name} ({self.live.digest()[:8]})"
        if self.agent is None:
            return self.name
        weights = b"".join(self.agent.weights[key].tobytes() for key in sorted(self.agent.weights))
        return f"{self.name} ({hashlib.sha256(weights).hexdigest()[:8]})"

    def own_code(self) -> Any:
        """What it runs of the user's, if anything."""
        rules = self.policy.rules if self.policy else self.agent.rules if self.agent else self.rules
        actions = rules.actions if isinstance(rules, RuleSet) else ()
        keys = {rule.name: rule.key for action in actions for rule in action if not rule.built_in}
        return (self.policy.act, self.policy.make_env, keys) if self.policy else keys or None

    def with_room(self, room: Room) -> "Method":
        """So that a policy with direct actions has one action space on all shops."""
        return replace(self, run=partial(run_own_policy, self.policy, room)) if self.policy else self


def get_method(method: Any, rules: RuleSet | str | None = None, name: str | None = None) -> Method:
    """From a name, the path of a run, an ``Agent``, a ``Policy`` or what acts in one. "ppo@0.1" has a time limit."""
    if isinstance(method, Method):
        return method
    if isinstance(method, LiveRules):
        return _live_method(name or method.name, method)
    if rules not in (None, LIVE):
        rules = get_rules(rules)
    if isinstance(method, Agent):
        return _agent_method(name or "agent", method)
    if isinstance(method, Policy) or can_act(method):
        policy = checked_policy(method if isinstance(method, Policy) else Policy(method, rules or "paper"))
        name = name or getattr(policy.act, "__name__", type(policy.act).__name__)
        return Method(
            name, partial(run_own_policy, policy, None), ABILITIES["policy"], policy.rules == "direct", policy=policy
        )
    if not isinstance(method, str | os.PathLike):
        raise InputError(f"a method must be a name, a path, an agent or a callable, not {shown(method)}")
    text = os.fspath(method)
    base, at, seconds = text.rpartition("@")
    if not at or os.path.exists(text):
        found, limit = _by_name(text, rules), None
    else:
        found, limit = _by_name(base, rules), _seconds(seconds, text)
    return replace(found, name=name or found.name + (f"@{seconds}" if limit else ""), time_limit=limit)


def get_methods(
    methods: Any, rules: RuleSet | str | None = None, pairs: RuleSet | str = "paper", best_of: RuleSet | None = None
) -> list[Method]:
    """From a list, a dict by name, or text with commas. A list in a dict gives a ``Method`` for each of its runs.

    Without ``rules``, "pairs" stands for ``pairs``, and "best-rule" chooses among ``best_of``.
    """

    def one(method: Any, name: str | None) -> Method:
        return get_method(method, (rules or best_of) if isinstance(method, str) else rules, name)

    found: dict[str, list[Method]] = {}
    for name, method in _named(methods):
        if isinstance(method, str) and method in ("pairs", LIVE):
            names = PAIRS if LIVE in (method, rules) else get_rules(rules or pairs).names
            found |= {each: [get_method(each, rules)] for each in names}
            continue
        if isinstance(method, list | tuple) and not isinstance(method, Policy):
            if name is None or not method:
                raise InputError('a list of runs needs a name and some runs, as in {"mine": runs}')
            made = [replace(one(run, name), training=label) for label, run in _labelled(method)]
        else:
            made = [one(method, name)]
        if made[0].name in found and (name or not isinstance(method, str)):
            raise InputError(f"two methods are named {made[0].name}; give each a name of its own, as in a dict")
        found[made[0].name] = made
    if not found:
        raise InputError("no method was given")
    return [method for runs in found.values() for method in runs]


def entries_of(methods: Any) -> list[tuple[str | None, Any]]:
    """From one method, a list, text with commas, or a dict; only the last gives them names."""
    if isinstance(methods, str):
        methods = [name for name in split_outside_brackets(methods, ",") if name]
    elif isinstance(methods, Policy) or not isinstance(methods, Iterable):
        methods = [methods]
    return list(methods.items()) if isinstance(methods, dict) else [(None, method) for method in methods]


def _named(methods: Any) -> Iterator[tuple[str | None, Any]]:
    """Text such as "mine=runs/*" has a name, and a pattern becomes a list."""
    for name, method in entries_of(methods):
        if name is None and isinstance(method, str) and not os.path.exists(method):
            if named := re.fullmatch(r"([^=()]+)=(.+)", method):
                name, method = named[1].strip(), named[2].strip()
        if isinstance(method, str | os.PathLike) and (folders := run_folders(method)):
            name, method = name or os.fspath(method), folders
        yield name, method


def run_folders(pattern: PathLike) -> list[str]:
    """Those that a ``pattern`` such as "runs/*" stands for; none if it is no pattern."""
    text = os.fspath(pattern)
    if not re.search(r"[*?[]", text) or os.path.exists(text) or is_live_name(text):
        return []
    folders = sorted(filter(os.path.isdir, glob.glob(text)), key=lambda name: (len(name), name))
    if not folders:
        raise InputError(f"no folder matches {shown(text)}")
    return folders


def _labelled(runs: Sequence[Any]) -> Iterator[tuple[str, Any]]:
    """By their paths, or else by their places."""
    paths = [os.fspath(run) for run in runs if isinstance(run, str | os.PathLike)]
    if len(set(paths)) < len(paths):
        raise InputError("a list of runs names one of them twice; seeds= repeats a method")
    return zip(paths if len(paths) == len(runs) else map(str, range(len(runs))), runs, strict=True)


def _seconds(text: str, method: str) -> float:
    try:
        return real(float(text), "seconds", positive=True)
    except ValueError:
        raise InputError(f"the time limit in {shown(method)} must be a number of seconds above 0") from None


def _live_method(name: str, rules: LiveRules) -> Method:
    return Method(name, partial(policies.run_live, rules), ABILITIES["pair"], live=rules)


def _run_best_fixed(shop: Instance, c: Conditions) -> Result:
    """Outside a study, the suite is this one shop."""
    rule = best_of([screen(shop, c, [c.seed], shop.max_options > 1)], [1.0])
    return replace(_by_name(rule, None).run(shop, c), note=f"{rule}, chosen in hindsight")


def _by_name(text: str, given: RuleSet | str | None) -> Method:
    name, rules = text.lower(), given if isinstance(given, RuleSet) else None
    if name == "best-rule" and given == LIVE:
        return Method(name, partial(policies.run_best_live_rule, rule_list(LIVE)), ABILITIES[name])
    if name == "best-rule":
        return Method(name, partial(policies.run_best_rule, rules), ABILITIES[name], rules=rules)
    if name == BEST_FIXED:
        return Method(name, _run_best_fixed, ABILITIES[name], chosen="")
    if name in _PLANNERS:
        return Method(name, _PLANNERS[name], ABILITIES[name])
    if name in _RANDOM:
        run = partial(policies.run_random, _RANDOM[name], name == "random-flex")
        return Method(name, run, ABILITIES["random"], direct=_RANDOM[name] is None)
    if name in SHIPPED:
        return _agent_method(name, load_agent(name))
    if os.path.exists(text):
        return get_method(load_method_file(text), name=text)
    if is_live_name(text) and not (rules and text in rules.names):
        return _live_method(live_rules(text).name, live_rules(text))
    if "+" in text and os.sep not in text:
        one = pair(text, rules)
        return Method(one.names[0], partial(policies.run_pair, one), ABILITIES["pair"], rules=one)
    raise unknown("method or run folder", text, [*METHOD_NAMES, *get_rules(rules or "paper").names])


def load_method_file(source: PathLike) -> Agent | LiveRules:
    """A shipped agent, the folder or file of one, or a file of live rules."""
    if Path(source).is_file() and is_rules_file(source):
        return load_rules(source)
    return load_agent(source)


def _agent_method(name: str, agent: Agent) -> Method:
    abilities = ABILITIES["agent"]
    if agent.dynamic or isinstance(agent, LiveAgent):
        abilities &= ~Ability.BEAM
    for objective in agent.objectives:
        abilities |= Ability[objective.upper()]
    if isinstance(agent, LiveAgent):
        if Ability.FLOW_TIME in abilities:
            abilities |= Ability.MAKESPAN
        return Method(name, partial(policies.run_live_agent, agent), abilities, direct=not agent.pairs, agent=agent)
    return Method(name, partial(policies.run_agent, agent), abilities, direct=agent.rules is None, agent=agent)
