"""An objective as the solvers see it."""

import math
from typing import NamedTuple

import numpy as np

from jsagv_env import InputError, Instance, Schedule, check
from jsagv_env.problem.schedules.measures import objective_number
from jsagv_env.timing import in_ticks


class Goal(NamedTuple):
    """The makespan; or the sum over jobs of weight × ticks past a due time, with the makespan to break ties."""

    objective: str
    weights: list[float]
    dues: list[float]

    @classmethod
    def of(cls, shop: Instance, objective: str) -> "Goal":
        grid, releases = in_ticks(shop).grid, [job.release for job in shop.jobs]
        if not objective_number(objective):
            return cls(objective, [0.0] * len(releases), [0.0] * len(releases))
        if objective == "flow_time":
            return cls(objective, [1.0] * len(releases), grid.ticks(np.array(releases)).tolist())
        dues = [due / grid.times(1.0) for due in shop.due_dates(releases)]
        weights = [job.weight if math.isfinite(due) else 0.0 for job, due in zip(shop.jobs, dues, strict=True)]
        return cls(objective, weights, [due if weight else 0.0 for due, weight in zip(dues, weights, strict=True)])

    @property
    def sums(self) -> bool:
        return self.objective != "makespan"

    def costs(self, ends: list[float]) -> list[float]:
        """Each job's share of the sum."""
        return [weight * max(0.0, end - due) for weight, due, end in zip(self.weights, self.dues, ends, strict=True)]


def expect_feasible(shop: Instance, schedule: Schedule, called: str) -> None:
    if not isinstance(schedule, Schedule):
        raise InputError(f"{called} must be a Schedule, not {type(schedule).__name__}")
    if violations := check(shop, schedule):
        other = f" (it was made for {schedule.instance})" if schedule.instance != shop.name else ""
        more = f"; and {len(violations) - 1} more" if len(violations) > 1 else ""
        raise InputError(f"{called}{other} does not fit {shop.name}: {violations[0]}{more}")


def expect_fit(shop: Instance, initial: Schedule) -> None:
    """Refuse a schedule that no method could start from."""
    expect_feasible(shop, initial, "the initial schedule")
    if initial.disturbed:
        raise InputError("the initial schedule records breakdowns, arrivals or changed times, so it is no plan")
