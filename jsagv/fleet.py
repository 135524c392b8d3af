"""How many AGVs a shop needs."""

import dataclasses
from collections.abc import Iterable
from typing import Any

from jsagv_env import Instance, Result, load_instance
from jsagv_env.formats.files import PathLike

from .solving import solve

_SEARCH_SECONDS = 1.0


def fleet(
    shop: Instance | PathLike,
    sizes: Iterable[int] = range(1, 9),
    method: Any = "search",
    time_limit: float | None = None,
    seed: int = 0,
) -> list[Result]:
    """A result for each number of AGVs, in rising order.

    More AGVs never give a longer makespan here: where the method does worse, the spare ones stay parked.

    Parameters
    ----------
    shop, method, seed
        As in ``solve``.
    sizes
        The numbers of AGVs to try.
    time_limit
        Seconds for each size; "search" takes 1 unless told otherwise.
    """
    shop = load_instance(shop)
    time_limit = _SEARCH_SECONDS if time_limit is None and method == "search" else time_limit
    results: list[Result] = []
    for sized in [shop.replace(agvs=size) for size in sorted(set(sizes))]:
        result = solve(sized, method, time_limit, seed)
        if result.interrupted:
            raise KeyboardInterrupt
        if results and results[-1].makespan < result.makespan:
            result = dataclasses.replace(result, schedule=results[-1].schedule, note="the schedule of a smaller fleet")
        results.append(result)
    return results
