"""The digest by which references find their shop. It must stay as it is for every shop that a release could hold."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..floor.table import LIMITS
from .changeovers import Changeover


def digest_of(content: Any) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:24]


def fingerprint_of(shop: Any) -> str:
    # Stations count in order of first use, so the order of a chart's rows plays no part.
    order: dict[int, int] = {}
    for stop in shop.stops:
        for station in (*stop.origins, *stop.stations):
            order.setdefault(station, len(order))
    starts = [(order.setdefault(shop.station_number[at], len(order)), free) for at, free in shop.agv_starts]
    for name in shop.plugs:
        order.setdefault(shop.station_number[name], len(order))
    routes = [
        (stop.job, *(part for n, station in enumerate(stop.stations) for part in (order[station], stop.durations[n])))
        for stop in shop.stops
    ]
    travel = shop.distances[np.ix_(list(order), list(order))] / shop.speed
    content = (routes, [job.release for job in shop.jobs], shop.agvs, travel.tolist())

    numbers = {name: order[shop.station_number[name]] for name in shop.machines}
    places = [order[shop.station_number[job.at or shop.source]] for job in shop.jobs]
    busy = sorted((numbers[name], free) for name, (free, _) in shop.start.machines.items() if free and name in numbers)
    changeovers = _changeovers(shop, numbers)
    wider = (
        shop.handling,
        places if any(places) else [],
        starts if any(start != (0, 0) for start in starts) else [],
        busy,
        changeovers,
    )
    if shop.limits:
        return digest_of((content, wider, *_limits(shop, {shop.stations[station]: n for station, n in order.items()})))
    return digest_of((content, wider) if any(wider) else content)


def _limits(shop: Any, numbers: dict[str, int]) -> Sequence[Any]:
    """Those of format 3 have fixed places. A later limit adds to the digest only where a shop has it."""
    of_machines, others = list[Any](), list[Any]()
    for name, limit in LIMITS.items():
        if limit.version == 3:
            (others if limit.of_fleet else of_machines).extend(limit.fingerprint(shop, numbers))
        elif name in shop.limits:
            others.append((name, limit.fingerprint(shop, numbers)))
    return tuple(of_machines), *others


def _changeovers(shop: Any, machines: dict[str, int]) -> Sequence[Any]:
    """With families by number, and without the entries that can never match."""
    families: dict[str, int] = {}
    jobs = [families.setdefault(job.kind, len(families)) for job in shop.jobs]
    set_up = [shop.machine_start(name).family for name in sorted(machines, key=machines.__getitem__)]
    first = [None if family is None else families.setdefault(family, len(families)) for family in set_up]

    def numbered(entry: Changeover) -> tuple[Any, ...]:
        known = zip((machines, families, families), entry[1:], strict=True)
        return tuple("any" if name is None else numbers.get(name) for numbers, name in known)

    entries = [(*key, entry.time) for entry in shop.changeovers if None not in (key := numbered(entry))]
    return (jobs, first, entries) if any(entry[-1] for entry in entries) else ()
