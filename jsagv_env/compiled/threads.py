"""The threads of the engine and of the solvers."""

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
