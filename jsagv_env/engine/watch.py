"""A method's time limit, and the record of its progress."""

import copy
import math
import threading
from collections.abc import Callable

from ..problem.instance import Instance
from ..problem.result import Improvement
from .stopwatch import clock

# To write out and check a schedule takes about this long for each operation.
_CLOSING_SECONDS = 2.5e-5
_GRACE = 0.05  # seconds of that may lie past the limit


class Watch:
    """One run's clock. Threads may share it.

    Parameters
    ----------
    seconds
        The time limit, if any.
    progress
        Called with each ``Improvement``.
    """

    def __init__(self, seconds: float | None = None, progress: Callable[[Improvement], object] | None = None) -> None:
        self.started = clock()
        self.deadline = self.started + (math.inf if seconds is None else seconds)
        self.history: list[Improvement] = []
        self._progress, self._lock, self._stop = progress, threading.Lock(), threading.Event()
        self._whole: Watch | None = None

    @property
    def interrupted(self) -> bool:
        """Whether ``interrupt`` was called."""
        return self._stop.is_set()

    def interrupt(self) -> None:
        """Leave no time to this watch, or to any part of it."""
        self._stop.set()

    def left(self) -> float:
        """The seconds until the limit, and 0 after it."""
        deadline, whole = self.deadline, self._whole
        while whole is not None:
            deadline, whole = min(deadline, whole.deadline), whole._whole
        return 0.0 if self._stop.is_set() else max(0.0, deadline - clock())

    def end(self) -> None:
        """Leave no time to this part of a run, or to its own parts."""
        self.deadline = -math.inf

    def elapsed(self) -> float:
        """The seconds since the start."""
        return clock() - self.started

    def part(self, seconds: float) -> "Watch":
        """The same run, with a limit at most so many ``seconds`` from now."""
        part = copy.copy(self)
        part.deadline, part._whole = min(self.deadline, clock() + seconds), self
        return part

    def closing(self, shop: Instance) -> "Watch":
        """The part that leaves time to write out and check a schedule of the ``shop``."""
        return self.part(self.left() - max(0.0, _CLOSING_SECONDS * shop.operation_count - _GRACE))

    def note(self, value: float = math.inf, bound: float | None = None) -> None:
        """Record a ``value`` of the objective or a ``bound``, if it is better than the last."""
        with self._lock:
            _, best, known = self.history[-1] if self.history else (0.0, math.inf, None)
            raised = bound is not None and (known is None or bound > known * (1 + 1e-9))
            if (value < best * (1 - 1e-9) or raised) and min(value, best) < math.inf:
                self.history.append(Improvement(self.elapsed(), min(value, best), bound if raised else known))
                if self._progress:
                    self._progress(self.history[-1])
