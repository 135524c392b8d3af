"""An episode's luck: true times, breakdowns and arrivals, all drawn from a seed before the first step."""

import math
from typing import Any

import numpy as np

from ...compiled import inline, int64, mix
from ...problem.instance import Instance
from ...problem.scenario import Scenario
from ...problem.schedule import Arrival, Breakdown
from ...timing import paused
from ..packing import pack
from ..tables import Episode
from .tables import DynamicTables


def outage_count(scenario: Scenario, stops: int) -> int:
    """Enough outages for twice the time that the shop's steps take one after another.

    There are none beyond these, which is why every episode ends.
    """
    return _outage_count(max(scenario.agv_failure_rate, scenario.machine_failure_rate), stops)


def _outage_count(rate: float, stops: int) -> int:
    return int(2 * rate * stops) + 8 if rate > 0 else 0


_compiled_count = inline(_outage_count)
_NOISE, _OUTAGE, _ARRIVAL = range(3)


@inline
def _uniform(seed: Any, kind: int, item: int, draw: int) -> float:
    """In (0, 1). Each draw has its own address, so one disturbance never shifts another."""
    address = np.uint64((kind << 60) + (int64(item) << 32) + draw + 1)
    return ((mix(seed + mix(address)) >> np.uint64(12)) + 0.5) / 2.0**52


@inline
def _factor(seed: Any, stop: int, draw: int, sigma: float) -> float:
    if sigma == 0:
        return 1.0
    radius = math.sqrt(-2 * math.log(_uniform(seed, _NOISE, stop, 2 * draw)))
    normal = radius * math.cos(2 * math.pi * _uniform(seed, _NOISE, stop, 2 * draw + 1))
    return math.exp(sigma * normal - sigma * sigma / 2)


@inline
def draw_luck(e: Episode, d: DynamicTables, bound: float) -> None:
    shop, scenario, seed = e.shop, d.scenario, d.seeds
    step = shop.mean_step
    travel = math.sqrt(math.log1p(scenario.travel_noise * scenario.travel_noise))
    work = math.sqrt(math.log1p(scenario.processing_noise * scenario.processing_noise))
    for stop in range(shop.stops):
        factors = d.factors[stop]
        factors.empty, factors.loaded = _factor(seed, stop, 0, travel), _factor(seed, stop, 1, travel)
        factors.work = _factor(seed, stop, 2, work)

    d.simulation.agv_repair, d.simulation.machine_repair = scenario.agv_repair * step, scenario.machine_repair * step
    for resource in range(shop.agvs + shop.stations):
        is_agv = resource < shop.agvs
        rate = scenario.agv_failure_rate if is_agv else scenario.machine_failure_rate
        repair = d.simulation.agv_repair if is_agv else d.simulation.machine_repair
        # Counting stations from the top keeps a machine's luck when the fleet changes.
        item = resource if is_agv else 2**20 + resource - shop.agvs
        count, time = _compiled_count(rate, shop.stops) if repair > 0 else 0, 0.0
        for number in range(count):
            outage = d.outages[resource, number]
            outage.start = time - step / rate * math.log(_uniform(seed, _OUTAGE, item, 2 * number))
            outage.end = time = outage.start - repair * math.log(_uniform(seed, _OUTAGE, item, 2 * number + 1))
        for number in range(count, d.outages.shape[1]):
            d.outages[resource, number].start = d.outages[resource, number].end = np.inf

    dated, first = False, 0
    for number in range(shop.jobs):
        dated |= e.orders[number].release > 0
    for number in range(shop.jobs):
        job, release = d.jobs[number], e.orders[number].release
        job.known_at = 0.0
        if scenario.arrival_share > 0 and dated:
            job.known_at = release
        elif _uniform(seed, _ARRIVAL, number, 0) < scenario.arrival_share:
            job.known_at = _uniform(seed, _ARRIVAL, number, 1) * scenario.arrival_window * bound
        job.release = max(release, job.known_at)
        first = number if job.known_at < d.jobs[first].known_at else first
    if not dated:
        d.jobs[first].known_at = d.jobs[first].release = 0.0


class Luck:
    """What befalls a ``shop`` in one ``lane`` of the dynamic tables ``futures``. Times are in ticks.

    Without such tables, all goes as planned.
    """

    def __init__(self, shop: Instance, futures: DynamicTables | None = None, lane: int = 0) -> None:
        self._shop, self._outages = shop, None if futures is None else futures.outages[lane]
        # By stop: the factors on the empty run, the loaded run and the work.
        self.factors = [(1.0, 1.0, 1.0)] * len(shop.stops) if futures is None else futures.factors[lane].tolist()
        self._dynamic, self._lane = futures, lane

    def arrivals(self, now: float = math.inf) -> tuple[Arrival, ...]:
        """Of the jobs that are unknown at first, and known by ``now``."""
        known = (
            [] if self._dynamic is None else self._dynamic.jobs["known_at"][self._lane, : len(self._shop.jobs)].tolist()
        )
        return tuple(
            Arrival(job, pack(self._shop).grid.times(time)) for job, time in enumerate(known) if 0 < time <= now
        )

    def mean_repair(self, of_agv: bool) -> float:
        """``of_agv``, or of a machine; in the shop's unit."""
        if self._dynamic is None:
            return 0.0
        ticks = self._dynamic.simulation["agv_repair" if of_agv else "machine_repair"][self._lane]
        return pack(self._shop).grid.times(float(ticks))

    def on_agv(self, agv: int, earliest: float, work: float) -> tuple[float, float]:
        """When ``work`` for an ``agv``, begun at ``earliest`` or after its repair, starts and ends."""
        return paused(None if self._outages is None else self._outages[agv], earliest, work)

    def on_machine(self, station: int, earliest: float, work: float) -> tuple[float, float]:
        """When ``work`` at a ``station``, begun at ``earliest`` or after its repair, starts and ends."""
        return self.on_agv(self._shop.agvs + station, earliest, work)

    def breakdowns(self, before: float, now: float = math.inf) -> tuple[Breakdown, ...]:
        """Those that begin ``before`` that time, as far as they are known by ``now``."""
        if self._outages is None:
            return ()
        shop, times = self._shop, pack(self._shop).grid.times
        resources: dict[int, dict[str, Any]] = {agv: {"agv": agv} for agv in range(shop.agvs)}
        resources |= {shop.agvs + shop.station_number[name]: {"machine": name} for name in shop.machines}
        return tuple(
            Breakdown(times(start), times(min(end, now)), **who)
            for resource, who in resources.items()
            for start, end in self._outages[resource].tolist()
            if start < before
        )
