"""How an episode begins, and what a move does to it."""

import math

import numpy as np

from .jit import index, inline
from .moves import Move, describe_move, time_move
from .tables import Episode, Record

MAKESPAN, TARDINESS, FLOW_TIME = range(3)
# The forecast expects an empty run of this share of the floor's mean travel time before each trip.
_EXPECTED_EMPTY = 0.4


@inline
def clear(e: Episode) -> None:
    """An empty shop, with no job known yet."""
    lane = e.lane
    lane.live = lane.logged = lane.steps = lane.steps_left = lane.known = lane.machines = lane.done = lane.illegal = 0
    lane.clock = lane.makespan = lane.empty_travel = lane.loaded_total = lane.loaded_left = lane.work_total = 0.0
    for number in range(e.shop.agvs):
        agv = e.agvs[number]
        agv.free, agv.at, agv.down = 0.0, e.shop.source, 0
    for number in range(e.shop.stations):
        station = e.stations[number]
        station.free, station.work_left, station.least_tail = 0.0, 0.0, np.inf
        station.visits_left = station.used = station.down = 0
    for number in range(e.shop.jobs):
        e.jobs[number].known = 0


@inline
def _aim(job: Record, visits: np.ndarray, number: int) -> None:
    visit = visits[index(number)]
    job.visit, job.at, job.station, job.to_machine = number, visit.origin, visit.station, visit.to_machine
    job.loaded, job.duration, job.tail = visit.loaded, visit.duration, visit.tail
    job.work_left, job.trips_left = visit.work_left, visit.trips_left


@inline
def admit(e: Episode, number: int, release: float) -> None:
    """Make a job known. Every total grows here, so none can tell of jobs still to come."""
    lane, job, order = e.lane, e.jobs[number], e.orders[number]
    job.known, job.release, job.ready = 1, release, release
    job.due, job.weight = max(order.due, release + order.allowance), order.weight
    _aim(job, e.visits, order.first_visit)
    for visit_number in range(order.first_visit, order.first_visit + order.visits):
        visit = e.visits[index(visit_number)]
        lane.loaded_total += visit.loaded
        lane.loaded_left += visit.loaded
        lane.work_total += visit.duration
        if visit.to_machine:
            station = e.stations[index(visit.station)]
            lane.machines += 1 - station.used
            station.used = 1
            station.work_left += visit.duration
            station.visits_left += 1
            station.least_tail = min(station.least_tail, visit.tail)
    position = lane.live
    while position and e.live[position - 1] > number:
        e.live[position] = e.live[position - 1]
        position -= 1
    e.live[position] = number
    lane.live += 1
    lane.known += 1
    lane.steps += order.visits
    lane.steps_left += order.visits
    unit = (lane.loaded_total + lane.work_total) / (2 * lane.steps)
    lane.unit = unit if unit > 0 else 1.0


@inline
def move_of(e: Episode, job: int, agv: int) -> Move:
    times = time_move(e.jobs[index(job)], e.agvs[index(agv)], e.stations, e.travel)
    return describe_move(job, agv, e.jobs[index(job)], times, e.lane.clock, 1.0)


@inline
def commit(e: Episode, job_number: int, agv_number: int) -> None:
    """Carry a job to its next station, and append its work there."""
    lane, job, agv = e.lane, e.jobs[index(job_number)], e.agvs[index(agv_number)]
    move = move_of(e, job_number, agv_number)
    entry = e.log[index(lane.logged)]
    entry.visit, entry.agv = job.visit, agv_number
    entry.depart, entry.pickup, entry.arrive = move.agv_free, move.pickup, move.arrive
    entry.start, entry.end = move.start, move.end
    lane.logged += 1
    lane.steps_left -= 1
    lane.empty_travel += move.empty
    lane.loaded_left -= move.loaded
    lane.makespan = max(lane.makespan, move.end)
    agv.free, agv.at, job.ready = move.arrive, job.station, move.end
    if job.to_machine:
        station = e.stations[index(job.station)]
        station.free = move.end
        station.work_left -= move.duration
        station.visits_left -= 1
    if job.trips_left > 1:
        _aim(job, e.visits, job.visit + 1)
    else:
        job.trips_left = 0
        lane.live -= 1
        for position in range(lane.live):
            if e.live[position] >= job_number:
                e.live[position] = e.live[position + 1]
    set_clock(e)


@inline
def set_clock(e: Episode) -> None:
    clock = np.inf
    for number in range(e.shop.agvs):
        clock = min(clock, e.agvs[index(number)].free)
    e.lane.clock = clock


@inline
def take_stock(e: Episode) -> None:
    """Lower bounds by jobs, machines and fleet, and a forecast of the makespan that blends them."""
    lane = e.lane
    clock = lane.clock
    job_bound, machine_bound, fleet_time = max(clock, lane.makespan), clock, lane.loaded_left
    for position in range(lane.live):
        job = e.jobs[index(e.live[index(position)])]
        start = max(max(job.ready, clock) + job.loaded, e.stations[index(job.station)].free)
        job_bound = max(job_bound, start + job.duration + job.tail)
    for number in range(e.shop.stations):
        station = e.stations[index(number)]
        if station.visits_left:
            machine_bound = max(machine_bound, max(station.free, clock) + station.work_left + station.least_tail)
    for number in range(e.shop.agvs):
        fleet_time += e.agvs[index(number)].free
    lane.job_bound, lane.machine_bound, lane.fleet_bound = job_bound, machine_bound, fleet_time / e.shop.agvs
    lane.bound = max(job_bound, machine_bound, lane.fleet_bound)
    fleet = lane.fleet_bound + _EXPECTED_EMPTY * e.shop.mean_travel * lane.steps_left / e.shop.agvs
    blend = (job_bound - clock) ** 4 + (machine_bound - clock) ** 4 + (fleet - clock) ** 4
    lane.forecast = clock + math.sqrt(math.sqrt(blend))


@inline
def cost(e: Episode, objective: int) -> float:
    """The objective as far as it can be foreseen, and exactly at the end."""
    lane = e.lane
    if objective == MAKESPAN:
        return lane.makespan if lane.done else lane.forecast
    total = 0.0
    for number in range(e.shop.jobs):
        job = e.jobs[index(number)]
        if job.known:
            end = max(job.ready, lane.clock) + job.loaded + job.duration + job.tail if job.trips_left else job.ready
            total += job.weight * max(0.0, end - job.due) if objective == TARDINESS else end - job.release
    return total


@inline
def open_account(e: Episode) -> None:
    lane = e.lane
    lane.span = lane.bound if lane.bound > 0 else 1.0
    lane.scale = lane.span * (1 if lane.objective == MAKESPAN else lane.known)
    lane.paid, lane.opening_cost = 0.0, cost(e, lane.objective)


@inline
def settle(e: Episode, dense: bool) -> float:
    """The reward: the rise in cost since the last payment."""
    lane = e.lane
    if not (dense or lane.done):
        return 0.0
    paid, lane.paid = lane.paid, cost(e, lane.objective)
    return (paid - lane.paid) / lane.scale
