"""A shop as chains of tasks, which is how the search, the MILP and the bounds see it. Times are in ticks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jsagv_env import Instance
from jsagv_env.engine import pack
from jsagv_env.problem.timegrid import TimeGrid


class Task(NamedTuple):
    """A trip from ``origin`` to ``station``, or an operation at ``station``."""

    job: int
    operation: int  # its index, or that of the one that the trip feeds
    leg: int
    is_trip: bool
    origin: int
    station: int
    duration: float


@dataclass(frozen=True)
class Tasks:
    """``all`` tasks of a ``shop``, its jobs' ``releases`` and its ``travel`` times, in the ticks of a ``grid``."""

    shop: Instance
    grid: TimeGrid
    all: tuple[Task, ...]  # job by job, in route order
    releases: list[float]
    travel: np.ndarray

    @classmethod
    def of(cls, shop: Instance) -> "Tasks":
        """Those of a ``shop``."""
        packed, tasks = pack(shop), []
        loaded = packed.visits["loaded"].tolist()
        for number, (job, first, origin, station, durations) in enumerate(shop.legs):
            tasks.append(Task(job, first, number, True, origin, station, loaded[number]))
            for index, duration in enumerate(durations, first):
                tasks.append(Task(job, index, number, False, station, station, float(packed.grid.ticks(duration))))
        return cls(shop, packed.grid, tuple(tasks), packed.orders["release"].tolist(), packed.travel)

    def rounded_down(self, tick: float) -> "Tasks":
        """In whole multiples of ``tick`` ticks. No time grows, so a bound for these holds for the true times."""
        down: Callable[..., np.ndarray] = lambda times: np.floor(np.divide(times, tick))  # noqa: E731
        tasks = tuple(task._replace(duration=float(down(task.duration))) for task in self.all)
        return Tasks(self.shop, self.grid, tasks, down(self.releases).tolist(), down(self.travel))

    @property
    def source(self) -> int:
        """Its station's number."""
        return self.shop.station_number[self.shop.source]

    @cached_property
    def trips(self) -> list[int]:
        """The numbers of those tasks."""
        return [number for number, task in enumerate(self.all) if task.is_trip]

    @cached_property
    def by_machine(self) -> dict[int, list[int]]:
        """The numbers of the operations at each station."""
        machines: dict[int, list[int]] = {}
        for number, task in enumerate(self.all):
            if not task.is_trip:
                machines.setdefault(task.station, []).append(number)
        return machines

    @cached_property
    def heads(self) -> list[float]:
        """When each task could start if its job were alone."""
        return self._running_sums(self.all, self.releases)

    @cached_property
    def tails(self) -> list[float]:
        """The job's time after each task."""
        return self._running_sums(self.all[::-1], [0.0] * len(self.releases))[::-1]

    @staticmethod
    def _running_sums(tasks: tuple[Task, ...], starts: list[float]) -> list[float]:
        so_far, sums = list(starts), []
        for task in tasks:
            sums.append(so_far[task.job])
            so_far[task.job] += task.duration
        return sums
