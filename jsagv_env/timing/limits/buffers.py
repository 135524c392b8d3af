"""Buffers: a machine has so many places, and a trip may not end before one of them is free.

For each machine, ``departures`` keeps the latest times at which jobs leave it, the latest first. Jobs whose leaving is
not decided yet *hold* their places.
"""

from typing import Any

import numpy as np

from ...compiled import index, inline


@inline
def is_full(limits: Any, station: int, held: int) -> bool:
    return 0 < limits.stations[index(station)].places <= held


@inline
def place_free(limits: Any, departures: np.ndarray, station: int, held: int) -> float:
    """When a ``station`` that is not full has room for one more job."""
    own = limits.stations[index(station)]
    return departures[index(own.first_place + own.places - 1 - held)] if own.places else 0.0


@inline
def first_pickup(limits: Any, place: Any, travel: Any) -> Any:
    """For a trip with that ``travel`` time to a ``place`` that is free then. An AGV does not wait with a load."""
    return place - limits.settings[0].load_time - travel


@inline
def leave(limits: Any, departures: np.ndarray, station: int, time: float) -> None:
    """Note that a job leaves a ``station`` at that ``time``."""
    own = limits.stations[index(station)]
    for place in range(own.first_place, own.first_place + own.places):
        departures[index(place)], time = max(departures[index(place)], time), min(departures[index(place)], time)
