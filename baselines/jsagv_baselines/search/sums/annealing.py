"""The annealing kernel for the list.

A *shadow* times the same list with longer work. A move must pay in both, so the list comes to have slack.
"""

import math

from jsagv_env.compiled import by_reference, index, inline, kernel

from ..chance import chance
from .judging import rise, set_option, take
from .moves import build_trial, propose, take_back
from .tables import Sequence


@inline
def _keep_if_best(s: Sequence, total: float) -> None:
    state = s.state[0]
    if total <= state.best_total:
        state.best_total = total
        for number in range(len(s.order)):
            s.best[0, number], s.best[1, number] = s.order[number], s.operations[number].option
        for number in range(len(s.held)):
            s.best[2, number] = s.held[number].waits


@inline
def _follow(shadow: Sequence, s: Sequence) -> None:
    """In the options of the last move."""
    shadow.state[0].low, shadow.state[0].high = s.state[0].low, s.state[0].high
    for number in s.moved[: s.state[0].moved]:
        if shadow.operations[index(number)].option != s.operations[index(number)].option:
            set_option(shadow, number, s.operations[index(number)].option)


@inline
def _is_taken(s: Sequence, shadow: Sequence, allowance: float) -> bool:
    if not build_trial(s):
        return False
    allowance -= rise(s, allowance)
    share = shadow.state[0].share
    if allowance < 0 or not share:
        return allowance >= 0
    _follow(shadow, s)
    return share * rise(shadow, allowance / share) <= allowance


@kernel
def anneal_list(sequence: Sequence, its_shadow: Sequence, temperature: float, moves: int) -> None:
    """Try that many ``moves``. With none, begin from the tables' best. A list without a shadow stands for its own."""
    s, shadow = by_reference(sequence), by_reference(its_shadow)
    state, share = s.state[0], shadow.state[0].share
    for number in range(0 if moves else len(s.order)):
        s.trial[number], state.low, state.best_total = s.best[0, number], 0, math.inf
        set_option(s, number, s.best[1, number])
        set_option(shadow, number, s.best[1, number])
        if len(s.held):
            s.held[number].waits = s.best[2, number]
    for _ in range(max(moves, 1)):
        if moves:
            propose(s)
            if not _is_taken(s, shadow, -temperature * math.log(chance(s))):
                take_back(s)
                _follow(shadow, s)
                continue
        low = take(s, state.low)
        if share:
            take(shadow, low)
        _keep_if_best(s, state.total + share * shadow.state[0].total)
