"""Batteries: whether an AGV charges before a trip, where, and for how long. A *level* is the driving that one holds."""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import index, inline, int64, outlined
from ...problem.schedules.decisions import NO_CHARGER, TOPS_UP
from .reservations import first_gap
from .roads import BAY, roads_at
from .tables import limits_at

_LEAST_TOP_UP = 0.05  # of a full battery; a stop for less is made only where it is asked for
_LEAST_CHARGE = 1e-6  # likewise; a charge that takes no time could not be put in order


class Errand(NamedTuple):
    """An AGV that is ``at`` a station and ``free`` then is to take a job that is ``ready`` then."""

    agv: int
    at: int
    free: float
    origin: int
    destination: int
    ready: float
    charger: int  # where it is asked to charge first; with NO_CHARGER, wherever it must
    charge_to: float  # the level that it wants to have at the origin, if it charges
    flags: int


@inline
def wanting(e: Errand, charge_to: float) -> Errand:
    return Errand(e.agv, e.at, e.free, e.origin, e.destination, e.ready, e.charger, charge_to, e.flags)


@inline
def needed_level(roads: Any, origin: int, destination: int) -> float:
    """For a trip and the way on to a charger."""
    return roads.travel[index(origin), index(destination)] + roads.ways_home[index(destination)]


@inline
def is_served(limits: int, origin: int, station: int, visit: int) -> bool:
    """Whether the batteries can bring a job to a ``station``, for the option with that number, and on from there."""
    if not limits_at(limits).settings[0].battery:
        return True
    roads = roads_at(limits_at(limits).settings[0].roads)
    return roads.covered[index(origin), index(station)] and not roads.dead_ends[index(visit)]


@inline
def is_short(roads: Any, level: float, at: int, origin: int, destination: int) -> bool:
    empty = roads.travel[index(at), index(origin)]
    return level + roads.settings[0].spare < empty + needed_level(roads, origin, destination)


@inline
def first_hop(roads: Any, at: int, level: float, charger: int) -> int:
    """That ``charger`` if the AGV can reach it; else the first of a chain that leads there, or NO_CHARGER."""
    best, least, level = NO_CHARGER, np.inf, level + 4 * roads.settings[0].spare
    if roads.travel[index(at), index(roads.chargers[index(charger)].station)] <= level:
        return charger
    for other in range(len(roads.chargers)):
        way = roads.travel[index(at), index(roads.chargers[other].station)]
        is_of_use = way > 0 or level < roads.settings[0].range
        if is_of_use and way <= level and way + roads.hops[other, index(charger)].chain < least:
            best, least = other, way + roads.hops[other, index(charger)].chain
    return best


@inline
def plug_in(
    roads: Any, state: Any, errand: Errand, number: int, last: bool, time: float, level: float
) -> tuple[float, float, float, int]:
    """At the charger with that ``number``: the start, the end, the level then, and the plug."""
    settings, charger = roads.settings[0], roads.chargers[index(number)]
    onward = roads.travel[index(charger.station), index(errand.origin)]
    wanted = max(errand.charge_to, needed_level(roads, errand.origin, errand.destination)) + onward
    wanted = max(wanted, level + settings.least_charge / settings.slowness)
    wanted = max(level, min(wanted, settings.range) if last else settings.range)
    work, start, taken, plug = (wanted - level) * settings.slowness, time, np.inf, BAY
    work = max(work, _LEAST_CHARGE * settings.range * settings.slowness)
    plugs = 0 if charger.first_plug == BAY else charger.plugs
    for resource in range(charger.first_plug, charger.first_plug + plugs):
        free, until, _ = first_gap(state, resource, errand.agv, time, work)
        if plug == BAY or free < start:
            start, taken, plug = free, until, resource
    end = start + work
    if last and errand.flags & TOPS_UP:
        idle = min(min(errand.ready - onward, taken), start + (settings.range - level) * settings.slowness)
        end, wanted = (idle, level + (idle - start) / settings.slowness) if idle > end else (end, wanted)
    return start, end, wanted, plug


class Outlook(NamedTuple):
    """Of the way to a job, on empty tracks."""

    charger: int  # the last on that way
    reach: float
    empty: float
    level: float
    gain: float  # at that charger


@inline
def by_way_of(roads: Any, state: Any, errand: Errand, charger: int) -> Outlook:
    station, level = roads.chargers[index(charger)].station, state.levels[index(errand.agv)]
    at, time, empty, gain = errand.at, errand.free, 0.0, 0.0
    hop = first_hop(roads, at, level, charger)
    if hop == NO_CHARGER or is_short(
        roads, roads.settings[0].range + roads.settings[0].spare, station, errand.origin, errand.destination
    ):
        return Outlook(NO_CHARGER, np.inf, np.inf, 0.0, 0.0)
    while True:
        way = roads.travel[index(at), index(roads.chargers[index(hop)].station)]
        at, empty, left = int64(roads.chargers[index(hop)].station), empty + way, max(0.0, level - way)
        _, time, level, _ = plug_in(roads, state, errand, hop, hop == charger, time + way, left)
        gain = level - left
        if hop == charger:
            break
        hop = int64(roads.hops[index(hop), index(charger)].next)
    way = roads.travel[index(at), index(errand.origin)]
    return Outlook(charger, time + way, empty + way, level - way, gain)


@outlined
def outlook(roads: Any, state: Any, errand: Errand) -> Outlook:
    """An AGV that must charge does so where that gives the earliest pick-up, and then the highest level."""
    settings, level = roads.settings[0], state.levels[index(errand.agv)]
    empty, least = roads.travel[index(errand.at), index(errand.origin)], _LEAST_CHARGE * settings.range
    best = Outlook(NO_CHARGER, errand.free + empty, empty, level - empty, 0.0)
    if errand.charger != NO_CHARGER:
        asked = by_way_of(roads, state, errand, errand.charger)
        if asked.gain > least:
            return asked
    if is_short(roads, level, errand.at, errand.origin, errand.destination):
        best, least = Outlook(NO_CHARGER, np.inf, np.inf, 0.0, 0.0), -np.inf
    elif errand.flags & TOPS_UP and best.level < errand.charge_to and best.reach < errand.ready:
        errand = wanting(errand, 0.0)  # only what costs no time
        least = _LEAST_TOP_UP * settings.range
    else:
        return best
    for charger in range(len(roads.chargers)):
        other = by_way_of(roads, state, errand, charger)
        better = (max(other.reach, errand.ready), -other.level) < (max(best.reach, errand.ready), -best.level)
        best = other if better and other.gain > least else best
    return best
