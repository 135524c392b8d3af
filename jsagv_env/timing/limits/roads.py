"""The tables for batteries and traffic.

Tracks, junctions and plugs are *resources*, which AGVs reserve. The *points* are the stations, and then the junctions.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...compiled import pinning, record_type
from ...problem.floor.reach import ROUNDING
from ...problem.shop.instance import Instance
from ...problem.shop.tracks import Track, track_graph
from ...problem.timegrid import TimeGrid
from .reservations import RESERVATION, kept_reservations
from .state import LABEL, LimitState

BAY = -1  # as the resource of a point or a charger that has room for all
SETTINGS = record_type(
    """range spare  # infinite without batteries; what a battery may seem to lack through rounding
    least_charge
    slowness     # the time at a plug for each tick of driving
    clearance load_time unload_time""",
    "battery traffic resources  # whether the shop has the first two; how many there are",
)
CHARGER = record_type("", "station first_plug plugs  # the plugs are resources")
HOP = record_type("chain", "next  # as in Reach")
POINT = record_type("", "first_arc resource  # one more row ends the last point's arcs")
ARC = record_type("time", "point resource  # where it leads, and its track")


class Roads(NamedTuple):
    settings: np.ndarray  # one row
    travel: np.ndarray
    chargers: np.ndarray
    ways_home: np.ndarray  # this and the next two are as in Reach
    hops: np.ndarray  # by two chargers
    covered: np.ndarray
    dead_ends: np.ndarray  # the same, as a flag for each option of each stop
    points: np.ndarray
    arcs: np.ndarray
    distances: np.ndarray  # by station and point: the drive from that point to the station


_NO_ROADS = Roads(
    settings=np.zeros(1, SETTINGS),
    travel=np.zeros((0, 0)),
    chargers=np.zeros(0, CHARGER),
    ways_home=np.zeros(0),
    hops=np.zeros((0, 0), HOP),
    covered=np.zeros((0, 0), bool),
    dead_ends=np.zeros(0, bool),
    points=np.zeros(0, POINT),
    arcs=np.zeros(0, ARC),
    distances=np.zeros((0, 0)),
)
pin_roads, roads_at = pinning(_NO_ROADS)


class _Network(NamedTuple):
    """With lengths in place of times."""

    names: dict[str, int]
    tracks: dict[frozenset[str], int]  # as resources, after the junctions
    points: np.ndarray
    arcs: np.ndarray
    distances: np.ndarray


@lru_cache(maxsize=64)
def _network(tracks: tuple[Track, ...], stations: tuple[str, ...]) -> _Network:
    import networkx

    graph = track_graph([track for track in tracks if track.origin != track.destination])
    names = {name: number for number, name in enumerate(dict.fromkeys([*stations, *graph]))}
    graph.add_nodes_from(stations)
    pairs = dict.fromkeys(map(frozenset, graph.edges))
    resources = {pair: number for number, pair in enumerate(pairs, len(names) - len(stations))}
    points, arcs = [], list[tuple[float, int, int]]()
    for name, number in names.items():
        points.append((len(arcs), max(BAY, number - len(stations))))
        arcs += [(edge["weight"], names[to], resources[frozenset((name, to))]) for to, edge in graph[name].items()]
    distances = np.full((len(stations), len(names)), np.inf)
    for row, station in zip(distances, stations, strict=True):
        lengths = networkx.single_source_dijkstra_path_length(graph.reverse(copy=False), station)
        row[[names[name] for name in lengths]] = list(lengths.values())
    return _Network(names, resources, np.array([*points, (len(arcs), BAY)], POINT), np.array(arcs, ARC), distances)


def network_of(shop: Instance) -> _Network:
    return _network(shop.tracks or () if shop.traffic else (), shop.stations if shop.traffic else ())


def roads_of(shop: Instance, grid: TimeGrid) -> Roads:
    network, settings = network_of(shop), np.zeros(1, SETTINGS)
    for name in ("clearance", "load_time", "unload_time"):
        settings[name] = grid.ticks(getattr(shop, name))
    settings["range"], settings["traffic"] = np.inf, bool(shop.traffic)
    chargers, resources = [], len(network.names) - len(network.distances) + len(network.tracks)
    for name, plugs in shop.plugs.items():
        if plugs < shop.agvs:
            chargers.append((shop.station_number[name], resources, plugs))
            resources += plugs
        else:
            chargers.append((shop.station_number[name], BAY, 1))
    settings["resources"] = resources
    arcs = network.arcs.copy()
    arcs["time"] = grid.ticks(arcs["time"] / shop.speed)
    roads = _NO_ROADS._replace(
        settings=settings,
        travel=grid.ticks(shop.distances / shop.speed),
        chargers=np.array(chargers, CHARGER),
        ways_home=np.zeros(len(shop.stations)),
        points=network.points,
        arcs=arcs,
        distances=grid.ticks(network.distances / shop.speed),
    )
    if not shop.battery:
        return roads
    settings["battery"], settings["slowness"] = 1, shop.battery.charge_time / shop.battery.range
    settings["range"] = grid.unrounded(shop.battery.usable)
    settings["least_charge"] = grid.unrounded(shop.battery.least_charge)
    settings["spare"] = settings["range"] * ROUNDING
    reach, hops = shop.reach, np.zeros((len(chargers),) * 2, HOP)
    hops["chain"], hops["next"] = grid.ticks(reach.chains), reach.next_hops
    dead_ends = [(stop.job, stop.operation, to) in reach.dead_ends for stop in shop.stops for to in stop.stations]
    return roads._replace(
        ways_home=grid.ticks(reach.ways_home), hops=hops, covered=reach.covered, dead_ends=np.array(dead_ends, bool)
    )


def with_first_fleet(state: LimitState, shop: Instance, grid: TimeGrid, roads: Roads) -> LimitState:
    """With the AGVs' first levels, and room for their reservations."""
    resources, kept, totals = roads.settings["resources"].item(), kept_reservations(shop.agvs), state.totals.copy()
    labels, totals["kept"] = (len(roads.points) - 1) * (kept + 1), kept
    return state._replace(
        totals=totals,
        levels=grid.unrounded(np.array(shop.first_levels)),
        counts=np.zeros(resources, np.int32),
        reservations=np.zeros((resources, kept + 1), RESERVATION),
        labels=np.zeros(labels, LABEL),
        queue=np.zeros(labels, np.int32),
    )
