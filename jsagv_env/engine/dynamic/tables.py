"""An episode's luck: true times, breakdowns and arrivals, all drawn from a seed before the first step."""

import math
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from ...compiled import index, inline, int64, kernel, record_type, spliced
from ...problem.scenario import Scenario
from ..tables import Episode, Record

SCENARIO = record_type(" ".join(field.name for field in fields(Scenario)))
FATE = record_type("now agv_repair machine_repair true_loaded true_work tardiness flow_time", "first_open")
FACTORS = record_type("empty loaded work")  # by stop: true time ÷ planned time
OUTAGE = record_type("start end")
JOB_FATE = record_type("known_at release", "last withdrawn")
# An AGV or a machine: its last entry in the log, and its first outage that has not begun.
RESOURCE = record_type("", "last next_outage")
# Beside each entry of the log. An abandoned entry is an empty run whose trip was withdrawn.
PROGRESS = record_type(
    "empty loaded changeover reach depart_after start_after expected_arrive expected_end",
    "before_job before_agv before_machine abandoned",
)


class Futures(NamedTuple):
    """By lane, or for one lane. The resources are the AGVs, then the stations."""

    scenario: Any
    seeds: Any
    fate: Any
    factors: np.ndarray
    outages: np.ndarray  # each resource's, in order; the last one never begins
    jobs: np.ndarray
    resources: np.ndarray
    progress: np.ndarray


@spliced
def future_of(f: Futures, lane: int) -> Futures:
    return Futures(
        f.scenario[0],
        f.seeds[lane],
        f.fate[lane],
        f.factors[lane],
        f.outages[lane],
        f.jobs[lane],
        f.resources[lane],
        f.progress[lane],
    )


def outage_count(scenario: Scenario, stops: int) -> int:
    """Enough outages for twice the time that the shop's steps take one after another.

    There are none beyond these, which is why every episode ends.
    """
    return _outage_count(max(scenario.agv_failure_rate, scenario.machine_failure_rate), stops)


@kernel
def _outage_count(rate: float, stops: int) -> int:
    return int(2 * rate * stops) + 8 if rate > 0 else 0


_NOISE, _OUTAGE, _ARRIVAL = range(3)


@inline
def mix(word: Any) -> Any:
    """The SplitMix64 finaliser."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def _uniform(seed: Any, kind: int, item: int, draw: int) -> float:
    """In (0, 1). Each draw has its own address, so one disturbance never shifts another."""
    address = np.uint64((kind << 60) + (int64(item) << 32) + draw + 1)
    return ((mix(seed + mix(address)) >> np.uint64(12)) + 0.5) / 2.0**52


@inline
def _factor(seed: Any, stop: int, draw: int, sigma: float) -> float:
    if sigma == 0:
        return 1.0
    radius = math.sqrt(-2 * math.log(_uniform(seed, _NOISE, stop, 2 * draw)))
    normal = radius * math.cos(2 * math.pi * _uniform(seed, _NOISE, stop, 2 * draw + 1))
    return math.exp(sigma * normal - sigma * sigma / 2)


@inline
def draw_future(e: Episode, f: Futures, bound: float) -> None:
    shop, scenario, seed = e.shop, f.scenario, f.seeds
    step = shop.mean_step
    travel = math.sqrt(math.log1p(scenario.travel_noise**2))
    work = math.sqrt(math.log1p(scenario.processing_noise**2))
    for stop in range(shop.stops):
        factors = f.factors[stop]
        factors.empty, factors.loaded = _factor(seed, stop, 0, travel), _factor(seed, stop, 1, travel)
        factors.work = _factor(seed, stop, 2, work)

    f.fate.agv_repair, f.fate.machine_repair = scenario.agv_repair * step, scenario.machine_repair * step
    for resource in range(shop.agvs + shop.stations):
        is_agv = resource < shop.agvs
        rate = scenario.agv_failure_rate if is_agv else scenario.machine_failure_rate
        repair = f.fate.agv_repair if is_agv else f.fate.machine_repair
        # Counting stations from the top keeps a machine's luck when the fleet changes.
        item = resource if is_agv else 2**20 + resource - shop.agvs
        count, time = _outage_count(rate, shop.stops) if repair > 0 else 0, 0.0
        for number in range(count):
            outage = f.outages[resource, number]
            outage.start = time - step / rate * math.log(_uniform(seed, _OUTAGE, item, 2 * number))
            outage.end = time = outage.start - repair * math.log(_uniform(seed, _OUTAGE, item, 2 * number + 1))
        for number in range(count, f.outages.shape[1]):
            f.outages[resource, number].start = f.outages[resource, number].end = np.inf

    dated, first = False, 0
    for number in range(shop.jobs):
        dated |= e.orders[number].release > 0
    for number in range(shop.jobs):
        job, release = f.jobs[number], e.orders[number].release
        job.known_at = 0.0
        if scenario.arrival_share > 0 and dated:
            job.known_at = release
        elif _uniform(seed, _ARRIVAL, number, 0) < scenario.arrival_share:
            job.known_at = _uniform(seed, _ARRIVAL, number, 1) * scenario.arrival_window * bound
        job.release = max(release, job.known_at)
        first = number if job.known_at < f.jobs[first].known_at else first
    if not dated:
        f.jobs[first].known_at = f.jobs[first].release = 0.0


@inline
def _first_unfinished(outages: np.ndarray, time: float) -> int:
    low, high = 0, len(outages) - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if outages[index(middle)].end > time else (middle + 1, high)
    return low


@kernel
def working_again(outages: np.ndarray, time: float) -> float:
    """``time``, or the end of the repair under way then."""
    outage: Record = outages[index(_first_unfinished(outages, time))]
    return outage.end if outage.start <= time else time


@kernel
def finish(outages: np.ndarray, start: float, work: float) -> float:
    """When work begun at ``start``, in working order, ends if it pauses for every outage."""
    end, number = start + work, _first_unfinished(outages, start)
    while outages[index(number)].start < end:
        end += outages[index(number)].end - outages[index(number)].start
        number += 1
    return end
