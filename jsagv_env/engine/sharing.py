"""One step of many lanes, which threads share out among themselves block by block."""

import time
from functools import cache, partial
from typing import Any

import numpy as np
from numba import types

from .jit import COMPILED, call, kernel, machine_code
from .tables import LANES_PER_BLOCK, Tables
from .threads import helpers

# Two counters of blocks, a cache line apart.
_CLAIMED, _FINISHED = 0, 8
_PATIENCE = 20_000  # looks at a counter: about the time of a block


def _add_in_python(counters: np.ndarray, which: int, amount: int) -> int:
    counters[which] += amount
    return int(counters[which]) - amount


@machine_code(_add_in_python)
def _add(context: Any, counters: Any, which: Any, amount: Any) -> Any:
    """Add to a counter in one indivisible step, and return what it was."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = context.make_array(counters)(context, builder, values[0]).data
        return builder.atomic_rmw("add", builder.gep(first, [values[1]]), values[2], "acq_rel")

    return types.int64(counters, types.int64, types.int64), emit


@cache
def _for_all_lanes(step: Any) -> Any:
    def step_all(t: Tables, f: Any, commands: Any, dense: bool, results: Any, counters: Any, patience: int) -> bool:
        """Returns whether all blocks are finished, those of other threads too."""
        observations, rewards, done = results
        blocks = (len(commands) - 1) // LANES_PER_BLOCK + 1
        block = _add(counters, _CLAIMED, 1)
        while block < blocks:
            for lane in range(block * LANES_PER_BLOCK, min((block + 1) * LANES_PER_BLOCK, len(commands))):
                rewards[lane], done[lane] = step(t, f, lane, commands[lane], dense, observations[lane])
            _add(counters, _FINISHED, 1)
            block = _add(counters, _CLAIMED, 1)
        for _ in range(patience):
            if _add(counters, _FINISHED, 0) == blocks:
                return True
        return False

    return kernel(step_all, step.__name__)


def step_lanes(step: Any, arguments: tuple[Any, ...], threads: int) -> None:
    """Give each lane its command through the kernel ``step``; ``arguments`` are the first five of ``step_all``."""
    work = partial(call, _for_all_lanes(step), *arguments, np.zeros(_FINISHED + 1, np.int64))
    if threads > 1 and COMPILED:
        helpers.offer(partial(work, 0), threads - 1)
    while not work(_PATIENCE):
        time.sleep(0)  # a helper has lost its core in the middle of a block
