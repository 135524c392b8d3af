"""A schedule that grows as decisions are replayed. Here times are in the shop's own unit."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..compiled import call
from ..problem.schedules.changeovers import to_be_listed
from ..problem.schedules.decisions import Decisions, Driving
from ..problem.schedules.holds import Hold, holds_in
from ..problem.schedules.movements import battery_levels
from ..problem.schedules.schedule import (
    Arrival,
    Breakdown,
    Cancellation,
    Charge,
    Drive,
    EmptyRun,
    Entry,
    Resource,
    Schedule,
    ScheduledChangeover,
    ScheduledOperation,
    Trip,
)
from ..problem.shop.instance import Instance
from ..problem.shop.remainder import ChangeoverUnderWay
from ..problem.shop.start import MachineStart
from ..problem.shop.tooling import Tooling
from .decisions import Decision, ends
from .limited_replay import Run, limited_replay
from .limits.buffers import give_up_place, unheld_departures
from .limits.movements import book_movements, movements_of, written_down
from .limits.resources import book_hold
from .limits.state import LimitState
from .outages import NEVER, OUTAGE, outages_of
from .replay import ANY_TOOLING, DONE, Replay, new_replay, plain_replay
from .spans import span_on, working_time
from .task_rows import Factors, TaskRows, set_factors, stops_for
from .ticks import in_ticks, limit_tables


class Deadlock(Exception):
    """The decisions make jobs wait for ever, for each other or for a trip that no battery can make.

    The timeline is then of no further use."""


class Rehearsed(NamedTuple):
    starts: np.ndarray  # by decision: of the work, or the pick-up
    finishes: np.ndarray  # by job


class Timeline:
    """Nothing new begins before ``now``. With ``punctual``, AGVs set off no sooner than they must.

    ``prepared`` names, by machine, the tooling that it was changing over to at ``now``, or ``None`` for whichever
    comes next.
    """

    def __init__(
        self,
        shop: Instance,
        now: float = 0.0,
        breakdowns: Iterable[Breakdown] = (),
        arrivals: Iterable[Arrival] = (),
        *,
        prepared: Mapping[str, Tooling | None] | None = None,
        factors: Factors = (),
        punctual: bool = False,
    ) -> None:
        self.shop, self.arrivals, self.prepared, ticks = shop, tuple(arrivals), dict(prepared or {}), in_ticks(shop)
        self.entries: list[Entry] = []
        self.empty_runs: list[EmptyRun] = []
        self.charges, self.drives = list[Charge](), list[Drive]()
        self.cancelled: dict[int, Cancellation] = {}
        self.done = [0] * len(shop.jobs)  # operations
        self.delivered = [False] * len(shop.jobs)  # whether the trip to the next one, or to the sink, is made
        self.toolings = {name: shop.machine_start(name).tooling for name in shop.machines}
        self.releases = [job.release for job in shop.jobs]
        self._driving: dict[tuple[int, int], Driving] = {}
        self._changeovers: dict[tuple[int, int], tuple[float, float]] = {}
        self._setting_up: list[Hold] = []  # for operations that may never come
        self._rows, self._replay, self._state = (
            TaskRows(shop, factors),
            new_replay(shop, punctual),
            ticks.first_state.copy(),
        )
        changing, jobs = self._replay.prepared["tooling"], self._replay.jobs
        for machine, tooling in self.prepared.items():
            changing[shop.station_number[machine]] = ANY_TOOLING if tooling is None else ticks.toolings[tooling]
        for arrival in self.arrivals:
            self.releases[arrival.job] = max(self.releases[arrival.job], arrival.time)
            jobs["free"][arrival.job] = self._rows.ticks(self.releases[arrival.job])
        self.set_breakdowns(breakdowns)
        self.advance(now)

    def advance(self, now: float) -> None:
        self.now, self._replay.settings["now"] = now, self._rows.ticks(now)

    def set_breakdowns(self, breakdowns: Iterable[Breakdown]) -> None:
        """In place of those so far. They hold for what is timed from here on."""
        self.breakdowns = tuple(breakdowns)
        by_resource = outages_of(self.breakdowns)
        table = np.full(
            (len(self._replay.resources), max(map(len, by_resource.values()), default=1)), np.array(NEVER, OUTAGE)
        )
        for resource, outages in by_resource.items():
            spans = [(self._rows.ticks(start), self._rows.ticks(end)) for start, end in outages[:-1].tolist()]
            table[self._number(resource), : len(spans)] = spans
        self._replay = self._replay._replace(outages=table)

    def extend(self, decisions: Iterable[Decision]) -> "Timeline":
        """Add the ``decisions`` in turn, each as early as it can be. Raises ``Deadlock`` if the limits forbid that."""
        decisions = list(decisions)
        tasks = self._rows.of_decisions(decisions)
        order = self._place_driven(tasks) if self.shop.fleet_limits else self._place(tasks, True, self._state)
        for entry in self._rows.entries(decisions, tasks, order):
            self._note(entry)
        if self.shop.fleet_limits:
            self._driving |= {decisions[number][:2]: driving for number, driving in self._rows.drivings(tasks)}
        if self.shop.resources:
            self._changeovers |= {decisions[number][:2]: span for number, span in self._rows.changeovers(tasks)}
        return self

    def tried(self, decisions: Iterable[Decision], then: Iterable[int] = ()) -> "Timeline | None":
        """A copy with the ``decisions``, and ``then`` with what is left of some jobs; ``None`` for a deadlock.

        This is for decisions that were guessed, or were made for other circumstances.
        """
        try:
            return self.copy().extend(decisions).finish(then)
        except Deadlock:
            return None

    def rehearsal(self, decisions: Sequence[Decision]) -> Callable[[np.ndarray, Sequence[Breakdown]], Rehearsed]:
        """A function from factors and breakdowns to the times of the ``decisions``.

        It makes no entries, and so is quick enough for hundreds of runs. The timeline stays as it is.
        """
        planned, stops = self._rows.of_decisions(decisions), np.array(stops_for(self.shop, decisions), int)

        def rehearse(factors: np.ndarray, breakdowns: Sequence[Breakdown]) -> Rehearsed:
            twin, tasks = self.copy(), planned.copy()
            set_factors(tasks, factors[stops])
            if breakdowns:
                twin.set_breakdowns(breakdowns)
            twin._place(tasks, True, twin._state)
            return Rehearsed(*map(self._rows.grid.times, (tasks["start"], twin._replay.jobs["free"])))

        return rehearse

    def timed(self, *decisions: Decision) -> list[Entry]:
        """The entry that each would become if it came next. One that a limit holds up never ends."""
        tasks = self._rows.of_decisions(decisions)
        return list(self._rows.entries(decisions, tasks, self._place(tasks, False, self._state)))

    def add(
        self, entry: Entry | EmptyRun, driving: Driving | None = None, changeover: ScheduledChangeover | None = None
    ) -> None:
        """An entry whose times stand already: a trip with its ``driving``, or an operation with its ``changeover``."""
        self._place(self._rows.of_given(entry, changeover), True, self._state)
        self._note(entry)
        if changeover:
            self._changeovers[changeover.job, changeover.index] = changeover.start, changeover.end
        if driving and isinstance(entry, Trip):
            self._driving[entry.job, entry.index] = driving

    def prepare(self, machine: str, tooling: Tooling, changeover: ScheduledChangeover | None) -> None:
        """After all that was added: at ``now``, a ``machine`` was changing over to a ``tooling``.

        A set-up that holds resources counts only if its ``changeover`` has begun, and nothing has come to delay it.
        """
        shop, row = self.shop, self._replay.prepared[self.shop.station_number[machine]]
        setup = tooling.setup_after(self.toolings[machine], machine)
        if setup and setup.uses:
            if not changeover or not self.free(machine) <= changeover.start < self.now:
                return
            start, end = self.span(
                machine, changeover.start, shop.changeover_between(machine, self.toolings[machine], tooling)
            )
            if end > changeover.end * (1 + 1e-12):
                return
            row["since"], row["is_held"] = self._rows.ticks(start), True
            for use in dict(setup.uses).items():
                self._setting_up.append(hold := Hold(*use, start, end, machine, changeover.job, changeover.index, True))
                book_hold(shop, self._state, hold, row["since"], self._rows.ticks(end))
        self.prepared[machine], row["tooling"] = tooling, in_ticks(shop).toolings[tooling]

    def add_movements(self, charges: Sequence[Charge], drives: Sequence[Drive]) -> None:
        """Those of all entries that were added, before any decision is."""
        shop, grid, roads = self.shop, self._rows.grid, limit_tables(self.shop).roads
        assert roads
        self.charges, self.drives = list(charges), list(drives)
        book_movements(shop, grid, roads.tables, self._state, charges, drives)
        for charge in charges:
            if charge.end > self.agv_position(charge.agv)[1]:
                agv = self._replay.resources[charge.agv]
                agv["free"], agv["at"] = self._rows.ticks(charge.end), shop.station_number[charge.station]
        if shop.battery:
            levels = [curve.levels[-1] for curve in battery_levels(shop, self.schedule())]
            self._state.levels[:] = grid.unrounded(np.array(levels))

    def pick_up(self, run: EmptyRun, decision: Decision) -> None:
        """Add a trip whose AGV had set off for it with a ``run``. That is part of the trip from here on."""
        charges = len(self.charges)
        trip = self.extend([decision]).entries[-1]
        if isinstance(trip, Trip) and len(self.charges) == charges:
            self.entries[-1] = replace(trip, depart=run.depart, empty_factor=run.empty_factor)
            self.empty_runs = [each for each in self.empty_runs if each is not run]

    def cancel(self, cancellation: Cancellation) -> None:
        """Once all that has begun of the job is added. It gives up its place when it is through that."""
        if self.shop.places and self.next_decisions(cancellation.job):
            free, at, _ = self._replay.jobs[cancellation.job].item()
            time = max(free, self._rows.ticks(cancellation.time))
            call(give_up_place, in_ticks(self.shop).limits, self._state, at, time)
        if (job := self.shop.jobs[cancellation.job]).begun and not self.done[cancellation.job]:
            self._state.begun[self.shop.station_number[job.at or ""]] -= 1
        self.cancelled[cancellation.job] = cancellation

    def finish(self, jobs: Iterable[int]) -> "Timeline":
        """Add what is left of the ``jobs``, one after the other, each part where its work ends first."""
        wanted = set(jobs)
        for job in sorted(job for job in wanted if self.shop.jobs[job].begun and not self.done[job]):
            self.extend(self.next_decisions(job))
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
            if not shop.return_trip or place == shop.sink:
                return []
            return [Decision(job, index, shop.sink, agv) for agv in range(shop.agvs)]
        if self.delivered[job]:
            return [Decision(job, index, place)]
        return [
            Decision(job, index, machine, agv)
            for machine, _ in shop.jobs[job].open_options(index)
            if self._is_viable(job, index, place, machine)
            for agv in ([None] if machine == place else range(shop.agvs))
        ]

    def charge(self, agv: int) -> float:
        """The share of a full battery that an ``agv`` has when its entries end."""
        if not self.shop.battery:
            return 1.0
        return min(1.0, self.shop.battery.share_at(self._rows.grid.times(self._state.levels.item(agv))))

    def job_position(self, job: int) -> tuple[str, float]:
        """Where and when its entries end."""
        free, at, _ = self._replay.jobs[job].item()
        return self.shop.stations[at], self._rows.time(free)

    def agv_position(self, agv: int) -> tuple[str, float]:
        free, at, _ = self._replay.resources[agv].item()
        return self.shop.stations[at], self._rows.time(free)

    def free(self, resource: Resource) -> float:
        """When the entries of a machine or an AGV end."""
        return self._rows.time(self._replay.resources["free"].item(self._number(resource)))

    def available(self, resource: Resource) -> float:
        """When it could begin something new."""
        return self.span(resource, max(self.free(resource), self.now), 0.0)[0]

    def span(self, resource: Resource, earliest: float, work: float) -> tuple[float, float]:
        """When ``work`` would begin and end on a machine or an AGV, around its outages and pauses."""
        outages, times = (
            self._replay.outages[self._number(resource)],
            (self._rows.ticks(earliest), self._rows.ticks(work)),
        )
        start, end = span_on(self.shop, resource, outages, *times)
        return self._rows.time(start), self._rows.time(end)

    def departures(self, machine: str) -> list[float]:
        """The latest times at which jobs leave a ``machine``: one for each place that no job holds."""
        limits, station = limit_tables(self.shop).limits.tables, self.shop.station_number[machine]
        return [self._rows.time(ticks) for ticks in unheld_departures(limits, self._state, station).tolist()]

    def holds(self) -> list[Hold]:
        """Of the resources: those of its entries, and of the set-ups that are under way."""
        return [*holds_in(self.shop, self.schedule()), *self._setting_up] if self.shop.resources else []

    def machine_starts(self) -> dict[str, MachineStart]:
        """How each machine stands when it could begin something new."""
        starts = {
            name: MachineStart(self.available(name), tooling.family, getattr(tooling.setup_on(name), "name", None))
            for name, tooling in self.toolings.items()
        }
        return starts | self.setups_under_way()

    def setups_under_way(self) -> dict[str, MachineStart]:
        """By machine: how it stands once the set-up is made that it has begun."""
        found = {}
        for machine, tooling in self.prepared.items():
            since = self._rows.time(self._replay.prepared["since"].item(self.shop.station_number[machine]))
            before, since = self.toolings[machine], max(since, self.free(machine))
            if tooling and since < self.now and (setup := tooling.setup_after(before, machine)):
                end = self.span(machine, since, self.shop.changeover_between(machine, before, tooling))[1]
                found[machine] = MachineStart(max(end, self.available(machine)), tooling.family, setup.name)
        return found

    def changeovers_under_way(self) -> dict[str, ChangeoverUnderWay]:
        """Those that have no set-up."""
        found, outages, setups = {}, outages_of(self.breakdowns), self.setups_under_way()
        for machine, tooling in self.prepared.items() if self.shop.changeovers else ():
            if machine not in setups and self._replay.resources["free"][self._number(machine)] < self._rows.ticks(
                self.now
            ):
                done = working_time(self.shop, machine, outages.get(machine), self.free(machine), self.now)
                found[machine] = ChangeoverUnderWay(done, tooling.family if tooling else None)
        return found

    def schedule(self) -> Schedule:
        operations = tuple(entry for entry in self.entries if isinstance(entry, ScheduledOperation))
        return Schedule(
            self.shop.name,
            max([*map(ends, self.entries), *self._ends_of_waits()], default=0.0),
            operations,
            tuple(entry for entry in self.entries if isinstance(entry, Trip)),
            tuple(self.empty_runs),
            self.breakdowns,
            self.arrivals,
            tuple(self.charges),
            tuple(self.drives),
            tuple(self.cancelled.values()),
            to_be_listed(self.shop, operations, self._changeovers),
            decisions=Decisions(tuple(self.entries), dict(self._driving)),
        )

    def copy(self) -> "Timeline":
        twin = copy.copy(self)
        vars(twin).update({name: part.copy() for name, part in vars(self).items() if isinstance(part, list | dict)})
        twin._rows, twin._replay, twin._state = self._rows.copy(), _copied(self._replay), self._state.copy()
        return twin

    def _place(self, tasks: np.ndarray, book: bool, state: LimitState) -> Sequence[int]:
        """Returns the order in which the tasks were placed."""
        if not self.shop.limits:
            call(plain_replay, self._replay, tasks, book)
            return range(len(tasks))
        jobs, firsts = np.unique(tasks["job"], return_index=True)
        self._replay.progress["next"] = DONE
        self._replay.progress["next"][jobs[jobs >= 0]] = firsts[jobs >= 0]
        wanted = np.arange(len(tasks), dtype=np.int32)
        run = Run(tasks, wanted, wanted.copy(), np.zeros(len(self.shop.jobs), np.int32), state)
        if not call(limited_replay, self._replay, run, book):
            raise Deadlock
        return run.placed.tolist()

    def _place_driven(self, tasks: np.ndarray) -> Sequence[int]:
        """With the charges and the drives."""
        replay, asked, order = self._replay, tasks.copy(), list[int]()

        def drive(state: LimitState) -> None:
            self._replay, tasks[:] = _copied(replay), asked
            order[:] = self._place(tasks, True, state)

        self._state = written_down(self._state, len(tasks), drive)
        charges, drives = movements_of(self.shop, self._state, self._rows.time)
        self.charges += charges
        self.drives += drives
        return order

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
            self.toolings[entry.machine] = self.shop.jobs[entry.job].tooling(entry.index)

    def _work_ends(self, decision: Decision) -> float:
        end = ends(self.timed(decision)[0])
        if decision.agv is None or decision.station == self.shop.sink:
            return end
        return ends(self.timed(decision._replace(agv=None, earliest=end))[0])

    def _number(self, resource: Resource) -> int:
        return resource if isinstance(resource, int) else self.shop.agvs + self.shop.station_number[resource]


def _copied(replay: Replay) -> Replay:
    return Replay._make(map(np.copy, replay))
