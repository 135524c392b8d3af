"""From a schedule with charges and drives to what a replay needs to make it again."""

from itertools import pairwise

from jsagv_env import Instance, Schedule
from jsagv_env.problem.schedules.movements import battery_levels, end_of, passages
from jsagv_env.problem.schedules.schedule import Charge, Trip
from jsagv_env.timing import LEAVES_LATE, MAY_DETOUR, Driving

_CLOSE = 1 + 1e-11


def drivings_of(shop: Instance, schedule: Schedule) -> dict[tuple[int, int], Driving]:
    """By the job and the index of each trip. Empty for a shop without batteries and traffic."""
    if not shop.fleet_limits:
        return {}
    found, chargers = {}, list(shop.plugs)
    levels = battery_levels(shop, schedule) if shop.battery else []
    coming, frees = [Driving()] * shop.agvs, [free for _, free in shop.agv_starts]
    for passage in passages(shop, schedule):
        task, agv = passage.task, passage.task.agv
        driving, shortest = coming[agv], shop.empty_time(passage.origin, passage.destination)
        flags = driving.flags | MAY_DETOUR * (passage.driving > shortest * _CLOSE + 1e-14 * task.depart)
        if isinstance(task, Charge):
            driving = Driving(chargers.index(task.station), levels[agv].after(task.end))
        elif not passage.loaded:
            driving = driving._replace(charge_to=driving.charge_to - shortest)
            flags |= LEAVES_LATE * (task.depart > frees[agv] * _CLOSE)
        coming[agv], frees[agv] = driving._replace(flags=flags), end_of(task)[1]
        if isinstance(task, Trip) and passage.loaded:
            found[task.job, task.index], coming[agv] = coming[agv], Driving()
    return found


def right_of_way(shop: Instance, schedule: Schedule) -> list[Trip]:
    """The trips in the order in which they took their tracks and plugs, if the schedule's list can be that order."""
    for key in ("agv", "job"):
        own = sorted(schedule.trips if shop.fleet_limits else (), key=lambda trip: getattr(trip, key))
        if any(getattr(a, key) == getattr(b, key) and a.pickup > b.pickup for a, b in pairwise(own)):
            return []
    return list(schedule.trips) if shop.fleet_limits else []
