"""When one trip or one operation happens, after those that are placed already.

The engine's step, the dynamic shop and the replay all come here. Without outages and pauses, a time may be a
vector. ``limits`` is the address of a shop's, or ``None``.
"""

from functools import cache
from typing import Any, NamedTuple

from ..compiled import address_of_callback, inline
from .limits.pauses import latest_start, working_span
from .outages import span


class TripTimes(NamedTuple):
    depart: Any  # the AGV sets off empty
    reach: Any  # it is where the job is
    pickup: Any
    arrive: Any


@inline
def place_trip(outages: Any, free: Any, ready: Any, empty: Any, loaded: Any) -> TripTimes:
    """For an AGV that is ``free`` and a job that is ``ready`` then, with runs that take ``empty`` and ``loaded``."""
    depart, reach = span(outages, free, empty)
    pickup, arrive = span(outages, max(reach, ready), loaded)
    return TripTimes(depart, reach, pickup, arrive)


@inline
def place_changeover(limits: Any, station: Any, outages: Any, free: Any, changeover: Any) -> tuple[Any, Any]:
    """The start and the end of a ``changeover`` on a machine that is ``free`` then. It needs no job to be there."""
    return working_span(limits, station, outages, free, changeover)


@inline
def set_up(limits: Any, station: Any, outages: Any, free: Any, changeover: Any) -> Any:
    """Its end alone."""
    return place_changeover(limits, station, outages, free, changeover)[1]


@inline
def place_operation(limits: Any, station: Any, outages: Any, release: Any, arrive: Any, work: Any) -> tuple[Any, Any]:
    """The start and the end of ``work``, for a machine that is set up at ``release`` and a job there at ``arrive``."""
    return working_span(limits, station, outages, max(arrive, release), work)


def _operation_end(limits: int, station: int, free: float, changeover: float, arrive: float, work: float) -> float:
    return place_operation(limits, station, None, set_up(limits, station, None, free, changeover), arrive, work)[1]


def _operation_start(limits: int, station: int, end: float, work: float) -> float:
    return latest_start(limits, station, end, work)


@cache
def addresses_for_pauses() -> tuple[int, int]:
    """Of an operation's earliest end and of its latest start, for kernels that seldom meet a pause and so need not hold
    this code. They use ``call_with_numbers``.
    """
    end = address_of_callback(_operation_end, (0, 0, 0.0, 0.0, 0.0, 0.0), "paused")
    return end, address_of_callback(_operation_start, (0, 0, 0.0, 0.0), "paused")
