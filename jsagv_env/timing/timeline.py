"""A schedule that grows as decisions are replayed. Here times are in the shop's own unit."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..compiled import call
from ..problem.schedules.movements import battery_levels
from ..problem.schedules.schedule import (
    Arrival,
    Breakdown,
    Cancellation,
    Charge,
    Drive,
    EmptyRun,
    Resource,
    Schedule,
    ScheduledOperation,
    Trip,
)
from ..problem.shop.instance import Instance
from ..problem.shop.remainder import ChangeoverUnderWay
from ..problem.timegrid import tidy
from .changeovers import NONE
from .decisions import Decision, Entry, ends, takes_job
from .limited_replay import DONE, Run, limited_replay
from .limits.roads import Fleet, book_movements, movements_of, new_fleet, written_down
from .outages import NEVER, OUTAGE, outages_of
from .replay import ANY_FAMILY, JOB_PROGRESS, SETTINGS, TASK, Replay, plain_replay
from .spans import span_on, working_time
from .ticks import in_ticks


class Deadlock(Exception):
    """The decisions make jobs wait for ever, for each other or for a trip that no battery can make.

    The timeline is then of no further use."""


def new_replay(shop: Instance, punctual: bool = False) -> Replay:
    """As the ``shop`` starts, without outages."""
    ticks = in_ticks(shop)
    instant = not (ticks.travel.any() or ticks.handling or shop.fleet_limits)
    return Replay(
        np.array(
            [(0.0, ticks.handling, shop.agvs, ticks.changeover_shapes, punctual, ticks.limits, instant)], SETTINGS
        ),
        ticks.travel,
        ticks.changeovers,
        np.full((len(ticks.openings), 1), np.array(NEVER, OUTAGE)),
        np.full(len(shop.stations), NONE),
        ticks.jobs.copy(),
        ticks.openings.copy(),
        np.full(len(shop.jobs), np.array((np.inf, DONE), JOB_PROGRESS)),
        np.bincount(ticks.jobs["at"], minlength=len(shop.stations)),
        ticks.pinned.tables.departures.copy() if ticks.pinned else np.zeros(0),
    )


class Timeline:
    """Nothing new begins before ``now``. With ``punctual``, AGVs set off no sooner than they must.

    ``prepared`` names, by machine, the family that it was changing over to at ``now``, or ``None`` for whichever comes
    next. ``factors`` has, by stop, true time ÷ planned time for the empty run, the loaded run and the work.
    """

    def __init__(
        self,
        shop: Instance,
        now: float = 0.0,
        breakdowns: Iterable[Breakdown] = (),
        arrivals: Iterable[Arrival] = (),
        *,
        prepared: Mapping[str, str | None] | None = None,
        factors: Sequence[Sequence[float]] = (),
        punctual: bool = False,
    ) -> None:
        self.shop, self.arrivals, self.prepared, ticks = shop, tuple(arrivals), prepared or {}, in_ticks(shop)
        self.entries: list[Entry] = []
        self.empty_runs: list[EmptyRun] = []
        self.charges, self.drives = list[Charge](), list[Drive]()
        self.cancelled: dict[int, Cancellation] = {}
        self.done = [0] * len(shop.jobs)  # operations
        self.delivered = [False] * len(shop.jobs)  # whether the trip to the next one, or to the sink, is made
        self.families = {name: start.family for name, start in shop.start.machines.items()}
        self.releases = [job.release for job in shop.jobs]
        self._grid, self._given = ticks.grid, dict[float, float]()
        self._factors = {
            (stop.job, stop.operation + later): each
            for stop, each in zip(shop.stops, factors, strict=False)
            for later in range(len(stop.durations[0]) or 1)
        }
        self._replay, self._fleet = new_replay(shop, punctual), new_fleet(ticks.road_tables)
        changing, jobs = self._replay.prepared, self._replay.jobs
        for machine, family in self.prepared.items():
            changing[shop.station_number[machine]] = ANY_FAMILY if family is None else ticks.families[family]
        for arrival in self.arrivals:
            self.releases[arrival.job] = max(self.releases[arrival.job], arrival.time)
            jobs["free"][arrival.job] = self._ticks(self.releases[arrival.job])
        self.set_breakdowns(breakdowns)
        self.advance(now)

    def advance(self, now: float) -> None:
        self.now, self._replay.settings["now"] = now, self._ticks(now)

    def set_breakdowns(self, breakdowns: Iterable[Breakdown]) -> None:
        """In place of those so far. They hold for what is timed from here on."""
        self.breakdowns = tuple(breakdowns)
        by_resource = outages_of(self.breakdowns)
        table = np.full(
            (len(self._replay.resources), max(map(len, by_resource.values()), default=1)), np.array(NEVER, OUTAGE)
        )
        for resource, outages in by_resource.items():
            spans = [(self._ticks(start), self._ticks(end)) for start, end in outages[:-1].tolist()]
            table[self._number(resource), : len(spans)] = spans
        self._replay = self._replay._replace(outages=table)

    def extend(self, decisions: Iterable[Decision]) -> "Timeline":
        """Add the ``decisions`` in turn, each as early as it can be. Raises ``Deadlock`` if the limits forbid that."""
        for entry in self._replayed(list(decisions), book=True):
            self._note(entry)
        return self

    def timed(self, *decisions: Decision) -> list[Entry]:
        """The entry that each would become if it came next."""
        return self._replayed(decisions, book=False)

    def add(self, entry: Entry | EmptyRun) -> None:
        """An entry whose times stand already."""
        if isinstance(entry, EmptyRun):
            job, station, agv, end = NONE, entry.destination, entry.agv, entry.arrive
        else:
            (job, _, station, carrier, *_), end = Decision.of(entry), ends(entry)
            agv = NONE if carrier is None else carrier
        task = np.zeros(1, TASK)
        task[["end", "job", "station", "agv", "given"]] = (
            self._ticks(end),
            job,
            self.shop.station_number[station],
            agv,
            1,
        )
        if not isinstance(entry, EmptyRun) and self.shop.limits:
            task[["start", "factor"]] = self._ticks(takes_job(entry)), getattr(entry, "loaded_factor", 1.0)
            self._add_limits(task, [Decision.of(entry)])
        self._place_all(task, True)
        self._note(entry)

    def add_movements(self, charges: Sequence[Charge], drives: Sequence[Drive]) -> None:
        """Those of all entries that were added, before any decision is."""
        shop, fleet, scale = self.shop, self._fleet.with_room(0, 0), self._grid.denominator / self._grid.numerator
        self.charges, self.drives, self._fleet = list(charges), list(drives), fleet
        book_movements(shop, in_ticks(shop).road_tables, fleet, charges, drives, lambda times: times * scale)
        for charge in charges:
            if charge.end > self.agv_position(charge.agv)[1]:
                self._replay.resources[["free", "at"]][charge.agv] = (
                    self._ticks(charge.end),
                    shop.station_number[charge.station],
                )
        if shop.battery:
            fleet.levels[:] = [curve.levels[-1] * scale for curve in battery_levels(shop, self.schedule())]

    def cancel(self, cancellation: Cancellation) -> None:
        """Once all that has begun of the job is added. It gives up its place when it is through that."""
        job, replay, pinned = cancellation.job, self._replay, in_ticks(self.shop).pinned
        if pinned and self.next_decisions(job):
            free, at, _ = replay.jobs[job].item()
            first, places = pinned.tables.stations[["first_place", "places"]][at].item()
            times = [*replay.departures[first : first + places], max(free, self._ticks(cancellation.time))]
            replay.departures[first : first + places] = sorted(times, reverse=True)[:places]
            replay.held[at] -= 1
        self.cancelled[job] = cancellation

    def finish(self, jobs: Iterable[int]) -> "Timeline":
        """Add what is left of the ``jobs``, one after the other, each part where its work ends first."""
        wanted = set(jobs)
        for job in filter(wanted.__contains__, self.shop.link_order):
            while choices := self.next_decisions(job):
                self.extend([min(choices, key=self._work_ends)])
        return self

    def next_decisions(self, job: int) -> list[Decision]:
        """What a ``job`` could do next; nothing once it is finished."""
        shop, index, place = self.shop, self.done[job], self.job_position(job)[0]
        if job in self.cancelled:
            return []
        if index == len(shop.jobs[job].operations):
            carriers = shop.agvs * (shop.return_trip and place != shop.sink)
            return [Decision(job, index, shop.sink, agv) for agv in range(carriers)]
        if self.delivered[job]:
            return [Decision(job, index, place)]
        return [
            Decision(job, index, machine, agv)
            for machine, _ in shop.jobs[job].operations[index].options
            if self._is_viable(job, index, place, machine)
            for agv in ([None] if machine == place else range(shop.agvs))
        ]

    def charge(self, agv: int) -> float:
        """The share of a full battery that an ``agv`` has when its entries end."""
        return (
            min(1.0, self._grid.times(self._fleet.levels.item(agv)) / self.shop.battery.range)
            if self.shop.battery
            else 1.0
        )

    def job_position(self, job: int) -> tuple[str, float]:
        """Where and when its entries end."""
        free, at, _ = self._replay.jobs[job].item()
        return self.shop.stations[at], self._time(free)

    def agv_position(self, agv: int) -> tuple[str, float]:
        free, at, _ = self._replay.resources[agv].item()
        return self.shop.stations[at], self._time(free)

    def available(self, resource: Resource) -> float:
        """When a machine or an AGV could begin something new."""
        free = self._time(self._replay.resources["free"].item(self._number(resource)))
        return self.span(resource, max(free, self.now), 0.0)[0]

    def span(self, resource: Resource, earliest: float, work: float) -> tuple[float, float]:
        """When ``work`` would begin and end on a machine or an AGV, around its outages and pauses."""
        outages, times = self._replay.outages[self._number(resource)], (self._ticks(earliest), self._ticks(work))
        start, end = span_on(self.shop, resource, outages, *times)
        return self._time(start), self._time(end)

    def departures(self, machine: str) -> list[float]:
        """The latest times at which jobs leave a ``machine``: one for each place that no job holds."""
        pinned, station = in_ticks(self.shop).pinned, self.shop.station_number[machine]
        first, places = pinned.tables.stations[["first_place", "places"]][station].item() if pinned else (0, 0)
        return list(
            map(self._time, self._replay.departures[first : first + places - self._replay.held[station]].tolist())
        )

    def changeovers_under_way(self) -> dict[str, ChangeoverUnderWay]:
        found, now, outages = {}, self._ticks(self.now), outages_of(self.breakdowns)
        for machine, family in self.prepared.items() if self.shop.changeovers else ():
            free = self._replay.resources["free"].item(self._number(machine))
            if free < now:
                found[machine] = ChangeoverUnderWay(
                    working_time(self.shop, machine, outages.get(machine), self._time(free), self.now), family
                )
        return found

    def schedule(self) -> Schedule:
        return Schedule(
            self.shop.name,
            max([*map(ends, self.entries), *self._ends_of_waits()], default=0.0),
            tuple(entry for entry in self.entries if isinstance(entry, ScheduledOperation)),
            tuple(entry for entry in self.entries if isinstance(entry, Trip)),
            tuple(self.empty_runs),
            self.breakdowns,
            self.arrivals,
            tuple(self.charges),
            tuple(self.drives),
            tuple(self.cancelled.values()),
        )

    def copy(self) -> "Timeline":
        twin = copy.copy(self)
        vars(twin).update({name: part.copy() for name, part in vars(self).items() if isinstance(part, list | dict)})
        twin._replay, twin._fleet = Replay._make(map(np.copy, self._replay)), self._fleet.with_room(0, 0)
        return twin

    def _replayed(self, decisions: Sequence[Decision], book: bool) -> list[Entry]:
        shop, time, rows = self.shop, self._time, list[Any]()
        for job, index, station, agv, earliest, (charger, charge_to, flags) in decisions:
            empty, loaded, work = self._factors.get((job, index), (1.0, 1.0, 1.0))
            duration = dict(shop.jobs[job].operations[index].options)[station] if agv is None else 0.0
            times = (
                earliest and self._ticks(earliest),
                duration,
                0.0,
                work if agv is None else loaded,
                empty,
                0.0,
                0.0,
                0.0,
                charge_to * self._grid.denominator / self._grid.numerator,
            )
            rows.append(
                (*times, job, shop.station_number[station], NONE if agv is None else agv, 0, 0, 0, 0, charger, flags)
            )
        tasks = np.array(rows, TASK)
        tasks["work"] = self._grid.ticks(tasks["work"])
        if shop.limits:
            self._add_limits(tasks, decisions)
        order = self._place_all(tasks, book)
        entries: list[Entry] = []
        results = tasks[["factor", "empty_factor", "depart", "start", "end", "origin", "agv"]].tolist()
        for number in order:
            (job, index, station, *_) = decisions[number]
            (factor, empty, depart, start, end, origin, agv) = results[number]
            if agv == NONE:
                entries.append(ScheduledOperation(job, index, station, time(start), time(end), factor))
            else:
                moments = time(depart), time(start), time(end)
                entries.append(Trip(job, index, agv, shop.stations[origin], station, *moments, empty, factor))
        return entries

    def _add_limits(self, tasks: np.ndarray, decisions: Sequence[Decision]) -> None:
        shop, coming, rows = self.shop, dict[int, int](), list[Any]()
        for number, (job, index, station, agv, *_) in reversed(list(enumerate(decisions))):
            own = shop.jobs[job]
            last = station == shop.sink if shop.return_trip else agv is None and index == len(own.operations) - 1
            rows.append((own.wait_after(index) * (agv is None), coming.get(job, DONE), last))
            coming[job] = number
        if rows:
            waits, tasks["following"], tasks["finishes"] = zip(*reversed(rows), strict=True)
            tasks["wait"] = self._grid.ticks(np.array(waits))
        self._replay.progress["next"] = DONE
        self._replay.progress["next"][list(coming)] = list(coming.values())

    def _place_all(self, tasks: np.ndarray, book: bool) -> Sequence[int]:
        """Returns the order in which the tasks were placed."""
        if not self.shop.limits:
            call(plain_replay, self._replay, tasks, book)
            return range(len(tasks))
        wanted = np.arange(len(tasks), dtype=np.int32)
        run = Run(tasks, wanted, wanted.copy(), np.zeros(len(self.shop.jobs), np.int32), self._fleet)
        if self.shop.fleet_limits and book and not tasks["given"].any():
            replay, asked = self._replay, tasks.copy()

            def drive(fleet: Fleet) -> None:
                self._replay, tasks[:] = Replay._make(map(np.copy, replay)), asked
                self._place(run._replace(fleet=fleet), book)

            self._fleet = written_down(self._fleet, len(tasks), drive)
            charges, drives = movements_of(self.shop, self._fleet, self._time)
            self.charges += charges
            self.drives += drives
        else:
            self._place(run, book)
        return run.placed.tolist()

    def _place(self, run: Run, book: bool) -> None:
        if not call(limited_replay, self._replay, run, book):
            raise Deadlock

    def _is_viable(self, job: int, index: int, origin: str, machine: str) -> bool:
        shop = self.shop
        return not shop.battery or shop.reach.serves(
            job, index, shop.station_number[origin], shop.station_number[machine]
        )

    def _ends_of_waits(self) -> list[float]:
        return [self.job_position(n)[1] for n, job in enumerate(self.shop.jobs) if job.waits and self.done[n]]

    def _note(self, entry: Entry | EmptyRun) -> None:
        if isinstance(entry, EmptyRun):
            self.empty_runs.append(entry)
            return
        self.entries.append(entry)
        self.delivered[entry.job] = isinstance(entry, Trip)
        if isinstance(entry, ScheduledOperation):
            self.done[entry.job] += 1
            self.families[entry.machine] = self.shop.jobs[entry.job].kind

    def _work_ends(self, decision: Decision) -> float:
        end = ends(self.timed(decision)[0])
        if decision.agv is None or decision.station == self.shop.sink:
            return end
        return ends(self.timed(decision._replace(agv=None, earliest=end))[0])

    def _number(self, resource: Resource) -> int:
        return resource if isinstance(resource, int) else self.shop.agvs + self.shop.station_number[resource]

    def _ticks(self, time: float) -> float:
        """A time may lie between two ticks. It is remembered, so that it comes back without a rounding error."""
        ticks = time * self._grid.denominator / self._grid.numerator
        if self._grid.exact and ticks < np.inf and abs(ticks - round(ticks, 0)) <= 1e-14 * ticks:
            ticks = round(ticks, 0)
        self._given[ticks] = max(time, self._given.get(ticks, time))
        return ticks

    def _time(self, ticks: float) -> float:
        if ticks in self._given:
            return float(self._given[ticks])
        return tidy(self._grid.times(ticks)) if self._grid.exact and not ticks.is_integer() else self._grid.times(ticks)
