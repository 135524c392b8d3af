"""A method's time limit, and the record of its progress."""

import copy
import math
import threading
from collections.abc import Callable

from ..problem.schedules.result import Improvement
from .stopwatch import clock


class Deadline:
    """When a method's run must end, and what it has found so far. Threads may share it.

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
        self._whole: Deadline | None = None

    @property
    def interrupted(self) -> bool:
        """Whether ``interrupt`` was called."""
        return self._stop.is_set()

    @property
    def limited(self) -> bool:
        """Whether there is a time limit."""
        return self.deadline < math.inf

    def interrupt(self) -> None:
        """Leave no time to this run, or to any part of it."""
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

    def part(self, seconds: float) -> "Deadline":
        """The same run, with a limit at most so many ``seconds`` from now."""
        part = copy.copy(self)
        part.deadline, part._whole = min(self.deadline, clock() + seconds), self
        return part

    def unheard(self) -> "Deadline":
        """The same time, for work on another shop, whose values are no part of this run's history."""
        part = self.part(math.inf)
        part.history, part._progress = [], None
        return part

    def sparing(self, seconds: float) -> "Deadline":
        """The part that ends so many ``seconds`` before this."""
        return self.part(self.left() - seconds)

    def note(self, value: float = math.inf, bound: float | None = None) -> None:
        """Record a ``value`` of the objective or a ``bound``, if it is better than the last."""
        with self._lock:
            _, best, known = self.history[-1] if self.history else (0.0, math.inf, None)
            raised = bound is not None and (known is None or bound > known * (1 + 1e-9))
            if (value < best * (1 - 1e-9) or raised) and min(value, best) < math.inf:
                self.history.append(Improvement(self.elapsed(), min(value, best), bound if raised else known))
                if self._progress:
                    self._progress(self.history[-1])
