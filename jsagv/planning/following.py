"""The previous plan beside a fresh export. Their orders and operations are matched by their names."""

from collections.abc import Mapping
from datetime import datetime

from jsagv_env import Instance, Pin
from jsagv_env.formats.account import note
from jsagv_env.formats.moments import date_of, read_moment, shown_date, shown_moment
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.formats.readers import (
    DOWN,
    OVERTIME,
    Catalogue,
    JobLabel,
    Whereabouts,
    fold,
    lengthened,
    step_name,
    with_pins,
)
from jsagv_env.problem.schedules.changes import Slot
from jsagv_env.problem.schedules.schedule import Trip
from jsagv_env.problem.shop.overtime import Overtime
from jsagv_env.problem.units import SECONDS
from jsagv_env.timing import Decision

from .events import Events


def whereabouts(old: PlanView) -> dict[tuple[str, str], Whereabouts]:
    """Where an ``old`` plan has each order before each of its steps, and from when on."""
    shop = old.shop
    places = [(number, 0, job.at, job.release) for number, job in enumerate(shop.jobs) if job.at]
    places += [
        (op.job, op.index + 1, op.machine, shop.ready_after(op.job, op.index, op.end)) for op in old.schedule.operations
    ]
    return {
        (fold(shop.jobs[job].name), fold(old.step_name(job, index))): Whereabouts(machine, date_of(shop, ready))
        for job, index, machine, ready in places
    }


def dated_news(events: Events) -> list[tuple[str, str, str, str]]:
    """The stops that lie ahead and the overtime, for a ``Catalogue`` to keep."""
    shop = events.shop
    spans = [(each.machine, date_of(shop, each.start), date_of(shop, each.end, True), DOWN) for each in events.pauses]
    spans += [(*each, OVERTIME) for each in events.overtime]
    return [(name, start.isoformat(), end.isoformat(), kind) for name, start, end, kind in spans if start and end]


def with_news_of(
    old: Catalogue, shop: Instance, catalogue: Catalogue, labels: Mapping[str, JobLabel]
) -> tuple[Instance, Catalogue]:
    """A fresh export takes over the overtime that replans were told, since it cannot know of that."""
    kept, overtime = [], []
    for told in old.told:
        machine, start, end = told[0], *map(datetime.fromisoformat, told[1:3])
        if not shop.calendar or end <= shop.calendar.start or machine not in shop.machines:
            continue
        if told[-1] == OVERTIME:
            kept.append(told)
            overtime.append(Overtime(machine, start, end))
            hours = f"from {shown_date(start)} to {shown_date(end)}"
            note("read", f"as in the previous plan, {machine} also works {hours}")
        elif told[:3] not in [each[:3] for each in catalogue.downtimes]:
            _ask_for_a_downtime(machine, shown_date(end))
    return lengthened(shop, overtime, labels)[0] if overtime else shop, catalogue._replace(told=kept)


def _ask_for_a_downtime(name: str, until: str) -> None:
    advice = "list that among the downtimes, if it holds"
    note("left out", f"the previous plan has {name} down until {until}; {advice}", matters=True)


class Previous:
    """An ``old`` plan in the jobs, indices and times of a new ``shop``, which takes over its pins."""

    def __init__(self, old: PlanView, shop: Instance, labels: Mapping[str, JobLabel]) -> None:
        self.old, self.shop, known = old, shop, {job.name: number for number, job in enumerate(old.shop.jobs)}
        places: dict[tuple[int, int], tuple[int, int]] = {}
        for number, job in ((n, job) for n, job in enumerate(shop.jobs) if job.name in known):
            count, before = len(job.operations), known[job.name]
            theirs = [old.step_name(before, index) for index in range(len(old.shop.jobs[before].operations) + 1)]
            for index in range(count + 1):
                if (name := step_name(labels.get(job.name), count, index)) in theirs:
                    places[before, theirs.index(name)], theirs[theirs.index(name)] = (number, index), "taken"
        self.slots = {
            places[op.job, op.index]: Slot(op.machine, self.time(op.start), self.time(op.end))
            for op in old.schedule.operations
            if (op.job, op.index) in places
        }
        self.pins = {
            new: Pin(pin.machine, pin.start and max(0.0, self.time(pin.start)))
            for (job, index), new in places.items()
            if any(pin := old.shop.jobs[job].pin(index)) and self._takes(new, pin)
        }
        self.shop = with_pins(shop, self.pins)
        self.trips: dict[tuple[int, int], Trip] = {
            places[t.job, t.index]: t for t in old.schedule.trips if (t.job, t.index) in places
        }
        orders = {order.name: order for order in old.jobs if not order.cancelled}
        self.ends = [self.time(orders[job.name].end) if job.name in orders else None for job in shop.jobs]
        for each in (each for each in old.schedule.breakdowns if self.time(each.end) > max(0.0, self.time(each.start))):
            _ask_for_a_downtime(each.machine or f"AGV {each.agv}", shown_moment(old.shop, each.end))

    def _takes(self, operation: tuple[int, int], pin: Pin) -> bool:
        """Whether an old ``pin`` still holds for an ``operation``. The export's own pins go before it."""
        job, index = self.shop.jobs[operation[0]], operation[1]
        if any(job.pin(index)) or (job.begun and not index):
            return False
        return pin.machine in (None, *dict(job.operations[index].options))

    def time(self, time: float) -> float:
        old, shop = self.old.shop, self.shop
        if old.calendar and shop.calendar and (old.calendar, old.time_unit) != (shop.calendar, shop.time_unit):
            return read_moment(shop, date_of(old, time) or 0.0)
        if old.time_unit and shop.time_unit and old.time_unit != shop.time_unit:
            return time * SECONDS[old.time_unit] / SECONDS[shop.time_unit]
        return time

    def decisions(self) -> list[Decision]:
        """In the old sequence and for no sooner than it was planned. What the old plan lacks is left out."""
        keyed, whole = list[tuple[float, Decision]](), set[int]()
        for job in self.shop.link_order:
            if whole.issuperset(self.shop.links[job]):
                keyed += (own := self._decisions(job))
                whole |= {job} if own and self._finishes(own[-1][1]) else set()
        return [decision for _, decision in sorted(keyed, key=lambda pair: pair[0])]

    def _finishes(self, last: Decision) -> bool:
        return last.operation == len(self.shop.jobs[last.job].operations) - (not self.shop.return_trip)

    def _decisions(self, job: int) -> list[tuple[float, Decision]]:
        """As far as the old plan knows its operations, each with the time by which it is sorted."""
        shop, found, key = self.shop, list[tuple[float, Decision]](), 0.0
        place, steps = shop.jobs[job].at or shop.source, shop.jobs[job].operations
        for index in range(len(steps) + shop.return_trip):
            slot, trip = self.slots.get((job, index)), self.trips.get((job, index))
            if not index and shop.jobs[job].begun:
                slot = Slot(place, 0.0, 0.0)
            if index < len(steps) and slot is None:
                break
            options = list(dict(shop.jobs[job].open_options(index))) if slot else [shop.sink]
            station = slot.machine if slot and slot.machine in options else options[0]
            if station != place:
                key = max(key, self.time(trip.pickup) if trip else key)
                agv = (trip.agv if trip else job) % shop.agvs
                found.append((key, Decision(job, index, station, agv, key)))
            if slot:
                key = max(key, slot.start)
                found.append((key, Decision(job, index, station, None, max(0.0, slot.start))))
                key = max(key, slot.end - 1e-9 * abs(slot.end))
            place = station
        return found
