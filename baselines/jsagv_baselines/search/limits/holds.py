"""The annealing's part for a plan that holds still: an operation starts no sooner than it did, until it is loosened."""

from typing import Any

from jsagv_env.compiled import index, inline, int64
from jsagv_env.timing import Run

from ..chance import draw
from ..prices import pin_cost, share_moved
from .tables import NONE, Walk


@inline
def holding_cost(w: Walk, run: Run, first: int) -> float:
    """Of the moves and the missed pins, in a replay that began at the position ``first``."""
    cost, tolerance = 0.0, w.state[0].tolerance
    for task in range(len(w.steps)):
        step, given = w.steps[task], run.tasks[task]
        if step.price or step.pin_price:
            start = step.start if step.position < first else given.start
            cost += step.price * share_moved(step, given.station, start, tolerance)
            cost += pin_cost(step, given.pinned, start, tolerance)
    return cost


@inline
def is_moved(w: Walk, step: Any) -> bool:
    return share_moved(step, step.station, step.start, w.state[0].tolerance) == 1


@inline
def late_for_its_pin(w: Walk, run: Run) -> int:
    """One such operation, or NONE."""
    offset = draw(w, len(w.steps))
    for number in range(len(w.steps)):
        task = index((offset + number) % len(w.steps))
        if pin_cost(w.steps[task], run.tasks[task].pinned, w.steps[task].start, w.state[0].tolerance):
            return int64(task)
    return NONE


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
