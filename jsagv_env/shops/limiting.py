"""The limits of a real floor, added at random to a generated shop. ``work`` is its mean processing time."""

from typing import Any

import numpy as np

from ..problem.floor.batteries import Battery
from ..problem.floor.pauses import Pause
from ..problem.shop.jobs import Job
from ..problem.shop.tracks import shortest_distances

MOST_LINKS = 3


def pauses(rng: np.random.Generator, machines: list[str], work: float, shares: tuple[float, float]) -> list[Pause]:
    """Each machine has shifts of its own within one common day, and some have a single downtime too."""
    day, found = max(4, round(work * rng.uniform(4, 12))), []
    for machine in machines:
        start, length = int(rng.integers(day)), min(day - 1, round(day * rng.uniform(*shares)))
        if length > 0:
            found.append(Pause(machine, start, start + length, day))
        if rng.random() < 0.2:
            start = int(rng.integers(2 * day))
            found.append(Pause(machine, start, start + max(1, round(work * rng.uniform(0.5, 2)))))
    return found


def with_waits(rng: np.random.Generator, jobs: list[Job], work: float, share: float) -> list[Job]:
    def waits(count: int) -> list[float]:
        waits = np.ceil(work * rng.uniform(0.3, 2.5, count))
        return np.where(rng.random(count) < share, waits, 0.0).tolist()

    return [job._replace(waits=waits(len(job.operations))) for job in jobs]


def with_links(rng: np.random.Generator, jobs: list[Job], share: float) -> list[Job]:
    """As parts go into assemblies, no job is needed by two. A job that is under way waits for none."""
    free, linked = list[str](), []
    for job in jobs:
        count = int(rng.integers(1, MOST_LINKS + 1)) if rng.random() < share and job.at is None else 0
        after = [free.pop(rng.integers(len(free))) for _ in range(min(count, len(free)))]
        linked.append(job._replace(after=after))
        free.append(job.name)
    return linked


def with_buffers(
    rng: np.random.Generator, jobs: list[Job], machines: list[str], sizes: tuple[int, int]
) -> dict[str, Any]:
    """Jobs that would fill a machine at the start begin at the source, so that none is in another's way."""
    buffers = {machine: int(rng.integers(sizes[0], sizes[1] + 1)) for machine in machines}
    room, placed = dict(buffers), []
    for job in jobs:
        stays = job.at is not None and room[job.at] > 0
        room[job.at or machines[0]] -= stays
        placed.append(job if stays else job._replace(at=None))
    return {"buffers": buffers, "jobs": placed}


def battery(
    rng: np.random.Generator, shop: dict[str, Any], ranges: tuple[float, float], charge_times: tuple[float, float]
) -> Battery:
    """Half the shops have a plug for every AGV at the source, and the others up to three plugs anywhere."""
    stations = shop["stations"]
    plugs = rng.integers(len(stations), size=rng.integers(1, 4) * rng.integers(2)).tolist()
    distances, chargers = shortest_distances(shop["tracks"], stations), plugs or [stations.index(shop["source"])]
    longest = (distances[chargers].min(axis=0)[:, None] + distances + distances[:, chargers].min(axis=1)).max()
    span = int(np.ceil(longest / shop.get("speed", 1) * rng.uniform(*ranges)))
    return Battery(span, max(1, round(span * rng.uniform(*charge_times))), [stations[number] for number in plugs])
