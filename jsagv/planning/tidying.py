"""Once the objective is settled, nothing is done needlessly early or late.

Trips are moved into the AGVs' idle time, one at a time, so no operation is ever delayed.
"""

import contextlib
import math
import operator
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from jsagv_baselines.plans.plan import as_decisions, in_order
from jsagv_baselines.setting_off import setting_off_late
from jsagv_env import Instance, Schedule, check
from jsagv_env.problem.schedules.changes import tolerance_of
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.problem.schedules.movements import empty_legs, end_of
from jsagv_env.problem.schedules.schedule import Trip
from jsagv_env.timing import Deadlock, Timeline, begins

_AHEAD = 1 / 3  # of the tolerance: how long before its machine takes it an order should be there
_BY_TIME, _PICKUP = operator.attrgetter("pickup", "arrive"), operator.attrgetter("pickup")


def left_shifted(shop: Instance, schedule: Schedule) -> Schedule:
    """For a new plan: each operation starts as early as its machine's sequence allows."""
    for turn in range(0 if shop.fleet_limits else 3):
        fleet = _Fleet(shop, schedule, 0.0)
        if not turn:
            fleet.put_off_first_trips(_AHEAD * tolerance_of(shop))  # that leaves room for the others
        fleet.bring_forward((lambda trip: True) if turn else lambda trip: trip.origin != shop.source)
        schedule = _replayed(Timeline(shop), shop, fleet.schedule(), schedule, held=False) or schedule
    return schedule


def just_in_time(shop: Instance, schedule: Schedule, fixed: Timeline) -> Schedule:
    """Orders leave the source late, and reach the sink early. AGVs set off late. What is ``fixed`` stays."""
    for margin in (1, 3, 9) if shop.fleet_limits else (1,):
        fleet = _Fleet(shop, replace(schedule, charges=(), drives=()), fixed.now, fixed)
        fleet.put_off_first_trips(margin * _AHEAD * tolerance_of(shop))
        fleet.bring_forward(lambda trip: trip.destination == shop.sink)
        if not shop.fleet_limits:
            found = fleet.schedule()
            return schedule if check(shop, found) else found
        # Charges and drives must be worked out anew, which may cost time.
        if found_again := _replayed(fixed.copy(), shop, fleet.schedule(), schedule, held=True):
            return setting_off_late(shop, found_again, fixed.now)
    return setting_off_late(shop, schedule, fixed.now)


def _replayed(line: Timeline, shop: Instance, wanted: Schedule, before: Schedule, held: bool) -> Schedule | None:
    """The ``wanted`` sequence after what the ``line`` has, unless some job would then end later than ``before``."""
    known = set(line.entries)
    entries = [
        entry
        for entry in in_order(shop, replace(wanted, trips=tuple(sorted(wanted.trips, key=_BY_TIME))))
        if entry not in known
    ]
    decisions = as_decisions(shop, before, entries, no_sooner=held)
    decisions = [each._replace(earliest=0.0) if each.agv is not None and each.operation else each for each in decisions]
    with contextlib.suppress(Deadlock):
        found = line.extend(decisions).schedule()
        ends, old = (releases_and_ends(shop, each)[1] for each in (found, before))
        if all(end <= limit * (1 + 1e-12) for end, limit in zip(ends, old, strict=True)):
            return found
    return None


class _Fleet:
    """Each AGV's trips that may still be moved, in order of time."""

    def __init__(self, shop: Instance, schedule: Schedule, now: float, fixed: Timeline | None = None) -> None:
        self.shop, self.given, self.openings = shop, schedule, [(at, max(now, free)) for at, free in shop.agv_starts]
        self.kept, self.trips = list[Trip](), [list[Trip]() for _ in range(shop.agvs)]
        staying = set(fixed.entries if fixed else ())
        for task, _, _ in empty_legs(shop, schedule):
            if isinstance(task, Trip) and begins(task) >= now and task not in staying:
                self.trips[task.agv].append(task)
                continue
            self.kept += [*self.trips[task.agv], *([task] if isinstance(task, Trip) else [])]
            self.trips[task.agv], self.openings[task.agv] = [], (end_of(task)[0], max(now, end_of(task)[1]))
        for down in schedule.breakdowns:
            if down.agv is not None:
                self._stand_still(down.agv, down.end)
        self.operations = {(op.job, op.index): op for op in schedule.operations}
        self.releases, self.ends = releases_and_ends(shop, schedule)
        self.counts = Counter((trip.job, trip.index) for trip in schedule.trips)

    def _stand_still(self, agv: int, until: float) -> None:
        """What it does before that time stays."""
        while self.trips[agv] and self.trips[agv][0].depart < until:
            self.kept.append(trip := self.trips[agv].pop(0))
            self.openings[agv] = trip.destination, trip.arrive
        self.openings[agv] = self.openings[agv][0], max(until, self.openings[agv][1])

    def put_off_first_trips(self, ahead: float) -> None:
        """So that each order is at its first machine a little ``ahead`` of its start."""
        firsts = self._movable(lambda t: t.origin == self.shop.source and (t.job, t.index) in self.operations)
        for trip in reversed(firsts):
            latest = self.operations[trip.job, trip.index].start - ahead - (trip.arrive - trip.pickup)
            if latest > trip.pickup:
                self._move(trip, trip.pickup, latest, late=True)

    def bring_forward(self, chosen: Callable[[Trip], bool]) -> None:
        """But not to a machine that can be full."""
        for trip in self._movable(lambda trip: chosen(trip) and trip.destination not in self.shop.places):
            before, job = self.operations.get((trip.job, trip.index - 1)), self.shop.jobs[trip.job]
            ready = max([self.releases[trip.job], *(self.ends[link] for link in self.shop.links[trip.job])])
            ready = before.end + job.wait_after(before.index) if before else ready
            if ready < trip.pickup:
                self._move(trip, ready, trip.pickup, late=False)

    def _movable(self, chosen: Callable[[Trip], bool]) -> list[Trip]:
        trips = (trip for own in self.trips for trip in own if self.counts[trip.job, trip.index] == 1 and chosen(trip))
        no_travel = not self.shop.distances.any()
        return sorted((trip for trip in trips if trip.arrive > trip.pickup or no_travel), key=_BY_TIME)

    def _gap(self, agv: int, place: int, origin: str, destination: str) -> tuple[float, float]:
        """At a ``place`` of its list: when an AGV could be at an ``origin``, and must leave a ``destination``."""
        own, empty = self.trips[agv], self.shop.empty_time
        at, free = (own[place - 1].destination, own[place - 1].arrive) if place else self.openings[agv]
        until = own[place].pickup - empty(destination, own[place].origin) if place < len(own) else math.inf
        return free + empty(at, origin), until

    def _move(self, trip: Trip, first: float, last: float, late: bool) -> None:
        """To the latest or the earliest pick-up from ``first`` to ``last`` for which some AGV has the time."""
        own, length = self.trips[trip.agv], trip.arrive - trip.pickup
        del own[(old := own.index(trip, bisect_left(own, _BY_TIME(trip), key=_BY_TIME)))]
        best = trip
        can_go = old == len(own) or self._gap(trip.agv, old, own[old].origin, own[old].origin)[0] <= own[old].pickup
        for agv, trips in enumerate(self.trips if can_go else ()):
            places = range(bisect_right(trips, first, key=_PICKUP), bisect_right(trips, last, key=_PICKUP) + 1)
            for place in reversed(places) if late else places:
                earliest, until = self._gap(agv, place, trip.origin, trip.destination)
                earliest, latest = max(first, earliest), min(last, until - length)
                if earliest <= latest:
                    pickup = latest if late else earliest
                    if (pickup - best.pickup) * (1 if late else -1) > 1e-9 * last:
                        best, old = replace(trip, agv=agv, pickup=pickup, arrive=pickup + length), place
                    break
        self.trips[best.agv].insert(old, best)
        if best.destination == self.shop.sink:
            self.ends[best.job] = best.arrive

    def schedule(self) -> Schedule:
        trips = list(self.kept)
        for (at, free), own in zip(self.openings, self.trips, strict=True):
            for trip in own:
                depart = max(free, trip.pickup - self.shop.empty_time(at, trip.origin))
                trips.append(replace(trip, depart=min(trip.pickup, depart)))
                at, free = trip.destination, trip.arrive
        found = replace(self.given, trips=tuple(sorted(trips, key=_BY_TIME)))
        begun = {op.job for op in found.operations} | {trip.job for trip in found.trips}
        ends = releases_and_ends(self.shop, found)[1]
        return replace(found, makespan=max((ends[job] for job in begun), default=0.0))
