"""The kernels that Python calls. A command is an action, or one of the three below.

A step with an empty ``out`` is not observed, and must be before the next action.
"""

from functools import cache
from typing import Any

import numpy as np

from ..compiled import call_address, inline, kernel, row
from .dynamic.luck import draw_luck
from .dynamic.simulator import append, restart, run_clock
from .dynamic.tables import DynamicTables, dynamic_rows
from .observe.flat import legal_action, observe_direct, observe_pairs
from .rewards import cost, pay_reward, start_rewards, update_bounds
from .rule_kernels import rule_tables
from .state import admit, clear, commit
from .tables import Episode, Tables, episode_of

RESET = -1
OBSERVE = -2
REWIND = -3  # a reset that keeps the future as it stands in the tables


@inline
def begin(e: Episode) -> None:
    clear(e)
    for number in range(e.shop.jobs):
        admit(e, number, e.orders[number].release)


@inline
def _apply(e: Episode, dynamic: None, lane: int, command: int) -> None:
    if command >= 0:
        commit(e, e.choices[command].offer, e.choices[command].agv)
    elif command != OBSERVE:
        begin(e)
    e.lane.done = not e.lane.live


@inline
def _apply_in_time(e: Episode, dynamic: DynamicTables, lane: int, command: int) -> None:
    d, illegal = dynamic_rows(dynamic, lane), e.lane.illegal
    if command >= 0:
        append(e, d, e.choices[command].offer, e.choices[command].agv, d.simulation.now, 0.0)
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


@cache
def step_kernel(direct: bool, dynamic: bool, wide: bool) -> Any:
    """The step for one kind of action and of observation. It holds no code for any other."""
    apply: Any = _apply_in_time if dynamic else _apply
    observe = observe_direct if direct else observe_pairs
    dynamic_fields, wide_fields = dynamic or None, wide or None

    def step(t: Tables, d: Any, lane: int, command: int, dense: bool, out: np.ndarray) -> tuple[float, bool]:
        e, reward = episode_of(t, lane), 0.0
        action = command
        if direct:
            action = legal_action(e, command) if command >= 0 else command
        apply(e, d, lane, action)
        update_bounds(e)
        if command >= 0:
            reward = pay_reward(e, dense)
        elif command != OBSERVE:
            start_rewards(e)
        if len(out):
            observe(e, out, dynamic_fields, wide_fields)
        return reward, e.lane.done != 0

    return kernel(step, f"{'direct' if direct else 'pairs'}{'_dynamic' * dynamic}{'_wide' * wide}")


@kernel
def play_pair(t: Tables, lane: int, action: int, anew: bool, objective: int) -> tuple[float, float]:
    """To the end of a static episode, with one action and no observations. Returns the objective and the makespan."""
    e = episode_of(t, lane)
    space, tables = e.space, rule_tables(e)
    pair, machine_rule = divmod(action, space.machine_rules)
    sequencing, agv_rule = divmod(pair, space.agv_rules)
    if anew:
        begin(e)
    while e.lane.live:
        call_address(e.rules[space.sequencing_rules + agv_rule], tables)
        if e.shop.choice:
            call_address(e.rules[space.sequencing_rules + space.agv_rules + machine_rule], tables)
        offer = call_address(e.rules[sequencing], tables)
        commit(e, offer, row(e.assigned, offer).agv)
    e.lane.done = 1
    numerator, denominator = e.shop.numerator, e.shop.denominator
    return cost(e, objective) * numerator / denominator, e.lane.makespan * numerator / denominator
