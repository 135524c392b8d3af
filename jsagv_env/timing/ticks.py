"""A shop's times in ticks, and its stations and families by number."""

import weakref
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..compiled import record_type
from ..problem.floor.table import LIMITS
from ..problem.shop.instance import Instance
from ..problem.shop.jobs import Job
from ..problem.shop.remainder import Remainder
from ..problem.shop.tooling import Tooling
from ..problem.timegrid import TimeGrid, find_grid
from .changeovers import NONE, changeover_table
from .limits.packing import PackedLimits, pack_limits
from .limits.state import EMPTY_STATE, LimitState
from .limits.toolings import TOOLED

T = TypeVar("T")
# How a job, an AGV or a machine stands.
POSITION = record_type(
    "free  # when what it has been given so far is done",
    "at tooling  # the station of a job or an AGV; what a machine is set up for",
)


class ShopTicks(NamedTuple):
    grid: TimeGrid
    travel: np.ndarray
    handling: float
    toolings: dict[Tooling, int]  # their numbers
    families: np.ndarray  # those of the jobs
    jobs: np.ndarray  # their first positions
    openings: np.ndarray  # those of the AGVs, and then of the stations
    changeovers: np.ndarray
    changeover_shapes: int
    packed: PackedLimits | None

    def tooling_of(self, job: Job, index: int) -> int:
        """That of the operation with that ``index``."""
        return self.toolings[job.tooling(index)]

    @property
    def limits(self) -> int:
        """The address of their tables, or 0."""
        return self.packed.limits.address if self.packed else 0

    @property
    def roads(self) -> int:
        """That of the tables for batteries and traffic, or 0."""
        return self.packed.roads.address if self.packed and self.packed.roads else 0

    @property
    def first_state(self) -> LimitState:
        return self.packed.first_state if self.packed else EMPTY_STATE


def once_for_a_shop(function: Callable[[Any], T]) -> Callable[[Any], T]:
    """Keeps results by the shop's identity: hashing its content would cost more than working them out."""
    results: dict[int, T] = {}

    @wraps(function)
    def kept(instance: Instance) -> T:
        if id(instance) not in results:
            # Where two threads work it out, the first result stays: a kernel may hold its addresses already.
            results.setdefault(id(instance), function(instance))
            weakref.finalize(instance, results.pop, id(instance), None)
        return results[id(instance)]

    return kept


@once_for_a_shop
def in_ticks(shop: Instance) -> ShopTicks:
    number, under_way = shop.station_number, shop.under_way if isinstance(shop, Remainder) else {}
    # Validation has shown that no schedule needs a run that has no path.
    travel = np.nan_to_num(shop.distances, posinf=0.0) / shop.speed
    releases = np.array([job.release for job in shop.jobs])
    durations = [duration for stop in shop.stops for option in stop.durations for duration in option]
    frees = [agv.free for agv in shop.start.agvs] + [machine.free for machine in shop.start.machines.values()]
    changeovers = {entry.time for entry in shop.changeovers} | {each.done for each in under_way.values()}
    of_limits = [time for name in shop.limits for time in LIMITS[name].times(shop)]
    others = [shop.handling, *frees, *changeovers, *of_limits]
    grid = find_grid(np.concatenate([travel.ravel(), durations, releases, others]))

    numbering, jobs = _Numbering(shop), np.zeros(len(shop.jobs), POSITION)
    jobs["free"], jobs["at"] = grid.ticks(releases), [number[job.at or shop.source] for job in shop.jobs]
    agvs = [(grid.ticks(free), number[at], NONE) for at, free in shop.agv_starts]
    stations = [
        (grid.ticks(shop.machine_start(name).free), 0, numbering.openings.get(name, NONE)) for name in shop.stations
    ]
    entries: list[Any] = [
        (float(grid.ticks(time)), *key) for time, *key in _changeovers(shop, numbering.families, numbering.halfway)
    ]
    table, shapes = changeover_table(entries)
    limits = pack_limits(shop, grid, numbering.rows) if shop.limits else None
    if numbering.is_tooled and shop.changes_over:
        shapes |= TOOLED
    openings, handling = np.array(agvs + stations, POSITION), float(grid.ticks(shop.handling))
    families = np.array([numbering.families[job.kind] for job in shop.jobs], int)
    return ShopTicks(
        grid, grid.ticks(travel), handling, numbering.toolings, families, jobs, openings, table, shapes, limits
    )


class _Numbering:
    """Of the families, and then of the other toolings. A changeover under way is a family of its own."""

    def __init__(self, shop: Instance) -> None:
        starts, under_way = shop.start.machines, shop.under_way if isinstance(shop, Remainder) else {}
        names = [job.kind for job in shop.jobs] + [start.family for start in starts.values() if start.family]
        self.families = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self.halfway = {shop.station_number[name]: len(self.families) + count for count, name in enumerate(under_way)}
        self.toolings = {Tooling(name): number for name, number in self.families.items()}
        self.rows = [(number, tooling) for tooling, number in self.toolings.items()]
        self.rows += [(number, Tooling(None)) for number in self.halfway.values()]
        plain, is_limited = len(self.rows), not {"set-ups", "resources"}.isdisjoint(shop.limits)
        for job in (job for job in shop.jobs if job.setups or job.uses):
            for tooling in map(job.tooling, range(len(job.operations))):
                if tooling not in self.toolings:
                    family = self.families[job.kind]
                    self.toolings[tooling] = self._added(family, tooling) if is_limited else family
        self.openings = {}
        for name in dict.fromkeys([*starts, *under_way]):
            start = shop.machine_start(name)
            family = self.halfway.get(shop.station_number[name], self.families.get(start.family or "", NONE))
            self.openings[name] = self._added(family, start.tooling) if start.setup and is_limited else family
        self.is_tooled = len(self.rows) > plain

    def _added(self, family: int, tooling: Tooling) -> int:
        self.rows.append((family, tooling))
        return len(self.rows) - 1


def _changeovers(shop: Instance, families: dict[str, int], halfway: dict[int, int]) -> Iterator[tuple[Any, ...]]:
    """Each with its station and its two families by number."""
    visits = {(station, shop.jobs[stop.job].kind) for stop in shop.stops if halfway for station in stop.stations}
    for station, after in sorted(visits):
        if station in halfway:
            yield shop.first_changeover(shop.stations[station], after), station, halfway[station], families[after]
    for time, machine, *names in shop.changeovers:
        if all(name is None or name in families for name in names):
            yield (
                time,
                shop.station_number.get(machine or "", NONE),
                *(families.get(name or "", NONE) for name in names),
            )


@once_for_a_shop
def limit_tables(shop: Instance) -> PackedLimits:
    """Also for a shop without limits, so that the replay for limits can run on it."""
    return in_ticks(shop).packed or pack_limits(shop, in_ticks(shop).grid, _Numbering(shop).rows)
