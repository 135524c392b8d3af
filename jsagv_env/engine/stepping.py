"""The kernels that Python calls. A command is an action, or one of the three below."""

import numpy as np

from .future import Futures, draw_future, future_of
from .jit import inline, kernel
from .observation import observe_direct, observe_pairs
from .rule_kernels import call_rule
from .simulator import append, restart, run_clock
from .state import admit, clear, commit, open_account, settle, take_stock
from .tables import Episode, Tables, episode_of

RESET = -1
OBSERVE = -2
REWIND = -3  # a reset that keeps the future as it stands in the tables


@inline
def _begin(e: Episode) -> None:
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


@kernel
def step_pairs(t: Tables, f: None, lane: int, command: int, dense: bool, out: np.ndarray) -> tuple[float, bool]:
    e = episode_of(t, lane)
    if command >= 0:
        commit(e, e.choices[command].job, e.choices[command].agv)
    elif command != OBSERVE:
        _begin(e)
    e.lane.done = not e.lane.live
    reward = _conclude(e, command, dense)
    observe_pairs(t, e, out, False)
    return reward, e.lane.done != 0


@kernel
def step_direct(t: Tables, f: None, lane: int, command: int, dense: bool, out: np.ndarray) -> tuple[float, bool]:
    e = episode_of(t, lane)
    if command >= 0:
        # An illegal action falls to the next unfinished job, and to its AGV number modulo the fleet.
        wanted, agv = divmod(command, len(e.agvs))
        job = e.live[0]
        for position in range(e.lane.live - 1, -1, -1):
            job = e.live[position] if e.live[position] >= wanted else job
        e.lane.illegal = job != wanted or agv >= e.shop.agvs
        commit(e, job, agv % e.shop.agvs)
    elif command != OBSERVE:
        _begin(e)
    e.lane.done = not e.lane.live
    reward = _conclude(e, command, dense)
    observe_direct(e, out)
    return reward, e.lane.done != 0


@kernel
def step_dynamic(t: Tables, f: Futures, lane: int, command: int, dense: bool, out: np.ndarray) -> tuple[float, bool]:
    e, future = episode_of(t, lane), future_of(f, lane)
    if command >= 0:
        append(e, future, e.choices[command].job, e.choices[command].agv, future.fate.now, 0.0, 0)
    elif command != OBSERVE:
        if command == RESET:
            _begin(e)
            take_stock(e)
            draw_future(e, future, e.lane.bound)
        future.fate.now = 0.0
        for resource in range(len(future.resources)):
            future.resources[resource].next_outage = 0
        restart(e, future)
    if command != OBSERVE:
        run_clock(e, future)
    reward = _conclude(e, command, dense)
    observe_pairs(t, e, out, True)
    return reward, e.lane.done != 0


@kernel
def play_pair(t: Tables, lane: int, action: int) -> float:
    """A whole episode with one pair and no observations. Returns the makespan."""
    e = episode_of(t, lane)
    sequencing, agv_rule = divmod(action, len(t.agv_rules))
    assigned = e.assigned[0]
    _begin(e)
    while e.lane.live:
        call_rule(t.agv_rules[agv_rule], e, assigned)
        chosen = call_rule(t.sequencing_rules[sequencing], e, assigned)
        commit(e, assigned[chosen].job, assigned[chosen].agv)
    e.lane.done = 1
    return e.lane.makespan
