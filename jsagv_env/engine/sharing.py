"""One step of many lanes."""

from functools import cache
from typing import Any

from ..compiled import all_finished, call_helpers, claim_group, finish_group, kernel
from .tables import Tables


@cache
def for_all_lanes(step: Any) -> Any:
    """A kernel for ``share_out``, which gives each lane its command through the kernel ``step``."""

    def step_all(t: Tables, d: Any, commands: Any, dense: bool, results: Any, counters: Any, calls: Any) -> bool:
        call_helpers(calls)
        observations, rewards, done = results
        while True:
            first, stop = claim_group(counters, calls, len(commands))
            if first == stop:
                return all_finished(counters, calls, len(commands))
            for lane in range(first, stop):
                rewards[lane], done[lane] = step(t, d, lane, commands[lane], dense, observations[lane])
            finish_group(counters)

    return kernel(step_all, step.__qualname__)
