"""A schedule without its times, as the solvers hold it: by the numbers of the tasks."""

from collections.abc import Iterator
from typing import NamedTuple

from jsagv_env import Schedule
from jsagv_env.problem.schedules.decisions import Driving
from jsagv_env.problem.schedules.schedule import Trip
from jsagv_env.timing import Decision, Timeline, ends, takes_job

from .decisions import decisions_of
from .tasks import OPEN, Tasks


class Plan(NamedTuple):
    """The ``order`` of the tasks, each trip's ``agv``, and each operation's ``option`` if the shop has a choice.

    With batteries or traffic, each trip also has its ``manner`` of driving. A plan that holds still has
    ``earliest`` starts.
    """

    order: list[int]  # all tasks, in an order in which every job, machine and AGV takes its own
    agv: list[int]  # by task; only trips' entries count
    option: list[int] | None = None  # by task; only operations' entries count
    manner: list[Driving] | None = None  # by task, in a shop with batteries or traffic
    earliest: list[float] | None = None  # by task: in the shop's unit, the time before which it is not to start


def plan_of(tasks: Tasks, schedule: Schedule) -> Plan:
    """The order is by time, unless the shop has a limit for which it matters who books first."""
    shop, order, coming = tasks.shop, list[int](), list(tasks.firsts)
    agvs, options = [0] * len(tasks.all), [0] * len(tasks.all)
    entries, driving = decisions_of(shop, schedule)
    for entry in entries if shop.booked_limits else sorted(entries, key=lambda each: (takes_job(each), ends(each))):
        number = tasks.numbers[entry.job, entry.index, isinstance(entry, Trip)]
        if isinstance(entry, Trip):
            agvs[number] = entry.agv
        elif tasks.all[number].station == OPEN:
            stations = [station for station, _ in tasks.all[number].options]
            options[number] = stations.index(shop.station_number[entry.machine])
        # With the trip before it, if the job stays.
        order += range(coming[entry.job], number + 1)
        coming[entry.job] = max(coming[entry.job], number + 1)
    if not shop.fleet_limits:
        return Plan(order, agvs, options)
    return Plan(order, agvs, options, [driving.get(task[:2], Driving()) for task in tasks.all])


def decisions_in(tasks: Tasks, plan: Plan) -> Iterator[Decision]:
    """In the plan's order, without the trips of jobs that stay."""
    names, place, count = tasks.shop.stations, list(tasks.places), len(tasks.all)
    options, earliest = plan.option or [0] * count, plan.earliest or [0.0] * count
    driving = plan.manner or [Driving()] * count
    for number in plan.order:
        task = tasks.all[number]
        fed = number + 1 if task.is_trip else number
        station = tasks.all[fed].options[options[fed]][0] if task.station == OPEN else task.station
        if not task.is_trip or station != place[task.job]:
            agv = plan.agv[number] if task.is_trip else None
            yield Decision(task.job, task.operation, names[station], agv, earliest[number], driving[number])
        place[task.job] = station


def timetable(tasks: Tasks, plan: Plan) -> Schedule:
    """Every task as early as the plan's order lets it be."""
    return Timeline(tasks.shop).extend(decisions_in(tasks, plan)).schedule()


def tried_timetable(tasks: Tasks, plan: Plan) -> Schedule | None:
    """The same for a plan that was guessed, or made for another shop. ``None`` if it ends in a deadlock."""
    line = Timeline(tasks.shop).tried(decisions_in(tasks, plan))
    return line.schedule() if line else None
