"""Where stations lie in a picture, and the way from one to another."""

from functools import cache
from itertools import pairwise

import numpy as np

from ..problem.shop.instance import Instance
from ..problem.shop.tracks import shortest_distances, track_graph


class FloorMap:
    """From the shop's positions if it has them all, else placed so as to keep the distances as well as a plane can."""

    def __init__(self, shop: Instance) -> None:
        self._graph = None if shop.tracks is None else track_graph(shop.tracks)
        stations = list(
            dict.fromkeys(
                [
                    shop.source,
                    *shop.machines,
                    shop.sink,
                    *(job.at for job in shop.jobs if job.at),
                    *(at for at, _ in shop.agv_starts),
                    *shop.plugs,
                ]
            )
        )
        names = list(dict.fromkeys([*stations, *(self._graph or ())]))
        given = shop.positions or {}
        if self._graph is not None and not all(name in given for name in names):
            if (all(name in given for name in stations) and not shop.traffic) or len(names) > 600:
                self._graph, names = None, stations
        if all(name in given for name in names):
            points = np.array([given[name] for name in names])
        elif self._graph is None or shop.tracks is None:
            numbers = [shop.station_number[name] for name in names]
            points = _place(shop.distances[np.ix_(numbers, numbers)])
        else:
            points = _place(
                shortest_distances(tuple(track._replace(two_way=True) for track in shop.tracks), tuple(names))
            )
        points = points - points.min(axis=0)
        self.stations = stations
        points = points / (points.max() or 1.0)
        points[: len(stations)] = _apart(points[: len(stations)])
        self.points = dict(zip(names, points - points.min(axis=0), strict=True))
        self.links: list[tuple[str, str]] = list(self._graph.edges) if self._graph else []
        self.shows_drives = bool(shop.traffic) and self._graph is not None
        self._path = cache(self._find_path)

    def along(self, origin: str, destination: str, share: float) -> np.ndarray:
        """The point after that share of the way."""
        points, lengths = self._path(origin, destination)
        return np.array([np.interp(share * lengths[-1], lengths, axis) for axis in points.T])

    def predecessors(self, origin: str) -> dict[str, str]:
        """On tracks: for each place, the one before it on the shortest way from ``origin``."""
        if self._graph is None or origin not in self._graph:
            return {}
        import networkx

        before = networkx.dijkstra_predecessor_and_distance(self._graph, origin)[0]
        return {name: places[0] for name, places in before.items() if places and name != origin}

    def _find_path(self, origin: str, destination: str) -> tuple[np.ndarray, np.ndarray]:
        names, lengths = [origin, destination], [1.0]
        if self._graph is not None and origin != destination:
            import networkx

            names = networkx.dijkstra_path(self._graph, origin, destination)
            lengths = [self._graph.edges[link]["weight"] for link in pairwise(names)]
        return np.array([self.points[name] for name in names]), np.cumsum([0.0, *lengths])


def _apart(points: np.ndarray) -> np.ndarray:
    """Stations at one spot, such as two lathes, are set side by side."""
    least = min(0.1, 0.5 / np.sqrt(len(points)))
    for _ in range(60):
        offsets = points[:, None] - points
        lengths = np.linalg.norm(offsets, axis=2)
        order = np.sign(np.subtract.outer(*[np.arange(len(points))] * 2))
        offsets[..., 0] += np.where(lengths < 1e-9, 1e-9 * order, 0.0)
        overlap = np.maximum(0, least - lengths) * abs(order)
        if overlap.max() < least / 50:
            break
        directions = offsets / np.maximum(np.linalg.norm(offsets, axis=2), 1e-12)[..., None]
        points = (
            points
            + (directions * overlap[..., None]).sum(axis=1) / (1 + np.maximum(1, (overlap > 0).sum(axis=1)))[:, None]
        )
    return points


def _place(distances: np.ndarray) -> np.ndarray:
    """Multidimensional scaling (SMACOF) of the mean of the two directions, with its long side across."""
    known = np.isfinite(distances)
    longest = distances[known].max() or 1.0
    both_ways = (np.where(known, distances, longest) + np.where(known, distances, longest).T) / 2
    wanted = np.maximum(both_ways / longest, 0.3 / np.sqrt(len(distances))) * (1 - np.eye(len(distances)))
    angles = 2 * np.pi * np.arange(len(wanted)) / len(wanted)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    for _ in range(200):
        offsets = points[:, None] - points
        points = (offsets * (wanted / np.maximum(np.linalg.norm(offsets, axis=2), 1e-9))[..., None]).mean(axis=1)
    return points @ np.linalg.svd(points, full_matrices=False)[2].T
