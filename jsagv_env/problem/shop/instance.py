"""The problem: jobs, stations, a floor and a fleet."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from itertools import product
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np

from .. import units
from ..errors import InputError, unknown, whole
from ..floor.batteries import Battery, plugs_of
from ..floor.buffers import places_of
from ..floor.limit import Site
from ..floor.links import link_order, links_of
from ..floor.pauses import Pause, Rota
from ..floor.reach import Reach, reach_of
from ..floor.resources import scarce_resources_of
from ..floor.table import BY_ARGUMENT, LIMITS, stripped
from ..floor.traffic import Traffic
from ..floor.working_days import WorkingDays, days_off_of
from ..schedules.holds import Hold
from ..schedules.schedule import Charge, Drive
from . import instance_json, validation
from .calendar import Calendar
from .changeovers import Changeover, ChangeoverIndex, checked_changeovers
from .description import described
from .fingerprint import digest_of, fingerprint_of
from .jobs import Job, Leg
from .jobs import Operation as Operation
from .orders import orders_among
from .start import MachineStart, Start, checked_start
from .stops import Stop, stops_of
from .tooling import Tooling
from .tracks import Track

# Where no job has a due date, each is due this many times its own work and travel after its release.
DUE_DATE_FACTOR = 1.5


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
    """A shop. It is validated when it is made, and never changes afterwards.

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
    load_time, unload_time
        Both lie inside every trip.
    changeovers
        A list of ``Changeover``: what machines need between jobs of different families.
    start
        A ``Start``, for a shop that is already running.
    time_unit, calendar
        "s", "min", "h" or "d", and a ``Calendar``: for reading and showing times. No schedule depends on them.
    pauses
        A list of ``Pause``: the times at which machines do not work.
    buffers
        By machine, how many jobs it holds beside the one that it works on. Other machines have no limit.
    battery
        A ``Battery``, if the AGVs must charge.
    traffic
        A ``Traffic``, if the AGVs cannot drive through each other. It needs ``tracks``.
    working_days
        ``WorkingDays``, if some waits count those.
    resources
        By name, how many there are of each operator, fixture or tool that operations and set-ups use.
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
    load_time: float
    unload_time: float
    changeovers: tuple[Changeover, ...]
    start: Start
    time_unit: str | None
    calendar: Calendar | None
    pauses: tuple[Pause, ...]
    buffers: Mapping[str, int]
    battery: Battery | None
    traffic: Traffic | None
    working_days: WorkingDays | None
    resources: Mapping[str, float]
    # By name of limit: what earlier work still holds. Only a shop within a replan has any.
    earlier: ClassVar[Mapping[str, Any]] = MappingProxyType({})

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
        load_time: float = 0.0,
        unload_time: float = 0.0,
        changeovers: Sequence[Changeover | Mapping[str, Any]] = (),
        start: Start | Mapping[str, Any] | None = None,
        time_unit: str | None = None,
        calendar: Calendar | Mapping[str, Any] | None = None,
        pauses: Sequence[Pause | Mapping[str, Any]] = (),
        buffers: Mapping[str, int] | None = None,
        battery: Battery | Mapping[str, Any] | None = None,
        traffic: Traffic | Mapping[str, Any] | bool | None = None,
        working_days: WorkingDays | Mapping[str, Any] | None = None,
        resources: Mapping[str, float] | None = None,
    ) -> None:
        stations = validation.stations(stations, source, sink)
        tracks, distances = validation.floor(stations, tracks, distances)
        settings = validation.settings(name, agvs, speed, return_trip, load_time, unload_time)
        machines = set(stations) - {source, sink}
        if calendar is not None and time_unit is None:
            raise InputError("a calendar needs a time_unit")
        vars(self).update(
            settings,
            stations=stations,
            source=source,
            sink=sink,
            jobs=validation.jobs(jobs, stations, source, sink),
            distances=distances,
            tracks=tracks,
            positions=None if positions is None else MappingProxyType(validation.positions(positions)),
            changeovers=checked_changeovers(changeovers, machines),
            start=checked_start(start, stations, machines, source, settings["agvs"]),
            time_unit=None if time_unit is None else units.time_unit(time_unit),
            calendar=None if calendar is None else Calendar.of(calendar),
        )
        given = {
            "pauses": pauses,
            "buffers": buffers,
            "battery": battery,
            "traffic": traffic,
            "working_days": working_days,
            "resources": resources,
        }
        site = Site(stations, machines, tracks)
        for argument, limit in BY_ARGUMENT.items():
            vars(self)[argument] = limit.absent if given[argument] is None else limit.checked(given[argument], site)
        validation.journeys(self)
        for limit in LIMITS.values():
            limit.expect_known(self)
        for present in self.limits:
            LIMITS[present].expect_workable(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """The shop that ``data`` describes, in the form that ``to_dict`` gives."""
        return cls(**instance_json.arguments_from(data))

    def to_dict(self) -> dict[str, Any]:
        """The shop in the format ``jsagv-instance``, ready for ``json.dump``."""
        return instance_json.to_data(self._arguments())

    def replace(self, **changes: Any) -> "Instance":
        """A copy in which ``changes`` take the place of the arguments of those names.

        A smaller fleet drops the last entries of ``start.agvs``.
        """
        arguments = self._arguments()
        fleet = whole(changes.get("agvs", self.agvs), "the number of AGVs", least=1)
        arguments["start"] = self.start._replace(agvs=self.start.agvs[:fleet])
        if "distances" in changes or "tracks" in changes:
            arguments.update(distances=None, tracks=None)
        return Instance(**(arguments | changes))

    def without_limits(self, names: Iterable[str] | None = None) -> "Instance":
        """The same shop with none of its ``limits``, or without those of some ``names``."""
        names = list(LIMITS if names is None else names)
        for name in names:
            if name not in LIMITS:
                raise unknown("limit", name, LIMITS)
        return self.replace(**stripped(self, names))

    @cached_property
    def limits(self) -> tuple[str, ...]:
        """The names of the limits that can hold up its work, such as "pauses", "links" or "traffic"."""
        return tuple(name for name, limit in LIMITS.items() if limit.holds_up(self))

    @cached_property
    def fleet_limits(self) -> tuple[str, ...]:
        """Those of its ``limits`` that change how AGVs drive: "batteries" and "traffic"."""
        return tuple(name for name in self.limits if LIMITS[name].of_fleet)

    @cached_property
    def booked_limits(self) -> tuple[str, ...]:
        """Those of its ``limits`` under which a trip takes something ahead, such as a place, a plug or a track."""
        return tuple(name for name in self.limits if LIMITS[name].is_booked)

    @cached_property
    def plugs(self) -> Mapping[str, int]:
        """For each station with a charger, how many AGVs can charge there at once."""
        return MappingProxyType(plugs_of(self.battery, self.source, self.agvs) if self.battery else {})

    @cached_property
    def reach(self) -> Reach:
        """Where AGVs can get to with their batteries."""
        return reach_of(self)

    @cached_property
    def first_levels(self) -> tuple[float, ...]:
        """For each AGV, how long it can drive at the start. Without batteries that is infinite."""
        shares = [agv.charge for agv in self.start.agvs] + [1.0] * (self.agvs - len(self.start.agvs))
        return tuple(self.battery.level_at(share) if self.battery else np.inf for share in shares)

    @property
    def clearance(self) -> float:
        """How long a junction stays closed after an AGV has left it; 0 without traffic."""
        return self.traffic.clearance or 1 / self.speed if self.traffic else 0.0

    def earlier_movements(self) -> tuple[Sequence[Charge], Sequence[Drive]]:
        """The charges and drives of earlier work that are not over. Only a shop within a replan has any."""
        return self.earlier.get("batteries", ()), self.earlier.get("traffic", ())

    def earlier_holds(self) -> Sequence[Hold]:
        """What earlier work still holds of the resources. Only a shop within a replan has any."""
        return self.earlier.get("resources", ()) if self.resources else ()

    @cached_property
    def scarce_resources(self) -> Mapping[str, float]:
        """Those of its ``resources`` that can run short."""
        return MappingProxyType(scarce_resources_of(self))

    @cached_property
    def rotas(self) -> Mapping[str, Rota]:
        """The pauses of each machine that has some, without their overlaps."""
        own: dict[str, list[Pause]] = {name: [] for name in self.machines}
        for pause in self.pauses:
            if pause.machine in own and pause.start < pause.end:
                own[pause.machine].append(pause)
        return MappingProxyType({name: Rota.of(pauses) for name, pauses in own.items() if pauses})

    @cached_property
    def days_off(self) -> Rota:
        """The times in which a wait that counts working days rests."""
        return days_off_of(self.working_days)

    def ready_after(self, job: int, index: int, end: float) -> float:
        """When a ``job`` is through the wait after the operation with that ``index`` and ``end``."""
        own = self.jobs[job]
        if index in own.day_waits and own.wait_after(index):
            return self.days_off.work_ends(end, own.wait_after(index))
        return end + own.wait_after(index)

    @cached_property
    def links(self) -> tuple[tuple[int, ...], ...]:
        """For each job, the numbers of the jobs that it waits for."""
        return links_of(self.jobs)

    @cached_property
    def link_order(self) -> tuple[int, ...]:
        """The jobs' numbers, sorted so that each comes after those that it waits for."""
        return link_order(self.jobs, self.links)

    @cached_property
    def places(self) -> Mapping[str, int]:
        """How many jobs each machine can hold. A machine that can never be full is left out."""
        return MappingProxyType(places_of(self))

    def leaving(self, machine: str) -> Sequence[float]:
        """When jobs of earlier work leave a ``machine``. Only a shop within a replan has any."""
        return self.earlier.get("buffers", {}).get(machine, ())

    def wait_after(self, stop: Stop) -> float:
        """How long a job stays after the work of a ``stop``."""
        return self.jobs[stop.job].wait_after(stop.operation + len(stop.durations[0]) - 1) if stop.durations[0] else 0.0

    @cached_property
    def station_number(self) -> Mapping[str, int]:
        """Each station's place in ``stations``, by name."""
        return MappingProxyType({station: number for number, station in enumerate(self.stations)})

    @cached_property
    def inner_stations(self) -> tuple[str, ...]:
        """All but the source and the sink: the ``machines``, and those that no route uses."""
        return tuple(station for station in self.stations if station not in (self.source, self.sink))

    @cached_property
    def machines(self) -> tuple[str, ...]:
        """The stations that some route uses, or may use."""
        used = {option.machine for options in self._open_options() for option in options}
        return tuple(station for station in self.stations if station in used)

    @cached_property
    def orders(self) -> Mapping[str, tuple[int, ...]]:
        """By name of order, the numbers of its jobs. Those named like "WO-1 (2/3)" are the loads of one order."""
        return MappingProxyType(orders_among(job.name for job in self.jobs))

    @property
    def has_loads(self) -> bool:
        """Whether some order travels as several jobs."""
        return len(self.orders) < len(self.jobs)

    @cached_property
    def operation_count(self) -> int:
        """The number of operations of all jobs together."""
        return sum(len(job.operations) for job in self.jobs)

    @cached_property
    def max_options(self) -> int:
        """The most machines that one operation may choose from."""
        return max(map(len, self._open_options()), default=1)

    @cached_property
    def has_due_dates(self) -> bool:
        """Whether any job has a due date."""
        return any(job.due is not None for job in self.jobs)

    @cached_property
    def stops(self) -> tuple[Stop, ...]:
        """The stops of all jobs. A stop is a visit to a machine or to the sink, and a trip may lead to it."""
        ends = self.source, self.sink if self.return_trip else None
        return tuple([stop for n, job in enumerate(self.jobs) for stop in stops_of(n, job, self.station_number, *ends)])

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        """Every trip that the jobs need, job by job in route order. A shop with a choice has only ``stops``."""
        if self.max_options > 1:
            raise InputError(f"{self.name} has a choice of machines, so its trips depend on the schedule")
        return tuple(
            Leg(job, index, origin, station, durations)
            for job, index, (origin,), (station,), (durations,) in self.stops
            if origin != station
        )

    @property
    def handling(self) -> float:
        """The time to load and unload, in every trip."""
        return self.load_time + self.unload_time

    @cached_property
    def agv_starts(self) -> tuple[tuple[str, float], ...]:
        """For every AGV, where and when it is first available."""
        given = [(at or self.source, free) for at, free in self.start.agvs]
        return (*given, *[(self.source, 0.0)] * (self.agvs - len(given)))

    def machine_start(self, machine: str) -> MachineStart:
        """When a ``machine`` is first available, and what it is set up for."""
        return self.start.machines.get(machine, MachineStart())

    def changeover(self, machine: str, before: str | None, after: str) -> float:
        """The time that a ``machine`` needs from the family ``before``, if any, to the family ``after``."""
        return self._changeover_index.time(machine, before, after)

    @property
    def changes_over(self) -> bool:
        """Whether it has changeovers or set-ups."""
        return bool(self.changeovers) or "set-ups" in self.limits

    @property
    def longest_changeover(self) -> float:
        """None takes longer, with its set-up."""
        setups = (setup.time for job in self.jobs for own in job.setups for setup in own)
        return max((entry.time for entry in self.changeovers), default=0.0) + max(setups, default=0.0)

    def changeover_between(self, machine: str, before: Tooling, after: Tooling) -> float:
        """The time that a ``machine`` needs from the tooling ``before`` to that ``after``, with any set-up."""
        setup = after.setup_after(before, machine)
        return self.changeover(machine, before.family, after.family or "") + (setup.time if setup else 0.0)

    def first_changeover(self, machine: str, after: str) -> float:
        """The time that a ``machine`` needs if its first job is of the family ``after``."""
        return self.changeover(machine, self.machine_start(machine).family, after)

    def distance(self, origin: str, destination: str) -> float:
        """The distance from the station named ``origin`` to the one named ``destination``."""
        return float(self.distances[self.station_number[origin], self.station_number[destination]])

    def empty_time(self, origin: str, destination: str) -> float:
        """The time of an empty run from ``origin`` to ``destination``."""
        return self.distance(origin, destination) / self.speed

    def loaded_time(self, origin: str, destination: str) -> float:
        """The time of a loaded run from ``origin`` to ``destination``, with loading and unloading."""
        return self.empty_time(origin, destination) + self.handling

    @cached_property
    def shortest_trips(self) -> tuple[tuple[int, int], ...]:
        """For each of the ``stops``, the two stations of its shortest trip; one station twice if the job may stay."""
        found: dict[Any, tuple[int, int]] = {}
        for _, _, origins, stations, _ in self.stops:
            if (origins, stations) not in found:
                ways = product(origins, stations)
                found[origins, stations] = min(ways, key=lambda way: (way[0] != way[1], self.distances.item(way)))
        return tuple([found[stop.origins, stop.stations] for stop in self.stops])

    def due_dates(self, releases: Sequence[float]) -> list[float]:
        """When each job is due, given the ``releases``. If only some jobs have a date, the others are never due."""
        if self.has_due_dates:
            return [np.inf if job.due is None else job.due for job in self.jobs]
        dues = list(releases)
        for stop, (origin, station) in zip(self.stops, self.shortest_trips, strict=True):
            travel = self.distances.item(origin, station) / self.speed + self.handling if origin != station else 0.0
            dues[stop.job] += DUE_DATE_FACTOR * (travel + min(map(sum, stop.durations)) + self.wait_after(stop))
        return dues

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that decides the least makespan. Names play no part in it."""
        return fingerprint_of(self)

    def digest(self) -> str:
        """A digest of everything, names and due dates included."""
        return digest_of(self.to_dict())

    def describe(self) -> str:
        """The shop in a few plain sentences, on one line."""
        return described(self)

    @cached_property
    def _changeover_index(self) -> ChangeoverIndex:
        return ChangeoverIndex(self.changeovers)

    def _open_options(self) -> Iterator[Sequence[Operation]]:
        for job in self.jobs:
            if job.pins:
                yield from map(job.open_options, range(len(job.operations)))
            else:
                yield from (step.options for step in job.operations)

    def _arguments(self) -> dict[str, Any]:
        arguments = {field.name: getattr(self, field.name) for field in fields(self)}
        if self.tracks is not None:
            arguments["distances"] = None
        arguments["start"] = self.start._replace(machines=dict(self.start.machines))
        return {name: dict(value) if type(value) is MappingProxyType else value for name, value in arguments.items()}

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Instance) and self.to_dict() == other.to_dict())

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {len(self.jobs)} jobs, {len(self.machines)} machines, {self.agvs} AGVs>"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Instance, **self._arguments()), ()

    def __deepcopy__(self, memo: object) -> "Instance":
        return self
