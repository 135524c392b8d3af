"""Kernels for a search that keeps many static episodes of one shop side by side."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..compiled import copy_rows, index, inline, int64, kernel, mix
from ..timing import copy_state
from .limits.tables import lane_limits_at, state_of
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
        key += _word(station.free, station.tooling + 1 if e.shop.changeover_shapes else 0, 2**20 + number)
    for number in range(e.shop.agvs if driving else 0):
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
def _copy_limits(e: Episode, source: Episode) -> None:
    own = lane_limits_at(e.space.lane_limits)
    copy_state(state_of(e), state_of(source))
    copy_rows(own.delays[e.number], own.delays[source.number], e.shop.blocks)
    for agv in range(e.shop.agvs):
        copy_rows(own.times[e.number, agv], own.times[source.number, agv], e.shop.blocks)
    if e.shop.roads:
        copy_rows(own.trips[e.number], own.trips[source.number], e.lane.logged)


@kernel
def copy_lanes(t: Tables, sources: np.ndarray, first: int) -> None:
    """Lane ``first + i`` becomes a copy of lane ``sources[i]``, which must not be written itself."""
    for lane in range(first, first + len(sources)):
        if sources[lane - first] != lane:
            t.lanes[lane] = t.lanes[sources[lane - first]]
            e, source = episode_of(t, lane), episode_of(t, sources[lane - first])
            copy_rows(e.jobs, source.jobs, e.shop.jobs)
            copy_rows(e.offers, source.offers, e.shop.blocks)
            copy_rows(e.live, source.live, e.lane.live)
            copy_rows(e.agvs, source.agvs, e.shop.agvs)
            copy_rows(e.stations, source.stations, e.shop.stations)
            copy_rows(e.log, source.log, e.lane.logged)
            copy_rows(e.choices, source.choices, len(e.choices))
            if e.shop.limits:
                _copy_limits(e, source)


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
