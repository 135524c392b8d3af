"""The annealing kernel for shops with limits."""

import math

import numpy as np

from jsagv_env.compiled import by_reference, index, inline, kernel
from jsagv_env.timing import STUCK, Run

from ..chance import chance
from .driving import take_back_driving
from .judging import list_waits, measure, replayed, take
from .moves import look_back, propose, set_option
from .tables import NONE, Tables, Walk


@inline
def _keep_if_best(w: Walk) -> None:
    state = w.state[0]
    if (state.total, state.makespan) < (state.best_total, state.best_makespan):
        state.best_total, state.best_makespan = state.total, state.makespan
        for task in range(len(w.order)):
            w.best[0, task], w.best[1, task], w.best[2, task] = w.order[task], w.steps[task].agv, w.steps[task].option
        for task in range(len(w.best_steps)):
            w.best_steps[task] = w.steps[task]


@inline
def _undo(w: Walk, run: Run, first: int) -> None:
    for position in range(first, len(w.order) if w.state[0].fleet or w.state[0].holds else w.state[0].high):
        task = run.wanted[index(position)] = w.order[index(position)]
        step, given = w.steps[index(task)], run.tasks[index(task)]
        given.agv, given.earliest = step.agv, step.earliest


@kernel
def anneal_on_replay(tables: Tables, temperature: float, effort: int) -> bool:
    """Until so many tasks are timed. With no ``effort``, judge a plan that was loaded. False if that is stuck."""
    w, replay = by_reference(tables.walk), by_reference(tables.replay)
    run, kept, state = by_reference(tables.run), by_reference(tables.checkpoints), tables.walk.state[0]
    state.effort = 0
    while state.effort <= effort:
        state.effort += 8
        state.low, state.high, changed, allowed, longest = 0, len(w.order), NONE, np.inf, np.inf
        state.rewished = NONE
        if effort:
            if not state.waits or state.sums or state.holds:
                list_waits(w, run)
            changed = propose(w, replay, run)
            allowed = state.energy - temperature * math.log(chance(w))
            longest = (
                np.inf
                if state.sums or state.holds
                else state.makespan + 1.5 * (allowed - state.energy) + state.pace / 10
            )
        if not state.high:
            continue
        if effort and state.battery:
            look_back(w)
        unchanged = len(w.order) if state.as_given and not effort else state.low
        first, placed = replayed(w, replay, run, kept, longest, unchanged)
        if placed != STUCK:
            energy, total, makespan = measure(w, replay, run, first)
            if energy <= allowed:
                state.energy, state.total, state.makespan = energy, total, makespan
                take(w, replay, run, kept, first)
                _keep_if_best(w)
                continue
        if not effort:
            return False
        _undo(w, run, first)
        take_back_driving(w)
        if changed != NONE:
            for option in range(w.steps[changed].options):
                if w.options[w.steps[changed].first_option + option].station == w.steps[changed].station:
                    set_option(w, run, changed, option)
    return True
