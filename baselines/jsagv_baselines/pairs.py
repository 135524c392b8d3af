"""Rule pairs and triples as fixed policies."""

import math

from jsagv_env import Instance, Result, RuleSet
from jsagv_env.compiled import clock
from jsagv_env.engine import Batch
from jsagv_env.rules import default_rules, get_rules, pair


def pair_makespans(shop: Instance, rules: RuleSet | str = "paper") -> dict[str, float]:
    """The makespan on a ``shop`` of every pair in ``rules``, by name."""
    rules = get_rules(rules)
    batch = Batch.of([shop], rules)
    return {name: batch.play_pair(0, action)[1] for action, name in enumerate(rules.names)}


def solve_pair(shop: Instance, name: str, rules: RuleSet | None = None) -> Result:
    """Schedule a ``shop`` with the pair or triple of that ``name``, such as "JAT+EFR": built in, or of ``rules``."""
    one = pair(name, rules)
    batch = Batch.of([shop], one)
    batch.play_pair(0, 0)
    return Result(shop, one.names[0], batch.schedule(0))


def best_rule(
    shop: Instance, rules: RuleSet | str | None = None, objective: str = "makespan", time_limit: float | None = None
) -> Result:
    """The schedule of the best pair for a ``shop``; the note names it.

    Parameters
    ----------
    rules
        By default the paper's 12 pairs; their 36 triples where the shop has a choice; "weighted" for other objectives.
    objective
        What to minimise. The makespan breaks ties.
    time_limit
        Seconds, after which no further pair is tried.
    shop
        What to schedule.
    """
    chosen = default_rules([shop], objective) if rules is None else get_rules(rules)
    batch, started = Batch.of([shop] * 2, chosen), clock()
    best, least, lane, tried = 0, (math.inf, math.inf), 0, 0
    actions = list(range(len(chosen)))
    if time_limit is not None:  # those that most often win come first
        actions.sort(key=lambda action: _promise(chosen.names[action]))
    try:
        for action in actions:
            value, tried = batch.play_pair(1 - lane, action, objective), tried + 1
            if (value, action) < (least, best):
                best, least, lane = action, value, 1 - lane
            if time_limit is not None and (clock() - started) * (1 + 1 / tried) > time_limit:
                break
    except KeyboardInterrupt:
        if least[1] == math.inf:
            batch.play_pair(lane, best := actions[0], objective)
        return Result(
            shop, "best-rule", batch.schedule(lane), note=chosen.names[best], interrupted=True, objective=objective
        )
    note = chosen.names[best] + (f", of the {tried} that the time allowed" if tried < len(chosen) else "")
    return Result(shop, "best-rule", batch.schedule(lane), note=note, objective=objective)


def _promise(name: str) -> int:
    return -4 * name.count("ATC") - 2 * name.count("JEO") - name.count("EPR") + name.count("NEM") + name.count("SMT")
