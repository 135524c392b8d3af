"""Batteries, and where AGVs can get to with them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, product
from typing import Any, NamedTuple

import numpy as np

from .. import size_caps
from ..errors import InputError, label, listed, no_way, real, unknown
from ..json_fields import items, plain, record

ROUNDING = 1e-12  # a battery may seem short by this share of its range


class Battery(NamedTuple):
    """The battery that every AGV has, and the places where it can be charged.

    Parameters
    ----------
    range
        How long an AGV can drive on a full battery, loaded or empty.
    charge_time
        The time from empty to full. The battery fills evenly, and may be unplugged early.
    chargers
        A station for each plug. By default the source has a plug for every AGV.
    """

    range: float
    charge_time: float
    chargers: Sequence[str] = ()

    def to_dict(self) -> dict[str, Any]:
        """The battery in the form that it has in a shop's JSON."""
        chargers = {"chargers": list(self.chargers)} if self.chargers else {}
        return {"range": plain(self.range), "charge_time": plain(self.charge_time), **chargers}


def checked_battery(given: Any, stations: Sequence[str]) -> Battery:
    if not isinstance(given, Battery):
        given = Battery(**record(given, "battery", ("range", "charge_time"), ("chargers",)))
    times = {"the battery's range": given.range, "the charge time": given.charge_time}
    span, charge_time = (size_caps.time(real(time, what, positive=True), what) for what, time in times.items())
    size_caps.at_most(len(items(given.chargers, "the chargers")), size_caps.PLUGS, "chargers")
    for name in given.chargers:
        if label(name, "a charger") not in stations:
            raise InputError(f"chargers: {unknown('station', name, stations)}")
    return Battery(span, charge_time, tuple(given.chargers))


class Reach(NamedTuple):
    """Methods keep each AGV within reach of a *network* of chargers, between which it can get in both directions."""

    ways_in: np.ndarray  # by station: the drive from the nearest charger of the network
    ways_home: np.ndarray  # and the drive to one
    chains: np.ndarray  # between two chargers: the least driving, with a charge at others on the way
    next_hops: np.ndarray  # the first of those others, or the goal
    covered: np.ndarray  # by two stations: whether a full battery is enough for a trip between them
    dead_ends: set[tuple[int, int, int]]  # a job, an operation, and a station from which it could not be finished

    def serves(self, job: int, operation: int, origin: int, station: int) -> bool:
        return self.covered[origin, station] and (job, operation, station) not in self.dead_ends


def reach_of(shop: Any) -> Reach:
    """That of the first network from which all jobs can be served."""
    travel, most = shop.distances / shop.speed, shop.battery.range * (1 + ROUNDING)
    chargers = np.array([shop.station_number[name] for name in shop.plugs])
    chains = travel[np.ix_(chargers, chargers)]
    chains, next_hops = np.where(chains <= most, chains, np.inf), np.tile(np.arange(len(chargers)), (len(chargers), 1))
    for middle in range(len(chargers)):
        through = chains[:, middle, None] + chains[middle]
        next_hops = np.where(through < chains, next_hops[:, middle, None], next_hops)
        chains = np.minimum(through, chains)
    linked, faults = np.isfinite(chains), list[str]()
    for network in sorted({tuple(np.flatnonzero(row)) for row in linked & linked.T}, key=lambda own: (-len(own), own)):
        own = chargers[list(network)]
        ways_in, ways_home = travel[own].min(axis=0), travel[:, own].min(axis=1)
        needs = ways_in[:, None] + travel + ways_home
        np.fill_diagonal(needs, 0.0)
        reach = Reach(ways_in, ways_home, chains, next_hops, needs <= most, set())
        fault = next(_unserved_jobs(shop, needs, reach), None)
        fault = fault or next(_stranded_agvs(shop, travel[:, chargers[linked[:, network[0]]]].min(axis=1)), None)
        if fault is None:
            return reach
        faults.append(fault)
    apart = f"; no full battery leads both ways between some of the chargers {listed([*shop.plugs])}"
    raise InputError(faults[0] + apart * (len(faults) > 1))


def _unserved_jobs(shop: Any, needs: np.ndarray, reach: Reach) -> Iterator[str]:
    """Fills in the dead ends."""
    covered = reach.covered.tolist()
    for job, stops in groupby(shop.stops, key=lambda stop: stop.job):
        route = list(stops)
        onward = route[-1].stations
        for stop in reversed(route):
            reach.dead_ends.update((job, stop.operation, station) for station in stop.stations if station not in onward)
            origins = [origin for origin in stop.origins if any(covered[origin][station] for station in onward)]
            if not origins:
                origin, station = min(product(stop.origins, onward), key=needs.item)
                yield (
                    f"a battery of {_span(shop, shop.battery.range)} is too small for job {shop.jobs[job].name}: "
                    f"from a charger to {shop.stations[origin]}, on to {shop.stations[station]} and back to a charger "
                    f"takes {_span(shop, needs[origin, station])}"
                )
            onward = origins


def _stranded_agvs(shop: Any, ways: np.ndarray) -> Iterator[str]:
    for agv, ((at, _), level) in enumerate(zip(shop.agv_starts, shop.first_levels, strict=True)):
        if (way := ways[shop.station_number[at]]) > level + shop.battery.range * ROUNDING:
            yield (
                f"AGV {agv} starts at {at} with a charge for {_span(shop, level)}, but the drive to a charger takes "
                f"{_span(shop, way)}"
            )


def _span(shop: Any, time: float) -> str:
    return f"{time:.6g} {shop.time_unit or ''}".strip() if time < np.inf else "for ever, as no track leads there"


def expect_reach(shop: Any) -> None:
    used = sorted({station for stop in shop.stops for station in (*stop.origins, *stop.stations)})
    for name in shop.plugs:
        number = shop.station_number[name]
        if np.isinf(shop.distances[used, number]).all():
            raise no_way(f"no AGV can reach the charger {name}", shop.source, name)
        if np.isinf(shop.distances[number, used]).all():
            raise no_way(f"no AGV can get back from the charger {name} to {shop.source}", name, shop.source)
    shop.reach  # noqa: B018


def plugs_of(battery: Battery, source: str, agvs: int) -> Mapping[str, int]:
    chargers = battery.chargers or [source] * agvs
    return {name: chargers.count(name) for name in dict.fromkeys(chargers)}
