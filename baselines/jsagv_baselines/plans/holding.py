"""A plan that holds still: the objective, and a price for each operation that is moved from an older plan."""

from collections.abc import Mapping
from typing import NamedTuple

from jsagv_env import Instance, Schedule
from jsagv_env.problem.schedules.changes import Slot, is_moved, tolerance_of

_PRICE = 2 / 3  # of the tolerance


class Holding(NamedTuple):
    """The old plan's ``slots`` by job and index, the ``tolerance`` of a start, and the ``price`` of a move."""

    slots: Mapping[tuple[int, int], Slot]
    tolerance: float
    price: float

    @classmethod
    def of(
        cls, shop: Instance, slots: Mapping[tuple[int, int], Slot], objective: str, price: float | None
    ) -> "Holding":
        """By default a move costs as much as one order that ends two thirds of the tolerance later."""
        tolerance, weights = tolerance_of(shop), [job.weight for job in shop.jobs if job.weight]
        share = {"makespan": 1 / len(shop.jobs), "tardiness": min(weights, default=1.0), "flow_time": 1.0}[objective]
        return cls(slots, tolerance, _PRICE * tolerance * share if price is None else price)

    def moved(self, schedule: Schedule) -> int:
        return sum(is_moved(op, self.slots.get((op.job, op.index)), self.tolerance) for op in schedule.operations)
