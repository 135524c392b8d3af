"""Schedules, and the formats ``jsagv-schedule/1``, ``/2`` and ``/3``."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, ClassVar

from ..errors import InputError, label, real, whole
from ..json_fields import expect_format, items, plain, record
from .decisions import Decisions

FORMAT, LATER_FORMAT, CHANGEOVERS_FORMAT = "jsagv-schedule/1", "jsagv-schedule/2", "jsagv-schedule/3"
Resource = str | int  # a machine's name, or an AGV's number


@dataclass(frozen=True, slots=True)
class ScheduledOperation:
    job: int
    index: int
    machine: str
    start: float
    end: float
    factor: float = 1.0  # true duration ÷ planned duration
    overrun: float = 0.0  # the work that it was reported to need beyond that; below 0 if it needed less


@dataclass(frozen=True, slots=True)
class Trip:
    """An AGV sets off empty at ``depart``, loads at ``origin`` at ``pickup``, and unloads at ``arrive``."""

    job: int
    index: int
    agv: int
    origin: str
    destination: str
    depart: float
    pickup: float
    arrive: float
    empty_factor: float = 1.0
    loaded_factor: float = 1.0


@dataclass(frozen=True, slots=True)
class EmptyRun:
    """A run towards a job whose trip was then decided anew, after a breakdown."""

    agv: int
    destination: str
    depart: float
    arrive: float
    empty_factor: float = 1.0


@dataclass(frozen=True, slots=True)
class Breakdown:
    """A time in which a machine or an AGV (one of the two is given) stands still."""

    start: float
    end: float
    machine: str | None = None
    agv: int | None = None

    @property
    def resource(self) -> Resource:
        """The machine's name, or the AGV's number."""
        return self.machine or "" if self.agv is None else self.agv


@dataclass(frozen=True, slots=True)
class Arrival:
    """A job that became known only at ``time``."""

    job: int
    time: float


@dataclass(frozen=True, slots=True)
class Cancellation:
    """From that ``time`` on, nothing of a job begins. It leaves the floor when it is through what has begun."""

    job: int
    time: float


@dataclass(frozen=True, slots=True)
class Charge:
    """An AGV sets off for a charger at ``depart``, and is plugged in there from ``start`` to ``end``."""

    agv: int
    station: str
    depart: float
    start: float
    end: float
    empty_factor: ClassVar[float] = 1.0


@dataclass(frozen=True, slots=True)
class Drive:
    """An AGV is on the track between two points, from when it ``enter``s until it ``leave``s."""

    agv: int
    origin: str
    destination: str
    enter: float
    leave: float


@dataclass(frozen=True, slots=True)
class ScheduledChangeover:
    """A machine changes over for the operation of that ``job`` and ``index``."""

    job: int
    index: int
    start: float
    end: float


Entry = ScheduledOperation | Trip
_LISTS: dict[str, Any] = {
    "operations": ScheduledOperation,
    "trips": Trip,
    "empty_runs": EmptyRun,
    "breakdowns": Breakdown,
    "arrivals": Arrival,
    "charges": Charge,
    "drives": Drive,
    "cancelled": Cancellation,
    "changeovers": ScheduledChangeover,
}
_KEYS = {"origin": "from", "destination": "to"}


@dataclass(frozen=True, repr=False)
class Schedule:
    """The times of all operations and trips of a shop.

    Parameters
    ----------
    instance
        The shop's name.
    makespan
        When the last job is finished.
    operations, trips
        The machines' work and the AGVs'. Jobs, their operations and AGVs are numbered from 0.
    empty_runs, breakdowns, arrivals
        What went wrong in the shop, if anything did.
    charges, drives
        For a shop with batteries, when AGVs charge; and for one with traffic, every track that they drive.
    cancelled
        The jobs that were given up, which count in no objective but the makespan.
    changeovers
        Those whose times were decided. Any other begins as soon as its machine is free.
    decisions
        What the method that made it decided, in its order, so that later methods can go on from there. They are no
        part of the format ``jsagv-schedule``, and they no longer count once a trip or an operation is changed.
    """

    instance: str
    makespan: float
    operations: tuple[ScheduledOperation, ...]
    trips: tuple[Trip, ...]
    empty_runs: tuple[EmptyRun, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()
    arrivals: tuple[Arrival, ...] = ()
    charges: tuple[Charge, ...] = ()
    drives: tuple[Drive, ...] = ()
    cancelled: tuple[Cancellation, ...] = ()
    changeovers: tuple[ScheduledChangeover, ...] = ()
    decisions: Decisions | None = field(default=None, compare=False)

    @property
    def knows_its_decisions(self) -> bool:
        """Whether it has ``decisions``, and they are those of its present trips and operations."""
        if self.decisions is None:
            return False
        return set(map(id, self.decisions.order)) == {*map(id, self.operations), *map(id, self.trips)}

    @property
    def disturbed(self) -> bool:
        """Whether it records anything that departs from the instance's plan."""
        return bool(
            self.empty_runs
            or self.breakdowns
            or self.arrivals
            or self.records_replans
            or any(operation.factor != 1 for operation in self.operations)
            or any(trip.empty_factor != 1 or trip.loaded_factor != 1 for trip in self.trips)
        )

    @property
    def records_replans(self) -> bool:
        """Whether it has an overrun, a cancelled job, or a job that was carried on from a machine that was down."""
        carried_on = len({(trip.job, trip.index) for trip in self.trips}) < len(self.trips)
        return carried_on or bool(self.cancelled) or any(operation.overrun for operation in self.operations)

    def to_dict(self) -> dict[str, Any]:
        """The schedule in the format ``jsagv-schedule``, ready for ``json.dump``."""
        version = LATER_FORMAT if self.charges or self.drives or self.records_replans else FORMAT
        if self.changeovers:
            version = CHANGEOVERS_FORMAT
        data: dict[str, Any] = {"format": version, "instance": self.instance, "makespan": plain(self.makespan)}
        for name in _LISTS:
            if getattr(self, name) or name in ("operations", "trips"):
                data[name] = [_entry_to_dict(entry) for entry in getattr(self, name)]
        return data

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Schedule":
        """The schedule that ``data`` describes, in the form that ``to_dict`` gives.

        It is not checked for feasibility.
        """
        expect_format(data, FORMAT, LATER_FORMAT, CHANGEOVERS_FORMAT)
        record(data, "the schedule", ("makespan", "operations", "trips"), ("format", "instance", *_LISTS))
        lists: dict[str, Any] = {name: _entries(kind, data.get(name, ()), name) for name, kind in _LISTS.items()}
        name = label(data.get("instance", "shop"), "the schedule's instance")
        return cls(name, real(data["makespan"], "the makespan", signed=True), **lists)

    def __repr__(self) -> str:
        sizes = f"{len(self.operations)} operations, {len(self.trips)} trips"
        return f"<Schedule of {self.instance}: makespan {self.makespan:g}, {sizes}>"


def _entry_to_dict(entry: Any) -> dict[str, Any]:
    return {
        _KEYS.get(each.name, each.name): plain(value) if isinstance(value, float) else value
        for each in fields(entry)
        if (value := getattr(entry, each.name)) != each.default
    }


def _entries(kind: Any, data: Any, what: str) -> tuple[Any, ...]:
    by_key = {_KEYS.get(each.name, each.name): each for each in fields(kind)}
    required = [key for key, each in by_key.items() if each.default is MISSING]

    def value(key: str, given: Any) -> Any:
        # Negative times are left for the checker to name.
        if by_key[key].type is float:
            return real(given, key, signed=True)
        return whole(given, key, least=-(2**31)) if key in ("job", "index", "agv") else label(given, key)

    entries = []
    for number, entry in enumerate(items(data, what)):
        record(entry, f"{what}[{number}]", required, list(by_key))
        try:
            entries.append(kind(**{by_key[key].name: value(key, given) for key, given in entry.items()}))
        except InputError as error:
            raise InputError(f"{what}[{number}]: {error}") from None
    return tuple(entries)
