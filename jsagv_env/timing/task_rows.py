"""Between decisions and entries, which count in the shop's unit, and the replay's rows of tasks."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..problem.schedules.decisions import NO_CHARGER, TOPS_UP, Driving
from ..problem.schedules.schedule import EmptyRun, Entry, ScheduledChangeover, ScheduledOperation, Trip
from ..problem.shop.instance import Instance
from ..problem.timegrid import tidy
from .changeovers import NONE
from .decisions import Decision, ends, takes_job
from .limits.waits import is_in_days
from .replay import DONE, TASK
from .ticks import in_ticks, once_for_a_shop

Factors = Sequence[Sequence[float]]  # by stop: true time ÷ planned time, for the empty run, the loaded run and the work


class TaskRows:
    def __init__(self, shop: Instance, factors: Factors) -> None:
        self.shop, self.grid = shop, in_ticks(shop).grid
        self._given: dict[float, float] = {}  # times by their ticks
        self._told: dict[float, float] = {}  # and ticks by their times, where those were rounded
        self._factors = np.array(factors, float)

    def copy(self) -> "TaskRows":
        twin = TaskRows(self.shop, ())
        twin._given, twin._told, twin._factors = dict(self._given), dict(self._told), self._factors
        return twin

    def ticks(self, time: float) -> float:
        """A time may lie between two ticks. It is remembered, so that it comes back without a rounding error."""
        ticks = self._told.get(time) or self.grid.unrounded(time)
        if self.grid.exact and ticks < np.inf and abs(ticks - round(ticks, 0)) <= 1e-14 * ticks:
            ticks = round(ticks, 0)
        self._given[ticks] = max(time, self._given.get(ticks, time))
        return ticks

    def time(self, ticks: float) -> float:
        if ticks in self._given:
            return float(self._given[ticks])
        if self.grid.exact and not ticks.is_integer():
            time = tidy(self.grid.times(ticks))
            self._told[time] = ticks
            return time
        return self.grid.times(ticks)

    def of_decisions(self, decisions: Sequence[Decision]) -> np.ndarray:
        shop, tasks = self.shop, self._routed(decisions)
        is_trip = tasks["agv"] != NONE
        durations = [
            shop.jobs[each.job].duration_on(each.operation, each.station) for each in decisions if each.agv is None
        ]
        tasks["work"][~is_trip] = self.grid.ticks(np.array(durations))
        tasks["earliest"] = [each.earliest and self.ticks(each.earliest) for each in decisions]
        if len(self._factors):
            set_factors(tasks, self._factors[stops_for(shop, decisions)])
        if shop.fleet_limits and decisions:
            tasks["charger"], levels, tasks["flags"] = zip(*(each.driving for each in decisions), strict=True)
            tasks["charge_to"] = self.grid.unrounded(np.array(levels))
        return tasks

    def of_given(self, entry: Entry | EmptyRun, changeover: ScheduledChangeover | None) -> np.ndarray:
        """One row, whose times stand already."""
        if isinstance(entry, EmptyRun):
            task = np.zeros(1, TASK)
            task["job"], task["agv"], task["end"] = NONE, entry.agv, self.ticks(entry.arrive)
            task["station"] = self.shop.station_number[entry.destination]
        else:
            task = self._routed([Decision.of(entry)])
            task["start"], task["end"] = self.ticks(takes_job(entry)), self.ticks(ends(entry))
            if isinstance(entry, Trip):
                task["factor"] = entry.loaded_factor
        if changeover:
            task["depart"], task["set_up"] = self.ticks(changeover.start), self.ticks(changeover.end)
        task["given"] = True
        return task

    def entries(self, decisions: Sequence[Decision], tasks: np.ndarray, order: Sequence[int]) -> Iterator[Entry]:
        """Of the ``tasks`` that were timed for the ``decisions``."""
        names, time = self.shop.stations, self.time
        results = tasks[["factor", "empty_factor", "depart", "start", "end", "origin", "agv"]].tolist()
        for number in order:
            job, index, station, *_ = decisions[number]
            factor, empty_factor, depart, start, end, origin, agv = results[number]
            if agv == NONE:
                yield ScheduledOperation(job, index, station, time(start), time(end), factor)
            else:
                moments = time(depart), time(start), time(end)
                yield Trip(job, index, agv, names[origin], station, *moments, empty_factor, factor)

    def changeovers(self, tasks: np.ndarray) -> Iterator[tuple[int, tuple[float, float]]]:
        """For each changeover among the timed ``tasks``, the number of its operation, and its start and end."""
        for number in np.flatnonzero((tasks["agv"] == NONE) & (tasks["depart"] < tasks["set_up"])).tolist():
            yield number, (self.time(tasks["depart"].item(number)), self.time(tasks["set_up"].item(number)))

    def drivings(self, tasks: np.ndarray) -> Iterator[tuple[int, Driving]]:
        """For each trip among the timed ``tasks``, its number and the driving that makes it again just so."""
        rows = tasks[["agv", "charger", "charge_to", "flags"]].tolist()
        for number, (agv, charger, level, flags) in enumerate(rows):
            if agv != NONE:
                charge_to = np.inf if charger == NO_CHARGER else self.grid.times(level)
                yield number, Driving(charger, charge_to, flags & ~TOPS_UP)

    def _routed(self, decisions: Sequence[Decision]) -> np.ndarray:
        """Rows that say who goes where."""
        shop, tasks = self.shop, np.zeros(len(decisions), TASK)
        tasks["job"] = [each.job for each in decisions]
        tasks["station"] = [shop.station_number[each.station] for each in decisions]
        tasks["agv"] = [NONE if each.agv is None else each.agv for each in decisions]
        tasks["factor"] = tasks["empty_factor"] = 1.0
        if in_ticks(shop).changeover_shapes or shop.limits:
            tooling_of = in_ticks(shop).tooling_of
            tasks["tooling"] = [tooling_of(shop.jobs[each.job], each.operation) for each in decisions]
        if shop.limits:
            waits = [shop.jobs[each.job].wait_after(each.operation) if each.agv is None else 0.0 for each in decisions]
            tasks["wait"] = self.grid.ticks(np.array(waits))
            tasks["finishes"] = [self._finishes(each) for each in decisions]
            tasks["following"] = _following(decisions)
            work = [(number, each) for number, each in enumerate(decisions) if each.agv is None]
            if "pins" in shop.limits:
                for number, each in work:
                    tasks["pinned"][number] = self.grid.ticks(shop.jobs[each.job].pin(each.operation).start or 0.0)
            tasks["in_days"][[number for number, each in work if is_in_days(shop, each.job, each.operation)]] = True
            tasks["resumes"][[number for number, each in work if not each.operation and shop.jobs[each.job].begun]] = (
                True
            )
        return tasks

    def _finishes(self, decision: Decision) -> bool:
        if self.shop.return_trip:
            return decision.station == self.shop.sink
        return decision.agv is None and decision.operation == len(self.shop.jobs[decision.job].operations) - 1


def stops_for(shop: Instance, decisions: Sequence[Decision]) -> list[int]:
    numbers = _stop_numbers(shop)
    return [numbers[each.job, each.operation] for each in decisions]


@once_for_a_shop
def _stop_numbers(shop: Instance) -> dict[tuple[int, int], int]:
    return {
        (stop.job, stop.operation + later): number
        for number, stop in enumerate(shop.stops)
        for later in range(len(stop.durations[0]) or 1)
    }


def set_factors(tasks: np.ndarray, factors: np.ndarray) -> None:
    """From a row of ``Factors`` for each of the ``tasks``."""
    empty, loaded, work = factors.T
    tasks["empty_factor"], tasks["factor"] = empty, np.where(tasks["agv"] != NONE, loaded, work)


def _following(decisions: Sequence[Decision]) -> list[int]:
    """For each, the number of its job's next one."""
    following, lasts = [DONE] * len(decisions), dict[int, int]()
    for number, decision in enumerate(decisions):
        if decision.job in lasts:
            following[lasts[decision.job]] = number
        lasts[decision.job] = number
    return following
