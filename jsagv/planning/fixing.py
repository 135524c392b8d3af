"""What of an old plan stays, once it is ``now``.

Work that has begun stays as it is, with all that it waits for: a job that is on its way counts on its place. An AGV
that has only set off keeps its trip too, but where the job is held up, the AGV waits for it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from jsagv_baselines.plans.decisions import decisions_of, to_replay, with_decisions
from jsagv_baselines.plans.waiting import waits_between
from jsagv_env import InputError, Instance, Schedule
from jsagv_env.formats.account import note
from jsagv_env.formats.moments import read_moment, shown_moment
from jsagv_env.problem.schedules.decisions import NO_CHARGER, Decisions
from jsagv_env.problem.schedules.holds import holds_in
from jsagv_env.problem.schedules.movements import Task, passages
from jsagv_env.problem.schedules.schedule import Arrival, Cancellation, Drive, EmptyRun, Entry, Resource, Trip
from jsagv_env.timing import Decision, Timeline, begins, ends, is_instant, outages_of, paused, resource_of, takes_job

from .events import Events
from .naming import resource_name
from .stops import Stops


class Fixed(NamedTuple):
    line: Timeline  # with what stays
    open: list[Decision]  # the old plan's other decisions in their order, for no sooner than they were planned
    carried_on: set[int]  # the jobs that those take on from a machine to which they were brought in vain
    only_begun: bool  # whether nothing stays but what has begun


def fix(shop: Instance, schedule: Schedule, events: Events) -> Fixed:
    old, now = _OldPlan(shop, schedule, events), events.now
    line, stops = _opened_line(old), Stops(schedule, events)
    runs, drives = old.empty_runs()
    waiting = {number: runs[old.order[number]] for number in sorted(old.waiting)}
    driven = [run for run in schedule.empty_runs if run.depart < now]
    driven += [run for trip, run in runs.items() if old.is_a_drive(trip)]
    _add_as_it_is(line, old, driven, drives)
    stops.begin(line, but_for=[run.agv for run in waiting.values()])
    _keep_changeovers(line, old)
    _tell_of_later_stops(old)
    left = _add_waiting_trips(line, old, waiting, stops)
    decisions = _without_needless_trips(line, old.to_replay(left))
    carried_on = {each.job for each in decisions if line.delivered[each.job] and _is_next_trip(line, each)}
    return Fixed(line, decisions, carried_on, all(begins(entry) < now for entry in line.entries))


class _OldPlan:
    """Without what cancelled jobs have not begun. Its entries go by their place in the ``order``."""

    def __init__(self, shop: Instance, schedule: Schedule, events: Events) -> None:
        self.shop, self.schedule, self.events, now = shop, schedule, events, events.now
        whole, driving = decisions_of(shop, _of_old_jobs(shop, schedule))
        if events.shop.limits and is_instant(shop):  # no AGV is ever on its way, and the replay counts on that
            whole = tuple(_set_off_last(entry, now) for entry in whole)
        self.dropped = {entry for entry in whole if entry.job in events.cancelled and takes_job(entry) >= now}
        self.set_off = {entry for entry in whole if begins(entry) < now <= takes_job(entry)}
        self.order: Sequence[Entry] = tuple(entry for entry in whole if entry not in self.dropped)
        self.decisions = Decisions(tuple(self.order), driving)
        self.changeovers = {(each.job, each.index): each for each in schedule.changeovers}
        self.cancelled = (*schedule.cancelled, *(Cancellation(job, now) for job in events.cancelled))
        left = with_decisions(replace(schedule, cancelled=self.cancelled), self.decisions)
        self.waits = waits_between(shop, _of_old_jobs(shop, left), self.order)
        self.before = [self.waits.of(number) for number in range(len(self.order))]
        after: list[list[int]] = [[] for _ in self.order]
        for number, awaited in enumerate(self.before):
            for each in awaited:
                after[each].append(number)

        numbered = list(enumerate(self.order))
        overrun = [n for n, entry in numbered if ends(events.changed.get(entry, entry)) > ends(entry)]
        upset = {*self._paused(), *self._after_dropped(whole), *self._short_of_resources(), *self._displaced()}
        delayed = [n for n, entry in numbered if entry in upset] + [later for n in overrun for later in after[n]]
        doubtful = [n for n, entry in numbered if begins(entry) >= now and resource_of(entry) in events.down]
        held_up = _reached([*delayed, *doubtful], after)
        firm = [n for n, entry in numbered if takes_job(entry) < now or (begins(entry) < now and n not in held_up)]
        self.as_it_is = _reached(firm, self.before)
        self.waiting = {n for n, entry in numbered if entry in self.set_off} - self.as_it_is
        if conflicts := self.as_it_is.intersection(delayed):
            raise InputError(
                f"this would delay {shop.jobs[self.order[min(conflicts)].job].name}, but work that has begun "
                "counts on its being on time; replan from an earlier time"
            )
        self._origins: dict[Task, str] = {}

    def to_replay(self, entries: Iterable[Entry]) -> list[Decision]:
        """For no sooner than they were planned."""
        decisions, stretch = to_replay(self.decisions, entries, no_sooner=True), self.events.stretch
        return [each._replace(earliest=stretch(each.earliest)) for each in decisions] if stretch.gaps else decisions

    def empty_runs(self) -> tuple[dict[Entry, EmptyRun], list[Drive]]:
        """The run of each trip that has set off and does not stay as it is; and all drives that stay."""
        shop, kept, outages = self.shop, set[object](self.tasks_that_stay()), outages_of(self.schedule.breakdowns)
        runs, drives = dict[Entry, EmptyRun](), list[Drive]()
        for passage in passages(shop, self.schedule) if shop.traffic or self.set_off else ():
            trip = passage.task
            if trip in kept:
                drives += passage.drives
            elif isinstance(trip, Trip) and trip in self.set_off and not passage.loaded:
                empty = shop.empty_time(passage.origin, trip.origin) * trip.empty_factor
                there = paused(outages.get(trip.agv), trip.depart, empty)[1]
                if shop.traffic and passage.drives:
                    there = passage.drives[-1].leave
                runs[trip] = EmptyRun(trip.agv, trip.origin, trip.depart, min(there, trip.pickup), trip.empty_factor)
                drives += passage.drives
                self._origins[trip] = passage.origin
        return runs, drives if shop.traffic else []

    def is_a_drive(self, trip: Entry) -> bool:
        return isinstance(trip, Trip) and self._origins[trip] != trip.origin

    def tasks_that_stay(self) -> list[Task]:
        """The AGVs' trips that stay as they are, their empty runs that have begun, and their charges until then."""
        now, entries = self.events.now, (self.order[number] for number in sorted(self.as_it_is))
        trips = [entry for entry in entries if isinstance(entry, Trip)]
        until = {trip.agv: max(now, trip.depart) for trip in trips}
        charges = [charge for charge in self.schedule.charges if charge.depart < until.get(charge.agv, now)]
        return [*trips, *(run for run in self.schedule.empty_runs if run.depart < now), *charges]

    def _paused(self) -> Iterator[Entry]:
        """The open operations that a new pause holds up, in their work or in their changeover."""
        for pause in self.events.pauses:
            free = 0.0
            for op in (entry for entry in self.order if resource_of(entry) == pause.machine):
                first = free if self.shop.changes_over else begins(op)
                if begins(op) >= self.events.now and pause.start < ends(op) and first < pause.end:
                    yield op
                free = ends(op)

    def _displaced(self) -> Iterator[Entry]:
        """The open entries that a pin concerns, or that last into new overtime."""
        events, calendar = self.events, self.shop.calendar
        starts = [read_moment(self.shop, each.start) for each in events.overtime] if calendar else []
        overtime = min(starts, default=math.inf)
        for entry in (entry for entry in self.order if takes_job(entry) >= events.now):
            if ends(entry) > overtime or ((entry.job, entry.index) in events.pins and not isinstance(entry, Trip)):
                yield entry

    def _short_of_resources(self) -> Iterator[Entry]:
        """The open operations that may miss a resource, since one that is under way now holds it for longer."""
        ends_now = {(op.job, op.index): ends(new) for op, new in self.events.changed.items() if ends(new) > ends(op)}
        holds = list(holds_in(self.shop, self.schedule)) if ends_now and self.shop.scarce_resources else []
        missing = {
            (hold.job, hold.index)
            for longer in holds
            if (longer.job, longer.index) in ends_now
            and not longer.for_setup
            and longer.resource in self.shop.scarce_resources
            for hold in holds
            if hold.resource == longer.resource and longer.end <= hold.start < ends_now[longer.job, longer.index]
        }
        return (op for op in self.schedule.operations if (op.job, op.index) in missing and op.start >= self.events.now)

    def _after_dropped(self, whole: Sequence[Entry]) -> Iterator[Entry]:
        """The trips whose AGV now comes from elsewhere, and the operations that may need another changeover."""
        runs = [run for run in self.schedule.empty_runs if run.depart >= self.events.now]
        upset: set[Resource] = set()
        for entry in whole:
            resource = resource_of(entry)
            if entry in self.dropped:
                if (isinstance(entry, Trip) and not is_instant(self.shop)) or self.shop.changes_over:
                    upset.add(resource)
            elif resource in upset or any(run.agv == resource and run.arrive <= begins(entry) for run in runs):
                upset.discard(resource)
                if takes_job(entry) >= self.events.now:
                    yield entry


def _of_old_jobs(shop: Instance, schedule: Schedule) -> Schedule:
    """An added job may be cancelled at once, if it needs one that is."""
    return replace(schedule, cancelled=tuple(each for each in schedule.cancelled if each.job < len(shop.jobs)))


def _set_off_last(entry: Entry, now: float) -> Entry:
    return replace(entry, depart=entry.pickup) if isinstance(entry, Trip) and entry.pickup >= now else entry


def _reached(firsts: Iterable[int], neighbours: Sequence[Sequence[int]]) -> set[int]:
    found, coming = set[int](), list(firsts)
    while coming:
        if (number := coming.pop()) not in found:
            found.add(number)
            coming += neighbours[number]
    return found


def _opened_line(old: _OldPlan) -> Timeline:
    """Without entries. It knows the added jobs."""
    whole, now = old.events.shop, old.events.now
    added = [Arrival(job, now) for job in old.events.added if whole.jobs[job].release < now]
    return Timeline(whole, now, (), [*old.schedule.arrivals, *added], punctual=True)


def _keep_changeovers(line: Timeline, old: _OldPlan) -> None:
    """Each machine may have been changing over to its next operation."""
    coming = [entry for entry in old.order if not isinstance(entry, Trip) and entry.start >= line.now]
    for op in {op.machine: op for op in reversed(coming)}.values():
        line.prepare(op.machine, line.shop.jobs[op.job].tooling(op.index), old.changeovers.get((op.job, op.index)))


def _add_as_it_is(line: Timeline, old: _OldPlan, runs: list[EmptyRun], drives: list[Drive]) -> None:
    runs = sorted(runs, key=lambda run: (run.depart, run.arrive))
    for entry in (old.order[number] for number in sorted(old.as_it_is)):
        for run in [run for run in runs if run.agv == resource_of(entry) and run.arrive <= begins(entry)]:
            line.add(run)
            runs.remove(run)
        if isinstance(entry, Trip):
            line.add(entry, old.decisions.driving.get((entry.job, entry.index)))
        else:
            line.add(old.events.changed.get(entry, entry), changeover=old.changeovers.get((entry.job, entry.index)))
    for run in runs:
        line.add(run)
    for cancellation in old.cancelled:
        line.cancel(cancellation)
    if line.shop.fleet_limits:
        staying = set(old.tasks_that_stay())
        line.add_movements([charge for charge in old.schedule.charges if charge in staying], drives)


def _tell_of_later_stops(old: _OldPlan) -> None:
    now, down, busy = old.events.now, old.events.down, dict[Resource, float]()
    for entry in (old.order[number] for number in sorted(old.as_it_is)):
        if resource_of(entry) in busy or now <= begins(entry) < down.get(resource_of(entry), now):
            busy[resource_of(entry)] = ends(entry)
    for resource, until in busy.items():
        text = f"{resource_name(resource)} works until {shown_moment(old.shop, until)}"
        note("assumed", f"{text}, to make room for a job that is on its way", matters=True)


def _add_waiting_trips(line: Timeline, old: _OldPlan, waiting: dict[int, EmptyRun], stops: Stops) -> list[Entry]:
    """With what their jobs must do first, and whatever else comes before that and is on time. Returns the rest.

    Where a job cannot go on, as when it has no place, the AGV has made its empty run in vain.
    """
    needed, in_the_way = _reached(waiting, old.waits.in_job), _reached(waiting, old.before)
    last_needed = {resource_of(old.order[number]): number for number in sorted(in_the_way - old.as_it_is)}
    added, left = set(old.as_it_is), list[Entry]()
    for number, entry in enumerate(old.order):
        if number in old.as_it_is:
            continue
        if number in in_the_way and added.issuperset(old.waits.in_job[number] + old.waits.for_place[number]):
            if (entry.job, entry.index) in old.events.pins and not isinstance(entry, Trip):
                left.append(entry)
                continue
            (decision,) = old.to_replay([entry])
            choices = [decision]
            if number in needed and number not in waiting and decision.agv in old.events.down:
                others = [agv for agv in range(line.shop.agvs) if last_needed.get(agv, 0) <= number]
                choices += [decision._replace(agv=agv) for agv in others]
            end, decision = min(zip(map(ends, line.timed(*choices)), choices, strict=True), key=lambda pair: pair[0])
            if end < float("inf") if number in needed else end <= ends(entry) * (1 + 1e-13):
                added.add(number)
                if number in waiting:  # its AGV has charged already
                    line.pick_up(
                        waiting[number], decision._replace(driving=decision.driving._replace(charger=NO_CHARGER))
                    )
                else:
                    line.extend([decision])
        if number in waiting:
            stops.begin_for(line, waiting[number].agv)
        if number not in added:
            left.append(entry)
    return left


def _is_next_trip(line: Timeline, decision: Decision) -> bool:
    return decision.agv is not None and decision.operation == line.done[decision.job]


def _without_needless_trips(line: Timeline, decisions: list[Decision]) -> list[Decision]:
    """A job that was to be carried on, and is not on its way yet, goes straight to where it works."""
    lasts = {each[:2]: number for number, each in enumerate(decisions) if each.agv is not None}
    places, found = [line.job_position(job)[0] for job in range(len(line.shop.jobs))], []
    for number, each in enumerate(decisions):
        if each.agv is None or (lasts[each[:2]] == number and each.station != places[each.job]):
            found.append(each)
            places[each.job] = each.station
    return found
