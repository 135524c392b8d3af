"""Hooks for batteries and traffic, under which driving takes its planned time."""

import numpy as np

from ...compiled import index, inline, int64
from ...problem.schedules.decisions import NO_CHARGER
from ...timing import Errand, by_way_of, carry, charge_at, fetch, outlook, roads_at, step_errand
from .agvs import leave_idle, run_agv
from .closing import state_of
from .hooks import hook
from .tables import CHARGING, IDLE, LOW_BATTERIES, Run


@inline
def _note_room(r: Run) -> None:
    roads, state = roads_at(r.addresses[0].roads), state_of(r)
    totals = state.totals[0]
    r.log[0].full = totals.charges + len(roads.chargers) > len(state.charges)
    if roads.settings[0].traffic and totals.drives + r.log[0].most_drives > len(state.drives):
        r.log[0].full = 1


@inline
def _errand(r: Run, agv: int, origin: int, station: int) -> Errand:
    now = r.clock[0].now
    return step_errand(agv, r.agvs[index(agv)].at, now, origin, station, now)


@hook
def drive(r: Run, number: int) -> float:
    """Book the trip on which the AGV with that ``number`` sets off."""
    roads, state, agv = roads_at(r.addresses[0].roads), state_of(r), r.agvs[index(number)]
    visit = r.visits[index(agv.visit)]
    errand = _errand(r, number, r.jobs[index(visit.slot)].at, visit.station)
    state.totals[0].past = r.clock[0].now
    agv.pickup = fetch(roads, state, errand)[1]
    agv.arrive = agv.expected = carry(roads, state, errand, agv.pickup)
    agv.empty_factor = agv.loaded_factor = 1.0
    _note_room(r)
    return 0.0


@hook
def level(r: Run, agv: int) -> float:
    """As a share of a full battery."""
    return state_of(r).levels[index(agv)] / roads_at(r.addresses[0].roads).settings[0].range


@inline
def _soonest_full(r: Run, agv: int) -> int:
    """The charger for an ``agv`` whose battery is low, if it is."""
    roads, state = roads_at(r.addresses[0].roads), state_of(r)
    best, soonest = int64(NO_CHARGER), np.inf
    if state.levels[index(agv)] < r.actions[index(r.clock[0].action)].charge_below * roads.settings[0].range:
        for charger in range(len(roads.chargers)):
            station = roads.chargers[charger].station
            full = by_way_of(roads, state, _errand(r, agv, station, station), charger).reach
            if full < soonest:
                best, soonest = charger, full
    return best


@inline
def _earliest_pickup(r: Run, agv: int) -> int:
    """The charger for an idle ``agv`` that has let calls go, which only its battery can have made it do."""
    roads, state = roads_at(r.addresses[0].roads), state_of(r)
    best, earliest = int64(NO_CHARGER), np.inf
    for number in r.calls[: r.clock[0].calls]:
        visit = r.visits[index(number)]
        found = outlook(roads, state, _errand(r, agv, r.jobs[index(visit.slot)].at, visit.station))
        if (found.reach, found.charger) < (earliest, best):
            best, earliest = found.charger, found.reach
    return best


@hook
def charge(r: Run, stage: int) -> float:
    """Send the first AGV that has the reason of that ``stage`` to charge fully. Returns whether there was one."""
    roads, state = roads_at(r.addresses[0].roads), state_of(r)
    state.totals[0].past = r.clock[0].now
    for number in range(len(r.agvs)):
        agv = r.agvs[number]
        if agv.state != IDLE or agv.down:
            continue
        charger = _soonest_full(r, number) if stage == LOW_BATTERIES else _earliest_pickup(r, number)
        if charger != NO_CHARGER:
            station = roads.chargers[index(charger)].station
            agv.at, agv.arrive = charge_at(roads, state, _errand(r, number, station, station), charger)
            agv.state, agv.expected = CHARGING, agv.arrive
            leave_idle(r, number)
            run_agv(r, number)
            _note_room(r)
            return 1.0
    return 0.0
