"""A frozen zone. Its operations keep their machines and their turns, and join what stays of the old plan."""

import heapq
import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice

from jsagv_env.problem.schedules.decisions import Driving
from jsagv_env.problem.schedules.schedule import Trip
from jsagv_env.timing import Deadlock, Decision, Timeline, ends

from ..fixing import Fixed

_TRIES = 60  # to fit the trips of added jobs between the frozen ones
_TRIES_EACH = 12  # of those, for one trip


def frozen(fixed: Fixed, until: float, added: Collection[int], thawed: Collection[tuple[int, int]]) -> Fixed:
    """With all that the old plan begins before ``until``, but for the ``thawed`` operations and what follows them.

    The ``added`` jobs may use machines that have no frozen work left.
    """
    line, (inside, outside) = fixed.line, _parted(fixed, until, thawed, added)
    if not inside:
        return fixed
    best = line.copy().extend(inside)
    if _delay(best, inside) and (anew := _dispatched(line, inside)):
        tried = line.tried(anew)
        if tried and _delay(tried, inside) < _delay(best, inside) and tried.tried(outside, then=added):
            best, inside = tried, anew
    if added and not line.shop.places:
        best = _Gaps(line, inside, best, outside, until).filled(added)
    return Fixed(best, outside, fixed.carried_on - {each.job for each in inside}, False)


def _parted(
    fixed: Fixed, until: float, thawed: Collection[tuple[int, int]], added: Collection[int]
) -> tuple[list[Decision], list[Decision]]:
    """With buffers, a frozen trip may need the place that a later one frees, and so the zone grows until it works."""
    shop, first_thawed = fixed.line.shop, dict(sorted(thawed, reverse=True))
    for job in shop.link_order:
        if not first_thawed.keys().isdisjoint(shop.links[job]):
            first_thawed[job] = 0
    times = [math.inf if d.operation >= first_thawed.get(d.job, math.inf) else d.earliest for d in fixed.open]
    for limit in [until, *sorted(math.nextafter(time, math.inf) for time in set(times) if until <= time < math.inf)]:
        inside = [each for each, time in zip(fixed.open, times, strict=True) if time < limit]
        outside = [each for each, time in zip(fixed.open, times, strict=True) if time >= limit]
        line = fixed.line.tried(inside)
        if line and (not shop.places or thawed or line.tried(outside, then=added)):
            return inside, outside
    return [], fixed.open


def _starts(line: Timeline) -> dict[tuple[int, int], float]:
    return {(entry.job, entry.index): entry.start for entry in line.entries if not isinstance(entry, Trip)}


def _delay(line: Timeline, decisions: Sequence[Decision]) -> float:
    """Of their operations, in all."""
    starts = _starts(line)
    late = (starts[each[:2]] - each.earliest * (1 + 1e-12) for each in decisions if each.agv is None)
    return sum(max(0.0, time) for time in late)


def _dispatched(line: Timeline, decisions: Sequence[Decision]) -> list[Decision] | None:
    """In the order in which the jobs come, so that no AGV waits for one that is held up. Machines keep theirs."""
    line, found = line.copy(), list[Decision]()
    routes: dict[int, deque[int]] = defaultdict(deque)
    turns: dict[str, deque[int]] = defaultdict(deque)
    for number, each in enumerate(decisions):
        routes[each.job].append(number)
        if each.agv is None:
            turns[each.station].append(number)

    def due(number: int) -> tuple[float, int]:
        each = decisions[number]
        ready = max(line.job_position(job)[1] for job in (each.job, *line.shop.links[each.job]))
        return max(each.earliest, ready, line.available(each.station) if each.agv is None else 0.0), number

    def is_next(number: int) -> bool:
        each = decisions[number]
        if any(routes[link] for link in line.shop.links[each.job]):
            return False
        return each.agv is not None or turns[each.station][0] == number

    coming, waiting = list[tuple[float, int]](), {route[0] for route in routes.values()}
    while coming or waiting:
        for number in [number for number in waiting if is_next(number)]:
            waiting.remove(number)
            heapq.heappush(coming, due(number))
        if not coming:
            return None
        each = decisions[heapq.heappop(coming)[1]]
        found.append(each if each.agv is None else _soonest(line, each))
        try:
            line.extend(found[-1:])
        except Deadlock:
            return None
        routes[each.job].popleft()
        waiting.update(islice(routes[each.job], 1))
        if each.agv is None:
            turns[each.station].popleft()
    return found


def _soonest(line: Timeline, trip: Decision) -> Decision:
    """On the AGV that delivers first, and of several, on the one that is busy longest."""
    choices = [trip if agv == trip.agv else trip._replace(agv=agv, driving=Driving()) for agv in range(line.shop.agvs)]
    arrivals = list(map(ends, line.timed(*choices)))
    return choices[min(range(len(choices)), key=lambda agv: (arrivals[agv], -line.free(agv)))]


class _Gaps:
    """The ``decisions`` after a ``line``, which ``whole`` has. Added jobs get in only where they delay no other."""

    def __init__(
        self, line: Timeline, decisions: list[Decision], whole: Timeline, later: Sequence[Decision], until: float
    ) -> None:
        self.line, self.decisions, self.whole, self.until, self.tries = line, decisions, whole, until, _TRIES
        self.needed: Mapping[str, float] = {
            each.station: each.earliest for each in sorted(later, key=lambda d: -d.earliest) if each.agv is None
        }

    def filled(self, jobs: Collection[int]) -> Timeline:
        shop = self.line.shop
        for job in sorted(jobs, key=lambda job: (shop.jobs[job].due is None, shop.jobs[job].due)):
            place = 0
            while place >= 0 and not shop.links[job]:
                place = self._next_step(job, place)
        return self.whole

    def _next_step(self, job: int, first: int) -> int:
        """From the place ``first`` on. Returns the place after it, or -1 if it finds no gap."""
        starts = _starts(self.whole)
        for trip, place, work in self._ways(job, first):
            if not self.tries:
                break
            self.tries -= 1
            decisions, after = list(self.decisions), place
            if trip:
                decisions.insert(place, trip)
                after += 1
            if work:
                others = [
                    n + 1 for n, each in enumerate(decisions) if each.agv is None and each.station == work.station
                ]
                after = max([after, *others]) + 1
                decisions.insert(after - 1, work)
            tried = self.line.tried(decisions)
            if tried and self._is_harmless(tried, starts, work):
                self.decisions, self.whole = decisions, tried
                return after
        return -1

    def _is_harmless(self, tried: Timeline, starts: Mapping[tuple[int, int], float], work: Decision | None) -> bool:
        new = _starts(tried)
        if any(new[key] > start * (1 + 1e-12) for key, start in starts.items()):
            return False
        return not work or tried.free(work.station) <= self.needed.get(work.station, math.inf)

    def _ways(self, job: int, first: int) -> Iterator[tuple[Decision | None, int, Decision | None]]:
        """Each is any trip, its place in the list, and any operation."""
        shop, ready = self.line.shop, self.whole.job_position(job)[1]
        choices = self.whole.next_decisions(job) if ready < self.until else []
        for station in sorted({each.station for each in choices}, key=lambda name: (self.whole.free(name), name)):
            own = [each for each in choices if each.station == station]
            work = None if station == shop.sink else own[0]._replace(agv=None)
            if work and (end := ends(self.whole.timed(work)[0])) > self.needed.get(station, math.inf):
                continue
            if work and end >= self.until + shop.jobs[job].duration_on(work.operation, station):
                continue  # the search can do as well
            if own[0].agv is None:
                yield None, first, work
                continue
            # Before the next trip of its AGV, or after the last.
            places = [(n, each.agv) for n, each in enumerate(self.decisions) if n >= first and each.earliest > ready]
            places = [*places, *((len(self.decisions), agv) for agv in range(shop.agvs))]
            for place, agv in islice((each for each in places if each[1] is not None), _TRIES_EACH):
                yield own[0]._replace(agv=agv), place, work
