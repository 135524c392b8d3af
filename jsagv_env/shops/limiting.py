"""The limits of a real floor, added at random to a generated shop. ``work`` is its mean processing time."""

from typing import Any

import numpy as np

from ..problem.floor.batteries import Battery
from ..problem.floor.pauses import Pause
from ..problem.shop.jobs import Job
from ..problem.shop.tooling import Setup
from ..problem.shop.tracks import shortest_distances

MOST_LINKS, MOST_RESOURCES = 3, 4
SETTER = "Setter"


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


def with_setups(rng: np.random.Generator, jobs: list[Job], work: float, share: float, setters: int) -> list[Job]:
    """Each machine has a few, so that neighbours often share one. With ``setters``, each needs one of those."""
    names = [f"S{number + 1}" for number in range(int(rng.integers(2, 5)))]
    times: dict[tuple[str, str], int] = {}

    def setup(machine: str) -> Setup:
        name = names[rng.integers(len(names))]
        time = times.setdefault((machine, name), max(1, round(work * rng.uniform(0.2, 0.9))))
        return Setup(name, time, {SETTER: 1} if setters else {})

    return [
        job._replace(
            setups=[setup(step.options[0].machine) if rng.random() < share else None for step in job.operations]
        )
        for job in jobs
    ]


def with_resources(rng: np.random.Generator, jobs: list[Job], machines: int, share: float) -> dict[str, Any]:
    """Operators, of whom some operations need only half, and a fixture or two."""
    counts = {"Operator": int(rng.integers(1, max(2, machines // 2 + 1)))}
    counts |= {f"Fixture {number + 1}": 1 for number in range(int(rng.integers(1, MOST_RESOURCES - 1)))}

    def uses() -> dict[str, float]:
        found = {"Operator": float(rng.choice([0.5, 1]))} if rng.random() < share else {}
        return found | ({list(counts)[rng.integers(1, len(counts))]: 1} if rng.random() < share / 2 else {})

    return {"resources": counts, "jobs": [job._replace(uses=[uses() for _ in job.operations]) for job in jobs]}
