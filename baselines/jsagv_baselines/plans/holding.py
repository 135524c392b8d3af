"""A plan that holds still: a price for each operation that is moved from an older plan, or that misses its pin."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from jsagv_env import Instance, Schedule
from jsagv_env.compiled import record_type
from jsagv_env.problem.schedules.changes import Slot, is_moved, tolerance_of

from .tasks import Tasks

_PRICE = 2 / 3  # of the tolerance
_HALVED = 128  # tolerances, which are two days of 16 hours: so far ahead a move costs half
_PIN_PRICE = 100  # times what it costs to delay all jobs
# For the annealers, by task and in ticks.
HOLD = record_type(
    """planned price  # its start in the old plan, or -1; what it costs to move it
    pin_price      # for each tick that it starts after its pin; a miss costs at least a tolerance of them""",
    "planned_station",
)


class Holding(NamedTuple):
    """The old plan's ``slots`` by job and index, the ``tolerance`` of a start, and the ``price`` of a move.

    If ``falls_from`` is a time, a move has that price only then, and costs less the further ahead it lies.
    The ``pins`` are the starts that are to be kept on time.
    """

    slots: Mapping[tuple[int, int], Slot]
    tolerance: float
    price: float
    falls_from: float | None = None
    pins: Mapping[tuple[int, int], float] = {}
    pin_price: float = 0.0

    @classmethod
    def of(
        cls,
        shop: Instance,
        slots: Mapping[tuple[int, int], Slot],
        objective: str,
        price: float | None,
        now: float = 0.0,
    ) -> "Holding":
        """By default a move ``now`` costs as much as one order that ends two thirds of the tolerance later."""
        weights = [sum(shop.jobs[job].weight for job in loads) for loads in shop.orders.values()]
        tolerance, weights = tolerance_of(shop), [weight for weight in weights if weight]
        share = {"makespan": 1 / len(shop.jobs), "tardiness": min(weights, default=1.0), "flow_time": 1.0}[objective]
        pins, pin_price = _leading_pins(shop), _PIN_PRICE * max(len(shop.jobs), sum(weights))
        if price is None:
            return cls(slots, tolerance, _PRICE * tolerance * share, now, pins, pin_price)
        return cls(slots, tolerance, price, None, pins, pin_price)

    @property
    def matters(self) -> bool:
        return bool((self.price and self.slots) or self.pins)

    def price_at(self, start: float) -> float:
        """Of moving an operation that was planned for that ``start``."""
        if self.falls_from is None or not self.tolerance:
            return self.price
        return self.price / (1 + max(0.0, start - self.falls_from) / (_HALVED * self.tolerance))

    def moved(self, schedule: Schedule) -> int:
        return sum(is_moved(op, self.slots.get((op.job, op.index)), self.tolerance) for op in schedule.operations)

    def cost(self, schedule: Schedule) -> float:
        """Of its moves and its missed pins."""
        total = 0.0
        for op in schedule.operations:
            slot, pin = self.slots.get((op.job, op.index)), self.pins.get((op.job, op.index), math.inf)
            if slot and is_moved(op, slot, self.tolerance):
                total += self.price_at(slot.start)
            if op.start > pin * (1 + 1e-10):
                total += self.pin_price * (self.tolerance + op.start - pin)
        return total

    def by_task(self, tasks: Tasks) -> np.ndarray:
        """One whose time is over counts as moved wherever it goes, and so is not held."""
        holds, tick = np.zeros(len(tasks.all), HOLD), tasks.grid.times(1.0)
        holds["planned"] = holds["planned_station"] = -1
        for (job, index), slot in self.slots.items():
            if self.price and slot.start >= -self.tolerance:
                station = tasks.shop.station_number.get(slot.machine, -1)
                row = max(0.0, slot.start) / tick, self.price_at(slot.start) / tick, 0.0, station
                holds[tasks.numbers[job, index, False]] = row
        for job, index in self.pins:
            holds["pin_price"][tasks.numbers[job, index, False]] = self.pin_price
        return holds


def _leading_pins(shop: Instance) -> dict[tuple[int, int], float]:
    """Of an order's loads that share a pinned start, only the first can have it."""
    found = {}
    for jobs in shop.orders.values():
        seen = set()
        for job in jobs:
            own = shop.jobs[job]
            for index, pin in enumerate(own.pins):
                if pin and pin.start is not None and (step := (index - len(own.operations), pin.start)) not in seen:
                    found[job, index] = pin.start
                    seen.add(step)
    return found
