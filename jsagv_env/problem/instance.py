"""The problem: jobs, stations, a floor and a fleet."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from itertools import groupby
from types import MappingProxyType
from typing import Any

import numpy as np

from . import instance_json, validation
from .parts import Job, Leg
from .parts import Operation as Operation
from .tracks import Track

# Where no job has a due date, each is due this many times its own work and travel after its release.
DUE_DATE_FACTOR = 1.5


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
    """An immutable, validated shop.

    Parameters
    ----------
    name
        For reports. It plays no part in any result.
    stations
        The names of the source, the sink and the machines.
    source, sink
        Where jobs and AGVs start, and where finished jobs go. They may be one station; neither is a machine.
    jobs
        The work to be done.
    distances
        A row for each station of origin, in the order of ``stations``. It is used exactly as given.
    tracks
        In place of ``distances``: a network on which AGVs take the shortest path.
    positions
        ``(x, y)`` by name of station or junction, for pictures.
    agvs
        The number of AGVs.
    speed
        Distance per unit of time, loaded or empty.
    return_trip
        Whether a job is finished at the sink, or already with its last operation.
    """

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
        validation.journeys(stations, distances, self.speed, self.jobs, source, sink if return_trip else None)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """The shop that ``data`` describes, in the form that ``to_dict`` gives."""
        return cls(**instance_json.arguments_from(data))

    def to_dict(self) -> dict[str, Any]:
        """The shop in the format ``jsagv-instance``, ready for ``json.dump``."""
        return instance_json.to_data(self._arguments())

    def replace(self, **changes: Any) -> "Instance":
        """A copy in which ``changes`` take the place of the arguments of those names."""
        arguments = self._arguments()
        if "distances" in changes or "tracks" in changes:
            arguments.update(distances=None, tracks=None)
        return Instance(**(arguments | changes))

    @cached_property
    def station_number(self) -> Mapping[str, int]:
        """Each station's place in ``stations``, by name."""
        return MappingProxyType({station: number for number, station in enumerate(self.stations)})

    @cached_property
    def machines(self) -> tuple[str, ...]:
        """The stations that some route uses."""
        used = {operation.machine for job in self.jobs for operation in job.operations}
        return tuple(station for station in self.stations if station in used)

    @cached_property
    def operation_count(self) -> int:
        """Of all jobs together."""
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
        """From the station named ``origin`` to that named ``destination``."""
        return float(self.distances[self.station_number[origin], self.station_number[destination]])

    def due_dates(self, releases: Sequence[float]) -> list[float]:
        """When each job is due, given the ``releases``. Beside jobs with a date, one without is never late."""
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
        """The shop's sizes and settings in one line."""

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
