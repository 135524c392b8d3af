"""What the readers take and give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from ...problem.shop.instance import Job
from ...problem.shop.tracks import Track
from ..files import PathLike


class Whereabouts(NamedTuple):
    """An order is at a ``machine``, and is through its lead time there when it is ``ready``."""

    machine: str
    ready: datetime | None


class ReadOptions(NamedTuple):
    """How files are read.

    Parameters
    ----------
    source, sink, depot, encoding, columns, format, first_machine, pick, orders, machines, changeovers
        As ``load_instance`` takes them.
    metric, vehicle, start, shifts, dates, time_unit, downtimes, holidays, settings, priority, accept, strict
        Likewise.
    resources, setups, overtime, pins
        Likewise.
    previous
        Where an earlier plan has each order before each of its steps, by the names of both.
    """

    source: str | None = None
    sink: str | None = None
    depot: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] | str | None = None
    format: str | None = None
    first_machine: int | None = None
    pick: str | int | None = None
    orders: PathLike | None = None
    machines: PathLike | None = None
    changeovers: PathLike | None = None
    metric: str | None = None
    vehicle: str | None = None
    start: datetime | str | None = None
    shifts: str | None = None
    dates: str | None = None
    time_unit: str | None = None
    downtimes: PathLike | None = None
    holidays: PathLike | None = None
    settings: PathLike | None = None
    priority: str | None = None
    accept: Sequence[str] | str | None = None
    strict: bool | None = None
    previous: Mapping[tuple[str, str], Whereabouts] | None = None
    resources: PathLike | None = None
    setups: str | None = None
    overtime: PathLike | None = None
    pins: PathLike | None = None


class _Names(NamedTuple):
    part: str | None
    quantity: float | None
    steps: tuple[str, ...]


class JobLabel(_Names):
    """What the tables say of a job beyond the shop: its ``part``, its ``quantity``, and its ``steps``' names.

    Steps may also have ``descriptions``, and for each option the part of its duration that is ``setups``. The
    lead times with the indices ``in_days`` were given in days. The ``release`` and ``due`` are the typed dates.
    """

    # These stand beside the tuple, which programs unpack as three values.
    descriptions: tuple[str, ...] = ()
    setups: tuple[tuple[float, ...], ...] = ()
    in_days: tuple[int, ...] = ()
    release: datetime | None = None
    due: datetime | date | None = None  # a day without a time counts to its end

    def __new__(
        cls,
        part: str | None = None,
        quantity: float | None = None,
        steps: tuple[str, ...] = (),
        descriptions: tuple[str, ...] = (),
        setups: tuple[tuple[float, ...], ...] = (),
        in_days: tuple[int, ...] = (),
        release: datetime | None = None,
        due: datetime | date | None = None,
    ) -> "JobLabel":
        label = super().__new__(cls, part, quantity, steps)
        label.descriptions, label.setups, label.in_days = descriptions, setups, in_days
        label.release, label.due = release, due
        return label

    @property
    def deadline(self) -> datetime | None:
        """The moment at which it is ``due``."""
        if self.due is None or isinstance(self.due, datetime):
            return self.due
        return datetime.combine(self.due, time()) + timedelta(days=1)


@dataclass
class Routing:
    jobs: list[Job]
    # Where the format numbers its machines: all of them, in that order.
    numbered: list[str] | None = None
    first_use: dict[str, str] = field(default_factory=dict)  # for each machine, its place in the file
    spare: list[str] = field(default_factory=list)  # machines that only the routings of other parts use
    name: str | None = None  # where the file gives one
    labels: dict[str, JobLabel] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)  # further arguments of Instance


@dataclass
class FloorPlan:
    """A matrix, with or without labels, or tracks."""

    labels: list[str] | None  # a chart's are in the order of its rows
    distances: np.ndarray | None = None
    tracks: list[Track] | None = None
    column_order: list[str] | None = None
    positions: Mapping[str, tuple[float, float]] | None = None
    source: str | None = None
    sink: str | None = None
    unit: str | None = None  # of length, or of time
    aliases: list[str] = field(default_factory=list)  # further names on the tracks, which count only if they are used
    speed_limits: dict[str, float] = field(default_factory=dict)  # by track, in metres a second
    traffic_rules: list[str] = field(default_factory=list)  # what the file says about traffic, and a shop cannot hold
    locked: list[str] = field(default_factory=list)  # stations that the fleet manager would not serve
    on_through_ways: list[str] = field(default_factory=list)  # stations whose node other vehicles must pass
