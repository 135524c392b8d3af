"""How the AGVs of a shop with batteries or traffic drive, wait and charge in a feasible schedule."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..shop.instance import Instance
from .schedule import Charge, Drive, EmptyRun, Schedule, Trip

Task = Trip | EmptyRun | Charge


def goal_of(task: Task) -> tuple[str, float]:
    """Where its AGV drives empty, and by when."""
    if isinstance(task, Charge):
        return task.station, task.start
    return (task.origin, task.pickup) if isinstance(task, Trip) else (task.destination, task.arrive)


def end_of(task: Task) -> tuple[str, float]:
    return (task.station, task.end) if isinstance(task, Charge) else (task.destination, task.arrive)


def empty_legs(shop: Instance, schedule: Schedule) -> Iterator[tuple[Task, str, str]]:
    """Each AGV's tasks in order of time, with the stations between which it drove empty."""
    place = [at for at, _ in shop.agv_starts]
    tasks: list[Task] = [*schedule.trips, *schedule.empty_runs, *schedule.charges]
    for task in sorted(tasks, key=lambda task: (task.depart, end_of(task)[1])):
        yield task, place[task.agv], goal_of(task)[0]
        place[task.agv] = end_of(task)[0]


class Passage(NamedTuple):
    """The empty or the loaded part of a task. Without traffic, it has one drive from station to station."""

    task: Task
    loaded: bool
    origin: str
    destination: str
    start: float  # when the AGV is ready to drive
    drives: list[Drive]
    due: float | None  # when it unloads or is plugged in; an AGV that comes early for a job is not held up

    @property
    def driving(self) -> float:
        return sum(drive.leave - drive.enter for drive in self.drives)

    def holds(self) -> Iterator[tuple[str, float, float]]:
        """Where and when the AGV waits for a track, a junction or a plug."""
        stops = [(drive.origin, drive.enter) for drive in self.drives] + [(self.destination, self.due or 0.0)]
        for since, (point, until) in zip([self.start, *(drive.leave for drive in self.drives)], stops, strict=True):
            if until > since * (1 + 1e-12):
                yield point, since, until


def passages(shop: Instance, schedule: Schedule) -> Iterator[Passage]:
    """Each AGV's in order of time."""
    coming = [deque[Drive]() for _ in range(shop.agvs)]
    for drive in sorted(schedule.drives, key=lambda drive: (drive.enter, drive.leave)):
        coming[drive.agv].append(drive)

    def passage(task: Task, loaded: bool, origin: str, goal: str, start: float, until: float) -> Passage:
        drives, own, at = list[Drive](), coming[task.agv], origin
        while own and (at != goal or own[0].enter < until * (1 - 1e-12)):
            drives.append(own.popleft())
            at = drives[-1].destination
        if not shop.traffic and origin != goal:
            drives = [Drive(task.agv, origin, goal, start, start + shop.empty_time(origin, goal))]
        return Passage(task, loaded, origin, goal, start, drives, until if loaded or isinstance(task, Charge) else None)

    for task, origin, goal in empty_legs(shop, schedule):
        yield passage(task, False, origin, goal, task.depart, goal_of(task)[1])
        if isinstance(task, Trip):
            yield passage(
                task, True, goal, task.destination, task.pickup + shop.load_time, task.arrive - shop.unload_time
            )


class AgvTimes(NamedTuple):
    loaded: float  # without the handling
    empty: float
    waiting: float
    charging: float


def agv_times(shop: Instance, schedule: Schedule) -> list[AgvTimes]:
    times = [dict.fromkeys(AgvTimes._fields, 0.0) for _ in range(shop.agvs)]
    for passage in passages(shop, schedule):
        own = times[passage.task.agv]
        own["loaded" if passage.loaded else "empty"] += passage.driving
        own["waiting"] += sum(until - since for _, since, until in passage.holds())
    for charge in schedule.charges:
        times[charge.agv]["charging"] += charge.end - charge.start
    return [AgvTimes(**own) for own in times]


def waits_by_point(shop: Instance, schedule: Schedule) -> dict[str, float]:
    """How long AGVs are held up at each station and junction, the longest first."""
    waits: dict[str, float] = {}
    for passage in passages(shop, schedule):
        for point, since, until in passage.holds():
            waits[point] = waits.get(point, 0.0) + until - since
    return dict(sorted(waits.items(), key=lambda item: -item[1]))


class Levels(NamedTuple):
    """The driving that a battery holds at some times. Between two of them that changes evenly."""

    times: np.ndarray
    levels: np.ndarray

    def after(self, time: float) -> float:
        return float(np.interp(time, self.times, self.levels))


def battery_levels(shop: Instance, schedule: Schedule) -> list[Levels]:
    """By AGV, the driving that its battery holds above the reserve."""
    assert shop.battery
    full, (span, charge_time, _) = shop.battery.usable, shop.battery
    curves = [[(0.0, level)] for level in shop.first_levels]
    for passage in passages(shop, schedule):
        task, curve = passage.task, curves[passage.task.agv]
        for drive in passage.drives:
            level = curve[-1][1]
            curve += [(drive.enter, level), (drive.leave, max(0.0, level - (drive.leave - drive.enter)))]
        if isinstance(task, Charge):
            level = curve[-1][1]
            gain = min(full - level, (task.end - task.start) * span / charge_time)
            curve += [(task.start, level), (task.start + gain * charge_time / span, level + gain)]
    return [Levels(*np.transpose(curve).copy()) for curve in curves]
