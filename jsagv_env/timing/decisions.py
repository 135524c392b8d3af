"""One decision for the replay, and the times of the entry that it becomes."""

from typing import NamedTuple

from ..problem.schedules.decisions import Driving
from ..problem.schedules.schedule import Entry, Resource, Trip

_AS_IN_THE_STEP = Driving()


class Decision(NamedTuple):
    """An entry without its times: an operation at a ``station``, or with an ``agv`` the trip there."""

    job: int
    operation: int
    station: str
    agv: int | None = None
    earliest: float = 0.0  # for the start of the work, or the pick-up
    driving: Driving = _AS_IN_THE_STEP

    @classmethod
    def of(cls, entry: Entry, earliest: float = 0.0, driving: Driving = _AS_IN_THE_STEP) -> "Decision":
        if isinstance(entry, Trip):
            return cls(entry.job, entry.index, entry.destination, entry.agv, earliest, driving)
        return cls(entry.job, entry.index, entry.machine, None, earliest)


def resource_of(entry: Entry) -> Resource:
    return entry.agv if isinstance(entry, Trip) else entry.machine


def begins(entry: Entry) -> float:
    return entry.depart if isinstance(entry, Trip) else entry.start


def takes_job(entry: Entry) -> float:
    return entry.pickup if isinstance(entry, Trip) else entry.start


def ends(entry: Entry) -> float:
    return entry.arrive if isinstance(entry, Trip) else entry.end
