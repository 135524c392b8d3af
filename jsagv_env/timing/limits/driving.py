"""One trip in a shop with batteries or traffic: first the AGV is fetched, and then it carries the job.

The engine's step and the replay both come here. Unlike ``placing``, this books what it times.
"""

from typing import Any

import numpy as np

from ...compiled import by_reference, index, inline, int64, kernel, outlined, record_type
from ...problem.schedules.decisions import LEAVES_LATE, MAY_DETOUR, NO_CHARGER
from .batteries import Errand, first_hop, needed_level, outlook, plug_in, wanting
from .reservations import CLOSE, reserve
from .roads import BAY, roads_at
from .state import LimitState
from .traffic import arrival, drive

_FARTHEST = 1e300  # for a detour, which must stay finite
# All that a trip of the step depends on; and then where its AGV charged, and to what level.
STEP_TRIP = record_type("past free ready charged_to", "agv at origin destination charger")


@inline
def _go(
    roads: Any, state: Any, errand: Errand, origin: int, goal: int, time: float, due: float, kept: float
) -> tuple[float, float]:
    """Returns the arrival and the time spent driving. No detour takes the battery below the level ``kept``."""
    length, level, agv = roads.travel[index(origin), index(goal)], state.levels[index(errand.agv)], errand.agv
    arrive = time + length
    if roads.settings[0].traffic and origin != goal:
        detour = min(level - length - kept, _FARTHEST) if errand.flags & MAY_DETOUR else 0.0
        arrive, length = drive(roads, state, agv, origin, goal, time, due, detour)
        state.totals[0].waiting += max(0.0, arrive - time - length)
    state.levels[index(agv)] = max(level - length, kept)  # rounding errors must not add up
    return arrive, length


@inline
def charge_at(roads: Any, state: Any, errand: Errand, charger: int) -> tuple[int, float]:
    """Returns where and when the AGV is through."""
    totals, agv, at, time = state.totals[0], errand.agv, errand.at, errand.free
    hop = first_hop(roads, at, state.levels[index(agv)], charger)
    while True:
        station = int64(roads.chargers[index(hop)].station)
        arrive, length = _go(roads, state, errand, at, station, time, 0.0, 0.0)
        start, end, level, plug = plug_in(roads, state, errand, hop, hop == charger, arrive, state.levels[index(agv)])
        if plug != BAY:
            reserve(state, plug, agv, start, end)
        if totals.charges < len(state.charges):
            noted = state.charges[index(totals.charges)]
            noted.depart, noted.start, noted.end, noted.agv, noted.station = time, start, end, agv, station
        totals.charges += 1
        totals.empty += length
        totals.waiting += start - arrive
        totals.charging += end - start
        at, time, state.levels[index(agv)] = station, end, level
        if hop == charger:
            return at, time
        hop = int64(roads.hops[index(hop), index(charger)].next)


@outlined
def fetch(roads: Any, state: Any, errand: Errand) -> tuple[float, float, int, float]:
    """Bring the AGV to its job. Returns when it sets off and when it is there, its charger, and its level then.

    It is never there if no battery can make the trip.
    """
    at, depart, charger, gotten = errand.at, errand.free, NO_CHARGER, 0.0
    if roads.settings[0].battery:
        found = outlook(roads, state, errand)
        if found.reach == np.inf:
            return depart, np.inf, charger, gotten
        if found.charger != NO_CHARGER:
            charger, (at, depart) = found.charger, charge_at(roads, state, wanting(errand, found.level), found.charger)
            gotten = state.levels[index(errand.agv)] - roads.travel[index(at), index(errand.origin)]
    latest = errand.ready - roads.travel[index(at), index(errand.origin)]
    if errand.flags & LEAVES_LATE and latest > depart * CLOSE and at != errand.origin:
        if (
            not roads.settings[0].traffic
            or arrival(roads, state, errand.agv, at, errand.origin, latest) <= errand.ready * CLOSE
        ):
            depart = latest
    needed = needed_level(roads, errand.origin, errand.destination)
    reach, length = _go(roads, state, errand, at, errand.origin, depart, errand.ready, needed)
    state.totals[0].empty += length
    return depart, reach, charger, gotten


@outlined
def carry(roads: Any, state: Any, errand: Errand, pickup: float) -> float:
    """For an AGV that was fetched. Returns when it has unloaded."""
    settings, home = roads.settings[0], roads.ways_home[index(errand.destination)]
    arrive, length = _go(
        roads, state, errand, errand.origin, errand.destination, pickup + settings.load_time, 0.0, home
    )
    state.totals[0].loaded += length
    return arrive + settings.unload_time


@inline
def step_errand(agv: int, at: int, free: float, origin: int, destination: int, ready: float) -> Errand:
    """The step charges only where it must, and then fully."""
    return Errand(
        int64(agv), int64(at), free, int64(origin), int64(destination), ready, int64(NO_CHARGER), np.inf, int64(0)
    )


@inline
def make_step_trip(roads: Any, state: Any, trip: Any) -> tuple[float, float, float]:
    """Returns when the AGV sets off for the job, the pick-up and the arrival."""
    errand = step_errand(trip.agv, trip.at, trip.free, trip.origin, trip.destination, trip.ready)
    state.totals[0].past = trip.past
    depart, reach, trip.charger, trip.charged_to = fetch(roads, state, errand)
    pickup = max(reach, trip.ready)
    return depart, pickup, carry(roads, state, errand, pickup)


@kernel
def retrace(roads: int, state: LimitState, trips: np.ndarray) -> None:
    """Make the step's ``trips`` again. An episode need not keep its drives, then."""
    tables = by_reference(state)
    for trip in trips:
        make_step_trip(roads_at(roads), tables, trip)
