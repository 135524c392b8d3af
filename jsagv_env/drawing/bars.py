"""A schedule as the rows and bars of a Gantt chart."""

from typing import Literal, NamedTuple

from ..problem.instance import Instance
from ..problem.measures import changeovers_in, empty_legs, outages_of, paused
from ..problem.schedule import Schedule, Trip

Kind = Literal["busy", "changeover", "work", "loaded", "handling", "empty", "down"]
# Those that belong to no job, as a legend names them.
MEANINGS = {
    "empty": "empty run",
    "changeover": "changeover",
    "handling": "loading, unloading",
    "busy": "not yet free",
    "down": "breakdown",
}


class Bar(NamedTuple):
    row: int
    start: float
    end: float
    kind: Kind
    job: int = 0


def row_names(shop: Instance) -> list[str]:
    return [*shop.machines, *(f"AGV {agv}" for agv in range(shop.agvs))]


def bars(shop: Instance, schedule: Schedule) -> list[Bar]:
    """In the order of drawing: handling lies over its trip, and breakdowns over what they interrupt."""
    row_of, first_agv = {name: row for row, name in enumerate(shop.machines)}, len(shop.machines)
    frees = [*(shop.machine_start(name).free for name in shop.machines), *(free for _, free in shop.agv_starts)]
    found = [Bar(row, 0.0, min(free, schedule.makespan), "busy") for row, free in enumerate(frees)]
    found += [
        Bar(row_of[op.machine], start, end, "changeover", op.job)
        for op, _, start, end in changeovers_in(shop, schedule)
    ]
    found += [Bar(row_of[op.machine], op.start, op.end, "work", op.job) for op in schedule.operations]
    outages = outages_of(schedule.breakdowns)
    for run, origin, destination in empty_legs(shop, schedule):
        row, there, own = first_agv + run.agv, run.arrive, outages.get(run.agv, [])
        if isinstance(run, Trip):
            there = paused(own, run.depart, shop.empty_time(origin, destination) * run.empty_factor)[1]
            found.append(Bar(row, run.pickup, run.arrive, "loaded", run.job))
            carried = shop.load_time + shop.empty_time(run.origin, run.destination)
            loaded, unloading = (
                paused(own, run.pickup, time * run.loaded_factor)[1] for time in (shop.load_time, carried)
            )
            found += [Bar(row, run.pickup, loaded, "handling", run.job)] * bool(shop.load_time)
            found += [Bar(row, unloading, run.arrive, "handling", run.job)] * bool(shop.unload_time)
        found.append(Bar(row, run.depart, there, "empty", getattr(run, "job", 0)))
    for breakdown in schedule.breakdowns:
        place = row_of.get(breakdown.machine or "") if breakdown.agv is None else first_agv + breakdown.agv
        if place is not None:
            found.append(Bar(place, breakdown.start, breakdown.end, "down"))
    return [bar for bar in found if bar.end > bar.start]
