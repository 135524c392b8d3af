"""Random shops. A generator is a callable from a NumPy generator to an ``Instance``."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..problem.errors import InputError, shown, unknown, whole
from ..problem.floor.traffic import Traffic
from ..problem.shop.instance import Instance, Job, Operation
from ..problem.shop.tracks import shortest_distances
from . import limiting, widening
from .floors import FLOOR_KINDS, FLOOR_VARIANTS, machine_names, random_floor
from .plant import PlantGenerator
from .ranges import expect_range

ROUTE_SHAPES = ("random", "flow", "revisits")


@dataclass(frozen=True)
class ShopGenerator:
    """A generator of random shops. Call it with a NumPy generator to get one.

    Each shop draws its own settings from the ranges and the choices below.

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
    options
        The range of the most machines that an operation may choose from.
    families
        The range of the number of families. With fewer than 2 there are no changeovers.
    changeover_ratio, handling_ratio
        The ranges of the mean changeover, and of loading and unloading together, ÷ the mean processing time.
    running_chance, no_travel_chance, dated_chance
        How likely a shop is to be already running, to have no travel at all, and to have due dates and weights.
    pause_share
        The range of the share of its time that a machine is paused.
    wait_share, link_share
        The ranges of the share of the operations that have a wait, and of the jobs that wait for others.
    buffers
        The least and the most that a machine's buffer holds; ``None`` for no limit.
    battery_ratio
        The range of a battery's range ÷ the longest round from a charger through a trip; ``None`` for no batteries.
    charge_ratio
        The range of the time to charge a battery ÷ the time that it lasts.
    traffic_chance
        How likely a shop with tracks is to have traffic.
    setup_share, resource_share
        The ranges of the share of the operations that have a set-up, and of those that use resources.
    setters
        The least and the most of them. With 0, a set-up needs none.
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
    options: tuple[int, int] = (1, 1)
    families: tuple[int, int] = (0, 0)
    changeover_ratio: tuple[float, float] = (0.1, 0.6)
    handling_ratio: tuple[float, float] = (0.0, 0.0)
    running_chance: float = 0.0
    no_travel_chance: float = 0.0
    dated_chance: float = 0.0
    pause_share: tuple[float, float] = (0.0, 0.0)
    wait_share: tuple[float, float] = (0.0, 0.0)
    link_share: tuple[float, float] = (0.0, 0.0)
    buffers: tuple[int, int] | None = None
    battery_ratio: tuple[float, float] | None = None
    charge_ratio: tuple[float, float] = (0.2, 1.0)
    traffic_chance: float = 0.0
    setup_share: tuple[float, float] = (0.0, 0.0)
    resource_share: tuple[float, float] = (0.0, 0.0)
    setters: tuple[int, int] = (0, 0)

    def __post_init__(self) -> None:
        for name in ("jobs", "machines", "options"):
            expect_range(getattr(self, name), name, least=1, counts=True)
        for name in ("route_share", "travel_ratio", "charge_ratio"):
            expect_range(getattr(self, name), name, positive=True)
        for name in ("changeover_ratio", "handling_ratio"):
            expect_range(getattr(self, name), name)
        for name, most in {
            "pause_share": 0.9,
            "wait_share": 1,
            "link_share": 1,
            "setup_share": 1,
            "resource_share": 1,
        }.items():
            expect_range(getattr(self, name), name, most=most)
        for name in ("families", "setters"):
            expect_range(getattr(self, name), name, counts=True)
        if self.buffers is not None:
            expect_range(self.buffers, "buffers", counts=True)
        if self.battery_ratio is not None:
            expect_range(self.battery_ratio, "battery_ratio", least=1)
        for count in self.agvs or (0,):
            whole(count, "a number of AGVs", least=1)
        for kind, chosen, known in (("floor", self.floors, FLOOR_KINDS), ("route", self.routes, ROUTE_SHAPES)):
            for name in chosen or ("",):
                if name not in known:
                    raise unknown(kind, name, known)

    @property
    def max_jobs(self) -> int:
        """The most jobs in any of its shops."""
        return self.jobs[1]

    @property
    def max_agvs(self) -> int:
        """The most AGVs in any of its shops."""
        return max(self.agvs)

    @property
    def max_resources(self) -> int:
        """The most resources in any of its shops."""
        return limiting.MOST_RESOURCES if self.resource_share[1] else int(self.setup_share[1] > 0 < self.setters[1])

    @property
    def max_setups(self) -> int:
        """1 if any of its shops has set-ups."""
        return int(self.setup_share[1] > 0)

    @property
    def max_machines(self) -> int:
        """The most machines in any of its shops."""
        return self.machines[1]

    @property
    def max_options(self) -> int:
        """The most options of one operation in any of its shops."""
        return min(self.options[1], self.machines[1])

    @property
    def max_operations(self) -> int:
        """The most operations in any of its shops."""
        return self.jobs[1] * self.max_route

    @property
    def max_route(self) -> int:
        """The most operations of one job in any of its shops."""
        return max(1, round(self.route_share[1] * self.machines[1])) + ("revisits" in self.routes)

    @property
    def max_links(self) -> int:
        """The most jobs that one waits for in any of its shops, and at least 1."""
        return limiting.MOST_LINKS if self.link_share[1] else 1

    @property
    def max_pauses(self) -> int:
        """The most pauses in any of its shops, and at least 1."""
        return 2 * self.machines[1] if self.pause_share[1] else 1

    def __call__(self, rng: np.random.Generator) -> Instance:
        jobs, machines = (int(rng.integers(low, high + 1)) for low, high in (self.jobs, self.machines))
        two_way = bool(rng.random() < self.two_way_chance)
        floor = random_floor(_pick(rng, self.floors), machines, two_way, int(rng.integers(FLOOR_VARIANTS)))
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
        shop = {"jobs": job_list, "agvs": _pick(rng, self.agvs), "return_trip": bool(rng.random() < self.return_chance)}
        shop |= floor._asdict()
        self._widen(rng, shop, names, mean_duration, mean_distance)
        self._limit(rng, shop, names, mean_duration)
        return Instance(name=f"generated-{jobs}x{machines}", **shop)

    def _widen(self, rng: np.random.Generator, shop: dict[str, Any], names: list[str], work: float, run: float) -> None:
        """A part that is left out draws no random number, so that a seed goes on giving the same shops."""
        if self.max_options > 1:
            most = min(len(names), int(rng.integers(self.options[0], self.options[1] + 1)))
            shop["jobs"] = widening.with_options(rng, shop["jobs"], names, most)
        if self.families[1] > 1 and (count := int(rng.integers(self.families[0], self.families[1] + 1))) > 1:
            shop |= widening.with_families(rng, shop["jobs"], count, work * rng.uniform(*self.changeover_ratio))
        if self.no_travel_chance and rng.random() < self.no_travel_chance:
            shop |= {"tracks": None, "positions": None, "distances": np.zeros((len(shop["stations"]),) * 2)}
            run = 0.0
        if self.handling_ratio[1] and run:
            shop["load_time"] = shop["unload_time"] = round(work * rng.uniform(*self.handling_ratio) / 2)
        if self.running_chance and rng.random() < self.running_chance:
            shop |= widening.already_running(rng, shop, names, work)
        if self.dated_chance and rng.random() < self.dated_chance:
            steps = sum(len(job.operations) for job in shop["jobs"])
            shop["jobs"] = widening.with_due_dates(
                rng, shop["jobs"], steps * max(work / len(names), 1.4 * run / shop["agvs"])
            )

    def _limit(self, rng: np.random.Generator, shop: dict[str, Any], names: list[str], work: float) -> None:
        if self.pause_share[1]:
            shop["pauses"] = limiting.pauses(rng, names, work, self.pause_share)
        if self.wait_share[1]:
            shop["jobs"] = limiting.with_waits(rng, shop["jobs"], work, rng.uniform(*self.wait_share))
        if self.link_share[1]:
            shop["jobs"] = limiting.with_links(rng, shop["jobs"], rng.uniform(*self.link_share))
        if self.buffers:
            shop |= limiting.with_buffers(rng, shop["jobs"], names, self.buffers)
        if self.battery_ratio and shop["tracks"]:
            shop["battery"] = limiting.battery(rng, shop, self.battery_ratio, self.charge_ratio)
        if self.traffic_chance and shop["tracks"] and rng.random() < self.traffic_chance:
            shop["traffic"] = Traffic(int(rng.integers(1, 3)))
        if self.resource_share[1]:
            shop |= limiting.with_resources(rng, shop["jobs"], len(names), rng.uniform(*self.resource_share))
        if self.setup_share[1]:
            setters = int(rng.integers(self.setters[0], self.setters[1] + 1))
            shop["jobs"] = limiting.with_setups(rng, shop["jobs"], work, rng.uniform(*self.setup_share), setters)
            shop["resources"] = shop.get("resources", {}) | ({limiting.SETTER: setters} if setters else {})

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

    generators: tuple["ShopGenerator | PlantGenerator | Mixture", ...]
    weights: tuple[float, ...]

    def __getattr__(self, name: str) -> int:
        """Its ``max_jobs`` and the like are the most of any generator."""
        if not name.startswith("max_"):
            raise AttributeError(name)
        return max(getattr(generator, name) for generator in self.generators)

    def __call__(self, rng: np.random.Generator) -> Instance:
        edges = np.cumsum(self.weights)
        return self.generators[np.searchsorted(edges, rng.random() * edges[-1])](rng)


def _pick(rng: np.random.Generator, choices: Sequence[Any]) -> Any:
    return choices[int(rng.integers(len(choices)))]


_SMALL = ShopGenerator()
_MEDIUM = ShopGenerator(jobs=(8, 15), machines=(5, 10), travel_ratio=(0.08, 1.3))
_LARGE = ShopGenerator(jobs=(15, 22), machines=(8, 16), route_share=(0.7, 1.0), travel_ratio=(0.08, 1.0))

_FLEXIBLE = ShopGenerator(
    machines=(4, 8),
    route_share=(0.3, 0.8),
    travel_ratio=(0.08, 1.2),
    options=(2, 3),
    families=(0, 4),
    handling_ratio=(0.0, 0.15),
    running_chance=0.2,
)
_NO_TRAVEL = ShopGenerator(
    jobs=(8, 24),
    machines=(6, 16),
    agvs=(2,),
    route_share=(0.9, 1.0),
    travel_ratio=(0.1, 0.3),
    routes=("random",) * 7 + ("flow",),
    return_chance=0.5,
    no_travel_chance=1.0,
)
# From transport-bound to no travel at all, and with every part of the wider model.
_WIDE = {
    _SMALL: 2.0,
    replace(
        _FLEXIBLE, machines=(3, 8), families=(0, 0), handling_ratio=(0, 0), running_chance=0, return_chance=0.4
    ): 0.9,
    _FLEXIBLE: 0.3,
    _NO_TRAVEL: 0.17,
    replace(
        _NO_TRAVEL,
        jobs=(8, 20),
        machines=(4, 12),
        route_share=(0.6, 1.3),
        options=(2, 5),
        routes=("random", "revisits"),
    ): 0.14,
    replace(_LARGE, jobs=(10, 24), machines=(6, 14), agvs=(2, 2, 3, 4, 6, 8)): 0.07,
    replace(
        _FLEXIBLE, jobs=(10, 24), machines=(5, 12), agvs=(2, 2, 3, 4, 6, 8), options=(1, 4), travel_ratio=(0.03, 0.8)
    ): 0.08,
}
_DATED = {
    replace(generator, dated_chance=0.4): weight
    for generator, weight in {_SMALL: 0.68, _MEDIUM: 0.08, _LARGE: 0.07, _FLEXIBLE: 0.14, list(_WIDE)[-1]: 0.03}.items()
}

_LIMITED = replace(
    _FLEXIBLE,
    jobs=(5, 14),
    agvs=(1, 2, 2, 3, 3, 4, 6),
    options=(1, 2),
    dated_chance=0.4,
    pause_share=(0.0, 0.3),
    wait_share=(0.0, 0.2),
    link_share=(0.0, 0.3),
    buffers=(0, 4),
    battery_ratio=(1.0, 4.0),
    traffic_chance=1.0,
)
_NO_LIMIT: list[dict[str, Any]] = [
    {},
    {},
    {"buffers": None},
    {"battery_ratio": None},
    {"traffic_chance": 0.0},
    {"battery_ratio": None, "traffic_chance": 0.0},
    {"buffers": None, "pause_share": (0, 0), "wait_share": (0, 0), "link_share": (0, 0)},
]
_FLOOR = Mixture(tuple(replace(_LIMITED, **each) for each in _NO_LIMIT), (1.0,) * len(_NO_LIMIT))
_DATED_MIXTURE = Mixture(*zip(*_DATED.items(), strict=True))

# A large shop takes ten times the steps of a small one, so the mixtures draw few of them.
PRESETS: dict[str, ShopGenerator | PlantGenerator | Mixture] = {
    "random-small": _SMALL,
    "random-medium": _MEDIUM,
    "random-large": _LARGE,
    "random-mixed": Mixture((_SMALL, _MEDIUM, _LARGE), (0.94, 0.04, 0.02)),
    "random-even": Mixture((_SMALL, _MEDIUM, _LARGE), (0.82, 0.1, 0.08)),
    "random-flexible": _FLEXIBLE,
    "random-dated": _DATED_MIXTURE,
    "random-wide": Mixture(*zip(*_WIDE.items(), strict=True)),
    "random-floor": _FLOOR,
    "random-plant": PlantGenerator(),
    "random-all": Mixture((PlantGenerator((20, 120)), _FLOOR, _DATED_MIXTURE), (0.12, 0.7, 0.18)),
}


def generate(
    preset: str | Callable[[np.random.Generator], Instance] = "random-small", count: int = 1, seed: int = 0
) -> list[Instance]:
    """Generate ``count`` shops, from the name of a ``preset`` or from a generator.

    Each shop depends only on the ``seed`` and on its place in the list.
    """
    if not callable(preset) and preset not in PRESETS:
        raise unknown("preset", preset, PRESETS)
    generator, name = (preset, "generated") if callable(preset) else (PRESETS[preset], preset)
    whole(seed, "the seed")
    return [
        drawn(generator, np.random.default_rng([seed, number])).replace(name=f"{name}-{seed}-{number:03d}")
        for number in range(whole(count, "the count", least=1))
    ]


def drawn(generator: Callable[[np.random.Generator], Instance], rng: np.random.Generator) -> Instance:
    shop = generator(rng)
    if not isinstance(shop, Instance):
        raise InputError(f"the generator must return an Instance, not {shown(shop)}")
    return shop
