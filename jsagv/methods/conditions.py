"""What a method is asked to do."""

from collections.abc import Callable
from typing import NamedTuple

from jsagv_env import Improvement, Result, Scenario, Schedule, check
from jsagv_env.compiled import Deadline


class Conditions(NamedTuple):
    time_limit: float | None = None
    seed: int = 0
    scenario: Scenario | None = None
    objective: str = "makespan"
    solver: str = "cp-sat"
    iterations: int | None = None
    threads: int | None = None
    initial: Schedule | None = None
    progress: Callable[[Improvement], object] | None = None

    def deadline(self, usual: float | None = None) -> Deadline:
        """For a run that starts now, and takes the ``usual`` time unless there is a limit."""
        return Deadline(usual if self.time_limit is None else self.time_limit, self.progress)


def checked(result: Result) -> Result:
    if violations := check(result.instance, result.schedule):
        raise RuntimeError(f"{result.method} made an infeasible schedule for {result.instance.name}: {violations[0]}")
    return result
