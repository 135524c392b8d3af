"""How an episode stands: bounds, the forecast of its cost, and the rewards."""

import math
from typing import Any

import numpy as np

from ..compiled import block, greatest, index, inline, int64, least, row, select
from .tables import Episode

MAKESPAN, TARDINESS, FLOW_TIME = range(3)
# The forecast expects an empty run of this share of the floor's mean travel time before each trip.
_EXPECTED_EMPTY = 0.4


@inline
def _fourth_power(number: float) -> float:
    square = number * number  # numba is slow to compile **
    return square * square


@inline
def update_bounds(e: Episode) -> None:
    """Lower bounds by jobs, machines and fleet, and a forecast of the makespan that blends them."""
    lane, shop = e.lane, e.shop
    # Nothing begins before the floor: when the first AGV is free, or a job that needs none is ready.
    floor = min(lane.clock, lane.makespan) if shop.running and not lane.live else lane.clock
    floors, ends = floor, lane.makespan
    for number in range(shop.blocks):
        offers, noted = block(e.offers, number), block(e.assigned, number)
        arrive = select(offers.stays != 0, offers.ready, max(offers.ready, lane.clock) + offers.loaded)
        noted.key = max(arrive, offers.release - offers.changeover) + offers.duration + offers.tail
        floors = min(floors, select(offers.open != 0, arrive, floor))
        ends = max(ends, select(offers.open != 0, noted.key, 0.0))
    floor, job_bound = least(floors), lane.makespan if shop.choice else greatest(ends)
    for position in range(lane.live * shop.choice):
        job, soonest = e.jobs[index(e.live[index(position)])], np.inf
        for number in range(job.first_offer, job.first_offer + job.options):
            soonest = min(soonest, row(e.assigned, number).key)
        job_bound = max(job_bound, soonest)
    job_bound, machine_bound = max(job_bound, floor), floor
    for number in range(shop.stations):
        station = e.stations[index(number)]
        if station.visits_left:
            machine_bound = max(machine_bound, max(station.free, floor) + station.sole_work + station.least_tail)

    # What is busy for longer than the shop may need it must not count in a mean.
    longest = max(job_bound, machine_bound) if shop.running else np.inf
    if shop.choice:
        machine_time = lane.work_left
        for number in range(shop.stations):
            station = e.stations[index(number)]
            machine_time += station.used * min(max(station.free, floor), longest)
        machine_bound = max(machine_bound, machine_time / lane.machines * (1 - 1e-12))
    fleet_time = lane.loaded_left
    for number in range(shop.agvs):
        fleet_time += min(e.agvs[index(number)].free, longest)
    lane.job_bound, lane.machine_bound, lane.fleet_bound = job_bound, machine_bound, fleet_time / shop.agvs
    lane.bound = max(job_bound, machine_bound, lane.fleet_bound)
    fleet = lane.fleet_bound + _EXPECTED_EMPTY * shop.mean_travel * lane.steps_left / shop.agvs
    blend = _fourth_power(job_bound - floor) + _fourth_power(machine_bound - floor) + _fourth_power(fleet - floor)
    lane.forecast = floor + math.sqrt(math.sqrt(blend))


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
            end = max(job.ready, lane.clock) + job.time_left if job.options else job.ready
            total += job.weight * max(0.0, end - job.due) if objective == TARDINESS else end - job.release
    return total


@inline
def _queued_cost(e: Episode) -> float:
    """A sum, if each machine worked without a break through the jobs that are left, the most pressing first."""
    lane, total = e.lane, 0.0
    for number in range(e.shop.stations):
        e.stations[index(number)].queue = max(e.stations[index(number)].free, lane.clock)
    for rank in range(e.shop.jobs):
        number = e.orders[rank].by_due if lane.objective == TARDINESS else e.orders[rank].by_work
        job, order = e.jobs[index(number)], e.orders[index(number)]
        if not job.known:
            continue
        end, stop = job.ready, order.first_visit + order.visits
        first = int64(row(e.offers, job.first_offer).visit) if job.options else int64(stop)
        while first < stop:
            visit, free = e.visits[index(first)], 0.0
            for option in range(first, first + visit.options):
                station = e.stations[index(e.visits[index(option)].station)]
                free, station.queue = free + station.queue, station.queue + e.visits[index(option)].expected
            end = max(max(end, lane.clock) + visit.least_loaded, free / visit.options) + visit.least_work
            if not visit.joins:
                end += visit.wait
            first += visit.options
        total += job.weight * max(0.0, end - job.due) if lane.objective == TARDINESS else end - job.release
    return total


@inline
def _forecast(e: Episode, plant: Any) -> float:
    """With the ``plant`` fields a sum heeds the queues. Without them, a move in a long episode seems to be free."""
    if plant is None:
        return cost(e, e.lane.objective)
    return cost(e, MAKESPAN) if e.lane.objective == MAKESPAN else _queued_cost(e)


@inline
def start_rewards(e: Episode, plant: Any) -> None:
    lane = e.lane
    lane.scale = (lane.bound if lane.bound > 0 else 1.0) * (1 if lane.objective == MAKESPAN else lane.known)
    lane.paid, lane.opening_cost = 0.0, _forecast(e, plant)


@inline
def pay_reward(e: Episode, dense: bool, plant: Any) -> float:
    """The reward: the rise in cost since the last payment."""
    lane = e.lane
    if not (dense or lane.done):
        return 0.0
    paid, lane.paid = lane.paid, _forecast(e, plant)
    return (paid - lane.paid) / lane.scale
