"""The independent check of a schedule. It reads the shop's data, and shares no arithmetic with the solvers."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import pairwise, product
from math import inf, isfinite, ulp
from operator import attrgetter
from typing import Any

from ..schedules.schedule import Charge, EmptyRun, Schedule, ScheduledOperation, Trip
from ..shop.instance import Instance
from ..shop.jobs import Operation
from ..shop.tooling import Setup
from .fleet import battery_faults, traffic_faults
from .machines import (
    MachinePauses,
    broken_links,
    broken_pins,
    end_of_wait,
    finish_times,
    overfull_machines,
    overtaken_work,
    pauses_by_machine,
)
from .resources import Use, overused_resources, setup_of

# The drives come last, since they may name junctions too.
_PARTS = "operations trips empty_runs breakdowns arrivals charges cancelled changeovers drives".split()


@dataclass(frozen=True)
class Violation:
    """A broken rule: its ``kind``, such as "machine overlap", and a ``message`` that says where and how."""

    kind: str
    message: str

    def __str__(self) -> str:
        return self.message


def check(shop: Instance, schedule: Schedule) -> list[Violation]:
    """Every way in which a ``schedule`` breaks the rules of a ``shop``; empty when it is feasible."""
    return list(_malformed(shop, schedule)) or list(_Audit(shop, schedule).violations())


def _malformed(shop: Instance, s: Schedule) -> Iterator[Violation]:
    """Entries that name what does not exist, or hold no proper number."""
    if not isfinite(s.makespan):
        yield Violation("number", f"the makespan is {s.makespan}")
    known: dict[str, Any] = {"job": range(len(shop.jobs)), "agv": range(shop.agvs)}
    known |= dict.fromkeys(("machine", "origin", "destination", "station"), frozenset(shop.stations))
    for part in _PARTS:
        entries = getattr(s, part)
        if entries and part == "drives":
            points = {*shop.stations, *(point for track in shop.tracks or () for point in track[:2])}
            known |= dict.fromkeys(("origin", "destination"), points)
        for name in [field.name for field in fields(entries[0])] if entries else ():
            allowed, least = known.get(name), -inf if name == "overrun" else 0
            for number, value in enumerate(map(attrgetter(name), entries)):
                if (value is None or value in allowed) if allowed else isfinite(value) and value >= least:
                    continue
                job = getattr(entries[number], "job", None)
                where = f"{part}[{number}]" + (
                    f" (job {shop.jobs[job].name})" if job in known["job"] and job is not None else ""
                )
                if allowed:
                    yield Violation("unknown", f"{where}: the shop has no {name.replace('agv', 'AGV')} {value}")
                else:
                    yield Violation("number", f"{where}: {name} is {value}, but must be finite and at least 0")
    for number, breakdown in enumerate(s.breakdowns):
        if (breakdown.machine is None) == (breakdown.agv is None) or breakdown.end < breakdown.start:
            yield Violation("number", f"breakdowns[{number}] needs one machine or one AGV, and a start before its end")


class _Audit:
    def __init__(self, shop: Instance, schedule: Schedule) -> None:
        self.shop, self.schedule = shop, schedule
        # Room for rounding alone: a billionth of the work's scale, whatever its unit.
        longest = max(
            [0.0, *(option.duration for job in shop.jobs for step in job.operations for option in step.options)]
        )
        latest = max([op.end for op in schedule.operations] + [trip.arrive for trip in schedule.trips], default=0.0)
        self.slack = 1e-9 * longest + min(64 * ulp(latest), 1e-3 * longest or inf)
        self.outages: dict[str | int | None, list[tuple[float, float]]] = defaultdict(list)
        for b in sorted(schedule.breakdowns, key=lambda b: b.start):
            self.outages[b.machine if b.agv is None else b.agv].append((b.start, b.end))
        self.pauses: dict[Any, MachinePauses] = {
            name: MachinePauses(own) for name, own in pauses_by_machine(shop).items()
        }
        self.changeovers: dict[tuple[str | None, ...], tuple[int, float]] = {}
        self.listed = {(each.job, each.index): each for each in schedule.changeovers}
        self.uses: list[Use] = []
        for rank, entry in enumerate(shop.changeovers):
            self.changeovers.setdefault((entry.machine, entry.before, entry.after), (rank, entry.time))

    def violations(self) -> Iterator[Violation]:
        s = self.schedule
        yield from self._routes()
        yield from self._machines()
        if len(self.listed.keys() & {(op.job, op.index) for op in s.operations}) < len(s.changeovers):
            yield Violation("changeover", "a changeover is listed twice, or for an operation that is not scheduled")
        yield from (Violation("resource", text) for text in overused_resources(self.shop, self.uses, self.slack))
        yield from self._agvs()
        for resource, outages in self.outages.items():
            for (_, end), (start, _) in pairwise(outages):
                if start < end:
                    yield Violation("breakdown", f"{_resource(resource)} fails at {start:.10g}, while it is down")
        finishes = finish_times(self.shop, s)
        yield from (Violation("link", text) for text in broken_links(self.shop, s, finishes, self.slack))
        yield from (Violation("buffer", text) for text in overfull_machines(self.shop, s, finishes, self.slack))
        yield from (Violation("begun work", text) for text in overtaken_work(self.shop, s, self.slack))
        yield from (Violation("pin", text) for text in broken_pins(self.shop, s, self.slack))
        rounding = self.slack + 1e-13 * max(finishes)
        yield from (Violation("traffic", text) for text in traffic_faults(self.shop, s, rounding))
        yield from (Violation("battery", text) for text in battery_faults(self.shop, s, rounding))
        last = max(finishes)
        if abs(s.makespan - last) > self.slack:
            yield Violation("makespan", f"the makespan is given as {s.makespan:.10g}, but the work ends at {last:.10g}")

    def _name(self, entry: ScheduledOperation | Trip | EmptyRun | Charge) -> str:
        if isinstance(entry, Charge):
            return f"the charge at {entry.station}"
        if isinstance(entry, EmptyRun):
            return f"the empty run to {entry.destination}"
        return (
            f"job {self.shop.jobs[entry.job].name}, {'trip' if isinstance(entry, Trip) else 'operation'} {entry.index}"
        )

    def _working_time(self, resource: str | int, start: float, end: float, enough: float = inf) -> float:
        """The count may stop once it is above ``enough``."""
        if resource not in self.pauses:
            return self._time_up(resource, start, end)
        time = 0.0
        for first, last in self.pauses[resource].working_spans(start, end):
            if (time := time + self._time_up(resource, first, last)) > enough:
                break
        return time

    def _time_up(self, resource: str | int, start: float, end: float) -> float:
        outages, time = self.outages.get(resource, []), end - start
        number = bisect_right(outages, start, key=lambda outage: outage[1])
        while number < len(outages) and outages[number][0] < end:
            time -= min(end, outages[number][1]) - max(start, outages[number][0])
            number += 1
        return time

    def _changeover(self, machine: str, before: str | None, after: str) -> float:
        """The first entry that matches counts, and what an entry leaves out matches anything."""
        if not self.changeovers or before in (None, after):
            return 0.0
        matches = map(self.changeovers.get, product((machine, None), (before, None), (after, None)))
        return min(filter(None, matches), default=(0, 0.0))[1]

    def _routes(self) -> Iterator[Violation]:
        shop, s = self.shop, self.schedule
        operations: dict[tuple[int, int], Any] = {}
        for given in s.operations:
            if (given.job, given.index) in operations:
                yield Violation("duplicate", f"{self._name(given)} is scheduled twice")
            operations[given.job, given.index] = given
        trips: dict[tuple[int, int], list[Trip]] = defaultdict(list)
        for trip in sorted(s.trips, key=lambda trip: (trip.pickup, trip.arrive)):
            trips[trip.job, trip.index].append(trip)
        arrivals, cancelled = ({each.job: each.time for each in entries} for entries in (s.arrivals, s.cancelled))
        for number, job in enumerate(shop.jobs):
            place, ready = job.at or shop.source, max(job.release, arrivals.get(number, 0.0))
            to_the_sink = [Operation(shop.sink, 0.0)] if shop.return_trip else []
            for index, step in enumerate([*job.operations, *to_the_sink]):
                options, at_machine = dict(step.options), index < len(job.operations)
                operation = operations.pop((number, index), None) if at_machine else None
                station = operation.machine if operation and len(options) > 1 else next(iter(options))
                own = trips.get((number, index), [])
                if given_up := number in cancelled and not operation:
                    station = own[-1].destination if own and own[-1].destination in options else place
                if station != place or len(own) > 1:
                    if own:
                        yield from self._trips(trips.pop((number, index)), place, station, ready, options)
                        ready = own[-1].arrive
                    else:
                        yield Violation("missing", f"job {job.name} has no trip {index}, from {place} to {station}")
                place = station
                if given_up:
                    break
                if operation:
                    yield from self._operation(operation, options, ready)
                    ready = end_of_wait(shop, operation)
                elif at_machine:
                    yield Violation("missing", f"job {job.name} has no operation {index}, on {' or '.join(options)}")
        for entry in (*operations.values(), *(trip for own in trips.values() for trip in own)):
            yield Violation("extra", f"{self._name(entry)} is no part of the job's route")
        for entry, begin in (
            [(op, op.start) for op in s.operations] + [(t, t.pickup) for t in s.trips] if cancelled else ()
        ):
            if begin > cancelled.get(entry.job, inf) + self.slack:
                yield Violation("cancelled", f"{self._name(entry)} begins at {begin:.10g}, after its job was cancelled")

    def _trips(self, trips: list[Trip], place: str, station: str, ready: float, options: Any) -> Iterator[Violation]:
        """Those for one operation. A job is carried on only from an option that is down, or that a pin closes."""
        pinned = self.shop.jobs[trips[0].job].pin(trips[0].index).machine
        for trip in trips[:-1]:
            stops = [end for _, end in self.outages.get(trip.destination, ())]
            stops += [pause.end for pause in self.shop.pauses if pause.machine == trip.destination and not pause.every]
            has_reason = max(stops, default=-inf) >= trip.arrive or pinned not in (None, trip.destination)
            if trip.destination not in options or not has_reason:
                yield Violation("duplicate", f"{self._name(trip)} is scheduled twice")
                return
            yield from self._trip(trip, place, trip.destination, ready)
            place, ready = trip.destination, trip.arrive
        yield from self._trip(trips[-1], place, station, ready)

    def _trip(self, trip: Trip, origin: str, destination: str, ready: float) -> Iterator[Violation]:
        name = f"{self._name(trip)} on AGV {trip.agv}"
        if (trip.origin, trip.destination) != (origin, destination):
            yield Violation(
                "route", f"{name} goes from {trip.origin} to {trip.destination}, not {origin} to {destination}"
            )
        if trip.pickup < ready - self.slack:
            yield Violation(
                "order", f"{name} is picked up at {trip.pickup:.10g}, before the job is ready at {ready:.10g}"
            )
        needed = (self.shop.distance(origin, destination) / self.shop.speed + self.shop.handling) * trip.loaded_factor
        surplus = self._working_time(trip.agv, trip.pickup, trip.arrive) - needed
        if surplus < -self.slack or (surplus > self.slack and not self.shop.traffic):
            yield Violation(
                "travel", f"{name} runs from {trip.pickup:.10g} to {trip.arrive:.10g}, but takes {needed:.10g}"
            )

    def _operation(self, operation: ScheduledOperation, options: dict[str, float], ready: float) -> Iterator[Violation]:
        name, start, end = f"{self._name(operation)} on {operation.machine}", operation.start, operation.end
        if operation.machine not in options:
            yield Violation("route", f"{name} belongs on {' or '.join(options)}")
        if start < ready - self.slack:
            yield Violation(
                "order", f"{name} starts at {start:.10g}, before the job is there and ready at {ready:.10g}"
            )
        needed = options.get(operation.machine, inf) * operation.factor + operation.overrun
        if operation.machine not in options:
            return
        if (
            end < start - self.slack
            or abs(self._working_time(operation.machine, start, end, needed + self.slack) - needed) > self.slack
        ):
            paused = " of unpaused time" if operation.machine in self.pauses else ""
            yield Violation("duration", f"{name} runs from {start:.10g} to {end:.10g}, but takes {needed:.10g}{paused}")

    def _machines(self) -> Iterator[Violation]:
        """Operations that take no time and share a moment are done in the order of the list."""
        latest: dict[str, ScheduledOperation] = {}
        for operation in sorted(self.schedule.operations, key=lambda o: (o.start, o.end)):
            before, uses = latest.get(operation.machine), self.shop.jobs[operation.job].uses
            if operation.index < len(uses):
                self.uses.append(Use(operation.start, operation.end, uses[operation.index], self._name(operation)))
            if before and before.end - self.slack > operation.start and operation.end - self.slack > before.start:
                yield Violation(
                    "machine overlap",
                    f"{operation.machine} does two things at once: {self._name(before)} until {before.end:.10g}, "
                    f"and {self._name(operation)} from {operation.start:.10g}",
                )
            else:
                yield from self._change_of_job(before, operation)
            if not before or operation.end >= before.end - self.slack:
                latest[operation.machine] = operation

    def _needed_setup(self, before: ScheduledOperation | None, operation: ScheduledOperation) -> Setup | None:
        wanted, present = setup_of(self.shop, operation), self.shop.machine_start(operation.machine).setup
        if before:
            present = getattr(setup_of(self.shop, before), "name", None)
        return wanted if wanted and wanted.name != present else None

    def _change_of_job(self, before: ScheduledOperation | None, operation: ScheduledOperation) -> Iterator[Violation]:
        shop, machine, start = self.shop, operation.machine, operation.start
        free, family = (before.end, shop.jobs[before.job].kind) if before else shop.machine_start(machine)
        if not before and start < free - self.slack:
            yield Violation(
                "not free", f"{self._name(operation)} starts at {start:.10g}, before {machine} is free at {free:.10g}"
            )
            return
        kind, setup = shop.jobs[operation.job].kind, self._needed_setup(before, operation)
        needed = self._changeover(machine, family, kind) + (setup.time if setup else 0.0)
        listed = self.listed.get((operation.job, operation.index))
        if setup and setup.uses and listed:
            self.uses.append(Use(listed.start, listed.end, setup.uses, f"the set-up for {self._name(operation)}"))
        if needed and self._working_time(machine, free, start, needed) < needed - self.slack:
            what = (
                f"the changeover with the set-up {setup.name}" if setup else f"the changeover from {family} to {kind}"
            )
            yield Violation(
                "changeover",
                f"{self._name(operation)} starts on {machine} at {start:.10g}, but {what} "
                f"takes {needed:.10g} from {free:.10g} on",
            )
        elif needed and setup and setup.uses and not listed:
            yield Violation(
                "changeover", f"the set-up for {self._name(operation)} holds resources, so its times must be listed"
            )
        elif listed:
            worked = self._working_time(machine, listed.start, listed.end, needed + self.slack)
            if listed.start < free - self.slack or listed.end > start + self.slack or abs(worked - needed) > self.slack:
                yield Violation(
                    "changeover",
                    f"the changeover for {self._name(operation)} runs from {listed.start:.10g} to {listed.end:.10g}, "
                    f"but takes {needed:.10g} between {free:.10g} and {start:.10g}",
                )

    def _agvs(self) -> Iterator[Violation]:
        """Trips that take no time and share a moment are driven in the order of the list."""

        def end(run: Trip | EmptyRun | Charge) -> tuple[str, float]:
            return (run.station, run.end) if isinstance(run, Charge) else (run.destination, run.arrive)

        latest: dict[int, Trip | EmptyRun | Charge] = {}
        runs: list[Trip | EmptyRun | Charge] = [*self.schedule.trips, *self.schedule.empty_runs, *self.schedule.charges]
        for run in sorted(runs, key=lambda run: (run.depart, end(run)[1])):
            before, latest[run.agv] = latest.get(run.agv), run
            place, free = (end(before)[0], 0.0) if before else self.shop.agv_starts[run.agv]
            if run.depart < free - self.slack:
                yield Violation(
                    "not free",
                    f"AGV {run.agv} sets off for {self._name(run)} at {run.depart:.10g}, "
                    f"before it is free at {free:.10g}",
                )
            if before and run.depart < end(before)[1] - self.slack:
                yield Violation(
                    "AGV overlap",
                    f"AGV {run.agv} does two things at once: {self._name(before)} until {end(before)[1]:.10g}, "
                    f"and {self._name(run)} from {run.depart:.10g}",
                )
            goal, there = (run.origin, run.pickup) if isinstance(run, Trip) else end(run)
            there = run.start if isinstance(run, Charge) else there
            needed = self.shop.distance(place, goal) / self.shop.speed * run.empty_factor
            if not self._working_time(run.agv, run.depart, there) >= needed - self.slack:
                yield Violation(
                    "empty run",
                    f"AGV {run.agv} leaves {place} at {run.depart:.10g} and cannot be at {goal} by {there:.10g} "
                    f"for {self._name(run)}: the run takes {needed:.10g}",
                )


def _resource(key: str | int | None) -> str:
    return key if isinstance(key, str) else f"AGV {key}"
