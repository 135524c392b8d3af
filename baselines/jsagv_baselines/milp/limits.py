"""The model's rows for links, begun work, buffers and pauses."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from ortools.math_opt.python import mathopt

from ..plans.tasks import Tasks
from .variables import Condition, Variables, failing

_MOST_WINDOWS = 60  # of one machine; with more, its pauses are left out


def add_links(v: Variables) -> None:
    for first, links in zip(v.tasks.firsts, v.tasks.shop.links, strict=True):
        for link in links:
            v.require(v.start[first] >= v.finish(link))


def add_begun_work(v: Variables, horizon: float) -> None:
    tasks, jobs = v.tasks, v.tasks.shop.jobs
    for half in (first for first, job in zip(tasks.firsts, jobs, strict=True) if job.begun):
        station = tasks.all[half].station
        for n in tasks.by_machine[station]:
            if not jobs[tasks.all[n].job].begun or tasks.places[tasks.all[n].job] != station:
                v.require(v.start[n] >= v.end[half] - horizon * failing([v.uses[n][station]]))


class _Stay(NamedTuple):
    """A job is at a machine for one stop. If it stays on for the next, that has a stay of its own."""

    job: int
    enter: Any
    leave: Any
    there: Mapping[int, Condition]  # by station
    may_be_empty: bool


def add_buffers(v: Variables, horizon: float) -> None:
    """Each stay takes one of its machine's places, and two stays in one place do not overlap."""
    shop, stays = v.tasks.shop, [stay for job in range(len(v.tasks.firsts)) for stay in _stays(v, job)]
    left: dict[tuple[int, int], Any] = {}
    for name, places in shop.places.items():
        station, taken = shop.station_number[name], sorted(v.tasks.ticks(np.array(shop.leaving(name))).tolist())
        holds = {
            n: [v.binary("place", station, n, k) for k in range(places)]
            for n, s in enumerate(stays)
            if station in s.there
        }
        for n, own in holds.items():
            stay, held = stays[n], mathopt.fast_sum(own)
            v.require(held <= stay.there[station])
            if stay.may_be_empty:
                v.require(stay.leave <= stay.enter + horizon * (1 - stay.there[station] + held))
            else:
                v.require(held >= stay.there[station])
            for time, chosen in zip(taken, own, strict=False):
                v.require(stay.enter >= time * chosen)
        for i, j in combinations(holds, 2):
            if stays[i].job == stays[j].job:
                continue
            for a, b in ((i, j), (j, i)) if (i, j) not in left else ():
                left[a, b] = v.binary("left_before", a, b)
                v.require(stays[b].enter >= stays[a].leave - horizon * (1 - left[a, b]))
            for first, second in zip(holds[i], holds[j], strict=True):
                v.require(left[i, j] + left[j, i] >= first + second - 1)


def _stays(v: Variables, job: int) -> list[_Stay]:
    tasks = v.tasks
    load, found = float(tasks.ticks(tasks.shop.load_time)), []
    enter: Any = mathopt.fast_sum([])
    there: Mapping[int, Condition] = {tasks.places[job]: 1}
    busy = False
    for n in range(tasks.firsts[job], tasks.lasts[job] + 1):
        task = tasks.all[n]
        if not task.is_trip:
            busy |= task.duration + task.wait > 0
            continue
        found.append(_Stay(job, enter, v.start[n] + load * v.made[n], there, not busy))
        enter, there, busy = v.end[n] - (tasks.handling - load) * v.made[n], v.goals[n], False
    return [*found, _Stay(job, enter, v.finish(job), there, not busy)]


def paused_windows(tasks: Tasks, horizon: float) -> dict[int, list[tuple[float, float]]]:
    """By station whose pauses the model can hold: the times in which it works, up to the ``horizon``."""
    found, shop = {}, tasks.shop
    for name, rota in shop.rotas.items() if tasks.tick is None and tasks.grid.exact else ():
        station, end = shop.station_number[name], tasks.grid.times(horizon)
        repeats = len(rota.pattern) * (end - rota.since) / rota.cycle if rota.cycle else 0
        timeless = any(not dict(tasks.all[n].options)[station] for n in tasks.by_machine[station])
        if repeats <= _MOST_WINDOWS and not timeless and len(pauses := rota.until(end)) <= _MOST_WINDOWS:
            edges = [0.0, *tasks.ticks(np.ravel(pauses)).tolist(), horizon]
            found[station] = list(zip(edges[::2], edges[1::2], strict=True))
    return found


class WorkedTime:
    """On a machine with pauses, operations are kept apart on a clock that stands still in those."""

    def __init__(self, v: Variables, windows: Mapping[int, list[tuple[float, float]]], horizon: float) -> None:
        self._v, self._windows, self._horizon = v, windows, horizon
        self.starts: dict[int, Any] = {}
        for n, task in enumerate(v.tasks.all):
            if any(station in windows for station, _ in task.options):
                self.starts[n] = self._on_the_clock("starts_in", n, v.start[n])
                v.require(self._on_the_clock("ends_in", n, v.end[n]) == self.starts[n] + v.duration[n])

    def __contains__(self, station: int) -> bool:
        return station in self._windows

    def after_start(self, first: int, second: int, distance: float, *conditions: Condition) -> None:
        """As that of ``Variables``."""
        big_m = self._v.latest[first] + distance
        self._v.require(self.starts[second] >= self.starts[first] + distance - big_m * failing(conditions))

    def after_opening(self, station: int, task: int, changeover: float, condition: Condition) -> None:
        """If the ``condition`` holds, the ``task`` starts once its machine is free and through a ``changeover``."""
        free = self._v.tasks.machine_starts[station][0]
        self._v.after_time(task, free + changeover, condition)
        if station in self:
            clock = sum(max(0.0, min(end, free) - start) for start, end in self._windows[station]) + changeover
            self._v.require(self.starts[task] >= clock - clock * failing([condition]))

    def _on_the_clock(self, name: str, n: int, moment: Any) -> Any:
        v, (lows, highs, pauses) = self._v, (list[Any]() for _ in range(3))
        for station, used in v.uses[n].items():
            chosen, worked = [], 0.0
            for number, (start, end) in enumerate(self._windows.get(station, [(0.0, self._horizon)])):
                if start < end and start <= v.latest_end[n] and end >= v.earliest[n]:
                    chosen.append(v.binary(name, n, station, number))
                    lows, highs = [*lows, start * chosen[-1]], [*highs, end * chosen[-1]]
                    pauses.append((start - worked) * chosen[-1])
                worked += end - start
            v.require(mathopt.fast_sum(chosen) == used)
        v.require(moment >= mathopt.fast_sum(lows))
        v.require(moment <= mathopt.fast_sum(highs))
        return moment - mathopt.fast_sum(pauses)
