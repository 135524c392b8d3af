"""The time that methods count, which leaves out the compiling and loading of kernels."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache

from .numba_internals import listen


class _Stopwatch:
    def __init__(self) -> None:
        self._lock, self._holders = threading.RLock(), 0
        # The time left out so far, and the moment of a stop that still lasts; one value, for readers without the lock.
        self._state: tuple[float, float | None] = 0.0, None

    def read(self) -> float:
        left_out, stopped = self._state
        return (time.perf_counter() if stopped is None else stopped) - left_out

    def stop(self) -> None:
        with self._lock:
            self._holders += 1
            if self._holders == 1:
                self._state = self._state[0], time.perf_counter()

    def go_on(self) -> None:
        with self._lock:
            self._holders = max(0, self._holders - 1)
            if not self._holders:
                self._state = time.perf_counter() - self.read(), None


_stopwatch = _Stopwatch()
listen("numba:compiler_lock", _stopwatch.stop, _stopwatch.go_on)


@contextlib.contextmanager
def uncounted() -> Iterator[None]:
    """Within this the clock stands still too, as for the loading of a library."""
    _stopwatch.stop()
    try:
        yield
    finally:
        _stopwatch.go_on()


def clock() -> float:
    """Seconds, as from ``time.perf_counter``, that stand still while a kernel is compiled or loaded."""
    return _stopwatch.read()


@contextlib.contextmanager
def on_compiling(tell: Callable[[], None]) -> Iterator[None]:
    """Within this, ``tell`` is called once if some kernel is not found on disk and must be compiled."""
    untold = [tell]
    stop_listening = listen("numba:run_pass", lambda: untold.pop()() if untold else None, lambda: None)
    try:
        yield
    finally:
        stop_listening()


@cache
def _say_compiling() -> None:
    print(
        "Compiling for this machine, once for each method. 'jsagv warm' does it all ahead.", file=sys.stderr, flush=True
    )


def notice_of_compiling(watched: bool) -> contextlib.AbstractContextManager[None]:
    """Within this, a user is told once that kernels are compiled, if the output is ``watched``."""
    return on_compiling(_say_compiling) if watched else contextlib.nullcontext()
