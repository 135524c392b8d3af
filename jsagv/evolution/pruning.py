"""Takes the parts out of evolved rules that change no choice."""

from collections.abc import Iterator

from jsagv_env import LiveRules
from jsagv_env.compiled import Deadline
from jsagv_env.live.rules import NAMED
from jsagv_env.problem.expressions import Term

from .formulas import simplified_key, size_of, text_of, with_rule
from .trials import Trials

_RUNS = 6  # in which a shorter version must do just the same


def pruned(rules: LiveRules, rival: LiveRules, trials: Trials, deadline: Deadline) -> LiveRules:
    """Where the ``rival``'s named rule does the same, that takes the place of a formula or of another name."""
    while deadline.left():
        versions = sorted(dict.fromkeys(_shorter_versions(rules, rival)), key=size_of)
        for runs in (1, max(_RUNS, len(trials.settings))):
            measures = trials.measures([rules, *versions], runs)
            versions = [each for n, each in enumerate(versions, 1) if all(run[n] == run[0] for run in measures)]
        if not versions:
            break
        rules = versions[0]
    return rules


def _shorter_versions(rules: LiveRules, rival: LiveRules) -> Iterator[LiveRules]:
    for kind, names in NAMED.items():
        if getattr(rules, kind) != getattr(rival, kind):
            yield with_rule(rules, kind, getattr(rival, kind))
        if getattr(rules, kind) not in names:
            keys = [simplified_key(each) for each in _without_a_part(rules.keys(kind)[0])]
            yield from (with_rule(rules, kind, text_of(key)) for key in keys if key.fields)


def _without_a_part(term: Term) -> Iterator[Term]:
    """Each operator in turn gives way to one of its operands."""
    yield from term.operands
    for place, operand in enumerate(term.operands):
        for shorter in _without_a_part(operand):
            yield term._replace(operands=(*term.operands[:place], shorter, *term.operands[place + 1 :]))
