"""The digest by which references find their shop. It must stay as it is for every shop that a release could hold."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np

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
    plugs = sorted((order.setdefault(shop.station_number[name], len(order)), n) for name, n in shop.plugs.items())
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
        places * any(places),
        starts * any(start != (0, 0) for start in starts),
        busy,
        changeovers,
    )
    if shop.limits:
        battery = shop.battery and (*shop.battery[:2], plugs, shop.first_levels)
        return digest_of((content, wider, _limits(shop, order), battery, shop.traffic and _traffic(shop, order)))
    return digest_of((content, wider) if any(wider) else content)


def _limits(shop: Any, order: dict[int, int]) -> Sequence[Any]:
    def by_number(parts: Any) -> list[Any]:
        return sorted((order[shop.station_number[name]], part) for name, part in parts.items())

    rotas = {name: tuple(rota) for name, rota in shop.rotas.items()}
    waits, links = list(map(shop.wait_after, shop.stops)), list(map(sorted, shop.links))
    return by_number(rotas), waits, links, by_number(shop.places), shop.load_time * bool(shop.places)


def _traffic(shop: Any, order: dict[int, int]) -> Sequence[Any]:
    points = {shop.stations[station]: number for station, number in order.items()}
    tracks = [
        (*(points.setdefault(name, len(points)) for name in track[:2]), track.length / shop.speed, track.two_way)
        for track in shop.tracks
    ]
    return tracks, sorted(points[name] for name in shop.stations if name in points), shop.clearance, shop.load_time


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
