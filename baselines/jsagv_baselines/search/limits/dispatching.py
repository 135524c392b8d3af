"""A plan that was made without the AGVs meets them. A job that they have made late must not hold up the others."""

import numpy as np

from jsagv_env.compiled import index, inline, outlined
from jsagv_env.timing import Replay, Run, ready_after_links

from .tables import Walk


@inline
def _turn(w: Walk, replay: Replay, run: Run, task: int) -> float:
    """Its key, or if its job comes too late for that, the time when it does."""
    step, given, settings = w.steps[index(task)], run.tasks[index(task)], replay.settings[0]
    coming = replay.progress[index(given.job)].next
    if coming != task:
        return np.inf if coming < task else -np.inf
    ready = ready_after_links(settings.limits, given.job, replay.jobs[index(given.job)].free, replay.progress["finish"])
    if not step.is_trip and ready <= replay.resources[index(settings.agvs + given.station)].free:
        return step.key
    return max(step.key, ready)


@outlined
def call_up(w: Walk, replay: Replay, run: Run, position: int) -> None:
    """Of the wanted tasks from a ``position`` on, which are sorted by their keys, bring the first in turn there."""
    best, earliest = position, np.inf
    for later in range(position, len(run.wanted)):
        task = run.wanted[index(later)]
        if w.steps[index(task)].key >= earliest:
            break
        turn = _turn(w, replay, run, task)
        if turn < earliest:
            best, earliest = later, turn
    task = run.wanted[index(best)]
    for later in range(best, position, -1):
        run.wanted[index(later)] = run.wanted[index(later - 1)]
    run.wanted[index(position)] = task
