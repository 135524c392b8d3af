"""The annealing's part for a plan that holds still: an operation starts no sooner than it did, until it is loosened."""

from typing import Any

from jsagv_env.compiled import index, inline
from jsagv_env.timing import Run

from ..chance import draw
from .tables import Walk

_NUDGE = 0.03  # of a move's price, for a shift that is too small to count as one
_CLOSE = 1e-9  # of the tolerance


@inline
def _moves(w: Walk, step: Any, station: int, start: float) -> float:
    shift, tolerance = abs(start - step.planned), w.state[0].tolerance
    if station != step.planned_station or shift > tolerance * (1 + _CLOSE):
        return 1.0
    return _NUDGE if shift > tolerance * _CLOSE else 0.0


@inline
def count_moves(w: Walk, run: Run, first: int) -> float:
    """In a replay that began at the position ``first``."""
    count = 0.0
    for task in range(len(w.steps)):
        step, given = w.steps[task], run.tasks[task]
        if step.planned >= 0:
            count += _moves(w, step, given.station, step.start if step.position < first else given.start)
    return count


@inline
def is_moved(w: Walk, step: Any) -> bool:
    return step.planned >= 0 and _moves(w, step, step.station, step.start) == 1


@inline
def hold_again(step: Any, given: Any) -> None:
    """For a task of a plan that is taken, where that changes nothing."""
    if step.planned >= 0 and given.start >= step.planned and given.station == step.planned_station:
        given.earliest = step.planned
    step.earliest = given.earliest


@inline
def loosen(w: Walk, run: Run, task: int) -> tuple[int, int]:
    """Let a task, or a part of its job, start at once, a little sooner, or as planned. Returns its two ends."""
    job, kind = w.jobs[index(run.tasks[index(task)].job)], draw(w, 4)
    first, last = job.first if draw(w, 2) else task, job.last if draw(w, 2) else task
    for number in range(first, last + 1):
        step = w.steps[index(number)]
        earliest = 0.0
        if kind == 2:
            earliest = step.planned - w.state[0].tolerance
        elif kind == 3:
            earliest = step.planned
        run.tasks[index(number)].earliest = max(0.0, earliest)
    return first, last
