"""An episode's luck: true times, breakdowns and arrivals, all drawn from a seed before the first step."""

import math
from typing import Any

import numpy as np

from ...compiled import inline
from ...problem.scenario import Scenario
from ...problem.schedules.schedule import Arrival, Breakdown
from ...problem.shop.instance import Instance
from ...timing import (
    comes_later,
    draw_arrival,
    draw_factors,
    draw_repair,
    draw_uptime,
    failing_unit,
    failure_law,
    failures_in_paces,
    paused,
    span_on,
)
from ..packing import pack
from ..tables import Episode
from .tables import DynamicTables


def outage_count(scenario: Scenario, shop: Instance) -> int:
    """Enough outages for twice the time that the shop's steps take one after another.

    There are none beyond these, which is why every episode ends.
    """
    mean_step, tick = pack(shop).shop[["mean_step", "tick"]].item()
    return _outage_count(max(rate for rate, _ in failures_in_paces(scenario, mean_step * tick)), len(shop.stops))


def _outage_count(rate: float, stops: int) -> int:
    return int(2 * rate * stops) + 8 if rate > 0 else 0


_compiled_count = inline(_outage_count)


@inline
def draw_outages(e: Episode, d: DynamicTables, resource: int, first: int, now: float) -> None:
    """Those from the ``first`` on, which begin after ``now``; and the end of one that lasts then."""
    is_agv, seed, outages, time = resource < e.shop.agvs, d.seeds, d.outages[resource], now
    rate = failure_law(d.scenario, is_agv, e.shop.mean_step * e.shop.tick)[0]
    repair = d.simulation.agv_repair if is_agv else d.simulation.machine_repair
    unit = failing_unit(resource, e.shop.agvs)
    count = _compiled_count(rate, e.shop.stops) if repair > 0 else 0
    if first and outages[first - 1].end > now:
        outages[first - 1].end = time = now + draw_repair(seed, unit, first - 1, repair)
    for number in range(first, count):
        outage = outages[number]
        outage.start = time + draw_uptime(seed, unit, number, e.shop.mean_step / rate)
        outage.end = time = outage.start + draw_repair(seed, unit, number, repair)
    for number in range(count, len(outages)):
        outages[number].start = outages[number].end = np.inf


@inline
def draw_luck(e: Episode, d: DynamicTables, bound: float) -> None:
    shop, scenario, seed, simulation = e.shop, d.scenario, d.seeds, d.simulation
    for stop in range(shop.stops):
        factors = d.factors[stop]
        factors.empty, factors.loaded, factors.work = draw_factors(seed, scenario, stop, 0)
    simulation.agv_repair = failure_law(scenario, True, shop.mean_step * shop.tick)[1] * shop.mean_step
    simulation.machine_repair = failure_law(scenario, False, shop.mean_step * shop.tick)[1] * shop.mean_step
    simulation.last_arrival = scenario.arrival_window * bound
    for resource in range(shop.agvs + shop.stations):
        draw_outages(e, d, resource, 0, 0.0)

    dated, first = False, 0
    for number in range(shop.jobs):
        dated |= e.orders[number].release > 0
    for number in range(shop.jobs):
        job, release = d.jobs[number], e.orders[number].release
        job.known_at = 0.0
        if scenario.releases and dated:
            job.known_at = release
        elif comes_later(seed, scenario, number):
            job.known_at = draw_arrival(seed, number, 0.0, simulation.last_arrival)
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
        outages = None if self._outages is None else self._outages[self._shop.agvs + station]
        return span_on(self._shop, self._shop.stations[station], outages, earliest, work)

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
