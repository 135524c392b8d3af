"""Kernels for a search that keeps many static episodes of one shop side by side."""

from typing import Any

import numpy as np

from .future import mix
from .jit import index, inline, int64, kernel
from .tables import Episode, Tables, episode_of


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


@kernel
def sift(
    t: Tables, count: int, to_beat: float, seen: np.ndarray, alive: np.ndarray, forecasts: np.ndarray
) -> tuple[int, int]:
    """List the unfinished lanes that may end below ``to_beat``, one for each state, with their forecasts.

    Returns their number, and the best finished lane below it or -1. ``seen`` needs two places for each lane.
    """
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
                seen[place], alive[kept], forecasts[kept] = key, lane, e.lane.forecast
                kept += 1
    return kept, winner


@inline
def _copy(target: np.ndarray, source: np.ndarray, count: int) -> None:
    for number in range(count):
        target[number] = source[number]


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
