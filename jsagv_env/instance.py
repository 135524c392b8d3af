"""The problem: jobs, stations, a floor and a fleet."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from itertools import groupby
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from .tracks import Track

# Where no job has a due date, each is due this many times its own work and travel after its release.
DUE_DATE_FACTOR = 1.5


class Operation(NamedTuple):
    machine: str
    duration: float


class Job(NamedTuple):
    name: str
    operations: Sequence[Operation]
    release: float = 0.0
    due: float | None = None
    weight: float = 1.0


class Leg(NamedTuple):
    """A trip of a job, with the operations that it feeds; the trip to the sink feeds none."""

    job: int
    operation: int  # index of the first operation fed
    origin: int  # stations, by number
    destination: int
    durations: tuple[float, ...]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
    """An immutable, validated shop. Give ``distances`` (row = from) or ``tracks``."""

    name: str
    stations: tuple[str, ...]
    source: str
    sink: str
    jobs: tuple[Job, ...]
    distances: np.ndarray
    tracks: tuple[Track, ...] | None
    positions: Mapping[str, tuple[float, float]] | None
    agvs: int
    speed: float
    return_trip: bool

    def __init__(
        self,
        *,
        name: str = "shop",
        stations: Sequence[str],
        source: str,
        sink: str,
        jobs: Sequence[Job],
        distances: Sequence[Sequence[float]] | np.ndarray | None = None,
        tracks: Sequence[Track] | None = None,
        positions: Mapping[str, Sequence[float]] | None = None,
        agvs: int = 2,
        speed: float = 1.0,
        return_trip: bool = True,
    ) -> None:
        from . import validation

        stations = validation.stations(stations, source, sink)
        tracks, distances = validation.floor(stations, tracks, distances)
        vars(self).update(
            validation.settings(name, agvs, speed, return_trip),
            stations=stations,
            source=source,
            sink=sink,
            jobs=validation.jobs(jobs, stations, source, sink),
            distances=distances,
            tracks=tracks,
            positions=None if positions is None else MappingProxyType(validation.positions(positions)),
        )
        validation.journeys(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        from .instance_json import instance_from_dict

        return instance_from_dict(data)

    def to_dict(self) -> dict[str, Any]:
        from .instance_json import instance_to_dict

        return instance_to_dict(self)

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some arguments changed."""
        arguments = self._arguments()
        if "distances" in changes or "tracks" in changes:
            arguments.update(distances=None, tracks=None)
        return Instance(**(arguments | changes))

    @cached_property
    def station_number(self) -> Mapping[str, int]:
        return MappingProxyType({station: number for number, station in enumerate(self.stations)})

    @cached_property
    def machines(self) -> tuple[str, ...]:
        """The stations that some route uses."""
        used = {operation.machine for job in self.jobs for operation in job.operations}
        return tuple(station for station in self.stations if station in used)

    @cached_property
    def operation_count(self) -> int:
        return sum(len(job.operations) for job in self.jobs)

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        """Every trip that the jobs need, job by job in route order."""
        number = self.station_number
        legs = []
        for job_number, job in enumerate(self.jobs):
            place, index = number[self.source], 0
            for machine, run in groupby(job.operations, key=lambda operation: operation.machine):
                durations = tuple([operation.duration for operation in run])
                legs.append(Leg(job_number, index, place, number[machine], durations))
                place, index = number[machine], index + len(durations)
            if self.return_trip:
                legs.append(Leg(job_number, index, place, number[self.sink], ()))
        return tuple(legs)

    def distance(self, origin: str, destination: str) -> float:
        return float(self.distances[self.station_number[origin], self.station_number[destination]])

    def due_dates(self, releases: Sequence[float]) -> list[float]:
        """When each job is due, given its release. Beside jobs with a date, one without is never late."""
        if any(job.due is not None for job in self.jobs):
            return [np.inf if job.due is None else job.due for job in self.jobs]
        dues = list(releases)
        for leg in self.legs:
            travel = float(self.distances[leg.origin, leg.destination]) / self.speed
            dues[leg.job] += DUE_DATE_FACTOR * (travel + sum(leg.durations))
        return dues

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that decides the least makespan. Names play no part in it."""
        # Stations count in order of first use, so the order of a chart's rows plays no part either.
        order: dict[int, int] = {}
        for leg in self.legs:
            order.setdefault(leg.origin, len(order))
            order.setdefault(leg.destination, len(order))
        routes = [(leg.job, order[leg.destination], leg.durations) for leg in self.legs]
        travel = self.distances[np.ix_(list(order), list(order))] / self.speed
        content = (routes, [job.release for job in self.jobs], self.agvs, travel.tolist())
        return hashlib.sha256(repr(content).encode()).hexdigest()[:24]

    def digest(self) -> str:
        """A digest of everything, names and due dates included."""
        return hashlib.sha256(repr(self.to_dict()).encode()).hexdigest()[:24]

    def describe(self) -> str:
        def count(number: int, noun: str) -> str:
            return f"{number} {noun}{'' if number == 1 else 's'}"

        return (
            f"{self.name}: {count(len(self.jobs), 'job')}, {count(self.operation_count, 'operation')}, "
            f"{count(len(self.machines), 'machine')}, source {self.source}, sink {self.sink}, "
            f"{count(self.agvs, 'AGV')} at speed {self.speed:g}{'' if self.return_trip else ', no return trip'}"
        )

    def _arguments(self) -> dict[str, Any]:
        arguments = {field.name: getattr(self, field.name) for field in fields(self)}
        if self.tracks is not None:
            arguments["distances"] = None
        if self.positions is not None:
            arguments["positions"] = dict(self.positions)
        return arguments

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Instance) and self.to_dict() == other.to_dict())

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<Instance {self.describe()}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Instance, **self._arguments()), ()

    def __deepcopy__(self, memo: object) -> "Instance":
        return self
