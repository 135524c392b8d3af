"""The threads of the engine and of the solvers."""

import os
import queue
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import numba

from ..problem.errors import whole

T = TypeVar("T")


def thread_count(threads: int | None) -> int:
    """``threads``, or by default all that this process may use; ``NUMBA_NUM_THREADS`` lowers that."""
    return numba.config.NUMBA_NUM_THREADS if threads is None else whole(threads, "the number of threads", least=1)


def run_interruptibly(works: Sequence[Callable[[], T]], stop: Callable[[], object]) -> tuple[list[T], bool]:
    """Run ``works`` in a thread each, while this one listens for Ctrl-C, at which it calls ``stop``.

    Returns their results, and whether Ctrl-C came.
    """
    interrupted = False
    with ThreadPoolExecutor(len(works)) as pool:
        running = [pool.submit(work) for work in works]
        try:
            while wait(running, timeout=0.2).not_done:
                pass
        except KeyboardInterrupt:
            interrupted = True
            stop()
    return [each.result() for each in running], interrupted


class _Helpers:
    """Threads that join in a kernel's work. numba's own hang after a fork, or abort if two threads call on them."""

    def __init__(self) -> None:
        self._forget()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget)

    def offer(self, work: Callable[[], object], count: int) -> None:
        """Up to ``count`` helpers call ``work``, perhaps late or never; so it must take only what is left to do."""
        while self._started < count:
            self._started += 1
            threading.Thread(target=self._serve, args=(self._offers,), name="jsagv-helper", daemon=True).start()
        for _ in range(count - self._offers.qsize()):
            self._offers.put(work)

    def _forget(self) -> None:
        self._offers: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._started = 0

    @staticmethod
    def _serve(offers: "queue.SimpleQueue[Callable[[], object]]") -> None:
        while True:
            offers.get()()


helpers = _Helpers()
