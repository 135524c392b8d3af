"""A study in sentences: its conclusion, and what its words mean."""

import os
from collections.abc import Iterator, Mapping, Sequence

from jsagv_env import Instance
from jsagv_env.live.rules import NAMED
from jsagv_env.problem.errors import counted, listed
from jsagv_env.rules import BUILT_IN, Rule

from ..methods.best_fixed import meets_other_arrivals
from ..methods.conditions import Conditions
from ..methods.registry import Method
from .statistics import Summary

_SIGNIFICANT = 0.05
_STRAW_MEN = "EDD", "SPT", "SLK", "CR", "MWR"
_WORDS = {
    "pair": "Two fixed rules, with a name such as JEO+EPR. The first picks the job that moves next, and the second its "
    "AGV. A third rule picks the machine.",
    "best-rule": "Tries every pair of a rule set on each shop, and keeps the best schedule.",
    "best-fixed": "The one built-in pair or triple that is best on all these shops together, chosen in hindsight.",
    "p": "The chance of so large a difference from the baseline, if there were none. It is from a paired permutation "
    "test, and is corrected for the number of methods.",
}


def conclusion(summaries: Mapping[str, Summary], objective: str) -> str:
    """The best method, and how it stands to the baseline; or if it is the baseline, how the next best does."""
    if not summaries:
        return "No method finished any shop."
    (name, best), *others = summaries.items()
    text = f"The best method, {name}, {_figure(best, objective)}"
    if name != best.baseline:
        return f"{text}, which is {_standing(best)}."
    return f"{text}, and {others[0][0]} is {_standing(others[0][1])}." if others else f"{text}."


def verdict(summaries: Mapping[str, Summary], objective: str) -> list[str]:
    """The conclusion, and then each other method that was trained."""
    trained = [name for name, each in list(summaries.items())[1:] if each.trainings > 1 or os.path.isdir(name)]
    lines = [conclusion(summaries, objective)]
    for name in trained:
        standing = f", which is {_standing(summaries[name])}" if summaries[name].difference else ""
        lines.append(f"{name} {_figure(summaries[name], objective)}{standing}.")
    return lines


def _figure(s: Summary, objective: str) -> str:
    if s.gap:
        return f"is {s.gap.value:.1f}% above the references on average"
    return f"has a mean {objective.replace('_', ' ')} of {s.objective.value:,.1f}"


def _standing(s: Summary) -> str:
    if not (s.difference and s.p and s.difference.value):
        return f"level with {s.baseline}"
    amount = f"{abs(s.difference.value):,.1f}{' points' if s.gap else ''}"
    if s.change and not s.gap:
        amount = f"{abs(s.change.value):.1f}%"
    p = "p < 0.001" if s.p < 0.001 else f"p = {s.p:.2g}"
    judgement = "significant" if s.p < _SIGNIFICANT else "not significant"
    return f"{amount} {'better' if s.difference.value < 0 else 'worse'} than {s.baseline} ({judgement}, {p})"


def remarks(methods: Sequence[Method], shops: Sequence[Instance], c: Conditions) -> Iterator[str]:
    """Where a comparison could mislead."""
    used = {rule.name for method in methods if _is_booked_pair(method) for rule in _rules_of(method) if rule.built_in}
    if weak := [name for name in _STRAW_MEN if name in used]:
        yield (
            f"As booked rules, {listed(weak)} may commit an AGV to a job that is still being machined, so they are "
            f"weaker than their namesakes in papers. "
            f"Those are {listed([f'R{name}' for name in weak])}, in the rule set ready."
        )
    spared = sum(meets_other_arrivals(shop, c) for shop in shops)
    if spared and any(method.chosen for method in methods):
        yield "best-fixed was chosen among the booked rules alone, since the scenario draws no arrivals for live ones."
    if spared and {method.is_live for method in methods} == {True, False}:
        yield (
            f"The live methods know all jobs at once on {counted(spared, 'shop')} where the others meet late arrivals. "
            "For a fair comparison, give the jobs releases, or use a scenario without arrivals."
        )


def _is_booked_pair(method: Method) -> bool:
    return method.rules is not None and len(method.rules) == 1 and not method.chosen


def _rules_of(method: Method) -> tuple[Rule, ...]:
    return method.rules.actions[0] if method.rules else ()


def glossary(methods: Sequence[Method]) -> list[tuple[str, str]]:
    """The words of a report, and the built-in rules that it names."""
    sets = [method.agent.rules if method.agent else method.rules for method in methods]
    named = {rule for rules in sets if rules for action in rules.actions for rule in action}
    rows = list(_WORDS.items())
    for kind, rules in BUILT_IN.items():
        rows += [(name, f"A {kind} rule: {rule.key.__doc__}.") for name, rule in rules.items() if rule in named]
    for choice, keys in NAMED.items():
        used = {getattr(method.live, choice) for method in methods if method.live}
        for name in (name for name in keys if name in used):
            meaning = f"the least {keys[name]} wins" if keys[name] else "a job waits until one of its machines takes it"
            rows.append((name, f"A live {choice} rule: {meaning}."))
    return [(word, meaning.replace("A AGV", "An AGV")) for word, meaning in rows]
