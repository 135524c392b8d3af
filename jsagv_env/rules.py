"""Rules, and the sets of them that make an action space."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Literal

from numba.core.errors import NumbaError

from . import rule_keys
from .engine.rule_kernels import Key, compile_rule
from .errors import InputError, shown, unknown

Kind = Literal["sequencing", "AGV"]


@dataclass(frozen=True, repr=False)
class Rule:
    """A function from a ``Move`` to a number or a tuple. The least key wins, then the lowest number."""

    kind: Kind
    key: Key

    @property
    def name(self) -> str:
        return self.key.__name__

    @property
    def built_in(self) -> bool:
        return self.key.__module__ == rule_keys.__name__

    @property
    def address(self) -> int:
        return _compiled(self).address

    def __repr__(self) -> str:
        return f"<{self.kind} rule {self.name}>"

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        # The decorator has taken the function's name, so plain pickle could not find it.
        import cloudpickle

        return _restore_rule, (self.kind, cloudpickle.dumps(self.key))

    def __deepcopy__(self, memo: object) -> "Rule":
        return self


def _restore_rule(kind: Kind, key: bytes) -> Rule:
    import cloudpickle

    return Rule(kind, cloudpickle.loads(key))


@cache
def _compiled(rule: Rule) -> Any:
    try:
        return compile_rule(rule.key, rule.kind == "sequencing", rule.built_in)
    except (NumbaError, RuntimeError, TypeError) as error:
        lines = [line for line in str(error).splitlines() if line.strip() and "Failed in" not in line]
        raise InputError(
            f"the rule {rule.name} cannot be compiled. It must take a Move, return a number or a tuple of "
            f"numbers, and build no list or array. numba says: {lines[0][:200] if lines else error!r}"
        ) from error


def sequencing_rule(key: Key) -> Rule:
    """Decorate a function to make it a rule that picks the job."""
    return Rule("sequencing", key)


def agv_rule(key: Key) -> Rule:
    """Decorate a function to make it a rule that gives each job an AGV."""
    return Rule("AGV", key)


BUILT_IN: dict[Kind, dict[str, Rule]] = {
    "sequencing": {key.__name__: sequencing_rule(key) for key in rule_keys.SEQUENCING},
    "AGV": {key.__name__: agv_rule(key) for key in rule_keys.AGV},
}


def _resolve(kind: Kind, rules: Sequence[Rule | str]) -> tuple[Rule, ...]:
    resolved = []
    for rule in [rules] if isinstance(rules, str | Rule) else rules:
        if isinstance(rule, str):
            if rule.upper() not in BUILT_IN[kind]:
                raise unknown(f"{kind} rule", rule, BUILT_IN[kind])
            rule = BUILT_IN[kind][rule.upper()]
        if not isinstance(rule, Rule) or rule.kind != kind:
            raise InputError(f"{shown(rule)} is no {kind} rule; decorate it with @{kind.lower()}_rule")
        resolved.append(rule)
    if not resolved or len({rule.name for rule in resolved}) < len(resolved):
        raise InputError(f"a rule set needs at least one {kind} rule, and no two of one name")
    return tuple(resolved)


@dataclass(frozen=True, init=False)
class RuleSet:
    """m sequencing rules and n AGV rules, by name or as objects. Action ``n × i + j`` pairs rule i with rule j."""

    sequencing: tuple[Rule, ...]
    agv: tuple[Rule, ...]

    def __init__(self, sequencing: Sequence[Rule | str], agv: Sequence[Rule | str]) -> None:
        vars(self).update(sequencing=_resolve("sequencing", sequencing), agv=_resolve("AGV", agv))

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(f"{first.name}+{second.name}" for first in self.sequencing for second in self.agv)

    def __len__(self) -> int:
        return len(self.names)


_SEQUENCING, _AGV = ["JAT", "JEO", "MER", "JFO"], ["EFR", "EPR", "SER"]
RULE_SETS = {
    "paper": RuleSet(_SEQUENCING, _AGV),
    "extended": RuleSet([*_SEQUENCING, "SPT", "MWR", "EPU", "LAW", "PWR", "SWR", "WWR"], [*_AGV, "LWR"]),
    "due-dates": RuleSet([*_SEQUENCING, "EDD", "SLK", "CR"], _AGV),
}


def get_rules(rules: RuleSet | str) -> RuleSet:
    if isinstance(rules, RuleSet):
        return rules
    if isinstance(rules, tuple | list) and len(rules) == 2:
        return RuleSet(*rules)
    if not isinstance(rules, str) or rules not in RULE_SETS:
        raise unknown("rule set", rules, RULE_SETS)
    return RULE_SETS[rules]


def pair(name: str, rules: RuleSet | None = None) -> RuleSet:
    """The set of the one pair with that name, which is among ``rules`` or is made of built-in rules."""
    if rules is not None and name in rules.names:
        sequencing, agv = divmod(rules.names.index(name), len(rules.agv))
        return RuleSet([rules.sequencing[sequencing]], [rules.agv[agv]])
    first, _, second = name.partition("+")
    return RuleSet([first.strip()], [second.strip()])
