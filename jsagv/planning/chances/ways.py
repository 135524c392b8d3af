"""The ways in which a floor can work by a plan that no longer holds to the minute."""

from dataclasses import replace
from typing import NamedTuple

from jsagv_env import LiveRules, Schedule
from jsagv_env.live.rules import PULL, live_rules

SEQUENCE = "sequence"


class Way(NamedTuple):
    rules: LiveRules | None  # None keeps the planned sequences
    advice: str  # for the floor


WAYS = {
    SEQUENCE: Way(None, "If the next order on the list is not there, wait for it."),
    "own-list": Way(
        LiveRules("PLANNED", "STT", "-AS_PLANNED"),
        "If the next order on the list is not there, take the first on the same list that is.",
    ),
    "list": Way(
        LiveRules("PLANNED", "STT", PULL),
        "If the next order on the list is not there, take the waiting order that is planned first, even from the list "
        "of another machine.",
    ),
    "foreman": Way(
        LiveRules("FOREMAN", "STT", PULL),
        "Whenever a machine is free, take the waiting order whose due date, less its lead times, comes first.",
    ),
}


def rules_of(way: str | LiveRules, plan: Schedule) -> LiveRules | None:
    """Rules that follow a plan and have none get this one."""
    rules = WAYS[way].rules if isinstance(way, str) and way in WAYS else live_rules(way)
    if rules and rules.follows_a_plan and not rules.plan:
        return replace(rules, plan=plan)
    return rules
