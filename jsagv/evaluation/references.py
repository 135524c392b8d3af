"""Reference makespans, found by an instance's content: shipped, published, cached, or computed."""

import contextlib
import json
import os
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from pathlib import Path

import platformdirs

from jsagv_baselines.plans.packing import pack_plan, unpack_plan
from jsagv_env import InputError, Instance, Result, Schedule, check
from jsagv_env.formats.files import write_json
from jsagv_env.formats.json_text import read_json
from jsagv_env.problem.errors import real
from jsagv_env.problem.json_fields import plain
from jsagv_env.shops.published import published
from jsagv_env.timing import Deadlock

from ..methods.solving import solve

FORMAT = "jsagv-references/1"
DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Reference:
    """The makespan that gaps are measured against.

    Parameters
    ----------
    makespan
        The optimum, or the best known value.
    status
        "optimal" if it is proven, else "feasible".
    bound
        A lower bound, if one is known.
    how
        The method, or the publication.
    seconds, time_limit
        How long the method ran, and how long it was allowed to.
    plan
        The schedule in compact form; a published value has none.
    """

    makespan: float
    status: str
    bound: float | None
    how: str
    seconds: float = 0.0
    time_limit: float = 0.0
    plan: dict[str, str] | None = None

    @classmethod
    def of(cls, result: Result, time_limit: float) -> "Reference":
        """Make a reference from the ``result`` of a method that was given that ``time_limit``."""
        bound = None if result.bound is None else plain(result.bound)
        plan = pack_plan(result.instance, result.schedule)
        return cls(
            plain(result.makespan), result.status, bound, result.method, round(result.seconds, 3), time_limit, plan
        )

    def schedule(self, shop: Instance) -> Schedule | None:
        """The schedule behind the value, for the ``shop`` that it belongs to."""
        return None if self.plan is None else unpack_plan(shop, self.plan)


def reference(shop: Instance, time_limit: float = DEFAULT_SECONDS) -> Reference:
    """The known reference of a ``shop``, or else one computed within ``time_limit`` and cached."""
    found = known_reference(shop, real(time_limit, "the reference time", positive=True))
    if found is None:
        found = compute_reference(shop, time_limit)
        remember(shop, found)
    return found


def known_reference(shop: Instance, time_limit: float) -> Reference | None:
    """A cached value that is not proven counts only if it was given at least ``time_limit``."""
    shipped, value = shipped_references().get(shop.fingerprint), published(shop)
    if shipped and value and value.proven and shipped.status != "optimal" and shipped.makespan == value.makespan:
        return replace(shipped, status="optimal", bound=value.makespan, how=f"{shipped.how}; proven by {value.source}")
    if shipped:
        return shipped
    if value:
        return Reference(value.makespan, "optimal" if value.proven else "feasible", value.bound, value.source)
    cached = _cached(shop)
    return cached if cached and (cached.status == "optimal" or cached.time_limit >= time_limit) else None


def compute_reference(shop: Instance, time_limit: float, threads: int | None = None) -> Reference:
    from jsagv_baselines.milp import too_large

    # On a shop of middle size the solver would prove nothing, and take the search's time.
    method = "search" if too_large(shop) or len(shop.stops) > 60 else "milp"
    result = solve(shop, method, time_limit, threads=threads)
    if result.interrupted:
        raise KeyboardInterrupt
    return Reference.of(result, time_limit)


def remember(shop: Instance, found: Reference) -> None:
    cached = _cached(shop)
    if cached and cached.makespan < found.makespan:
        found = replace(cached, time_limit=max(cached.time_limit, found.time_limit))
    with contextlib.suppress(InputError):  # a cache that cannot be written costs only time
        write_json(_cache_path(shop), {"format": FORMAT, "reference": vars(found)})


@cache
def shipped_references() -> dict[str, Reference]:
    data = json.loads((resources.files("jsagv") / "data/references.json").read_text("utf-8"))
    return {entry["fingerprint"]: Reference(**entry["reference"]) for entry in data["references"]}


def _cache_path(shop: Instance) -> Path:
    return Path(os.environ.get("JSAGV_CACHE") or platformdirs.user_cache_dir("jsagv"), f"{shop.fingerprint}.json")


def _cached(shop: Instance) -> Reference | None:
    """Only an entry whose schedule is feasible and has the stated makespan is believed."""
    try:
        data = read_json(_cache_path(shop))
        found = Reference(**data["reference"])
        schedule = found.schedule(shop)
        sound = data["format"] == FORMAT and schedule and schedule.makespan == found.makespan and found.time_limit >= 0
        return found if sound and schedule and not check(shop, schedule) else None
    except (Deadlock, ValueError, LookupError, TypeError, AttributeError):
        return None
