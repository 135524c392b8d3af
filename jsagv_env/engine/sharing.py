"""One step of many lanes, which threads share out among themselves group by group."""

import time
from functools import cache, partial
from typing import Any

import numpy as np

from ..compiled import COMPILED, ROUNDS_AWAKE, add_atomically, call, helper_threads, kernel
from .tables import LANES_PER_GROUP, Tables

_CLAIMED, _FROM_FIRST, _FROM_LAST, _FINISHED = range(4)  # counters of groups


@cache
def _for_all_lanes(step: Any) -> Any:
    def step_all(t: Tables, d: Any, commands: Any, dense: bool, results: Any, counters: Any, calls: Any) -> bool:
        """The caller brings the count of ``calls``, and learns whether all groups are finished. A helper's is empty."""
        if len(calls):
            add_atomically(calls, 0, 1)
        observations, rewards, done = results
        groups = (len(commands) - 1) // LANES_PER_GROUP + 1
        while add_atomically(counters, _CLAIMED, 1) < groups:
            # From opposite ends, so that most lanes stay in one core's cache from step to step.
            group = (
                add_atomically(counters, _FROM_FIRST, 1)
                if len(calls)
                else groups - 1 - add_atomically(counters, _FROM_LAST, 1)
            )
            for lane in range(group * LANES_PER_GROUP, min((group + 1) * LANES_PER_GROUP, len(commands))):
                rewards[lane], done[lane] = step(t, d, lane, commands[lane], dense, observations[lane])
            add_atomically(counters, _FINISHED, 1)
        for _ in range(ROUNDS_AWAKE * len(calls)):
            if add_atomically(counters, _FINISHED, 0) == groups:
                return True
        return False

    return kernel(step_all, step.__qualname__)


def step_lanes(step: Any, arguments: tuple[Any, ...], threads: int) -> None:
    """Give each lane its command through the kernel ``step``; ``arguments`` are the first five of ``step_all``."""
    work = partial(call, _for_all_lanes(step), *arguments, np.zeros(_FINISHED + 1, np.int64))
    if threads > 1 and COMPILED:
        helper_threads.offer(partial(work, helper_threads.calls[:0]), threads - 1)
    while not work(helper_threads.calls):
        time.sleep(0)  # a helper has lost its core in the middle of a group
