"""Track networks made by the project: the aisle floor, and the generator's loops, ladders and grids."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..problem.errors import unknown, whole
from ..problem.shop.tracks import Track

FLOOR_KINDS = ("loop", "ladder", "grid")
FLOOR_VARIANTS = 96  # of each kind and size
DEPOT = "LU"
Point = tuple[float, float]


class Floor(NamedTuple):
    stations: tuple[str, ...]
    source: str
    sink: str
    tracks: tuple[Track, ...]
    positions: dict[str, Point]


def machine_names(count: int) -> list[str]:
    return [f"M{number + 1}" for number in range(count)]


def _floor(machines: int, sink: str, points: dict[str, Point], links: list[tuple[str, str]], two_way: bool) -> Floor:
    tracks = tuple(Track(a, b, max(1, round(math.dist(points[a], points[b]))), two_way) for a, b in links)
    stations = (DEPOT, *machine_names(machines), *([sink] if sink != DEPOT else []))
    return Floor(stations, DEPOT, sink, tracks, points)


def aisle_floor(machines: int) -> Floor:
    """A floor for that many ``machines``: two one-way aisles, joined by cross aisles of alternating direction.

    M1, M2 and so on follow the traffic, out along the lower aisle and back along the upper one.
    """
    names = machine_names(whole(machines, "the number of machines", least=1))
    bays = math.ceil(machines / 2)
    # Larger shops are packed closer, which keeps the mean distance near 20 at 10 and 15 machines.
    pitch, width = (4 if machines <= 12 else 3), 6
    points: dict[str, Point] = {DEPOT: (0, width / 2)}
    lower, upper, crossings = [], [], []
    for bay in range(bays + 1):
        x = bay * pitch
        points[f"A{bay}"], points[f"B{bay}"] = (x, 0), (x, width)
        lower.append(f"A{bay}")
        upper.append(f"B{bay}")
        if bay:
            upwards = bay % 2 == 1 or bay == bays
            crossings.append((f"A{bay}", f"B{bay}") if upwards else (f"B{bay}", f"A{bay}"))
        for aisle, number, y in ((lower, bay, 0), (upper, 2 * bays - 1 - bay, width)):
            if bay < bays and number < machines:
                points[names[number]] = (x + pitch // 2, y)
                aisle.append(names[number])
    links = [*pairwise([DEPOT, *lower]), *pairwise([*reversed(upper), DEPOT]), *crossings]
    return _floor(machines, DEPOT, points, links, two_way=False)


@lru_cache(maxsize=8192)
def random_floor(kind: str, machines: int, two_way: bool, variant: int) -> Floor:
    """One of a numbered family of floors. Every fourth has a sink of its own."""
    if kind not in FLOOR_KINDS:
        raise unknown("floor", kind, FLOOR_KINDS)
    rng = np.random.default_rng([FLOOR_KINDS.index(kind), machines, two_way, variant])
    sink = "Out" if variant % 4 == 3 else DEPOT
    names = [DEPOT, *machine_names(machines), *([sink] if sink != DEPOT else [])]
    if kind == "loop":
        return _floor(machines, sink, *_loop(rng, names), two_way)
    rows = 2 if kind == "ladder" else max(3, round(math.sqrt(len(names))))
    columns = max(2, math.ceil(len(names) / rows)) + int(rng.integers(0, 3))
    return _floor(machines, sink, *_lattice(rng, names, rows, columns), two_way)


def _loop(rng: np.random.Generator, names: Sequence[str]) -> tuple[dict[str, Point], list[tuple[str, str]]]:
    gaps = rng.integers(2, 11, len(names))
    angles, radius = 2 * np.pi * gaps.cumsum() / gaps.sum(), gaps.sum() / (2 * np.pi)
    points = {
        name: (round(radius * math.cos(angle), 1), round(radius * math.sin(angle), 1))
        for name, angle in zip(names, angles, strict=True)
    }
    shortcuts = [rng.choice(len(names), 2, replace=False) for _ in range(rng.integers(0, 3))]
    return points, [*pairwise([*names, names[0]]), *((names[a], names[b]) for a, b in shortcuts)]


def _lattice(
    rng: np.random.Generator, names: Sequence[str], rows: int, columns: int
) -> tuple[dict[str, Point], list[tuple[str, str]]]:
    """A ring road with straight aisles across it, so that one-way traffic still reaches everything."""
    xs, ys = rng.integers(2, 9, columns).cumsum().tolist(), rng.integers(2, 9, rows).cumsum().tolist()
    cells = [(row, column) for row in range(rows) for column in range(columns)[:: -1 if row % 2 else 1]]
    spots = np.sort(rng.choice(len(cells), len(names), replace=False))
    if rng.random() < 0.4:
        rng.shuffle(spots)
    name_at = {cell: f"X{number}" for number, cell in enumerate(cells)}
    name_at.update({cells[spot]: name for spot, name in zip(spots, names, strict=True)})
    across = [[name_at[row, column] for column in range(columns)] for row in range(rows)]
    down = [list(aisle) for aisle in zip(*across, strict=True)]
    aisles = [across[0], down[-1], across[-1][::-1], down[0][::-1]]
    aisles += [aisle[:: rng.choice((1, -1))] for aisle in (*across[1:-1], *down[1:-1])]
    points = {name: (xs[column], ys[row]) for (row, column), name in name_at.items()}
    return points, [link for aisle in aisles for link in pairwise(aisle)]
