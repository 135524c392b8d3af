"""How many AGVs a shop needs."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from jsagv_baselines.plans.ranking import best_of
from jsagv_baselines.search.limits.cooling import on_its_fleet
from jsagv_env import Instance, Result, Schedule, load_instance
from jsagv_env.formats.files import PathLike
from jsagv_env.formats.plan_view import PlanView

from ..methods.abilities import Ability
from ..methods.conditions import checked
from ..methods.registry import get_method
from ..methods.solving import solve

_SEARCH_SECONDS, _CLOSE = 1.0, 0.02
_SMALLER = "the schedule of a smaller fleet"


def fleet(
    shop: Instance | PathLike,
    sizes: Iterable[int] = range(1, 9),
    method: Any = "search",
    time_limit: float | None = None,
    seed: int = 0,
    objective: str = "makespan",
) -> list[Result]:
    """Solve a shop for several numbers of AGVs, and return the results from the smallest fleet to the largest.

    More AGVs never do worse here, because each size may keep the schedule of the size before. What a search finds for
    one size is also tried on the smaller ones, so that its luck does not pass for a gain. Ctrl-C ends the list early,
    and marks its last result as ``interrupted``.

    Parameters
    ----------
    shop, method, seed, objective
        As in ``solve``.
    sizes
        The numbers of AGVs to try.
    time_limit
        Seconds for each size; "search" takes 1 unless told otherwise.
    """
    shop, chosen = load_instance(shop), get_method(method)
    time_limit = _SEARCH_SECONDS if time_limit is None and method == "search" else time_limit
    results: list[Result] = []
    for sized in [shop.replace(agvs=size) for size in sorted(set(sizes))]:
        last = results[-1].schedule if results else None
        result = solve(
            sized,
            chosen,
            time_limit,
            seed,
            objective=objective,
            initial=last if Ability.INITIAL in chosen.abilities else None,
        )
        results.append(_or_else(result, last, _SMALLER))
        if result.interrupted:
            break
    return levelled(results) if Ability.INITIAL in chosen.abilities else results


def levelled(results: Sequence[Result]) -> list[Result]:
    """For one shop with ever more AGVs. Each takes over the plan of a neighbour where that is better."""
    found = list(results)
    for size in reversed(range(len(found) - 1)):
        own, larger = found[size : size + 2]
        if larger.value < own.value and own.status != "optimal":
            found[size] = _or_else(own, on_its_fleet(own.instance, larger.schedule), "the sequences of a larger fleet")
    for size in range(1, len(found)):
        found[size] = _or_else(found[size], found[size - 1].schedule, _SMALLER)
    return found


def _or_else(result: Result, other: Schedule | None, note: str) -> Result:
    better = best_of(result, [other])
    return result if better is result else checked(dataclasses.replace(better, note=note))


class Recommendation(NamedTuple):
    """A number of ``agvs``, and the ``reason`` for it."""

    agvs: int
    reason: str


def recommend_fleet(results: Sequence[Result]) -> Recommendation:
    """Recommend a number of AGVs from the ``results`` of ``fleet``.

    That is the smallest fleet within 2% of the best result. For the tardiness, it is the smallest fleet that keeps
    every due date, if there is one.
    """
    best, name = min(result.value for result in results), results[0].objective.replace("_", " ")
    chosen = next(result for result in results if result.value <= best * (1 + _CLOSE))
    reason = f"the smallest fleet within {_CLOSE:.0%} of the best {name}, {chosen.value:.6g} against {best:.6g}"
    if chosen.instance.has_due_dates:
        punctual = next((each for each in results if not late_orders(each)), None)
        if name != "tardiness":
            reason += "; --objective tardiness gives the fleet for the due dates"
        elif punctual:
            chosen, reason = punctual, "the smallest fleet that keeps every due date"
        else:
            reason += "; no plan was found that keeps every due date"
    if chosen is results[-1] and chosen.value and len(results) > 1:
        reason += "; it is the largest that was tried, so more may help"
    return Recommendation(chosen.instance.agvs, reason)


def late_orders(result: Result) -> int:
    return sum(order.late > 0 for order in PlanView(result.instance, result.schedule).orders)
