"""The kernels that Python calls. A command is an action, or one of the three below.

A static step with an empty ``out`` is not observed, and must be before the next action.
"""

import numpy as np

from ..compiled import inline, kernel, row
from .dynamic.simulator import append, restart, run_clock
from .dynamic.tables import Futures, draw_future, future_of
from .observe.flat import legal_action, observe_direct, observe_pairs
from .rewards import cost, open_account, settle, take_stock
from .rule_kernels import call_rule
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
def _conclude(e: Episode, command: int, dense: bool) -> float:
    take_stock(e)
    if command >= 0:
        return settle(e, dense)
    if command != OBSERVE:
        open_account(e)
    return 0.0


@inline
def _obey(e: Episode, command: int, dense: bool) -> float:
    if command >= 0:
        commit(e, e.choices[command].offer, e.choices[command].agv)
    elif command != OBSERVE:
        begin(e)
    e.lane.done = not e.lane.live
    return _conclude(e, command, dense)


@inline
def _obey_in_time(e: Episode, future: Futures, command: int, dense: bool) -> float:
    if command >= 0:
        append(e, future, e.choices[command].offer, e.choices[command].agv, future.fate.now, 0.0)
    elif command != OBSERVE:
        if command == RESET:
            begin(e)
            take_stock(e)
            draw_future(e, future, e.lane.bound)
        future.fate.now = 0.0
        for resource in range(len(future.resources)):
            future.resources[resource].next_outage = 0
        restart(e, future)
    if command != OBSERVE:
        run_clock(e, future)
    return _conclude(e, command, dense)


@kernel
def step_pairs(t: Tables, f: None, lane: int, command: int, dense: bool, out: np.ndarray) -> tuple[float, bool]:
    e = episode_of(t, lane)
    reward = _obey(e, command, dense)
    if len(out):
        observe_pairs(t, e, out, False)
    return reward, e.lane.done != 0


@kernel
def step_direct(t: Tables, f: None, lane: int, command: int, dense: bool, out: np.ndarray) -> tuple[float, bool]:
    e = episode_of(t, lane)
    reward = _obey(e, legal_action(e, command) if command >= 0 else command, dense)
    if len(out):
        observe_direct(e, out, False)
    return reward, e.lane.done != 0


@kernel
def step_dynamic(t: Tables, f: Futures, lane: int, command: int, dense: bool, out: np.ndarray) -> tuple[float, bool]:
    e = episode_of(t, lane)
    reward = _obey_in_time(e, future_of(f, lane), command, dense)
    observe_pairs(t, e, out, True)
    return reward, e.lane.done != 0


@kernel
def step_dynamic_direct(
    t: Tables, f: Futures, lane: int, command: int, dense: bool, out: np.ndarray
) -> tuple[float, bool]:
    e = episode_of(t, lane)
    action = legal_action(e, command) if command >= 0 else command
    illegal = e.lane.illegal and action != RESET  # a breakdown clears the lane
    reward = _obey_in_time(e, future_of(f, lane), action, dense)
    e.lane.illegal = illegal
    observe_direct(e, out, True)
    return reward, e.lane.done != 0


@kernel
def play_pair(t: Tables, lane: int, action: int, anew: bool, objective: int) -> tuple[float, float]:
    """To the end of a static episode, with one action and no observations. Returns the objective and the makespan."""
    e = episode_of(t, lane)
    space = e.space
    pair, machine_rule = divmod(action, space.machine_rules)
    sequencing, agv_rule = divmod(pair, space.agv_rules)
    if anew:
        begin(e)
    while e.lane.live:
        call_rule(t.rules[space.sequencing_rules + agv_rule], e)
        if e.shop.choice:
            call_rule(t.rules[space.sequencing_rules + space.agv_rules + machine_rule], e)
        offer = call_rule(t.rules[sequencing], e)
        commit(e, offer, row(e.assigned, offer).agv)
    e.lane.done = 1
    numerator, denominator = e.shop.numerator, e.shop.denominator
    return cost(e, objective) * numerator / denominator, e.lane.makespan * numerator / denominator
