"""The annealing's part for batteries and traffic: where AGVs charge and for how long, and how they drive."""

from typing import Any

import numpy as np

from jsagv_env.compiled import index, inline, outlined
from jsagv_env.timing import DAWDLES, DETOURS, TOPS_UP, Floor, Run, limits_at, needed_level, roads_at

from ..chance import chance, draw
from .tables import NONE, Walk


@inline
def _roads(floor: Floor) -> Any:
    return roads_at(limits_at(floor.settings[0].limits).floor[0].roads)


@outlined
def hand_out_manners(w: Walk, floor: Floor, run: Run, first: int, unchanged: int) -> None:
    """To the trips from the position ``first`` on. Those before the position ``unchanged`` charge as they did.

    The others want what their AGV needs until the next charge that is wished for.
    """
    roads, state = _roads(floor), w.state[0]
    for agv in range(floor.settings[0].agvs):
        w.resources[agv].last = NONE
    for position in range(len(run.wanted) - 1, first - 1, -1):
        task = run.wanted[index(position)]
        step, given = w.steps[index(task)], run.tasks[index(task)]
        given.charger, given.reserve, given.habits = step.charger, step.reserve, step.habits
        if position < unchanged or not (state.battery and step.is_trip):
            continue
        origin = step.origin if task == w.jobs[index(given.job)].first else run.tasks[index(task - 1)].station
        if origin == given.station:
            continue
        agv, need = w.resources[index(given.agv if given.agv >= 0 else step.agv)], 0.0
        if agv.last != NONE:
            need = roads.travel[index(given.station), index(agv.last)] + agv.need
        need = max(need + roads.travel[index(origin), index(given.station)], needed_level(roads, origin, given.station))
        given.charger, given.reserve = step.wish, max(need, step.extra)
        agv.last, agv.need = (origin, need) if step.wish == NONE else (roads.chargers[index(step.wish)].station, 0.0)


@inline
def _remember(w: Walk, task: int) -> None:
    state, step = w.state[0], w.steps[index(task)]
    state.rewished, state.old_wish, state.old_extra, state.old_habits = task, step.wish, step.extra, step.habits


@inline
def take_back_manner(w: Walk) -> None:
    state = w.state[0]
    if state.rewished != NONE:
        step = w.steps[index(state.rewished)]
        step.wish, step.extra, step.habits = state.old_wish, state.old_extra, state.old_habits


@inline
def change_habit(w: Walk, task: int) -> None:
    _remember(w, task)
    w.steps[index(task)].habits ^= DETOURS if draw(w, 2) else DAWDLES


@inline
def recharge(w: Walk, floor: Floor, task: int) -> None:
    """Wish for a charge before a trip, or no longer; let it be longer; or change whether idle time is used."""
    roads, step, kind = _roads(floor), w.steps[index(task)], draw(w, 6)
    _remember(w, task)
    if kind == 0:
        step.habits ^= TOPS_UP
    elif kind < 3 and step.charger != NONE:
        longer = np.ceil(0.3 * roads.settings[0].range * chance(w) * chance(w)) * (2 * draw(w, 2) - 1)
        step.wish, step.extra = step.charger, (step.reserve + longer) * (draw(w, 4) > 0)
    else:
        wish = draw(w, len(roads.chargers))
        step.wish, step.extra = NONE if step.wish != NONE and (wish == step.wish or draw(w, 2)) else wish, 0.0
