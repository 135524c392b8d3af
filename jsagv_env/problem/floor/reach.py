"""Where AGVs can get to with their batteries."""

from collections.abc import Iterator
from itertools import groupby, product
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, JamError, listed

ROUNDING = 1e-12  # a battery may seem short by this share of its range


class Reach(NamedTuple):
    """Methods keep each AGV within reach of a *network* of chargers, between which it can get in both directions."""

    ways_home: np.ndarray  # by station: the drive to the nearest charger of the network
    chains: np.ndarray  # between two chargers: the least driving, with a charge at others on the way
    next_hops: np.ndarray  # the first of those others, or the goal
    covered: np.ndarray  # by two stations: whether a full battery is enough for a trip between them
    dead_ends: set[tuple[int, int, int]]  # a job, an operation, and a station from which it could not be finished
    doubt: str = ""  # a trip that counts as covered only because an AGV starts nearer to it than any charger is

    def serves(self, job: int, operation: int, origin: int, station: int) -> bool:
        return self.covered[origin, station] and (job, operation, station) not in self.dead_ends


def reach_of(shop: Any) -> Reach:
    """That of the first network from which all jobs can be served; failing that, with the AGVs' first charges too."""
    travel, most = shop.distances / shop.speed, shop.battery.usable * (1 + ROUNDING)
    chargers = np.array([shop.station_number[name] for name in shop.plugs])
    between = travel[np.ix_(chargers, chargers)]
    chains, next_hops = _shortest_chains(np.where(between <= most, between, np.inf))
    linked = np.isfinite(chains)
    networks = sorted({tuple(np.flatnonzero(row)) for row in linked & linked.T}, key=lambda own: (-len(own), own))
    doubt = ""
    for from_starts in (False, True):
        faults = []
        for network in networks:
            own = chargers[list(network)]
            ways_in, ways_home = travel[own].min(axis=0), travel[:, own].min(axis=1)
            spent = np.minimum(ways_in, _spent_from_starts(shop, travel)) if from_starts else ways_in
            needs = spent[:, None] + travel + ways_home
            np.fill_diagonal(needs, 0.0)
            reach = Reach(ways_home, chains, next_hops, needs <= most, set(), doubt)
            ways_to_network = travel[:, chargers[linked[:, network[0]]]].min(axis=1)
            fault = next(_unserved_jobs(shop, needs, reach), None) or next(_stranded_agvs(shop, ways_to_network), None)
            if fault is None:
                return reach
            faults.append(fault)
        doubt = faults[0]
    if len(networks) > 1:
        doubt += f"; no full battery leads both ways between some of the chargers {listed([*shop.plugs])}"
    raise InputError(doubt)


def expect_no_doubt(shop: Any) -> None:
    """For whatever decides one move at a time."""
    if shop.battery and shop.reach.doubt:
        raise JamError(
            f"{shop.name} can be done only with the charge that the AGVs start with, on which no step can count "
            f"({shop.reach.doubt}); use the method search"
        )


def _shortest_chains(hops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By Floyd and Warshall: their lengths, and their first hops."""
    chains, next_hops = hops, np.tile(np.arange(len(hops)), (len(hops), 1))
    for middle in range(len(hops)):
        through = chains[:, middle, None] + chains[middle]
        next_hops = np.where(through < chains, next_hops[:, middle, None], next_hops)
        chains = np.minimum(through, chains)
    return chains, next_hops


def _spent_from_starts(shop: Any, travel: np.ndarray) -> np.ndarray:
    """By station: the least that a battery lacks when its AGV comes there from where it starts."""
    starts = [shop.station_number[at] for at, _ in shop.agv_starts]
    lacking = shop.battery.usable - np.array(shop.first_levels)
    return (lacking[:, None] + travel[starts]).min(axis=0)


def _unserved_jobs(shop: Any, needs: np.ndarray, reach: Reach) -> Iterator[str]:
    """Fills in the dead ends."""
    covered, above = reach.covered.tolist(), " above its reserve" if shop.battery.reserve else ""
    for job, stops in groupby(shop.stops, key=lambda stop: stop.job):
        route = list(stops)
        onward = route[-1].stations
        for stop in reversed(route):
            reach.dead_ends.update((job, stop.operation, station) for station in stop.stations if station not in onward)
            origins = [origin for origin in stop.origins if any(covered[origin][station] for station in onward)]
            if not origins:
                origin, station = min(product(stop.origins, onward), key=needs.item)
                yield (
                    f"a battery of {_span(shop, shop.battery.usable)}{above} is too small "
                    f"for job {shop.jobs[job].name}: the drive to {shop.stations[origin]}, "
                    f"on to {shop.stations[station]} and back to a charger takes {_span(shop, needs[origin, station])}"
                )
            onward = origins


def _stranded_agvs(shop: Any, ways: np.ndarray) -> Iterator[str]:
    for agv, ((at, _), level) in enumerate(zip(shop.agv_starts, shop.first_levels, strict=True)):
        if (way := ways[shop.station_number[at]]) > level + shop.battery.usable * ROUNDING:
            yield (
                f"AGV {agv} starts at {at} with a charge for {_span(shop, level)}, but the drive to a charger takes "
                f"{_span(shop, way)}"
            )


def _span(shop: Any, time: float) -> str:
    return f"{time:.6g} {shop.time_unit or ''}".strip() if time < np.inf else "for ever, as no track leads there"
