"""The tables for batteries and traffic: the ``Roads`` of a shop, and how its ``Fleet`` stands.

Tracks, junctions and plugs are *resources*, which AGVs reserve. The *points* are the stations, and then the junctions.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...compiled import Pinned, call, index, inline, kernel, pinning, record_type
from ...problem.floor.batteries import ROUNDING
from ...problem.schedules.schedule import Charge, Drive
from ...problem.shop.instance import Instance
from ...problem.shop.tracks import Track, track_graph
from ...problem.timegrid import TimeGrid
from .reservations import RESERVATION, kept_reservations, reserve

BAY = -1  # as the resource of a point or a charger that has room for all
SETTINGS = record_type(
    """range spare  # infinite without batteries; what a battery may seem to lack through rounding
    slowness     # the time at a plug for each tick of driving
    clearance load_time unload_time""",
    "battery traffic",
)
STATION = record_type("way_in way_home  # as in Reach")
CHARGER = record_type("", "station first_plug plugs  # the plugs are resources")
HOP = record_type("chain", "next  # as in Reach")
POINT = record_type("", "first_arc resource  # one more row ends the last point's arcs")
ARC = record_type("time", "point resource  # where it leads, and its track")
TOTALS = record_type(
    """past  # no AGV is free before this
    loaded empty waiting charging""",
    "kept drives charges  # the most reservations of a resource; how many drives and charges there were",
    "i8",
)
# The earliest way to a point, within one of the times in which that is free.
LABEL = record_type(
    """time length estimate  # of the arrival, of the driving so far, and of the arrival at the goal
    until                 # the last moment at which the AGV may leave
    enter latest          # when it enters the track that leads here, at the earliest and at the latest""",
    "point parent arc depth seen",
)
DRIVE = record_type("enter leave", "agv origin destination")
CHARGE = record_type("depart start end", "agv station")
_BOOKING = record_type("start end", "agv resource")


class Roads(NamedTuple):
    settings: np.ndarray  # one row
    travel: np.ndarray
    stations: np.ndarray
    chargers: np.ndarray
    hops: np.ndarray  # by two chargers
    covered: np.ndarray  # as in Reach
    dead_ends: np.ndarray  # the same, as a flag for each option of each stop
    points: np.ndarray
    arcs: np.ndarray
    distances: np.ndarray  # by station and point: the drive from that point to the station
    levels: np.ndarray  # from here on, as in the Fleet at the start
    counts: np.ndarray
    reservations: np.ndarray


class Fleet(NamedTuple):
    totals: np.ndarray  # one row
    levels: np.ndarray  # by AGV: the driving that its battery holds
    counts: np.ndarray  # by resource: how many reservations it has
    reservations: np.ndarray
    labels: np.ndarray  # scratch for the search of a way
    queue: np.ndarray
    drives: np.ndarray  # those that there is room for are written down
    charges: np.ndarray

    def with_room(self, drives: int, charges: int) -> "Fleet":
        """A copy that has written nothing down yet."""
        state = (table.copy() for table in self[:4])
        twin = Fleet._make([*state, self.labels, self.queue, np.zeros(drives, DRIVE), np.zeros(charges, CHARGE)])
        twin.totals[["drives", "charges"]] = 0, 0
        return twin


_KINDS: tuple[Any, ...] = (
    SETTINGS,
    float,
    STATION,
    CHARGER,
    HOP,
    bool,
    bool,
    POINT,
    ARC,
    float,
    float,
    np.int32,
    RESERVATION,
)
_SQUARE = "travel", "hops", "covered", "distances", "reservations"
NO_ROADS = Roads._make(
    np.zeros((0, 0) if name in _SQUARE else 0, kind) for name, kind in zip(Roads._fields, _KINDS, strict=True)
)
_pin, roads_at = pinning(NO_ROADS)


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


def fleet_times(shop: Instance) -> list[float]:
    """Those that must lie on the shop's grid. A charge may end between two ticks."""
    tracks = [track.length / shop.speed for track in shop.tracks or ()] if shop.traffic else []
    return [shop.load_time, shop.clearance, *tracks] if shop.fleet_limits else []


def pinned_roads(shop: Instance, grid: TimeGrid) -> Pinned:
    def unrounded(time: Any) -> Any:
        return time * grid.denominator / grid.numerator

    network, battery = network_of(shop), shop.battery
    full, slowness = (unrounded(battery.range), battery.charge_time / battery.range) if battery else (np.inf, 0.0)
    times = grid.ticks(np.array([shop.clearance, shop.load_time, shop.unload_time]))
    settings = full, full * ROUNDING if battery else 0.0, slowness, *times, bool(battery), bool(shop.traffic)
    stations, hops = np.zeros(len(shop.stations), STATION), np.zeros((len(shop.plugs),) * 2, HOP)
    if battery:
        stations["way_in"], stations["way_home"], hops["chain"] = map(grid.ticks, shop.reach[:3])
        hops["next"] = shop.reach.next_hops
    chargers, resources = [], len(network.names) - len(network.distances) + len(network.tracks)
    for name, plugs in shop.plugs.items():
        chargers.append((shop.station_number[name], *((resources, plugs) if plugs < shop.agvs else (BAY, 1))))
        resources += plugs * (plugs < shop.agvs)
    arcs = network.arcs.copy()
    arcs["time"] = grid.ticks(arcs["time"] / shop.speed)
    roads = Roads(
        np.array([settings], SETTINGS),
        grid.ticks(shop.distances / shop.speed),
        stations,
        np.array(chargers, CHARGER),
        hops,
        shop.reach.covered if battery else NO_ROADS.covered,
        np.array(
            [(*stop[:2], to) in shop.reach.dead_ends for stop in shop.stops * bool(battery) for to in stop.stations],
            bool,
        ),
        network.points,
        arcs,
        grid.ticks(network.distances / shop.speed),
        unrounded(np.array(shop.first_levels)),
        np.zeros(resources, np.int32),
        np.zeros((resources, kept_reservations(shop.agvs) + 1), RESERVATION),
    )
    if any(movements := shop.earlier_movements()):
        fleet = new_fleet(roads)
        book_movements(shop, roads, fleet, *movements, unrounded)
        roads = roads._replace(counts=fleet.counts, reservations=fleet.reservations)
    return _pin(roads)


def label_count(roads: Roads) -> int:
    return max(0, len(roads.points) - 1) * roads.reservations.shape[1]


def new_fleet(roads: Roads) -> Fleet:
    """As its shop starts. It writes nothing down."""
    totals, labels = np.zeros(1, TOTALS), label_count(roads)
    totals["kept"] = roads.reservations.shape[1] - 1
    state = totals, roads.levels.copy(), roads.counts.copy(), roads.reservations.copy()
    return Fleet(*state, np.zeros(labels, LABEL), np.zeros(labels, np.int32), np.zeros(0, DRIVE), np.zeros(0, CHARGE))


@inline
def copy_reservations(counts: np.ndarray, taken: np.ndarray, from_counts: np.ndarray, from_taken: np.ndarray) -> None:
    for resource in range(len(from_counts)):
        counts[resource] = from_counts[resource]
        for number in range(from_counts[resource]):
            taken[resource, index(number)] = from_taken[resource, index(number)]


def book_movements(
    shop: Instance,
    roads: Roads,
    fleet: Fleet,
    charges: Sequence[Charge],
    drives: Sequence[Drive],
    ticks: Callable[[Any], Any],
) -> None:
    """Reserve what charges and drives take whose times stand already."""
    bookings = np.array(sorted([*_plugs_taken(shop, roads, charges), *tracks_taken(shop, drives)]), _BOOKING)
    bookings["start"], bookings["end"] = ticks(bookings["start"]), ticks(bookings["end"])
    call(_reserve_all, fleet, bookings[bookings["end"] > bookings["start"]])


def _plugs_taken(shop: Instance, roads: Roads, charges: Sequence[Charge]) -> Iterator[tuple[float, float, int, int]]:
    frees: dict[int, float] = {}
    for charge in sorted(charges, key=lambda charge: charge.start):
        _, first, plugs = roads.chargers[list(shop.plugs).index(charge.station)].item()
        if first != BAY and charge.start < charge.end:
            plug = min(range(first, first + plugs), key=lambda plug: frees.get(plug, -np.inf))
            frees[plug] = charge.end
            yield charge.start, charge.end, charge.agv, plug


def tracks_taken(shop: Instance, drives: Sequence[Drive]) -> Iterator[tuple[float, float, int, int]]:
    """From when and until when an AGV holds which resource. Its first drive may begin at a junction."""
    network, bays = network_of(shop), len(shop.stations)
    for before, drive in pairwise([None, *sorted(drives, key=lambda drive: (drive.agv, drive.enter, drive.leave))]):
        assert drive
        if (track := network.tracks.get(frozenset((drive.origin, drive.destination)))) is not None:
            yield drive.enter, drive.leave, drive.agv, track
        if (junction := network.names[drive.origin] - bays) >= 0:
            since = before.leave if before and before.agv == drive.agv else min(0.0, drive.enter)
            yield since, drive.enter + shop.clearance, drive.agv, junction


@kernel
def _reserve_all(fleet: Fleet, bookings: np.ndarray) -> None:
    for booking in bookings:
        reserve(fleet, booking.resource, booking.agv, booking.start, booking.end)


def movements_of(shop: Instance, fleet: Fleet, time: Callable[[float], float]) -> tuple[list[Charge], list[Drive]]:
    """Those that a ``fleet`` has written down."""
    names, (drives, charges) = list(network_of(shop).names), fleet.totals[["drives", "charges"]].item()
    return (
        [Charge(agv, shop.stations[at], *map(time, times)) for *times, agv, at in fleet.charges[:charges].tolist()],
        [
            Drive(agv, names[a], names[b], time(enter), time(leave))
            for enter, leave, agv, a, b in fleet.drives[:drives].tolist()
        ],
    )


def written_down(fleet: Fleet, trips: int, work: Callable[[Fleet], object]) -> Fleet:
    """A copy of a ``fleet`` after some ``work`` with so many ``trips``. That is repeated if room runs out."""
    room = 16 * trips * bool(len(fleet.labels)), trips
    while True:
        work(twin := fleet.with_room(*room))
        needed = twin.totals["drives"].item(), twin.totals["charges"].item()
        if needed[0] <= room[0] and needed[1] <= room[1]:
            return twin
        room = needed
