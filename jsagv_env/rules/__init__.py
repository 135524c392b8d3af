"""Dispatching rules, and the sets of them that make an action space. Imports ``problem``."""

from .move import Move
from .sets import (
    BUILT_IN,
    RULE_SETS,
    Kind,
    Rule,
    RuleSet,
    agv_rule,
    default_rules,
    get_rules,
    machine_rule,
    pair,
    sequencing_rule,
)

__all__ = [
    "BUILT_IN",
    "RULE_SETS",
    "Kind",
    "Move",
    "Rule",
    "RuleSet",
    "agv_rule",
    "default_rules",
    "get_rules",
    "machine_rule",
    "pair",
    "sequencing_rule",
]
