"""One lane's disturbances, for Python code that lays out a schedule."""

import math
from typing import Any

from ...problem.instance import Instance
from ...problem.schedule import Arrival, Breakdown
from ..packing import pack
from .tables import Futures, finish, working_again


class Luck:
    """What befalls a ``shop`` in one ``lane`` of ``futures``; without them, all goes as planned. Times are in ticks."""

    def __init__(self, shop: Instance, futures: Futures | None = None, lane: int = 0) -> None:
        self._shop, self._outages = shop, None if futures is None else futures.outages[lane]
        # By stop: the factors on the empty run, the loaded run and the work.
        self.factors = [(1.0, 1.0, 1.0)] * len(shop.stops) if futures is None else futures.factors[lane].tolist()
        self._futures, self._lane = futures, lane

    def arrivals(self, now: float = math.inf) -> tuple[Arrival, ...]:
        """Of the jobs that are unknown at first, and known by ``now``."""
        known = (
            [] if self._futures is None else self._futures.jobs["known_at"][self._lane, : len(self._shop.jobs)].tolist()
        )
        return tuple(
            Arrival(job, pack(self._shop).grid.times(time)) for job, time in enumerate(known) if 0 < time <= now
        )

    def mean_repair(self, of_agv: bool) -> float:
        """``of_agv``, or of a machine; in the shop's unit."""
        if self._futures is None:
            return 0.0
        ticks = self._futures.fate["agv_repair" if of_agv else "machine_repair"][self._lane]
        return pack(self._shop).grid.times(float(ticks))

    def on_agv(self, agv: int, earliest: float, work: float) -> tuple[float, float]:
        """When ``work`` for an ``agv``, begun at ``earliest`` or after its repair, starts and ends."""
        if self._outages is None:
            return earliest, earliest + work
        start = working_again(self._outages[agv], earliest)
        return start, finish(self._outages[agv], start, work)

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
