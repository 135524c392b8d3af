"""Kernels for a search that keeps many static episodes of one shop side by side."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..compiled import index, inline, int64, kernel, mix
from ..timing import copy_reservations
from .limits.tables import lane_limits_at
from .stepping import OBSERVE
from .tables import Episode, Tables, episode_of


class Frontier(NamedTuple):
    """The lanes that a search may go on with: the first of ``alive``, and beside those their ``forecasts``.

    The ``observations`` are by lane, and ``seen`` is scratch.
    """

    observations: np.ndarray
    alive: np.ndarray
    forecasts: np.ndarray
    seen: np.ndarray


@inline
def _word(time: float, first: int, second: int) -> Any:
    return mix(np.uint64(int64(min(time * 1024.0, 2.0**62))) + mix(np.uint64((int64(first) << 24) + second)))


@inline
def _state_key(e: Episode) -> Any:
    """Equal for lanes that differ only in the numbering of the AGVs; never 0."""
    key, driving = np.uint64(0), e.shop.mean_travel > 0 or e.shop.handling > 0
    for position in range(e.lane.live):
        job = e.jobs[index(e.live[index(position)])]
        key += _word(job.ready, (int64(job.first_offer) << 17) + job.trips_left, job.at)
    for number in range(e.shop.stations):
        station = e.stations[index(number)]
        key += _word(station.free, station.family + 1 if e.shop.changeover_shapes else 0, 2**20 + number)
    for number in range(e.shop.agvs * driving):
        key += _word(e.agvs[index(number)].free, 0, 2**21 + e.agvs[index(number)].at)
    return key | np.uint64(1)


@inline
def _sift(t: Tables, count: int, to_beat: float, out: Frontier) -> tuple[int, int]:
    """List the unfinished lanes that may end below ``to_beat``, one for each state."""
    seen = out.seen
    kept, winner, places = 0, -1, 2 * count
    seen[:places] = 0
    for lane in range(count):
        e = episode_of(t, lane)
        if e.lane.done and e.lane.makespan < to_beat:
            winner, to_beat = lane, e.lane.makespan
        elif not e.lane.done and e.lane.bound < to_beat:
            key = _state_key(e)
            place = int64(key >> np.uint64(8)) % places
            while seen[place] and seen[place] != key:
                place = (place + 1) % places
            if not seen[place]:
                seen[place], out.alive[kept], out.forecasts[kept] = key, lane, e.lane.forecast
                kept += 1
    return kept, winner


@inline
def _copy(target: np.ndarray, source: np.ndarray, count: int) -> None:
    for number in range(count):
        target[number] = source[number]


@inline
def _copy_limits(e: Episode, source: int) -> None:
    own = lane_limits_at(e.space.lane_limits)
    _copy(own.departures[e.number], own.departures[source], own.departures.shape[1])
    _copy(own.delays[e.number], own.delays[source], e.shop.blocks)
    for agv in range(e.shop.agvs):
        _copy(own.times[e.number, agv], own.times[source, agv], e.shop.blocks)
    if e.shop.roads:
        _copy(own.totals[e.number], own.totals[source], 1)
        _copy(own.levels[e.number], own.levels[source], e.shop.agvs)
        _copy(own.trips[e.number], own.trips[source], e.lane.logged)
        copy_reservations(
            own.counts[e.number], own.reservations[e.number], own.counts[source], own.reservations[source]
        )


@kernel
def copy_lanes(t: Tables, sources: np.ndarray, first: int) -> None:
    """Lane ``first + i`` becomes a copy of lane ``sources[i]``, which must not be written itself."""
    for lane in range(first, first + len(sources)):
        if sources[lane - first] != lane:
            t.lanes[lane] = t.lanes[sources[lane - first]]
            e, source = episode_of(t, lane), episode_of(t, sources[lane - first])
            _copy(e.jobs, source.jobs, e.shop.jobs)
            _copy(e.offers, source.offers, e.shop.blocks)
            _copy(e.live, source.live, e.lane.live)
            _copy(e.agvs, source.agvs, e.shop.agvs)
            _copy(e.stations, source.stations, e.shop.stations)
            _copy(e.log, source.log, e.lane.logged)
            _copy(e.choices, source.choices, len(e.choices))
            if e.shop.limits:
                _copy_limits(e, source.number)


@cache
def branching(step: Any) -> Any:
    """The kernel of ``Batch.branch``, around that of a ``step``."""

    def branch(t: Tables, parents: Any, commands: Any, count: int, to_beat: float, out: Frontier) -> tuple[int, int]:
        copy_lanes(t, parents[:count], 0)
        dense, unobserved = count > 0, out.observations[0, :0]
        for lane in range(count):
            step(t, None, lane, commands[lane], dense, unobserved)
        kept, winner = _sift(t, count, to_beat, out)
        for lane in out.alive[:kept]:
            step(t, None, lane, OBSERVE, dense, out.observations[lane])
        return kept, winner

    return kernel(branch, step.__qualname__)
