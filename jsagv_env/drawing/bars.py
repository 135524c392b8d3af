"""A schedule as the rows and bars of a Gantt chart."""

from typing import Literal, NamedTuple

from ..problem.instance import Instance
from ..problem.measures import empty_legs
from ..problem.schedule import Schedule, Trip

Kind = Literal["work", "loaded", "empty", "down"]


class Bar(NamedTuple):
    row: int
    start: float
    end: float
    kind: Kind
    job: int = 0


def row_names(shop: Instance) -> list[str]:
    return [*shop.machines, *(f"AGV {agv}" for agv in range(shop.agvs))]


def bars(shop: Instance, schedule: Schedule) -> list[Bar]:
    """In the order of drawing: breakdowns lie over what they interrupt."""
    row_of, first_agv = {name: row for row, name in enumerate(shop.machines)}, len(shop.machines)
    found = [Bar(row_of[op.machine], op.start, op.end, "work", op.job) for op in schedule.operations]
    for run, origin, destination in empty_legs(shop, schedule):
        there = run.arrive
        if isinstance(run, Trip):
            there = run.depart + shop.distance(origin, destination) / shop.speed * run.empty_factor
            for breakdown in schedule.breakdowns:
                if breakdown.agv == run.agv and run.depart <= breakdown.start < there:
                    there += breakdown.end - breakdown.start
            found.append(Bar(first_agv + run.agv, run.pickup, run.arrive, "loaded", run.job))
        found.append(Bar(first_agv + run.agv, run.depart, there, "empty"))
    for breakdown in schedule.breakdowns:
        row = row_of.get(breakdown.machine or "") if breakdown.agv is None else first_agv + breakdown.agv
        if row is not None:
            found.append(Bar(row, breakdown.start, breakdown.end, "down"))
    return [bar for bar in found if bar.end > bar.start]
