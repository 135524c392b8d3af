"""The breakdowns in a new plan: those of the old one that still hold, and those that are reported now."""

from collections.abc import Collection
from dataclasses import replace

from jsagv_env import Instance, Schedule
from jsagv_env.problem.schedules.schedule import Breakdown, Resource, Trip
from jsagv_env.timing import Timeline

from .events import Events, stretched


class Stops:
    """A machine or an AGV is first through with the work that stays. What is said of it now replaces older news."""

    def __init__(self, schedule: Schedule, events: Events) -> None:
        self._old = [each for each in stretched(schedule.breakdowns, events.stretch) if each.start < each.end]
        self._down = events.down

    def begin(self, line: Timeline, but_for: Collection[int]) -> None:
        """Once the ``line`` has the work that stays as it is. Some AGVs have yet to make a trip."""
        resources = dict.fromkeys([*(each.resource for each in self._old), *self._down])
        stops = [stop for each in resources for stop in self._of(line, each) if each not in but_for]
        stops += [self._begun(stop, line.now) for stop in self._old if stop.agv in but_for and stop.start < line.now]
        line.set_breakdowns(stops)

    def begin_for(self, line: Timeline, agv: int) -> None:
        """Once that one has made its trip."""
        begun = [each for each in line.breakdowns if each.agv == agv]
        self._old = [each for each in self._old if each.agv != agv or each.start >= line.now]
        free = line.free(agv)
        self._old = [replace(each, start=max(each.start, free)) if each.agv == agv else each for each in self._old]
        self._old += begun
        line.set_breakdowns([*(each for each in line.breakdowns if each.agv != agv), *self._of(line, agv)])

    def _begun(self, stop: Breakdown, now: float) -> Breakdown:
        return replace(stop, end=min(stop.end, max(now, self._down.get(stop.resource, stop.end))))

    def _of(self, line: Timeline, resource: Resource) -> list[Breakdown]:
        stops, busy = [each for each in self._old if each.resource == resource], max(line.now, line.free(resource))
        if resource in self._down:
            stops = [replace(each, end=min(each.end, busy)) for each in stops]
            machine, agv = (resource, None) if isinstance(resource, str) else (None, resource)
            stops.append(Breakdown(busy, self._down[resource], machine, agv))
        return [each for each in stops if each.start < each.end]


def with_reasons(shop: Instance, schedule: Schedule) -> Schedule:
    """A job is carried on only from a machine that is down, or to a pin. If the reason
    has gone, as when the machine came back before the job got there, a breakdown without any length stands for it.
    """
    stops = [each for each in schedule.breakdowns if each.start < each.end]
    lasts: dict[tuple[int, int], Trip] = {}
    for trip in sorted(schedule.trips, key=lambda trip: (trip.pickup, trip.arrive)):
        if first := lasts.get((trip.job, trip.index)):
            known = [each.end for each in stops if each.machine == first.destination]
            known += [each.end for each in shop.pauses if each.machine == first.destination and not each.every]
            is_pinned = shop.jobs[trip.job].pin(trip.index).machine not in (None, first.destination)
            if max(known, default=-1.0) < first.arrive and not is_pinned:
                stops.append(Breakdown(first.arrive, first.arrive, first.destination))
        lasts[trip.job, trip.index] = trip
    return replace(schedule, breakdowns=tuple(stops))
