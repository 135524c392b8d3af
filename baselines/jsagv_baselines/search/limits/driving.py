"""The annealing's part for batteries and traffic: where AGVs charge and for how long, and how they drive."""

from typing import Any

import numpy as np

from jsagv_env.compiled import index, inline, outlined
from jsagv_env.problem.schedules.decisions import LEAVES_LATE, MAY_DETOUR, TOPS_UP
from jsagv_env.timing import Replay, Run, limits_at, needed_level, roads_at

from ..chance import chance, draw
from .tables import NONE, Walk


@inline
def _roads(replay: Replay) -> Any:
    return roads_at(limits_at(replay.settings[0].limits).settings[0].roads)


@outlined
def assign_driving(w: Walk, replay: Replay, run: Run, first: int, unchanged: int) -> None:
    """To the trips from the position ``first`` on. Those before the position ``unchanged`` charge as they did.

    The others want what their AGV needs until the next charge that is wished for.
    """
    roads, state = _roads(replay), w.state[0]
    for agv in range(replay.settings[0].agvs):
        w.resources[agv].last = NONE
    for position in range(len(run.wanted) - 1, first - 1, -1):
        task = run.wanted[index(position)]
        step, given = w.steps[index(task)], run.tasks[index(task)]
        given.charger, given.charge_to, given.flags = step.charger, step.charge_to, step.flags
        if position < unchanged or not (state.battery and step.is_trip):
            continue
        origin = step.origin if task == w.jobs[index(given.job)].first else run.tasks[index(task - 1)].station
        if origin == given.station:
            continue
        agv, need = w.resources[index(given.agv if given.agv >= 0 else step.agv)], 0.0
        if agv.last != NONE:
            need = roads.travel[index(given.station), index(agv.last)] + agv.need
        need = max(need + roads.travel[index(origin), index(given.station)], needed_level(roads, origin, given.station))
        given.charger, given.charge_to = step.wish, max(need, step.extra)
        agv.last, agv.need = (origin, need) if step.wish == NONE else (roads.chargers[index(step.wish)].station, 0.0)


@inline
def _remember(w: Walk, task: int) -> None:
    state, step = w.state[0], w.steps[index(task)]
    state.rewished, state.old_wish, state.old_extra, state.old_flags = task, step.wish, step.extra, step.flags


@inline
def take_back_driving(w: Walk) -> None:
    state = w.state[0]
    if state.rewished != NONE:
        step = w.steps[index(state.rewished)]
        step.wish, step.extra, step.flags = state.old_wish, state.old_extra, state.old_flags


@inline
def change_way(w: Walk, task: int) -> None:
    _remember(w, task)
    w.steps[index(task)].flags ^= MAY_DETOUR if draw(w, 2) else LEAVES_LATE


@inline
def recharge(w: Walk, replay: Replay, task: int) -> None:
    """Wish for a charge before a trip, or no longer; let it be longer; or change whether idle time is used."""
    roads, step, kind = _roads(replay), w.steps[index(task)], draw(w, 6)
    _remember(w, task)
    if kind == 0:
        step.flags ^= TOPS_UP
    elif kind < 3 and step.charger != NONE:
        longer = np.ceil(0.3 * roads.settings[0].range * chance(w) * chance(w)) * (2 * draw(w, 2) - 1)
        step.wish, step.extra = step.charger, step.charge_to + longer if draw(w, 4) else 0.0
    else:
        wish = draw(w, len(roads.chargers))
        step.wish, step.extra = NONE if step.wish != NONE and (wish == step.wish or draw(w, 2)) else wish, 0.0
