"""The kernels that Python calls. A command is an action, or one of the three below.

A flat step with an empty ``out`` is not observed, and must be before the next action.
"""

from functools import cache
from typing import Any, Literal

import numpy as np

from ..compiled import OBSERVE, RESET, inline, int64, kernel
from .choices import legal_action, list_direct_moves, move_by_rules
from .dynamic.luck import draw_luck
from .dynamic.simulator import append, restart, run_clock
from .dynamic.tables import DynamicTables, dynamic_rows
from .limits.tables import apply_limits
from .observe.flat import observe_direct, observe_pairs
from .observe.state import write_state
from .rewards import cost, pay_reward, start_rewards, update_bounds
from .rule_kernels import rule_tables
from .tables import Episode, Tables, episode_of, in_time_units
from .transitions import admit, clear, commit

REWIND = -3  # a reset that keeps the future as it stands in the tables


@inline
def begin(e: Episode) -> None:
    clear(e)
    for number in range(e.shop.jobs):
        admit(e, number, e.orders[number].release)


@inline
def _apply(e: Episode, dynamic: None, lane: int, command: int, offer: int, agv: int) -> float:
    """Returns the time of the next decision."""
    if command >= 0:
        commit(e, offer, agv)
    elif command != OBSERVE:
        begin(e)
    if command != OBSERVE:
        apply_limits(e)
    e.lane.done = not e.lane.live
    return e.lane.clock


@inline
def _apply_in_time(e: Episode, dynamic: DynamicTables, lane: int, command: int, offer: int, agv: int) -> float:
    d, illegal = dynamic_rows(dynamic, lane), e.lane.illegal
    if command >= 0:
        append(e, d, offer, agv, d.simulation.now, 0.0)
    elif command != OBSERVE:
        if command == RESET:
            begin(e)
            update_bounds(e)
            draw_luck(e, d, e.lane.bound)
        d.simulation.now = 0.0
        for resource in range(len(d.resources)):
            d.resources[resource].next_outage = 0
        restart(e, d)
    if command != OBSERVE:
        run_clock(e, d)
    e.lane.illegal = illegal and command != RESET  # a breakdown clears the lane
    return d.simulation.now


@inline
def _noted_move(e: Episode, action: int) -> tuple[int, int]:
    return int64(e.choices[action].offer), int64(e.choices[action].agv)


@inline
def _rule_move(e: Episode, action: int) -> tuple[int, int]:
    return move_by_rules(e, rule_tables(e), action)


@inline
def _direct_move(e: Episode, action: int) -> tuple[int, int]:
    return _noted_move(e, legal_action(e, action))


@cache
def step_kernel(direct: bool, dynamic: bool, observation: Literal["flat", "wide", "plant", "state"]) -> Any:
    """The step for one kind of action and of ``observation``. It holds no code for any other."""
    raw, apply = observation == "state", _apply_in_time if dynamic else _apply
    move_for = _direct_move if direct else _rule_move if raw else _noted_move
    observe = observe_direct if direct else observe_pairs
    plant_fields = observation == "plant" or None
    dynamic_fields, wide_fields = dynamic or plant_fields, observation == "wide" or plant_fields

    def step(t: Tables, d: Any, lane: int, command: int, dense: bool, out: np.ndarray) -> tuple[float, bool]:
        e, reward = episode_of(t, lane), 0.0
        offer, agv = move_for(e, command) if command >= 0 else (0, 0)
        now = apply(e, d, lane, command, offer, agv)
        update_bounds(e)
        if command >= 0:
            reward = pay_reward(e, dense, plant_fields)
        elif command != OBSERVE:
            start_rewards(e, plant_fields)
        if raw:
            write_state(e, out, now)
            if direct:
                list_direct_moves(e)
        elif len(out):
            observe(e, out, dynamic_fields, wide_fields, plant_fields)
        return reward, e.lane.done != 0

    return kernel(step, f"{'direct' if direct else 'pairs'}{'_dynamic' if dynamic else ''}_{observation}")


@kernel
def play_pair(t: Tables, lane: int, action: int, anew: bool, objective: int) -> tuple[float, float]:
    """To the end of a static episode, with one action and no observations. Returns the objective and the makespan."""
    e = episode_of(t, lane)
    if anew:
        begin(e)
        apply_limits(e)
    tables = rule_tables(e)
    while e.lane.live:
        offer, agv = move_by_rules(e, tables, action)
        commit(e, offer, agv)
        apply_limits(e)
    e.lane.done = 1
    return in_time_units(e, cost(e, objective)), in_time_units(e, e.lane.makespan)


@kernel
def can_begin(t: Tables, lane: int) -> bool:
    """Whether the jobs of a shop with buffers can get out of the places where they start, one at a time."""
    e = episode_of(t, lane)
    begin(e)
    apply_limits(e)
    return e.lane.choosable > 0
