"""Rule pairs as fixed policies."""

from jsagv_env import Instance, Result, RuleSet
from jsagv_env.engine import Batch
from jsagv_env.rules import get_rules, pair


def pair_makespans(shop: Instance, rules: RuleSet | str = "paper") -> dict[str, float]:
    """The makespan on a ``shop`` of every pair in ``rules``, by name."""
    rules = get_rules(rules)
    batch = Batch.of([shop], rules)
    return {name: batch.play_pair(0, action) for action, name in enumerate(rules.names)}


def solve_pair(shop: Instance, name: str, rules: RuleSet | None = None) -> Result:
    """Schedule a ``shop`` with the pair of that ``name``, such as "JAT+EFR": built in, or one of ``rules``."""
    one = pair(name, rules)
    batch = Batch.of([shop], one)
    batch.play_pair(0, 0)
    return Result(shop, one.names[0], batch.schedule(0))


def best_rule(shop: Instance, rules: RuleSet | str = "paper") -> Result:
    """The schedule of the best pair in ``rules`` for this ``shop``; the note names it."""
    makespans = pair_makespans(shop, rules)
    best = solve_pair(shop, min(makespans, key=makespans.__getitem__), get_rules(rules))
    return Result(shop, "best-rule", best.schedule, note=best.method)
