"""The values of the observation's fields. Times are divided by the lane's unit, so scaling leaves them alone."""

from typing import NamedTuple

import numpy as np

from .fields import ActionFields, DynamicActionFields, DynamicShopFields, ShopFields
from .jit import index, inline
from .state import FLOW_TIME, TARDINESS, move_of
from .tables import Episode

_NO_JOB = -1
_FAR = 8.0  # in units: stands for "there is none"


class Survey(NamedTuple):
    """What every action's fields share."""

    per_unit: float
    per_horizon: float
    per_time_left: float
    ready: int


@inline
def survey(e: Episode) -> Survey:
    """Also notes each station's jobs, and for each AGV the two that would waste least of its time."""
    lane = e.lane
    ready, time_left = 0, 0.0
    for number in range(e.shop.stations):
        e.stations[index(number)].first_coming, e.stations[index(number)].jobs_here = _NO_JOB, 0
    for position in range(lane.live):
        job_number = e.live[index(position)]
        job = e.jobs[index(job_number)]
        station = e.stations[index(job.station)]
        job.next_coming, station.first_coming = station.first_coming, job_number
        e.stations[index(job.at)].jobs_here += 1
        ready += job.ready <= lane.clock
        time_left += job.loaded + job.duration + job.tail
    for number in range(e.shop.agvs):
        agv = e.agvs[index(number)]
        least, second, best = _FAR * lane.unit, _FAR * lane.unit, _NO_JOB
        for position in range(lane.live):
            job_number = e.live[index(position)]
            waste = move_of(e, job_number, number).waste
            best = job_number if waste < least else best
            least, second = min(least, waste), min(second, max(least, waste))
        agv.least_waste, agv.second_waste, agv.least_waste_job = least, second, best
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


@inline
def action_fields(e: Episode, s: Survey, job_number: int, agv_number: int) -> ActionFields:
    lane, job = e.lane, e.jobs[index(job_number)]
    move, station = move_of(e, job_number, agv_number), e.stations[index(job.station)]
    per_unit, clock, bound, far = s.per_unit, lane.clock, lane.bound, _FAR * lane.unit
    onward = e.travel[index(job.station)]

    # What the AGV could do next.
    next_waste, second_waste = min(far, move.end - move.arrive) if job.trips_left > 1 else far, far
    for position in range(lane.live):
        number = e.live[index(position)]
        other = e.jobs[index(number)]
        waste = max(onward[index(other.at)], other.ready - move.arrive) + far * (number == job_number)
        next_waste, second_waste = min(next_waste, waste), min(second_waste, max(next_waste, waste))

    # Which other jobs want this machine.
    rival_arrive, rival_end, number = np.inf, clock, station.first_coming if job.to_machine else _NO_JOB
    while number != _NO_JOB:
        other = e.jobs[index(number)]
        if number != job_number:
            arrive = max(other.ready, clock) + other.loaded
            rival_arrive = min(rival_arrive, arrive)
            rival_end = max(rival_end, max(arrive, move.end) + other.duration + other.tail)
        number = other.next_coming

    # Whether another AGV would be sooner, and what is left for the one that is free next.
    other_pickup, other_free, other_waste = move.pickup + far, np.inf, 0.0
    for number in range(e.shop.agvs):
        if number != agv_number:
            agv = e.agvs[index(number)]
            other_pickup = min(other_pickup, move_of(e, job_number, number).pickup)
            if agv.free < other_free:
                other_free = agv.free
                other_waste = agv.second_waste if agv.least_waste_job == job_number else agv.least_waste

    onward_loaded = onward_wait = onward_load = 0.0
    if job.trips_left > 1:
        visit = e.visits[index(job.visit + 1)]
        onward_loaded = visit.loaded
        if visit.to_machine:
            following = e.stations[index(visit.station)]
            onward_wait, onward_load = following.free - move.end - visit.loaded, following.work_left

    machine = float(job.to_machine)
    job_end = move.end + job.tail
    machine_end = move.start + station.work_left + station.least_tail if job.to_machine else clock
    fleet_end = lane.fleet_bound + move.waste / e.shop.agvs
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
        trips_left=(job.trips_left - 1) / 3,
        job_slack=(bound - job_end) * per_unit / 3,
        machine_load=station.work_left * s.per_horizon,
        machine_slack=(bound - machine_end) * per_unit / 3,
        bound_rise=(max(bound, job_end, machine_end, fleet_end) - bound) * per_unit,
        from_source=1.0 * (job.at == e.shop.source),
        to_sink=1.0 - machine,
        next_waste=next_waste * per_unit,
        second_waste=second_waste * per_unit,
        way_back=onward[index(e.shop.source)] * per_unit,
        jobs_there=station.jobs_here / 2,
        other_agv_pickup=(other_pickup - move.pickup) * per_unit,
        other_agv_waste=other_waste * per_unit,
        rival_delay=machine * max(-far, move.end - max(rival_arrive, move.release)) * per_unit / 2,
        rival_slack=(bound - rival_end) * per_unit / 3,
        onward_loaded=onward_loaded * per_unit,
        onward_wait=onward_wait * per_unit / 2,
        onward_load=onward_load * s.per_horizon,
    )


@inline
def dynamic_shop_fields(e: Episode, s: Survey) -> DynamicShopFields:
    lane = e.lane
    late, slack, agvs_down, machines_down = 0, 0.0, 0, 0
    for position in range(lane.live):
        job = e.jobs[index(e.live[index(position)])]
        spare = job.due - (max(job.ready, lane.clock) + job.loaded + job.duration + job.tail)
        late += spare < 0
        slack += min(spare * s.per_horizon, _FAR)
    for number in range(e.shop.agvs):
        agvs_down += e.agvs[index(number)].down
    for number in range(e.shop.stations):
        machines_down += e.stations[index(number)].down
    return DynamicShopFields(
        tardiness_objective=1.0 * (lane.objective == TARDINESS),
        flow_time_objective=1.0 * (lane.objective == FLOW_TIME),
        late_jobs=late / max(1, lane.live),
        mean_due_slack=slack / max(1, lane.live),
        agvs_down=agvs_down / e.shop.agvs,
        machines_down=machines_down / lane.machines,
    )


@inline
def dynamic_action_fields(e: Episode, s: Survey, job_number: int, agv_number: int) -> DynamicActionFields:
    job, move = e.jobs[index(job_number)], move_of(e, job_number, agv_number)
    spare = min(job.due - move.end - job.tail, 100 * e.lane.unit)
    return DynamicActionFields(
        due_slack=spare * s.per_unit / 3,
        due_ratio=spare / (move.time_left + e.lane.unit),
        weight=job.weight,
        agv_down=float(e.agvs[index(agv_number)].down),
        machine_down=float(e.stations[index(job.station)].down),
        short_job=4 / (1 + move.time_left * s.per_unit),
    )
