"""A schedule's decisions in a plan's folder."""

import math
from dataclasses import replace
from typing import Any

from jsagv_env import Instance, Schedule
from jsagv_env.problem.errors import real, whole
from jsagv_env.problem.schedules.decisions import NO_CHARGER, Decisions, Driving
from jsagv_env.problem.shop.fingerprint import digest_of


def decisions_to_dict(shop: Instance, schedule: Schedule) -> dict[str, Any] | None:
    """The order counts the operations of the schedule first, and then its trips."""
    if not (schedule.decisions and schedule.knows_its_decisions):
        return None
    numbers = {id(entry): number for number, entry in enumerate((*schedule.operations, *schedule.trips))}
    order = [numbers[id(entry)] for entry in schedule.decisions.order]
    driving = [
        [job, index, charger, level if math.isfinite(level) else None, flags]
        for (job, index), (charger, level, flags) in schedule.decisions.driving.items()
        if charger != NO_CHARGER or flags
    ]
    return {"digest": _digest(shop, schedule, order, driving), "order": order, "driving": driving}


def with_stored_decisions(shop: Instance, schedule: Schedule, data: Any) -> Schedule:
    """After an edit of any of the three, the decisions no longer count, and a replan guesses them."""
    if data is None or data["digest"] != _digest(shop, schedule, data["order"], data["driving"]):
        return schedule
    entries = (*schedule.operations, *schedule.trips)
    if sorted(data["order"]) != list(range(len(entries))):
        raise ValueError("the order must name each operation and trip once")
    driving = {}
    for job, index, charger, level, flags in data["driving"]:
        if whole(charger, "a charger", least=NO_CHARGER) >= len(shop.plugs):
            raise ValueError(f"there is no charger {charger}")
        charge_to = math.inf if level is None else real(level, "a level", signed=True)
        driving[job, index] = Driving(charger, charge_to, whole(flags, "flags") % 8)
    return replace(schedule, decisions=Decisions(tuple(entries[number] for number in data["order"]), driving))


def _digest(shop: Instance, schedule: Schedule, order: Any, driving: Any) -> str:
    return digest_of([shop.fingerprint, schedule.to_dict(), order, driving])
