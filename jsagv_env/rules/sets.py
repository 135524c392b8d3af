"""Rules, and the sets of them that make an action space."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Literal

from ..problem.errors import InputError, shown, unknown
from ..problem.json_fields import record
from ..problem.shop.instance import Instance
from . import keys
from .move import Move

Kind = Literal["sequencing", "AGV", "machine"]
Key = Callable[[Move], Any]


@dataclass(frozen=True, repr=False)
class Rule:
    """A way to choose among moves. The least key wins, then the lowest number.

    Parameters
    ----------
    kind
        What it chooses: "AGV" gives each option an AGV, "machine" gives each job an option, "sequencing" picks the job.
    key
        A function from a ``Move`` to a number or a tuple of numbers, which numba can compile.
    """

    kind: Kind
    key: Key

    @property
    def name(self) -> str:
        """That of its key."""
        return self.key.__name__

    @cached_property
    def built_in(self) -> bool:
        """Whether its key is one of the project's own."""
        return any(self.key is key for key in (*keys.SEQUENCING, *keys.AGV, *keys.MACHINE))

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


def sequencing_rule(key: Key) -> Rule:
    """Decorate ``key``, a function from a ``Move`` to a number or a tuple, to make a rule that picks the job."""
    return Rule("sequencing", key)


def agv_rule(key: Key) -> Rule:
    """Decorate ``key``, a function from a ``Move`` to a number or a tuple, to make a rule that picks the AGV."""
    return Rule("AGV", key)


def machine_rule(key: Key) -> Rule:
    """Decorate ``key``, a function from a ``Move`` to a number or a tuple, to make a rule that picks the machine."""
    return Rule("machine", key)


BUILT_IN: dict[Kind, dict[str, Rule]] = {
    "sequencing": {key.__name__: sequencing_rule(key) for key in keys.SEQUENCING},
    "AGV": {key.__name__: agv_rule(key) for key in keys.AGV},
    "machine": {key.__name__: machine_rule(key) for key in keys.MACHINE},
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
    """An action space. With n AGV rules, action ``n × i + j`` pairs sequencing rule i with AGV rule j.

    With m machine rules, action ``m × pair + k`` adds machine rule k.

    Parameters
    ----------
    sequencing
        The rules that pick the job: names of built-in ones, or results of ``sequencing_rule``.
    agv
        The rules that give each job an AGV: names, or results of ``agv_rule``.
    machine
        The rules that give each job a machine: names, or results of ``machine_rule``. Without any, EET does.
    """

    sequencing: tuple[Rule, ...]
    agv: tuple[Rule, ...]
    machine: tuple[Rule, ...] = ()

    def __init__(
        self, sequencing: Sequence[Rule | str], agv: Sequence[Rule | str], machine: Sequence[Rule | str] = ()
    ) -> None:
        vars(self).update(
            sequencing=_resolve("sequencing", sequencing),
            agv=_resolve("AGV", agv),
            machine=_resolve("machine", machine) if machine else (),
        )

    @cached_property
    def actions(self) -> tuple[tuple[Rule, ...], ...]:
        """The two or three rules of each action."""
        if self.machine:
            return tuple(product(self.sequencing, self.agv, self.machine))
        return tuple(product(self.sequencing, self.agv))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The name of each action, such as "JAT+EFR"."""
        return tuple("+".join(rule.name for rule in rules) for rules in self.actions)

    def __len__(self) -> int:
        return len(self.names)


_SEQUENCING, _AGV = ["JAT", "JEO", "MER", "JFO"], ["EFR", "EPR", "SER"]
RULE_SETS = {
    "paper": RuleSet(_SEQUENCING, _AGV),
    "extended": RuleSet([*_SEQUENCING, "SPT", "MWR", "EPU", "LAW", "PWR", "SWR", "WWR"], [*_AGV, "LWR"]),
    "due-dates": RuleSet([*_SEQUENCING, "EDD", "SLK", "CR"], _AGV),
    "flexible": RuleSet(_SEQUENCING, _AGV, ["EET", "NEM", "SMT"]),
    "weighted": RuleSet([*_SEQUENCING, "EDD", "SLK", "CR", "ATC"], _AGV),
    "ready": RuleSet(["REDD", "RSPT", "RSLK", "RCR", "RMWR"], _AGV),
}


def get_rules(rules: RuleSet | str) -> RuleSet:
    """The rule set that ``rules`` is or names."""
    if isinstance(rules, RuleSet):
        return rules
    if isinstance(rules, Mapping):
        return RuleSet(**record(rules, "the rule set", ("sequencing", "agv"), ("machine",)))
    if isinstance(rules, tuple | list) and len(rules) in (2, 3):
        return RuleSet(*rules)
    if not isinstance(rules, str) or rules not in RULE_SETS:
        raise unknown("rule set", rules, RULE_SETS)
    return RULE_SETS[rules]


def default_rules(shops: Iterable[Instance], objective: str = "makespan") -> RuleSet:
    """What "best-rule" chooses from on these ``shops``, for an ``objective``."""
    if objective != "makespan":
        return RULE_SETS["weighted"]
    return RULE_SETS["flexible" if any(shop.max_options > 1 for shop in shops) else "paper"]


def pair(name: str, rules: RuleSet | None = None) -> RuleSet:
    """The set of the one pair or triple with that ``name``, whose rules are among ``rules`` or are built in."""
    own = [{rule.name: rule for rule in kind} for kind in (rules.sequencing, rules.agv, rules.machine)] if rules else []
    parts = [part.strip() for part in (name if "+" in name else f"{name}+").split("+", 2)]
    return RuleSet(*([own[kind].get(part, part) if own else part] for kind, part in enumerate(parts)))
