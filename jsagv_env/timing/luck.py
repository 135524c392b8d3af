"""The draws of luck. Each has its own address beside the seed, so one disturbance never shifts another."""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from ..compiled import call, inline, int64, kernel, mix, record_type
from ..problem.errors import InputError, whole
from ..problem.scenario import Scenario

SCENARIO = record_type(" ".join(field.name for field in fields(Scenario)))
_MOST_FAILURES = 10.0  # in a pace
_NOISE, _OUTAGE, _ARRIVAL = range(3)
_FIRST_MACHINE = 2**20  # far above the AGVs, so that a machine keeps its luck when the fleet changes


def luck_of_seed(seed: int) -> int:
    """The word that an environment draws after ``reset(seed=seed)``. It fixes all that goes wrong."""
    return int(np.random.default_rng(whole(seed, "the seed")).bit_generator.random_raw())


def scenario_table(scenario: Scenario) -> np.ndarray:
    """One row, in which what is not set is 0, and ``releases`` is 1 where a job is unknown until its release."""
    values = vars(scenario) | {"releases": scenario.hides_jobs}
    return np.array([tuple(value or 0.0 for value in values.values())], SCENARIO)


def _failure_law(scenario: Any, is_agv: bool, pace: float) -> tuple[float, float]:
    """The failures in a ``pace``, and a mean repair in paces."""
    rate, repair = scenario["machine_failure_rate"], scenario["machine_repair"]
    mtbf, mttr = scenario["machine_mtbf"], scenario["machine_mttr"]
    if is_agv:
        rate, repair = scenario["agv_failure_rate"], scenario["agv_repair"]
        mtbf, mttr = scenario["agv_mtbf"], scenario["agv_mttr"]
    if mtbf:
        rate = pace / mtbf
    if mttr and pace:
        repair = mttr / pace
    return rate, repair


failure_law = inline(_failure_law)


def failures_in_paces(scenario: Scenario, pace: float) -> list[tuple[float, float]]:
    """``failure_law`` for the AGVs and for the machines, from Python."""
    laws = [_failure_law(scenario_table(scenario)[0], is_agv, pace) for is_agv in (True, False)]
    for kind, (rate, _) in zip(("agv", "machine"), laws, strict=True):
        if rate > _MOST_FAILURES:
            raise InputError(
                f"{kind}_mtbf must be at least {pace / _MOST_FAILURES:.3g} in this shop, whose mean trip and operation "
                f"take {pace:.3g}; it counts in the shop's own unit"
            )
    return laws


@inline
def _uniform(seed: Any, kind: int, item: int, draw: int) -> float:
    """In (0, 1)."""
    address = np.uint64((kind << 60) + (int64(item) << 32) + draw + 1)
    return ((mix(seed + mix(address)) >> np.uint64(12)) + 0.5) / 2.0**52


@inline
def _factor(seed: Any, stop: int, draw: int, noise: float) -> float:
    """Log-normal, with a mean of 1 and that coefficient of variation."""
    if noise == 0:
        return 1.0
    sigma = math.sqrt(math.log1p(noise * noise))
    radius = math.sqrt(-2 * math.log(_uniform(seed, _NOISE, stop, 2 * draw)))
    normal = radius * math.cos(2 * math.pi * _uniform(seed, _NOISE, stop, 2 * draw + 1))
    return math.exp(sigma * normal - sigma * sigma / 2)


@inline
def draw_factors(seed: Any, scenario: Any, stop: int, attempt: int) -> tuple[float, float, float]:
    """True time ÷ planned time for a stop's empty run, its loaded run and its work."""
    first = 3 * attempt
    return (
        _factor(seed, stop, first, scenario.travel_noise),
        _factor(seed, stop, first + 1, scenario.travel_noise),
        _factor(seed, stop, first + 2, scenario.processing_noise),
    )


@kernel
def _draw_all_factors(seed: Any, scenario: np.ndarray, factors: np.ndarray) -> None:
    for stop in range(len(factors)):
        factors[stop, 0], factors[stop, 1], factors[stop, 2] = draw_factors(seed, scenario[0], stop, 0)


def factors_of(scenario: Scenario, seed: int, stops: int) -> np.ndarray:
    """``draw_factors`` for each of so many ``stops``, with the luck of ``reset(seed=seed)``."""
    factors = np.empty((stops, 3))
    call(_draw_all_factors, np.uint64(luck_of_seed(seed)), scenario_table(scenario), factors)
    return factors


@inline
def failing_unit(resource: int, agvs: int) -> int:
    """Under which number a ``resource`` draws its failures. The resources are the AGVs, then the stations."""
    return resource if resource < agvs else _FIRST_MACHINE + resource - agvs


@inline
def draw_uptime(seed: Any, unit: int, failure: int, mean: float) -> float:
    """How long a ``unit`` works before the ``failure`` with that number."""
    return -mean * math.log(_uniform(seed, _OUTAGE, unit, 2 * failure))


@inline
def draw_repair(seed: Any, unit: int, failure: int, mean: float) -> float:
    return -mean * math.log(_uniform(seed, _OUTAGE, unit, 2 * failure + 1))


@inline
def comes_later(seed: Any, scenario: Any, job: int) -> bool:
    """Whether a ``job`` is unknown at first."""
    return _uniform(seed, _ARRIVAL, job, 0) < scenario.arrival_share


@inline
def draw_arrival(seed: Any, job: int, first: float, last: float) -> float:
    return first + _uniform(seed, _ARRIVAL, job, 1) * (last - first)
