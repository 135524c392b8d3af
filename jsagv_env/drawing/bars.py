"""A schedule as the rows and bars of a Gantt chart."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from ..problem.schedules.movements import empty_legs, end_of, passages
from ..problem.schedules.occupancy import blocked_spans
from ..problem.schedules.schedule import Charge, Resource, Schedule, ScheduledOperation, Trip
from ..problem.shop.instance import Instance
from ..timing import TimedChangeover, changeovers_in, outages_of, paused

Kind = Literal[
    "busy", "changeover", "work", "loaded", "handling", "empty", "down", "pause", "wait", "blocked", "held", "charge"
]
# Those that belong to no job, as a legend names them.
MEANINGS = {
    "empty": "empty run",
    "changeover": "changeover",
    "handling": "loading, unloading",
    "busy": "not yet free",
    "down": "breakdown",
    "pause": "pause",
    "wait": "lead time",
    "blocked": "blocked by finished jobs",
    "held": "an AGV is held up",
    "charge": "charging",
}
_MOST_PAUSES = 2000  # of one machine that repeat; more could not be told apart


class Bar(NamedTuple):
    row: int
    start: float
    end: float
    kind: Kind
    job: int = 0
    entry: ScheduledOperation | Trip | None = None  # what it shows, or prepares
    way: tuple[str, str] | None = None  # the stations of a run
    before: str | None = None  # the family from which a machine changes over, or the point where an AGV stands


def row_names(shop: Instance) -> list[str]:
    return [*shop.machines, *(f"AGV {agv}" for agv in range(shop.agvs))]


def bars(shop: Instance, schedule: Schedule) -> list[Bar]:
    """Those that take time."""
    return [bar for bar in all_bars(shop, schedule, changeovers_in(shop, schedule)) if bar.end > bar.start]


def all_bars(shop: Instance, schedule: Schedule, changeovers: Iterable[TimedChangeover]) -> Iterator[Bar]:
    """In the order of drawing: handling lies over its trip, and breakdowns over what they interrupt."""
    row_of = {resource: row for row, resource in enumerate([*shop.machines, *range(shop.agvs)])}
    frees = [*(shop.machine_start(name).free for name in shop.machines), *(free for _, free in shop.agv_starts)]
    yield from (Bar(row, 0.0, min(free, schedule.makespan), "busy") for row, free in enumerate(frees) if free)
    for needed, start, end in changeovers:
        op = needed.operation
        yield Bar(row_of[op.machine], start, end, "changeover", op.job, op, before=needed.names(shop)[0])
    yield from (Bar(row_of[op.machine], op.start, op.end, "work", op.job, op) for op in schedule.operations)
    yield from _limit_bars(shop, schedule, row_of)
    yield from (_fleet_bars if shop.fleet_limits else _run_bars)(shop, schedule, row_of)
    for breakdown in (each for each in schedule.breakdowns if each.start < each.end):
        if breakdown.resource in row_of:
            yield Bar(row_of[breakdown.resource], breakdown.start, breakdown.end, "down")


def _run_bars(shop: Instance, schedule: Schedule, row_of: dict[Resource, int]) -> Iterator[Bar]:
    outages = outages_of(schedule.breakdowns)
    for run, origin, destination in empty_legs(shop, schedule):
        row, own, way = row_of[run.agv], outages.get(run.agv), (origin, destination)
        if not isinstance(run, Trip):
            yield Bar(row, run.depart, end_of(run)[1], "empty", way=way)
            continue
        yield Bar(row, run.pickup, run.arrive, "loaded", run.job, run, (run.origin, run.destination))
        if shop.load_time:
            loaded = paused(own, run.pickup, shop.load_time * run.loaded_factor)[1]
            yield Bar(row, run.pickup, loaded, "handling", run.job, run)
        if shop.unload_time:
            carried = (shop.load_time + shop.empty_time(run.origin, run.destination)) * run.loaded_factor
            yield Bar(row, paused(own, run.pickup, carried)[1], run.arrive, "handling", run.job, run)
        if origin != destination:
            there = paused(own, run.depart, shop.empty_time(*way) * run.empty_factor)[1]
            yield Bar(row, run.depart, there, "empty", run.job, run, way)


def _fleet_bars(shop: Instance, schedule: Schedule, row_of: dict[Resource, int]) -> Iterator[Bar]:
    for passage in passages(shop, schedule):
        task, row, way = passage.task, row_of[passage.task.agv], (passage.origin, passage.destination)
        trip = task if isinstance(task, Trip) else None
        job = trip.job if trip else 0
        if trip and passage.loaded:
            yield Bar(row, trip.pickup, trip.arrive, "loaded", job, trip, way)
            handling = (trip.pickup, passage.start), (trip.arrive - shop.unload_time, trip.arrive)
            yield from (Bar(row, start, end, "handling", job, trip) for start, end in handling if start < end)
        elif passage.drives:
            yield Bar(row, passage.start, passage.drives[-1].leave, "empty", job, trip, way)
        yield from (Bar(row, start, end, "held", job, trip, before=point) for point, start, end in passage.holds())
        if isinstance(task, Charge):
            yield Bar(row, task.start, task.end, "charge", before=task.station)


def _limit_bars(shop: Instance, schedule: Schedule, row_of: dict[Resource, int]) -> Iterator[Bar]:
    for machine, start, end in blocked_spans(shop, schedule):
        if machine in row_of:
            yield Bar(row_of[machine], start, end, "blocked")
    for machine, rota in shop.rotas.items():
        if len(rota.pattern) * schedule.makespan <= _MOST_PAUSES * rota.cycle or not rota.cycle:
            yield from (Bar(row_of[machine], start, end, "pause") for start, end in rota.until(schedule.makespan))
        else:
            yield from (
                Bar(row_of[machine], start, end, "pause") for start, end in rota.once if start < schedule.makespan
            )
    for op in schedule.operations:
        if shop.jobs[op.job].wait_after(op.index):
            yield Bar(row_of[op.machine], op.end, shop.ready_after(op.job, op.index, op.end), "wait", op.job, op)
