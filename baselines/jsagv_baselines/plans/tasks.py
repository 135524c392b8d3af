"""A shop as chains of tasks, which is how the search, the MILP and the bounds see it. Times are in ticks."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from jsagv_env import Instance
from jsagv_env.problem.shop.tooling import Setup, Tooling
from jsagv_env.problem.timegrid import TimeGrid
from jsagv_env.timing import in_ticks, span_on

OPEN = -1  # as a station: it depends on the options that are chosen
QUICK_PAIRS = 1200  # the solver tends to finish a MILP of this size in seconds


class Task(NamedTuple):
    """A trip from ``origin`` to ``station``, or an operation at ``station``. The duration is the least possible.

    A trip has no part in a schedule whose options put both its ends on one machine.
    """

    job: int
    operation: int  # its index, or that of the one that the trip feeds
    leg: int  # its place in Instance.stops
    is_trip: bool
    origin: int
    station: int
    duration: float
    options: tuple[tuple[int, float], ...] = ()  # an operation's stations and durations
    wait: float = 0.0  # after an operation
    pinned: float = 0.0  # it never starts sooner


@dataclass(frozen=True)
class Tasks:
    """``all`` tasks of a ``shop``, its jobs' ``releases`` and its ``travel`` times, in the ticks of a ``grid``.

    With a ``tick``, times are rounded down to whole multiples of that many ticks.
    """

    shop: Instance
    grid: TimeGrid
    all: tuple[Task, ...]  # job by job, in route order
    releases: list[float]
    travel: np.ndarray
    tick: float | None = None

    @classmethod
    def of(cls, shop: Instance) -> "Tasks":
        """Those of a ``shop``."""
        return cls(shop, in_ticks(shop).grid, (), [], in_ticks(shop).travel)._filled()

    def rounded_down(self, tick: float) -> "Tasks":
        """In whole multiples of ``tick`` ticks. No time grows, so a bound for these holds for the true times."""
        return Tasks(self.shop, self.grid, (), [], np.floor(self.travel / tick), tick * (self.tick or 1))._filled()

    def _filled(self) -> "Tasks":
        shop, tasks = self.shop, list[Task]()
        times = [duration for stop in shop.stops for option in stop.durations for duration in option]
        ticks = iter(self.ticks(np.array(times)).tolist())
        for number, (job, first, origins, stations, durations) in enumerate(shop.stops):
            origin, station = (places[0] if len(places) == 1 else OPEN for places in (origins, stations))
            if origin != station or origin == OPEN:
                tasks.append(Task(job, first, number, True, origin, station, self.loaded(*shop.shortest_trips[number])))
            for index in range(first, first + len(durations[0])):
                options = tuple([(each, next(ticks)) for each in stations])
                least = options[0][1] if station != OPEN else min(time for _, time in options)
                wait = float(self.ticks(shop.jobs[job].waits[index])) if shop.jobs[job].waits else 0.0
                pinned = float(self.ticks(shop.jobs[job].pin(index).start or 0.0)) if shop.jobs[job].pins else 0.0
                tasks.append(Task(job, index, number, False, station, station, least, options, wait, pinned))
        releases = self.ticks(np.array([job.release for job in shop.jobs])).tolist()
        return Tasks(shop, self.grid, tuple(tasks), releases, self.travel, self.tick)

    def ticks(self, times: Any) -> Any:
        """The shop's ``times`` as they count here."""
        return self.grid.ticks(times) if self.tick is None else np.floor(self.grid.ticks(times) / self.tick)

    def loaded(self, origin: int, station: int) -> float:
        """The trip from an ``origin`` to a ``station``, with its handling; 0 for a job that stays."""
        return self.travel.item(origin, station) + self.handling if origin != station else 0.0

    def changeover(self, station: int, before: str | None, after: str) -> float:
        """What a ``station`` needs from the family ``before``, if any, to the family ``after``."""
        time = self.shop.changeovers and self.shop.changeover(self.shop.stations[station], before, after)
        return float(self.ticks(time)) if time else 0.0

    def first_changeover(self, station: int, after: str) -> float:
        """What a ``station`` needs if its first job is of the family ``after``."""
        return float(self.ticks(self.shop.first_changeover(self.shop.stations[station], after)))

    def needed_setup(self, station: int, before: int | None, after: int) -> Setup | None:
        """On a ``station``, between the operations with the numbers ``before``, if any, and ``after``."""
        machine = self.shop.stations[station]
        present = self.shop.machine_start(machine).tooling if before is None else self.tooling(before)
        return self.tooling(after).setup_after(present, machine)

    def between(self, station: int, before: int | None, after: int) -> float:
        """The whole changeover on a ``station``, with any set-up. ``before`` and ``after`` are as above."""
        family, setup = self.shop.jobs[self.all[after].job].kind, self.needed_setup(station, before, after)
        if before is None:
            time = self.first_changeover(station, family)
        else:
            time = self.changeover(station, self.tooling(before).family, family)
        return time + (float(self.ticks(setup.time)) if setup else 0.0)

    def tooling(self, number: int) -> Tooling:
        """Of the task with that ``number``."""
        return self.shop.jobs[self.all[number].job].tooling(self.all[number].operation)

    def work_ends(self, station: int, earliest: float, work: float) -> float:
        """When ``work`` that may begin at ``earliest`` ends at a ``station``. Rounded times heed no pauses."""
        if self.tick is not None or not self.shop.pauses:
            return earliest + work
        return span_on(self.shop, self.shop.stations[station], None, earliest, work)[1]

    def wait_ends(self, task: Task, end: float) -> float:
        """When the wait after a ``task`` with that ``end`` is over. Rounded times heed no days off."""
        if self.tick is not None or not task.wait or task.operation not in self.shop.jobs[task.job].day_waits:
            return end + task.wait
        just_before = self.grid.times(end) * (1 - 1e-13)  # a rounding error must not carry it over a night
        return max(end + task.wait, float(self.ticks(self.shop.ready_after(task.job, task.operation, just_before))))

    def may_stay(self, number: int) -> bool:
        """Whether some options spare the trip with that ``number``."""
        origin, station = self.shop.shortest_trips[self.all[number].leg]
        return origin == station

    @cached_property
    def toolings(self) -> np.ndarray:
        """By task, the number by which kernels know its tooling."""
        ticks = in_ticks(self.shop)
        if not self.shop.limits:
            return ticks.families[[task.job for task in self.all]]
        return np.array([ticks.toolings[self.tooling(number)] for number in range(len(self.all))])

    @cached_property
    def handling(self) -> float:
        """Loading and unloading together."""
        return float(self.ticks(self.shop.handling))

    @cached_property
    def agv_starts(self) -> list[tuple[int, float]]:
        """For each AGV, where and when it is first available."""
        return [(self.shop.station_number[at], float(self.ticks(free))) for at, free in self.shop.agv_starts]

    @cached_property
    def machine_starts(self) -> list[tuple[float, str | None]]:
        """For each station, when it is first available, and for which family it is set up."""
        return [(float(self.ticks(free)), family) for free, family in map(self.shop.machine_start, self.shop.stations)]

    @cached_property
    def places(self) -> list[int]:
        """Where each job is first available."""
        return [self.shop.station_number[job.at or self.shop.source] for job in self.shop.jobs]

    @cached_property
    def needs_fleet(self) -> bool:
        """Whether the AGVs can ever hold up a job."""
        slow = self.travel.any() or self.handling or self.shop.fleet_limits
        return bool(self.trips and (slow or all(free for _, free in self.agv_starts)))

    @property
    def source(self) -> int:
        """Its station's number."""
        return self.shop.station_number[self.shop.source]

    @cached_property
    def trips(self) -> list[int]:
        """The numbers of those tasks."""
        return [number for number, task in enumerate(self.all) if task.is_trip]

    @cached_property
    def numbers(self) -> dict[tuple[int, int, bool], int]:
        """Of each task, by its job, its operation and whether it is a trip."""
        return {(task.job, task.operation, task.is_trip): number for number, task in enumerate(self.all)}

    @cached_property
    def firsts(self) -> list[int]:
        """The number of each job's first task."""
        return [0, *(last + 1 for last in self.lasts[:-1])]

    @cached_property
    def lasts(self) -> list[int]:
        """The number of each job's last task."""
        return list({task.job: number for number, task in enumerate(self.all)}.values())

    @cached_property
    def by_machine(self) -> dict[int, list[int]]:
        """The numbers of the operations that may be done at each station."""
        machines: dict[int, list[int]] = {}
        for number, task in enumerate(self.all):
            for station, _ in task.options:
                machines.setdefault(station, []).append(number)
        return machines

    @cached_property
    def by_resource(self) -> dict[str, dict[int, float]]:
        """For each resource that can run short, the amounts that operations use, by their numbers."""
        users: dict[str, dict[int, float]] = {name: {} for name in self.shop.scarce_resources}
        for number, task in enumerate(self.all if users else ()):
            for name, amount in () if task.is_trip else self.tooling(number).uses:
                users.get(name, {})[number] = amount
        return users

    @property
    def pairs(self) -> int:
        """The size of the MILP: the pairs on a machine or a resource, plus those of trips times the AGVs or options."""
        pairs = sum(math.comb(len(operations), 2) for operations in self.by_machine.values())
        pairs += sum(math.comb(len(users), 2) for users in self.by_resource.values())
        if not self.needs_fleet:
            return pairs
        trips = len(self.trips)
        options = sum(len(self.shop.stops[self.all[n].leg].stations) for n in self.trips) / trips
        return pairs + round(math.comb(trips, 2) * max(min(self.shop.agvs, trips), options**2 / 2))

    @property
    def heads(self) -> list[float]:
        """No task can start earlier, even if its job and those that it waits for were alone."""
        return self._alone[0]

    @property
    def finishes(self) -> list[float]:
        """By job: it cannot be finished earlier, in the same way."""
        return self._alone[1]

    @cached_property
    def _alone(self) -> tuple[list[float], list[float]]:
        shop, first_agv = self.shop, min(free for _, free in self.agv_starts)
        heads, finishes, running = [0.0] * len(self.all), list(self.releases), any(shop.start)
        for job in shop.link_order:
            ready = max([self.releases[job], *(finishes[link] for link in shop.links[job])])
            for number in range(self.firsts[job], self.lasts[job] + 1):
                task = self.all[number]
                if running and task.is_trip:
                    ready = ready if self.may_stay(number) else max(ready, first_agv)
                elif running:
                    ready = max(ready, min(self.machine_starts[station][0] for station, _ in task.options))
                heads[number] = ready = max(ready, task.pinned)
                if shop.pauses and task.options:
                    end = min(self.work_ends(station, ready, work) for station, work in task.options)
                else:
                    end = ready + task.duration
                ready = self.wait_ends(task, end)
            finishes[job] = ready
        return heads, finishes

    @cached_property
    def tails(self) -> list[float]:
        """The job's least time after each task."""
        left, tails = [0.0] * len(self.releases), []
        for task in reversed(self.all):
            tails.append(left[task.job] + task.wait)
            left[task.job] = tails[-1] + task.duration
        return tails[::-1]

    @cached_property
    def long_tails(self) -> list[float]:
        """The same, until the jobs that wait for it are finished too."""
        if "links" not in self.shop.limits:
            return self.tails
        later = [0.0] * len(self.releases)
        for job in reversed(self.shop.link_order):
            whole = self.all[self.firsts[job]].duration + self.tails[self.firsts[job]] + later[job]
            for link in self.shop.links[job]:
                later[link] = max(later[link], whole)
        return [tail + later[task.job] for task, tail in zip(self.all, self.tails, strict=True)]
