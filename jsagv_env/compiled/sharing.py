"""One kernel call for many lanes, which threads share out among themselves group by group.

Such a kernel ends with the arguments ``counters`` and ``calls``. It calls ``call_helpers``, works through the groups
that ``claim_group`` gives it, and returns ``all_finished``. Only the caller's ``calls`` has an entry.
"""

import time
from functools import partial
from typing import Any

import numpy as np

from .helpers import ROUNDS_AWAKE, add_atomically, helper_threads
from .jit import COMPILED, call, inline
from .threads import thread_count

RESET, OBSERVE = -1, -2  # a lane's command is one of these, or an action
# One thread steps a group of lanes in turn, so they can share their scratch rows and those stay in its cache.
LANES_PER_GROUP = 8
_LANES_PER_THREAD = 32  # with fewer, waking a thread costs more than it saves
_CLAIMED, _FROM_FIRST, _FROM_LAST, _FINISHED = range(4)  # counters of groups


@inline
def call_helpers(calls: np.ndarray) -> None:
    if len(calls):
        add_atomically(calls, 0, 1)


@inline
def claim_group(counters: np.ndarray, calls: np.ndarray, lanes: int) -> tuple[int, int]:
    """Its first lane and the one after its last, which are the same when no group is left."""
    groups = (lanes - 1) // LANES_PER_GROUP + 1
    if add_atomically(counters, _CLAIMED, 1) >= groups:
        return 0, 0
    # From opposite ends, so that most lanes stay in one core's cache from step to step.
    if len(calls):
        group = add_atomically(counters, _FROM_FIRST, 1)
    else:
        group = groups - 1 - add_atomically(counters, _FROM_LAST, 1)
    return group * LANES_PER_GROUP, min((group + 1) * LANES_PER_GROUP, lanes)


@inline
def finish_group(counters: np.ndarray) -> None:
    add_atomically(counters, _FINISHED, 1)


@inline
def all_finished(counters: np.ndarray, calls: np.ndarray, lanes: int) -> bool:
    for _ in range(ROUNDS_AWAKE * len(calls)):
        if add_atomically(counters, _FINISHED, 0) * LANES_PER_GROUP >= lanes:
            return True
    return False


def share_out(compiled: Any, arguments: tuple[Any, ...], lanes: int, parallel: bool = True) -> None:
    """Call such a kernel with its other ``arguments``, on as many threads as so many ``lanes`` can use."""
    work = partial(call, compiled, *arguments, np.zeros(_FINISHED + 1, np.int64))
    threads = min(thread_count(None), lanes // _LANES_PER_THREAD)
    if parallel and threads > 1 and COMPILED:
        helper_threads.offer(partial(work, helper_threads.calls[:0]), threads - 1)
    while not work(helper_threads.calls):
        time.sleep(0)  # a helper has lost its core in the middle of a group
