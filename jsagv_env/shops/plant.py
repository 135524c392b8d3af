"""Random weeks of a plant: orders of a few parts, twin machines, changeovers, and due dates at the ends of days."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problem.errors import real
from ..problem.floor.pauses import Pause
from ..problem.floor.traffic import Traffic
from ..problem.shop.changeovers import Changeover
from ..problem.shop.instance import Instance, Job, Operation
from ..problem.shop.jobs import Choice
from ..problem.shop.tooling import Setup
from . import limiting
from .floors import FLOOR_KINDS, FLOOR_VARIANTS, machine_names, random_floor
from .ranges import expect_range

_DAY = 960  # working minutes, in two shifts
_MOST_TWINS, _ROUTE = 3, (3, 7)
_FIXTURES = 3
_SPEEDS = 4, 5, 8, 10, 20
_WEIGHTS = (1, 1, 1, 2, 4), (1, 1, 1, 3, 3, 10), (1, 2, 3), (1,)


@dataclass(frozen=True)
class PlantGenerator:
    """A generator of a plant's weeks. Call it with a NumPy generator to get one, whose times are minutes.

    Parameters
    ----------
    orders, machines, agvs
        The least and the most of them. There is a part for every three to five orders.
    limit_chance
        How likely a week is to have pauses, waits, links, buffers, batteries or traffic.
    setter_chance
        How likely it is to have set-ups in place of changeovers, with setters and fixtures.
    """

    orders: tuple[int, int] = (20, 200)
    machines: tuple[int, int] = (10, 18)
    agvs: tuple[int, int] = (2, 4)
    limit_chance: float = 0.3
    setter_chance: float = 0.0

    def __post_init__(self) -> None:
        for name in ("orders", "machines", "agvs"):
            expect_range(getattr(self, name), name, least=1, counts=True)
        for name in ("limit_chance", "setter_chance"):
            real(getattr(self, name), name)

    def __getattr__(self, name: str) -> int:
        """Its ``max_jobs`` and the like are the most in any of its weeks."""
        if not name.startswith("max_"):  # while it is unpickled, it has no fields yet
            raise AttributeError(name)
        orders, machines, route = self.orders[1], self.machines[1], _ROUTE[1]
        sizes = {"jobs": orders, "agvs": self.agvs[1], "machines": machines, "options": _MOST_TWINS, "route": route}
        sizes |= {"operations": orders * route, "links": limiting.MOST_LINKS, "pauses": 2 * machines}
        sizes |= {"resources": (1 + _FIXTURES) * bool(self.setter_chance), "setups": int(bool(self.setter_chance))}
        if (size := sizes.get(name.removeprefix("max_"))) is None:
            raise AttributeError(name)
        return size

    def __call__(self, rng: np.random.Generator) -> Instance:
        orders, machines, agvs = (int(rng.integers(a, b + 1)) for a, b in (self.orders, self.machines, self.agvs))
        kind, variant = FLOOR_KINDS[rng.integers(len(FLOOR_KINDS))], int(rng.integers(FLOOR_VARIANTS))
        shop: dict[str, Any] = random_floor(kind, machines, bool(rng.random() < 0.6), variant)._asdict()
        groups, work = _groups(rng, machine_names(machines)), rng.uniform(40, 130)
        parts = {f"P{n + 1}": _routing(rng, groups, work) for n in range(math.ceil(orders / rng.uniform(3, 5)))}
        shop["changeovers"] = _changeovers(rng, groups, parts, work * rng.uniform(0.1, 0.6))
        shop["jobs"] = _dated(rng, _orders(rng, orders, groups, parts))
        handling = float(rng.choice([0, 0.5, 1]))
        shop |= {"agvs": agvs, "speed": float(rng.choice(_SPEEDS)), "load_time": handling, "unload_time": handling}
        if rng.random() < self.limit_chance:
            _limit(rng, shop, machine_names(machines), work)
        if self.setter_chance and rng.random() < self.setter_chance:
            shop |= _with_setters(rng, shop["jobs"], groups, parts, work)
        return Instance(name=f"week-{orders}x{machines}", time_unit="min", **shop)


Routing = list[tuple[int, float]]  # each step's group, and its time for an order of the usual quantity


def _groups(rng: np.random.Generator, machines: list[str]) -> list[list[str]]:
    groups = list[list[str]]()
    while machines:
        size = int(rng.choice([1, 2, 2, 2, 2, _MOST_TWINS]))
        groups, machines = [*groups, machines[:size]], machines[size:]
    return groups


def _routing(rng: np.random.Generator, groups: list[list[str]], work: float) -> Routing:
    """Mostly in the order of the groups. A group has as many machines as its work needs, more or less."""
    length = min(len(groups), int(rng.integers(_ROUTE[0], _ROUTE[1] + 1)))
    route = rng.choice(len(groups), length, replace=False).tolist()
    route = sorted(route) if rng.random() < 0.7 else route
    return [(group, work * (len(groups[group]) / 2) ** 0.7 * rng.uniform(0.25, 1.75)) for group in route]


def _changeovers(
    rng: np.random.Generator, groups: list[list[str]], parts: dict[str, Routing], mean: float
) -> list[Changeover]:
    """Each has its own time in some plants. In the others it depends on the machine and the next part."""

    def time(scale: float) -> int:
        return max(1, round(scale * rng.uniform(0.4, 1.6)))

    if rng.random() < 0.35:
        return [Changeover(time(mean), None, first, second) for first in parts for second in parts if first != second]
    scales = mean * rng.choice([0, 0.5, 1, 1, 1.5, 2], len(groups))
    steps = [(part, group) for part, routing in parts.items() for group, _ in routing if scales[group]]
    times = [time(scales[group]) for _, group in steps]
    return [
        Changeover(minutes, machine, None, part)
        for (part, group), minutes in zip(steps, times, strict=True)
        for machine in groups[group]
    ]


def _orders(rng: np.random.Generator, count: int, groups: list[list[str]], parts: dict[str, Routing]) -> list[Job]:
    names, jobs = list(parts), []
    for number in range(count):
        part, quantity = names[rng.integers(len(names))], float(rng.choice([0.3, 0.5, 1, 1, 1.5, 2]))
        steps = [
            Choice([Operation(machine, max(1, round(quantity * time))) for machine in groups[group]])
            for group, time in parts[part]
        ]
        jobs.append(Job(f"WO-{number + 1}", steps, family=part))
    return jobs


def _dated(rng: np.random.Generator, jobs: list[Job]) -> list[Job]:
    """Due within the days that the busiest machine needs. The material of a few orders comes on a later morning."""
    loads: dict[str, float] = {}
    for step in (step for job in jobs for step in job.operations):
        for machine, time in step.options:
            loads[machine] = loads.get(machine, 0.0) + time / len(step.options)
    days, weights = max(loads.values()) * rng.uniform(0.85, 1.35) / _DAY, _WEIGHTS[rng.integers(len(_WEIGHTS))]
    late_material, dated = float(rng.choice([0, 0.05, 0.3])), []
    for job in jobs:
        day = math.ceil(days * rng.uniform(0.05, 1))
        release = _DAY * int(rng.integers(day))
        if rng.random() >= late_material:
            release = 0
        dated.append(job._replace(release=release, due=_DAY * day, weight=float(rng.choice(weights))))
    return dated


def _limit(rng: np.random.Generator, shop: dict[str, Any], machines: list[str], work: float) -> None:
    shifts, waits, links, buffers, batteries, traffic = rng.random(6) < (0.7, 0.5, 0.5, 0.3, 0.3, 0.25)
    if shifts:
        shop["pauses"] = [Pause(machine, _DAY / 2, _DAY, _DAY) for machine in machines if rng.random() < 0.2]
        for machine in (machine for machine in machines if rng.random() < 0.15):
            start = int(rng.integers(3 * _DAY))
            shop["pauses"].append(Pause(machine, start, start + int(rng.integers(60, _DAY // 2))))
    if waits:
        shop["jobs"] = limiting.with_waits(rng, shop["jobs"], 2 * work, rng.uniform(0.02, 0.1))
    if links:
        shop["jobs"] = limiting.with_links(rng, shop["jobs"], rng.uniform(0.02, 0.1))
    if buffers:
        shop |= limiting.with_buffers(rng, shop["jobs"], machines, (2, 8))
    if batteries:
        shop["battery"] = limiting.battery(rng, shop, (4, 20), (0.2, 0.6))
    if traffic:
        shop["traffic"] = Traffic(0.1)


def _with_setters(
    rng: np.random.Generator, jobs: list[Job], groups: list[list[str]], parts: dict[str, Routing], work: float
) -> dict[str, Any]:
    """Each step of a part has its set-up. Half the groups need a setter for it, and a few share a fixture."""
    needs_setter, twins = rng.random(len(groups)) < 0.5, [n for n, group in enumerate(groups) if len(group) > 1]
    fixtures = {group: f"FX-{number + 1}" for number, group in enumerate(rng.permutation(twins)[:_FIXTURES].tolist())}
    setups, uses = dict[str | None, list[Setup]](), dict[str | None, list[dict[str, int]]]()
    for part, routing in parts.items():
        times = np.ceil(work * rng.uniform(0.15, 0.6, len(routing))).tolist()
        setups[part] = [
            Setup(f"{part}/{step + 1}", time, {limiting.SETTER: 1} if needs_setter[group] else {})
            for step, (time, (group, _)) in enumerate(zip(times, routing, strict=True))
        ]
        uses[part] = [{fixtures[group]: 1} if group in fixtures and rng.random() < 0.4 else {} for group, _ in routing]
    setters = math.ceil(sum(len(group) for group, needs in zip(groups, needs_setter, strict=True) if needs) / 4) or 1
    return {
        "changeovers": (),
        "resources": {limiting.SETTER: setters} | dict.fromkeys(fixtures.values(), 1),
        "jobs": [job._replace(setups=setups[job.family], uses=uses[job.family]) for job in jobs],
    }
