"""Reference makespans, found by an instance's content: shipped, published, cached, or computed."""

import contextlib
import json
import os
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import platformdirs

from jsagv_baselines import search
from jsagv_baselines.plan import pack_plan, unpack_plan
from jsagv_env import InputError, Instance, Result, Schedule, check
from jsagv_env.errors import real
from jsagv_env.files import write_json
from jsagv_env.json_fields import plain
from jsagv_env.published import published
from jsagv_env.readers.json_text import read_json

FORMAT = "jsagv-references/1"
DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Reference:
    makespan: float
    status: str  # "optimal" if proven, else "feasible": the best known value
    bound: float | None
    how: str
    seconds: float = 0.0
    time_limit: float = 0.0
    plan: dict[str, str] | None = None  # the schedule, in compact form; a published value has none

    @classmethod
    def of(cls, result: Result, time_limit: float) -> "Reference":
        bound = None if result.bound is None else plain(result.bound)
        plan = pack_plan(result.instance, result.schedule)
        return cls(
            plain(result.makespan), result.status, bound, result.method, round(result.seconds, 3), time_limit, plan
        )

    def schedule(self, shop: Instance) -> Schedule | None:
        return None if self.plan is None else unpack_plan(shop, self.plan)


def reference(shop: Instance, time_limit: float = DEFAULT_SECONDS) -> Reference:
    """The known reference, or else one computed within ``time_limit`` and cached."""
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
    from jsagv_baselines.milp import solve_milp, too_large

    # On a shop of middle size the solver would prove nothing, and take the search's time.
    solver: Any = search if too_large(shop) or len(shop.legs) > 60 else solve_milp
    result = solver(shop, time_limit, threads=threads)
    if result.interrupted:
        raise KeyboardInterrupt
    if violations := check(shop, result.schedule):
        raise RuntimeError(f"the reference for {shop.name} is infeasible: {violations[0]}")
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
    except (ValueError, LookupError, TypeError, AttributeError):
        return None
