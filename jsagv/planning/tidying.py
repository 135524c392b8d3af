"""Once the objective is settled, nothing is done needlessly early or late.

Trips are moved into the AGVs' idle time, one at a time, so no operation is ever delayed.
"""

import math
import operator
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from jsagv_baselines.plans.decisions import decisions_of, to_replay
from jsagv_env import Instance, Schedule, check
from jsagv_env.problem.schedules.changes import tolerance_of
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.problem.schedules.movements import empty_legs, end_of
from jsagv_env.problem.schedules.schedule import Trip
from jsagv_env.timing import Timeline, begins

from .ranks import Ranks
from .setting_off import setting_off_late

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
        fleet = _Fleet(shop, schedule, fixed.now, fixed)
        fleet.put_off_first_trips(margin * _AHEAD * tolerance_of(shop))
        fleet.bring_forward(lambda trip: trip.destination == shop.sink)
        if not shop.fleet_limits:
            found = fleet.schedule()
            return schedule if check(shop, found) else found
        # Charges and drives must be worked out anew, which may cost time.
        if found_again := _replayed(fixed, shop, fleet.schedule(), schedule, held=True):
            return setting_off_late(shop, found_again, fixed.now)
    return setting_off_late(shop, schedule, fixed.now)


def _replayed(line: Timeline, shop: Instance, wanted: Schedule, before: Schedule, held: bool) -> Schedule | None:
    """The ``wanted`` sequence after what the ``line`` has, unless some job would then end later than ``before``."""
    known, made = set(line.entries), decisions_of(shop, wanted)
    decisions = to_replay(made, (entry for entry in made.order if entry not in known), no_sooner=held)
    decisions = [each._replace(earliest=0.0) if each.agv is not None and each.operation else each for each in decisions]
    if (tried := line.tried(decisions)) is None:  # another AGV's battery may not be up to a trip
        return None
    found = tried.schedule()
    ends, old = (releases_and_ends(shop, each)[1] for each in (found, before))
    return found if all(end <= limit * (1 + 1e-12) for end, limit in zip(ends, old, strict=True)) else None


class _Fleet:
    """Each AGV's trips that may still be moved, in order of time."""

    def __init__(self, shop: Instance, schedule: Schedule, now: float, fixed: Timeline | None = None) -> None:
        self.shop, self.ranks = shop, Ranks(shop, schedule)
        self.given = schedule = replace(schedule, charges=(), drives=())
        self.openings = [(at, max(now, free)) for at, free in shop.agv_starts]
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
        self.last_kept = {trip.agv: trip for trip in self.kept}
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
            before = self.operations.get((trip.job, trip.index - 1))
            ready = max([self.releases[trip.job], *(self.ends[link] for link in self.shop.links[trip.job])])
            ready = self.shop.ready_after(trip.job, before.index, before.end) if before else ready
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

    def _rank(self, trip: Trip, pickup: float, agv: int, place: int) -> float | None:
        own = self.trips[agv]
        previous = own[place - 1] if place else self.last_kept.get(agv)
        return self.ranks.rank_between(trip, pickup, previous, own[place] if place < len(own) else None)

    def _move(self, trip: Trip, first: float, last: float, late: bool) -> None:
        """To the latest or the earliest pick-up from ``first`` to ``last`` for which some AGV has the time."""
        own, length = self.trips[trip.agv], trip.arrive - trip.pickup
        del own[(old := own.index(trip, bisect_left(own, _BY_TIME(trip), key=_BY_TIME)))]
        best, best_rank = trip, None
        can_go = old == len(own) or self._gap(trip.agv, old, own[old].origin, own[old].origin)[0] <= own[old].pickup
        for agv, trips in enumerate(self.trips if can_go else ()):
            places = range(bisect_right(trips, first, key=_PICKUP), bisect_right(trips, last, key=_PICKUP) + 1)
            for place in reversed(places) if late else places:
                earliest, until = self._gap(agv, place, trip.origin, trip.destination)
                earliest, latest = max(first, earliest), min(last, until - length)
                pickup = latest if late else earliest
                rank = self._rank(trip, pickup, agv, place) if earliest <= latest else None
                if rank is None:
                    continue
                if (pickup - best.pickup if late else best.pickup - pickup) > 1e-9 * last:
                    best, best_rank, old = replace(trip, agv=agv, pickup=pickup, arrive=pickup + length), rank, place
                break
        self.trips[best.agv].insert(old, best)
        self.ranks.replace(trip, best, best_rank)
        if best.destination == self.shop.sink:
            self.ends[best.job] = best.arrive

    def schedule(self) -> Schedule:
        trips = list(self.kept)
        for (at, free), own in zip(self.openings, self.trips, strict=True):
            for trip in own:
                depart = max(free, trip.pickup - self.shop.empty_time(at, trip.origin))
                trips.append(replace(trip, depart=min(trip.pickup, depart)))
                self.ranks.replace(trip, trips[-1])
                at, free = trip.destination, trip.arrive
        found = replace(self.given, trips=tuple(sorted(trips, key=_BY_TIME)), decisions=self.ranks.decisions())
        begun = {op.job for op in found.operations} | {trip.job for trip in found.trips}
        ends = releases_and_ends(self.shop, found)[1]
        return replace(found, makespan=max((ends[job] for job in begun), default=0.0))
