"""A schedule's entries, and the decisions behind them."""

import math
from typing import NamedTuple

from ..problem.schedules.schedule import Resource, ScheduledOperation, Trip
from .limits.batteries import NO_CHARGER

Entry = ScheduledOperation | Trip


class Driving(NamedTuple):
    """How a trip is made in a shop with batteries or traffic; see ``Errand``. By default as in the step."""

    charger: int = NO_CHARGER
    charge_to: float = math.inf  # in the shop's unit of time
    flags: int = 0


class Decision(NamedTuple):
    """An entry without its times: an operation at a ``station``, or with an ``agv`` the trip there."""

    job: int
    operation: int
    station: str
    agv: int | None = None
    earliest: float = 0.0  # for the start of the work, or the pick-up
    driving: Driving = Driving()

    @classmethod
    def of(cls, entry: Entry, earliest: float = 0.0) -> "Decision":
        if isinstance(entry, Trip):
            return cls(entry.job, entry.index, entry.destination, entry.agv, earliest)
        return cls(entry.job, entry.index, entry.machine, None, earliest)

    @property
    def resource(self) -> Resource:
        return self.station if self.agv is None else self.agv


def begins(entry: Entry) -> float:
    return entry.depart if isinstance(entry, Trip) else entry.start


def takes_job(entry: Entry) -> float:
    return entry.pickup if isinstance(entry, Trip) else entry.start


def ends(entry: Entry) -> float:
    return entry.arrive if isinstance(entry, Trip) else entry.end
