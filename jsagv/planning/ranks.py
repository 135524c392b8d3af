"""The order of a schedule's decisions, kept true while its trips are moved."""

from collections.abc import Iterator

from jsagv_baselines.plans.decisions import decisions_of
from jsagv_baselines.plans.waiting import waits_between
from jsagv_env import Instance, Schedule
from jsagv_env.problem.schedules.decisions import Decisions
from jsagv_env.problem.schedules.schedule import Entry, Trip
from jsagv_env.timing import is_instant, takes_job


class Ranks:
    """An entry's rank is its time, or is just above the ranks of all that it waits for.

    With buffers, a trip may fit into an AGV's idle time, and yet make jobs wait for each other in the replay.
    """

    def __init__(self, shop: Instance, schedule: Schedule) -> None:
        order, self._driving = decisions_of(shop, schedule)
        waits = waits_between(shop, schedule, order)
        self._entries: list[Entry] = list(order)
        self._numbers = {entry: number for number, entry in enumerate(order) if isinstance(entry, Trip)}
        self._any_order, self._step = bool(shop.limits) and is_instant(shop), 1e-12 * (schedule.makespan or 1.0)
        self._before = [own + others for own, others in zip(waits.in_job, waits.for_place, strict=True)]
        self._after: list[list[int]] = [[] for _ in order]
        for number, earlier in enumerate(self._before):
            for each in earlier:
                self._after[each].append(number)
        self._ranks, self._exchanged = [0.0] * len(order), set[int]()
        comers: dict[str, int] = {}  # by buffer; they keep their turns
        for group in _exchanges(waits.for_place):
            earlier = [each for number in group for each in waits.of(number)]
            for number in group:
                if isinstance(trip := order[number], Trip) and trip.destination in shop.places:
                    earlier.append(comers.get(trip.destination, number))
                    comers[trip.destination] = number
            times = [takes_job(order[number]) for number in group]
            rank = max(times + [self._ranks[each] + self._step for each in earlier if each < group.start])
            self._ranks[group.start : group.stop] = [rank] * len(group)
            if len(group) > 1:
                self._exchanged.update(group)

    def rank_between(self, trip: Trip, pickup: float, previous: Trip | None, following: Trip | None) -> float | None:
        """For a ``trip`` that is moved to a ``pickup`` between two others of an AGV. ``None`` if it cannot go there."""
        number = self._numbers[trip]
        before, after = list(self._before[number]), list(self._after[number])
        if previous and not self._any_order:
            before.append(self._numbers[previous])
        if following and not self._any_order:
            after.append(self._numbers[following])
        low = max((self._ranks[each] for each in before), default=-1.0)
        high = min((self._ranks[each] for each in after), default=float("inf"))
        margin = min(self._step, (high - low) / 3)
        rank = min(max(pickup, low + margin), high - margin)
        return rank if low < rank < high and number not in self._exchanged else None

    def replace(self, old: Trip, new: Trip, rank: float | None = None) -> None:
        self._numbers[new] = number = self._numbers.pop(old)
        self._entries[number] = new
        if rank is not None:
            self._ranks[number] = rank

    def decisions(self) -> Decisions:
        numbers = sorted(range(len(self._entries)), key=self._ranks.__getitem__)
        return Decisions(tuple(self._entries[number] for number in numbers), self._driving)


def _exchanges(for_place: list[list[int]]) -> Iterator[range]:
    """The order in parts: single entries, and the trips that wait for a place which a later one of them leaves."""
    first = last = 0
    for number, awaited in enumerate(for_place):
        last = max(last, number, *awaited)
        if last == number:
            yield range(first, number + 1)
            first = number + 1
