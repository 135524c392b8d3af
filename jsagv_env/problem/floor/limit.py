"""What each limit of a real floor says about itself."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError, shown
from ..schedules.holds import Hold
from ..schedules.schedule import Schedule
from ..shop.jobs import Job
from ..shop.tracks import Track

# From a station's name to its name on another floor, or to None if that floor lacks it.
Renaming = Callable[[str], str | None]


class Site(NamedTuple):
    """The parts of a shop that are checked before its limits."""

    stations: Sequence[str]
    machines: Collection[str]
    tracks: Sequence[Track] | None


class Past(NamedTuple):
    """What stays of a plan when it is made anew. ``now`` becomes time 0 of the shop that is left."""

    now: float
    schedule: Schedule
    done: Sequence[int]  # by job: how many of its operations stay
    finishes: Mapping[int, float]  # of the jobs that have nothing left to do
    departures: Mapping[str, Sequence[float]]  # by machine: when each place that no job holds was last left
    holds: Sequence[Hold]  # of the schedule, and of the set-ups that are under way

    def since(self, time: float) -> float:
        """A ``time`` on the new clock, without the digits that the subtraction spoils."""
        scale = max(abs(time), self.now)
        return round(time - self.now, 12 - math.ceil(math.log10(scale))) if scale else 0.0


class Limit:
    """An entry of the table of limits. The defaults suit a limit that has nothing of the kind.

    A limit lives in an ``argument`` of ``Instance``, which is also its key in JSON, in a ``job_field``, or in both.
    """

    name: str
    phrase: str  # completes "The shop has …"
    version = 3  # of the first jsagv-instance format that holds it

    argument: str | None = None
    absent: Any = None  # that argument in a shop without the limit
    job_field: str | None = None  # it has its default in a job without the limit
    job_keys: tuple[str, ...] = ()  # in the JSON of a job
    operation_keys: tuple[str, ...] = ()  # and in that of an operation
    option_keys: tuple[str, ...] = ()  # and of an option

    # What may be assumed of it.
    only_delays = False  # the clock and a machine's own sequence say all about it, so the search's graph holds it
    of_fleet = False  # it changes how AGVs drive, which the schedule then lists
    is_booked = False  # a trip takes something ahead that others count on, so chance must not delay it

    def checked(self, given: Any, site: Site) -> Any:
        """The argument in the form that ``Instance`` keeps."""
        return given

    def checked_in_job(self, job: Job) -> Any:
        """The same for the field of a ``job``."""
        return ()

    def holds_up(self, shop: Any) -> bool:
        """Whether it can hold up any work of the ``shop``."""
        return self.is_given(shop)

    def is_given(self, shop: Any) -> bool:
        if self.argument and getattr(shop, self.argument):
            return True
        return self.job_field is not None and any(getattr(job, self.job_field) for job in shop.jobs)

    def version_for(self, shop: Any) -> int:
        """That of the first format which holds it as the ``shop`` has it."""
        return self.version

    def expect_known(self, shop: Any) -> None:
        """Refuse a ``shop`` whose jobs ask for what it does not have."""

    def expect_workable(self, shop: Any) -> None:
        """Refuse a ``shop`` that it leaves no schedule, and name the cause."""

    def to_json(self, value: Any) -> Any:
        """Of the argument. ``checked`` reads it back."""
        return value.to_dict()

    def write_job(self, job: Job, entry: dict[str, Any], operations: list[dict[str, Any]]) -> None:
        """Add its keys to the JSON of a ``job``."""

    def read_job(self, entry: Mapping[str, Any]) -> Any:
        """The job's field, from its JSON."""
        return ()

    def taken_from(self, job: Job) -> Job:
        """The ``job`` without it."""
        return job._replace(**{self.job_field: Job._field_defaults[self.job_field]}) if self.job_field else job

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        """All of it that decides the least makespan, with the ``numbers`` of stations in place of their names."""
        raise NotImplementedError

    def times(self, shop: Any) -> Iterable[float]:
        """Those that must lie on the shop's grid of ticks."""
        return ()

    def stations(self, value: Any) -> Iterable[str]:
        """Those that the argument names."""
        return ()

    def renamed(self, value: Any, name_of: Renaming) -> Any:
        """The argument on another floor."""
        return value

    def rest(self, shop: Any, past: Past) -> Any:
        """The argument for what is left of a ``shop``."""
        return getattr(shop, self.argument or "")

    def rest_of_job(self, shop: Any, number: int, rest: Job, past: Past) -> Job:
        """The ``rest`` of the job with that ``number``, with what the limit changes in it."""
        return rest

    def still_held(self, shop: Any, past: Past) -> Any:
        """What the work that stays holds beyond ``now``. The shop that is left has it in ``earlier``, by this name."""
        return None


def for_each_operation(job: Job, field: str) -> Iterator[tuple[Any, str]]:
    """The entries of a ``field`` that has one for each operation or none, with their places for messages."""
    given = getattr(job, field)
    if not isinstance(given, list | tuple) or len(given) not in (0, len(job.operations)):
        raise InputError(
            f"the {field} of job {job.name} must be a list with an entry for each operation, not {shown(given)}"
        )
    return ((entry, f"job {job.name}, operation {index}") for index, entry in enumerate(given))
