"""The annealing kernel for the list."""

import math

from jsagv_env.compiled import by_reference, inline, kernel

from ..chance import chance
from .judging import is_within, set_option, take
from .moves import build_trial, propose, take_back
from .tables import Sequence


@inline
def _keep_if_best(s: Sequence) -> None:
    state = s.state[0]
    if state.total <= state.best_total:
        state.best_total = state.total
        for number in range(len(s.order)):
            s.best[0, number], s.best[1, number] = s.order[number], s.operations[number].option


@kernel
def anneal_list(sequence: Sequence, temperature: float, moves: int) -> None:
    """Try that many ``moves``. With none, begin from the tables' best."""
    s = by_reference(sequence)
    state = s.state[0]
    for number in range(0 if moves else len(s.order)):
        s.trial[number], state.low, state.best_total = s.best[0, number], 0, math.inf
        set_option(s, number, s.best[1, number])
    for _ in range(max(moves, 1)):
        if moves:
            propose(s)
            if not (build_trial(s) and is_within(s, -temperature * math.log(chance(s)))):
                take_back(s)
                continue
        take(s, state.low)
        _keep_if_best(s)
