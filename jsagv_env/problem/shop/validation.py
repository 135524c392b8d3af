"""What makes a shop valid. Each function returns its part in the form that ``Instance`` keeps."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from .. import size_caps
from ..errors import InputError, flag, label, no_way, real, shown, unknown, whole
from ..floor.table import BY_JOB_FIELD
from .jobs import Choice, Job, Operation
from .stops import Stop
from .tracks import Track, shortest_distances


def _distinct(names: Sequence[str], what: str) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"two {what} are named {shown(Counter(names).most_common(1)[0][0])}")


def settings(name: Any, agvs: Any, speed: Any, return_trip: Any, load: Any = 0, unload: Any = 0) -> dict[str, Any]:
    size_caps.at_most(whole(agvs, "the number of AGVs", least=1), size_caps.AGVS, "AGVs")
    return {
        "name": label(name, "the shop's name"),
        "agvs": int(agvs),
        "speed": real(speed, "the speed", positive=True),
        "return_trip": flag(return_trip, "return_trip"),
        "load_time": size_caps.time(load, "the load time"),
        "unload_time": size_caps.time(unload, "the unload time"),
    }


def stations(given: Sequence[str], source: Any, sink: Any) -> tuple[str, ...]:
    size_caps.at_most(len(given), size_caps.STATIONS, "stations")
    names = tuple(label(name, "a station") for name in given)
    _distinct(names, "stations")
    for role, name in (("source", source), ("sink", sink)):
        if label(name, f"the {role}") not in names:
            raise unknown(f"{role} station", name, names)
    return names


def jobs(given: Sequence[Job], names: tuple[str, ...], source: str, sink: str) -> tuple[Job, ...]:
    if not len(given):
        raise InputError("the shop has no jobs")
    size_caps.at_most(len(given), size_caps.JOBS, "jobs")
    size_caps.at_most(sum(len(job.operations) for job in given), size_caps.OPERATIONS, "operations")
    options = sum(len(step.options) if isinstance(step, Choice) else 1 for job in given for step in job.operations)
    size_caps.at_most(options, size_caps.OPTIONS, "options")
    machines = set(names) - {source, sink}

    def operation(machine: Any, duration: Any) -> Operation:
        if not isinstance(machine, str) or machine not in machines:
            if machine in (source, sink):
                raise InputError(f"{machine} is the source or the sink, so it cannot be a machine")
            raise unknown("machine", machine, sorted(machines))
        return Operation(str(machine), size_caps.time(duration, "the duration"))

    def step(job: str, index: int, given: Any) -> Operation | Choice:
        try:
            return (
                _choice([operation(*each) for each in given.options])
                if isinstance(given, Choice)
                else operation(*given)
            )
        except InputError as error:
            raise InputError(f"job {job}, operation {index}: {error}") from None

    checked = []
    for job in given:
        name = label(job.name, "a job's name")
        if not len(job.operations):
            raise InputError(f"job {name} has no operations")
        if job.at is not None and label(job.at, f"the place of job {name}") not in names:
            raise InputError(f"job {name} is at an {unknown('station', job.at, names)}")
        checked.append(
            Job(
                name,
                tuple([step(name, index, each) for index, each in enumerate(job.operations)]),
                size_caps.time(job.release, f"the release of job {name}"),
                None if job.due is None else size_caps.time(job.due, f"the due date of job {name}", signed=True),
                size_caps.time(job.weight, f"the weight of job {name}"),
                None if job.family in (None, name) else label(job.family, f"the family of job {name}"),
                None if job.at in (None, source) else str(job.at),
                **{
                    field: limit.checked_in_job(job)
                    for field, limit in BY_JOB_FIELD.items()
                    if getattr(job, field) is not Job._field_defaults[field]
                },
            )
        )
    _distinct([job.name for job in checked], "jobs")
    return tuple(checked)


def _choice(options: list[Operation]) -> Operation | Choice:
    if not options:
        raise InputError("it has no option; it needs at least one machine")
    size_caps.at_most(len(options), size_caps.OPTIONS_EACH, "options for one operation")
    machine, count = Counter(option.machine for option in options).most_common(1)[0]
    if count > 1:
        raise InputError(f"{machine} stands twice among its options")
    return Choice(tuple(options)) if len(options) > 1 else options[0]


def floor(names: tuple[str, ...], tracks: Any, distances: Any) -> tuple[tuple[Track, ...] | None, np.ndarray]:
    if (tracks is None) == (distances is None):
        raise InputError("a shop needs either distances or tracks, and not both")
    if tracks is None:
        return None, _matrix(names, distances)
    size_caps.at_most(len(tracks), size_caps.TRACKS, "tracks")
    checked = tuple(_track(number, *track) for number, track in enumerate(tracks))
    return checked, shortest_distances(checked, names)


def _track(number: int, origin: Any, destination: Any, length: Any, two_way: Any = False) -> Track:
    try:
        ends = label(origin, "its start"), label(destination, "its end")
        return Track(*ends, size_caps.time(length, "its length"), flag(two_way, "two_way"))
    except InputError as error:
        raise InputError(f"track {number}: {error}") from None


def _matrix(names: tuple[str, ...], rows: Any) -> np.ndarray:
    size = len(names)
    rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
    if not isinstance(rows, list | tuple) or len(rows) != size:
        raise InputError(f"the distances need {size} rows, one for each station")
    matrix = np.empty((size, size))
    for number, (origin, row) in enumerate(zip(names, rows, strict=True)):
        if not isinstance(row, list | tuple | np.ndarray) or len(row) != size:
            raise InputError(f"the distances are ragged: the row of {origin} needs {size} entries")
        matrix[number] = [
            size_caps.time(value, f"the distance from {origin} to {name}")
            for name, value in zip(names, row, strict=True)
        ]
        if matrix[number, number]:
            raise InputError(f"the distance from {origin} to itself must be 0, not {row[number]}")
    matrix.flags.writeable = False
    return matrix


def positions(given: Any) -> dict[str, tuple[float, float]]:
    if not isinstance(given, Mapping):
        raise InputError("positions must map names to [x, y]")
    checked = {}
    for name, point in given.items():
        what = f"the position of {label(name, 'a name in positions')}"
        if not isinstance(point, list | tuple | np.ndarray) or len(point) != 2:
            raise InputError(f"{what} must be [x, y], not {shown(point)}")
        checked[name] = (real(point[0], what, signed=True), real(point[1], what, signed=True))
    return checked


def journeys(shop: Any) -> None:
    """Every trip, and every empty run that a schedule may need, must have a path."""
    names, reachable = shop.stations, np.isfinite(shop.distances)
    if float(shop.distances[reachable].max()) > size_caps.TIME * shop.speed:
        raise InputError(f"at speed {shop.speed:g} a travel time is above the limit of {size_caps.TIME:g}")
    if reachable.all():
        return
    pickups, drops = set[int](), set[int]()
    distinct: dict[Any, Stop] = {(stop.origins, stop.stations): stop for stop in reversed(shop.stops)}
    for stop in reversed(distinct.values()):
        for origin, station in product(stop.origins, stop.stations):
            if not reachable[origin, station]:
                job = shop.jobs[stop.job].name
                raise no_way(
                    f"job {job} cannot reach {names[station]} from {names[origin]}", names[origin], names[station]
                )
            if origin != station:
                pickups.add(origin)
                drops.add(station)
    ends, starts = sorted(drops), sorted(pickups)
    for end, start in np.argwhere(~reachable[np.ix_(ends, starts)]) if len(shop.jobs) > 1 else ():
        origin, goal = names[ends[end]], names[starts[start]]
        raise no_way(f"an AGV that has delivered to {origin} cannot reach {goal} for another job", origin, goal)
    for agv, (at, _) in enumerate(shop.agv_starts):
        for start in np.flatnonzero(~reachable[shop.station_number[at], starts]):
            raise no_way(f"AGV {agv} cannot reach {names[starts[start]]} from {at}", at, names[starts[start]])
