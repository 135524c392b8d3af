"""The compact form in which reference schedules are stored."""

import json
from dataclasses import replace

from jsagv_env import Instance, Schedule

from .plan import Plan, plan_of, timetable
from .tasks import Tasks


def pack_plan(shop: Instance, schedule: Schedule) -> dict[str, str]:
    """A schedule's compact form: the job of each task in order; and job by job, the AGVs and the options chosen.

    Where those might not give its times back, it is kept whole.
    """
    if shop.booked_limits:
        return {"schedule": json.dumps(schedule.to_dict())}
    tasks = Tasks.of(shop)
    order, agv, option, *_ = plan_of(tasks, schedule)
    parts = {
        "jobs": [tasks.all[n].job for n in order],
        "agvs": [agv[n] for n in tasks.trips],
        "options": [option[n] for n in _choices(tasks) if option],
    }
    return {name: " ".join(map(str, part)) for name, part in parts.items() if part or name != "options"}


def _choices(tasks: Tasks) -> list[int]:
    return [number for number, task in enumerate(tasks.all) if len(task.options) > 1]


def unpack_plan(shop: Instance, packed: dict[str, str]) -> Schedule:
    if "schedule" in packed:
        return replace(Schedule.from_dict(json.loads(packed["schedule"])), instance=shop.name)
    tasks = Tasks.of(shop)
    to_do: list[list[int]] = [[] for _ in shop.jobs]
    for number in reversed(range(len(tasks.all))):
        to_do[tasks.all[number].job].append(number)
    agv = dict(zip(tasks.trips, map(int, packed["agvs"].split()), strict=True))
    order = [to_do[int(job)].pop() for job in packed["jobs"].split()]
    option = dict(zip(_choices(tasks), map(int, packed.get("options", "").split()), strict=True))
    agvs, options = ([given.get(n, 0) for n in range(len(tasks.all))] for given in (agv, option))
    return timetable(tasks, Plan(order, agvs, options))
