"""The units of a study's work. Each carries all that it needs, and returns a journal entry."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from jsagv_env import InputError, Instance, Job, Operation, Schedule, objective_value
from jsagv_env.problem.json_fields import plain

from ..methods.best_fixed import screen
from ..methods.conditions import Conditions
from ..methods.registry import Method
from ..methods.solving import run_method
from .references import compute_reference

SCREENING = "screening"  # in the journal: the values of all rules, from which best-fixed is chosen
Measure = Callable[[Instance, Schedule], float]
_warmed: set[tuple[str, bool]] = set()


def reference_task(name: str, shop: Instance, seconds: float, threads: int | None) -> dict[str, Any]:
    entry: dict[str, Any] = {"instance": name, "method": None}
    try:
        return entry | {"reference": vars(compute_reference(shop, seconds, threads))}
    except Exception as error:  # one shop's failure must not end the study
        return entry | {"error": _message(error)}


def method_task(
    name: str,
    shop: Instance,
    method: Method,
    conditions: Conditions,
    seeds: Sequence[int],
    measures: Mapping[str, Measure],
    keep_example: bool,
) -> dict[str, Any]:
    entry: dict[str, Any] = {"instance": name, "method": method.name, "runs": []}
    if method.training is not None:
        entry["run"] = method.training
    try:
        _warm_up(method, conditions)
        for seed, result in zip(seeds, run_method(method, shop, conditions, seeds), strict=True):
            if result.interrupted:
                raise KeyboardInterrupt
            objectives = {
                goal: plain(objective_value(shop, result.schedule, goal))
                for goal in ("makespan", "tardiness", "flow_time")
            }
            figures: dict[str, Any] = {
                "seed": seed,
                "seconds": result.seconds,
                "status": result.status,
                "bound": result.bound,
            }
            finisher = {"finished_by": result.finished_by} if result.finished_by else {}
            if measures:
                figures["measures"] = {
                    key: _measured(key, each, shop, result.schedule) for key, each in measures.items()
                }
            entry["runs"].append(objectives | figures | finisher | result.metrics)
            if keep_example:
                entry.setdefault("example", result.schedule.to_dict())
    except Exception as error:  # as above
        entry["error"] = _message(error)
    return entry


def screening_task(
    name: str, shop: Instance, conditions: Conditions, seeds: Sequence[int], triples: bool
) -> dict[str, Any]:
    entry: dict[str, Any] = {"instance": name, "method": None, "run": SCREENING}
    try:
        return entry | {"values": screen(shop, conditions, seeds, triples)}
    except Exception as error:  # as above; the chosen rule will meet it again
        return entry | {"error": _message(error)}


def _measured(name: str, measure: Measure, shop: Instance, schedule: Schedule) -> float:
    try:
        value = float(measure(shop, schedule))
    except Exception as error:
        raise InputError(f"the measure {name} failed: {_message(error)}") from None
    if not math.isfinite(value):
        raise InputError(f"the measure {name} must be a finite number, not {value}")
    return value


def _message(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _warm_up(method: Method, conditions: Conditions) -> None:
    """Loading kernels and libraries is no part of a method's time."""
    key = method.name, conditions.scenario is None
    if key not in _warmed and not method.policy:
        _warmed.add(key)
        jobs = [Job(name, [Operation("M", 1)]) for name in "AB"]
        toy = Instance(stations=["S", "M"], source="S", sink="S", jobs=jobs, distances=[[0, 1], [1, 0]])
        method.run(toy, conditions._replace(time_limit=0.001, iterations=None))
