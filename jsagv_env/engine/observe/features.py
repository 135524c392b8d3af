"""The values of the observation's fields. Times are divided by the lane's unit, so scaling leaves them alone."""

from typing import NamedTuple

import numpy as np

from ...compiled import ROWS, block, block_of_reals, index, inline, int64, row, select, two_least
from ..moves import Move, move_of
from ..rewards import FLOW_TIME, TARDINESS
from ..tables import NONE, Episode, Record
from .fields import ActionFields, DynamicActionFields, DynamicShopFields, ShopFields

FAR = 8.0  # in units: stands for "there is none"


class Survey(NamedTuple):
    """What every action's fields share."""

    per_unit: float
    per_horizon: float
    per_time_left: float
    ready: int


@inline
def indicator(condition: bool) -> float:
    return 1.0 if condition else 0.0


@inline
def _station_blocks(e: Episode) -> int:
    return index(e.shop.stations + ROWS - 1) // index(ROWS)


@inline
def _least_wastes(e: Episode, at: int, free: float, gone_from: int, gone_ready: float) -> tuple[float, float]:
    """The two least, for an AGV that is ``at`` a station and ``free`` then; without a job that is gone from one."""
    first = second = FAR * e.lane.unit
    for number in range(_station_blocks(e)):
        places, run = block(e.waiting, number), block_of_reals(e.travel[index(at)], number)
        there = places.station == gone_from
        sooner = max(run, select(there & (places.first == gone_ready), places.second, places.first) - free)
        later = max(run, select(there & (places.second >= gone_ready), places.third, places.second) - free)
        first, second = min(first, sooner), min(min(second, later), max(first, sooner))
    return two_least(first, second)


@inline
def survey(e: Episode) -> Survey:
    """Also notes the offers for each station and the jobs that wait there, and what each AGV must waste at least."""
    lane = e.lane
    ready, time_left = 0, 0.0
    for number in range(e.shop.stations):
        e.stations[index(number)].first_coming = NONE
    for number in range(_station_blocks(e)):
        places = block(e.waiting, number)
        places.first = places.second = places.third = np.inf
    for position in range(lane.live):
        job = e.jobs[index(e.live[index(position)])]
        ready += job.ready <= lane.clock
        time_left += job.time_left
        for number in range(job.first_offer, job.first_offer + job.options):
            offer = row(e.offers, number)
            station = e.stations[index(offer.station)]
            offer.next_coming, station.first_coming = station.first_coming, number
        place, time = row(e.waiting, job.at), job.ready if job.calls else np.inf
        place.third, place.second = min(place.third, max(place.second, time)), min(place.second, max(place.first, time))
        place.first = min(place.first, time)
    for number in range(e.shop.agvs):
        agv = e.agvs[index(number)]
        agv.least_waste, agv.second_waste = _least_wastes(e, agv.at, agv.free, NONE, 0.0)
    horizon = max(lane.bound - lane.clock, lane.unit)
    return Survey(1 / lane.unit, 1 / horizon, lane.live / max(time_left, lane.unit), ready)


@inline
def shop_fields(e: Episode, s: Survey) -> ShopFields:
    lane, shop = e.lane, e.shop
    last_free = lane.clock
    for number in range(shop.agvs):
        last_free = max(last_free, e.agvs[index(number)].free)
    taken = lane.steps - lane.steps_left
    return ShopFields(
        progress=taken / lane.steps,
        trips_left=lane.steps_left / 30,
        jobs_left=lane.live / 8,
        agvs=shop.agvs / 3,
        machines=lane.machines / 6,
        return_trip=float(shop.return_trip),
        horizon=(lane.bound - lane.clock) * s.per_unit / 10,
        job_pressure=(lane.job_bound - lane.clock) * s.per_horizon,
        machine_pressure=(lane.machine_bound - lane.clock) * s.per_horizon,
        fleet_pressure=(lane.fleet_bound - lane.clock) * s.per_horizon,
        job_slack=(lane.bound - lane.job_bound) * s.per_unit / 3,
        machine_slack=(lane.bound - lane.machine_bound) * s.per_unit / 3,
        fleet_slack=(lane.bound - lane.fleet_bound) * s.per_unit / 3,
        forecast_gap=(lane.forecast - lane.bound) * s.per_unit / 3,
        mean_loaded=lane.loaded_left / max(1, lane.steps_left) * s.per_unit,
        mean_travel=shop.mean_travel * s.per_unit,
        mean_empty=lane.empty_travel / max(1, taken) * s.per_unit,
        agv_spread=(last_free - lane.clock) * s.per_unit,
        at_source=e.stations[index(shop.source)].jobs_here / max(1, lane.live),
        ready=s.ready / max(1, lane.live),
    )


class Onward(NamedTuple):
    """Of a job's next stop but one, the option where it could start first."""

    visit: int
    loaded: float
    wait: float
    load: float


@inline
def onward_of(e: Episode, visit: Record, end: float) -> Onward:
    found, soonest = Onward(int64(NONE), 0.0, 0.0, 0.0), np.inf
    options = e.visits[index(visit.following)].options if visit.following != NONE else 0
    for number in range(visit.following, visit.following + options):
        option = e.visits[index(number)]
        station, machine = e.stations[index(option.station)], option.to_machine
        loaded = e.travel[index(visit.station), index(option.station)]
        if option.station != visit.station:
            loaded += e.shop.handling
        if max(end + loaded, station.free) + option.duration < soonest:
            soonest = max(end + loaded, station.free) + option.duration
            found = Onward(number, loaded, machine * (station.free - end - loaded), station.work_left)
    return found


@inline
def action_fields(e: Episode, s: Survey, offer: Record, move: Move) -> ActionFields:
    lane, visit, station = e.lane, e.visits[index(offer.visit)], e.stations[index(offer.station)]
    per_unit, clock, bound, far = s.per_unit, lane.clock, lane.bound, FAR * lane.unit
    from_there = e.travel[index(offer.station)]

    # What the AGV could do next, and which other jobs want this machine.
    first, second = _least_wastes(
        e, offer.station, move.arrive, offer.at if e.jobs[index(offer.job)].calls else NONE, offer.ready
    )
    rival_arrive, rival_end, number = np.inf, clock, station.first_coming if offer.to_machine else NONE
    while number != NONE:
        other = row(e.offers, number)
        arrive, foreign = max(other.ready, clock) + other.loaded, other.job != offer.job
        rival_arrive = min(rival_arrive, select(foreign, arrive, np.inf))
        rival_end = max(rival_end, select(foreign, max(arrive, move.end) + other.duration + other.tail, clock))
        number = other.next_coming
    own = move.end - move.arrive if visit.following != NONE else far
    first, second = min(first, own), min(second, max(first, own))

    # Whether another AGV would be sooner, and what is left for the one that is free next.
    other_pickup, other_free, other_waste = move.pickup + far, np.inf, 0.0
    for number in range(e.shop.agvs):
        if number != move.agv:
            agv, other = e.agvs[index(number)], move_of(e, offer, number)
            other_pickup = min(other_pickup, other.pickup)
            if agv.free < other_free:
                other_free = agv.free
                is_least = abs(other.waste - agv.least_waste) <= 1e-9 * lane.unit  # the two are rounded differently
                other_waste = agv.second_waste if is_least else agv.least_waste

    onward, machine = onward_of(e, visit, move.end), float(offer.to_machine)
    job_end = move.end + offer.tail
    work_there = station.work_left + (visit.duration - visit.joined - visit.expected)
    machine_end = move.start + work_there + station.least_tail if offer.to_machine else clock
    fleet_end = lane.fleet_bound + (move.waste + (move.loaded - visit.least_loaded)) / e.shop.agvs
    return ActionFields(
        distinct=1.0,
        share=0.0,
        agv_delay=(move.agv_free - clock) * per_unit,
        empty=move.empty * per_unit,
        agv_wait=(move.waste - move.empty) * per_unit,
        pickup=(move.pickup - clock) * per_unit,
        job_wait=(move.pickup - move.job_ready) * per_unit / 2,
        loaded=move.loaded * per_unit,
        queue_wait=(move.start - move.arrive) * per_unit,
        machine_idle=machine * (move.start - move.release) * per_unit,
        start=(move.start - clock) * per_unit / 2,
        duration=move.duration * per_unit,
        time_left=move.time_left * s.per_horizon,
        relative_time_left=move.time_left * s.per_time_left,
        trips_left=(offer.trips_left - 1) / 3,
        job_slack=(bound - job_end) * per_unit / 3,
        machine_load=station.work_left * s.per_horizon,
        machine_slack=(bound - machine_end) * per_unit / 3,
        bound_rise=(max(bound, job_end, machine_end, fleet_end) - bound) * per_unit,
        from_source=indicator(offer.at == e.shop.source),
        to_sink=1.0 - machine,
        next_waste=first * per_unit,
        second_waste=second * per_unit,
        way_back=from_there[index(e.shop.source)] * per_unit,
        jobs_there=(station.jobs_here - offer.stays) / 2,
        other_agv_pickup=(other_pickup - move.pickup) * per_unit,
        other_agv_waste=other_waste * per_unit,
        rival_delay=machine * max(-far, move.end - max(rival_arrive, move.release)) * per_unit / 2,
        rival_slack=(bound - rival_end) * per_unit / 3,
        onward_loaded=onward.loaded * per_unit,
        onward_wait=onward.wait * per_unit / 2,
        onward_load=onward.load * s.per_horizon,
    )


@inline
def dynamic_shop_fields(e: Episode, s: Survey) -> DynamicShopFields:
    lane = e.lane
    late, slack, agvs_down, machines_down = 0, 0.0, 0, 0
    for position in range(lane.live):
        job = e.jobs[index(e.live[index(position)])]
        spare = job.due - (max(job.ready, lane.clock) + job.time_left)
        late += spare < 0
        slack += min(spare * s.per_horizon, FAR)
    for number in range(e.shop.agvs):
        agvs_down += e.agvs[index(number)].down
    for number in range(e.shop.stations):
        machines_down += e.stations[index(number)].down
    return DynamicShopFields(
        tardiness_objective=indicator(lane.objective == TARDINESS),
        flow_time_objective=indicator(lane.objective == FLOW_TIME),
        late_jobs=late / max(1, lane.live),
        mean_due_slack=slack / max(1, lane.live),
        agvs_down=agvs_down / e.shop.agvs,
        machines_down=machines_down / lane.machines,
    )


@inline
def dynamic_action_fields(e: Episode, s: Survey, offer: Record, move: Move) -> DynamicActionFields:
    spare = min(offer.due - move.end - offer.tail, 100 * e.lane.unit)
    return DynamicActionFields(
        due_slack=spare * s.per_unit / 3,
        due_ratio=spare / (move.time_left + e.lane.unit),
        weight=offer.weight,
        agv_down=0.0 if offer.stays else float(e.agvs[index(move.agv)].down),
        machine_down=float(e.stations[index(offer.station)].down),
        short_job=4 / (1 + move.time_left * s.per_unit),
    )
