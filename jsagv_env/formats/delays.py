"""Where an order's time goes, from the start of the plan until it is done."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..problem.floor.resources import SPARE
from ..problem.schedules.holds import Hold, holds_by_resource, in_use
from ..problem.schedules.measures import releases_and_ends, true_duration
from ..problem.schedules.schedule import Schedule, ScheduledOperation, Trip
from ..problem.shop.instance import Instance
from ..problem.shop.orders import order_name
from ..problem.timegrid import tidy_sum
from ..timing import changeovers_in, outages_of, worked, working_time

# What each kind of part is called.
KINDS = {
    "release": "waiting for its release",
    "link": "waiting for other orders",
    "pin": "waiting for its pinned start",
    "work": "work",
    "travel": "travel",
    "lead": "lead time",
    "machine": "waiting for",
    "resource": "waiting for",
    "agv": "waiting for an AGV",
    "pause": "pauses of",
    "down": "breakdown of",
}


class Part(NamedTuple):
    """So much ``time`` of a ``kind``, perhaps at a ``machine``, and ``behind`` some orders, the most telling first.

    For the kind "resource", the ``machine`` is that resource, and the orders are those that hold it.
    """

    kind: str
    machine: str | None
    time: float
    behind: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        """Such as "waiting for Saw 1"."""
        return f"{KINDS[self.kind]} {self.machine or ''}".strip()


class Delays:
    """A wait counts for the next machine while that is paused, down or taken, wherever the order stands.

    While that machine is idle, it counts for any resource that the operation or its set-up lacks.
    """

    def __init__(self, shop: Instance, schedule: Schedule) -> None:
        self.shop, self.outages = shop, outages_of(schedule.breakdowns)
        self.releases, self.ends = releases_and_ends(shop, schedule)
        self.entries: list[list[Trip | ScheduledOperation]] = [[] for _ in shop.jobs]
        for trip in sorted(schedule.trips, key=lambda trip: trip.pickup):
            self.entries[trip.job].append(trip)
        for op in schedule.operations:
            self.entries[op.job].append(op)
        self.taken: dict[str, list[tuple[float, float, int]]] = defaultdict(list)
        spans = [(op.start, op.end, op) for op in schedule.operations]
        self.changeovers = {each.needed.operation: each for each in changeovers_in(shop, schedule)}
        spans += [(start, end, op) for op, (_, start, end) in self.changeovers.items()]
        self.holds = holds_by_resource(shop, schedule)
        self._short: dict[tuple[str, float], list[tuple[float, float]]] = {}
        for start, end, op in sorted((span for span in spans if span[0] < span[1]), key=lambda span: span[:2]):
            self.taken[op.machine].append((start, end, op.job))

    def of(self, job: int) -> list[Part]:
        """The longest first. They add up to the time at which the ``job`` is done."""
        shop = self.shop
        times: dict[tuple[str, str | None], float] = defaultdict(float)
        behind: dict[tuple[str, str | None], dict[int, float]] = defaultdict(dict)
        time = times["release", None] = self.releases[job]
        links = shop.links[job] if self.entries[job] else ()  # a cancelled order may never have begun
        for link in sorted(links, key=self.ends.__getitem__):
            behind["link", None][link] = wait = max(0.0, self.ends[link] - time)
            times["link", None], time = times["link", None] + wait, time + wait
        arrive = time
        for entry in sorted(self.entries[job], key=lambda entry: entry.index):
            if isinstance(entry, Trip):
                times["travel", None] += entry.arrive - entry.pickup
                time, arrive = time + entry.arrive - entry.pickup, entry.arrive
                continue
            machine, work = entry.machine, true_duration(shop, entry)
            if (pinned := shop.jobs[job].pin(entry.index).start or 0.0) > time:
                times["pin", None], time = times["pin", None] + pinned - time, pinned
            waited = self._stops(machine, time, entry.start, times)
            taken = self._taken(machine, time, entry.start, job, behind["machine", machine])
            for name, first, last in self._shortages(entry, time):
                idle = working_time(shop, machine, self.outages.get(machine), first, last) - self._taken(
                    machine, first, last, job, {}
                )
                times["resource", name], waited = times["resource", name] + idle, waited - idle
                for hold in self._holding(name, first, last) if idle > 1e-10 * last else ():
                    held = behind["resource", name]
                    held[hold.job] = held.get(hold.job, 0.0) + min(last, hold.end) - max(first, hold.start)
            # If the machine took it as soon as it came, it had stood idle for want of an AGV.
            starts_at_once = (
                working_time(shop, machine, self.outages.get(machine), arrive, entry.start) <= 1e-9 * entry.start
            )
            late = max(0.0, waited - taken) if starts_at_once and arrive > time else 0.0
            times["agv", None] += late
            times["machine", machine] += waited - late
            times["work", None] += work
            self._stops(machine, entry.start, entry.end, times)
            time = arrive = shop.ready_after(job, entry.index, entry.end)
            times["lead", None] += time - entry.end
        times["agv", None] += max(0.0, self.ends[job] - time)

        def names(kind: str, machine: str | None) -> tuple[str, ...]:
            """The other loads of its own order keep their names."""
            totals, own = defaultdict[str, float](float), order_name(shop.jobs[job].name)
            for other, time in behind[kind, machine].items():
                name = shop.jobs[other].name
                totals[name if order_name(name) == own else order_name(name)] += time * (other != job)
            return tuple(name for name in sorted(totals, key=lambda name: -totals[name]) if totals[name] > 0)

        parts = [
            Part(*key, tidy_sum(time), names(*key)) for key, time in times.items() if time > 1e-10 * self.ends[job]
        ]
        return sorted(parts, key=lambda part: -part.time)

    def _shortages(self, op: ScheduledOperation, since: float) -> Iterator[tuple[str, float, float]]:
        """The spans before an operation in which it or its set-up lacks a resource. No two of them overlap."""
        needs = [(use, op.start) for use in self.shop.jobs[op.job].tooling(op.index).uses]
        if changeover := self.changeovers.get(op):
            needs += [(use, changeover.start) for use in dict(changeover.needed.uses).items()]
        spans = []
        for (name, amount), until in needs:
            short = self._short_spans(name, amount)
            low, high = bisect_right(short, since, key=lambda span: span[1]), bisect_right(short, (until,))
            spans += [(first, min(last, until), name) for first, last in short[low:high]]
        for first, last, name in sorted(spans):
            if last > since:
                yield name, max(first, since), last
                since = last

    def _short_spans(self, name: str, amount: float) -> list[tuple[float, float]]:
        if (name, amount) not in self._short:
            room, steps = self.shop.resources[name] - amount + 2 * SPARE, pairwise(in_use(self.holds.get(name, ())))
            self._short[name, amount] = [(start, end) for (start, held), (end, _) in steps if held > room]
        return self._short[name, amount]

    def _holding(self, name: str, start: float, end: float) -> list[Hold]:
        holds = self.holds[name]
        return [hold for hold in holds[: bisect_left(holds, end, key=lambda hold: hold.start)] if hold.end > start]

    def _stops(self, machine: str, start: float, end: float, times: dict[tuple[str, str | None], float]) -> float:
        """Count the pauses and breakdowns between two times, and return the rest."""
        up = worked(self.outages.get(machine), start, end)
        working = working_time(self.shop, machine, self.outages.get(machine), start, end)
        times["down", machine] += end - start - up
        times["pause", machine] += up - working
        return working

    def _taken(self, machine: str, start: float, end: float, job: int, behind: dict[int, float]) -> float:
        """The machine's working time between two times in which it works or changes over."""
        spans, total = self.taken[machine], 0.0
        low, high = bisect_right(spans, start, key=lambda s: s[1]), bisect_right(spans, end, key=lambda s: s[0])
        for first, last, other in spans[low:high]:
            time = working_time(self.shop, machine, self.outages.get(machine), max(first, start), min(last, end))
            total += time
            if other != job:
                behind[other] = behind.get(other, 0.0) + time
        return total
