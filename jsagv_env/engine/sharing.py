"""One step of many lanes, which threads share out among themselves group by group."""

import os
import queue
import threading
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from numba import types

from ..compiled import COMPILED, call, kernel, machine_code
from .tables import LANES_PER_GROUP, Tables

_CLAIMED, _FROM_FIRST, _FROM_LAST, _FINISHED = range(4)  # counters of groups
_PATIENCE = 50_000  # looks at a counter before a thread rests: some tenths of a millisecond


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
    def step_all(t: Tables, f: Any, commands: Any, dense: bool, results: Any, counters: Any, bell: Any) -> bool:
        """The caller brings a bell, and learns whether all groups are finished. A helper's is empty."""
        if len(bell):
            _add(bell, 0, 1)
        observations, rewards, done = results
        groups = (len(commands) - 1) // LANES_PER_GROUP + 1
        while _add(counters, _CLAIMED, 1) < groups:
            # From opposite ends, so that most lanes stay in one core's cache from step to step.
            group = _add(counters, _FROM_FIRST, 1) if len(bell) else groups - 1 - _add(counters, _FROM_LAST, 1)
            for lane in range(group * LANES_PER_GROUP, min((group + 1) * LANES_PER_GROUP, len(commands))):
                rewards[lane], done[lane] = step(t, f, lane, commands[lane], dense, observations[lane])
            _add(counters, _FINISHED, 1)
        for _ in range(_PATIENCE * len(bell)):
            if _add(counters, _FINISHED, 0) == groups:
                return True
        return False

    return kernel(step_all, step.__name__)


@kernel
def _await_bell(bell: np.ndarray, rung: int) -> None:
    for _ in range(_PATIENCE):
        if _add(bell, 0, 0) != rung:
            return


class _Helpers:
    """Threads that join in a kernel's work. numba's own hang after a fork, or abort if two threads call on them."""

    def __init__(self) -> None:
        # Rung from within each shared step, when the interpreter's lock is free for a helper to take.
        self.bell = np.zeros(1, np.int64)
        self._forget()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget)

    def offer(self, work: Callable[[], object], count: int) -> None:
        """Up to ``count`` helpers call ``work``, perhaps late or never; so it must take only what is left to do."""
        while self._started < count:
            self._started += 1
            call(_await_bell, self.bell, -1)  # loaded here, so that no helper holds numba's lock at a fork
            threading.Thread(target=self._serve, args=(self._offers,), name="jsagv-helper", daemon=True).start()
        for _ in range(count - self._offers.qsize()):
            self._offers.put(work)

    def _forget(self) -> None:
        self._offers: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._started = 0

    def _serve(self, offers: "queue.SimpleQueue[Callable[[], object]]") -> None:
        while True:
            work, rung = offers.get(), self.bell.item()
            work()
            del work
            # Waking from sleep takes a good part of a step, so stay awake for the next one.
            call(_await_bell, self.bell, rung)


_helpers = _Helpers()


def step_lanes(step: Any, arguments: tuple[Any, ...], threads: int) -> None:
    """Give each lane its command through the kernel ``step``; ``arguments`` are the first five of ``step_all``."""
    work = partial(call, _for_all_lanes(step), *arguments, np.zeros(_FINISHED + 1, np.int64))
    if threads > 1 and COMPILED:
        _helpers.offer(partial(work, _helpers.bell[:0]), threads - 1)
    while not work(_helpers.bell):
        time.sleep(0)  # a helper has lost its core in the middle of a group
