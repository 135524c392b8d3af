"""Threads that join in the work of a short kernel."""

import os
import queue
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types

from .jit import call, kernel, machine_code

ROUNDS_AWAKE = 50_000  # looks at a counter before a thread rests: some tenths of a millisecond


def _add_in_python(counters: np.ndarray, which: int, amount: int) -> int:
    counters[which] += amount
    return int(counters[which]) - amount


@machine_code(_add_in_python)
def add_atomically(context: Any, counters: Any, which: Any, amount: Any) -> Any:
    """Add to a counter in one indivisible step, and return what it was."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = context.make_array(counters)(context, builder, values[0]).data
        return builder.atomic_rmw("add", builder.gep(first, [values[1]]), values[2], "acq_rel")

    return types.int64(counters, types.int64, types.int64), emit


@kernel
def _await_call(calls: np.ndarray, seen: int) -> None:
    for _ in range(ROUNDS_AWAKE):
        if add_atomically(calls, 0, 0) != seen:
            return


class _Helpers:
    """numba's own threads hang after a fork, or abort if two threads call on them."""

    def __init__(self) -> None:
        # Counted up from within each shared kernel, when the interpreter's lock is free for a helper to take.
        self.calls = np.zeros(1, np.int64)
        self._forget()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget)

    def offer(self, work: Callable[[], object], count: int) -> None:
        """Up to ``count`` helpers call ``work``, perhaps late or never; so it must take only what is left to do."""
        while self._started < count:
            self._started += 1
            call(_await_call, self.calls, -1)  # loaded here, so that no helper holds numba's lock at a fork
            threading.Thread(target=self._serve, args=(self._offers,), name="jsagv-helper", daemon=True).start()
        for _ in range(count - self._offers.qsize()):
            self._offers.put(work)

    def _forget(self) -> None:
        self._offers: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._started = 0

    def _serve(self, offers: "queue.SimpleQueue[Callable[[], object]]") -> None:
        while True:
            work, seen = offers.get(), self.calls.item()
            work()
            del work
            # Waking from sleep takes a good part of a call, so stay awake for the next call.
            call(_await_call, self.calls, seen)


helper_threads = _Helpers()
