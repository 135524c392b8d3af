"""Track networks and the distances along them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import networkx


class Track(NamedTuple):
    """A stretch of the floor on which AGVs drive from one point to another.

    Parameters
    ----------
    origin, destination
        The stations or junctions at its ends.
    length
        In the unit of distance.
    two_way
        Whether AGVs may also drive it backwards.
    """

    origin: str
    destination: str
    length: float
    two_way: bool = False


def track_graph(tracks: Sequence[Track]) -> "networkx.DiGraph":
    """The directed graph of the tracks; of two parallel tracks the shorter counts."""
    import networkx

    graph = networkx.DiGraph()
    for track in sorted(tracks, key=lambda track: -track.length):
        graph.add_edge(track.origin, track.destination, weight=track.length)
        if track.two_way:
            graph.add_edge(track.destination, track.origin, weight=track.length)
    return graph


def shortest_distances(tracks: tuple[Track, ...], stations: tuple[str, ...]) -> np.ndarray:
    """Station-to-station distances, infinite where no path leads."""
    # The generator reuses its small floors; large ones would only fill the cache.
    compute = _distances if len(stations) <= 32 else _distances.__wrapped__
    return compute(tracks, stations)


@lru_cache(maxsize=8192)
def _distances(tracks: tuple[Track, ...], stations: tuple[str, ...]) -> np.ndarray:
    import networkx

    graph = track_graph(tracks)
    graph.add_nodes_from(stations)
    reached = (networkx.single_source_dijkstra_path_length(graph, station) for station in stations)
    distances = np.array([[row.get(station, np.inf) for station in stations] for row in reached], float)
    distances.flags.writeable = False
    return distances
