"""The times at which a machine does not work."""

import heapq
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

from .. import size_caps
from ..errors import InputError, label, unknown
from ..json_fields import items, plain, record
from ..spans import merged
from .limit import Limit, Past, Renaming, Site

Span = tuple[float, float]


class Pause(NamedTuple):
    """A time in which a machine does no work and no changeover. What it has begun goes on afterwards.

    Parameters
    ----------
    machine
        Its name.
    start, end
        The pause includes the first and not the second.
    every
        If given, the pause comes again at this interval, for ever.
    """

    machine: str
    start: float
    end: float
    every: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The pause in the form that it has in a shop's JSON."""
        repeats = {"every": plain(self.every)} if self.every else {}
        return {"machine": self.machine, "from": plain(self.start), "to": plain(self.end), **repeats}


class Rota(NamedTuple):
    """One machine's pauses: those that come ``once``, and from a time ``since`` on a ``pattern`` in every ``cycle``.

    Both lists are in order and free of overlaps. The pattern's times count from the beginning of a cycle.
    """

    once: list[Span]
    pattern: list[Span]
    since: float = 0.0
    cycle: float = 0.0

    @classmethod
    def of(cls, pauses: Sequence[Pause]) -> "Rota":
        once, repeating = [pause[1:3] for pause in pauses if not pause.every], [p for p in pauses if p.every]
        if not repeating:
            return cls(merged(once), [])
        # As fractions, so that the repeats of 0.1 and of 0.3 meet exactly.
        cycle, intervals = _cycle_of(repeating)
        exact = [(_fraction(p.start), _fraction(p.end), intervals[p.every]) for p in repeating]
        since: Any = max(0, *(end - every for _, end, every in exact))
        _expect_few(sum(max(0, since + cycle - start) / every for start, _, every in exact), pauses[0].machine)
        pattern: list[Span] = []
        for start, end, every in exact:
            for turn in range(math.ceil((since + cycle - start) / every)):
                first, last = start + turn * every, end + turn * every
                once.append((max(float(first), 0.0), float(min(last, since))))
                pattern.append((float(max(first, since) - since), float(min(last - since, cycle))))
        return cls(merged(once), merged(pattern), float(since), float(cycle))

    @property
    def working_share(self) -> float:
        """In the long run."""
        return 1 - sum(end - start for start, end in self.pattern) / self.cycle if self.cycle else 1.0

    def until(self, time: float) -> list[Span]:
        """All pauses up to a ``time``, in order."""
        cycles = math.ceil((time - self.since) / self.cycle) if self.cycle else 0
        begins = (self.since + turn * self.cycle for turn in range(cycles))
        repeated = [(begin + start, begin + end) for begin in begins for start, end in self.pattern]
        return merged((start, min(end, time)) for start, end in [*self.once, *repeated])

    def times(self) -> Iterator[float]:
        yield from (self.since, self.cycle)
        for span in (*self.once, *self.pattern):
            yield from span

    def work_ends(self, time: float, work: float) -> float:
        """When ``work`` ends that may begin at a ``time``."""
        turns = count(max(0, math.floor((time - self.since) / self.cycle))) if self.pattern else ()
        begins = (self.since + turn * self.cycle for turn in turns)
        repeated = ((begin + start, begin + end) for begin in begins for start, end in self.pattern)
        for start, end in heapq.merge(self.once, repeated):
            if time + work <= start * (1 + 1e-15):
                break
            work, time = work - max(0.0, start - time), max(time, end)
        return time + work

    def paused_until(self, time: float) -> float:
        """The sum of the pauses up to a ``time``."""

        def repeated(time: float) -> float:
            cycles, rest = divmod(max(0.0, time - self.since), self.cycle or 1.0)
            return sum(cycles * (end - start) + max(0.0, min(end, rest) - start) for start, end in self.pattern)

        once = [(start, min(end, time)) for start, end in self.once if start < time]
        shared = sum(repeated(end) - repeated(start) for start, end in once if end > self.since and self.cycle)
        return repeated(time) + sum(end - start for start, end in once) - shared


@lru_cache(maxsize=4096)
def _fraction(time: Any) -> Fraction:
    if time == int(time):
        return Fraction(int(time))
    near = Fraction(time).limit_denominator(10**7)
    return near if math.isclose(near, time, rel_tol=1e-14) else Fraction(time)


def _cycle_of(repeating: Sequence[Pause]) -> tuple[Fraction, dict[Any, Fraction]]:
    """The time after which the pauses all repeat together, and each of their intervals as a fraction."""
    cycle = shortest = unit = _fraction(repeating[0].every)
    intervals = {}
    for every in dict.fromkeys(pause.every or 0.0 for pause in repeating):
        intervals[every] = interval = unit * _fraction(Fraction(every) / unit)
        cycle *= (interval / cycle).numerator
        shortest = min(shortest, interval)
        _expect_few(cycle / shortest - 1, repeating[0].machine)  # at once, since a cycle of many intervals is huge
    return cycle, intervals


def _expect_few(repeats: Any, machine: str) -> None:
    if repeats > size_caps.PAUSES_IN_A_CYCLE:
        raise InputError(
            f"the pauses of {machine} come more than {size_caps.PAUSES_IN_A_CYCLE:,} times before they "
            "all repeat together; give them intervals that fit each other, such as a day and a week"
        )


class Pauses(Limit):
    name, phrase = "pauses", "machines that pause"
    argument, absent = "pauses", ()
    only_delays = True

    def checked(self, given: Any, site: Site) -> tuple[Pause, ...]:
        size_caps.at_most(len(items(given, "pauses")), size_caps.PAUSES, "pauses")
        return tuple(_checked(entry, f"pauses[{number}]", site.machines) for number, entry in enumerate(given))

    def holds_up(self, shop: Any) -> bool:
        return bool(shop.pauses and shop.rotas)

    def expect_workable(self, shop: Any) -> None:
        _expect_working_time(shop)

    def to_json(self, value: Sequence[Pause]) -> list[dict[str, Any]]:
        return [pause.to_dict() for pause in value]

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        return (sorted((numbers[name], tuple(rota)) for name, rota in shop.rotas.items()),)

    def times(self, shop: Any) -> Iterator[float]:
        for rota in shop.rotas.values():
            yield from rota.times()

    def stations(self, value: Sequence[Pause]) -> list[str]:
        return [pause.machine for pause in value]

    def renamed(self, value: Sequence[Pause], name_of: Renaming) -> list[Pause]:
        return [pause._replace(machine=new) for pause in value if (new := name_of(pause.machine))]

    def rest(self, shop: Any, past: Past) -> tuple[Pause, ...]:
        return remaining(shop.pauses, past)


def remaining(pauses: Iterable[Pause], past: Past) -> tuple[Pause, ...]:
    """Each from its first time that is not over, which may have begun already."""
    found = []
    for pause in pauses:
        if pause.every:
            shift = pause.every * max(0, math.floor((past.now - pause.end) / pause.every) + 1)
            found.append(pause._replace(start=past.since(pause.start + shift), end=past.since(pause.end + shift)))
        elif (end := past.since(pause.end)) > 0:
            found.append(pause._replace(start=max(0.0, past.since(pause.start)), end=end))
    return tuple(found)


def _checked(entry: Any, where: str, machines: Collection[str]) -> Pause:
    if not isinstance(entry, Pause):
        fields = record(entry, where, ("machine", "from", "to"), ("every",))
        entry = Pause(fields["machine"], fields["from"], fields["to"], fields.get("every"))
    if label(entry.machine, f'{where}: "machine"') not in machines:
        raise InputError(f"{where}: {unknown('machine', entry.machine, sorted(machines))}")
    return Pause(str(entry.machine), *checked_span(entry, where))


def checked_span(entry: Pause, where: str) -> tuple[float, float, float | None]:
    start, end = size_caps.time(entry.start, f'{where}: "from"'), size_caps.time(entry.end, f'{where}: "to"')
    every = None if entry.every is None else size_caps.time(entry.every, f'{where}: "every"')
    if end < start:
        raise InputError(f"{where} ends at {end:g}, before it begins at {start:g}")
    if every == 0:
        raise InputError(f'{where}: "every" must be above 0')
    return start, end, every


def _expect_working_time(shop: Any) -> None:
    """Every machine that a route names must work again and again, and the work must not be cut too fine."""
    longest_changeover = shop.longest_changeover
    work = dict.fromkeys(shop.rotas, 0.0)
    for job in shop.jobs:
        for step in job.operations:
            for machine, duration in step.options:
                if machine in work:
                    work[machine] += duration + longest_changeover
    interruptions = 0.0
    for machine, rota in shop.rotas.items():
        if rota.working_share < 1e-9:
            since = f" from {rota.since:g} on" if rota.paused_until(rota.since) < rota.since else ""
            raise InputError(f"{machine} never works{since}: its pauses leave it no time")
        if rota.cycle:
            interruptions += len(rota.pattern) * work[machine] / rota.working_share / rota.cycle
    if interruptions > size_caps.INTERRUPTIONS:
        raise InputError(
            f"the pauses would interrupt the work more than {size_caps.INTERRUPTIONS:,} times, which is the limit"
        )
