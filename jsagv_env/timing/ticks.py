"""A shop's times in ticks, and its stations and families by number."""

import weakref
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..compiled import record_type
from ..problem.floor.table import LIMITS
from ..problem.shop.instance import Instance
from ..problem.shop.remainder import Remainder
from ..problem.timegrid import TimeGrid, find_grid
from .changeovers import NONE, changeover_table
from .limits.packing import PackedLimits, pack_limits
from .limits.state import EMPTY_STATE, LimitState

T = TypeVar("T")
# How a job, an AGV or a machine stands.
POSITION = record_type(
    "free  # when what it has been given so far is done",
    "at family  # the station of a job or an AGV; the family of a job, or what a machine is set up for",
)


class ShopTicks(NamedTuple):
    grid: TimeGrid
    travel: np.ndarray
    handling: float
    families: dict[str, int]
    jobs: np.ndarray  # their first positions
    openings: np.ndarray  # those of the AGVs, and then of the stations
    changeovers: np.ndarray
    changeover_shapes: int
    packed: PackedLimits | None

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
            results[id(instance)] = function(instance)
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

    families: dict[str, int] = {}
    jobs = np.zeros(len(shop.jobs), POSITION)
    jobs["free"], jobs["at"] = grid.ticks(releases), [number[job.at or shop.source] for job in shop.jobs]
    jobs["family"] = [families.setdefault(job.kind, len(families)) for job in shop.jobs]
    agvs = [(grid.ticks(free), number[at], NONE) for at, free in shop.agv_starts]
    stations = [(0.0, 0, NONE)] * len(travel)
    for name, (free, family) in shop.start.machines.items():
        set_up = NONE if family is None else families.setdefault(family, len(families))
        stations[number[name]] = grid.ticks(free), 0, set_up

    # A changeover under way is a set-up of its own, numbered after the families, with its own times to each of them.
    halfway = {number[name]: len(families) + count for count, name in enumerate(under_way)}
    for station, set_up in halfway.items():
        stations[station] = stations[station][0], 0, set_up
    entries: list[Any] = [(float(grid.ticks(time)), *key) for time, *key in _changeovers(shop, families, halfway)]
    openings, handling = np.array(agvs + stations, POSITION), float(grid.ticks(shop.handling))
    limits = pack_limits(shop, grid) if shop.limits else None
    return ShopTicks(grid, grid.ticks(travel), handling, families, jobs, openings, *changeover_table(entries), limits)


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
    return in_ticks(shop).packed or pack_limits(shop, in_ticks(shop).grid)
