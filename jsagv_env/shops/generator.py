"""Random shops. A generator is a callable from a NumPy generator to an ``Instance``."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problem.errors import InputError, real, unknown, whole
from ..problem.instance import Instance, Job, Operation
from ..problem.tracks import shortest_distances
from .floors import FLOOR_KINDS, machine_names, random_floor

ROUTE_SHAPES = ("random", "flow", "revisits")
_FLOOR_VARIANTS = 96


@dataclass(frozen=True)
class ShopGenerator:
    """Call it with a NumPy generator for a random shop. Each shop draws its own settings from these.

    Parameters
    ----------
    jobs, machines
        The least and the most of them.
    agvs
        Fleet sizes to choose from; one that is listed twice is twice as likely.
    route_share
        The range of a route's length, as a share of the machines.
    travel_ratio
        The range of the mean travel time ÷ the mean processing time.
    floors
        To choose from: "loop", "ladder" and "grid".
    routes
        To choose from: "random", "flow" (stage by stage) and "revisits".
    two_way_chance, return_chance
        How likely a shop is to have two-way tracks, and to have the return trip.
    """

    jobs: tuple[int, int] = (4, 9)
    machines: tuple[int, int] = (3, 6)
    agvs: tuple[int, ...] = (1, 2, 2, 2, 2, 2, 3, 3, 4, 5)
    route_share: tuple[float, float] = (0.4, 1.0)
    travel_ratio: tuple[float, float] = (0.1, 1.6)
    floors: tuple[str, ...] = FLOOR_KINDS
    routes: tuple[str, ...] = ("random", "random", "flow", "flow", "revisits")
    two_way_chance: float = 0.35
    return_chance: float = 0.7

    def __post_init__(self) -> None:
        for name in ("jobs", "machines", "route_share", "travel_ratio"):
            low, high = (real(end, name, positive=True) for end in getattr(self, name))
            if low > high:
                raise InputError(f"the range of {name} is empty: {low:g} to {high:g}")
        for count in (*self.jobs, *self.machines, *(self.agvs or (0,))):
            whole(count, "a number of jobs, machines or AGVs", least=1)
        for kind, chosen, known in (("floor", self.floors, FLOOR_KINDS), ("route", self.routes, ROUTE_SHAPES)):
            for name in chosen or ("",):
                if name not in known:
                    raise unknown(kind, name, known)

    @property
    def max_jobs(self) -> int:
        """The most in any of its shops."""
        return self.jobs[1]

    @property
    def max_agvs(self) -> int:
        """The most in any of its shops."""
        return max(self.agvs)

    @property
    def max_machines(self) -> int:
        """The most in any of its shops."""
        return self.machines[1]

    def __call__(self, rng: np.random.Generator) -> Instance:
        jobs, machines = (int(rng.integers(low, high + 1)) for low, high in (self.jobs, self.machines))
        two_way = bool(rng.random() < self.two_way_chance)
        floor = random_floor(_pick(rng, self.floors), machines, two_way, int(rng.integers(_FLOOR_VARIANTS)))
        routes = self._routes(rng, jobs, machines)

        stations = len(floor.stations)
        mean_distance = shortest_distances(floor.tracks, floor.stations).sum() / (stations * (stations - 1))
        low, high = self.travel_ratio
        # The square root leans towards heavy transport, where the choices matter most.
        mean_duration = mean_distance / rng.uniform(math.sqrt(low), math.sqrt(high)) ** 2
        spread = rng.uniform(0.3, 1.0)
        pace = rng.uniform(0.75, 1.25, machines)
        names = machine_names(machines)
        job_list = []
        for number, route in enumerate(routes):
            durations = mean_duration * pace[route] * rng.uniform(1 - spread, 1 + spread, len(route))
            steps = zip(route, durations.tolist(), strict=True)
            job_list.append(Job(f"J{number + 1}", [Operation(names[m], max(1, round(d))) for m, d in steps]))
        return Instance(
            name=f"generated-{jobs}x{machines}",
            jobs=job_list,
            agvs=_pick(rng, self.agvs),
            return_trip=bool(rng.random() < self.return_chance),
            **floor._asdict(),
        )

    def _routes(self, rng: np.random.Generator, jobs: int, machines: int) -> list[list[int]]:
        shape = _pick(rng, self.routes)
        shortest, longest = (max(1, round(share * machines)) for share in self.route_share)
        shortest = int(rng.integers(shortest, longest + 1)) if rng.random() < 0.4 else shortest
        lengths = rng.integers(shortest, longest + 1, jobs).tolist()
        if shape == "revisits":
            return [rng.integers(machines, size=length + 1).tolist() for length in lengths]
        routes = rng.random((jobs, machines)).argsort(axis=1)
        if shape == "random":
            return [route[:length].tolist() for route, length in zip(routes, lengths, strict=True)]
        # Flow-like: machines belong to stages, and the order within a stage is free.
        stage = np.arange(machines) * rng.integers(2, max(2, machines) + 1) // machines
        stages = (rng.permutation(stage) if rng.random() < 0.25 else stage).tolist()
        return [
            sorted(route[:length].tolist(), key=stages.__getitem__)
            for route, length in zip(routes, lengths, strict=True)
        ]


@dataclass(frozen=True)
class Mixture:
    """Draws each shop from one of several generators."""

    generators: tuple[ShopGenerator, ...]
    weights: tuple[float, ...]

    @property
    def max_jobs(self) -> int:
        return max(generator.max_jobs for generator in self.generators)

    @property
    def max_agvs(self) -> int:
        return max(generator.max_agvs for generator in self.generators)

    @property
    def max_machines(self) -> int:
        return max(generator.max_machines for generator in self.generators)

    def __call__(self, rng: np.random.Generator) -> Instance:
        edges = np.cumsum(self.weights)
        return self.generators[np.searchsorted(edges, rng.random() * edges[-1])](rng)


def _pick(rng: np.random.Generator, choices: Sequence[Any]) -> Any:
    return choices[int(rng.integers(len(choices)))]


_SMALL = ShopGenerator()
_MEDIUM = ShopGenerator(jobs=(8, 15), machines=(5, 10), travel_ratio=(0.08, 1.3))
_LARGE = ShopGenerator(jobs=(15, 22), machines=(8, 16), route_share=(0.7, 1.0), travel_ratio=(0.08, 1.0))

# A large shop takes ten times the steps of a small one, so the mixtures draw few of them.
PRESETS: dict[str, ShopGenerator | Mixture] = {
    "random-small": _SMALL,
    "random-medium": _MEDIUM,
    "random-large": _LARGE,
    "random-mixed": Mixture((_SMALL, _MEDIUM, _LARGE), (0.94, 0.04, 0.02)),
    "random-even": Mixture((_SMALL, _MEDIUM, _LARGE), (0.82, 0.1, 0.08)),
}


def generate(preset: str = "random-small", count: int = 1, seed: int = 0) -> list[Instance]:
    """``count`` shops of a ``preset`` in ``PRESETS``. Shop i depends on the ``seed`` and on i alone."""
    if preset not in PRESETS:
        raise unknown("preset", preset, PRESETS)
    whole(seed, "the seed")
    return [
        PRESETS[preset](np.random.default_rng([seed, number])).replace(name=f"{preset}-{seed}-{number:03d}")
        for number in range(whole(count, "the count", least=1))
    ]
