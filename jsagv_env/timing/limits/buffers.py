"""Buffers: a machine has so many places, and a trip may not end before one of them is free.

For each machine, the state's ``departures`` keep the latest times at which jobs leave it, the latest first. Jobs whose
leaving is not decided yet are ``held`` there.
"""

from typing import Any

import numpy as np

from ...compiled import by_reference, index, inline, kernel
from ...problem.shop.instance import Instance
from .state import LimitState
from .tables import Limits, limits_at


def first_departures(shop: Instance, stations: np.ndarray) -> np.ndarray:
    """In the shop's unit. Fills in the fields of the ``stations`` that lead to them."""
    departures: list[float] = []
    for name, places in shop.places.items():
        own = stations[shop.station_number[name]]
        own["first_place"], own["places"] = len(departures), places
        departures += [*sorted(shop.leaving(name), reverse=True), *[0.0] * places][:places]
    return np.array(departures)


def unheld_departures(limits: Limits, state: LimitState, station: int) -> np.ndarray:
    """One for each place that no job holds."""
    first, places = limits.stations[["first_place", "places"]][station].item()
    return state.departures[first : first + max(0, places - state.held[station])]


@inline
def is_full(limits: Any, station: int, held: int) -> bool:
    return 0 < limits.stations[index(station)].places <= held


@inline
def place_free(limits: Any, state: Any, station: int) -> float:
    """When a ``station`` that is not full has room for one more job."""
    own = limits.stations[index(station)]
    if not own.places:
        return 0.0
    return state.departures[index(own.first_place + own.places - 1 - state.held[index(station)])]


@inline
def first_pickup(limits: Any, place: Any, travel: Any) -> Any:
    """For a trip with that ``travel`` time to a ``place`` that is free then. An AGV does not wait with a load."""
    return place - limits.settings[0].load_time - travel


@inline
def leave(limits: Any, state: Any, station: int, time: float) -> None:
    """Note that a job leaves a ``station`` at that ``time``."""
    own, departures = limits.stations[index(station)], state.departures
    state.held[index(station)] -= 1
    for place in range(own.first_place, own.first_place + own.places):
        departures[index(place)], time = max(departures[index(place)], time), min(departures[index(place)], time)


@inline
def change_places(limits: Any, state: Any, origin: int, station: int, loaded: float) -> None:
    """Note the trip of a job that is ``loaded`` by then."""
    leave(limits, state, origin, loaded)
    state.held[index(station)] += 1


@kernel
def give_up_place(limits: int, state: LimitState, station: int, time: float) -> None:
    """``leave``, for Python."""
    leave(limits_at(limits), by_reference(state), station, time)
