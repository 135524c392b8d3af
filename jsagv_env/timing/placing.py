"""When one trip or one operation happens, after those that are placed already.

The engine's step, the dynamic shop and the replay all come here. Without outages, a time may be a vector.
"""

from typing import Any, NamedTuple

from ..compiled import inline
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
def set_up(outages: Any, free: Any, changeover: Any) -> Any:
    """When a machine that is ``free`` then is through a ``changeover``, which needs no job to be there."""
    return span(outages, free, changeover)[1]


@inline
def place_operation(outages: Any, release: Any, arrive: Any, work: Any) -> tuple[Any, Any]:
    """The start and the end of ``work``, for a machine that is set up at ``release`` and a job there at ``arrive``."""
    return span(outages, max(arrive, release), work)
