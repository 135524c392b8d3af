"""Streams: a floor, and jobs that arrive on it for ever."""

import dataclasses
import inspect
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from ..formats.loading import load_instance
from ..problem import size_caps
from ..problem.errors import InputError, no_way, real, shown, unknown, whole
from ..problem.floor.table import BY_ARGUMENT
from ..problem.schedules.measures import OBJECTIVES, objective_number
from ..problem.shop.changeovers import Changeover
from ..problem.shop.instance import Instance
from ..problem.shop.jobs import Job, Operation
from ..problem.shop.start import Start
from ..shops.floors import aisle_floor, machine_names

_MOST_JOBS = 10**9
_RUNS_AN_OPERATION = 7  # on the default floor, a mean operation lasts as long as so many loaded runs
_FLOOR_OPTIONS = {*inspect.signature(load_instance).parameters, *BY_ARGUMENT} - {"instance"}


@dataclasses.dataclass(frozen=True, init=False)
class Stream:
    """Jobs that arrive at random, for ever. A range is two whole numbers, between which it draws evenly.

    Parameters
    ----------
    machines, agvs
        How many the shop has.
    utilisation
        The share of their time for which the arriving work keeps the machines busy. It may be above 1.
    operations, options, durations
        The ranges of a job's operations, of an operation's machines, and of its time on any of them.
    due_factor
        A job is due this many times its work after its arrival.
    warm_up, jobs
        The first so many jobs are not measured, and the next so many are.
    gap
        The mean time between two arrivals, in place of ``utilisation``.
    max_jobs
        A run is unstable if the shop fills beyond this.
    weights
        A job's weight is one of these.
    families, changeover
        A job is of one of so many families, named F1, F2 and so on. A machine needs that time between two of them.
    shop
        What ``Stream.like`` draws its jobs from.
    **floor
        Options of ``load_instance``, such as ``layout`` or ``battery``, and limits as ``Instance`` takes them. By
        default the floor is the aisle floor, with a speed at which a mean run takes a seventh of a mean operation.
    """

    machines: int
    agvs: int
    utilisation: float
    operations: tuple[int, int]
    options: tuple[int, int]
    durations: tuple[int, int]
    due_factor: float
    warm_up: int
    jobs: int
    gap: float | None
    max_jobs: int
    weights: tuple[float, ...]
    families: int
    changeover: float
    shop: Instance | None
    floor: Mapping[str, Any] = dataclasses.field(hash=False)

    def __init__(
        self,
        machines: int = 10,
        agvs: int = 3,
        utilisation: float = 0.85,
        operations: Sequence[int] | int = (2, 10),
        options: Sequence[int] | int = (1, 1),
        durations: Sequence[int] | int = (1, 49),
        due_factor: float = 4,
        warm_up: int = 500,
        jobs: int = 2000,
        *,
        gap: float | None = None,
        max_jobs: int = 500,
        weights: Sequence[float] = (1,),
        families: int = 1,
        changeover: float = 0,
        shop: Instance | None = None,
        **floor: Any,
    ) -> None:
        if not isinstance(weights, list | tuple) or not weights:
            raise InputError(f"weights must be a list of numbers, not {shown(weights)}")
        vars(self).update(
            machines=_count(machines, "machines", size_caps.STATIONS - 2),
            agvs=_count(agvs, "AGVs", size_caps.AGVS),
            utilisation=real(utilisation, "the utilisation", positive=True),
            operations=_range(operations, "operations", 1, size_caps.OPTIONS_EACH),
            options=_range(options, "options", 1, min(machines, size_caps.OPTIONS_EACH)),
            durations=_range(durations, "durations", 0, 10**6),
            due_factor=size_caps.time(due_factor, "the due factor"),
            warm_up=whole(warm_up, "warm_up"),
            jobs=_count(jobs, "jobs", _MOST_JOBS - whole(warm_up, "warm_up")),
            gap=None if gap is None else size_caps.time(real(gap, "the gap", positive=True), "the gap"),
            max_jobs=_count(max_jobs, "jobs in the shop", 20 * size_caps.JOBS),
            weights=tuple(size_caps.time(weight, "a weight") for weight in weights),
            families=_count(families, "families", size_caps.JOBS),
            changeover=size_caps.time(changeover, "the changeover"),
            shop=shop,
            floor={name: value for name, value in floor.items() if value is not None},
        )
        for name in self.floor.keys() - _FLOOR_OPTIONS:
            raise unknown("argument", name, [*inspect.signature(Stream).parameters, *_FLOOR_OPTIONS])
        if self.changeover and self.families < 2:
            raise InputError("a changeover needs families=2 or more")
        if not self.mean_work:
            raise InputError("the jobs of a stream must have some work")
        self._expect_workable()

    @classmethod
    def like(cls, shop: Any, **arguments: Any) -> "Stream":
        """A stream on the floor of a ``shop``, whose jobs are drawn evenly from that shop's.

        They keep their routes, waits, weights and families, and come from the source without links. The ``arguments``
        are those of ``Stream`` that say how jobs arrive and are measured, and the options of ``load_instance``.
        """
        timing = ("utilisation", "gap", "due_factor", "warm_up", "jobs", "max_jobs")
        own = {name: arguments.pop(name) for name in timing if name in arguments}
        for name in arguments.keys() & {"operations", "options", "durations", "weights", "families", "changeover"}:
            raise InputError(f"a stream like a shop takes its jobs from that shop, so it has no argument {name}")
        found = _adjusted(shop, arguments)
        return cls(len(found.machines), found.agvs, shop=found, **own)

    def replace(self, **changes: Any) -> "Stream":
        """A copy in which ``changes`` take the place of the arguments of those names."""
        arguments = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        if "utilisation" in changes:
            arguments["gap"] = None
        return Stream(**arguments.pop("floor") | arguments | changes)

    def instance(self, seed: int = 0, jobs: int | None = None) -> Instance:
        """The first ``jobs`` that arrive with a ``seed``, as an ordinary shop; by default to the last measured."""
        from .sampling import first_jobs

        count = _count(self.warm_up + self.jobs if jobs is None else jobs, "jobs", size_caps.JOBS)
        return self.template.replace(name=f"{self.name}-{seed}", jobs=first_jobs(self, whole(seed, "the seed"), count))

    @property
    def name(self) -> str:
        """For tables and messages."""
        return f"like-{self.shop.name}" if self.shop else "stream"

    @cached_property
    def template(self) -> Instance:
        """A shop with the stream's floor and limits. Its jobs stand for those that arrive."""
        if self.shop:
            jobs = [_from_the_source(job) for job in self.shop.jobs]
            bare = self.shop.replace(jobs=jobs, start=Start())
        else:
            bare = self._on_the_aisle_floor()
        return _adjusted(bare, {"agvs": self.agvs, **self.floor})

    @property
    def max_options(self) -> int:
        """The most machines that an operation may use."""
        return self.shop.max_options if self.shop else self.options[1]

    @cached_property
    def mean_work(self) -> float:
        """Of a job, with the shortest of each operation's options."""
        if self.shop:
            return float(np.mean([least_work(job) for job in self.shop.jobs]))
        return float(np.mean(self.operations) * np.mean(self.durations))

    @property
    def mean_gap(self) -> float:
        """The mean time between two arrivals."""
        return self.gap or self.mean_work / (self.utilisation * len(self.template.machines))

    @cached_property
    def mean_trips(self) -> tuple[float, float]:
        """How many trips a mean job has, and how long their loaded runs take together."""
        shop = self.template
        loaded = shop.distances / shop.speed + shop.handling
        np.fill_diagonal(loaded, 0.0)
        if self.shop:
            return len(shop.stops) / len(shop.jobs), sum(map(loaded.item, shop.shortest_trips)) / len(shop.jobs)
        machines = [shop.station_number[name] for name in shop.machines]
        time = loaded[shop.station_number[shop.source], machines].mean()
        if len(machines) > 1:
            between = loaded[np.ix_(machines, machines)].sum() / (len(machines) * (len(machines) - 1))
            time += (np.mean(self.operations) - 1) * between
        if shop.return_trip:
            time += loaded[machines, shop.station_number[shop.sink]].mean()
        return float(np.mean(self.operations) + shop.return_trip), float(time)

    def _on_the_aisle_floor(self) -> Instance:
        route = [Operation(name, 1) for name in machine_names(self.machines)]
        jobs = [Job(f"F{number + 1}", route if not number else route[:1]) for number in range(self.families)]
        changeovers = [Changeover(self.changeover)] if self.changeover else []
        shop = Instance(name=self.name, jobs=jobs, changeovers=changeovers, **aisle_floor(self.machines)._asdict())
        if "layout" in self.floor:
            return shop
        mean_distance = shop.distances.sum() / (len(shop.stations) * (len(shop.stations) - 1))
        return shop.replace(speed=float(f"{_RUNS_AN_OPERATION * mean_distance / np.mean(self.durations):.2g}"))

    def _expect_workable(self) -> None:
        shop = self.template
        if not self.shop:
            used = sorted(shop.station_number[name] for name in {shop.source, shop.sink, *shop.machines})
            for origin, station in product(used, used):
                names = shop.stations[origin], shop.stations[station]
                if np.isinf(shop.distances[origin, station]):
                    raise no_way(f"a stream's AGVs cannot reach {names[1]} from {names[0]}", *names)
                if shop.battery and not shop.reach.covered[origin, station]:
                    raise InputError(f"no full battery covers a trip from {names[0]} to {names[1]}, as a stream needs")
        elif shop.battery and shop.reach.dead_ends:
            raise InputError("a stream needs batteries that can take each job on from each of its machines")
        needed = self.mean_trips[1] / self.mean_gap
        if needed > shop.agvs:
            raise InputError(
                f"the loaded runs of this stream alone need {needed:.3g} AGVs, but it has {shop.agvs}; "
                "give it more AGVs, a higher speed or a lower utilisation"
            )


def least_work(job: Job) -> float:
    return sum(min(option.duration for option in step.options) for step in job.operations)


def _from_the_source(job: Job) -> Job:
    return job._replace(release=0.0, due=None, family=job.kind, at=None, after=(), begun=False)


def _adjusted(shop: Any, options: Mapping[str, Any]) -> Instance:
    """With options of ``load_instance``, and with limits and changeovers as ``Instance`` takes them."""
    own = {
        name: value
        for name, value in options.items()
        if name in (*BY_ARGUMENT, "changeovers") and isinstance(value, tuple | list | Mapping)
    }
    found = load_instance(shop, **{name: value for name, value in options.items() if name not in own})
    return found.replace(**own) if own else found


def _count(value: Any, what: str, most: int) -> int:
    size_caps.at_most(whole(value, f"the number of {what}", least=1), most, what)
    return int(value)


def _range(given: Any, what: str, least: int, most: int) -> tuple[int, int]:
    ends = given if isinstance(given, list | tuple) else (given, given)
    if len(ends) != 2:
        raise InputError(f"{what} must be a range such as (2, 10), not {shown(given)}")
    low, high = (whole(end, what, least=least) for end in ends)
    if not low <= high <= most:
        raise InputError(f"{what} must be a range from low to high, up to {most:,}, not {shown(given)}")
    return low, high


STREAMS: dict[str, dict[str, Any]] = {
    "live-classic": {"agvs": 1, "operations": (10, 10), "layout": "none"},
    "live-agv": {},
    "live-flexible": {"options": (1, 3), "weights": (1, 2, 2, 2, 4), "families": 4, "changeover": 1},
}


def is_stream(given: Any) -> bool:
    """Or the name of one."""
    return isinstance(given, Stream) or (isinstance(given, str) and given in STREAMS)


def stream_or_shop(given: Any, **options: Any) -> Stream | Instance:
    """From a stream, a preset's name or anything that ``load_instance`` takes, with ``options`` for it."""
    options = {name: value for name, value in options.items() if value is not None}
    if isinstance(given, Stream):
        return given.replace(**options) if options else given
    if isinstance(given, str) and given in STREAMS:
        return Stream(**STREAMS[given] | options)
    if isinstance(given, str) and given.lower().startswith("live") and not os.path.exists(given) and "." not in given:
        raise unknown("stream", given, STREAMS)
    for name in options.keys() - _FLOOR_OPTIONS:
        raise InputError(f"{name} is no option of a shop; Stream.like makes a stream of a shop's jobs")
    return load_instance(given, **options)


def expect_objective(source: Stream | Instance, objective: str) -> None:
    if OBJECTIVES[objective_number(objective)] == "makespan" and isinstance(source, Stream):
        raise InputError("a stream never ends, so it has no makespan; use flow_time or tardiness")
