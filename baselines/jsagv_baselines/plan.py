"""A schedule without its times, and the times that follow from it."""

from typing import NamedTuple

from jsagv_env import InputError, Instance, Scenario, Schedule
from jsagv_env.engine import Luck, episodes
from jsagv_env.problem.schedule import ScheduledOperation, Trip
from jsagv_env.rules import pair

from .tasks import Tasks


class Plan(NamedTuple):
    """The ``order`` of the tasks, and each trip's ``agv``."""

    order: list[int]  # all tasks, in an order in which every job, machine and AGV takes its own
    agv: list[int]  # by task; only trips' entries count


def plan_of(tasks: Tasks, schedule: Schedule) -> Plan:
    """Entries at one moment keep the order of the schedule's trips."""
    number = {(task.job, task.operation, task.is_trip): n for n, task in enumerate(tasks.all)}
    leg_rank, keys, agvs = {}, {}, [0] * len(tasks.all)
    for rank, trip in enumerate(schedule.trips):
        n = number[trip.job, trip.index, True]
        leg_rank[tasks.all[n].leg], agvs[n], keys[n] = rank, trip.agv, (trip.pickup, trip.arrive, rank, n)
    for operation in schedule.operations:
        n = number[operation.job, operation.index, False]
        keys[n] = operation.start, operation.end, leg_rank[tasks.all[n].leg], n
    return Plan(sorted(keys, key=keys.__getitem__), agvs)


def timetable(tasks: Tasks, plan: Plan, luck: Luck | None = None) -> Schedule:
    """Every task as early as the plan's order lets it be."""
    shop, times, names, travel = tasks.shop, tasks.grid.times, tasks.shop.stations, tasks.travel
    luck = luck or Luck(shop)
    ready, machine_free = list(tasks.releases), [0.0] * len(names)
    agv_free, agv_at = [0.0] * shop.agvs, [tasks.source] * shop.agvs
    operations, trips = [], []
    for number in plan.order:
        job, index, leg, is_trip, origin, station, duration = tasks.all[number]
        empty, loaded, work = luck.factors[leg]
        if is_trip:
            agv = plan.agv[number]
            depart, there = luck.on_agv(agv, agv_free[agv], travel.item(agv_at[agv], origin) * empty)
            pickup, end = luck.on_agv(agv, max(there, ready[job]), duration * loaded)
            moments = times(depart), times(pickup), times(end)
            trips.append(Trip(job, index, agv, names[origin], names[station], *moments, empty, loaded))
            agv_free[agv], agv_at[agv] = end, station
        else:
            start, end = luck.on_machine(station, max(machine_free[station], ready[job]), duration * work)
            operations.append(ScheduledOperation(job, index, names[station], times(start), times(end), work))
            machine_free[station] = end
        ready[job] = end
    return Schedule(shop.name, times(max(ready)), tuple(operations), tuple(trips), (), luck.breakdowns(max(ready)))


def follow_plan(shop: Instance, planned: Schedule, scenario: Scenario, seed: int) -> Schedule:
    """What happens when a plan is kept in its order, late where it must be.

    Parameters
    ----------
    shop, planned
        A shop, and a schedule for it.
    scenario
        What goes wrong. All jobs must be known at the start.
    seed
        Gives the luck of ``env.reset(seed=seed)``.
    """
    if scenario.arrival_share:
        raise InputError("a fixed plan needs a scenario in which all jobs are known at the start")
    batch = episodes([shop], pair("JAT+EFR"), scenario, seeds=[seed])
    batch.reset()
    tasks = Tasks.of(shop)
    return timetable(tasks, plan_of(tasks, planned), batch.luck(0))


def pack_plan(shop: Instance, schedule: Schedule) -> dict[str, str]:
    """A schedule's compact form: the job of each task in order, and each trip's AGV, job by job."""
    tasks = Tasks.of(shop)
    order, agv = plan_of(tasks, schedule)
    return {"jobs": " ".join(str(tasks.all[n].job) for n in order), "agvs": " ".join(str(agv[n]) for n in tasks.trips)}


def unpack_plan(shop: Instance, packed: dict[str, str]) -> Schedule:
    tasks = Tasks.of(shop)
    to_do: list[list[int]] = [[] for _ in shop.jobs]
    for number in reversed(range(len(tasks.all))):
        to_do[tasks.all[number].job].append(number)
    agv = dict(zip(tasks.trips, map(int, packed["agvs"].split()), strict=True))
    order = [to_do[int(job)].pop() for job in packed["jobs"].split()]
    return timetable(tasks, Plan(order, [agv.get(number, 0) for number in range(len(tasks.all))]))
